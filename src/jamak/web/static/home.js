// The home page: what the archive holds, by date and channel, and what in it needs attention.

import { FILTERS, given, picked } from "./address.js";
import { explain } from "./causes.js";
import { COLOURS, clearChart, drawChart, grouping } from "./chart.js";
import { caveat, paged } from "./listing.js";
import { api, byId, clock, element, fileName, worded } from "./parts.js";
import { openFile } from "./player.js";
import { say } from "./text.js";

const PAGE = 60;
const list = byId("files");

function row(file) {
  const trouble = file.error ?? file.warning;
  const isRead = file.state === "read" || file.captions > 0;
  const open = element(
    "button.file",
    { title: file.source, disabled: !isRead, onclick: () => openFile(file) },
    element("time", {}, file.aired?.slice(11, 16)),
    element("span.channel.name", {}, file.channel),
    element("span.programme.name", { lang: "ko" }, file.programme),
    element("span.path.name.quiet", {}, fileName(file.source)),
    element("span.size.quiet", {}, isRead && `${file.duration ? `${clock(file.duration)} · ` : ""}${say("lines", file.captions)}`),
  );
  const state = file.error ? "failed" : file.warning ? "warning" : file.state === "waiting" && "waiting";
  if (state) {
    const why = trouble && element("span", { title: trouble }, explain(trouble));
    open.append(element(`span.trouble.${state}`, {}, worded("span.tag", state), why));
  }
  return element("li", {}, open);
}

async function chart(archive, signal) {
  const by = grouping(archive);
  const filters = picked(FILTERS);
  const { holdings } = await api(`holdings?${filters}&by=${by}`, { signal });
  const hours = new Map();
  const overTime = !["channel", "programme"].includes(by);
  const drawn = holdings.filter((row) => row.group !== null || !overTime);
  for (const row of drawn) hours.set(row.channel, (hours.get(row.channel) ?? 0) + row.hours);
  const ranked = [...hours.keys()].filter(Boolean).sort((a, b) => hours.get(b) - hours.get(a));
  const named = by === "channel" ? [] : ranked.slice(0, COLOURS - 1);
  const series = named.length < hours.size ? [...named, say(named.length ? "otherChannels" : "video")] : named;
  const inMinutes = drawn.every((row) => row.hours < 1);
  const values = new Map();
  for (const row of drawn) {
    if (!values.has(row.group)) values.set(row.group, series.map(() => 0));
    values.get(row.group)[named.includes(row.channel) ? named.indexOf(row.channel) : named.length] += row.hours * (inMinutes ? 60 : 1);
  }
  const undated = holdings.reduce((sum, row) => sum + (row.group === null ? row.files : 0), 0);
  const note = undated && overTime ? say("undatedFiles", undated) : "";
  byId("chart-title").textContent = say(inMinutes ? "minutesHeld" : "hoursHeld");
  drawChart({ by, series, values, stacked: true, words: (value) => say(inMinutes ? "minutes" : "hours", value), note });
  byId("chart").hidden = !holdings.some((row) => row.group !== null && row.hours) && !given().has("by");
}

export function showHome(archive, signal) {
  const sort = given().get("sort") ?? "newest";
  let taken = 0;
  let lastDay;

  function rows(answer, isFirst) {
    byId("count").textContent = say("files", answer.total);
    byId("troubled").hidden = !answer.failed && !answer.warned && !given().has("troubled");
    byId("troubled").lastChild.textContent = say("troubles", answer.failed, answer.warned);
    for (const [path, cause] of isFirst ? Object.entries(archive.unreadable ?? {}) : []) {
      caveat(say("unreadable"), " ", element("b", {}, path), element("span", { title: cause }, ` (${explain(cause)})`));
    }
    taken += answer.files.length;
    return answer.files.flatMap((file) => {
      const day = file.aired?.slice(0, 10) ?? null;
      const heading = sort !== "archive" && day !== lastDay && element("li.day", {}, day ? say("day", day) : say("noDate"));
      lastDay = day;
      return heading ? [heading, row(file)] : [row(file)];
    });
  }

  chart(archive, signal).catch((error) => signal.aborted || clearChart(error.message));
  const route = `files?${picked([...FILTERS, "troubled"])}&sort=${encodeURIComponent(sort)}`;
  const empty = picked([...FILTERS, "troubled"]).size ? "noFiles" : "emptyArchive";
  return paged({ list, route, signal, size: PAGE, rows, offset: () => taken, empty });
}
