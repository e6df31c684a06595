import { count, number, speaker } from "../core/language.js";

/** A day with its weekday; a month or a year as it is. @param {string} date @param {string} locale */
const day = (date, locale) =>
  date.length < "2019-04-12".length
    ? date
    : `${date} (${new Date(date).toLocaleDateString(locale, { weekday: "short", timeZone: "UTC" })})`;

export const say = speaker({
  tipSpacing: ["띄어쓰기와 낱말 순서는 상관없습니다.", "Spacing and word order do not matter."],
  tipInitials: ["초성만으로도 찾습니다.", "Initials are enough."],
  tipHanja: ["한자는 음으로 찾습니다.", "Hanja are found by their reading."],
  tipFuzzy: ["‘비슷한 말도’를 켜면 자모 하나가 달라도 찾습니다.", "Near matches forgive one wrong jamo."],

  hoursHeld: ["보유 영상 (시간)", "Hours of video"],
  minutesHeld: ["보유 영상 (분)", "Minutes of video"],
  hours: [(n) => `${number(n)}시간`, (n) => `${number(n)} h`],
  minutes: [(n) => `${number(n)}분`, (n) => `${number(n)} min`],
  video: ["영상", "Video"],
  undatedFiles: [
    (n) => `날짜가 없거나 자세하지 않은 파일 ${number(n)}개는 그래프에 없습니다.`,
    (n) => `Not in the chart: ${count(n, "file")} with no date, or too rough a one.`,
  ],
  unreadFiles: [
    (n) => `읽지 못한 파일 ${number(n)}개는 그래프에 없습니다.`,
    (n) => `Not in the chart: ${count(n, "file")} that jamak has not read.`,
  ],

  files: [(n) => `파일 ${number(n)}개`, (n) => count(n, "file")],
  lines: [(n) => `${number(n)}줄`, (n) => count(n, "line")],
  day: [(date) => day(date, "ko"), (date) => day(date, "en")],
  noDate: ["날짜 없음", "No date"],
  archiveOrder: ["색인순", "As indexed"],
  failed: ["실패", "Failed"],
  warning: ["경고", "Warning"],
  waiting: ["대기 중", "Waiting"],
  troubles: [
    (failed, warned) =>
      `${[failed && `실패 ${number(failed)}개`, warned && `경고 ${number(warned)}개`].filter(Boolean).join(" · ") || "실패와 경고"}만 보기`,
    (failed, warned) =>
      `Only ${[failed && `${number(failed)} failed`, warned && `${number(warned)} with a warning`].filter(Boolean).join(" and ") || "failures and warnings"}`,
  ],
  unreadable: ["읽을 수 없어 색인하지 못한 곳:", "Could not be read, so not indexed:"],
  lastIndexed: [(date) => `마지막 색인 ${date}`, (date) => `last indexed on ${date}`],
  noFiles: ["이 조건에 맞는 파일이 없습니다.", "No file matches these filters."],
  emptyArchive: [
    "아직 파일이 없습니다. jamak index로 폴더를 색인하세요.",
    "No files yet. Add a folder with jamak index.",
  ],
});
