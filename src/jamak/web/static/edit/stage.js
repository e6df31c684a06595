// The video, with its lanes drawn on it, and what stands under it.

import { percent } from "../core/format.js";
import { classes, html, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { useTime, useWatch } from "../player/playback.js";
import { Screen } from "../player/screen.js";
import { Action } from "./bars.js";
import { isOn, putIn, switchLane } from "./commands.js";
import { shownAt, strays } from "./moving.js";
import { frameAddress } from "./pictures.js";
import { stamp } from "./sheet.js";
import { say } from "./words.js";

/** @typedef {import("./moving.js").Desk} Desk */

const VAST = 0.3; // of the picture. Such a lane lies over others, so only its label takes a click

/** @param {number[]} box */
const area = ([left, top, right, bottom]) => (right - left) * (bottom - top);

/** @param {number[]} box @param {Size} size */
const placed = ([left, top, right, bottom], { width, height }) => ({
  left: percent(left, width),
  top: percent(top, height),
  width: percent(right - left, width),
  height: percent(bottom - top, height),
});

/** @param {SheetLane} lane */
const nameOf = ({ lane, kind }) => `${lane} ${kind ? common(`kind_${kind}`) : ""}`;

/** @param {{desk: Desk, showsLanes: boolean}} props */
function Overlay({ desk, showsLanes }) {
  const { session, playback, frames } = desk;
  const { sheet, place, choice } = session;
  const file = sheet.answer;
  // A clip has fewer frames than its video may have, so a step shows the frame itself.
  const exact = useWatch(playback, ({ mode, paused, time }) =>
    mode === "still" || (mode === "clip" && paused && time === frames.stepped) ? time : null,
  );
  const isShown = useWatch(playback, ({ time }) => Boolean(place && place.cue.start <= time && time < place.cue.end));
  const lanes = showsLanes ? file.lanes.toSorted((a, b) => area(b.box) - area(a.box)) : [];
  return html`<div class="over"><div class="frame" style=${{ "--shape": file.width / file.height }}>
    ${exact !== null && html`<img id="exact-frame" alt="" src=${frameAddress(file, +(exact + 0.002).toFixed(4))} />`}
    ${lanes.map(
      (
        lane,
      ) => html`<div key=${lane.lane} style=${placed(lane.box, file)} title=${lane.examples.join(" / ")} onClick=${() => switchLane(desk, lane)}
        class=${classes({ lane: true, on: isOn(choice, lane), vast: area(lane.box) > VAST * file.width * file.height })} data-lane=${lane.lane}>
        <span>${lane.lane}</span>
      </div>`,
    )}
    ${place && isShown && html`<span class="here" style=${placed(place.line.box, file)} />`}
  </div></div>`;
}

/** @param {{desk: Desk}} props */
function Transport({ desk }) {
  const { playback } = desk;
  const time = useTime(playback);
  useWatch(playback, ({ paused, video }) => `${paused} ${video.muted}`);
  const { video } = playback;
  return html`<div class="band" id="transport">
    <${Action} desk=${desk} name="play" words=${say(playback.paused ? "playNow" : "pauseNow")} />
    <${Action} desk=${desk} name="frameBack" words="‹" />
    <time id="edit-clock">${stamp(time)}</time>
    <${Action} desk=${desk} name="frameOn" words="›" />
    <${Action} desk=${desk} name="startHere" />
    <${Action} desk=${desk} name="endHere" />
    <button aria-pressed=${video.muted} onClick=${() => Object.assign(video, { muted: !video.muted })}>${say("mute")}</button>
  </div>`;
}

/** The lines on screen that the file lacks. @param {{desk: Desk}} props */
function LeftOut({ desk }) {
  const { session, playback } = desk;
  const { sheet } = session;
  const all = strays(sheet);
  const shown = (/** @type {number} */ time) => [...new Set([...shownAt(all, time), ...shownAt(sheet.leftOut, time)])];
  useWatch(playback, ({ time }) => String(shown(time).map(({ id }) => id)));
  if (!sheet.leftOut.length) return null;
  return html`<div class="band" id="left-out">
    <${Action} desk=${desk} name="nextLeftOut" words=${say("leftOut", all.filter((line) => line.text).length)} />
    ${shownAt(all, playback.time).filter((line) => line.text).length > 1 && html`<${Action} desk=${desk} name="putIn" />`}
    ${shown(playback.time).map(
      (
        line,
      ) => html`<button key=${line.id} class=${classes({ pill: true, struck: !line.text })} lang="ko" title=${say("include")} onClick=${() => putIn(desk, [line])}>
        + ${line.text || line.read?.text}
      </button>`,
    )}
  </div>`;
}

/** @param {{desk: Desk}} props */
export function Stage({ desk }) {
  const { session, playback } = desk;
  const { lanes } = session.sheet.answer;
  const [showsLanes, showLanes] = useState(true);
  return html`<section id="edit-stage">
    <${Screen} playback=${playback}><${Overlay} desk=${desk} showsLanes=${showsLanes} /><//>
    ${playback.canPlay && html`<${Transport} desk=${desk} />`}
    <div id="under-stage">
      <${LeftOut} desk=${desk} />
      <div class="band" id="lanes" role="group" aria-label=${say("lanes")}>
        ${lanes.length > 0 && html`<label title=${say("lanesNote")}><input type="checkbox" checked=${showsLanes} onChange=${() => showLanes(!showsLanes)} />${say("lanes")}</label>`}
        ${lanes.map(
          (
            lane,
          ) => html`<button key=${lane.lane} class="pill" data-lane=${lane.lane} aria-pressed=${isOn(session.choice, lane)}
            title=${`${say("laneLines", lane.lines)}: ${lane.examples.join(" / ")}`} onClick=${() => switchLane(desk, lane)}>
            <b>${nameOf(lane)}</b> <span lang="ko">${lane.examples[0]}</span>
          </button>`,
        )}
        ${!lanes.length && session.sheet.lines.size > 0 && html`<span class="quiet">${say("noLanes")}</span>`}
      </div>
    </div>
  </section>`;
}
