// A video in the list: on its way, in the queue, read, or failed.

import { go, href, MOMENT, without } from "../../core/address.js";
import { change } from "../../core/answers.js";
import { explain } from "../../core/causes.js";
import { clock, fileName } from "../../core/format.js";
import { guardDoubleClick } from "../../core/keys.js";
import { html, useLayoutEffect, useRef, useState } from "../../core/view.js";
import { dismiss } from "./sending.js";
import { say, size } from "./words.js";

/**
 * @typedef {object} Video
 * @property {number} file
 * @property {string} source
 * @property {"waiting" | "loading" | "reading" | "read" | "failed" | "unread"} state
 * @property {number} fraction
 * @property {number | null} seconds_left
 * @property {boolean} upload
 * @property {number | null} size
 * @property {number | null} duration  null until it has been read
 * @property {string | null} error
 * @property {string | null} warning
 */

/** @param {Video} video */
export const isQueued = ({ state }) => state === "waiting" || state === "loading" || state === "reading";

/** Changes of the address that open a video in the editor. @param {number} file */
export const editing = (file) => ({ ...without(MOMENT), view: "edit", file });

/** With no `fraction`, the bar only shows that something goes on. @param {{words: string, fraction?: number, left?: number | null}} props */
function Progress({ words, fraction, left }) {
  const parts = [words, fraction !== undefined && `${Math.floor(100 * fraction)}%`, left && say("left", left)];
  return html`<progress aria-label=${words} value=${fraction} /><span class="quiet">${parts.filter(Boolean).join(" · ")}</span>`;
}

/** @param {{upload: import("./sending.js").Upload}} props */
export const UploadRow = ({ upload }) => html`<li class="video-row" onClickCapture=${guardDoubleClick}>
  <span class="name">${upload.video.name.normalize()}</span>
  <span class="size quiet">${size(upload.video.size)}</span>
  <span class="news">
    ${
      upload.problem
        ? html`<span class="error" role="alert">${upload.problem()}</span>`
        : upload.request
          ? html`<${Progress} words=${say("sending")} fraction=${upload.fraction} />`
          : html`<span class="quiet">${say("waiting")}</span>`
    }
  </span>
  <span class="buttons"><button onClick=${() => dismiss(upload)}>${say(upload.problem ? "remove" : "cancel")}</button></span>
</li>`;

/** @param {Video} video */
function newsOf({ state, fraction, seconds_left, error, warning }) {
  if (state === "reading") return html`<${Progress} words=${say(state)} fraction=${fraction} left=${seconds_left} />`;
  if (state === "loading") return html`<${Progress} words=${say(state)} />`;
  if (state === "waiting" || state === "unread") return html`<span class="quiet">${say(state)}</span>`;
  if (error === "cancelled") return html`<span class="quiet">${say("cancelled")}</span>`;
  if (error) return html`<span class="error" title=${error}>${explain(error)}</span>`;
  return warning && html`<span class="state pending" title=${warning}>${explain(warning)}</span>`;
}

/** `canRead` is false under `jamak serve`, which opens no file on request. @param {{video: Video, canRead: boolean, isKnown: boolean}} props */
export function VideoRow({ video, canRead, isKnown }) {
  const [error, setError] = useState(/** @type {Error | null} */ (null));
  const [isAsked, ask] = useState(false);
  const row = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(
    () => /** @type {HTMLElement | null | undefined} */ (row.current?.querySelector(".keep"))?.focus(),
    [isAsked],
  );
  const isRead = video.duration !== null;

  /** @param {string} method @param {string} path */
  const act = (method, path) => () =>
    change(method, `videos/${video.file}${path}`).then(() => setError(null), setError);

  /** @param {MouseEvent} event */
  function open(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return; // in another tab
    event.preventDefault();
    go(editing(video.file));
  }

  const again = html`<button title=${isRead && say("readAgainNote")} onClick=${act("POST", "/reading")}>${say(video.state === "unread" ? "read" : "readAgain")}</button>`;
  const remove = html`<button onClick=${video.upload ? () => ask(true) : act("DELETE", "")}>${say("remove")}</button>`;
  const buttons = isAsked
    ? html`<button key="delete" class="danger" onClick=${act("DELETE", "")}>${say("deleteCopy")}</button>
        <button key="keep" class="keep" onClick=${() => ask(false)}>${say("keep")}</button>`
    : isQueued(video)
      ? html`<button key="cancel" onClick=${act("DELETE", "/reading")}>${say("cancel")}</button>`
      : html`${canRead && again}${canRead && (video.upload || !isRead) && remove}
          ${isRead && html`<a class="button primary" href=${href(editing(video.file))} onClick=${open}>${say("open")}</a>`}`;
  const news = error
    ? html`<span class="error" role="alert">${error.message}</span>`
    : isAsked
      ? say("sure")
      : newsOf(video);
  return html`<li class="video-row" data-state=${video.state} ref=${row} onClickCapture=${guardDoubleClick}>
    <span class="name" title=${video.source}>${fileName(video.source)}</span>
    <span class="size quiet">${[video.duration && clock(video.duration), video.size && size(video.size)].filter(Boolean).join(" · ")}</span>
    <span class="news">${news}${isKnown && html`<span class="quiet">${say("known")}</span>`}</span>
    <span class="buttons">${buttons}</span>
  </li>`;
}
