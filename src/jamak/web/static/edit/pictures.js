// A line's picture. They are fetched two at a time and only when in view, or edits would wait behind them.

import { html, useLayoutEffect, useRef, useState } from "../core/view.js";

const AT_ONCE = 2;

/** What to do for each picture that is in view and not fetched. @type {Map<Element, () => Promise<unknown>>} */
const wanted = new Map();
/** @type {WeakMap<Element, () => Promise<unknown>>} */
const loaders = new WeakMap();
/** @type {Set<string>} */
const fetched = new Set();
let underWay = 0;

function fetchMore() {
  for (const [element, load] of wanted) {
    if (underWay >= AT_ONCE) return;
    wanted.delete(element);
    watcher.unobserve(element);
    underWay++;
    load().finally(() => {
      underWay--;
      fetchMore();
    });
  }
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

/** @param {{source: string}} props */
export function LinePicture({ source }) {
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
  return html`<span class="crop" ref=${holder}>${fetched.has(source) && html`<img alt="" src=${source} />`}</span>`;
}
