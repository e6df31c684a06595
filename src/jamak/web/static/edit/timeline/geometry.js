// The timeline's arithmetic: rows, ticks, and where a drag puts a cue.

const MOST_ROWS = 3;
const SHORTEST = 0.1; // seconds that a drag leaves of a cue
const TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300]; // seconds
const TICK_WIDTH = 70; // pixels, at least

/** @typedef {"start" | "end" | "body"} Grip */

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

/** A row for each cue, so that those that overlap lie under one another. @param {Stretch[]} cues in order of start */
export function rowsOf(cues) {
  const ends = [-Infinity];
  const rows = cues.map(({ start, end }) => {
    const free = ends.findIndex((last) => last <= start + 0.001);
    const row = free >= 0 ? free : ends.length < MOST_ROWS ? ends.length : ends.indexOf(Math.min(...ends));
    ends[row] = end;
    return row;
  });
  return { rows, count: ends.length };
}

/** Round times in a stretch, with room for their labels. @param {number} start @param {number} span @param {number} width pixels */
export function ticksOf(start, span, width) {
  const step = TICKS.find((seconds) => (seconds / span) * width >= TICK_WIDTH) ?? 600;
  const first = Math.floor(start / step);
  return Array.from({ length: Math.ceil(span / step) + 1 }, (_, place) => +((first + place) * step).toFixed(1));
}

/**
 * A cue after it was dragged by `shift` seconds. An edge that comes within `reach` of a magnet goes to it.
 * @param {Stretch} cue @param {Grip} grip @param {number} shift
 * @param {{magnets: number[], reach: number, length: number}} limits
 * @returns {Stretch}
 */
export function dragged({ start, end }, grip, shift, { magnets, reach, length }) {
  const edges = grip === "body" ? [start, end] : [grip === "start" ? start : end];
  const pulls = edges.flatMap((edge) => magnets.map((magnet) => magnet - edge - shift));
  const [pull = 0] = pulls.filter((one) => Math.abs(one) <= reach).sort((a, b) => Math.abs(a) - Math.abs(b));
  const slack = Math.max(0, end - start - SHORTEST);
  const moved = clamp(
    shift + pull,
    grip === "end" ? -slack : -start,
    grip === "start" ? slack : Math.max(0, length - end),
  );
  const at = (/** @type {number} */ time) => +(time + moved).toFixed(3);
  return { start: grip === "end" ? start : at(start), end: grip === "start" ? end : at(end) };
}
