// What the editor can do. Buttons, keys and the list of keys all come from here.

import { probe } from "../core/api.js";
import { draftOf, setDraft } from "../core/drafts.js";
import { KINDS } from "../core/format.js";
import * as changes from "./changes.js";
import { Refusal, set } from "./changes.js";
import { beside, focus, playCue, shownAt, strays, toCue, toDoubt, toLeftOut, visit } from "./moving.js";
import { begunAt, cueAt, linesIn, ownLines, placeOf } from "./sheet.js";
import { draftsOf, newKey } from "./typing.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */

const NUDGE = 0.1; // seconds
const NEW_CUE = 2; // seconds

/** @param {Choice} choice @param {SheetLane} lane */
export const isOn = ({ on, off }, { lane, usual }) => on.includes(lane) || (!off.includes(lane) && usual > 0);

/** A lane that is switched twice is as it was: it goes by its lines' kinds again. @param {Desk} desk @param {SheetLane} lane */
export function switchLane({ session }, lane) {
  const wanted = !isOn(session.choice, lane);
  const [on, off] = [session.choice.on, session.choice.off].map((some) => some.filter((each) => each !== lane.lane));
  if (wanted !== lane.usual > 0) (wanted ? on : off).push(lane.lane);
  session.choose({ on, off });
}

/** Put lines that were left out or struck in the file. @param {Desk} desk @param {SheetLine[]} lines */
export const putIn = ({ session }, lines) =>
  session.edit("include", (sheet) => {
    const out = lines.flatMap(({ id }) => (sheet.runs.has(id) ? [] : (sheet.lines.get(id) ?? [])));
    if (!out.length) throw new Refusal("noneLeftOutHere");
    return { changes: out.flatMap((line) => changes.include(sheet, line)) };
  });

/** @param {Desk} desk */
function dropLane(desk) {
  const { session } = desk;
  const lane = session.sheet.answer.lanes.find((each) => each.lane === session.place?.line.lane);
  if (!lane || !isOn(session.choice, lane)) return;
  switchLane(desk, lane);
  session.tell(() => say("laneOff", lane.lane));
}

/**
 * Edit what is selected now, as the list has it in the edit's turn.
 * @param {Desk} desk @param {string} action
 * @param {(sheet: Sheet, place: Place, cues: Cue[]) => LineChange[] | Promise<LineChange[]>} build
 */
export function editHere({ session }, action, build) {
  const line = session.place?.line.id ?? null;
  const then = { cursor: { time: session.place?.cue.start ?? 0, line }, marked: session.marked };
  session.set({ cursor: then.cursor });
  return session.edit(action, async (sheet) => {
    const place = placeOf(sheet, then.cursor);
    if (!place) throw new Refusal("noCues");
    return { changes: await build(sheet, place, session.selection(then)) };
  });
}

/** The lines that a command on lines is about: the cursor's, or those of several cues. @param {Sheet} sheet @param {Place} place @param {Cue[]} cues */
const targets = (sheet, place, cues) => (cues.length > 1 ? ownLines(sheet, cues) : [place.line]);

/** @param {Desk} desk @param {boolean} isWholeCue */
function strike(desk, isWholeCue) {
  const { session } = desk;
  const { sheet, place } = session;
  const cues = session.selection();
  if (!place) return;
  const isLine = !isWholeCue && cues.length === 1;
  const lines = isLine ? [place.line] : ownLines(sheet, cues);
  const sent = lines.length
    ? session.edit("strike", (now) => ({
        changes: lines.map((line) => {
          const fresh = now.lines.get(line.id) ?? line;
          return set(fresh.text === (known.get(line.id) ?? line.text) ? fresh : line, { text: "" });
        }),
      }))
    : editHere(desk, "strike", (now, _, those) => changes.strike(now, those));
  const known = session.sending;
  session.showing(
    lines.map(({ id }) => [id, ""]),
    sent,
  );
  if (lines.length) visit(desk, beside(desk, 1) ?? beside(desk, -1));
}

/** @param {Desk} desk */
function confirm(desk) {
  const { session } = desk;
  const cues = session.selection();
  const lines = cues.length > 1 ? linesIn(cues) : session.place ? [session.place.line] : [];
  // With the revisions that were seen: nobody vouches for a text that they have not been shown.
  const unchecked = lines.filter((line) => !line.edited.includes("text") && !session.sending.has(line.id));
  const sent = session.edit("confirm", (now) => ({
    changes: unchecked.map((line) => {
      const fresh = now.lines.get(line.id);
      return set(fresh?.text === line.text ? fresh : line, { text: line.text });
    }),
  }));
  session.showing(
    unchecked.map(({ id, text }) => [id, text]),
    sent,
  );
  toDoubt(desk, 1);
}

/** @param {Desk} desk @param {"start" | "end"} side */
function mark(desk, side) {
  const now = desk.frames.now();
  editHere(desk, "retime", async (sheet, { cue }) => {
    const time = Math.round((await now) * 1000) / 1000;
    // In the gap after a cue, a start can only be the next one's.
    const meant =
      side === "start" && time >= cue.end && !cueAt(sheet, time) ? sheet.cues[begunAt(sheet, time) + 1] : cue;
    return changes.retime(sheet, meant ?? cue, { [side]: time });
  });
}

/** @param {Desk} desk @param {"start" | "end"} side */
function markLine(desk, side) {
  const now = desk.frames.now();
  editHere(desk, "retime", async (sheet, { line }) => [changes.timed(sheet, line, { [side]: await now })]);
}

/** @param {Desk} desk @param {number} seconds */
export async function nudge(desk, seconds) {
  const { session } = desk;
  const sent = editHere(desk, "retime", (sheet, _, cues) => changes.nudge(sheet, cues, seconds));
  // The selection is known by its cues' starts, so it moves with them.
  const before = session.marked;
  const marked = new Set([...before].map((start) => Math.round((start + seconds) * 1000) / 1000));
  session.set({ marked });
  if (!(await sent)) session.set({ marked: before });
}

/** @param {Desk} desk */
function merge(desk) {
  const time = desk.session.selection()[0]?.start ?? 0;
  editHere(desk, "merge", (sheet, { cue }, cues) => {
    const next = sheet.cues[cue.index + 1];
    if (cues.length < 2 && !next) throw new Refusal("lastCue");
    return changes.merge(sheet, cues.length > 1 ? cues : [cue, next]);
  });
  desk.session.set({ marked: new Set(), anchor: time, cursor: { ...desk.session.cursor, time } });
}

/** Open the form of a new line: in the cue that is on screen, or else as a new cue from this frame. @param {Desk} desk */
function add({ session, playback }) {
  const { sheet, place } = session;
  const time = Math.round(playback.time * 1000) / 1000;
  const cue = cueAt(sheet, time);
  const next = sheet.cues[begunAt(sheet, time) + 1]?.start ?? Infinity;
  const like = cue && (cue === place?.cue ? place.line : cue.lines.at(-1))?.id;
  const end = playback.length ? Math.min(time + NEW_CUE, next, playback.length) : 0;
  const times = cue && playback.length ? { start: cue.start, end: cue.end, like } : { start: time, end };
  playback.pause();
  if (!draftOf(newKey(session))?.text) setDraft(newKey(session), { text: "", over: "", ...times });
  focus("#new-line .typed");
}

/** @param {Desk} desk @param {"undo" | "redo"} way */
async function step(desk, way) {
  const { session } = desk;
  const cursor = session.cursor;
  const reply = await session.step(way);
  const { sheet } = session;
  const touched = (reply?.lines ?? []).flatMap((id) => sheet.lines.get(id) ?? []);
  const line = touched.find(({ id }) => sheet.runs.has(id)) ?? touched[0];
  const place = line && placeOf(sheet, { time: line.start, line: line.id });
  const { news } = session;
  if (session.cursor === cursor && session.typing === null) visit(desk, place);
  session.set({ news });
}

/** Save the subtitle file, once every edit has arrived. @param {Desk} desk */
async function download({ session }) {
  await session.settled();
  const link = Object.assign(document.createElement("a"), { download: "" });
  link.href = `api/files/${session.file}/subtitles?chosen=true`;
  const error = await probe("status"); // a link does not tell that it failed
  if (error) return session.tell(() => error.message, true);
  link.click();
  const unsaved = draftsOf(session).length + (draftOf(newKey(session))?.text ? 1 : 0);
  if (unsaved) session.tell(() => say("savedWithout", unsaved), true);
  else if (!session.news?.isError) session.tell(() => say("downloaded", session.sheet.cues.length));
}

/** @param {Desk} desk @param {NonNullable<Desk["session"]["panel"]>} panel @param {boolean} toggles */
function open({ session }, panel, toggles) {
  session.set({ panel: toggles && session.panel === panel ? null : panel });
  focus(session.panel ? "#edit-panel :is(input, button)" : "#cues");
}

/** @param {Desk} desk @param {Kind} kind */
export const setKind = (desk, kind) =>
  editHere(desk, "kind", (sheet, place, cues) => targets(sheet, place, cues).map((line) => set(line, { kind })));

/**
 * @typedef {object} Command
 * @property {string[]} keys  as `keyName` writes them
 * @property {(desk: Desk, event?: KeyboardEvent) => unknown} run
 * @property {boolean} [repeats]  a key that is held down does it again
 * @property {boolean} [anywhere]  also while a field has the keys
 */

/** @satisfies {Record<string, Command>} */
export const COMMANDS = {
  down: { keys: ["↓"], repeats: true, run: (desk) => visit(desk, beside(desk, 1)) },
  up: { keys: ["↑"], repeats: true, run: (desk) => visit(desk, beside(desk, -1)) },
  nextCue: { keys: ["PageDown"], repeats: true, run: (desk) => toCue(desk, 1) },
  previousCue: { keys: ["PageUp"], repeats: true, run: (desk) => toCue(desk, -1) },
  first: { keys: ["Home"], run: (desk) => toCue(desk, -Infinity) },
  last: { keys: ["End"], run: (desk) => toCue(desk, Infinity) },
  nextDoubt: { keys: ["N"], repeats: true, run: (desk) => toDoubt(desk, 1) },
  previousDoubt: { keys: ["Shift+N"], repeats: true, run: (desk) => toDoubt(desk, -1) },
  nextLeftOut: { keys: ["L"], run: toLeftOut },
  selectDown: { keys: ["Shift+↓"], repeats: true, run: (desk, event) => toCue(desk, 1, event) },
  selectUp: { keys: ["Shift+↑"], repeats: true, run: (desk, event) => toCue(desk, -1, event) },
  selectAll: {
    keys: ["Ctrl+A"],
    run: ({ session }) => session.set({ marked: new Set(session.sheet.cues.map((cue) => cue.start)) }),
  },

  play: { keys: ["Space"], run: ({ playback }) => playback.toggle() },
  playCue: { keys: ["R"], run: playCue },
  frameOn: { keys: ["→"], repeats: true, run: ({ frames }, event) => frames.step(1, Boolean(event?.repeat)) },
  frameBack: { keys: ["←"], repeats: true, run: ({ frames }, event) => frames.step(-1, Boolean(event?.repeat)) },
  secondOn: { keys: ["Shift+→"], repeats: true, run: ({ playback }) => playback.seek(playback.time + 1) },
  secondBack: { keys: ["Shift+←"], repeats: true, run: ({ playback }) => playback.seek(playback.time - 1) },
  startHere: { keys: ["I"], run: (desk) => mark(desk, "start") },
  endHere: { keys: ["O"], run: (desk) => mark(desk, "end") },
  startLineHere: { keys: ["Shift+I"], run: (desk) => markLine(desk, "start") },
  endLineHere: { keys: ["Shift+O"], run: (desk) => markLine(desk, "end") },
  typeTimes: { keys: ["T"], run: () => focus("#cues .time") },
  earlier: { keys: [","], run: (desk) => nudge(desk, -NUDGE) },
  later: { keys: ["."], run: (desk) => nudge(desk, NUDGE) },
  shift: { keys: ["Shift+T"], run: (desk) => open(desk, "shift", true) },

  correct: { keys: ["Enter", "F2"], run: ({ session }) => session.set({ typing: session.place?.line.id ?? null }) },
  confirm: { keys: ["C"], run: confirm },
  add: { keys: ["A"], run: add },
  strike: { keys: ["Delete", "Backspace"], run: (desk) => strike(desk, false) },
  strikeCue: { keys: ["Shift+Delete", "Shift+Backspace"], run: (desk) => strike(desk, true) },
  merge: { keys: ["M"], run: merge },
  split: {
    keys: ["S"],
    run: (desk) => {
      const now = desk.frames.now();
      editHere(desk, "split", async (sheet, place) => changes.split(sheet, place, await now));
    },
  },
  join: { keys: ["J"], run: (desk) => editHere(desk, "join", changes.join) },
  bridge: { keys: ["B"], run: (desk) => editHere(desk, "bridge", (sheet, { line }) => changes.bridge(sheet, line)) },
  raise: { keys: ["Alt+↑"], run: (desk) => editHere(desk, "reorder", (_, place) => changes.reorder(place, -1)) },
  lower: { keys: ["Alt+↓"], run: (desk) => editHere(desk, "reorder", (_, place) => changes.reorder(place, 1)) },
  kind: {
    keys: KINDS.map((_, place) => String(place + 1)),
    run: (desk, event) => setKind(desk, KINDS[Number(event?.code.at(-1)) - 1]),
  },
  putIn: {
    keys: ["Shift+L"],
    run: (desk) =>
      putIn(
        desk,
        shownAt(strays(desk.session.sheet), desk.playback.time).filter((line) => line.text),
      ),
  },
  dropLane: { keys: ["X"], run: dropLane },
  reset: {
    keys: ["Shift+R"],
    run: (desk) =>
      editHere(desk, "reset", (sheet, place, cues) =>
        targets(sheet, place, cues).flatMap((line) => (line.edited.length ? set(line, { reset: true }) : [])),
      ),
  },

  undo: { keys: ["Ctrl+Z"], run: (desk) => step(desk, "undo") },
  redo: { keys: ["Ctrl+Shift+Z", "Ctrl+Y"], run: (desk) => step(desk, "redo") },
  find: { keys: ["Ctrl+F"], anywhere: true, run: (desk, event) => open(desk, "find", !event) },
  download: { keys: ["Ctrl+S"], anywhere: true, run: download },
  keys: { keys: ["?"], run: (desk) => open(desk, "keys", true) },
};

/** @type {Record<string, string>} */
const NAMES = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", Comma: ",", Period: ".", Slash: "/" };

/** As in "Ctrl+Shift+Z". A Korean keyboard gives ㅋ for Z, so a key that is no Latin letter goes by its place. @param {KeyboardEvent} event */
export function keyName({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const placed = NAMES[code] ?? code.replace(/^(Key|Digit|Numpad)/, "");
  const name = /^[a-z]$/i.test(key)
    ? key.toUpperCase()
    : (NAMES[key] ?? (key.length > 1 && key !== "Process" ? key : placed));
  const held = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift"];
  return key === "?" ? key : [...held, name].filter(Boolean).join("+");
}

/** @type {Map<string, Command>} */
export const BY_KEY = new Map(Object.values(COMMANDS).flatMap((command) => command.keys.map((key) => [key, command])));
