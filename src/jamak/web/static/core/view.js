// The view library: Preact, with htm's templates in place of JSX, so that there is nothing to build.
// A template's values only ever enter the page as text or as attributes, never as markup.

import htm from "../vendor/htm.js";
import { Component, h } from "../vendor/preact.js";
import { state } from "./store.js";

export { useEffect, useLayoutEffect, useMemo, useRef, useState } from "../vendor/hooks.js";
export { render } from "../vendor/preact.js";

/** @typedef {import("../vendor/preact.js").ComponentChildren} Drawn */

export const html = htm.bind(h);

/** The names whose values are true, as a `class`. @param {Record<string, unknown>} names */
export const classes = (names) =>
  Object.keys(names)
    .filter((name) => names[name])
    .join(" ");

/**
 * A component that is drawn again only when a property or the language changes. For the rows of long lists.
 * @template {Record<string, any>} P
 * @param {(props: P) => Drawn} draw
 */
export function memo(draw) {
  /** @extends {Component<P>} */
  return class extends Component {
    language = state.language;

    /** @param {P} next */
    shouldComponentUpdate(next) {
      return this.language !== state.language || Object.keys(next).some((name) => next[name] !== this.props[name]);
    }

    render() {
      this.language = state.language;
      return draw(this.props);
    }
  };
}
