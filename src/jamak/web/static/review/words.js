import { speaker } from "../core/language.js";

export const say = speaker({
  toReview: ["검토할 자막", "To review"],
  reviewHelp: [
    "그림과 다르면 고친 뒤 Enter를, 같으면 그대로 Enter를 누르세요. 고친 내용은 바로 검색되고, 다시 색인해도 남습니다.",
    "Make the text match the picture and press Enter. A correction is searchable at once, and survives indexing again.",
  ],
  nothingToReview: ["검토할 자막이 없습니다.", "Nothing is left to review."],
  corrected: ["고친 자막", "Corrected"],
  correctedHelp: [
    "최근에 고친 것부터 보입니다. 언제든 되돌릴 수 있습니다.",
    "The latest corrections come first. Each can be undone.",
  ],
  nothingCorrected: ["고친 자막이 없습니다.", "Nothing has been corrected."],
});
