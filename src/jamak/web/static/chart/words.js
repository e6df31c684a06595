import { number, speaker } from "../core/language.js";

export const say = speaker({
  groupBy: ["묶는 기준", "Group by"],
  byDate: ["기간별", "Over time"],
  by_day: ["일별", "By day"],
  by_week: ["주별", "By week"],
  by_month: ["월별", "By month"],
  by_year: ["연도별", "By year"],
  by_channel: ["채널별", "By channel"],
  by_programme: ["프로그램별", "By programme"],
  noVideo: ["영상 없음", "no video"],
  unknown: ["(미상)", "(unknown)"],
  others: ["그 밖", "Other"],
  topOnly: [(n, all) => `${number(all)}개 가운데 상위 ${n}개입니다.`, (n, all) => `The first ${n} of ${number(all)}.`],
});
