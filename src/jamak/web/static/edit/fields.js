// The editor's fields: a line's text, a time, and a new line.

import { draftOf, setDraft } from "../core/drafts.js";
import { secondsOf } from "../core/format.js";
import { guardDoubleClick, guardEnter, isComposing } from "../core/keys.js";
import { html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { breakLine, split } from "./changes.js";
import { COMMANDS, keyName } from "./commands.js";
import { beside, focus, goTo } from "./moving.js";
import { stamp } from "./sheet.js";
import { add, check, draftFor, isInConflict, knownText, newKey, save, tidy, type } from "./typing.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */

/** Where the caret was, if an edit that arrived has made a new field of the open one. */
const caret = { line: /** @type {number | null} */ (null), at: 0 };

/** @param {Desk} desk */
function leave({ session }) {
  session.set({ typing: null });
  focus("#cues");
}

/** Save a field's text. False if it must stay open. @param {Desk} desk @param {SheetLine} line @param {string} text @param {boolean} confirms */
function commit({ session }, line, text, confirms) {
  const isSame = tidy(text) === knownText(session, line);
  if (isInConflict(session, line)) session.tell(() => say("stale"), true);
  if (isInConflict(session, line) || !check(session, [text])) return false;
  if (!isSame || (confirms && !line.edited.includes("text") && !session.sending.has(line.id)))
    save(session, line, text);
  else if (!session.sending.has(line.id)) type(session, line, line.text);
  return true;
}

/** Part a field's text at the caret, into two lines or two cues. @param {Desk} desk @param {SheetLine} line @param {HTMLTextAreaElement} field @param {"break" | "split"} action */
function part(desk, line, { value, selectionStart: at }, action) {
  const { session, frames } = desk;
  const halves = [value.slice(0, at), value.slice(at)].map(tidy);
  if (halves.includes("")) return session.tell(() => say("caretInside"), true);
  if (isInConflict(session, line) || !check(session, halves)) return;
  const time = frames.playback.time;
  save(session, line, value, {
    action,
    shown: halves[0],
    build: (sheet, place) => (action === "break" ? breakLine(sheet, place, halves) : split(sheet, place, time, halves)),
  });
  leave(desk);
}

/** @param {{desk: Desk, line: SheetLine}} props */
export function TextField({ desk, line }) {
  const { session } = desk;
  const field = useRef(/** @type {HTMLTextAreaElement | null} */ (null));
  const text = draftFor(line)?.text ?? knownText(session, line);
  useLayoutEffect(() => {
    desk.playback.pause();
    const open = field.current;
    open?.focus({ preventScroll: true });
    const at = caret.line === line.id ? caret.at : text.length;
    open?.setSelectionRange(at, at);
    return () => {
      Object.assign(caret, { line: session.typing === line.id ? line.id : null, at: open?.selectionStart });
    };
  }, []);
  useLayoutEffect(() => {
    if (!field.current) return;
    field.current.style.height = "0";
    field.current.style.height = `${field.current.scrollHeight + 2}px`;
  }, [text]);

  /** @param {KeyboardEvent & {currentTarget: HTMLTextAreaElement}} event */
  function onKeyDown(event) {
    const { currentTarget } = event;
    const name = keyName(event);
    if (isComposing(event) || !/^(Escape|Ctrl\+S|(Shift\+|Ctrl\+)?Enter|(Shift\+)?Tab)$/.test(name)) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.repeat) return;
    if (name === "Escape") return leave(desk);
    if (name.endsWith("+Enter")) return part(desk, line, currentTarget, name === "Shift+Enter" ? "break" : "split");
    if (!commit(desk, line, currentTarget.value, name === "Enter")) return;
    const next = name.endsWith("Tab") && beside(desk, event.shiftKey ? -1 : 1);
    if (next) goTo(desk, next.cue, next.line);
    if (next) return session.set({ typing: next.line.id });
    leave(desk);
    if (name === "Ctrl+S") COMMANDS.download.run(desk);
  }

  /** @param {(field: HTMLTextAreaElement) => unknown} act @param {string} words @param {string} key */
  const button = (act, words, key) =>
    html`<button type="button" title=${key} onClick=${() => field.current && act(field.current)}>${words}</button>`;
  return html`<div class="typing" onClick=${(/** @type {Event} */ event) => event.stopPropagation()} onClickCapture=${guardDoubleClick}>
    <textarea ref=${field} class="typed" lang="ko" rows="1" spellcheck=${false} enterkeyhint="done" aria-label=${say("lineText")} value=${text}
      onInput=${(/** @type {FieldEvent} */ event) => type(session, line, event.currentTarget.value.replace(/\n$/, ""))} onKeyDown=${onKeyDown} />
    <span class="hints">
      ${button(({ value }) => commit(desk, line, value, true) && leave(desk), say("saveLine"), "Enter")}
      ${button((open) => part(desk, line, open, "break"), say("breakHere"), "Shift+Enter")}
      ${button((open) => part(desk, line, open, "split"), say("splitHere"), "Ctrl+Enter")}
    </span>
  </div>`;
}

/** Enter or leaving the field sets the time, and Esc does not. @param {{desk: Desk, time: number, label: string, onSet: (time: number) => void}} props */
export function TimeField({ desk: { session }, time, label, onSet }) {
  const [typed, setTyped] = useState(/** @type {string | null} */ (null));
  const unsent = useRef(typed);
  const note = (/** @type {string | null} */ text) => {
    unsent.current = text;
    setTyped(text);
  };

  function finish() {
    if (unsent.current === null) return true;
    const seconds = secondsOf(unsent.current.normalize("NFKC").replace(",", "."));
    if (Number.isNaN(seconds)) return session.tell(() => say("notATime"), true);
    note(null);
    if (seconds !== time) onSet(seconds);
    return true;
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    if (event.key === "Escape") note(null);
    if (isComposing(event) || (event.key !== "Escape" && event.key !== "Enter")) return;
    event.preventDefault();
    event.stopPropagation();
    if (finish()) focus(event.target instanceof Element && event.target.closest("form") ? "#new-line .typed" : "#cues");
  }

  return html`<input class="time" inputmode="decimal" autocomplete="off" aria-label=${label} title=${label} value=${typed ?? stamp(time)}
    onInput=${(/** @type {FieldEvent} */ event) => note(event.currentTarget.value)} onKeyDown=${onKeyDown} onBlur=${finish}
    onClick=${(/** @type {Event} */ event) => event.stopPropagation()} />`;
}

/** The form of a line that is being added, for as long as it has a draft. @param {{desk: Desk}} props */
export function NewLine({ desk }) {
  const { session } = desk;
  const key = newKey(session);
  /** @type {Required<TypedLine> | undefined} */
  const draft = draftOf(key);
  if (!draft) return null;
  const note = (/** @type {Partial<TypedLine>} */ changes) => setDraft(key, { ...draftOf(key), ...changes });

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    if (!check(session, [draftOf(key).text])) return;
    add(session, key);
    focus("#cues");
  }

  /** @param {KeyboardEvent} event */
  function onKeyDown(event) {
    guardEnter(event);
    if (event.key === "Escape" && !draft?.text) setDraft(key, null);
  }

  function discard() {
    setDraft(key, null);
    focus("#cues");
  }

  return html`<form id="new-line" onSubmit=${submit} onKeyDown=${onKeyDown} onClickCapture=${guardDoubleClick}>
    <input class="typed" lang="ko" autocomplete="off" aria-label=${say("newLine")} placeholder=${say("newLine")} value=${draft.text}
      onInput=${(/** @type {FieldEvent} */ event) => note({ text: event.currentTarget.value })} />
    <${TimeField} desk=${desk} time=${draft.start} label=${say("start")} onSet=${(/** @type {number} */ start) => note({ start })} />
    <${TimeField} desk=${desk} time=${draft.end} label=${say("end")} onSet=${(/** @type {number} */ end) => note({ end })} />
    <button class="primary">${say("add")}</button>
    <button type="button" onClick=${discard}>${say("discard")}</button>
  </form>`;
}
