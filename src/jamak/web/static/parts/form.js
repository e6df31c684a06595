// The search box, the filters under it, and the names of those in force.

import { FILTERS, go, picked, without } from "../core/address.js";
import { useStatus } from "../core/answers.js";
import { KINDS, ORIGINS } from "../core/format.js";
import { classes, html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Check, Choice, DateField, Text } from "./fields.js";
import { say } from "./words.js";

/** What a search has besides the filters. */
export const MATCHING = ["match", "without", "origin", "fuzzy", "word_start", "distinct"];

/** A filter or an option, in words. @param {string} name @param {string} value */
export function inWords(name, value) {
  const kind = KINDS.find((known) => known === value);
  const origin = ORIGINS.find((known) => known === value);
  if (name === "kind" && kind) return common(`kind_${kind}`);
  if (name === "origin" && origin) return common(`origin_${origin}`);
  if (name === "match") return say(value === "any" ? "anyWord" : value === "phrase" ? "phrase" : "allWords");
  if (name === "min_confidence") return say("atLeast", Number(value));
  if (name === "word_start") return say("wordStart");
  if (name === "fuzzy" || name === "distinct") return say(name);
  if (name === "since" || name === "until" || name === "path" || name === "role" || name === "without") {
    return say(`inForce_${name}`, value);
  }
  return value;
}

/** The parameters that narrow a view. @param {string} view */
const narrowing = (view) =>
  view === "hits" ? [...FILTERS, ...MATCHING] : FILTERS.filter((name) => name !== "kind" || view !== "people");

/**
 * Each filter in force, with a button that removes it. Where its own field is in sight, the style sheet hides it.
 * @param {{view: string}} props
 */
function InForce({ view }) {
  const inForce = picked(narrowing(view));
  const hasField = (/** @type {string} */ name) =>
    inForce.getAll(name).length === 1 && name !== "role" && (name !== "min_confidence" || view === "hits");
  const chips = [...inForce].map(([name, value]) => {
    const remove = () => go({ [name]: inForce.getAll(name).filter((other) => other !== value) });
    const words = inWords(name, value);
    return html`<button type="button" class=${classes({ "in-force": true, evident: hasField(name) })} title=${say("remove", words)} onClick=${remove}>
      <span class="name">${words}</span><span aria-hidden="true">✕</span>
    </button>`;
  });
  const clear = () => go(without([...FILTERS, ...MATCHING]));
  return [
    chips,
    chips.length > 0 &&
      html`<button id="clear" type="button" class="link" onClick=${clear}>${say("clearFilters")}</button>`,
  ];
}

/** @param {string} name @param {string} any @param {string[]} values */
const optionsOf = (name, any, values) => [["", any], ...values.map((value) => [value, inWords(name, value)])];

const Matching = () => html`<div class="fields matching">
  <${Choice} name="match" label=${say("match")} options=${optionsOf("match", say("allWords"), ["any", "phrase"])} />
  <${Text} name="without" label=${say("withoutHint")} />
  <${Choice} name="origin" label=${say("origin")} options=${optionsOf("origin", say("anyOrigin"), ORIGINS)} />
  <${Choice} name="min_confidence" label=${common("confidence")} options=${optionsOf("min_confidence", say("anyConfidence"), ["0.5", "0.9"])} />
  <${Check} name="fuzzy" label=${say("fuzzy")} />
  <${Check} name="word_start" label=${say("wordStart")} note=${say("wordStartNote")} />
  <${Check} name="distinct" label=${say("distinct")} note=${say("distinctNote")} />
</div>`;

/** @param {{view: string}} props */
export function SearchForm({ view }) {
  const { channels = [], programmes = [] } = useStatus() ?? {};
  const [isUnfolded, unfold] = useState(false); // on a phone
  const box = useRef(/** @type {HTMLInputElement | null} */ (null));
  useLayoutEffect(() => box.current?.focus(), []);
  const searched =
    view === "people"
      ? { id: "name", name: "name", label: say("nameHint"), also: { person: null } }
      : { id: "query", name: "q", label: say("queryHint"), also: { same: null } };
  return html`<form id="search" role="search" class=${classes({ unfolded: isUnfolded })} onSubmit=${(/** @type {Event} */ event) => event.preventDefault()}>
    ${view !== "review" && html`<${Text} key=${searched.id} type="search" class="search-box" field=${box} ...${searched} />`}
    <div class="filters">
      <button id="unfold" type="button" aria-expanded=${isUnfolded} onClick=${() => unfold(!isUnfolded)}>${say("filters")}</button>
      <div class="fields">
        <span class="dates"><${DateField} name="since" />–<${DateField} name="until" /></span>
        <${Choice} name="channel" label=${common("channel")} options=${optionsOf("channel", say("anyChannel"), channels)} />
        <${Choice} name="programme" label=${common("programme")} options=${optionsOf("programme", say("anyProgramme"), programmes)} />
        ${view !== "people" && html`<${Choice} name="kind" label=${common("kind")} options=${optionsOf("kind", say("anyKind"), KINDS)} />`}
        <${Text} name="path" label=${say("pathHint")} />
      </div>
      <${InForce} view=${view} />
      ${view === "hits" && html`<${Matching} />`}
    </div>
  </form>`;
}
