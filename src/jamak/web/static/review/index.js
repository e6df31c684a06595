// The review: the lines that most need a look, or those that were corrected, each with its picture.

import { FILTERS, given, go, picked } from "../core/address.js";
import { useAnswers, useStatus } from "../core/answers.js";
import { clock, fileName } from "../core/format.js";
import { classes, html, useLayoutEffect, useRef } from "../core/view.js";
import { say as common } from "../core/words.js";
import { LineForm } from "../parts/line-form.js";
import { hitsOf, ListEnd, usePages, WithoutKinds } from "../parts/listing.js";
import { Picture } from "../parts/pictures.js";
import { Player, playHit } from "../player/index.js";
import { say } from "./words.js";

const PAGE = 20;
const TALL = 1.5; // a line this many times as high as wide runs downwards

/** @param {{line: Hit, isReadOnly: boolean, onDone: (form: HTMLFormElement) => void}} props */
function Row({ line, isReadOnly, onDone }) {
  const [left, top, right, bottom] = line.box;
  const place = `${fileName(line.source)}${line.duration ? ` · ${clock(line.start)}` : ""}`;
  return html`<article class=${classes({ doubt: true, tall: bottom - top > TALL * (right - left) })}>
    <div class="about">
      <button class="link" title=${line.source} onClick=${() => playHit(line)}>▶ ${place}</button>
      ${!line.reviewed && html`<span class="tag" title=${common("confidence")}>${Math.floor(line.confidence * 100)}%</span>`}
    </div>
    <div class="strip"><${Picture} id=${line.id} view="line" /></div>
    ${isReadOnly ? html`<span lang="ko">${line.text}</span>` : html`<${LineForm} line=${line} onDone=${onDone} />`}
  </article>`;
}

/** @param {Element | null | undefined} row */
function enter(row) {
  row?.querySelector("input")?.focus({ preventScroll: true });
  row?.scrollIntoView({ block: "nearest" });
}

export function Review() {
  const isPast = Boolean(given("past"));
  const isReadOnly = Boolean(useStatus()?.read_only);
  const route = `${isPast ? "corrections" : "review"}?${picked(FILTERS)}`;
  // The rows hold still while they are worked through. Only what each one says is kept fresh.
  /** @type {import("../parts/listing.js").Listing<HitPage>} */
  const listing = usePages(route, PAGE, { once: true });
  const pages = listing.pages.filter((page) => page.hits.length);
  const fresh = useAnswers(pages.map((page) => `captions?${page.hits.map(({ id }) => `id=${id}`).join("&")}`));
  const lines = hitsOf([...pages, ...fresh.flatMap(({ data }) => data ?? [])]);

  // A line that has been seen to has left the server's list, so it does not count towards the next page's offset.
  const kinds = picked(["kind"]).getAll("kind");
  const isListed = (/** @type {Hit} */ line) =>
    (isPast ? line.read : !line.reviewed) && (!kinds.length || !line.kind || kinds.includes(line.kind));
  const more = useRef(() => {});
  more.current = () => listing.more(lines.filter(isListed).length);

  const list = useRef(/** @type {HTMLElement | null} */ (null));
  const waiting = useRef(/** @type {Element | null} */ (null)); // the last row, once it is done, until there is a next
  useLayoutEffect(() => {
    const done = waiting.current;
    if (done?.contains(document.activeElement) && !done.querySelector(".pending")) enter(done.nextElementSibling);
    waiting.current = null;
  }, [lines.length]);
  useLayoutEffect(() => {
    const isElsewhere = document.activeElement?.matches("#search *, dialog *");
    if (!isPast && !listing.stale && !isElsewhere) list.current?.querySelector("input")?.focus({ preventScroll: true });
  }, [route, listing.stale]);

  /** @param {HTMLFormElement} form */
  function onDone({ parentElement: row }) {
    if (row?.nextElementSibling) return enter(row.nextElementSibling);
    waiting.current = row;
    more.current();
  }

  return html`
    <div class="tools summary">
      <span id="count">${isReadOnly ? common("readOnlyNote") : say(isPast ? "correctedHelp" : "reviewHelp")}</span>
      <span class="switch">
        <button id="to-review" aria-pressed=${!isPast} onClick=${() => go({ past: null })}>${say("toReview")}</button>
        <button id="corrected" aria-pressed=${isPast} onClick=${() => go({ past: true })}>${say("corrected")}</button>
      </span>
    </div>
    <${WithoutKinds} listing=${listing} />
    <div id="doubtful" ref=${list} aria-busy=${listing.stale}>
      ${lines.map((line) => html`<${Row} key=${line.id} line=${line} isReadOnly=${isReadOnly} onDone=${onDone} />`)}
    </div>
    <${ListEnd} listing=${listing} isEmpty=${!lines.length} empty=${say(isPast ? "nothingCorrected" : "nothingToReview")} onMore=${() => more.current()} />
    <${Player} hits=${lines} />`;
}
