// Bars over time, or by channel or programme. Each is a button that narrows the page to what it stands for.

import { given, go } from "../core/address.js";
import { percent, sum } from "../core/format.js";
import { number } from "../core/language.js";
import { update } from "../core/store.js";
import { classes, html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { Choice } from "../parts/fields.js";
import { daysIn, daysOf, periodsFrom, within } from "./periods.js";
import { say } from "./words.js";

export const COLOURS = 6;
const MOST_NAMES = 12;
const LABEL_WIDTH = 95; // pixels
const GROUPINGS = /** @type {const} */ (["day", "week", "month", "year", "channel", "programme"]);
// A finger needs wider bars than a mouse, so fewer fit. chart.css has the same condition.
const forFingers = matchMedia("(max-width: 40rem), (pointer: coarse)");
forFingers.onchange = () => update();

/**
 * @typedef {object} Series
 * @property {string} name
 * @property {import("../core/address.js").Changes} [narrow]  what a click on its own bar changes besides the period
 */
/**
 * @typedef {object} Bars
 * @property {string} by
 * @property {Series[]} series
 * @property {Map<string | null, number[]>} values  for each group, a number for each series
 * @property {boolean} stacked
 * @property {boolean} [isSplit]  even a lone series needs its name
 * @property {(value: number) => string} words  a value with its unit
 */

/** @param {string} by */
export const isOverTime = (by) => by !== "channel" && by !== "programme";

/** The grouping that was asked for, or else the finest whose bars fit. @param {Status} status @param {number} bars of each group */
export function grouping({ first_aired: first, last_aired: last }, bars = 1) {
  if (given("by")) return given("by");
  if (!first || !last) return "channel";
  const range = within([first, last], [given("since"), given("until")]);
  const [mostDays, mostMonths] = forFingers.matches ? [31, 24 / bars] : [92, 120];
  const days = daysIn(range);
  return days <= mostDays ? "day" : days <= mostMonths * 30.5 ? "month" : "year";
}

/**
 * Add rows up into `Bars.values`. `place` gives a row's series.
 * @template {{group: string | null}} Row
 * @param {Row[]} rows @param {number} length @param {(row: Row) => number} place @param {(row: Row) => number} value
 */
export function tabulate(rows, length, place, value) {
  /** @type {Bars["values"]} */
  const values = new Map();
  for (const row of rows) {
    const numbers = values.get(row.group) ?? Array(length).fill(0);
    numbers[place(row)] += value(row);
    values.set(row.group, numbers);
  }
  return values;
}

/**
 * A series for each of the largest names, and one for the rest if there are any.
 * @template Row
 * @param {Row[]} rows @param {(row: Row) => string | null} nameOf @param {(row: Row) => number} value
 */
export function largest(rows, nameOf, value) {
  /** @type {Map<string | null, number>} */
  const totals = new Map();
  for (const row of rows) if (value(row)) totals.set(nameOf(row), (totals.get(nameOf(row)) ?? 0) + value(row));
  const ranked = [...totals].sort((a, b) => b[1] - a[1]).flatMap(([name]) => name ?? []);
  const names = ranked.slice(0, totals.size === ranked.length && totals.size <= COLOURS ? COLOURS : COLOURS - 1);
  const rest = names.length < totals.size ? [say(ranked.length > names.length ? "others" : "unknown")] : [];
  const last = names.length + rest.length - 1;
  const place = (/** @type {Row} */ row) => {
    const found = names.indexOf(nameOf(row) ?? "");
    return found < 0 ? Math.max(0, last) : found;
  };
  return { names, rest, place };
}

/** The least round number, with a round half, that is not under `value`. @param {number} value */
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 3, 4, 6, 8].find((step) => step * unit >= value * 0.999) ?? 10) * unit;
}

/** @param {string} group @param {string} by @param {Series} [series] */
function narrow(group, by, series) {
  // A bar holds only what the range let through.
  const days = isOverTime(by) && daysOf(group);
  const place = days ? within(days, [given("since"), given("until")]) : { [by]: group };
  go({ ...place, by: null, ...series?.narrow });
}

/** One group's bars. Side by side each is a button; stacked, they are one. @param {Bars & {group: string | null, top: number, tick: boolean}} props */
function Column({ by, series, values, stacked, words, group, top, tick }) {
  const name = group ?? say("unknown");
  const numbers = values.get(group);
  const label = tick && html`<span class="tick">${name}</span>`;
  if (!numbers)
    return html`<span class="column gap" data-group=${group} title="${name}: ${say("noVideo")}">${label}</span>`;
  const bar = (/** @type {number[]} */ places) => {
    const told = places.filter((place) => numbers[place] || places.length === 1);
    const title = [name, ...told.map((place) => `${series[place].name}: ${words(numbers[place])}`)].join("\n");
    const onClick = () => narrow(name, by, stacked ? undefined : series[places[0]]);
    return html`<button class="bar" title=${title} aria-label=${title} disabled=${group === null || !places.some((place) => numbers[place])} onClick=${onClick}>
      ${places.map((place) => html`<span class="part colour${place} ${numbers[place] ? "some" : ""}" style=${{ "--size": percent(numbers[place], top) }} />`)}
    </button>`;
  };
  const places = [...numbers.keys()];
  const total = stacked ? words(sum(numbers, Number)) : numbers.map(number).join(" · ");
  return html`<span class="column" data-group=${group ?? ""}>
    <span class="bars">${stacked ? bar(places) : places.map((place) => bar([place]))}</span>
    ${isOverTime(by) ? label : html`<span class="name">${name}</span><span class="value">${total}</span>`}
  </span>`;
}

/** @param {{bars: Bars, groups: string[], most: number}} props */
function OverTime({ bars, groups, most }) {
  // With the periods that hold no video, so that the axis is one of time.
  const every = periodsFrom(groups[0], groups[groups.length - 1]);
  const columns = useRef(/** @type {HTMLElement | null} */ (null));
  const [room, setRoom] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ target }]) => setRoom(target.getBoundingClientRect().width * every.length));
    if (columns.current?.firstElementChild) observer.observe(columns.current.firstElementChild);
    return () => observer.disconnect();
  }, [every[0], every.length]);
  const step = Math.ceil(every.length / Math.max(2, Math.floor(room / LABEL_WIDTH)));
  const hasTick = (/** @type {number} */ place) =>
    place % step === 0 && (step === 1 || every.length - place >= step / 2);
  const top = roundUp(most);
  return html`<div id="plot" class=${classes({ "over-time": true, stacked: bars.stacked })} style=${{ "--bars": bars.stacked ? 1 : bars.series.length }}>
    <div class="scale">${[top, top / 2, 0].map((value) => html`<span>${number(value)}</span>`)}</div>
    <div class="columns" ref=${columns}>
      ${every.map((group, place) => html`<${Column} key=${group} ...${bars} group=${group} top=${top} tick=${hasTick(place)} />`)}
    </div>
  </div>`;
}

/** @param {{bars: Bars}} props */
function Plot({ bars }) {
  const numbers = (/** @type {string | null} */ group) => bars.values.get(group) ?? [];
  const total = (/** @type {string | null} */ group) => sum(numbers(group), Number);
  const most = (/** @type {(string | null)[]} */ groups) =>
    Math.max(0, ...groups.map((group) => (bars.stacked ? total(group) : Math.max(...numbers(group)))));
  if (isOverTime(bars.by)) {
    const groups = [...bars.values.keys()].filter((group) => group !== null).sort();
    return most(groups) > 0 && html`<${OverTime} bars=${bars} groups=${groups} most=${most(groups)} />`;
  }
  const ranked = [...bars.values.keys()].sort((a, b) => total(b) - total(a));
  const groups = ranked.slice(0, MOST_NAMES);
  if (!most(groups)) return null;
  return html`<div id="plot" class=${classes({ "by-name": true, stacked: bars.stacked })}>
      ${groups.map((group) => html`<${Column} key=${group} ...${bars} group=${group} top=${most(groups)} />`)}
    </div>
    ${ranked.length > MOST_NAMES && html`<p class="quiet">${say("topOnly", MOST_NAMES, ranked.length)}</p>`}`;
}

/**
 * The children are the chart's own fields, and `notes` say what it does not show.
 * @param {{title: string, bars?: Bars, notes: import("../core/view.js").Drawn[], isBusy: boolean, children?: import("../core/view.js").Drawn}} props
 */
export function Chart({ title, bars, notes, isBusy, children }) {
  const options = [["", say("byDate")], ...GROUPINGS.map((by) => [by, say(`by_${by}`)])];
  const series = bars && (bars.series.length > 1 || bars.isSplit) ? bars.series : [];
  return html`<section id="chart" aria-busy=${isBusy}>
    <div class="tools">
      <h2 id="chart-title">${title}</h2>
      <span id="legend">${series.map(({ name }, place) => html`<span class="key colour${place}">${name}</span>`)}</span>
      ${children}
      <${Choice} name="by" label=${say("groupBy")} options=${options} />
    </div>
    ${bars && html`<${Plot} bars=${bars} />`}
    <div id="chart-note" class="quiet">${notes.map((note) => note && html`<p>${note}</p>`)}</div>
  </section>`;
}
