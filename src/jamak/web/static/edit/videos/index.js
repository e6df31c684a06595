// Where the editor starts: videos are dropped or picked, wait their turn, and are read.

import { given, go, MOMENT, without } from "../../core/address.js";
import { refresh, useAnswer } from "../../core/answers.js";
import { state, update } from "../../core/store.js";
import { html, useEffect, useRef, useState } from "../../core/view.js";
import { say as common } from "../../core/words.js";
import { Failure } from "../../parts/listing.js";
import { editing, isQueued, UploadRow, VideoRow } from "./rows.js";
import { isUnderWay, note, send } from "./sending.js";
import { say } from "./words.js";

const POLL = 1000; // milliseconds between looks at the queue, while it holds anything

/** @typedef {{folder: string, used: number, limit: number}} Room */
/** @typedef {{videos: import("./rows.js").Video[], uploads: Room | null}} Listing  `uploads` is null under `jamak serve` */

/** @returns {import("../../core/answers.js").Answer<Listing>} */
const useVideos = () => useAnswer("videos");
const showAll = () => go(without(MOMENT));

/** Keep the list fresh while a video is read, and all else once one is done. @param {import("../../core/answers.js").Answer<Listing>} answer */
function usePolling({ data, loading }) {
  const queued = data?.videos.filter(isQueued).length ?? 0;
  useEffect(() => {
    const timer = queued && !loading ? setTimeout(() => refresh("videos"), POLL) : 0;
    return () => clearTimeout(timer);
  }, [queued, loading, data]);
  const before = useRef(queued);
  useEffect(() => {
    if (queued < before.current) refresh();
    before.current = queued;
  }, [queued]);
}

/** Takes videos that are dropped anywhere on the page, and follows the queue. Every page of the editor has one. */
export function Dropping() {
  const answer = useVideos();
  usePolling(answer);
  const room = answer.data?.uploads;
  const [isOver, setOver] = useState(false);
  const [hasDropped, setDropped] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    /** A drop that nobody takes would replace the page by the video. @param {DragEvent} event */
    function follow(event) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type !== "drop" || !room) return;
      const dropped = [...event.dataTransfer.items].flatMap((item) => {
        const video = item.getAsFile();
        return video ? [{ video, isFolder: item.webkitGetAsEntry()?.isDirectory }] : [];
      });
      send(dropped, room.limit);
      // Whoever is editing one video is not taken to another.
      if (given("file")) for (const upload of state.uploads) upload.isAlone = false;
      setDropped(Boolean(given("file")));
    }
    for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      document.addEventListener(type, follow, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [room?.limit]);

  if (isOver) return html`<div id="drop-veil"><p>${say(room ? "letGo" : "serveOnly")}</p></div>`;
  if (!hasDropped || !given("file")) return null;
  const underWay = state.uploads.filter(isUnderWay).length;
  return html`<p id="dropped" role="status">
    ${underWay ? say("queued", underWay) : say(state.uploads.some((upload) => upload.problem) ? "refused" : "added")}
    <button class="link" onClick=${showAll}>${say("allVideos")}</button>
    <button class="link" aria-label=${common("close")} onClick=${() => setDropped(false)}>✕</button>
  </p>`;
}

/** @param {{room: Room}} props */
function Invitation({ room }) {
  const picker = useRef(/** @type {HTMLInputElement | null} */ (null));
  /** @param {FieldEvent} event */
  function onChange({ currentTarget: field }) {
    send(
      [...(field.files ?? [])].map((video) => ({ video })),
      room.limit,
    );
    field.value = ""; // so that the same file can be picked again
  }
  return html`<div id="drop-zone">
    <h2>${say("invitation")}</h2>
    <p class="quiet">${say("promise")}</p>
    <button class="primary" onClick=${() => picker.current?.click()}>${say("pick")}</button>
    <input id="picker" type="file" multiple hidden ref=${picker} onChange=${onChange} />
    <p id="room" class="quiet">${say("room", room.used, room.limit)} ${room.used > 0 && `${say("keptIn")} ${room.folder}`}</p>
  </div>`;
}

/** Open a video that was dropped alone, as soon as it is read. @param {import("./rows.js").Video[]} videos */
function useOpening(videos) {
  const alone = state.uploads.find((upload) => upload.isAlone && upload.reply);
  const video = videos.find(({ file }) => file === alone?.reply?.file);
  useEffect(() => {
    if (!alone || !video || isQueued(video)) return;
    note(alone, { isAlone: false });
    if (video.state === "read" && !given("file")) go(editing(video.file));
  }, [alone, video?.state]);
  useEffect(() => () => update({ uploads: state.uploads.filter((upload) => !upload.reply) }), []);
}

/** The list of videos. With `only`, the row of that file alone. @param {{only?: number}} props */
export function Videos({ only }) {
  const { data, error } = useVideos();
  const { videos = [], uploads: room } = data ?? {};
  useOpening(videos);
  if (!data)
    return error ? html`<${Failure} error=${error} />` : html`<p class="notice waiting">${common("loading")}</p>`;

  const known = state.uploads.flatMap(({ reply }) => (reply?.known ? reply.file : []));
  const uploads = only ? [] : state.uploads.filter((upload) => !upload.reply).reverse();
  const shown = videos.filter((video) => !only || video.file === only);
  return html`<section id="videos">
    ${!only && (room ? html`<${Invitation} room=${room} />` : html`<p class="quiet">${say("serveOnly")}</p>`)}
    ${error && html`<p class="caveat error" role="alert">${error.message}</p>`}
    <ol class="rows" aria-label=${say("videos")}>
      ${uploads.map((upload) => html`<${UploadRow} key=${upload} upload=${upload} />`)}
      ${shown.map((video) => html`<${VideoRow} key=${video.file} video=${video} canRead=${Boolean(room)} isKnown=${known.includes(video.file)} />`)}
    </ol>
  </section>`;
}
