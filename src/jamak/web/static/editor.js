// The form that corrects one line, in the review and under the player.

import { api, element, kindOptions, word, worded } from "./parts.js";
import { say } from "./text.js";

/** Keeps `line` up to date, and fires "corrected" with it after each change. `onSaved` follows a save of its text. */
export function editor(line, onSaved = () => {}) {
  const input = element("input", { type: "text", maxLength: 1000, autocomplete: "off", spellcheck: false, lang: "ko" });
  input.ariaLabel = say("lineText");
  const kind = element("select", { ariaLabel: say("kind"), title: say("kind") }, ...kindOptions());
  kind.prepend(worded("option", "kindUnknown", { value: "", disabled: true, hidden: true }));
  const save = worded("button.primary", "confirm");
  const strike = worded("button", "notText", { type: "button", onclick: () => send("PUT", { text: "" }) });
  const undo = worded("button", "undo", { type: "button", onclick: () => send("DELETE") });
  const state = element("span.state", { role: "status" });
  const before = element("span.before.quiet");
  const form = element("form.editor", {}, input, element("span.actions", {}, kind, save, strike, undo, state), before);

  function show() {
    const edited = input.value !== line.text;
    const settled = Boolean(line.reviewed) && !edited;
    word(save, edited ? "save" : "confirm");
    word(state, line.text ? "saved" : "struck");
    kind.value = line.kind ?? "";
    save.hidden = strike.hidden = settled;
    undo.hidden = state.hidden = !line.read || edited;
    state.classList.remove("error");
    form.classList.toggle("settled", settled);
    const { text, kind: oldKind } = line.read ?? line;
    const changes = [text !== line.text && `“${text}”`, oldKind && oldKind !== line.kind && say(`kind_${oldKind}`)];
    before.textContent = changes.some(Boolean) ? `${say("readAs")} ${changes.filter(Boolean).join(" · ")}` : "";
  }

  async function send(method, body) {
    const onlyKind = body && !("text" in body);
    try {
      Object.assign(line, await api(`captions/${line.id}/correction`, { method, body }));
    } catch (error) {
      kind.value = line.kind ?? "";
      Object.assign(state, { hidden: false, textContent: error.message }).classList.add("error");
      return;
    }
    if (!onlyKind) input.value = line.text; // else what is being typed stays
    show();
    document.dispatchEvent(new CustomEvent("corrected", { detail: { line, form } }));
    if (body && !onlyKind) onSaved();
  }

  input.value = line.text;
  input.oninput = show;
  kind.onchange = () => send("PUT", { kind: kind.value });
  form.onsubmit = (event) => {
    event.preventDefault();
    send("PUT", { text: input.value });
  };
  show();
  return form;
}
