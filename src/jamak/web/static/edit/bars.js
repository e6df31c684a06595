// The editor's buttons: above the page, and above the list.

import { go, href } from "../core/address.js";
import { setDraft } from "../core/drafts.js";
import { fileName, KINDS, kindOf } from "../core/format.js";
import { classes, html } from "../core/view.js";
import { say as common } from "../core/words.js";
import { COMMANDS, setKind } from "./commands.js";
import { focus, goTo } from "./moving.js";
import { actionName } from "./session.js";
import { placeOf } from "./sheet.js";
import { add, check, draftsOf, isInConflict, keyOf, save } from "./typing.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */
/** @typedef {keyof typeof COMMANDS} Name */

const FORMATS = { srt: "SRT", vtt: "WebVTT", ass: "ASS", smi: "SAMI" };
const MAY_REPEAT = ["frameOn", "frameBack", "undo", "redo", "raise", "lower", "nextDoubt", "nextLeftOut"];

/** A command's button. @param {{desk: Desk, name: Name, words?: string, note?: string, disabled?: boolean, isPrimary?: boolean}} props */
export function Action({
  desk,
  name,
  words = say(/** @type {"add"} */ (name)),
  note = say(`key_${name}`),
  disabled,
  isPrimary,
}) {
  /** @param {MouseEvent} event */
  function onClick(event) {
    if (event.detail > 1 && !MAY_REPEAT.includes(name)) return; // a double click must not strike two lines
    if (event.detail) focus("#cues"); // so that the keys go on working
    /** @type {import("./commands.js").Command} */ (COMMANDS[name]).run(desk);
  }
  return html`<button data-command=${name} class=${classes({ primary: isPrimary })} disabled=${disabled} onClick=${onClick}
    aria-label=${/\p{L}/u.test(words) ? null : note} title=${`${note} (${COMMANDS[name].keys[0]})`}>${words}</button>`;
}

/** What the file is to hold, and the button that saves it. @param {{desk: Desk}} props */
function Saving({ desk }) {
  const { session } = desk;
  const { kinds, language, placed, format } = session.choice;
  const switchKind = (/** @type {Kind} */ kind) =>
    session.choose({ kinds: KINDS.filter((each) => kinds.includes(each) !== (each === kind)) });
  return html`<details id="choice">
      <summary class="button">${say("whatToSave")}</summary>
      <div class="menu">
        <fieldset>
          <legend>${common("kind")}</legend>
          ${KINDS.map(
            (kind) =>
              html`<label><input type="checkbox" name=${kind} checked=${kinds.includes(kind)} onChange=${() => switchKind(kind)} />${common(`kind_${kind}`)}</label>`,
          )}
        </fieldset>
        <label>${say("language")}
          <select id="cue-language" value=${language ?? ""} onChange=${(/** @type {FieldEvent} */ event) => session.choose({ language: event.currentTarget.value || null })}>
            <option value="">${say("anyLanguage")}</option><option value="ko">${say("korean")}</option><option value="en">${say("english")}</option>
          </select>
        </label>
        <label><input id="placed" type="checkbox" checked=${placed && format !== "smi"} disabled=${format === "smi"} onChange=${() => session.choose({ placed: !placed })} />${say("placed")}</label>
      </div>
    </details>
    <select id="format" aria-label=${say("format")} value=${format} onChange=${(/** @type {FieldEvent} */ event) => session.choose({ format: event.currentTarget.value })}>
      ${Object.entries(FORMATS).map(([value, name]) => html`<option value=${value}>${name}</option>`)}
    </select>
    <${Action} desk=${desk} name="download" isPrimary />`;
}

/** @param {{desk: Desk}} props */
export function TopBar({ desk }) {
  const { session } = desk;
  const { source } = session.sheet.answer;
  const away = { file: null, t: null, line: null };

  /** @param {MouseEvent} event */
  function toVideos(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(away);
  }

  /** @param {"undo" | "redo"} way */
  function stepper(way) {
    const step = session.next(way);
    const note = step ? `${say(way)}: ${actionName(step.action)}` : say(way);
    return html`<${Action} desk=${desk} name=${way} note=${note} disabled=${!step && !session.busy} />`;
  }

  return html`<div class="band" id="edit-top">
    <a class="button" href=${href(away)} onClick=${toVideos}>‹ ${say("videos")}</a>
    <h2 class="name" title=${source}>${fileName(source)}</h2>
    ${stepper("undo")}${stepper("redo")}
    <${Action} desk=${desk} name="find" /><${Action} desk=${desk} name="shift" /><${Action} desk=${desk} name="keys" />
    <${Saving} desk=${desk} />
  </div>`;
}

/** @param {{desk: Desk}} props */
export function ListBar({ desk }) {
  const { session } = desk;
  const { sheet, place, news, busy } = session;
  const doubts = sheet.cues.filter((cue) => cue.flags.length).length;
  const selected = session.selection().length;
  const tool = (/** @type {Name} */ name, /** @type {string | undefined} */ words = undefined) =>
    html`<${Action} desk=${desk} name=${name} words=${words} disabled=${!place && name !== "add"} />`;
  const quiet = selected > 1 ? say("selected", selected) : say("allSaved", sheet.cues.length);

  /** @param {FieldEvent} event */
  function onKind({ currentTarget }) {
    setKind(desk, /** @type {Kind} */ (currentTarget.value));
  }

  return html`<div class="band" id="edit-tools">
      ${tool("correct")}${tool("confirm")}${tool("add")}${tool("strike")}${tool("merge")}${tool("split")}${tool("join")}
      ${tool("raise", "↑")}${tool("lower", "↓")}
      ${place && sheet.blinks.has(place.line.id) && tool("bridge")}
    </div>
    <div class="band" id="edit-status">
      <span id="edit-news" role=${news?.isError ? "alert" : "status"} data-busy=${busy > 0} class=${classes({ state: true, error: news?.isError, pending: busy })}>
        ${news?.words() ?? (busy ? common("saving") : quiet)}
      </span>
      <select id="line-kind" aria-label=${common("kind")} disabled=${!place} value=${place && selected < 2 ? kindOf(place.line) : ""} onChange=${onKind}>
        <option value="" disabled hidden>${common("kind")}</option>
        ${KINDS.map((kind) => html`<option value=${kind}>${common(`kind_${kind}`)}</option>`)}
      </select>
      <${Action} desk=${desk} name="nextDoubt" words=${say("doubts", doubts)} disabled=${!doubts} />
    </div>`;
}

/** What was typed and is not in the file, with what the line says now if someone else has changed it. @param {{desk: Desk}} props */
export function Drafts({ desk }) {
  const { session } = desk;
  const drafts = draftsOf(session).filter(
    ({ id, line }) => id !== session.typing || (line && isInConflict(session, line)),
  );
  if (!drafts.length) return null;
  return html`<ol id="drafts">
    ${drafts.map(({ id, line, draft }) => {
      const isChanged = !line || isInConflict(session, line);
      const show = () => {
        const place = placeOf(session.sheet, { time: line?.start ?? draft.start ?? 0, line: id });
        if (place) goTo(desk, place.cue, place.line);
        if (place?.line === line) session.set({ typing: id });
      };
      const settle = (/** @type {() => unknown} */ act) => (/** @type {MouseEvent} */ event) => {
        if (event.detail > 1) return; // the next draft's button has come to lie under the pointer
        act();
        session.set({ typing: null });
        focus("#cues");
      };
      const keep = () =>
        line ? check(session, [draft.text]) && save(session, line, draft.text) : add(session, keyOf(id));
      return html`<li key=${id} class=${classes({ band: true, conflict: isChanged })} role=${isChanged ? "alert" : null}>
        <span class="both">
          ${isChanged && html`<span>${line?.text ? say("changedTo", line.text) : say(line ? "struckElsewhere" : "lineGone")}</span>`}
          <button class="link" onClick=${show}>${say("yours", draft.text)}</button>
        </span>
        <button class="keep" onClick=${settle(keep)}>${say(isChanged ? "keepMine" : "saveLine")}</button>
        <button class="drop" onClick=${settle(() => setDraft(keyOf(id), null))}>${say("discard")}</button>
      </li>`;
    })}
  </ol>`;
}
