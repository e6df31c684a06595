import { speaker } from "../core/language.js";

export const say = speaker({
  previous: ["이전 결과", "Previous hit"],
  next: ["다음 결과", "Next hit"],
  rundown: ["꼭지 순서", "Rundown"],
  transcript: ["전체 자막", "Transcript"],
  noLines: ["이 파일에서는 글을 찾지 못했습니다.", "No text was found in this file."],
  shot: [(n) => `장면 ${n}`, (n) => `Shot ${n}`],
  pickLine: ["고칠 줄을 목록에서 고르세요.", "To correct a line, choose it in the transcript."],
  notFromPicture: [
    "영상에 딸린 자막의 글이라 여기서는 고칠 수 없습니다.",
    "This line came with the video as text, and cannot be corrected here.",
  ],

  play: ["재생", "Play"],
  pause: ["멈춤", "Pause"],
  mute: ["음소거", "Mute"],
  fullScreen: ["크게", "Enlarge"],
  position: ["재생 위치", "Position"],
  converted: ["변환 재생", "Converted"],
  clipNote: [
    "브라우저가 재생할 수 없는 형식이라 조금씩 변환해 재생합니다.",
    "Browsers cannot play this format, so it comes in short clips.",
  ],
  cannotPlay: ["이 파일을 재생할 수 없습니다.", "This file cannot be played."],
  interrupted: [
    "연결이 끊겨 영상을 받지 못했습니다. ‘재생’을 누르면 다시 시도합니다.",
    "The connection failed, so the video did not come. Press Play to try again.",
  ],

  editDetails: ["방송일, 채널, 프로그램 고치기", "Correct the date, channel or programme"],
  addDetails: ["방송일과 채널 넣기", "Add a date and channel"],
  dateForms: ["1987, 1987-06, 2019-04-12 21:00", "1987, 1987-06, 2019-04-12 21:00"],
  future: [(date) => `아직 오지 않은 날짜입니다: ${date}`, (date) => `That date is in the future: ${date}`],
  saveAnyway: ["그래도 저장", "Save anyway"],
  subtitles: ["자막 파일 (SRT)", "Subtitles (SRT)"],
  editSubtitles: ["자막 편집", "Edit subtitles"],
  reviewFile: ["이 파일 검토", "Review this file"],
  saveClip: ["구간 저장", "Save a clip"],
  clipFrom: ["시작", "From"],
  clipTo: ["끝", "To"],
  makingClip: ["구간을 만드는 중…", "Making the clip…"],
  badStretch: [
    (most) => `0:01:30처럼 쓰세요. 끝은 시작보다 뒤, ${most}분 이내여야 합니다.`,
    (most) => `Write times as 0:01:30, with the end at most ${most} minutes after the start.`,
  ],
  pastEnd: [(end) => `이 영상은 ${end}에 끝납니다.`, (end) => `This video ends at ${end}.`],
});
