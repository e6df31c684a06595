// Moving about in the editor: the cursor, the selection, the video and the focus.

import { replace } from "../core/address.js";
import { cueAt, isUnsure, runOf, stopsOf } from "./sheet.js";
import { say } from "./words.js";

/**
 * @typedef {object} Desk
 * @property {import("./session.js").Session} session
 * @property {import("../player/playback.js").Playback} playback
 * @property {import("./frames.js").Frames} frames
 */

const NOTE_AFTER = 500; // milliseconds, since browsers limit how often the address may change

let noting = 0;

/** Put the cursor on a line, and show the picture there. @param {Desk} desk @param {Cue} cue @param {SheetLine} [line] */
export function goTo({ session, playback }, cue, line = stopsOf(session.sheet, cue)[0], { seek = true } = {}) {
  const news = session.news?.isError ? session.news : null;
  session.set({ cursor: { time: cue.start, line: line.id }, anchor: cue.start, marked: new Set(), typing: null, news });
  if (seek) playback.seek(cue.start);
  clearTimeout(noting);
  const here = location.search;
  noting = setTimeout(() => location.search === here && replace({ t: cue.start, line: null }), NOTE_AFTER);
}

/** A click or a key on a cue, which with Shift or Ctrl selects several. @param {Desk} desk @param {Cue} cue @param {MouseEvent | KeyboardEvent} event @param {SheetLine} [line] */
export function select(desk, cue, event, line) {
  const { session } = desk;
  const { anchor, sheet } = session;
  const before = session.selection().map((each) => each.start);
  goTo(desk, cue, line);
  if (event.shiftKey) {
    const [low, high] = [Math.min(anchor, cue.start), Math.max(anchor, cue.start)];
    const from = Math.min(low, cueAt(sheet, low)?.start ?? low);
    session.set({ anchor, marked: new Set(sheet.cues.map((c) => c.start).filter((at) => at >= from && at <= high)) });
  } else if (event.ctrlKey || event.metaKey) {
    const marked = new Set(before);
    if (!marked.delete(cue.start)) marked.add(cue.start);
    session.set({ marked });
  }
}

/** The next line at which the arrow keys stop. @param {Desk} desk @param {number} way @returns {Place | undefined} */
export function beside({ session: { sheet, place, sending } }, way) {
  if (!place) return;
  for (let index = place.cue.index; sheet.cues[index]; index += way) {
    const cue = sheet.cues[index];
    const stops = stopsOf(sheet, cue).filter((line) => sending.get(line.id) !== "");
    const ahead = (/** @type {SheetLine} */ line) =>
      cue !== place.cue || way * (cue.lines.indexOf(line) - cue.lines.indexOf(place.line)) > 0;
    const line = way > 0 ? stops.find(ahead) : stops.findLast(ahead);
    if (line) return { cue, line };
  }
}

/** @param {Desk} desk @param {Place | undefined} place */
export const visit = (desk, place) => place && goTo(desk, place.cue, place.line);

/** @param {Desk} desk @param {number} way @param {KeyboardEvent} [event] */
export function toCue(desk, way, event) {
  const { sheet, place } = desk.session;
  const cue = place && sheet.cues[Math.max(0, Math.min(sheet.cues.length - 1, place.cue.index + way))];
  if (cue) event ? select(desk, cue, event) : goTo(desk, cue);
}

/** Go to the next of the places that pass a test, round the end if need be. @param {Desk} desk @param {number} way @param {(cue: Cue, line: SheetLine) => boolean} test */
export function seekLine(desk, way, test) {
  const { sheet, place } = desk.session;
  const count = sheet.cues.length;
  for (let step = 0; place && step <= count; step++) {
    const cue = sheet.cues[(place.cue.index + way * step + count) % count];
    const lines = way > 0 ? cue.lines : cue.lines.toReversed();
    const line = lines.slice(step ? 0 : lines.indexOf(place.line) + 1).find((each) => test(cue, each));
    if (!line) continue;
    goTo(desk, cue, line);
    return true;
  }
  return false;
}

/** @param {Desk} desk @param {number} way */
export function toDoubt(desk, way) {
  const { session } = desk;
  const { sheet, sending } = session;
  const isDoubtful = (/** @type {Cue} */ cue, /** @type {SheetLine} */ line) => {
    if (!cue.flags.length || sending.has(line.id)) return false;
    if (runOf(sheet, line).first === cue.index && (isUnsure(line) || sheet.blinks.has(line.id))) return true;
    return cue.flags.includes("short") && line === stopsOf(sheet, cue)[0];
  };
  if (!seekLine(desk, way, isDoubtful)) session.tell(() => say("noDoubts"));
}

/** The lines that are not in the file, though their lane is not switched off. @param {Sheet} sheet */
export const strays = ({ leftOut, answer }) => leftOut.filter(({ lane }) => !answer.choice.off.includes(lane ?? -1));

/** A still's lines end at 0. @param {SheetLine[]} lines @param {number} time */
export const shownAt = (lines, time) => lines.filter(({ start, end }) => start <= time && time < (end || 1));

/** @param {Desk} desk */
export function toLeftOut({ session, playback }) {
  const middles = strays(session.sheet).flatMap((line) => (line.text ? (line.start + line.end) / 2 : []));
  const next = Math.min(...middles.filter((time) => time > playback.time + 0.001));
  if (!middles.length) return session.tell(() => say("noneLeftOut"));
  playback.pause();
  playback.seek(Number.isFinite(next) ? next : Math.min(...middles));
}

/** @param {Desk} desk */
export function playCue({ session: { place }, playback }) {
  if (!place) return;
  const { start, end } = place.cue;
  playback.seek(start);
  playback.play();
  const timer = setInterval(() => {
    const isOver = playback.time >= end - 0.03;
    if (playback.paused || isOver || playback.time < start) clearInterval(timer);
    if (!playback.paused && isOver && playback.time < end + 0.5) playback.pause();
  }, 10);
}

/** Once it is drawn. @param {string} selector */
export function focus(selector) {
  queueMicrotask(() => {
    const found = document.querySelector(selector);
    if (found instanceof HTMLElement) found.focus({ preventScroll: selector === "#cues" });
    if (found instanceof HTMLInputElement && !found.matches(".typed")) found.select();
  });
}
