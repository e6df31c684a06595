// The player: a dialog over any list, which is open while the address names a file.

import { given, go, MOMENT, replace, without } from "../core/address.js";
import { useAnswer, useStatus } from "../core/answers.js";
import { draftOf } from "../core/drafts.js";
import { broadcast, fileName, ORIGINS } from "../core/format.js";
import { isComposing } from "../core/keys.js";
import { state, update } from "../core/store.js";
import { html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Failure } from "../parts/listing.js";
import { DetailsForm, detailsDraftKey } from "./details.js";
import { focusPlayer, Stage } from "./stage.js";
import { say } from "./words.js";

const EVERY_ORIGIN = ORIGINS.map((origin) => `origin=${origin}`).join("&");

/** @typedef {{hits?: Hit[], listing?: import("../parts/listing.js").Listing}} Among  the list that the player can step through */

/** Open a file, on its rundown. @param {number} file @param {{t?: number, line?: number}} moment */
export function openPlayer(file, moment = {}) {
  const changes = { ...without(MOMENT), file, ...moment };
  // One step of its own, so that Back closes the player and stays on the list.
  if (given("file")) replace(changes);
  else go(changes, { player: true });
  update({ arrival: { play: "t" in moment } });
}

/** @param {Hit} hit */
export const playHit = (hit) => openPlayer(hit.file, { t: +hit.start.toFixed(3), line: hit.id });

/** The visit that is being left. Back takes a moment, and a second click must not go back twice. @type {object | null} */
let left = null;

function close() {
  if (!given("file") || left === state.arrival) return;
  left = state.arrival;
  if (history.state?.player) history.back();
  else replace(without(MOMENT));
}

/** The buttons to the hits before and after the one that was last played. @param {Among} props */
function Neighbours({ hits = [], listing }) {
  // A hit that is corrected may leave the list, and another line may be chosen, so its place is remembered.
  const last = useRef({ id: 0, place: -1 });
  const [isWaiting, wait] = useState(false);
  const placeOf = (/** @type {number} */ id) => hits.findIndex((hit) => hit.id === id);
  const id = placeOf(Number(given("line"))) < 0 ? last.current.id : Number(given("line"));
  const isListed = placeOf(id) >= 0;
  if (isListed) last.current = { id, place: placeOf(id) };
  const { place } = last.current;
  const [previous, next] = place < 0 ? [] : [hits[place - 1], hits[place + Number(isListed)]];
  useLayoutEffect(() => {
    if (!isWaiting || listing?.loading) return;
    wait(false);
    if (next) playHit(next);
  }, [isWaiting, listing?.loading]);

  function onNext() {
    if (next) return playHit(next);
    listing?.more();
    wait(true);
  }

  if (place < 0) return null;
  return html`<button id="previous" title=${say("previous")} aria-label=${say("previous")} disabled=${!previous} onClick=${() => previous && playHit(previous)}>←</button>
    <button id="next" title=${say("next")} aria-label=${say("next")} disabled=${!next && !listing?.hasMore} onClick=${onNext}>→</button>`;
}

/** @param {Among} among */
function Dialog(among) {
  const dialog = useRef(/** @type {HTMLDialogElement | null} */ (null));
  useLayoutEffect(() => {
    const [opener, shown] = [document.activeElement, dialog.current];
    shown?.showModal();
    focusPlayer();
    return () => {
      shown?.close();
      if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    };
  }, []);

  /** @type {import("../core/answers.js").Answer<OpenFile>} */
  const { data: file, error } = useAnswer(`files/${encodeURIComponent(given("file"))}?${EVERY_ORIGIN}`);
  const canWrite = !useStatus()?.read_only;
  const [correcting, correct] = useState(0); // the file whose details are being corrected
  const hit = among.hits?.find(({ id }) => String(id) === given("line"));
  const source = file?.source ?? hit?.source ?? "";
  const isCorrecting = file?.file === correcting;

  function onSaved() {
    correct(0);
    focusPlayer();
  }

  const details =
    file &&
    (canWrite
      ? html`<button id="details" class="link" title=${say("editDetails")} aria-expanded=${isCorrecting} onClick=${() => correct(isCorrecting ? 0 : file.file)}>
            ${broadcast(file) || say("addDetails")} ✎
          </button>
          ${draftOf(detailsDraftKey(file)) && html`<span class="tag unsaved">${common("unsaved")}</span>`}`
      : html`<span id="details">${broadcast(file)}</span>`);
  const onMouseDown = (/** @type {MouseEvent} */ event) =>
    event.target === dialog.current && event.detail < 2 && close(); // the backdrop
  const onKeyDown = (/** @type {KeyboardEvent} */ event) =>
    event.key === "Escape" && isComposing(event) && event.preventDefault();
  return html`<dialog id="player" ref=${dialog} tabindex="-1" aria-labelledby="player-name" onClose=${close} onMouseDown=${onMouseDown} onKeyDown=${onKeyDown}>
    <div class="top">
      <div class="names">
        <h2 id="player-name">${fileName(source)}</h2>
        <span class="about">${details}<span id="player-folder" class="name">${source.replace(/[^\\/]*$/, "")}</span></span>
      </div>
      <${Neighbours} ...${among} />
      <button id="close" title=${common("close")} aria-label=${common("close")} onClick=${close}>✕</button>
    </div>
    ${
      file
        ? html`<${Stage} key=${file.file} file=${file} hit=${hit} canWrite=${canWrite}>
            ${isCorrecting && html`<${DetailsForm} file=${file} onSaved=${onSaved} />`}
          <//>`
        : html`<div class="instead">${error ? html`<${Failure} error=${error} />` : html`<p class="notice waiting">${common("loading")}</p>`}</div>`
    }
  </dialog>`;
}

/** @param {Among} among */
export const Player = (among) => given("file") && html`<${Dialog} ...${among} />`;
