// What the editor works out from the server's cues: where each line is shown, and what is in doubt.

const SURE = 0.9; // the confidence from which a line is not marked
const SHORT = 0.5; // seconds
const BLINK = 1; // seconds for which a line may be gone, and still be the same line

/** @type {WeakMap<SheetAnswer, Sheet>} */
const sheets = new WeakMap();

/** Its letters and digits. @param {string} text */
export const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || text;

/** @param {SheetLine} line */
export const isUnsure = (line) => line.confidence < SURE && !line.edited.includes("text");

/** @param {SheetAnswer} answer @returns {Sheet} */
export function sheetOf(answer) {
  const known = sheets.get(answer);
  if (known) return known;
  const lines = new Map(answer.lines.map((line) => [line.id, line]));
  /** @type {Sheet} */
  const sheet = { answer, lines, cues: [], runs: new Map(), blinks: new Map(), leftOut: [] };
  sheet.cues = answer.cues.map(({ start, end, rows }, index) => {
    const shown = rows.flat().map((id) => /** @type {SheetLine} */ (lines.get(id)));
    for (const { id } of shown) sheet.runs.set(id, { first: sheet.runs.get(id)?.first ?? index, last: index });
    const beside = new Set(rows.flatMap((row) => row.slice(1)));
    return { index, start, end, lines: shown, beside, text: "", flags: [] };
  });
  sheet.leftOut = answer.lines.filter((line) => !sheet.runs.has(line.id) && (line.text || line.read?.text));
  describeCues(sheet);
  sheets.set(answer, sheet);
  return sheet;
}

/** @param {Sheet} sheet */
function describeCues(sheet) {
  /** @type {Map<string, SheetLine>} */
  const latest = new Map();
  for (const cue of sheet.cues) {
    const arrivals = cue.lines.filter((line) => runOf(sheet, line).first === cue.index);
    for (const line of arrivals) {
      const key = letters(line.text);
      const before = latest.get(key);
      const gap = before ? cue.start - timesOf(sheet, before).end : 0;
      if (before && gap > 0 && gap <= BLINK && !line.edited.includes("text")) sheet.blinks.set(line.id, before);
      latest.set(key, line);
    }
    const own = ownLines(sheet, [cue]);
    const isMeant = own.length > 0 && own.every((line) => line.edited.includes("text"));
    cue.text = (arrivals.length ? arrivals : cue.lines).map((line) => line.text).join(" ");
    if (arrivals.some(isUnsure)) cue.flags.push("unsure");
    if (cue.end - cue.start < SHORT && !isMeant) cue.flags.push("short");
    if (arrivals.some((line) => sheet.blinks.has(line.id))) cue.flags.push("blinks");
  }
}

/** @param {Sheet} sheet @param {SheetLine} line one that is in the list */
export const runOf = (sheet, line) => /** @type {Run} */ (sheet.runs.get(line.id));

/** When the file shows a line, which may be a moment off its own times. @param {Sheet} sheet @param {SheetLine} line @returns {Stretch} */
export function timesOf(sheet, line) {
  const run = sheet.runs.get(line.id);
  return { start: run ? sheet.cues[run.first].start : line.start, end: run ? sheet.cues[run.last].end : line.end };
}

/** The lines of these cues, each once. @param {Cue[]} cues */
export const linesIn = (cues) => [...new Set(cues.flatMap((cue) => cue.lines))];

/** The lines that no other cue shows. @param {Sheet} sheet @param {Cue[]} cues */
export function ownLines(sheet, cues) {
  const indices = new Set(cues.map((cue) => cue.index));
  return linesIn(cues).filter((line) => {
    const { first, last } = runOf(sheet, line);
    const isElsewhere = (/** @type {Cue} */ cue) => !indices.has(cue.index) && cue.lines.includes(line);
    return indices.has(first) && indices.has(last) && !sheet.cues.slice(first, last).some(isElsewhere);
  });
}

/** The lines at which the arrow keys stop: those that are new in a cue, or else its first. @param {Sheet} sheet @param {Cue} cue */
export function stopsOf(sheet, cue) {
  const arrivals = cue.lines.filter((line) => runOf(sheet, line).first === cue.index);
  return arrivals.length ? arrivals : cue.lines.slice(0, 1);
}

/** The index of the last cue that has begun at a time, or -1. @param {Sheet} sheet @param {number} time */
export function begunAt({ cues }, time) {
  let [low, high] = [0, cues.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cues[middle].start <= time + 0.0005) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The cue that is shown at a time. @param {Sheet} sheet @param {number} time @returns {Cue | undefined} */
export function cueAt(sheet, time) {
  const cue = sheet.cues[begunAt(sheet, time)];
  return cue && time < cue.end - 0.0005 ? cue : undefined;
}

/** @param {Sheet} sheet @param {Cursor} cursor @returns {Place | undefined} */
export function placeOf(sheet, { time, line: id }) {
  const line = sheet.lines.get(id ?? -1);
  const run = sheet.runs.get(id ?? -1);
  if (line && run) {
    const nearest = sheet.cues[Math.max(run.first, Math.min(run.last, begunAt(sheet, time)))];
    return { cue: nearest.lines.includes(line) ? nearest : sheet.cues[run.first], line };
  }
  const cue = cueAt(sheet, time) ?? sheet.cues[begunAt(sheet, time) + 1] ?? sheet.cues.at(-1);
  return cue && { cue, line: stopsOf(sheet, cue)[0] };
}

/** 0:01:23.450 @param {number} seconds */
export function stamp(seconds) {
  const ms = Math.round(seconds * 1000);
  const part = (/** @type {number} */ n, width = 2) => String(Math.floor(n)).padStart(width, "0");
  return `${Math.floor(ms / 3600000)}:${part((ms / 60000) % 60)}:${part((ms / 1000) % 60)}.${part(ms % 1000, 3)}`;
}
