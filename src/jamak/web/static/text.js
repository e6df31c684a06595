// The page's words, in Korean and English.

export const number = (n) => n.toLocaleString("en", n < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 });
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const length = (seconds, hours, minutes) =>
  seconds >= 3600 ? `${number(Math.round(seconds / 3600))}${hours}` : `${Math.ceil(seconds / 60)}${minutes}`;
const weekday = (day, locale) => new Date(day).toLocaleDateString(locale, { weekday: "short", timeZone: "UTC" });

const WORDS = {
  otherLanguage: ["English", "한국어"],
  search: ["검색", "Search"],
  people: ["인물", "People"],
  review: ["검토", "Review"],
  totals: [
    (s) => `파일 ${number(s.files)}개 · ${length(s.duration, "시간", "분")} · 자막 ${number(s.captions)}줄`,
    (s) => `${count(s.files, "file")} · ${length(s.duration, " h", " min")} · ${count(s.captions, "caption")}`,
  ],

  queryHint: ["화면에 나온 말을 찾아보세요", "Search the words on screen"],
  nameHint: ["이름을 찾아보세요", "Search the names"],
  filters: ["조건", "Filters"],
  clearFilters: ["조건 지우기", "Clear filters"],
  since: ["시작일", "From this day"],
  until: ["종료일", "To this day"],
  aired: ["방송일", "Aired"],
  channel: ["채널", "Channel"],
  anyChannel: ["모든 채널", "Any channel"],
  programme: ["프로그램", "Programme"],
  anyProgramme: ["모든 프로그램", "Any programme"],
  kind: ["종류", "Kind"],
  anyKind: ["모든 종류", "Any kind"],
  kindUnknown: ["종류 미상", "Kind unknown"],
  kind_subtitle: ["말 자막", "Subtitle"],
  kind_headline: ["제목", "Headline"],
  kind_name: ["이름", "Name"],
  kind_graphic: ["그래픽", "Graphic"],
  kind_ticker: ["흐르는 자막", "Ticker"],
  kind_logo: ["로고", "Logo"],
  kind_scene: ["배경 글자", "Scene text"],
  match: ["찾는 방법", "What must match"],
  allWords: ["모든 낱말", "All words"],
  anyWord: ["낱말 하나라도", "Any word"],
  phrase: ["구절 그대로", "The phrase"],
  fuzzy: ["비슷한 말도", "Near matches too"],
  confidence: ["신뢰도", "Confidence"],
  anyConfidence: ["모든 신뢰도", "Any confidence"],
  atLeast50: ["신뢰도 50% 이상", "50% sure or more"],
  atLeast90: ["신뢰도 90% 이상", "90% sure or more"],
  pathHint: ["폴더나 파일 이름", "Folder or file name"],
  noFiles: ["이 조건에 맞는 파일이 없습니다.", "No file matches these filters."],
  withoutKinds: [
    (n) => `파일 ${number(n)}개는 제목·이름·그래픽을 가려내기 전에 읽었습니다. jamak index --outdated로 다시 읽으세요.`,
    (n) => `Read before headlines, names and graphics were told apart: ${count(n, "file")}. jamak index --outdated reads them again.`,
  ],

  mentions: ["언급 횟수", "Mentions"],
  mentionsPerHour: ["영상 1시간당 언급", "Mentions per hour of video"],
  hoursHeld: ["보유 영상 (시간)", "Hours of video"],
  minutesHeld: ["보유 영상 (분)", "Minutes of video"],
  compareHint: ["비교할 말 (쉼표로 구분)", "Compare with (a, b)"],
  groupBy: ["묶는 기준", "Group by"],
  byDate: ["기간별", "Over time"],
  by_day: ["일별", "By day"],
  by_week: ["주별", "By week"],
  by_month: ["월별", "By month"],
  by_year: ["연도별", "By year"],
  by_channel: ["채널별", "By channel"],
  by_programme: ["프로그램별", "By programme"],
  perHour: ["시간당", "Per hour"],
  times: [(n) => `${number(n)}회`, (n) => count(n, "mention")],
  rate: [(n) => `시간당 ${number(n)}회`, (n) => `${number(n)} an hour`],
  hours: [(n) => `${number(n)}시간`, (n) => `${number(n)} h`],
  minutes: [(n) => `${number(n)}분`, (n) => `${number(n)} min`],
  video: ["영상", "Video"],
  noVideo: ["영상 없음", "no video"],
  unknown: ["(미상)", "(unknown)"],
  otherChannels: ["그 밖", "Other"],
  topOnly: [(n, all) => `${number(all)}개 가운데 상위 ${n}개`, (n, all) => `The first ${n} of ${number(all)}`],
  undatedFiles: [(n) => `날짜 없는 파일 ${number(n)}개는 빠져 있습니다.`, (n) => `Not shown: ${count(n, "file")} without a date.`],
  undatedMentions: [
    (n) => `날짜 없는 파일의 ${number(n)}회는 빠져 있습니다.`,
    (n) => `Not shown: ${count(n, "mention")} in files without a date.`,
  ],

  files: [(n) => `파일 ${number(n)}개`, (n) => count(n, "file")],
  lines: [(n) => `${number(n)}줄`, (n) => count(n, "line")],
  day: [(day) => `${day} (${weekday(day, "ko")})`, (day) => `${day} (${weekday(day, "en")})`],
  noDate: ["날짜 없음", "No date"],
  failed: ["실패", "Failed"],
  warning: ["경고", "Warning"],
  waiting: ["대기 중", "Waiting"],
  troubles: [
    (failed, warned) => `실패 ${number(failed)}개 · 경고 ${number(warned)}개만 보기`,
    (failed, warned) => `Only the ${number(failed)} failed and ${number(warned)} with a warning`,
  ],
  unreadable: ["읽을 수 없어 색인하지 못한 곳:", "Could not be read, so not indexed:"],
  emptyArchive: ["아직 파일이 없습니다. jamak index로 폴더를 색인하세요.", "No files yet. Add a folder with jamak index."],

  tipSpacing: ["띄어쓰기와 낱말 순서는 상관없습니다.", "Spacing and word order do not matter."],
  tipInitials: ["초성만으로도 찾습니다.", "Initials are enough."],
  tipHanja: ["한자는 음으로 찾습니다.", "Hanja are found by their reading."],
  tipFuzzy: ["‘비슷한 말도’를 켜면 자모 하나가 달라도 찾습니다.", "Near matches forgive one wrong jamo."],

  hits: [(n, more) => `${number(n)}건${more ? " 이상" : ""}`, (n, more) => `${more ? "Over " : ""}${count(n, "hit")}`],
  total: [
    (s) => `${number(s.hits)}건 · 파일 ${number(s.files)}개에서 ${number(s.mentions)}회 언급`,
    (s) => `${count(s.hits, "hit")} · ${count(s.mentions, "mention")} in ${count(s.files, "file")}`,
  ],
  repeats: [(n, more) => `같은 글 ${number(n)}건${more ? " 이상" : ""} 더`, (n, more) => `${number(n)}${more ? "+" : ""} more like it`],
  backToAll: ["전체 보기", "Back to all"],
  sort: ["정렬", "Order"],
  bestFirst: ["정확도순", "Best first"],
  newest: ["최신순", "Newest first"],
  oldest: ["오래된순", "Oldest first"],
  archiveOrder: ["색인순", "As indexed"],
  everyRepeat: ["반복도 모두", "Every repeat"],
  compact: ["목록으로", "Compact list"],
  exportHits: ["CSV 내려받기", "Export CSV"],
  exportNote: ["CSV 내려받기: 모든 결과를 Excel에서 열 수 있습니다", "Export CSV: every hit, for Excel"],
  cite: ["인용", "Cite"],
  copyCitation: ["인용 복사", "Copy citation"],
  copied: ["복사됨", "Copied"],
  copyByHand: ["이 글을 복사하세요", "Copy this"],
  noHits: ["찾은 자막이 없습니다.", "No caption matches."],
  tryFuzzy: ["비슷한 말도 찾기", "Try near matches"],
  more: ["더 보기", "Show more"],
  near: ["비슷한 말", "Near match"],
  reviewed: ["검토함", "Reviewed"],
  noPicture: ["화면을 불러올 수 없습니다", "No picture"],
  offline: ["서버에 연결할 수 없습니다. jamak serve가 실행 중인지 확인하세요.", "No answer. Is jamak serve still running?"],

  persons: [(n) => `${number(n)}명`, (n) => `${number(n)} ${n === 1 ? "person" : "people"}`],
  appearances: [
    (n, more) => `${number(n)}회${more ? " 이상" : ""} 등장`,
    (n, more) => `${more ? "Over " : ""}${count(n, "appearance")}`,
  ],
  noPeople: ["이름 자막을 찾지 못했습니다.", "No name strap was found."],

  previous: ["이전 결과", "Previous hit"],
  next: ["다음 결과", "Next hit"],
  close: ["닫기", "Close"],
  rundown: ["꼭지 순서", "Rundown"],
  transcript: ["전체 자막", "Transcript"],
  shot: [(n) => `장면 ${n}`, (n) => `Shot ${n}`],
  loading: ["불러오는 중…", "Loading…"],
  play: ["재생", "Play"],
  pause: ["멈춤", "Pause"],
  mute: ["음소거", "Mute"],
  fullScreen: ["크게", "Enlarge"],
  position: ["재생 위치", "Position"],
  converted: ["변환 재생", "Converted"],
  clipNote: ["브라우저가 재생할 수 없는 형식이라 조금씩 변환해 재생합니다.", "Browsers cannot play this format, so it comes in short clips."],
  cannotPlay: ["이 파일을 재생할 수 없습니다.", "This file cannot be played."],
  editDetails: ["방송일, 채널, 프로그램 고치기", "Correct the date, channel or programme"],
  addDetails: ["방송일과 채널 넣기", "Add a date and channel"],
  subtitles: ["자막 파일 (SRT)", "Subtitles (SRT)"],
  saveClip: ["구간 저장", "Save a clip"],
  clipFrom: ["시작", "From"],
  clipTo: ["끝", "To"],
  download: ["내려받기", "Download"],
  makingClip: ["구간을 만드는 중…", "Making the clip…"],
  badStretch: [
    (most) => `0:01:30처럼 쓰세요. 끝은 시작보다 뒤, ${most}분 이내여야 합니다.`,
    (most) => `Write times as 0:01:30, with the end at most ${most} minutes after the start.`,
  ],
  reviewFile: ["이 파일 검토", "Review this file"],

  toReview: ["검토할 자막", "To review"],
  corrected: ["고친 자막", "Corrected"],
  correctedHelp: ["최근에 고친 것부터 보입니다. 언제든 되돌릴 수 있습니다.", "The latest corrections come first. Each can be undone."],
  nothingCorrected: ["고친 자막이 없습니다.", "Nothing has been corrected."],
  readAs: ["처음 읽은 것:", "Read as:"],
  reviewHelp: [
    "그림과 다르면 고친 뒤 Enter를, 같으면 그대로 Enter를 누르세요. 고친 내용은 바로 검색되고, 다시 색인해도 남습니다.",
    "Make the text match the picture and press Enter. A correction is searchable at once, and survives indexing again.",
  ],
  nothingToReview: ["검토할 자막이 없습니다.", "Nothing is left to review."],
  lineText: ["자막 내용", "The line’s text"],
  confirm: ["맞음", "Confirm"],
  save: ["저장", "Save"],
  saved: ["저장됨", "Saved"],
  notText: ["글자 아님", "Not text"],
  struck: ["검색에서 뺐습니다", "Left out of searches"],
  undo: ["되돌리기", "Undo"],
};

let language = localStorage.getItem("language") ?? (navigator.language.startsWith("ko") ? "ko" : "en");

export const isKorean = () => language === "ko";

export function say(key, ...values) {
  const words = WORDS[key][isKorean() ? 0 : 1];
  return typeof words === "function" ? words(...values) : words;
}

/** Fill in each element that names its words with data-text, data-label or data-hint. */
export function translate(root = document) {
  document.documentElement.lang = language;
  for (const node of root.querySelectorAll("[data-text]")) node.textContent = say(node.dataset.text);
  for (const node of root.querySelectorAll("[data-label]")) node.title = node.ariaLabel = say(node.dataset.label);
  for (const node of root.querySelectorAll("[data-hint]")) node.placeholder = node.ariaLabel = say(node.dataset.hint);
  return root;
}

export function switchLanguage() {
  language = language === "ko" ? "en" : "ko";
  localStorage.setItem("language", language);
  translate();
}
