// The one store. The page is a function of it: every change draws the page again, from the root.

/**
 * @typedef {object} State
 * @property {URLSearchParams} address  the view, the query, the filters, the file and the moment (address.js)
 * @property {{play?: boolean}} arrival  new each time that the user goes somewhere, even to where they are
 * @property {Record<string, string>} typed  fields as they are being typed, a moment ahead of the address
 * @property {Map<string, import("./answers.js").Entry>} answers  the server's, by path (answers.js)
 * @property {Record<string, any>} drafts  edits that are not saved yet (drafts.js)
 * @property {import("../edit/videos/sending.js").Upload[]} uploads  videos on their way to the server
 * @property {"ko" | "en"} language
 */

/** @type {State} */
export const state = {
  address: new URLSearchParams(location.search),
  arrival: {},
  typed: {},
  answers: new Map(),
  drafts: {},
  uploads: [],
  language: "ko",
};

/** @type {Set<() => void>} */
const listeners = new Set();
let isDue = false;

/** Change the store. Changes that come together are drawn once, before the next event. @param {Partial<State>} changes */
export function update(changes = {}) {
  Object.assign(state, changes);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const listener of listeners) listener();
  });
}

/** @param {() => void} listener */
export const subscribe = (listener) => listeners.add(listener);

/**
 * Use the browser's storage. It may be full or switched off, and the page then works without it.
 * @template T
 * @param {() => T} use
 */
export function withStorage(use) {
  try {
    return use();
  } catch {
    return null;
  }
}
