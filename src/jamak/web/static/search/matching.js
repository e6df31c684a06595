// From the address to the parameters of a search.

import { changed, FILTERS } from "../core/address.js";
import { state } from "../core/store.js";
import { termsOf } from "../parts/fields.js";

const PASSED_ON = ["q", "same", "fuzzy", "word_start", "distinct", "origin", ...FILTERS];

/**
 * What the API needs to find the hits of an address, with `more` added.
 * @param {import("../core/address.js").Changes} more
 */
export function matching(more = {}, address = state.address) {
  const passed = [...address].filter(([name, value]) => value && PASSED_ON.includes(name));
  const match = address.get("match");
  const without = address.getAll("without").flatMap(termsOf);
  return changed(passed, { any: match === "any", phrase: match === "phrase", without, ...more });
}
