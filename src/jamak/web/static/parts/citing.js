// Citations, which go to the clipboard with a link back to the moment.

import { linkTo } from "../core/address.js";
import { clock, fileName, shownDate } from "../core/format.js";
import { html, useEffect, useState } from "../core/view.js";
import { say } from "./words.js";

const SHOWN = 1500; // milliseconds for which a button says that it has copied

/** @typedef {Source & {text?: string, start: number, id?: number}} Moment */

/** As `Hit.citation` writes it, and then the link. @param {Moment} moment */
function citation({ text, channel, programme, aired, start, duration, source, file, id }) {
  const place = [channel, programme, shownDate(aired), duration > 0 && clock(start)].filter(Boolean).join(", ");
  return [text && `“${text}”`, place, `(${fileName(source)})`, linkTo(file, start, id)].filter(Boolean).join(" ");
}

/**
 * Browsers give a page the clipboard only over HTTPS or on this machine, so elsewhere it is done the old way.
 * @param {string} text @param {HTMLElement} button
 */
function copyBySelection(text, button) {
  const field = Object.assign(document.createElement("textarea"), { className: "unseen", value: text, readOnly: true });
  button.after(field);
  field.select();
  const done = document.execCommand("copy");
  field.remove();
  button.focus();
  return done;
}

/** `moment` is asked at the click. @param {{moment: () => Moment, isLink?: boolean}} props */
export function Cite({ moment, isLink }) {
  const [copies, setCopies] = useState(0);
  useEffect(() => {
    const timer = copies && setTimeout(() => setCopies(0), SHOWN);
    return () => clearTimeout(timer);
  }, [copies]);

  /** @param {{currentTarget: HTMLElement}} event */
  async function copy({ currentTarget: button }) {
    const text = citation(moment());
    const done = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
      () => true,
      () => copyBySelection(text, button),
    );
    if (done) setCopies(copies + 1);
    else prompt(say("copyByHand"), text);
  }

  const look = isLink ? { class: "link cite", title: say("copyCitation") } : { id: "cite" };
  return html`<button ...${look} onClick=${copy}>${say(copies ? "copied" : isLink ? "cite" : "copyCitation")}</button>`;
}
