// The words of the page's frame, and those that several views share.

import { count, number, speaker } from "./language.js";

/** @param {number} seconds @param {string} hours @param {string} minutes */
const length = (seconds, hours, minutes) =>
  seconds >= 3600 ? `${number(Math.round(seconds / 3600))}${hours}` : `${Math.ceil(seconds / 60)}${minutes}`;

export const say = speaker({
  otherLanguage: ["English", "한국어"],
  search: ["검색", "Search"],
  people: ["인물", "People"],
  review: ["검토", "Review"],
  edit: ["편집", "Edit"],
  totals: [
    (s) => `파일 ${number(s.files)}개 · ${length(s.duration, "시간", "분")} · 자막 ${number(s.captions)}줄`,
    (s) => `${count(s.files, "file")} · ${length(s.duration, " h", " min")} · ${count(s.captions, "caption")}`,
  ],
  readOnly: ["읽기 전용", "Read-only"],
  readOnlyNote: [
    "이 서버에서는 찾고 볼 수만 있고, 고칠 수는 없습니다.",
    "Here you can search and watch, but not correct.",
  ],

  offline: [
    "서버에 연결할 수 없습니다. 네트워크와, jamak이 실행 중인지 확인하세요.",
    "No answer from the server. Check the connection, and that jamak is still running.",
  ],
  serverFailed: [(status) => `서버에서 오류가 났습니다 (${status}).`, (status) => `The server failed (${status}).`],
  retry: ["다시 시도", "Try again"],
  loading: ["불러오는 중…", "Loading…"],
  save: ["저장", "Save"],
  saving: ["저장 중…", "Saving…"],
  saved: ["저장됨", "Saved"],
  unsaved: ["저장 안 됨", "Not saved"],
  undo: ["되돌리기", "Undo"],
  close: ["닫기", "Close"],
  download: ["내려받기", "Download"],
  noPicture: ["화면을 불러올 수 없습니다", "No picture"],

  aired: ["방송일", "Aired"],
  channel: ["채널", "Channel"],
  programme: ["프로그램", "Programme"],
  confidence: ["신뢰도", "Confidence"],
  kind: ["종류", "Kind"],
  kindUnknown: ["종류 미상", "Kind unknown"],
  kind_subtitle: ["말 자막", "Subtitle"],
  kind_headline: ["제목", "Headline"],
  kind_name: ["이름", "Name"],
  kind_graphic: ["그래픽", "Graphic"],
  kind_ticker: ["흐르는 자막", "Ticker"],
  kind_logo: ["로고", "Logo"],
  kind_scene: ["배경 글자", "Scene text"],
  origin_picture: ["화면의 글", "In the picture"],
  origin_sidecar: ["자막 파일", "Subtitle file"],
  origin_track: ["자막 트랙", "Subtitle track"],

  sort: ["정렬", "Order"],
  newest: ["최신순", "Newest first"],
  oldest: ["오래된순", "Oldest first"],
});
