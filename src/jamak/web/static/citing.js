// Citations, which go to the clipboard with a link back to the moment.

import { linkTo } from "./address.js";
import { clock, element, fileName, shownDate, word, worded } from "./parts.js";
import { say } from "./text.js";

const SHOWN = 1500; // milliseconds for which a button says that it has copied

/** As `Hit.citation` writes it, and then the link. */
function citation({ text, channel, programme, aired, start, duration, source, file, id }) {
  const place = [channel, programme, shownDate(aired), duration > 0 && clock(start)].filter(Boolean).join(", ");
  return [text && `“${text}”`, place, `(${fileName(source)})`, linkTo(file, start, id)].filter(Boolean).join(" ");
}

/** Browsers give a page the clipboard only over HTTPS or on this machine, so elsewhere it is done the old way. */
function copyBySelection(text, button) {
  const field = element("textarea.unseen", { value: text, readOnly: true });
  button.after(field);
  field.select();
  const done = document.execCommand("copy");
  field.remove();
  button.focus();
  return done;
}

export async function cite(moment, button, label) {
  const text = citation(moment);
  const done = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
    () => true,
    () => copyBySelection(text, button),
  );
  if (!done) return prompt(say("copyByHand"), text);
  word(button, "copied");
  setTimeout(() => word(button, label), SHOWN);
}

export function citeButton(moment) {
  const button = worded("button.link.cite", "cite", { title: say("copyCitation") });
  button.onclick = () => cite(moment, button, "cite");
  return button;
}
