// The cues on a strip of time, where they can be chosen and dragged. Only what is in view is drawn.

import { clock, percent } from "../../core/format.js";
import { classes, html, useLayoutEffect, useMemo, useRef, useState } from "../../core/view.js";
import { useTime } from "../../player/playback.js";
import { clamp, dragged, rowsOf, ticksOf } from "./geometry.js";
import { say } from "./words.js";

const SPANS = { least: 1, most: 600 }; // seconds in view
const FIRST_SCALE = 60; // pixels for a second
const ZOOM = 1.6; // for one press of a button
const SLOP = 4; // pixels that a click may move
const SNAP = 7; // pixels
const BEFORE_END = 0.02; // seconds: a cue's last frame, and not the first without it

/** @typedef {import("../../player/playback.js").Playback} Playback */
/** @typedef {Stretch & {text: string, flags: string[]}} Cue */
/** @typedef {{start: number, span: number}} Window */

/** 1:02.5, or with hours where there are any. @param {number} time @param {number} decimals */
function label(time, decimals) {
  const rounded = +time.toFixed(decimals);
  return clock(rounded).replace(/^0:0?/, "") + (rounded % 1).toFixed(decimals).slice(1);
}

/**
 * Follow a pointer from its press to its release. Esc, or a touch that turns into scrolling, abandons it.
 * @param {PointerEvent} press @param {(event: PointerEvent) => void} onMove @param {(release: PointerEvent | null) => void} onEnd
 */
function track(press, onMove, onEnd) {
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  const end = (/** @type {PointerEvent | null} */ release) => {
    listening.abort();
    onEnd(release);
  };
  addEventListener("pointermove", (event) => event.pointerId === press.pointerId && onMove(event), options);
  addEventListener("pointerup", (event) => event.pointerId === press.pointerId && end(event), options);
  addEventListener("pointercancel", () => end(null), options);
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    event.stopPropagation(); // no other key may change the cues under the pointer
    if (event.key === "Escape") end(null);
  }
  addEventListener("keydown", onKey, options);
}

/** Seek to wherever the pointer goes until its release. @param {PointerEvent} press @param {Playback} playback @param {(event: PointerEvent) => number} timeAt */
function scrub(press, playback, timeAt) {
  playback.seek(timeAt(press));
  // While a clip is being made, no further one is ordered.
  track(
    press,
    (event) => playback.isLoading || playback.seek(timeAt(event)),
    (release) => release && release.clientX !== press.clientX && playback.seek(timeAt(release)),
  );
}

/** How far across an element a pointer is, from 0 to 1. @param {Element} element @param {MouseEvent} event */
function across(element, event) {
  const { left, width } = element.getBoundingClientRect();
  return clamp((event.clientX - left) / width, 0, 1);
}

/** The whole file, with its doubtful cues marked. @param {{playback: Playback, cues: Cue[], shown: Window, time: number}} props */
function Overview({ playback, cues, shown, time }) {
  const { length } = playback;
  const marks = useMemo(() => {
    const bars = cues.map(({ start, end }) => `M${start} 0H${end}V1H${start}z`).join("");
    const doubts = cues.map(({ start, flags }) => (flags.length ? `M${start} 0V1` : "")).join("");
    return html`<svg viewBox="0 0 ${length} 1" preserveAspectRatio="none" aria-hidden="true"><path class="said" d=${bars} /><path class="doubts" d=${doubts} /></svg>`;
  }, [cues, length]);
  /** @param {PointerEvent & {currentTarget: HTMLElement}} press */
  function onPress(press) {
    const { currentTarget: bar } = press;
    if (!press.button) scrub(press, playback, (event) => across(bar, event) * length);
  }
  return html`<div class="overview" title=${say("whole")} onPointerDown=${onPress}>
    ${marks}
    <span class="window" style=${{ left: percent(shown.start, length), width: percent(shown.span, length) }} />
    <span class="needle" style=${{ left: percent(time, length) }} />
  </div>`;
}

/** The stretch in view, and the strip's width in pixels. @param {number} length @param {{current: HTMLElement | null}} strip */
function useWindow(length, strip) {
  const [width, setWidth] = useState(1200);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => contentRect.width && setWidth(contentRect.width));
    if (strip.current) observer.observe(strip.current);
    return () => observer.disconnect();
  }, []);
  const [asked, show] = useState(/** @type {{start: number, span?: number}} */ ({ start: 0 }));
  const fit = (/** @type {number} */ seconds) => Math.min(clamp(seconds, SPANS.least, SPANS.most), length);
  const span = fit(asked.span ?? width / FIRST_SCALE);
  const start = clamp(asked.start, 0, length - span);
  return {
    start,
    span,
    width,
    moveTo: (/** @type {number} */ time) => show({ ...asked, start: time }),
    /** `anchor`, from 0 to 1, is the place that stays put. @param {number} factor @param {number} anchor */
    zoom: (factor, anchor) => show({ span: fit(span * factor), start: start + anchor * (span - fit(span * factor)) }),
  };
}

/**
 * @param {object} props
 * @param {Playback} props.playback
 * @param {Cue[]} props.cues  in order of start; one with flags is doubtful
 * @param {Set<number>} props.selected  places in `cues`
 * @param {number} props.current  a place, or -1
 * @param {(place: number, event: PointerEvent) => void} props.onSelect
 * @param {(place: number, start: number, end: number) => unknown} props.onRetime  the cue stays where it was dropped until this resolves
 */
export function Timeline({ playback, cues, selected, current, onSelect, onRetime }) {
  const strip = useRef(/** @type {HTMLElement | null} */ (null));
  const shown = useWindow(playback.length, strip);
  const { start, span, width } = shown;
  const time = useTime(playback);
  const { rows, count } = useMemo(() => rowsOf(cues), [cues]);
  const [drag, setDrag] = useState(/** @type {{cue: Cue, to: Stretch} | null} */ (null));
  const isHeld = useRef(false); // the strip must not move under a pointer that is down
  const latest = useRef({ cues, onSelect, onRetime });
  latest.current = { cues, onSelect, onRetime };

  /** @param {number} moment */
  function reveal(moment) {
    const isInView = moment >= start && moment <= start + 0.95 * span;
    if (!isInView && !isHeld.current) shown.moveTo(moment - span * (playback.paused ? 0.3 : 0.05));
  }
  useLayoutEffect(() => reveal(time), [time, width]);
  useLayoutEffect(() => void (cues[current] && reveal(cues[current].start)), [current]);

  /** @param {PointerEvent} press @param {Cue} cue @param {import("./geometry.js").Grip} grip */
  function dragCue(press, cue, grip) {
    const near = cues.filter((other) => other !== cue && other.end >= start && other.start <= start + span);
    const magnets = [time, ...near.flatMap((other) => [other.start, other.end])];
    /** @type {Stretch | null} */
    let to = null;
    const showEdge = (/** @type {Stretch} */ moved) =>
      playback.seek(grip === "end" ? moved.end - BEFORE_END : moved.start);
    /** @param {PointerEvent} event */
    function onMove({ clientX, altKey }) {
      if (!to && Math.abs(clientX - press.clientX) < SLOP) return;
      const reach = altKey ? 0 : (SNAP * span) / width;
      to = dragged(cue, grip, ((clientX - press.clientX) * span) / width, { magnets, reach, length: playback.length });
      setDrag({ cue, to });
      playback.pause();
      if (!playback.isLoading) showEdge(to);
    }
    track(press, onMove, async (release) => {
      // The list may have been fetched again meanwhile.
      const isSame = (/** @type {Cue} */ other) =>
        other.start === cue.start && other.end === cue.end && other.text === cue.text;
      const place = latest.current.cues.findIndex(isSame);
      try {
        if (!release || place < 0) return to && playback.seek(time);
        if (!to) return latest.current.onSelect(place, release);
        showEdge(to);
        if (to.start !== cue.start || to.end !== cue.end) await latest.current.onRetime(place, to.start, to.end);
      } finally {
        setDrag((last) => (last?.cue === cue ? null : last));
      }
    });
  }

  /** @param {PointerEvent & {target: HTMLElement, currentTarget: HTMLElement}} press */
  function onPress(press) {
    if (press.button || !press.isPrimary) return;
    const { target, currentTarget } = press;
    isHeld.current = true;
    track(
      press,
      () => {},
      () => Object.assign(isHeld, { current: false }),
    );
    const cue = cues[Number(target.closest("[data-place]")?.getAttribute("data-place") ?? -1)];
    const grip = target.matches(".start") ? "start" : target.matches(".end") ? "end" : "body";
    if (cue) dragCue(press, cue, grip);
    else scrub(press, playback, (event) => start + across(currentTarget, event) * span);
  }

  /** @param {WheelEvent & {currentTarget: HTMLElement}} event */
  function onWheel(event) {
    event.preventDefault();
    if (isHeld.current) return;
    const pixels = (event.deltaX || event.deltaY) * (event.deltaMode ? 30 : 1);
    if (event.ctrlKey || event.metaKey) shown.zoom(2 ** (pixels / 200), across(event.currentTarget, event));
    else shown.moveTo(start + (pixels * span) / width);
  }

  const x = (/** @type {number} */ moment) => percent(moment - start, span);
  const drawn = cues.flatMap((cue, place) => {
    if (cue.end < start || cue.start > start + span) return [];
    const isDragged = drag?.cue === cue;
    const at = isDragged ? drag.to : cue;
    const style = {
      left: x(at.start),
      width: percent(at.end - at.start, span),
      top: percent(rows[place], count),
      height: percent(1, count),
    };
    const look = {
      span: true,
      selected: selected.has(place),
      current: place === current,
      doubtful: cue.flags.length,
      dragged: isDragged,
    };
    return html`<div key=${place} class=${classes(look)} data-place=${place} style=${style} title=${`${cue.text}\n\n${say("howToDrag")}`}>
      <span lang="ko">${cue.text}</span><i class="start" /><i class="end" />
    </div>`;
  });
  const zoomButton = (
    /** @type {"zoomIn" | "zoomOut"} */ name,
    /** @type {number} */ factor,
    /** @type {string} */ sign,
  ) =>
    html`<button title=${say(name)} aria-label=${say(name)} onClick=${() => shown.zoom(factor, clamp((time - start) / span, 0, 1))}>${sign}</button>`;

  return html`<section class="cue-timeline" aria-label=${say("timeline")}>
    <div class="strip" ref=${strip} onPointerDown=${onPress} onWheel=${onWheel}>
      <div class="ruler">${ticksOf(start, span, width).map((tick) => html`<time key=${tick} style=${{ left: x(tick) }}>${label(tick, tick % 1 ? 1 : 0)}</time>`)}</div>
      <div class="spans" data-rows=${count}>${drawn}</div>
      <span class="needle" style=${{ left: x(time) }} />
      ${drag && html`<output style=${{ left: `clamp(0px, ${x(drag.to.start)}, 100% - 13rem)` }}>${label(drag.to.start, 3)} – ${label(drag.to.end, 3)}</output>`}
    </div>
    <${Overview} playback=${playback} cues=${cues} shown=${shown} time=${time} />
    <div class="zoom">${zoomButton("zoomIn", 1 / ZOOM, "+")}${zoomButton("zoomOut", ZOOM, "−")}</div>
  </section>`;
}
