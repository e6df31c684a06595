// Fields that each show one parameter of the address, and set it.

import { finishTyping, given, go, type, typed } from "../core/address.js";
import { refresh } from "../core/answers.js";
import { isComposing } from "../core/keys.js";
import { state } from "../core/store.js";
import { html, useRef } from "../core/view.js";
import { say } from "./words.js";

const WHOLE_DATE = /^(\d{4}(-\d\d(-\d\d)?|-W\d\d)?)?$/;

/** The terms of a list with commas. The comma of 2,400 parts nothing. @param {string} text */
export const termsOf = (text) =>
  text
    .split(/(?<!\d),|,(?!\d{3}(?!\d))/)
    .map((term) => term.trim())
    .filter(Boolean);

/**
 * A menu. A link's value shows even if it is not among the `options`.
 * @param {{name: string, label: string, options: [value: string, words: string][], also?: object}} props
 */
export function Choice({ name, label, options, also }) {
  const value = given(name);
  const offered = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  const choose = (/** @type {FieldEvent} */ event) => go({ ...also, [name]: event.currentTarget.value });
  return html`<select name=${name} aria-label=${label} title=${label} value=${value} onChange=${choose}>
    ${offered.map(([known, words]) => html`<option key=${known} value=${known}>${words}</option>`)}
  </select>`;
}

/** @param {{name: string, label: string, note?: string}} props */
export function Check({ name, label, note }) {
  const tick = (/** @type {FieldEvent} */ event) => go({ [name]: event.currentTarget.checked });
  return html`<label id=${name} title=${note}>
    <input type="checkbox" name=${name} checked=${Boolean(given(name))} onChange=${tick} /><span>${label}</span>
  </label>`;
}

/** @param {KeyboardEvent} event */
function onEnter(event) {
  if (event.key !== "Enter" || isComposing(event)) return;
  const before = state.address;
  finishTyping();
  if (state.address === before) refresh(); // asking again is how one retries
}

/**
 * Text, which comes into force as it is typed. `also` are changes that go with it.
 * @param {{name: string, label: string, also?: Record<string, null>, isWhole?: (text: string) => boolean, field?: object}} props
 */
export function Text({ name, label, also, isWhole = () => true, field, ...rest }) {
  const onInput = (/** @type {FieldEvent} */ { currentTarget: { value } }) =>
    type(name, value, { also, unfinished: !isWhole(value.trim()) });
  return html`<input type="text" name=${name} value=${typed(name)} placeholder=${label} aria-label=${label} ref=${field}
    autocomplete="off" spellcheck=${false} onInput=${onInput} onKeyDown=${onEnter} onBlur=${finishTyping} ...${rest} />`;
}

/** A date, as text, since the browser's own field can show neither a year nor a month. @param {{name: "since" | "until"}} props */
export function DateField({ name }) {
  const picker = useRef(/** @type {HTMLInputElement | null} */ (null));
  const day = /^\d{4}-\d\d-\d\d$/.test(given(name)) ? given(name) : "";
  const pick = (/** @type {FieldEvent} */ event) => go({ [name]: event.currentTarget.value });
  return html`<span class="date">
    <${Text} name=${name} label=${say(name)} title=${say("dateForms")} isWhole=${WHOLE_DATE.test.bind(WHOLE_DATE)} />
    <input type="date" ref=${picker} value=${day} tabindex="-1" aria-hidden="true" onChange=${pick} />
    <button type="button" tabindex="-1" title=${say("calendar")} aria-label=${say("calendar")} onClick=${() => picker.current?.showPicker()}>
      <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v3M10.5 2v3" /></svg>
    </button>
  </span>`;
}
