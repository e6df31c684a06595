// What the lists have in common: pages, "show more", and what is said when a list is empty or incomplete.

import { api, byId, element, worded } from "./parts.js";
import { say } from "./text.js";

const more = byId("more");

export function notify(words, { offerFuzzy = false } = {}) {
  byId("notice").hidden = !words;
  byId("notice-text").textContent = words ?? "";
  byId("try-fuzzy").hidden = !offerFuzzy;
}

export const caveat = (...parts) => byId("caveats").append(element("p.caveat", {}, ...parts));

/**
 * Fill `list` from a route, a page at a time. Resolves to a function that loads the next page.
 * `rows(answer, isFirst)` gives a page's nodes, and `offset()` how many of the server's entries have been taken.
 */
export async function paged({ list, route, signal, size, rows, offset, empty, offerFuzzy }) {
  let loading = null;

  async function load(isFirst) {
    let answer = null;
    let problem = null;
    try {
      answer = await api(`${route}&limit=${size}&offset=${isFirst ? 0 : offset()}`, { signal });
    } catch (error) {
      problem = error.message;
    }
    if (signal.aborted) return;
    if (isFirst) byId("caveats").replaceChildren();
    const nodes = answer ? rows(answer, isFirst) : [];
    if (isFirst) {
      // A picture that is still loading holds one of the browser's few connections.
      for (const image of list.querySelectorAll("img")) image.removeAttribute("src");
      list.replaceChildren();
      if (answer?.without_kinds) caveat(say("withoutKinds", answer.without_kinds));
    }
    list.append(...nodes);
    more.hidden = answer ? !answer.more : isFirst;
    const isEmpty = answer && !list.children.length;
    const words = problem ?? (isEmpty ? say(answer.no_files ? "noFiles" : empty) : null);
    notify(words, { offerFuzzy: isEmpty && !answer.no_files && offerFuzzy });
  }

  const next = () => (loading ??= load(false).finally(() => (loading = null)));
  more.onclick = null;
  await load(true);
  if (!signal.aborted) more.onclick = next;
  return async () => more.hidden || (await next());
}

/** What a list has been narrowed to, with a button that takes it away. */
export function chip(words, onclick) {
  byId("narrowed").replaceChildren(
    element("span.chip", {}, element("span.name", { lang: "ko" }, words), worded("button.link", "backToAll", { onclick })),
  );
}
