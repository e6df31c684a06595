// The frame of the page: the form, the address, and the switch between views.

import { FILTERS, MOMENT, given, go, without, write } from "./address.js";
import { showHits } from "./hits.js";
import { showHome } from "./home.js";
import { notify } from "./listing.js";
import { api, byId, element, kindOptions, word } from "./parts.js";
import { showPeople } from "./people.js";
import { followAddress } from "./player.js";
import { showReview } from "./review.js";
import { say, switchLanguage, translate } from "./text.js";

const PAUSE = 180; // milliseconds after the last key
const VIEWS = { home: showHome, hits: showHits, people: showPeople, review: showReview };
const OF_ONE_VIEW = ["same", "person", "past", "troubled"];

const form = byId("search");
const fields = [...form.elements].filter((field) => field.name);
let archive = {}; // the server's status
let pending = new AbortController();
let timer = 0;
let edits = {}; // not yet in the address, since browsers limit how often that may change
let drawn = null; // the address that the views last showed, less the player's part

function currentView() {
  const view = given().get("view");
  return view === "people" || view === "review" ? view : given().get("q")?.trim() ? "hits" : "home";
}

function fillForm() {
  for (const field of fields) {
    const value = given().get(field.name) ?? "";
    if (field.options && value && ![...field.options].some((option) => option.value === value)) {
      field.append(element("option", { value }, value)); // a link's filter shows, even if no file has it
    }
    if (field.type === "checkbox") field.checked = given().has(field.name);
    else if (field.value.trim() !== value) field.value = value;
  }
}

function render({ anew = false } = {}) {
  clearTimeout(timer);
  const address = String(new URLSearchParams([...given()].filter(([name]) => !MOMENT.includes(name))));
  if (address === drawn && !anew) return;
  drawn = address;
  pending.abort();
  pending = new AbortController();
  const view = currentView();
  if (view !== document.body.dataset.view) {
    document.body.dataset.view = view;
    for (const node of document.querySelectorAll("[data-in]")) node.hidden = !node.dataset.in.split(" ").includes(view);
    for (const id of ["count", "caveats", "plot", "legend", "chart-note"]) byId(id).replaceChildren();
    byId("more").hidden = byId("chart").hidden = true;
    notify(null);
  }
  const tab = view === "home" || view === "hits" ? "search" : view;
  for (const name of ["search", "people", "review"]) byId(`${name}-tab`).ariaCurrent = name === tab ? "page" : null;
  word(byId("default-sort"), view === "home" ? "newest" : "bestFirst");
  const isFiltered = FILTERS.some((name) => given().has(name));
  byId("clear").hidden = !isFiltered;
  byId("unfold").classList.toggle("in-use", isFiltered);
  byId("narrowed").replaceChildren();
  byId("totals").textContent = "files" in archive ? say("totals", archive) : "";
  const subject = { hits: given().get("q"), people: given().get("person") }[view];
  document.title = subject ? `${subject} – jamak` : "jamak";
  VIEWS[view](archive, pending.signal);
}

function follow() {
  fillForm();
  render();
  followAddress();
}

async function loadStatus() {
  archive = await api("status").catch(() => archive);
  for (const name of ["channel", "programme"]) {
    const select = form.elements[name];
    select.replaceChildren(select.options[0], ...(archive[`${name}s`] ?? []).map((value) => element("option", { value }, value)));
  }
}

function flush() {
  write(edits);
  edits = {};
}

function changed({ target: field }) {
  if (field.form !== form || !field.name || !field.validity.valid) return;
  const value = field.type === "checkbox" ? field.checked && field.value : field.value.trim();
  const isTyped = field.matches("input:not([type=checkbox])");
  const narrowing = { q: { same: null }, name: { person: null } }[field.name];
  clearTimeout(timer);
  edits = { ...edits, [field.name]: value, ...narrowing };
  timer = setTimeout(commit, isTyped ? PAUSE : 0);
}

function commit() {
  flush();
  render();
}

function showTab(name) {
  flush();
  go({ ...without(OF_ONE_VIEW), view: name === "search" ? null : name });
  ({ search: byId("query"), people: byId("name") })[name]?.focus();
}

document.addEventListener("input", changed);
form.onsubmit = (event) => event.preventDefault();
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.form === form && event.target.matches("input")) {
    drawn = null; // asking again is how one retries
    commit();
  } else if (event.key === "/" && !event.target.matches("input") && !byId("player").open) {
    event.preventDefault();
    if (byId("query").hidden) showTab("search");
    byId("query").focus();
    byId("query").select();
  }
});
for (const name of ["search", "people", "review"]) byId(`${name}-tab`).onclick = () => showTab(name);
byId("clear").onclick = () => go(without(FILTERS));
byId("try-fuzzy").onclick = () => go({ fuzzy: "true" });
byId("unfold").onclick = ({ target }) => (target.ariaExpanded = target.ariaExpanded !== "true");
byId("language").onclick = () => {
  switchLanguage();
  render({ anew: true });
};
addEventListener("moved", follow);
addEventListener("popstate", follow);
document.addEventListener("corrected", async ({ detail: { file } }) => {
  if (!file) return;
  await loadStatus();
  fillForm();
  render({ anew: true });
});

form.elements.kind.append(...kindOptions());
translate();
for (const node of document.querySelectorAll("[data-in]:not(#query)")) node.hidden = true;
if (byId("query").value.trim() && !given().has("q")) write({ q: byId("query").value.trim() }); // typed before this ran
fillForm();
await loadStatus();
flush();
drawn = null;
follow();
