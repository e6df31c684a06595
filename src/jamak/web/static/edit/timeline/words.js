import { speaker } from "../../core/language.js";

export const say = speaker({
  timeline: ["타임라인", "Timeline"],
  whole: ["영상 전체. 누르면 그곳으로 갑니다", "The whole video. Click to go there"],
  zoomIn: ["확대 (Ctrl+휠)", "Zoom in (Ctrl+wheel)"],
  zoomOut: ["축소 (Ctrl+휠)", "Zoom out (Ctrl+wheel)"],
  howToDrag: [
    "끝이나 가운데를 끌어 시간을 바꿉니다. Alt를 누르면 달라붙지 않고, Esc는 취소합니다.",
    "Drag an edge or the middle to retime. Alt stops snapping, and Esc abandons.",
  ],
});
