// The picture and its controls. The browser's own controls would lie right on top of the captions.

import { clock, percent } from "../core/format.js";
import { html, useLayoutEffect, useMemo, useRef, useState } from "../core/view.js";
import { useTime, useWatch } from "./playback.js";
import { say } from "./words.js";

const MOST_SHOTS = 2000; // more stripes would be a blur

/** @typedef {import("./playback.js").Playback} Playback */

/** The children lie over the video. @param {{playback: Playback, children?: import("../core/view.js").Drawn}} props */
export function Screen({ playback, children }) {
  const notice = useWatch(playback, () => playback.notice);
  const holder = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => holder.current?.replaceChildren(playback.video), [playback]);
  return html`<div class="screen">
    <div class="video" ref=${holder} hidden=${!playback.canPlay} onClick=${() => playback.toggle()} onDblClick=${() => playback.video.requestFullscreen?.()} />
    ${children}
    ${notice && html`<p id="player-notice" role="status">${notice}</p>`}
  </div>`;
}

/** `here` is a stretch to mark on the timeline. @param {{playback: Playback, here?: Stretch}} props */
export function Controls({ playback, here }) {
  const { length, video, file } = playback;
  const [dragged, drag] = useState(/** @type {number | null} */ (null));
  const now = useTime(playback);
  const time = dragged ?? now;
  useWatch(playback, () => `${playback.paused} ${video.muted} ${playback.mode}`);
  const placed = (/** @type {Stretch} */ { start, end }) => ({
    left: percent(start, length),
    width: percent(end - start, length),
  });
  const stripes = useMemo(() => {
    const shots = file.shots.length <= MOST_SHOTS ? file.shots.filter((_, place) => place % 2) : [];
    return html`<span>${shots.map((shot) => html`<span class="stripe" style=${placed(shot)} />`)}</span>`;
  }, [playback]);

  /** @param {FieldEvent} event */
  function drop(event) {
    playback.seek(event.currentTarget.valueAsNumber);
    drag(null);
  }

  if (!playback.canPlay) return null;
  // While it is dragged, the slider is left alone: setting its value would cancel its change event.
  return html`<div id="controls">
    <div id="timeline">
      <div id="marks">${stripes}${here && html`<span class="here" style=${placed(here)} />`}</div>
      <div id="needle" style=${{ left: percent(Math.min(time, length), length) }} />
      <input id="scrub" type="range" min="0" max=${length} step="any" aria-label=${say("position")} aria-valuetext=${clock(time)}
        value=${dragged === null ? time : undefined} onInput=${(/** @type {FieldEvent} */ event) => drag(event.currentTarget.valueAsNumber)}
        onChange=${drop} onBlur=${() => drag(null)} />
    </div>
    <div class="under">
      <button id="pause" onClick=${() => playback.toggle()}>${say(playback.paused ? "play" : "pause")}</button>
      <span id="clock">${clock(time)} / ${clock(length)}</span>
      ${playback.mode === "clip" && html`<span id="clip-note" class="tag" title=${say("clipNote")}>${say("converted")}</span>`}
      <button id="mute" aria-pressed=${video.muted} onClick=${() => Object.assign(video, { muted: !video.muted })}>${say("mute")}</button>
      <button id="full" onClick=${() => video.requestFullscreen?.()}>${say("fullScreen")}</button>
    </div>
  </div>`;
}
