// A search: its count, and its hits as cards or as a compact list.

import { given, go } from "../core/address.js";
import { broadcast, clock, fileName, kindOf } from "../core/format.js";
import { html, memo } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Cite } from "../parts/citing.js";
import { Check, Choice } from "../parts/fields.js";
import { hitsOf, ListEnd, Narrowed, usePages, WithoutKinds } from "../parts/listing.js";
import { Framed, highlighted, isFromPicture } from "../parts/pictures.js";
import { Player, playHit } from "../player/index.js";
import { Caveats, Mentions, totalOf, useCounts } from "./counts.js";
import { matching } from "./matching.js";
import { WaysOut } from "./no-hits.js";
import { say } from "./words.js";

const PAGE = { cards: 24, compact: 100 };

/** `isUnfinished` means that the search stopped before its end, so there may be more repeats than were seen. */
const Card = memo(
  (/** @type {{hit: Hit, isCompact: boolean, isUnfinished: boolean}} */ { hit, isCompact, isUnfinished }) => {
    const tags = [
      !hit.exact && say("near"),
      kindOf(hit) !== "subtitle" && common(`kind_${kindOf(hit)}`),
      hit.origin && !isFromPicture(hit) && common(`origin_${hit.origin}`),
      hit.reviewed && say("reviewed"),
    ];
    return html`<li>
    <button class="hit" onClick=${() => playHit(hit)}>
      ${!isCompact && html`<${Framed} line=${hit} size=${hit} view="thumbnail" />`}
      <span class="words">
        <span class="text" lang="ko">${highlighted(hit.text, hit.spans)}</span>
        <span class="about broadcast"><span class="name">${broadcast(hit)}</span></span>
        <span class="about place">
          ${hit.duration > 0 && html`<time>${clock(hit.start)}</time>`}
          <span class="name" title=${hit.source}>${fileName(hit.source)}</span>
        </span>
      </span>
    </button>
    <div class="foot">
      ${tags.map((tag) => tag && html`<span class="tag">${tag}</span>`)}
      ${Boolean(hit.repeats) && html`<button class="link repeats" onClick=${() => go({ same: hit.text })}>${say("repeats", hit.repeats, isUnfinished)}</button>`}
      <${Cite} moment=${() => hit} isLink />
    </div>
  </li>`;
  },
);

export function Search() {
  const [same, isCompact] = [given("same"), Boolean(given("compact"))];
  const sort = given("sort");
  // The hits are asked for first, and never wait for the count.
  const route = `search?${matching({ sort, group: !same && !given("repeats") })}`;
  /** @type {import("../parts/listing.js").Listing<HitPage & {left_out?: Record<string, number>}>} */
  const listing = usePages(route, isCompact ? PAGE.compact : PAGE.cards);
  const counts = useCounts();
  const hits = hitsOf(listing.pages);
  const last = listing.pages.at(-1);
  const isUnfinished = last?.total === null;
  const total =
    counts.own && !same && !listing.stale
      ? say("total", totalOf(counts.own))
      : say("hits", last?.total ?? hits.length, isUnfinished);
  const orders = [
    ["", say("bestFirst")],
    ["newest", common("newest")],
    ["oldest", common("oldest")],
  ];
  const hasFailed = Boolean(listing.error && !last);
  return html`
    ${!hasFailed && html`<${Mentions} counts=${counts} hasHits=${hits.length > 0} />`}
    <div class="tools summary">
      <span id="count" role="status">${hits.length > 0 && total}</span>
      ${same && html`<${Narrowed} words="“${same}”" onRemove=${() => go({ same: null })} />`}
      ${
        hits.length > 0 &&
        html`<${Choice} name="sort" label=${common("sort")} options=${orders} />
          <${Check} name="repeats" label=${say("everyRepeat")} />
          <${Check} name="compact" label=${say("compact")} />
          <a id="export" class="button" href="api/search.csv?${matching({ sort })}" title=${say("exportNote")} download="">${say("exportHits")}</a>`
      }
    </div>
    <${WithoutKinds} listing=${listing} />
    <${Caveats} counts=${counts} leftOut=${last?.left_out} />
    <ol id="hits" class=${isCompact ? "compact rows" : "cards"} aria-busy=${listing.stale}>
      ${hits.map((hit) => html`<${Card} key=${hit.id} hit=${hit} isCompact=${isCompact} isUnfinished=${isUnfinished} />`)}
    </ol>
    <${ListEnd} listing=${listing} isEmpty=${!hits.length} empty=${say("noHits")}>${!listing.stale && html`<${WaysOut} />`}<//>
    <${Player} hits=${hits} listing=${listing} />`;
}
