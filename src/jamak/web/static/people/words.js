import { count, number, speaker } from "../core/language.js";

export const say = speaker({
  persons: [(n) => `${number(n)}명`, (n) => `${number(n)} ${n === 1 ? "person" : "people"}`],
  appearances: [
    (n, more) => `${number(n)}회${more ? " 이상" : ""} 등장`,
    (n, more) => `${more ? "Over " : ""}${count(n, "appearance")}`,
  ],
  noPeople: ["이름 자막을 찾지 못했습니다.", "No name caption was found."],
});
