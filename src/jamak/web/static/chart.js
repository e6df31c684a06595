// Bars over time, or by channel or programme. Each is a button that narrows the page to its files.

import { given, go } from "./address.js";
import { byId, element, percent } from "./parts.js";
import { number, say } from "./text.js";

const DAY = 86_400_000; // milliseconds
const MOST_DAYS = 92; // in a range that is drawn by day
const MOST_MONTHS = 10 * 12;
const MOST_NAMES = 12;
const LABEL_WIDTH = 95; // pixels
export const COLOURS = 6;

const iso = (time) => new Date(time).toISOString().slice(0, 10);
const mondayOf = (time) => time - ((new Date(time).getUTCDay() + 6) % 7) * DAY;

/** The first and last day of a year, a month, an ISO week or a day. */
function daysOf(group) {
  const [year, part, day] = group.split("-");
  if (day) return [group, group];
  if (!part) return [`${year}-01-01`, `${year}-12-31`];
  if (!part.startsWith("W")) return [`${group}-01`, iso(Date.UTC(year, part, 0))];
  const monday = mondayOf(Date.UTC(year, 0, 4)) + (part.slice(1) - 1) * 7 * DAY;
  return [iso(monday), iso(monday + 6 * DAY)];
}

function following(group, by) {
  const time = Date.parse(daysOf(group)[1]) + DAY;
  if (by !== "week") return iso(time).slice(0, group.length);
  const year = new Date(time + 3 * DAY).getUTCFullYear(); // a week belongs to its Thursday's year
  return `${year}-W${String((time - mondayOf(Date.UTC(year, 0, 4))) / (7 * DAY) + 1).padStart(2, "0")}`;
}

/** The grouping that was asked for, or else the finest whose bars fit. */
export function grouping({ first_aired: first, last_aired: last }) {
  const asked = given();
  if (asked.get("by")) return asked.get("by");
  if (!first) return "channel";
  const since = [first.slice(0, 10), asked.get("since") ?? ""].sort()[1];
  const until = [last.slice(0, 10), asked.get("until") ?? "9999"].sort()[0];
  const days = (Date.parse(until) - Date.parse(since)) / DAY;
  return days <= MOST_DAYS ? "day" : days <= MOST_MONTHS * 30.5 ? "month" : "year";
}

function narrow(group, by) {
  if (by === "channel" || by === "programme") return go({ [by]: group, by: null });
  const [since, until] = daysOf(group);
  const asked = given(); // a bar holds only what the range let through
  go({
    since: [since, asked.get("since") ?? ""].sort()[1],
    until: [until, asked.get("until") ?? "9999"].sort()[0],
    by: null,
  });
}

/** The least round number, with a round half, that is not under `value`. */
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 3, 4, 6, 8, 10].find((step) => step * unit >= value * 0.999) * unit;
}

const named = (column, group) => (column.setAttribute("data-group", group ?? ""), column);

/** Write as many of the periods under their bars as there is room for. */
function label() {
  const columns = [...document.querySelectorAll(".columns .column")];
  const room = columns[0]?.parentNode.scrollWidth;
  const step = Math.ceil(columns.length / Math.max(2, Math.floor(room / LABEL_WIDTH)));
  columns.forEach((column, place) => {
    column.querySelector(".tick")?.remove();
    const isCramped = step > 1 && columns.length - place < step / 2;
    if (place % step === 0 && !isCramped) column.append(element("span.tick", {}, column.dataset.group));
  });
}
addEventListener("resize", label);

export function clearChart(note = "") {
  for (const id of ["plot", "legend"]) byId(id).replaceChildren();
  byId("plot").className = "";
  byId("chart-note").textContent = note;
}

/** `values` maps each group to a number for each of `series`. `words(value)` is one with its unit. */
export function drawChart({ by, series, values, stacked, words, note }) {
  clearChart(note);
  byId("chart").hidden = false; // so that it has a width
  const sum = (group) => values.get(group).reduce((a, b) => a + b, 0);
  const size = (group) => (stacked ? sum(group) : Math.max(...values.get(group)));
  const overTime = by !== "channel" && by !== "programme";
  let groups = [...values.keys()].filter((group) => group !== null || !overTime);
  if (!groups.some(size)) return;
  if (!overTime) groups.sort((a, b) => sum(b) - sum(a));
  if (!overTime && groups.length > MOST_NAMES) byId("chart-note").textContent = say("topOnly", MOST_NAMES, groups.length);
  groups = overTime ? groups.sort() : groups.slice(0, MOST_NAMES);
  const most = Math.max(...groups.map(size));
  const top = overTime ? roundUp(most) : most;

  function bar(group) {
    if (!values.has(group)) return named(element("span.column.gap", { title: `${group}: ${say("noVideo")}` }), group);
    const name = group ?? say("unknown");
    const parts = values.get(group).map((value, place) => {
      const part = element(`span.part.colour${place % COLOURS}`);
      part.style.setProperty("--size", percent(value, top));
      part.classList.toggle("some", value > 0);
      return part;
    });
    const lines = values.get(group).map((value, place) => (value || !stacked ? `${series[place]}: ${words(value)}` : ""));
    const title = [name, ...lines].filter(Boolean).join("\n");
    const column = element("button.column", { type: "button", title, ariaLabel: title, disabled: group === null });
    column.onclick = () => narrow(group, by);
    const shown = stacked ? words(sum(group)) : values.get(group).map(number).join(" · ");
    column.append(element("span.parts", {}, ...parts));
    if (!overTime) column.append(element("span.name", {}, name), element("span.value", {}, shown));
    return named(column, group);
  }

  const plot = byId("plot");
  plot.className = `${overTime ? "over-time" : "by-name"}${stacked ? " stacked" : ""}`;
  if (overTime) {
    const every = [groups[0]]; // with the periods that hold no video, so that the axis is one of time
    while (every.at(-1) < groups.at(-1)) every.push(following(every.at(-1), by));
    const columns = element("div.columns", {}, ...every.map(bar));
    const scale = element("div.scale", {}, ...[top, top / 2, 0].map((value) => element("span", {}, number(value))));
    plot.append(scale, columns);
    label();
  } else {
    plot.append(...groups.map(bar));
  }
  if (series.length > 1) {
    byId("legend").append(...series.map((name, place) => element(`span.key.colour${place % COLOURS}`, {}, name)));
  }
}
