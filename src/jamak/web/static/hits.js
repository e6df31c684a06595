// A search: its counts, and its hits as cards or as a compact list.

import { FILTERS, given, go, picked } from "./address.js";
import { COLOURS, drawChart, grouping } from "./chart.js";
import { citeButton } from "./citing.js";
import { chip, paged } from "./listing.js";
import { api, broadcast, byId, clock, element, fileName, framed, highlighted, worded } from "./parts.js";
import { playAmong } from "./player.js";
import { say } from "./text.js";

const PAGE = { cards: 24, compact: 100 };
const list = byId("hits");
let hits = [];
let loadMore = async () => {};
let counted = { asked: null, counts: null }; // so that a change of order or layout needs no new count

/** The parameters that say what matches. */
function matching() {
  const parameters = picked(["q", "fuzzy", ...FILTERS]);
  if (["any", "phrase"].includes(given().get("match"))) parameters.set(given().get("match"), "true");
  return parameters;
}

function card(hit) {
  const kind = hit.kind ?? { ticker: "ticker", persistent: "logo" }[hit.role];
  const tags = [!hit.exact && "near", kind && kind !== "subtitle" && `kind_${kind}`, hit.reviewed && "reviewed"];
  const open = element(
    "button.hit",
    { onclick: () => playAmong(hits, hit, () => loadMore()) },
    !given().has("compact") && framed(hit, "thumbnail"),
    element(
      "span.words",
      {},
      element("span.text", { lang: "ko" }, ...highlighted(hit)),
      element("span.about.broadcast", {}, element("span.name", {}, broadcast(hit))),
      element(
        "span.about.place",
        {},
        hit.duration > 0 && element("time", {}, clock(hit.start)),
        element("span.name", { title: hit.source }, fileName(hit.source)),
      ),
    ),
  );
  const repeats = hit.repeats > 0 && element("button.link.repeats", { onclick: () => go({ same: hit.text }) });
  if (repeats) repeats.textContent = say("repeats", hit.repeats, hit.hasMore);
  const foot = [...tags.filter(Boolean).map((tag) => worded("span.tag", tag)), repeats, citeButton(hit)];
  return element("li", {}, open, element("div.foot", {}, ...foot));
}

async function chart(archive, signal) {
  const by = grouping(archive);
  const others = (given().get("vs") ?? "").split(",").map((term) => term.trim());
  const series = [...new Set([given().get("q"), ...others].filter(Boolean))].slice(0, COLOURS);
  const parameters = matching();
  for (const term of series.slice(1)) parameters.append("q", term);
  const asked = `count?${parameters}&by=${encodeURIComponent(by)}`;
  const perHour = given().has("rate");
  byId("chart-title").textContent = say(perHour ? "mentionsPerHour" : "mentions");
  if (asked !== counted.asked) {
    byId("chart").ariaBusy = "true";
    counted = { asked, counts: (await api(asked, { signal })).counts };
  }
  byId("chart").ariaBusy = null;
  const values = new Map();
  for (const row of counted.counts) {
    if (!values.has(row.group)) values.set(row.group, series.map(() => 0));
    values.get(row.group)[series.indexOf(row.query)] = perHour ? row.hours && row.mentions / row.hours : row.mentions;
  }
  const own = counted.counts.filter((row) => row.query === series[0]);
  const sum = (field, rows = own) => rows.reduce((total, row) => total + row[field], 0);
  const undated = ["channel", "programme"].includes(by) ? 0 : sum("mentions", own.filter((row) => row.group === null));
  const words = (value) => say(perHour ? "rate" : "times", value);
  drawChart({ by, series, values, words, note: undated ? say("undatedMentions", undated) : "" });
  const isBlank = !counted.counts.some((row) => row.mentions && row.group !== null);
  byId("chart").hidden = isBlank && series.length === 1 && !given().has("by") && document.activeElement.name !== "vs";
  return { hits: sum("hits"), mentions: sum("mentions"), files: sum("files") };
}

export async function showHits(archive, signal) {
  const same = given().get("same");
  const parameters = new URLSearchParams([...matching(), ...picked(["sort", "same"])]);
  const isCompact = given().has("compact");
  let totals = null;
  let soFar = "";
  const showTotal = () => (byId("count").textContent = totals && !same ? totals.hits ? say("total", totals) : "" : soFar);

  function rows(answer, isFirst) {
    // Cards that are still right keep their pictures, so that typing on does not make them blink.
    const kept = new Map(isFirst ? hits.map((hit, place) => [hit.id, list.children[place]?.querySelector(".mat")]) : []);
    if (isFirst) hits = [];
    hits.push(...answer.hits.map((hit) => Object.assign(hit, { hasMore: answer.total === null })));
    hits.hasMore = answer.more;
    soFar = hits.length ? say("hits", answer.total ?? hits.length, answer.total === null) : "";
    showTotal();
    list.className = isCompact ? "compact" : "cards";
    return answer.hits.map((hit) => {
      const node = card(hit);
      if (kept.get(hit.id)) node.querySelector(".mat")?.replaceWith(kept.get(hit.id));
      return node;
    });
  }

  byId("export").href = `api/search.csv?${parameters}`;
  if (same) chip(`“${same}”`, () => go({ same: null }));
  if (!same && !given().has("repeats")) parameters.set("group", "true");
  const size = isCompact ? PAGE.compact : PAGE.cards;
  const options = { offset: () => hits.length, empty: "noHits", offerFuzzy: !given().has("fuzzy") };
  // The hits are asked for first, and never wait for the count.
  const listed = paged({ list, route: `search?${parameters}`, signal, size, rows, ...options });
  chart(archive, signal).then(
    (found) => signal.aborted || showTotal((totals = found)),
    () => signal.aborted || (byId("chart").hidden = true),
  );
  const next = await listed;
  if (!signal.aborted) loadMore = next;
}

document.addEventListener("corrected", ({ detail: { line } }) => {
  counted = { asked: null, counts: null };
  const place = hits.findIndex((hit) => hit.id === line?.id && hit.lines.length === 1);
  if (place < 0) return;
  const spans = line.text === hits[place].text ? hits[place].spans : [];
  list.children[place]?.replaceWith(card(Object.assign(hits[place], line, { spans })));
});
