// Which lines a moment is about: for a citation, a clip, and the transcript's place.

import { INSIDE } from "./playback.js";

/** Speech, headlines and names, which a logo, a ticker or a sign gives way to. @param {Line} line */
export const isMain = (line) => line.role === "caption" && line.kind !== "scene";

/** @param {Stretch} line @param {number} time */
export const isShowing = ({ start, end }, time) => start <= time + INSIDE && (time + INSIDE < end || start === end);

/** The line that best stands for a moment: the latest of those on screen. @param {Line[]} lines in order of time @param {number} time */
export function lineAt(lines, time) {
  const shown = lines.filter((line) => isShowing(line, time));
  return shown.findLast(isMain) ?? shown.at(-1);
}

/**
 * What the user is looking at, as one line: the `chosen` lines until they leave or others come, and then the latest block on screen.
 * @param {Line[]} lines @param {Line[]} chosen @param {number} time
 * @returns {Stretch & {id?: number, text?: string}}
 */
export function lookedAt(lines, chosen, time) {
  const latest = lineAt(lines, time);
  const isOvertaken = latest && isMain(latest) && chosen.every((line) => line.start + INSIDE < latest.start);
  const isWith = (/** @type {Line} */ line) =>
    line === latest || (line.block !== null && line.block === latest?.block && isShowing(line, time));
  const stands = chosen.some((line) => isShowing(line, time)) && !isOvertaken;
  const parts = stands ? chosen : lines.filter(isWith).sort((a, b) => a.box[1] - b.box[1]);
  if (!parts.length) return { start: time, end: time };
  const text = parts.map((line) => line.text).join(" ");
  // A logo has been there all along, so it says nothing of where the user is.
  if (!stands && !parts.some(isMain)) return { id: parts[0].id, text, start: time, end: time };
  const [starts, ends] = [parts.map((line) => line.start), parts.map((line) => line.end)];
  return { id: parts[0].id, text, start: Math.min(...starts), end: Math.max(...ends) };
}
