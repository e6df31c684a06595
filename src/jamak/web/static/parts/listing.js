// What the lists have in common: pages, "show more", and what is said when a list is empty or incomplete.

import { refresh, useAnswers, useSteady } from "../core/answers.js";
import { html, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { say } from "./words.js";

/** @typedef {import("../core/view.js").Drawn} Drawn */
/**
 * @template [P=any]
 * @typedef {object} Listing
 * @property {P[]} pages  those that have come; while a new list loads, the last list's
 * @property {Error} [error]
 * @property {boolean} loading
 * @property {boolean} stale  the pages are the last list's
 * @property {boolean} hasMore
 * @property {(offset?: number) => void} more  fetch the next page
 */

/**
 * A route's list, `size` entries at a time. For `once`, see `useAnswers`.
 * @param {string} route @param {number} size
 * @returns {Listing}
 */
export function usePages(route, size, { once = false } = {}) {
  const [asked, ask] = useState({ route, offsets: [0] });
  const offsets = asked.route === route ? asked.offsets : [0];
  if (asked.route !== route) ask({ route, offsets });
  // The fragment is not sent. It tells apart two pages with one offset, as in a list that shrinks as it is worked through.
  const paths = offsets.map((offset, place) => `${route}&limit=${size}&offset=${offset}#${place}`);
  const answers = useAnswers(paths, { once });
  const stale = answers[0].loading && !answers[0].data;
  const pages = useSteady(
    answers.flatMap(({ data }) => data ?? []),
    stale,
  );
  const hasMore = Boolean(answers.at(-1)?.data?.more);
  return {
    pages,
    stale,
    hasMore,
    error: answers.find(({ error, loading }) => error && !loading)?.error,
    loading: answers.some(({ data, loading }) => loading && !data),
    more: (offset = offsets.length * size) => hasMore && ask({ route, offsets: [...offsets, offset] }),
  };
}

/** The hits of these pages. One that a change has pushed on to the next page comes once. @template {Hit} T @param {{hits: T[]}[]} pages */
export const hitsOf = (pages) => [...new Map(pages.flatMap((page) => page.hits).map((hit) => [hit.id, hit])).values()];

/** @param {{children: Drawn}} props */
export const Caveat = ({ children }) => html`<p class="caveat">${children}</p>`;

/** Says that the kind asked for cannot be found in old files. @param {{listing: Listing<Page>}} props */
export const WithoutKinds = ({ listing: { pages } }) =>
  pages[0]?.without_kinds > 0 && html`<${Caveat}>${say("withoutKinds", pages[0].without_kinds)}<//>`;

/** @param {{words: string, isError?: boolean, children?: Drawn}} props */
export const Notice = ({ words, isError, children }) => html`<div id="notice" class="notice">
  <p id="notice-text" class=${isError && "error"} role=${isError ? "alert" : "status"}>${words}</p>${children}
</div>`;

/** An error, with a way to try again unless the request itself is at fault. @param {{error: Error & {status?: number}}} props */
export const Failure = ({ error }) => html`<${Notice} words=${error.message} isError>
  ${error.status !== 400 && html`<button onClick=${() => refresh()}>${common("retry")}</button>`}
<//>`;

/**
 * What follows a list: its error, "show more", or if it is empty, the words `empty` and the children.
 * @param {{listing: Listing<Page>, isEmpty: boolean, empty: string, onMore?: () => void, children?: Drawn}} props
 */
export function ListEnd({ listing, isEmpty, empty, onMore = () => listing.more(), children }) {
  const [first] = listing.pages;
  if (listing.error) return html`<${Failure} error=${listing.error} />`;
  if (!first) return html`<p class="notice waiting">${common("loading")}</p>`;
  if (isEmpty && !first.more) return html`<${Notice} words=${first.no_files ? say("noFiles") : empty}>${children}<//>`;
  // It stays while the page loads, or the keyboard would lose its place.
  const isOffered = listing.pages.at(-1)?.more;
  return (
    isOffered &&
    html`<button id="more" class="more" aria-busy=${listing.loading} onClick=${onMore}>${say("more")}</button>`
  );
}

/** What a list has been narrowed to, with a button that takes it away. @param {{words: string, onRemove: () => void}} props */
export const Narrowed = ({ words, onRemove }) => html`<span class="chip">
  <span class="name" lang="ko">${words}</span><button class="link" onClick=${onRemove}>${say("backToAll")}</button>
</span>`;
