// The cues, as the file will hold them. Only those in or near the view are drawn, so a key costs the same in any file.

import { kindOf } from "../core/format.js";
import { state } from "../core/store.js";
import { classes, html, memo, useLayoutEffect, useMemo, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { retime } from "./changes.js";
import { editHere } from "./commands.js";
import { TextField, TimeField } from "./fields.js";
import { focus, select } from "./moving.js";
import { LinePicture } from "./pictures.js";
import { isUnsure, runOf, stamp } from "./sheet.js";
import { draftFor, knownText, tidy } from "./typing.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */

const CHUNK = 20; // seconds
const HEIGHTS = { cue: 38, line: 66, carried: 24 }; // pixels, to guess the room of cues that are not drawn

/** @param {{desk: Desk, cue: Cue, line: SheetLine, isCurrent: boolean}} props */
function Row({ desk, cue, line, isCurrent }) {
  const { session } = desk;
  const { sheet } = session;
  const isCarried = runOf(sheet, line).first < cue.index;
  const text = knownText(session, line);
  const draft = draftFor(line);
  const isDoubtful = !isCarried && isUnsure(line) && !session.sending.has(line.id);
  const isTyping = isCurrent && session.typing === line.id;

  /** @param {MouseEvent} event */
  function onClick(event) {
    event.stopPropagation();
    const isPlain = !event.shiftKey && !event.ctrlKey && !event.metaKey;
    select(desk, cue, event, line);
    if (isCurrent && isPlain) session.set({ typing: line.id });
    else focus("#cues");
  }

  const names = { row: true, current: isCurrent, carried: isCarried, beside: cue.beside.has(line.id), struck: !text };
  return html`<div class=${classes({ ...names, doubtful: isDoubtful })} id=${isCurrent ? "current-line" : null} onClick=${onClick}>
    ${(!isCarried || isCurrent) && sheet.answer.play && html`<${LinePicture} file=${sheet.answer} line=${line} />`}
    ${
      isTyping
        ? html`<${TextField} desk=${desk} line=${line} />`
        : html`<div class="said">
            <span class="wording" lang="ko">${text || line.text}</span>
            ${draft && !session.sending.has(line.id) && html`<span class="tag unsaved" title=${tidy(draft.text)}>${common("unsaved")}</span>`}
            ${!isCarried && line.edited.includes("text") && html`<span class="checked" title=${say("checked", line.read?.text)}>✓</span>`}
            ${!isCarried && kindOf(line) !== "subtitle" && html`<span class="tag">${common(`kind_${kindOf(line)}`)}</span>`}
          </div>`
    }
  </div>`;
}

/** @param {{desk: Desk, cue: Cue, line: SheetLine | null, isMarked: boolean}} props */
function drawCue({ desk, cue, line, isMarked }) {
  /** @param {"start" | "end"} side */
  const field = (side) =>
    html`<${TimeField} desk=${desk} time=${cue[side]} label=${say(side)}
      onSet=${(/** @type {number} */ time) => editHere(desk, "retime", (sheet, place) => retime(sheet, place.cue, { [side]: time }))} />`;

  /** @param {MouseEvent} event */
  function onClick(event) {
    select(desk, cue, event);
    focus("#cues");
  }

  const names = classes({ cue: true, current: line, marked: isMarked, flagged: cue.flags.length });
  return html`<li class=${names} aria-current=${line ? "true" : null} onClick=${onClick}>
    <div class="head">
      <b>${cue.index + 1}</b>
      ${line ? field("start") : html`<time>${stamp(cue.start)}</time>`}→${line ? field("end") : html`<time>${stamp(cue.end)}</time>`}
      <span class="length">${say("seconds", (cue.end - cue.start).toFixed(2))}</span>
      ${cue.flags.map((flag) => html`<span class="tag flag" title=${say(`why_${flag}`)}>${say(`flag_${flag}`)}</span>`)}
    </div>
    ${cue.lines.map((each) => html`<${Row} key=${each.id} desk=${desk} cue=${cue} line=${each} isCurrent=${each === line} />`)}
  </li>`;
}
const CueItem = memo(drawCue);

/**
 * The cues by stretches of time, which are drawn or left out together, each with a guess of its height. By time and not
 * by number, so that an edit which arrives moves no later cue, and no open field, to another.
 * @param {Sheet} sheet
 */
function chunksOf(sheet) {
  /** @type {Map<number, {cues: Cue[], height: number}>} */
  const chunks = new Map();
  for (const cue of sheet.cues) {
    const chunk = chunks.get(chunkOf(cue)) ?? { cues: [], height: 0 };
    const fresh = cue.lines.filter((line) => runOf(sheet, line).first === cue.index).length;
    chunk.cues.push(cue);
    chunk.height += HEIGHTS.cue + fresh * HEIGHTS.line + (cue.lines.length - fresh) * HEIGHTS.carried;
    chunks.set(chunkOf(cue), chunk);
  }
  return [...chunks];
}

/** @param {Cue} cue */
const chunkOf = (cue) => Math.floor(cue.start / CHUNK);

/** @param {{desk: Desk}} props */
export function CueList({ desk }) {
  const { session } = desk;
  const { sheet, place } = session;
  const list = useRef(/** @type {HTMLElement | null} */ (null));
  const heights = useRef(/** @type {Map<number, number>} */ (new Map()));
  const [near, setNear] = useState(new Set([0]));
  const chunks = useMemo(() => chunksOf(sheet), [sheet]);

  useLayoutEffect(() => {
    const seen = new Set();
    const watcher = new IntersectionObserver(
      (entries) => {
        for (const { target, isIntersecting, boundingClientRect } of entries) {
          const chunk = Number(target.getAttribute("data-chunk"));
          if (isIntersecting) seen.add(chunk);
          else if (seen.delete(chunk)) heights.current.set(chunk, boundingClientRect.height);
        }
        setNear(new Set(seen));
      },
      { root: list.current, rootMargin: "300px" },
    );
    for (const chunk of list.current?.querySelectorAll("[data-chunk]") ?? []) watcher.observe(chunk);
    return () => watcher.disconnect();
  }, [chunks.map(([chunk]) => chunk).join()]);

  useLayoutEffect(() => {
    const [outer, inner] = [list.current, document.getElementById("current-line")];
    if (!outer || !inner) return;
    // Not scrollIntoView, which on a phone would also scroll the video off the screen.
    const [view, row] = [outer.getBoundingClientRect(), inner.getBoundingClientRect()];
    const room = Math.min(110, Math.max(0, (view.height - row.height) / 2));
    if (row.top < view.top + room) outer.scrollTop -= view.top + room - row.top;
    else if (row.bottom > view.bottom - room) outer.scrollTop += row.bottom - view.bottom + room;
  }, [place?.cue.start, place?.line.id, place?.cue.index, session.typing]);

  const here = place && chunkOf(place.cue);
  // `sending`, `drafts` and `typing` are given so that a cue is drawn again when they change.
  const draw = (/** @type {Cue} */ cue) => {
    const line = place?.cue === cue ? place.line : null;
    return html`<${CueItem} key="${cue.start} ${session.choice.placed && cue.lines[0].id}" desk=${desk} cue=${cue} line=${line}
      isMarked=${session.marked.has(cue.start)} sending=${session.sending} drafts=${state.drafts} typing=${line && session.typing} />`;
  };
  return html`<div id="cues" ref=${list} tabindex="0" role="group" aria-label=${say("cues")}>
    ${chunks.map(([chunk, { cues, height }]) =>
      near.has(chunk) || chunk === here
        ? html`<ol key=${chunk} data-chunk=${chunk}>${cues.map(draw)}</ol>`
        : html`<ol key=${chunk} data-chunk=${chunk} style=${{ height: `${heights.current.get(chunk) ?? height}px` }} />`,
    )}
    ${!chunks.length && html`<p class="notice">${say(sheet.lines.size ? "noneChosen" : "noText")}</p>`}
    <span class="unseen" aria-live="polite">${place && `${place.cue.index + 1}. ${place.line.text}`}</span>
  </div>`;
}
