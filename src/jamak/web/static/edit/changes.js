// What each of the editor's commands means for the lines. The list shows cues, but an edit changes lines.

import { letters, linesIn, ownLines, runOf, timesOf } from "./sheet.js";

const LEAST = 0.02; // seconds of a line

/** A command that makes no sense here. `key` names its message. */
export class Refusal extends Error {
  /** @param {Parameters<typeof import("./words.js").say>[0]} key */
  constructor(key) {
    super(key);
    this.key = key;
  }
}

/** @param {number} seconds */
const rounded = (seconds) => Math.round(seconds * 1000) / 1000;

/** @param {SheetLine} line @param {LineChange} values @returns {LineChange} */
export const set = ({ id, revision }, values) => ({ id, revision, ...values });

/** @param {Sheet} sheet @param {SheetLine} line @param {Partial<Stretch>} times */
export function timed(sheet, line, times) {
  const { start, end } = { ...timesOf(sheet, line), ...times };
  if (!(start >= 0 && end - start >= LEAST)) throw new Refusal("badTimes");
  return set(line, { start: rounded(start), end: rounded(end) });
}

/**
 * Move a cue's ends. The lines that come or go there move, and a neighbour that the cue runs into gives way.
 * @param {Sheet} sheet @param {Cue} cue @param {Partial<Stretch>} times
 */
export function retime(sheet, cue, { start = cue.start, end = cue.end }) {
  if (!(start >= 0 && end - start >= LEAST)) throw new Refusal("badTimes");
  /** @type {Map<SheetLine, Partial<Stretch>>} */
  const moved = new Map();
  const move = (/** @type {SheetLine} */ line, /** @type {Partial<Stretch>} */ times) =>
    moved.set(line, { ...moved.get(line), ...times });
  const arriving = cue.lines.filter((line) => runOf(sheet, line).first === cue.index);
  const leaving = cue.lines.filter((line) => runOf(sheet, line).last === cue.index);
  if (start !== cue.start) for (const line of arriving) move(line, { start });
  if (end !== cue.end) for (const line of leaving) move(line, { end });

  const near = sheet.cues.filter((c) => c.end >= Math.min(start, cue.start) && c.start <= Math.max(end, cue.end));
  const isApart = sheet.answer.choice.placed && sheet.answer.choice.format !== "smi";
  for (const line of linesIn(near)) {
    if (cue.lines.includes(line) || (isApart && line.lane !== cue.lines[0].lane)) continue;
    const old = timesOf(sheet, line);
    // A cue that begins only because a line goes has no other start to move.
    const endsIt = old.end === cue.start && start !== cue.start && !arriving.length;
    const followsIt = old.start === cue.end && end !== cue.end && !leaving.length;
    if (old.start + LEAST <= start && (endsIt || (start < old.end && old.end <= cue.start))) move(line, { end: start });
    if (end + LEAST <= old.end && (followsIt || (cue.end <= old.start && old.start < end))) move(line, { start: end });
  }
  return [...moved].map(([line, times]) => timed(sheet, line, times));
}

/** @param {Sheet} sheet @param {Cue[]} cues @param {number} seconds */
export function nudge(sheet, cues, seconds) {
  const later = (/** @type {Stretch} */ { start, end }) => ({
    start: rounded(start + seconds),
    end: rounded(end + seconds),
  });
  if (cues.length === 1) return retime(sheet, cues[0], later(cues[0]));
  return ownLines(sheet, cues).map((line) => timed(sheet, line, later(timesOf(sheet, line))));
}

/** Strike the lines that only these cues show. If there are none, their stretch is cut out of the others. @param {Sheet} sheet @param {Cue[]} cues */
export function strike(sheet, cues) {
  const own = ownLines(sheet, cues);
  if (own.length) return own.map((line) => set(line, { text: "" }));
  const [first, last] = [cues[0], cues[cues.length - 1]];
  const trimmed = linesIn(cues).flatMap((line) => {
    const run = runOf(sheet, line);
    if (run.first >= first.index) return timed(sheet, line, { start: last.end });
    return run.last <= last.index ? timed(sheet, line, { end: first.start }) : [];
  });
  if (!trimmed.length) throw new Refusal("nothingOwn");
  return trimmed;
}

/**
 * Make one cue of these, and of all between them. Its lines stand in the order in which they came, and a text that
 * was read twice, or that grew word by word, stands once.
 * @param {Sheet} sheet @param {Cue[]} cues
 */
export function merge(sheet, cues) {
  const all = sheet.cues.slice(cues[0].index, cues[cues.length - 1].index + 1);
  const [start, end] = [all[0].start, Math.max(...all.map((cue) => cue.end))];
  /** @type {Map<SheetLine, Stretch>} */
  const kept = new Map();
  const struck = [];
  for (const line of linesIn(all)) {
    const times = timesOf(sheet, line);
    const isEarlier = (/** @type {[SheetLine, Stretch]} */ [other]) =>
      timesOf(sheet, other).end <= times.start && letters(line.text).startsWith(letters(other.text));
    const [twin, its] = [...kept].find(isEarlier) ?? [];
    if (!twin || !its) kept.set(line, times);
    else {
      const isBetter = letters(line.text) !== letters(twin.text) || line.confidence > twin.confidence;
      const order = [...kept].map(([each, own]) =>
        each === twin ? [isBetter ? line : twin, { start: its.start, end: times.end }] : [each, own],
      );
      kept.clear();
      for (const [each, own] of /** @type {[SheetLine, Stretch][]} */ (order)) kept.set(each, own);
      struck.push(set(isBetter ? twin : line, { text: "" }));
    }
  }
  const moving = [...kept].filter(([line]) => timesOf(sheet, line).start > start || timesOf(sheet, line).end < end);
  const inside = byBlock(moving.filter(([, own]) => own.start >= start && own.end <= end).map(([line]) => line));
  // Lines that came round one which was there all along make one design with it, so the picture's order stays.
  const still = ownLines(sheet, all).filter((line) => kept.has(line) && !inside.includes(line));
  const isAround = all.some(({ lines }) =>
    /in.*still.*in/.test(
      lines.map((line) => (inside.includes(line) ? "in" : still.includes(line) ? "still" : "")).join(),
    ),
  );
  const changes = moving.map(([line, own]) => ({
    ...timed(sheet, line, { start: Math.min(start, own.start), end: Math.max(end, own.end) }),
    ...(inside.length > 1 && !isAround && inside.includes(line) && { rank: start + inside.indexOf(line) / 1000 }),
  }));
  return [...changes, ...struck];
}

/** The same order, but with the lines of a block together, from the top. @param {SheetLine[]} lines */
function byBlock(lines) {
  /** @type {Map<unknown, SheetLine[]>} */
  const blocks = new Map();
  for (const line of lines) blocks.set(line.block ?? line, [...(blocks.get(line.block ?? line) ?? []), line]);
  const isAbove = (/** @type {SheetLine} */ a, /** @type {SheetLine} */ b) =>
    a.start < b.end && b.start < a.end && 2 * a.box[3] <= b.box[1] + b.box[3];
  return [...blocks.values()].flatMap((block) => block.sort((a, b) => +isAbove(b, a) - +isAbove(a, b)));
}

/** Make one line of a line that blinks. @param {Sheet} sheet @param {SheetLine} line */
export function bridge(sheet, line) {
  const before = sheet.blinks.get(line.id);
  if (!before) throw new Refusal("noBlink");
  return [timed(sheet, before, { end: timesOf(sheet, line).end }), set(line, { text: "" })];
}

/**
 * Ranks for these lines that keep the cue's order as it is. Other lines keep theirs, since other cues may show them.
 * @param {Cue} cue @param {SheetLine[]} wanted
 */
function ranksOf(cue, wanted) {
  const order = cue.lines.filter((line) => line.rank !== undefined || wanted.includes(line));
  /** @type {Map<SheetLine, number>} */
  const ranks = new Map();
  let last = Math.min(cue.start, ...order.map((line) => line.rank ?? Infinity)) - 1;
  for (const [place, line] of order.entries()) {
    const next = order.slice(place + 1).find((each) => (each.rank ?? last) > last)?.rank ?? last + 2;
    last = line.rank !== undefined && line.rank > last ? line.rank : (last + next) / 2;
    ranks.set(line, last);
  }
  return ranks;
}

/** The rank of a line, and one for a new line straight after it. @param {Place} place */
function ranksAfter({ cue, line }) {
  const ranks = ranksOf(cue, [line]);
  const own = /** @type {number} */ (ranks.get(line));
  return [own, (own + ([...ranks.values()].find((rank) => rank > own) ?? own + 1)) / 2];
}

/** Swap a line with the one above or below it. @param {Place} place @param {number} step */
export function reorder({ cue, line }, step) {
  const other = cue.lines[cue.lines.indexOf(line) + step];
  if (!other) throw new Refusal("noNeighbour");
  const ranks = ranksOf(cue, [line, other]);
  return [set(line, { rank: ranks.get(other) }), set(other, { rank: ranks.get(line) })];
}

/** Put the next line of the cue on the end of this one. @param {Sheet} sheet @param {Place} place */
export function join(sheet, { cue, line }) {
  const next = cue.lines[cue.lines.indexOf(line) + 1];
  if (!next) throw new Refusal("noNeighbour");
  const [one, other] = [timesOf(sheet, line), timesOf(sheet, next)];
  const times = { start: Math.min(one.start, other.start), end: Math.max(one.end, other.end) };
  return [set(line, { ...times, text: `${line.text} ${next.text}` }), set(next, { text: "" })];
}

/** Two lines in the place of one. @param {Sheet} sheet @param {Place} place @param {string[]} halves */
export function breakLine(sheet, place, [head, tail]) {
  const [rank, next] = ranksAfter(place);
  const { line } = place;
  return [set(line, { text: head, rank }), { like: line.id, text: tail, rank: next, ...timesOf(sheet, line) }];
}

/** One more line in a cue, under this one. @param {Place} place @param {string} text */
export function addUnder(place, text) {
  const [rank, next] = ranksAfter(place);
  const { cue, line } = place;
  return [set(line, { rank }), { like: line.id, text, rank: next, start: cue.start, end: cue.end }];
}

/** @param {string} text @param {number} share of it, from 0 to 1 */
function halvesNear(text, share) {
  const away = (/** @type {number} */ at) => Math.abs(at - share * text.length);
  const [at] = [...text.matchAll(/ /g)].map(({ index }) => index).sort((a, b) => away(a) - away(b));
  return at === undefined ? [text, text] : [text.slice(0, at), text.slice(at + 1)];
}

/**
 * Two cues in the place of one: at `time` if that is inside it, and else where the text is parted. The text is parted
 * into these `halves` of the line, or else above the line, or else at a space.
 * @param {Sheet} sheet @param {Place} place @param {number} time @param {string[]} [halves]
 */
export function split(sheet, { cue, line }, time, halves) {
  const own = ownLines(sheet, [cue]);
  const lines = own.includes(line) ? own : [line];
  const length = cue.end - cue.start;
  const isInside = time - cue.start > 2 * LEAST && cue.end - time > 2 * LEAST;
  const parts =
    halves ?? (lines.length > 1 ? null : halvesNear(line.text, isInside ? (time - cue.start) / length : 0.5));
  const at = parts ? lines.indexOf(line) : Math.max(1, lines.indexOf(line));
  const [before, after] = [lines.slice(0, at), lines.slice(parts ? at + 1 : at)];
  const size = (/** @type {SheetLine[]} */ some, more = "") =>
    some.map((each) => each.text).join("").length + more.length;
  const [early, late] = [size(before, parts?.[0]), size(after, parts?.[1])];
  const cut = rounded(isInside ? time : cue.start + (length * early) / (early + late));
  const second = { like: line.id, rank: line.rank, start: cut, end: timesOf(sheet, line).end };
  return [
    ...before.map((each) => timed(sheet, each, { end: cut })),
    ...after.map((each) => timed(sheet, each, { start: cut })),
    ...(parts
      ? [
          { ...timed(sheet, line, { end: cut }), ...(parts[0] !== line.text && { text: parts[0] }) },
          { ...second, text: parts[1] },
        ]
      : []),
  ];
}

/** Bring a line that was struck or left out into the file. @param {Sheet} sheet @param {SheetLine} line */
export function include({ answer: { choice, lanes } }, line) {
  // Only another kind takes a line out of a lane that is off.
  const barred = lanes.find(({ lane }) => lane === line.lane && choice.off.includes(lane))?.kind;
  /** @type {(Kind | null)[]} */
  const wanted = [line.kind, "subtitle", "graphic", ...choice.kinds];
  const kind = wanted.find((each) => each && each !== barred && choice.kinds.includes(each));
  if (!kind) throw new Refusal("noKindFits");
  const isPlain = !line.text && line.edited.length === 1 && kind === line.kind;
  return [set(line, isPlain ? { reset: true } : { kind, ...(!line.text && { text: line.read?.text }) })];
}
