// Videos on their way to the server, one at a time. They go on while the user looks at other views.

import { ApiError, announceChange } from "../../core/answers.js";
import { state, update } from "../../core/store.js";
import { say } from "./words.js";

/**
 * @typedef {object} Upload
 * @property {File} video
 * @property {number} fraction  that has been sent
 * @property {boolean} isAlone  nothing else was dropped with it or after it, so it opens once it is read
 * @property {XMLHttpRequest} [request]
 * @property {() => string} [problem]
 * @property {{file: number, known: boolean}} [reply]
 */

/** @param {Upload} upload */
export const isUnderWay = (upload) => !upload.problem && !upload.reply;

/** @param {Upload} upload @param {Partial<Upload>} changes */
export function note(upload, changes) {
  Object.assign(upload, changes);
  update();
}

/** Stop an upload, or take its failure off the list. @param {Upload} upload */
export function dismiss(upload) {
  update({ uploads: state.uploads.filter((other) => other !== upload) });
  upload.request?.abort();
}

function sendNext() {
  const upload = state.uploads.find(isUnderWay);
  if (!upload || upload.request) return;
  const request = new XMLHttpRequest(); // fetch cannot tell how much it has sent
  request.open("POST", `api/videos?name=${encodeURIComponent(upload.video.name)}`);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => note(upload, { fraction: total ? loaded / total : 0 });
  request.onloadend = () => {
    announceChange();
    const error = request.status !== 200 && new ApiError(request.status, request.response ?? {});
    note(upload, error ? { problem: () => error.message } : { reply: request.response });
    sendNext();
  };
  note(upload, { request });
  request.send(upload.video);
}

/** @param {{video: File, isFolder?: boolean}[]} given @param {number} limit bytes of one upload */
export function send(given, limit) {
  const isAlone = given.length === 1 && !state.uploads.some(isUnderWay);
  const added = given.map(({ video, isFolder }) => ({
    video,
    fraction: 0,
    isAlone,
    problem: isFolder
      ? () => say("isFolder")
      : video.size > limit
        ? () => say("tooLarge", video.size, limit)
        : undefined,
  }));
  for (const upload of state.uploads) upload.isAlone = false;
  update({ uploads: [...state.uploads.filter((upload) => !upload.reply), ...added] });
  sendNext();
}

addEventListener("beforeunload", (event) => state.uploads.some(isUnderWay) && event.preventDefault());
