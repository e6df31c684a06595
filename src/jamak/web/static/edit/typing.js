// Text that is being typed. It is a draft from the first key until the server has it, so nothing can lose it.

import { draftOf, setDraft } from "../core/drafts.js";
import { state } from "../core/store.js";
import { addUnder, Refusal, set } from "./changes.js";
import { placeOf, timesOf } from "./sheet.js";
import { say } from "./words.js";

/** @typedef {import("./session.js").Session} Session */

const LONGEST = 1000; // characters of a line, as the server has it
const LINES_OF_A_FILE = 2 ** 22; // ids

/** The same key as in the review, so that a draft shows in both. @param {number} id */
export const keyOf = (id) => `line ${id}`;

/** @param {Session} session */
export const newKey = ({ file }) => `new line ${file}`;

/** As the server stores it. @param {string} text */
export const tidy = (text) => text.normalize().trim().replace(/\s+/g, " ");

/** What is typed for a line, unless the line says so already. @param {SheetLine} line @returns {TypedLine | undefined} */
export function draftFor({ id, text }) {
  const draft = draftOf(keyOf(id));
  return draft && draft.text !== text ? draft : undefined;
}

/** A line's text as the user knows it: with their own edit that is on its way. @param {Session} session @param {SheetLine} line */
export const knownText = (session, line) => session.sending.get(line.id) ?? line.text;

/** Whether someone else has changed the line since its draft was begun. @param {Session} session @param {SheetLine} line */
export function isInConflict(session, line) {
  const draft = draftFor(line);
  return Boolean(draft && !session.sending.has(line.id) && draft.over !== line.text);
}

/** @param {Session} session @param {SheetLine} line @param {string} text */
export function type(session, line, text) {
  const over = draftFor(line)?.over ?? line.text;
  const isUntouched = text === line.text && !session.sending.has(line.id);
  setDraft(keyOf(line.id), isUntouched ? null : { text, over, ...timesOf(session.sheet, line) });
}

/** The file's drafts that are not on their way, even those whose line is gone. @param {Session} session */
export function draftsOf(session) {
  return Object.entries(state.drafts).flatMap(([key, /** @type {TypedLine} */ draft]) => {
    const id = Number(key.match(/^line (\d+)$/)?.[1]);
    const line = session.sheet.lines.get(id);
    const isDone = draft.text === line?.text || session.sending.get(id) === tidy(draft.text);
    return Math.floor(id / LINES_OF_A_FILE) === session.file && !isDone ? [{ id, line, draft }] : [];
  });
}

/** Whether these texts can be lines. If not, the user is told why. @param {Session} session @param {string[]} texts */
export function check(session, texts) {
  const lengths = texts.map((text) => Array.from(tidy(text)).length);
  if (lengths.includes(0)) session.tell(() => say("blank"), true);
  else if (Math.max(...lengths) > LONGEST) session.tell(() => say("tooLong", Math.max(...lengths), LONGEST), true);
  else return true;
  return false;
}

/**
 * Save what was typed over a line. `build` makes the changes, if they are more than the text.
 * @param {Session} session @param {SheetLine} line @param {string} text all that its field holds
 * @param {{action?: string, shown?: string, build?: (sheet: Sheet, place: Place) => LineChange[]}} [options]
 */
export async function save(session, line, text, { action, shown = tidy(text), build } = {}) {
  const key = keyOf(line.id);
  const [over, cursor] = [knownText(session, line), { ...session.cursor, line: line.id }];
  setDraft(key, { text, over: line.text, ...timesOf(session.sheet, line) });
  const sent = session.edit(action ?? (shown === over ? "confirm" : "correct"), (sheet) => {
    const now = sheet.lines.get(line.id);
    const place = placeOf(sheet, cursor);
    if (!now || (now.text !== over && now.text !== line.text)) throw new Refusal("stale");
    if (!build) return { changes: [set(now, { text })] };
    if (place?.line !== now) throw new Refusal("stale");
    return { changes: build(sheet, place) };
  });
  const settled = sent.then((reply) => {
    const draft = draftOf(key);
    // What was typed during the save stays a draft.
    if (reply && draft) setDraft(key, draft.text === text ? null : { ...draft, over: shown });
    else if (draft?.text === session.sheet.lines.get(line.id)?.text) setDraft(key, null);
    return reply;
  });
  return session.showing([[line.id, shown]], settled);
}

/** Add the line of a draft: under the line that it is `like`, or as a cue of its own. @param {Session} session @param {string} key */
export async function add(session, key) {
  /** @type {TypedLine} */
  const draft = draftOf(key);
  if (adding.has(draft) || !check(session, [draft.text])) return;
  adding.add(draft);
  const { text, start = 0, end = start + 2, like = null } = draft;
  const reply = await session.edit("add", (sheet) => {
    const place = placeOf(sheet, { time: start, line: like });
    const isUnder = place?.line.id === like && place.cue.start === start && place.cue.end === end;
    return { changes: place && isUnder ? addUnder(place, text) : [{ text, start, end }] };
  });
  adding.delete(draft);
  if (!reply) return;
  if (draftOf(key) === draft) setDraft(key, null);
  session.set({ cursor: { time: start, line: reply.lines.at(-1) ?? null } });
}

/** The drafts that are being added, so that a second Enter adds none twice. @type {WeakSet<TypedLine>} */
const adding = new WeakSet();
