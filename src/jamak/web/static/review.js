// The review: the lines that most need a look, or those that were corrected, each with its picture.

import { FILTERS, given, go, picked } from "./address.js";
import { editor } from "./editor.js";
import { paged } from "./listing.js";
import { byId, clock, element, fileName, picture } from "./parts.js";
import { play } from "./player.js";
import { say } from "./text.js";

const PAGE = 20;
const TALL = 1.5; // a line this many times as high as wide runs downwards
const list = byId("doubtful");
const shown = new Map(); // by id: each line and its row
let loadMore = async () => {};

function edit(line, row) {
  return editor(line, async () => {
    if (!row.nextElementSibling) await loadMore();
    row.nextElementSibling?.querySelector("input").focus();
    row.nextElementSibling?.scrollIntoView({ block: "nearest" });
  });
}

function rowOf(line) {
  const place = `${fileName(line.source)}${line.duration ? ` · ${clock(line.start)}` : ""}`;
  const watch = element("button.link", { title: line.source, onclick: () => play(line) }, `▶ ${place}`);
  const sureness = !line.reviewed && element("span.tag", { title: say("confidence") }, `${Math.floor(line.confidence * 100)}%`);
  const [left, top, right, bottom] = line.box;
  const row = element("article.doubt", {}, element("div.about", {}, sureness, watch));
  row.classList.toggle("tall", bottom - top > TALL * (right - left));
  row.append(element("div.strip", {}, picture(line, "line")), edit(line, row));
  shown.set(line.id, { line, row });
  return row;
}

export async function showReview(archive, signal) {
  const isPast = given().has("past");
  byId("to-review").ariaPressed = !isPast;
  byId("corrected").ariaPressed = isPast;
  byId("count").textContent = say(isPast ? "correctedHelp" : "reviewHelp");

  function rows(answer, isFirst) {
    if (isFirst) shown.clear();
    return answer.hits.filter((line) => !shown.has(line.id)).map(rowOf);
  }
  // A line that has been seen to here has left the server's list, so it does not count towards the offset.
  const kind = given().get("kind");
  const isListed = ({ line }) => (isPast ? line.read : !line.reviewed) && (!kind || (line.kind ?? kind) === kind);
  const offset = () => [...shown.values()].filter(isListed).length;
  const route = `${isPast ? "corrections" : "review"}?${picked(FILTERS)}`;
  const empty = isPast ? "nothingCorrected" : "nothingToReview";
  const next = await paged({ list, route, signal, size: PAGE, rows, offset, empty });
  if (signal.aborted) return;
  loadMore = next;
  if (!isPast && !document.activeElement.form) list.querySelector("input")?.focus({ preventScroll: true });
}

byId("to-review").onclick = () => go({ past: null });
byId("corrected").onclick = () => go({ past: "true" });
document.addEventListener("corrected", ({ detail: { line, form } }) => {
  const known = shown.get(line?.id);
  if (known && !known.row.contains(form)) known.row.lastChild.replaceWith(edit(Object.assign(known.line, line), known.row));
});
