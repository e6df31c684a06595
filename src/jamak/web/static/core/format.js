// Times, names and kinds, as the page writes them.

/** @type {Kind[]} */
export const KINDS = ["subtitle", "headline", "name", "graphic", "ticker", "logo", "scene"];

/** Where a line is from: read in the picture, or taken from a subtitle file or track. @type {TextOrigin[]} */
export const ORIGINS = ["picture", "sidecar", "track"];

/** A line's kind. One that was read before there were kinds has only its role. @param {Line} line @returns {Kind} */
export const kindOf = ({ kind, role }) =>
  kind ?? (role === "ticker" ? "ticker" : role === "persistent" ? "logo" : "subtitle");

/** 0:01:23 @param {number} seconds */
export function clock(seconds) {
  const whole = Math.floor(seconds);
  const two = (/** @type {number} */ n) => String(n).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

/** Seconds from 83.5, 1:23.5 or 0:01:23. NaN from anything else. @param {string} text */
export const secondsOf = (text) =>
  /^(\d+:){0,2}\d+(\.\d+)?$/.test(text.trim())
    ? text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0)
    : NaN;

/** @param {string} source */
export const fileName = (source) => source.replace(/^.*[\\/]/s, "").normalize();

/** @param {string | null} aired */
export const shownDate = (aired) => aired?.replace("T", " ").slice(0, "2019-04-12 21:00".length) ?? "";

/** @param {Broadcast} file */
export const broadcast = ({ aired, channel, programme }) =>
  [shownDate(aired), channel, programme].filter(Boolean).join(" · ");

/** For CSS. @param {number} part @param {number} whole */
export const percent = (part, whole) => `${(100 * part) / whole}%`;

/** @template T @param {T[]} rows @param {(row: T) => number} value */
export const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);
