// The panels that open above the list: find and replace, a shift of all times, and the keys.

import { draftOf, setDraft } from "../core/drafts.js";
import { guardDoubleClick, guardEnter } from "../core/keys.js";
import { html, useMemo, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Refusal, set } from "./changes.js";
import { COMMANDS, nudge } from "./commands.js";
import { focus, seekLine } from "./moving.js";
import { linesIn, runOf } from "./sheet.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */

const FIELD_KEYS = /** @type {const} */ ([
  ["Enter", "key_saveLine"],
  ["Tab, Shift+Tab", "key_saveAndOn"],
  ["Shift+Enter", "key_break"],
  ["Ctrl+Enter", "key_splitHere"],
  ["Esc", "key_leave"],
]);

/** @param {{desk: Desk}} props */
function Find({ desk }) {
  const { session } = desk;
  const { sheet } = session;
  /** @type {{find: string, put: string}} */
  const typed = draftOf("find and replace") ?? { find: "", put: "" };
  const [find, put] = [typed.find.normalize(), typed.put];
  const holds = (/** @type {SheetLine} */ line) => Boolean(find) && line.text.includes(find);
  const found = useMemo(() => linesIn(sheet.cues).filter(holds).length, [sheet, find]);
  const next = (way = 1) => seekLine(desk, way, (cue, line) => holds(line) && runOf(sheet, line).first === cue.index);

  /** @param {(now: Sheet) => SheetLine[]} pick */
  async function replaceIn(pick) {
    const reply = await session.edit("replace", (now) => ({
      changes: pick(now)
        .filter(holds)
        .map((line) => set(line, { text: line.text.replaceAll(find, () => put) })),
    }));
    if (reply) session.tell(() => say("replaced", reply.lines.length));
  }

  function replaceOne() {
    const line = session.place?.line;
    if (line && holds(line)) replaceIn((now) => [now.lines.get(line.id) ?? line]);
    next();
  }

  /** @param {"find" | "put"} name @param {string} label @param {(event: KeyboardEvent) => void} onEnter */
  const field = (name, label, onEnter) =>
    html`<input id=${name} lang="ko" autocomplete="off" aria-label=${label} placeholder=${label} value=${typed[name]}
      onInput=${(/** @type {FieldEvent} */ event) => setDraft("find and replace", { ...typed, [name]: event.currentTarget.value })}
      onKeyDown=${(/** @type {KeyboardEvent} */ event) => {
        guardEnter(event);
        if (event.key === "Enter" && !event.defaultPrevented) onEnter(event);
      }} />`;
  return html`${field("find", say("findWhat"), (event) => next(event.shiftKey ? -1 : 1))}${field("put", say("replaceWith"), replaceOne)}
    <span id="found" class="quiet">${find && say("found", found)}</span>
    <button disabled=${!found} onClick=${() => next()}>${say("findNext")}</button>
    <button disabled=${!found} onClick=${replaceOne}>${say("replaceOne")}</button>
    <button id="replace-all" disabled=${!found} onClickCapture=${guardDoubleClick} onClick=${() => replaceIn((now) => linesIn(now.cues))}>${say("replaceAll")}</button>`;
}

/** @param {{desk: Desk}} props */
function Shift({ desk }) {
  const { session } = desk;
  const [typed, setTyped] = useState("");
  const selected = session.selection().length;

  /** @param {(seconds: number) => unknown} move */
  function apply(move) {
    const text = typed.normalize("NFKC").replace(",", ".").replace("−", "-").trim();
    if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(text)) return session.tell(() => say("notSeconds"), true);
    move(Number(text));
    session.set({ panel: null });
    focus("#cues");
  }

  /** @param {Event} event */
  function shiftAll(event) {
    event.preventDefault();
    apply((shift) =>
      session.edit("shift", ({ cues }) => {
        if (cues.some((cue) => cue.end + shift <= 0)) throw new Refusal("beforeTheStart");
        return { shift };
      }),
    );
  }

  return html`<form class="band" onSubmit=${shiftAll} onKeyDown=${guardEnter}>
    <label>${say("shiftBy")} <input id="shift-by" autocomplete="off" size="6" placeholder="-0.5" value=${typed} onInput=${(/** @type {FieldEvent} */ event) => setTyped(event.currentTarget.value)} /></label>
    <button class="primary">${say("shiftAll")}</button>
    <button type="button" disabled=${!selected} onClick=${() => apply((seconds) => nudge(desk, seconds))}>${say("shiftSelected", selected)}</button>
  </form>`;
}

function Keys() {
  const names = /** @type {(keyof typeof COMMANDS)[]} */ (Object.keys(COMMANDS));
  const row = (/** @type {string} */ keys, /** @type {string} */ words) =>
    html`<div><dt><kbd>${keys}</kbd></dt><dd>${words}</dd></div>`;
  return html`<dl id="keys" tabindex="0">
    ${names.map((name) => row(name === "kind" ? "1 … 7" : COMMANDS[name].keys.join(", "), say(`key_${name}`)))}
    <div><b>${say("whileTyping")}</b></div>
    ${FIELD_KEYS.map(([keys, words]) => row(keys, say(words)))}
    <div class="quiet">${say("onAMac")}</div>
  </dl>`;
}

/** @param {{desk: Desk}} props */
export function Panel({ desk }) {
  const { session } = desk;
  if (!session.panel) return null;
  const close = () => {
    session.set({ panel: null });
    focus("#cues");
  };
  return html`<div id="edit-panel" class="band">
    <${{ find: Find, shift: Shift, keys: Keys }[session.panel]} desk=${desk} />
    <button class="close" aria-label=${common("close")} title="${common("close")} (Esc)" onClick=${close}>✕</button>
  </div>`;
}
