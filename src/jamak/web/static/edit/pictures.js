// A line's picture. They are fetched one at a time and only when in view, or edits would wait behind them.

import { classes, html, useLayoutEffect, useRef, useState } from "../core/view.js";

const MARGIN = 0.3; // of a letter, which the server leaves round a box
const LONGEST = 9; // widths of a picture to its height, beyond which it is cut
const PIECE = 1.5; // the same, of a piece

/** What to do for each picture that is in view and not fetched. @type {Map<Element, () => Promise<unknown>>} */
const wanted = new Map();
/** @type {WeakMap<Element, () => Promise<unknown>>} */
const loaders = new WeakMap();
/** @type {Set<string>} */
const fetched = new Set();
let isFetching = false;
let lastTime = 0;

/** The cursor's line first, and then on down the video, which the server decodes in that direction. */
async function fetchMore() {
  const turn = (/** @type {Element} */ element) => {
    const time = Number(element.getAttribute("data-time"));
    return element.closest("#current-line") ? -1 : time + (time < lastTime ? 1e9 : 0);
  };
  const [next] = isFetching ? [] : [...wanted].sort(([one], [other]) => turn(one) - turn(other));
  if (!next) return;
  const [element, load] = next;
  wanted.delete(element);
  watcher.unobserve(element);
  lastTime = Number(element.getAttribute("data-time"));
  isFetching = true;
  await load();
  isFetching = false;
  fetchMore();
}

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    const load = loaders.get(target);
    if (isIntersecting && load) wanted.set(target, load);
    else wanted.delete(target);
  }
  fetchMore();
});

/** @param {SheetAnswer} file @param {number} time @param {number[]} [box] */
export const frameAddress = (file, time, box) =>
  `api/files/${file.file}/frame?t=${time}&read_at=${file.read_at}${box ? `&box=${box.map((edge) => Math.max(0, edge))}` : ""}`;

/**
 * A long line is cut into pieces, which wrap like words: made to fit, small print could not be read.
 * @param {{file: SheetAnswer, line: SheetLine}} props
 */
export function LinePicture({ file, line }) {
  const source = frameAddress(file, line.seen_at, line.box);
  const [width, height] = [line.box[2] - line.box[0], line.box[3] - line.box[1]];
  const margin = 2 * MARGIN * Math.min(width, height);
  const shape = (width + margin) / (height + margin) || 1;
  const count = shape > LONGEST ? Math.ceil(shape / PIECE) : 1;
  const holder = useRef(/** @type {HTMLElement | null} */ (null));
  const [, redraw] = useState({});
  useLayoutEffect(() => {
    const element = holder.current;
    if (!element || fetched.has(source)) return;
    loaders.set(element, async () => {
      const image = Object.assign(new Image(), { src: source });
      await new Promise((resolve) => Object.assign(image, { onload: resolve, onerror: resolve }));
      if (image.naturalWidth) fetched.add(source);
      redraw({});
    });
    watcher.observe(element);
    return () => {
      watcher.unobserve(element);
      wanted.delete(element);
    };
  }, [source]);
  const piece = (/** @type {unknown} */ _, /** @type {number} */ place) =>
    html`<span style=${{ aspectRatio: String(shape / count) }}>
      ${fetched.has(source) && html`<img alt="" src=${source} style=${{ width: `${100 * count}%`, left: `${-100 * place}%` }} />`}
    </span>`;
  return html`<span class=${classes({ crop: true, long: count > 1, upright: shape < 0.7 })} ref=${holder} data-time=${line.seen_at}>${Array.from({ length: count }, piece)}</span>`;
}
