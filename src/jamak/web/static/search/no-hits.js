// What would help a search that found nothing. Each way out is tried first, and offered only if it finds something.

import { changed, FILTERS, given, go, without } from "../core/address.js";
import { useAnswers } from "../core/answers.js";
import { state } from "../core/store.js";
import { html } from "../core/view.js";
import { inWords } from "../parts/form.js";
import { matching } from "./matching.js";
import { say } from "./words.js";

const QUOTES = /["'“”‘’「」『』]/g;
const DATES = ["since", "until"];
const LIMITS = [...FILTERS, "without", "origin", "word_start"];

/** @typedef {{words: string, changes: import("../core/address.js").Changes, id?: string}} Way */

/** @returns {Way[]} */
function waysOut() {
  const query = given("q");
  const bare = query.replace(QUOTES, "").trim();
  const limits = LIMITS.filter((name) => given(name) && !DATES.includes(name));
  const ways = [
    ...limits.map((name) => ({ words: say("dropFilter", inWords(name, given(name))), changes: { [name]: null } })),
    DATES.some(given) && { words: say("dropDates"), changes: without(DATES) },
    given("same") && { words: say("dropSame"), changes: { same: null } },
    given("match") === "phrase" && { words: say("dropPhrase"), changes: { match: null } },
    bare && bare !== query && { words: say("dropQuotes"), changes: { q: bare } },
    given("match") === "" && /\S\s+\S/.test(query) && { words: say("tryAny"), changes: { match: "any" } },
    !given("fuzzy") && { words: say("tryFuzzy"), changes: { fuzzy: true }, id: "try-fuzzy" },
    limits.length + Number(DATES.some(given)) > 1 && { words: say("dropAll"), changes: without(LIMITS) },
  ];
  return ways.flatMap((way) => way || []);
}

export function WaysOut() {
  const ways = waysOut();
  const tried = useAnswers(
    ways.map(({ changes }) => `search?${matching({ limit: 1 }, changed(state.address, changes))}`),
  );
  const helpful = ways.filter((_, place) => tried[place].data?.hits.length);
  return html`<div id="ways-out" aria-busy=${tried.some(({ loading }) => loading)}>
    ${helpful.length > 0 && html`<p>${say("wouldHelp")}</p>`}
    ${helpful.map(({ words, changes, id }) => html`<button key=${words} id=${id} onClick=${() => go(changes)}>${words}</button>`)}
  </div>`;
}
