// A search's count: its total, its chart, and what a researcher should know before quoting it.

import { Chart, COLOURS, grouping, isOverTime, largest, tabulate } from "../chart/index.js";
import { given, go } from "../core/address.js";
import { useAnswer, useStatus, useSteady } from "../core/answers.js";
import { sum } from "../core/format.js";
import { html } from "../core/view.js";
import { Check, Choice, Text, termsOf } from "../parts/fields.js";
import { Caveat } from "../parts/listing.js";
import { matching } from "./matching.js";
import { say } from "./words.js";

const SPLITS = /** @type {const} */ (["channel", "programme", "form"]);
const LEFT_OUT = /** @type {const} */ (["undated", "imprecise", "failed", "waiting"]);

/**
 * @typedef {object} Row
 * @property {string} query
 * @property {string | null} group
 * @property {string | null} split
 * @property {number} mentions
 * @property {number} hits
 * @property {number} files
 * @property {number} hours
 * @property {number} across_space
 */
/** @typedef {{terms: string[], by: string, split: string, same: string, rows?: Row[]}} Counted */

/** The query and the terms that it is compared with. */
const allTerms = () => [...new Set([given("q").trim(), ...(given("same") ? [] : termsOf(given("vs")))])];

/** The count for the address. `shown` stays the last one while the next is on its way; `own` and `copies` do not. */
export function useCounts() {
  const status = useStatus();
  const terms = allTerms().slice(0, COLOURS);
  const [by, same] = [status ? grouping(status, terms.length) : "", given("same")];
  // The total always comes from a count that is not split, since one file may hold several forms.
  const whole = useAnswer(by && `count?${matching({ q: terms, by })}`);
  const split = terms.length === 1 && !same && given("split") !== by ? given("split") : "";
  const parts = useAnswer(by && split && `count?${matching({ by, split })}`);
  const { data, error, loading } = split ? parts : whole;
  const isBusy = !data && (loading || !by);
  /** @type {Counted} */
  const shown = useSteady({ terms, by, split, same, rows: data?.counts }, isBusy);
  /** @type {Row[] | undefined} */
  const own = whole.data?.counts.filter((/** @type {Row} */ row) => row.query === terms[0]);
  return { shown, isBusy, error, own, copies: Number(whole.data?.copies ?? 0) };
}

/** @param {Row[]} rows */
export const totalOf = (rows) => ({
  hits: sum(rows, (row) => row.hits),
  mentions: sum(rows, (row) => row.mentions),
  files: sum(rows, (row) => row.files),
});

/** @param {Counted} counted @returns {import("../chart/index.js").Bars} */
function barsOf({ terms, by, split, same, rows = [] }) {
  const perHour = Boolean(given("rate")) && !same;
  // Of one text, every hit is drawn: it is often a logo or a ticker, whose repeats are no mentions.
  const value = (/** @type {Row} */ row) =>
    same ? row.hits : perHour ? row.hours && row.mentions / row.hours : row.mentions;
  const words = (/** @type {number} */ n) => say(same ? "hits" : perHour ? "rate" : "times", n);
  if (split) {
    const { names, rest, place } = largest(
      rows,
      (row) => row.split,
      (row) => row.mentions,
    );
    const series = [
      ...names.map((name) => ({ name, narrow: split === "form" ? {} : { [split]: name } })),
      ...rest.map((name) => ({ name })),
    ];
    // Each channel's rate is over its own hours, so rates cannot be added up, neither in a stack nor as "other".
    const areApart = perHour && split !== "form";
    const drawn = areApart ? series.slice(0, names.length) : series;
    const share = (/** @type {Row} */ row) => (place(row) < drawn.length ? value(row) : 0);
    const values = tabulate(rows, drawn.length, (row) => Math.min(place(row), drawn.length - 1), share);
    return { by, series: drawn, values, stacked: !areApart, isSplit: true, words };
  }
  // A click on another term's bar makes that term the query, and the query one of those compared.
  const series = terms.map((name, place) => ({
    name,
    narrow: place ? { q: name, vs: terms.filter((other) => other !== name).join(", ") } : {},
  }));
  const values = tabulate(rows, terms.length, (row) => terms.indexOf(row.query), value);
  return { by, series, values, stacked: false, words };
}

/** For each term, why its bars show less than was found, or nothing. @param {Counted} counted */
function notesOf({ terms, by, same, rows }) {
  if (!rows || same) return [];
  return terms.map((term) => {
    const own = rows.filter((row) => row.query === term);
    const undated = isOverTime(by) ? totalOf(own.filter((row) => row.group === null)).mentions : 0;
    return undated ? say("undatedMentions", term, undated) : !totalOf(own).mentions && say("nowhere", term);
  });
}

/** @param {{counts: ReturnType<typeof useCounts>, hasHits: boolean}} props */
export function Mentions({ counts: { shown, isBusy, error }, hasHits }) {
  const isComparing = allTerms().length > 1;
  // Mentions whose dates are too rough for a bar still need the chart's note, and its choice of a coarser grouping.
  const isTold = (/** @type {Row} */ row) => row.group !== null || (isOverTime(shown.by) && !shown.same);
  const isBlank = !shown.rows?.some((row) => (shown.same ? row.hits : row.mentions) && isTold(row));
  const isInUse = isComparing || given("by") || given("split") || document.activeElement?.matches("#chart *");
  if (isBlank && !isInUse && !(error && hasHits)) return null;
  const title = say(shown.same ? "sameHits" : given("rate") ? "mentionsPerHour" : "mentions");
  const notes = [
    hasHits && error?.message,
    allTerms().length > COLOURS && say("tooManyTerms", COLOURS),
    ...notesOf(shown),
  ];
  const splits = [
    ["", say("noSplit")],
    ...SPLITS.filter((name) => name !== shown.by || name === given("split")).map((name) => [
      name,
      say(`split_${name}`),
    ]),
  ];
  return html`<${Chart} title=${title} bars=${barsOf(shown)} notes=${notes} isBusy=${isBusy}>
    ${
      !given("same") &&
      html`<${Text} name="vs" label=${say("compareHint")} also=${{ split: null }} />
        <${Check} name="rate" label=${say("perHour")} />
        <${Choice} name="split" label=${say("split")} options=${splits} also=${{ vs: null }} />`
    }
  <//>`;
}

/** @param {{counts: ReturnType<typeof useCounts>, leftOut?: Record<string, number>}} props */
export function Caveats({ counts: { own = [], copies }, leftOut = {} }) {
  const left = LEFT_OUT.filter((name) => leftOut[name]).map((name) => say(`left_${name}`, leftOut[name]));
  const across = sum(own, (row) => row.across_space ?? 0);
  const offer = (/** @type {string} */ words, /** @type {import("../core/address.js").Changes} */ changes) =>
    html` <button class="link" onClick=${() => go(changes)}>${words}</button>`;
  const notes = [
    left.length > 0 && say("leftOut", left.join(", ")),
    copies > 0 && [say("copies", copies), offer(say("countOnce"), { distinct: true })],
    across > 0 && [
      say("acrossSpace", across, totalOf(own).mentions),
      given("split") !== "form" && !given("same") && offer(say("showForms"), { split: "form", vs: null }),
    ],
  ];
  return (
    notes.some(Boolean) && html`<${Caveat}>${notes.map((note) => note && html`<span class="note">${note}</span>`)}<//>`
  );
}
