// The form that saves a stretch of the video.

import { probe } from "../core/api.js";
import { clock, secondsOf } from "../core/format.js";
import { guardDoubleClick, guardEnter } from "../core/keys.js";
import { classes, html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { say } from "./words.js";

const MARGIN = 2; // seconds around a line, in the clip that is offered
const LONGEST = 600; // seconds of a clip, as the server has it

/** `around` is what the user was looking at. @param {{file: OpenFile, length: number, around: Stretch, onSaved: () => void}} props */
export function ClipForm({ file, length, around, onSaved }) {
  const first = Math.floor(Math.max(0, around.start - MARGIN));
  const last = around.end > around.start ? around.end + MARGIN : around.start + file.clip_seconds;
  const [times, setTimes] = useState({
    start: clock(first),
    end: clock(Math.min(Math.ceil(Math.min(last, length)), first + LONGEST)),
  });
  const [news, tell] = useState(/** @type {{words: () => string, isBusy?: boolean} | null} */ (null));
  const form = useRef(/** @type {HTMLFormElement | null} */ (null));
  useLayoutEffect(() => form.current?.querySelector("input")?.focus(), []);

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    if (news?.isBusy) return;
    const [start, end] = [secondsOf(times.start), secondsOf(times.end)];
    if (start >= length || end > Math.ceil(length))
      return tell({ words: () => say("pastEnd", clock(Math.ceil(length))) });
    if (!(start < end && end - start <= LONGEST)) return tell({ words: () => say("badStretch", LONGEST / 60) });
    const path = `files/${file.file}/clip?start=${start}&end=${Math.min(end, length)}`;
    tell({ words: () => say("makingClip"), isBusy: true });
    const error = await probe(path); // so that a failure is told here, and not saved as a file
    if (error) return tell({ words: () => error.message });
    Object.assign(document.createElement("a"), { href: `api/${path}`, download: "" }).click();
    onSaved();
  }

  const field = (/** @type {"start" | "end"} */ name) => html`<label>
    <span>${say(name === "start" ? "clipFrom" : "clipTo")}</span>
    <input name=${name} type="text" autocomplete="off" value=${times[name]}
      onInput=${(/** @type {FieldEvent} */ event) => setTimes({ ...times, [name]: event.currentTarget.value })} />
  </label>`;
  return html`<form id="clip-form" class="panel" ref=${form} onSubmit=${submit} onKeyDown=${guardEnter} onClickCapture=${guardDoubleClick}>
    ${field("start")}${field("end")}
    <button class="primary">${common("download")}</button>
    ${news && html`<p class=${classes({ state: true, pending: news.isBusy, error: !news.isBusy })} role="status">${news.words()}</p>`}
  </form>`;
}
