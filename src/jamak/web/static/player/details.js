// The form that corrects a file's date, channel and programme.

import { change, useAnswer } from "../core/answers.js";
import { draftOf, setDraft } from "../core/drafts.js";
import { shownDate } from "../core/format.js";
import { guardDoubleClick, guardEnter } from "../core/keys.js";
import { html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { say } from "./words.js";

const FIELDS = /** @type {const} */ (["aired", "channel", "programme"]);
const AHEAD = 86_400_000; // milliseconds: somewhere on earth it is tomorrow

/** @param {OpenFile} file */
export const detailsDraftKey = (file) => `details ${file.file}`;

/** @typedef {"name" | "folder" | "pattern" | "stream" | "catalogue" | "correction"} Provenance */

/** Whether a date, as people write them, has not come yet. @param {string} text */
function isFuture(text) {
  const [, year, month = "1", day = "1"] = text.match(/^\s*(\d{4})\D*(\d\d?)?\D*(\d\d?)?/) ?? [];
  return Date.UTC(+year, +month <= 12 ? +month - 1 : 0, +day) > Date.now() + AHEAD;
}

/** @param {{file: OpenFile, onSaved: () => void}} props */
export function DetailsForm({ file, onSaved }) {
  const key = detailsDraftKey(file);
  /** Only what was changed, so that a catalogue can still set the rest. @type {Partial<Record<string, string>>} */
  const draft = draftOf(key) ?? {};
  const stored = { aired: shownDate(file.aired), channel: file.channel ?? "", programme: file.programme ?? "" };
  /** @type {Record<string, Provenance | null>} */
  const sources = useAnswer(`files?file=${file.file}`).data?.files[0]?.sources ?? {};
  const [error, setError] = useState(/** @type {Error | null} */ (null));
  const [doubted, doubt] = useState(""); // a date in the future, once the user has been told
  const isDoubted = Boolean(doubted) && doubted === draft.aired;
  const form = useRef(/** @type {HTMLFormElement | null} */ (null));
  useLayoutEffect(() => form.current?.querySelector("input")?.focus(), []);

  /** @param {string} method @param {object} [body] */
  async function send(method, body) {
    const sent = draftOf(key);
    try {
      await change(method, `files/${file.file}/correction`, body);
    } catch (/** @type {any} */ refusal) {
      return setError(refusal);
    }
    if (draftOf(key) !== sent) return; // the user has typed on
    setDraft(key, null);
    onSaved();
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    if (draft.aired && isFuture(draft.aired) && !isDoubted) doubt(draft.aired);
    else send("PUT", draft);
  }

  /** @param {(typeof FIELDS)[number]} name @param {string} value */
  function edit(name, value) {
    const { [name]: _, ...others } = draft;
    const edited = value === stored[name] ? others : { ...others, [name]: value };
    setError(null);
    setDraft(key, Object.keys(edited).length ? edited : null);
  }

  const problem = error?.message ?? (isDoubted && say("future", doubted));
  return html`<form id="details-form" class="panel" ref=${form} onSubmit=${submit} onKeyDown=${guardEnter} onClickCapture=${guardDoubleClick}>
    ${FIELDS.map(
      (name) => html`<label>
        <span>${common(name)}${sources[name] && ` · ${say(`from_${sources[name]}`)}`}</span>
        <input name=${name} type="text" autocomplete="off" value=${draft[name] ?? stored[name]} placeholder=${name === "aired" ? say("dateForms") : ""}
          onInput=${(/** @type {FieldEvent} */ event) => edit(name, event.currentTarget.value)} />
      </label>`,
    )}
    <button class="primary">${isDoubted ? say("saveAnyway") : common("save")}</button>
    ${file.details_corrected && html`<button id="undo-details" type="button" onClick=${() => send("DELETE")}>${common("undo")}</button>`}
    ${problem && html`<p class="state error" role="alert">${problem}</p>`}
  </form>`;
}
