// The only copy of what the server said. A view names the paths that it shows. After a change, each of them is
// fetched again, in every tab, so no view can be left with an old text.

import { api } from "./api.js";
import { state, update } from "./store.js";
import { useLayoutEffect, useRef } from "./view.js";

export { ApiError, api } from "./api.js";

/**
 * @template [T=any]
 * @typedef {{data?: T, error?: import("./api.js").ApiError, loading: boolean}} Answer
 */
/** @typedef {Answer & {users: number, once: boolean, request?: AbortController}} Entry */

const tabs = new BroadcastChannel("jamak");
let isBehind = false; // another tab changed something while this one was hidden

/** @param {string} path @param {Entry} entry */
async function load(path, entry) {
  entry.request?.abort();
  const request = new AbortController();
  Object.assign(entry, { request, loading: true });
  const outcome = await api(path, { signal: request.signal }).then(
    (data) => ({ data, error: undefined }),
    (error) => ({ error }),
  );
  if (request.signal.aborted) return;
  Object.assign(entry, outcome, { loading: false });
  update();
}

/** @param {string} path @param {boolean} once */
function hold(path, once) {
  const entry = state.answers.get(path) ?? { users: 0, once, loading: true };
  if (!state.answers.has(path)) load(path, entry);
  state.answers.set(path, entry);
  entry.users++;
  return () => {
    entry.users--;
    // Not at once, since the drawing that lets go of a path may take it up again.
    queueMicrotask(() => {
      if (entry.users || state.answers.get(path) !== entry) return;
      entry.request?.abort();
      state.answers.delete(path);
    });
  };
}

/**
 * The answers of these paths, which are fetched and kept fresh while the component is shown.
 * With `once`, they stay as they first came: for a list that must hold still while it is worked through.
 * @param {string[]} paths
 * @returns {Answer[]}
 */
export function useAnswers(paths, { once = false } = {}) {
  useLayoutEffect(() => {
    const releases = paths.map((path) => hold(path, once));
    return () => {
      for (const release of releases) release();
    };
  }, [paths.join("\n")]);
  return paths.map((path) => {
    const { data, error, loading } = state.answers.get(path) ?? { loading: true };
    return { data, error, loading };
  });
}

/** The answer of one path, or of none. @param {string | null} path @returns {Answer} */
export const useAnswer = (path) => useAnswers(path ? [path] : [])[0] ?? { loading: false };

/**
 * `value`, or while `isLoading` the last one, so that typing on does not make the page blink.
 * @template T
 * @param {T} value @param {boolean} isLoading
 */
export function useSteady(value, isLoading) {
  const last = useRef(value);
  if (!isLoading) last.current = value;
  return last.current;
}

/** What the archive holds, and what this server allows. @returns {Status | undefined} */
export const useStatus = () => useAnswer("status").data;

/** Fetch one path again, or all. Resolves when they have come. @param {string} [only] */
export async function refresh(only) {
  const wanted = [...state.answers].filter(([path, entry]) => (only ? path === only : !entry.once || entry.error));
  const loads = wanted.map(([path, entry]) => load(path, entry));
  update();
  await Promise.all(loads);
}

/** Take a reply as the answer of a path that is shown. @param {string} path @param {unknown} data */
export function setAnswer(path, data) {
  const entry = state.answers.get(path);
  entry?.request?.abort();
  if (entry) Object.assign(entry, { data, error: undefined, loading: false });
  update();
}

/** Show a line as the server has just given it, wherever it stands alone, until the lists come again. @param {Hit} hit */
export function setLine(hit) {
  const { lines, spans, exact, ...line } = hit;
  for (const entry of state.answers.values()) {
    for (const field of ["hits", "captions"]) {
      /** @type {Hit[]} */
      const list = entry.data?.[field];
      const place = Array.isArray(list) ? list.findIndex((old) => old.id === hit.id && !(old.lines?.length > 1)) : -1;
      if (place < 0) continue;
      const old = list[place];
      const fresh = { ...old, ...line, ...(old.text !== hit.text && { spans: [] }) };
      entry.data = { ...entry.data, [field]: list.with(place, fresh) };
    }
  }
  update();
}

/** Tell every tab that something on the server has changed. Resolves when this one has caught up. */
export function announceChange() {
  tabs.postMessage("changed");
  return refresh();
}

/** Change something on the server, and resolve to its reply. @param {string} method @param {string} path @param {unknown} [body] */
export async function change(method, path, body) {
  try {
    return await api(path, { method, body });
  } finally {
    // Also after an error: a refusal may mean that this tab is behind, and a lost reply may hide a change that was made.
    announceChange();
  }
}

tabs.onmessage = () => {
  isBehind = document.hidden;
  if (!isBehind) refresh();
};
document.addEventListener("visibilitychange", () => {
  if (isBehind && !document.hidden) refresh();
  isBehind &&= document.hidden;
});
