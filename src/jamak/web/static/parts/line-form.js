// The form that corrects one line, in the review and under the player.

import { change, setLine } from "../core/answers.js";
import { draftOf, setDraft } from "../core/drafts.js";
import { KINDS } from "../core/format.js";
import { guardDoubleClick, guardEnter } from "../core/keys.js";
import { classes, html, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { say } from "./words.js";

const LONGEST = 1000; // characters of a line, as the server has it

/** @typedef {{text: string, over: string}} Draft  what was typed, and the line's text at the time */
/** @typedef {{text: string} | {kind: string} | "undo"} Edit */

/** Whether an edit was refused because the line had changed. @param {import("../core/api.js").ApiError} error */
const isStale = (error) => error.status === 409 && Boolean(error.body.hit);

/** @param {number} id */
const keyOf = (id) => `line ${id}`;

/** What is typed for a line and not saved. @param {Line} line @returns {Draft | undefined} */
export function draftFor({ id, text }) {
  const draft = draftOf(keyOf(id));
  return draft?.text === text ? undefined : draft;
}

/**
 * Send an edit that was made while looking at `line`, and resolve to the line as it is then.
 * @param {Line} line @param {Edit} edit @param {string} shown the field's text at the time
 * @returns {Promise<Hit>}
 */
async function send(line, edit, shown) {
  const { id, revision } = line;
  const isText = edit !== "undo" && "text" in edit;
  try {
    const hit = await (edit === "undo"
      ? change("POST", `captions/${id}/undo`, { revision })
      : change("PUT", `captions/${id}/correction`, { ...edit, revision }));
    /** @type {Draft | undefined} */
    const draft = draftOf(keyOf(id));
    // What was typed during the save stays a draft, as does what was typed before a change of kind.
    if (draft && isText && draft.text === shown) setDraft(keyOf(id), null);
    else if (draft?.over === line.text || (draft && isText)) setDraft(keyOf(id), { ...draft, over: hit.text });
    setLine(hit);
    return hit;
  } catch (/** @type {any} */ error) {
    if (!isStale(error)) throw error;
    if (isText && edit.text && !draftOf(keyOf(id))) setDraft(keyOf(id), { text: edit.text, over: line.text });
    setLine(error.body.hit);
    throw error;
  }
}

/** What a corrected line was read as, where that differs. @param {Line} line */
function readAs({ read, text, kind }) {
  const changes = [
    read?.text !== text && `“${read?.text}”`,
    read?.kind && read.kind !== kind && common(`kind_${read.kind}`),
  ];
  return read && changes.some(Boolean) && `${say("readAs")} ${changes.filter(Boolean).join(" · ")}`;
}

/**
 * Give it the line's id as its `key`. `onDone` follows a save of the text, if the user has not typed on or gone elsewhere.
 * @param {{line: Line, onDone: (form: HTMLFormElement) => void}} props
 */
export function LineForm({ line, onDone }) {
  const form = useRef(/** @type {HTMLFormElement | null} */ (null));
  const [problem, setProblem] = useState(/** @type {{words: () => string, isStale?: boolean} | null} */ (null));
  const [sending, setSending] = useState(/** @type {{edit: Edit, saved: Promise<Line | null>} | null} */ (null));
  const draft = draftFor(line);
  const text = draft?.text ?? line.text;
  const isInConflict = Boolean(draft && draft.over !== line.text);
  const isSettled = line.reviewed && !draft;

  /** @param {Edit} edit */
  async function save(edit) {
    if (JSON.stringify(edit) === JSON.stringify(sending?.edit)) return;
    setProblem(null);
    // An edit made during a slow save follows it, and builds on its outcome.
    const saved = (sending?.saved ?? Promise.resolve(line))
      .then((before) => before && send(before, edit, text))
      .catch((error) => {
        setProblem({
          words: () => (isStale(error) ? say("changedElsewhere") : error.message),
          isStale: isStale(error),
        });
        return null;
      });
    setSending({ edit, saved });
    const hit = await saved;
    setSending((last) => (last?.saved === saved ? null : last));
    const isHere = form.current?.contains(document.activeElement) || document.activeElement === document.body;
    if (hit && edit !== "undo" && "text" in edit && !draftFor(hit) && form.current && isHere) onDone(form.current);
  }

  function saveText() {
    const length = Array.from(text.trim()).length;
    if (!length && draft) return setProblem({ words: () => say("blank") });
    if (length > LONGEST) return setProblem({ words: () => say("tooLong", length, LONGEST) });
    if (!isSettled) save({ text });
    else if (form.current) onDone(form.current);
  }

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    if (!isInConflict) saveText();
  }

  /** @param {FieldEvent} event */
  function onInput({ currentTarget: { value } }) {
    setProblem(null);
    setDraft(
      keyOf(line.id),
      value === line.text && !sending ? null : { ...draft, text: value, over: draft?.over ?? line.text },
    );
  }

  function discard() {
    setProblem(null);
    setDraft(keyOf(line.id), null);
    form.current?.querySelector("input")?.focus();
  }

  const done = line.read && (line.text ? common("saved") : say("struck"));
  const news = sending ? common("saving") : draft ? common("unsaved") : done;
  const kind = sending && sending.edit !== "undo" && "kind" in sending.edit ? sending.edit.kind : (line.kind ?? "");
  // The buttons keep their places whatever the state, so that none comes to lie under a pointer that aimed at another.
  return html`<form ref=${form} class=${classes({ editor: true, settled: isSettled })} onSubmit=${submit} onKeyDown=${guardEnter} onClickCapture=${guardDoubleClick}>
    <input type="text" lang="ko" value=${text} aria-label=${say("lineText")} autocomplete="off" spellcheck=${false} onInput=${onInput} />
    <span class="actions">
      <select aria-label=${common("kind")} title=${common("kind")} value=${kind} onChange=${(/** @type {FieldEvent} */ event) => save({ kind: event.currentTarget.value })}>
        <option value="" disabled hidden>${common("kindUnknown")}</option>
        ${KINDS.map((name) => html`<option value=${name}>${common(`kind_${name}`)}</option>`)}
      </select>
      <button class=${classes({ save: true, primary: !isSettled && !isInConflict })}>${draft ? common("save") : say("confirm")}</button>
      <button type="button" disabled=${!line.text} onClick=${() => save({ text: "" })}>${say("notText")}</button>
      <button type="button" disabled=${!line.read || Boolean(draft)} onClick=${() => save("undo")}>${common("undo")}</button>
    </span>
    ${
      isInConflict
        ? html`<div class="conflict" role="alert">
            <span>${line.text ? say("changedTo", line.text) : say("struckElsewhere")}</span>
            <button type="button" onClick=${saveText}>${say("keepMine")}</button>
            <button type="button" onClick=${discard}>${say("takeTheirs")}</button>
            ${problem && !problem.isStale && html`<span class="state error">${problem.words()}</span>`}
          </div>`
        : html`<div class="news">
            <span class=${classes({ state: true, error: problem, pending: sending || draft })} role="status">${problem?.words() ?? news}</span>
            ${draft && !sending && html`<button type="button" class="link" onClick=${discard}>${say("discard")}</button>`}
            <span class="before quiet">${readAs(line)}</span>
          </div>`
    }
  </form>`;
}
