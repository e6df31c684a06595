import { count, number, speaker } from "../../core/language.js";

/** @param {number} bytes */
export function size(bytes) {
  const step = Math.max(1, Math.min(4, Math.floor(Math.log10(bytes || 1) / 3)));
  return `${number(bytes / 1000 ** step)} ${["kB", "MB", "GB", "TB"][step - 1]}`;
}

/** Roughly, since it is a guess. @param {number} seconds @param {[string, string, string]} units */
function span(seconds, [second, minute, hour]) {
  if (seconds < 55) return `${Math.max(5, Math.ceil(seconds / 5) * 5)}${second}`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes}${minute}` : `${Math.floor(minutes / 60)}${hour} ${minutes % 60}${minute}`;
}

export const say = speaker({
  invitation: ["영상을 여기에 끌어다 놓으세요", "Drop videos here"],
  promise: [
    "화면의 자막을 읽어 자막 파일로 만듭니다. 영상은 이 컴퓨터 밖으로 나가지 않습니다.",
    "jamak reads the text on screen, and you finish it as a subtitle file. The video stays on this computer.",
  ],
  pick: ["영상 고르기", "Choose videos"],
  letGo: ["놓으면 읽기 시작합니다", "Let go to have it read"],
  serveOnly: [
    "색인한 영상의 자막을 고칠 수 있습니다. 새 영상을 끌어다 놓으려면 jamak edit을 실행하세요.",
    "Here you can edit the videos of this index. To drop in new ones, run jamak edit.",
  ],
  videos: ["영상", "Videos"],
  allVideos: ["영상 목록", "All videos"],

  queued: [(n) => `영상 ${number(n)}개를 올리고 있습니다.`, (n) => `Sending ${count(n, "video")}.`],
  added: ["영상을 목록에 넣었습니다.", "Added to the list of videos."],
  refused: ["올리지 못한 영상이 있습니다.", "A video could not be added."],
  room: [
    (used, limit) =>
      `한 영상은 ${size(limit)}까지 올릴 수 있습니다.${used ? ` 올린 영상이 ${size(used)}를 차지합니다.` : ""}`,
    (used, limit) => `A video can be up to ${size(limit)}.${used ? ` Your uploads take ${size(used)}.` : ""}`,
  ],
  keptIn: ["사본을 두는 곳:", "The copies are in"],

  sending: ["올리는 중", "Uploading"],
  waiting: ["차례를 기다리는 중", "Waiting its turn"],
  loading: ["읽을 준비 중", "Getting ready"],
  reading: ["읽는 중", "Reading"],
  unread: ["아직 읽지 않음", "Not read yet"],
  cancelled: ["취소함", "Cancelled"],
  left: [(s) => `약 ${span(s, ["초", "분", "시간"])} 남음`, (s) => `about ${span(s, [" s", " min", " h"])} left`],
  tooLarge: [
    (bytes, limit) => `${size(bytes)}라서 올릴 수 없습니다. 디스크에 ${size(limit)}까지 들어갑니다.`,
    (bytes, limit) => `It has ${size(bytes)}, and the disk has room for ${size(limit)}.`,
  ],
  isFolder: ["폴더입니다. 안에 든 영상을 끌어다 놓으세요.", "This is a folder. Drop the videos that are in it."],
  known: ["이미 있는 영상입니다", "You have this video already"],

  open: ["자막 편집", "Edit subtitles"],
  cancel: ["취소", "Cancel"],
  read: ["읽기", "Read"],
  readAgain: ["다시 읽기", "Read again"],
  readAgainNote: ["영상을 처음부터 다시 읽습니다. 고친 내용은 남습니다.", "Reads the video anew. Your edits are kept."],
  remove: ["지우기", "Remove"],
  sure: [
    "올린 사본을 지울까요? 원본은 그대로이고, 다시 올리면 고친 내용도 돌아옵니다.",
    "Delete the uploaded copy? Your own file stays, and your edits come back if you drop it again.",
  ],
  deleteCopy: ["사본 지우기", "Delete the copy"],
  keep: ["그대로 두기", "Keep it"],
});
