// The page's views. Each has a folder of its own.

import { given } from "./core/address.js";
import { Edit } from "./edit/index.js";
import { Home } from "./home/index.js";
import { People } from "./people/index.js";
import { Review } from "./review/index.js";
import { Search } from "./search/index.js";

/**
 * @typedef {object} View
 * @property {() => import("./core/view.js").Drawn} draw
 * @property {"search" | "people" | "review" | "edit"} tab
 * @property {boolean} [filtered]  it stands under the search form
 * @property {boolean} [writes]  a read-only server has no tab for it
 */

/** @type {Record<string, View>} */
export const VIEWS = {
  home: { draw: Home, tab: "search", filtered: true },
  hits: { draw: Search, tab: "search", filtered: true },
  people: { draw: People, tab: "people", filtered: true },
  review: { draw: Review, tab: "review", filtered: true, writes: true },
  edit: { draw: Edit, tab: "edit", writes: true },
};

/** The name of the view that the address asks for. */
export function currentView() {
  const asked = given("view");
  if (Object.hasOwn(VIEWS, asked) && VIEWS[asked].tab === asked) return asked;
  return given("q").trim() ? "hits" : "home";
}
