// Who was named in name captions; and, for one of them, each moment and what was said then.

import { FILTERS, given, go, picked } from "../core/address.js";
import { broadcast, clock, fileName } from "../core/format.js";
import { html } from "../core/view.js";
import { Cite } from "../parts/citing.js";
import { hitsOf, ListEnd, Narrowed, usePages, WithoutKinds } from "../parts/listing.js";
import { Framed } from "../parts/pictures.js";
import { Player, playHit } from "../player/index.js";
import { say } from "./words.js";

const PAGE = { people: 60, moments: 20 };
const TITLES = 4;

/** @typedef {{name: string, titles: string[], appearances: number, seconds: number}} Person */
/** @typedef {Hit & {name: string, title: string, said: string}} Appearance */

/** @param {Person} person */
function personRow({ name, titles, appearances, seconds }) {
  const shown = titles.slice(0, TITLES).join(" · ") + (titles.length > TITLES ? " …" : "");
  return html`<li key=${name}>
    <button class="person" onClick=${() => go({ person: name })}>
      <b lang="ko">${name}</b>
      <span class="name quiet" lang="ko" title=${titles.join("\n")}>${shown}</span>
      <span class="size">${say("appearances", appearances)}<time class="quiet">${clock(seconds)}</time></span>
    </button>
  </li>`;
}

function Everyone() {
  /** @type {import("../parts/listing.js").Listing<Page & {people: Person[], total: number}>} */
  const listing = usePages(`people?${picked([...FILTERS, "name"], { kind: null })}`, PAGE.people);
  const people = listing.pages.flatMap((page) => page.people);
  return html`
    <div class="tools summary"><span id="count" role="status">${people.length > 0 && say("persons", listing.pages[0].total)}</span></div>
    <${WithoutKinds} listing=${listing} />
    <ol id="people" class="rows" aria-busy=${listing.stale}>${people.map(personRow)}</ol>
    <${ListEnd} listing=${listing} isEmpty=${!people.length} empty=${say("noPeople")} />
    <${Player} />`;
}

/** @param {Appearance} moment */
const momentRow = (moment) => html`<li key=${moment.id}>
  <button class="moment" onClick=${() => playHit(moment)}>
    <${Framed} line=${moment} size=${moment} view="thumbnail" />
    <span class="words">
      <span lang="ko"><b>${moment.name}</b> ${moment.title}</span>
      ${moment.said && html`<span class="text said" lang="ko">“${moment.said}”</span>`}
      <span class="about">
        <time>${clock(moment.start)}</time>
        <span class="name" title=${moment.source}>${broadcast(moment) || fileName(moment.source)}</span>
      </span>
    </span>
  </button>
  <div class="foot"><${Cite} moment=${() => ({ ...moment, text: moment.said || moment.text })} isLink /></div>
</li>`;

/** @param {{name: string}} props */
function OnePerson({ name }) {
  /** @type {import("../parts/listing.js").Listing<Page & {hits: Appearance[]}>} */
  const listing = usePages(`appearances?${picked(FILTERS, { kind: null, name, sort: "newest" })}`, PAGE.moments);
  const moments = hitsOf(listing.pages);
  return html`
    <div class="tools summary">
      <span id="count" role="status">${moments.length > 0 && say("appearances", moments.length, listing.pages.at(-1)?.more)}</span>
      <${Narrowed} words=${name} onRemove=${() => go({ person: null })} />
    </div>
    <${WithoutKinds} listing=${listing} />
    <ol id="people" class="rows" aria-busy=${listing.stale}>${moments.map(momentRow)}</ol>
    <${ListEnd} listing=${listing} isEmpty=${!moments.length} empty=${say("noPeople")} />
    <${Player} hits=${moments} listing=${listing} />`;
}

export const People = () =>
  given("person") ? html`<${OnePerson} key=${given("person")} name=${given("person")} />` : html`<${Everyone} />`;
