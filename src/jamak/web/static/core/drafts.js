// What was typed and not yet saved. It stays in the store until it is saved or given up, and outlasts a reload of its tab.

import { state, update, withStorage } from "./store.js";

state.drafts = withStorage(() => JSON.parse(sessionStorage.getItem("drafts") ?? "{}")) ?? {};

/** @param {string} key */
export const draftOf = (key) => state.drafts[key];

/** @param {string} key @param {unknown} value anything that JSON can hold; null drops the draft */
export function setDraft(key, value) {
  const drafts = { ...state.drafts, [key]: value };
  if (value === null) delete drafts[key];
  withStorage(() => sessionStorage.setItem("drafts", JSON.stringify(drafts)));
  update({ drafts });
}
