// Every message is a pair: Korean, then English. Each folder keeps its own in words.js.

import { state, update, withStorage } from "./store.js";

const chosen = withStorage(() => localStorage.getItem("language")) ?? navigator.language;
state.language = chosen.startsWith("ko") ? "ko" : "en";

export const isKorean = () => state.language === "ko";

export function switchLanguage() {
  update({ language: isKorean() ? "en" : "ko" });
  withStorage(() => localStorage.setItem("language", state.language));
}

/** @typedef {string | ((...values: any[]) => string)} Wording */

/**
 * A function that gives one of these messages in the page's language. The type check knows its keys.
 * @template {Record<string, [Wording, Wording]>} Words
 * @param {Words} words
 * @returns {(key: keyof Words, ...values: unknown[]) => string}
 */
export const speaker =
  (words) =>
  (key, ...values) => {
    const wording = words[key][isKorean() ? 0 : 1];
    return typeof wording === "function" ? wording(...values) : wording;
  };

/** @param {number} n */
export const number = (n) =>
  n.toLocaleString("en", n < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 1 });

/** In English: 1 file, 2 files. @param {number} n @param {string} noun */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
