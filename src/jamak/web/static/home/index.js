// The home page: what the archive holds, by date and channel, and what in it needs attention.

import { Chart, grouping, isOverTime, largest, tabulate } from "../chart/index.js";
import { FILTERS, given, picked } from "../core/address.js";
import { useAnswer, useStatus, useSteady } from "../core/answers.js";
import { explain } from "../core/causes.js";
import { clock, fileName, sum } from "../core/format.js";
import { html } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Check, Choice } from "../parts/fields.js";
import { Caveat, ListEnd, usePages, WithoutKinds } from "../parts/listing.js";
import { openPlayer, Player } from "../player/index.js";
import { say } from "./words.js";

const PAGE = 60;
const CHOICE = [...FILTERS, "troubled"]; // the count, the chart and the list all take the same

/** @typedef {Source & {captions: number, state: string, error: string | null, warning: string | null}} Recording */
/** @typedef {Page & {files: Recording[], total: number, troubled: number, failed: number, warned: number}} FilePage */
/** @typedef {{group: string | null, channel: string | null, files: number, hours: number}} Holding */

const Tips = () => html`<dl id="tips">
  <div><dt lang="ko">횡단 보도 → <mark>횡단보도</mark></dt><dd>${say("tipSpacing")}</dd></div>
  <div><dt lang="ko">ㄷㅌㄹ → <mark>대통령</mark></dt><dd>${say("tipInitials")}</dd></div>
  <div><dt lang="ko">북 → <mark>北</mark></dt><dd>${say("tipHanja")}</dd></div>
  <div><dt lang="ko">서올 → <mark>서울</mark></dt><dd>${say("tipFuzzy")}</dd></div>
</dl>`;

/** `listed` is the number of files in the list. @param {{status: Status, listed?: number}} props */
function Holdings({ status, listed }) {
  const asked = grouping(status);
  const { data, error, loading } = useAnswer(`holdings?${picked(CHOICE, { by: asked })}`);
  const isBusy = loading && !data;
  /** @type {{by: string, holdings?: Holding[]}} */
  const { by, holdings = [] } = useSteady({ by: asked, holdings: data?.holdings }, isBusy);
  if (!holdings.some((row) => row.group !== null && row.hours) && !given("by")) return null;

  const drawn = holdings.filter((row) => row.group !== null || !isOverTime(by));
  const inMinutes = drawn.every((row) => row.hours < 1);
  const length = (/** @type {Holding} */ row) => row.hours * (inMinutes ? 60 : 1);
  const { names, rest, place } = largest(drawn, (row) => (by === "channel" ? null : row.channel), length);
  const series = (names.length ? [...names, ...rest] : [say("video")]).map((name) => ({ name }));
  const words = (/** @type {number} */ value) => say(inMinutes ? "minutes" : "hours", value);
  const bars = { by, series, values: tabulate(drawn, series.length, place, length), stacked: true, words };
  const files = (/** @type {Holding[]} */ rows) => sum(rows, (row) => row.files);
  const undated = files(holdings) - files(drawn);
  const unread = data && listed ? listed - files(holdings) : 0;
  const notes = [error?.message, undated > 0 && say("undatedFiles", undated), unread > 0 && say("unreadFiles", unread)];
  return html`<${Chart} title=${say(inMinutes ? "minutesHeld" : "hoursHeld")} bars=${bars} notes=${notes} isBusy=${isBusy} />`;
}

/** @param {{file: Recording}} props */
function Row({ file }) {
  const isRead = file.state === "read" || file.captions > 0;
  const cause = file.error ?? file.warning;
  const trouble = file.error ? "failed" : file.warning ? "warning" : file.state === "waiting" && "waiting";
  const size = [file.duration > 0 && clock(file.duration), say("lines", file.captions)].filter(Boolean).join(" · ");
  return html`<li>
    <button class="file" title=${file.source} disabled=${!isRead} onClick=${() => openPlayer(file.file)}>
      <time>${file.aired?.slice(11, 16)}</time>
      <span class="channel name">${file.channel}</span>
      <span class="programme name" lang="ko">${file.programme}</span>
      <span class="path name quiet">${fileName(file.source)}</span>
      <span class="size quiet">${isRead && size}</span>
      ${trouble && html`<span class="trouble ${trouble}"><span class="tag">${say(trouble)}</span>${cause && html`<span title=${cause}>${explain(cause)}</span>`}</span>`}
    </button>
  </li>`;
}

/** The files, under their days if they are in order of date. @param {Recording[]} files */
function rows(files) {
  const dayOf = (/** @type {Recording | undefined} */ file) => file && (file.aired?.slice(0, 10) ?? "");
  return files.flatMap((file, place) => {
    const day = dayOf(file);
    const row = html`<${Row} key=${file.file} file=${file} />`;
    if (given("sort") === "archive" || day === dayOf(files[place - 1])) return [row];
    return [html`<li key="before ${file.file}" class="day">${day ? say("day", day) : say("noDate")}</li>`, row];
  });
}

/** The folders that the last run could not go through. @param {{status: Status}} props */
function Unindexed({ status: { unreadable, folders } }) {
  const failed = folders.flatMap(({ path, error }) => (error ? [[path, error]] : []));
  return [...new Map([...Object.entries(unreadable), .../** @type {[string, string][]} */ (failed)])].map(
    ([path, cause]) => {
      const last = folders.find((folder) => folder.path === path)?.indexed_at?.slice(0, 10);
      return html`<${Caveat}>${say("unreadable")} <b>${path}</b><span title=${cause}> (${explain(cause)})</span>${last && ` · ${say("lastIndexed", last)}`}<//>`;
    },
  );
}

export function Home() {
  const status = useStatus();
  /** @type {import("../parts/listing.js").Listing<FilePage>} */
  const listing = usePages(`files?${picked(CHOICE, { sort: given("sort") || "newest" })}`, PAGE);
  const files = listing.pages.flatMap((page) => page.files);
  const [first] = listing.pages;
  // While another list is on its way, the count stays that of the list in sight.
  const listed = useSteady(given("troubled") ? first?.troubled : first?.total, listing.stale);
  const { failed = 0, warned = 0 } = first ?? {};
  const orders = [
    ["", common("newest")],
    ["oldest", common("oldest")],
    ["archive", say("archiveOrder")],
  ];
  return html`
    <${Tips} />
    ${status && html`<${Holdings} status=${status} listed=${listing.stale ? undefined : listed} />`}
    <div class="tools summary">
      <span id="count" role="status">${first && say("files", listed)}</span>
      ${(failed + warned > 0 || given("troubled")) && html`<${Check} name="troubled" label=${say("troubles", failed, warned)} />`}
      <${Choice} name="sort" label=${common("sort")} options=${orders} />
    </div>
    <${WithoutKinds} listing=${listing} />
    ${status && html`<${Unindexed} status=${status} />`}
    <ol id="files" class="rows" aria-busy=${listing.stale}>${rows(files)}</ol>
    <${ListEnd} listing=${listing} isEmpty=${!files.length} empty=${say(picked(CHOICE).size ? "noFiles" : "emptyArchive")} />
    <${Player} />`;
}
