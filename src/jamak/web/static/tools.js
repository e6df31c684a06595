// What can be done with the open file: correct its date and names, and save its subtitles or a stretch of it.

import { api, ask, broadcast, byId, clock, element, shownDate } from "./parts.js";
import { say } from "./text.js";

const MARGIN = 2; // seconds around a line, in the clip that is offered
const LONGEST = 600; // seconds of a clip, as the server has it
const DETAILS = ["aired", "channel", "programme"];
const [detailsForm, clipForm, state] = ["details-form", "clip-form", "tool-state"].map(byId);

function tell(words, isError = false) {
  state.textContent = words;
  state.classList.toggle("error", isError);
}

/** Seconds from 83.5, 1:23.5 or 0:01:23. NaN from anything else. */
const seconds = (text) =>
  /^(\d+:){0,2}\d+(\.\d+)?$/.test(text.trim()) ? text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) : NaN;

export function resetTools() {
  detailsForm.hidden = clipForm.hidden = byId("file-tools").hidden = byId("details").hidden = true;
  byId("open-clip").ariaExpanded = "false";
  tell("");
}

function offerDetails(file) {
  const shown = (name) => (name === "aired" ? shownDate(file.aired) : file[name]) ?? "";

  function show() {
    Object.assign(byId("details"), { hidden: false, textContent: `${broadcast(file) || say("addDetails")} ✎` });
    for (const name of DETAILS) detailsForm.elements[name].value = shown(name);
    byId("undo-details").hidden = !file.details_corrected;
  }

  async function send(method, body) {
    try {
      Object.assign(file, await api(`files/${file.file}/correction`, { method, body }));
    } catch (error) {
      return tell(error.message, true);
    }
    detailsForm.hidden = true;
    show();
    tell(say("saved"));
    document.dispatchEvent(new CustomEvent("corrected", { detail: { file } }));
  }

  byId("details").onclick = () => {
    detailsForm.hidden = !detailsForm.hidden;
    detailsForm.elements.aired.focus();
  };
  byId("undo-details").onclick = () => send("DELETE");
  detailsForm.onsubmit = (event) => {
    event.preventDefault();
    // Only what was changed is sent, so that a catalogue can still set the rest.
    send("PUT", Object.fromEntries([...new FormData(detailsForm)].filter(([name, value]) => value !== shown(name))));
  };
  show();
}

function offerClip(file, stretch) {
  const { start: from, end: to } = clipForm.elements;
  byId("open-clip").hidden = !file.play || file.play === "still";
  byId("open-clip").onclick = () => {
    clipForm.hidden = !clipForm.hidden;
    byId("open-clip").ariaExpanded = !clipForm.hidden;
    const { start, end } = stretch();
    const first = Math.floor(Math.max(0, start - MARGIN));
    from.value = clock(first);
    to.value = clock(Math.min(Math.ceil(Math.min(end + MARGIN, file.length)), first + LONGEST));
    from.focus();
  };
  clipForm.onsubmit = async (event) => {
    event.preventDefault();
    const [start, end] = [seconds(from.value), seconds(to.value)];
    if (!(start < end && end - start <= LONGEST && start < file.length)) return tell(say("badStretch", LONGEST / 60), true);
    const path = `files/${file.file}/clip?start=${start}&end=${end}`;
    tell(say("makingClip"));
    try {
      await ask(path, { headers: { Range: "bytes=0-0" } }); // so that a failure is told here, and not saved as a file
    } catch (error) {
      return tell(error.message, true);
    }
    tell("");
    element("a", { href: `api/${path}`, download: "" }).click();
  };
}

/** `stretch()` gives the start and end of what the user is looking at. */
export function offerTools(file, stretch) {
  byId("file-tools").hidden = false;
  byId("subtitles").href = `api/files/${file.file}/subtitles`;
  offerDetails(file);
  offerClip(file, stretch);
}
