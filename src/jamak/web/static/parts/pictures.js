// A line as it looks: its picture, and its text with what was searched for marked.

import { percent } from "../core/format.js";
import { html, useLayoutEffect, useRef, useState } from "../core/view.js";
import { say } from "../core/words.js";

/** @typedef {"thumbnail" | "frame" | "line"} View */

/** @param {string} text @param {[number, number][]} [spans] */
export function highlighted(text, spans = []) {
  const characters = Array.from(text); // spans count code points
  const piece = (/** @type {number} */ start, stop = characters.length) => characters.slice(start, stop).join("");
  const marked = spans.map(([start, stop], place) => [
    piece(spans[place - 1]?.[1] ?? 0, start),
    html`<mark>${piece(start, stop)}</mark>`,
  ]);
  return [marked, piece(spans.at(-1)?.[1] ?? 0)];
}

/** @param {{id: number, view: View}} props */
export function Picture({ id, view }) {
  const source = `api/captions/${id}/picture?view=${view}`;
  const [failed, fail] = useState("");
  const image = useRef(/** @type {HTMLImageElement | null} */ (null));
  useLayoutEffect(() => {
    const shown = image.current;
    // A picture that is still loading holds one of the browser's few connections, even once it has left the page.
    return () => queueMicrotask(() => shown?.isConnected || shown?.removeAttribute("src"));
  }, []);
  if (failed === source) return html`<span class="missing">${say("noPicture")}</span>`;
  return html`<img ref=${image} loading="lazy" alt="" src=${source} onError=${() => fail(source)} />`;
}

/** The line's frame, with its box drawn on it. @param {{line: Line, size: Size, view: View}} props */
export function Framed({ line, size: { width, height }, view }) {
  const [left, top, right, bottom] = line.box;
  const box = {
    left: percent(left, width),
    top: percent(top, height),
    width: percent(right - left, width),
    height: percent(bottom - top, height),
  };
  return html`<span class="mat">
    <span class="frame" style=${{ "--shape": width / height }}>
      <${Picture} id=${line.id} view=${view} />${isFromPicture(line) && html`<span class="box" style=${box} />`}
    </span>
  </span>`;
}

/** A line of a subtitle file or track has no place in the picture, and cannot be corrected. @param {Line} line */
export const isFromPicture = ({ origin = "picture" }) => origin === "picture";
