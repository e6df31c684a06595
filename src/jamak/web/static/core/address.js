// The address holds all that the page shows, so a reload, a link or Back comes to the same place.

import { state, update } from "./store.js";

/** @typedef {Record<string, string | number | boolean | null | undefined | string[]>} Changes */

/** Which files and lines every view is about. */
export const FILTERS = ["since", "until", "channel", "programme", "kind", "path", "role", "min_confidence"];
/** What the player shows. */
export const MOMENT = ["file", "t", "line"];
const PAUSE = 180; // milliseconds after the last key, since browsers limit how often the address may change

/** @type {{timer: number, commit: () => void} | null} */
let waiting = null;

/** A parameter of the address, or "". @param {string} name */
export const given = (name) => state.address.get(name) ?? "";

/** The address's parameters of these names, with `changes` made. @param {string[]} names @param {Changes} changes */
export const picked = (names, changes = {}) =>
  changed(
    [...state.address].filter(([name, value]) => value && names.includes(name)),
    changes,
  );

/** Changes that remove these parameters. @param {string[]} names @returns {Changes} */
export const without = (names) => Object.fromEntries(names.map((name) => [name, null]));

/** A copy with `changes` made. Null, false and "" remove. @param {Iterable<string[]>} from @param {Changes} changes */
export function changed(from, changes) {
  const parameters = new URLSearchParams([...from]);
  for (const [name, value] of Object.entries(changes)) {
    const [first, ...rest] = [value].flat().filter((one) => one || one === 0);
    if (first === undefined) parameters.delete(name);
    else parameters.set(name, String(first));
    for (const one of rest) parameters.append(name, String(one));
  }
  return parameters;
}

/** The address with `changes` made, for a link. @param {Changes} changes */
export function href(changes) {
  const query = String(changed(state.address, changes));
  return query ? `?${query}` : "./";
}

/** @param {"pushState" | "replaceState"} how @param {Changes} changes @param {object | null} note */
function write(how, changes, note) {
  history[how](note, "", href(changes));
  const typed = Object.fromEntries(Object.entries(state.typed).filter(([name]) => !(name in changes)));
  update({ address: new URLSearchParams(location.search), typed });
}

/** Change the address with no step for Back. @param {Changes} changes */
export const replace = (changes) => write("replaceState", changes, history.state);

/** Go somewhere, as a step for Back. `note` becomes `history.state`. @param {Changes} changes @param {object | null} note */
export function go(changes, note = null) {
  waiting?.commit();
  write(href(changes) === href({}) ? "replaceState" : "pushState", changes, note);
  update({ arrival: {} });
}

/** What a field shows: what is being typed in it, or else what is in force. @param {string} name */
export const typed = (name) => state.typed[name] ?? given(name);

/**
 * Note a key in a field. After a pause its text comes into force, with the changes in `also`, unless it is `unfinished`.
 * All that is typed in one field, up to `finishTyping`, is one step for Back.
 * @param {string} name @param {string} text @param {{also?: Changes, unfinished?: boolean}} options
 */
export function type(name, text, { also = {}, unfinished = false } = {}) {
  clearTimeout(waiting?.timer);
  function commit() {
    clearTimeout(waiting?.timer);
    waiting = null;
    if (text.trim() === given(name)) return;
    write(
      history.state?.typing === name ? "replaceState" : "pushState",
      { ...also, [name]: text.trim() },
      { typing: name },
    );
    update({ typed: { ...state.typed, [name]: text } }); // with the space that was just typed
  }
  waiting = { commit, timer: unfinished ? 0 : setTimeout(commit, PAUSE) };
  update({ typed: { ...state.typed, [name]: text } });
}

/** Put what was typed into force at once. The next key begins another step. */
export function finishTyping() {
  waiting?.commit();
  if (history.state?.typing) history.replaceState(null, "");
}

/** A link to a moment, with nothing of the search that led to it. @param {number} file @param {number} time @param {number} [line] */
export const linkTo = (file, time, line) =>
  new URL(`?${changed([], { file, t: +time.toFixed(3), line })}`, location.href).href;

addEventListener("popstate", () => {
  clearTimeout(waiting?.timer);
  waiting = null;
  update({ address: new URLSearchParams(location.search), typed: {}, arrival: {} });
});
