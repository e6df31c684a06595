// Beside the player: the file's rundown, and its whole transcript. Each scrolls by itself, to keep up with the video.

import { clock, kindOf } from "../core/format.js";
import { state } from "../core/store.js";
import { classes, html, memo, useLayoutEffect, useMemo, useRef } from "../core/view.js";
import { say as common } from "../core/words.js";
import { draftFor } from "../parts/line-form.js";
import { highlighted, Picture } from "../parts/pictures.js";
import { isMain, isShowing } from "./moment.js";
import { INSIDE, useWatch } from "./playback.js";
import { say } from "./words.js";

const HANDS_OFF = 3000; // milliseconds for which a list stays where the user is busy in it

/** @typedef {import("./playback.js").Playback} Playback */
/** @typedef {(time: number, line?: number) => void} Choose */

/** Properties for a list that keeps its row with this `data-id` in sight. @param {number | undefined} id */
function useFollowing(id) {
  const list = useRef(/** @type {HTMLElement | null} */ (null));
  const touched = useRef(-Infinity);
  useLayoutEffect(() => {
    touched.current = -Infinity;
  }, [state.arrival]);
  useLayoutEffect(() => {
    const [pane, row] = [list.current, list.current?.querySelector(`[data-id="${id}"]`)];
    if (!pane || !row || performance.now() - touched.current < HANDS_OFF) return;
    // Not scrollIntoView, which on a phone would also scroll the picture away.
    const [outer, inner] = [pane.getBoundingClientRect(), row.getBoundingClientRect()];
    if (inner.top < outer.top || inner.bottom > outer.bottom)
      pane.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 3;
    if (inner.left < outer.left || inner.right > outer.right) pane.scrollLeft += inner.left - outer.left;
  }, [id, state.arrival]);
  const touch = () => {
    touched.current = performance.now();
  };
  return {
    ref: list,
    onWheel: touch,
    onTouchMove: touch,
    onMouseMove: (/** @type {MouseEvent} */ event) => (event.movementX || event.movementY) && touch(),
  };
}

/** @param {{file: OpenFile, playback: Playback, choose: Choose}} props */
export function Rundown({ file, playback, choose }) {
  const current = useWatch(playback, ({ time }) => file.rundown.findLast((story) => story.start <= time + INSIDE)?.id);
  const following = useFollowing(current);
  const row = (/** @type {Story} */ story) => html`<li key=${story.id} data-id=${story.id}>
    <button class="story" aria-current=${story.id === current} onClick=${() => choose(story.start, story.id)}>
      <span class="key-frame">${file.play && html`<${Picture} id=${story.id} view="thumbnail" />`}</span>
      <span class="words">
        ${playback.length > 0 && html`<time>${clock(story.start)}</time>`}
        <b lang="ko">${story.headline}</b>
        <span class="quiet" lang="ko">${story.names.join(", ")}</span>
      </span>
    </button>
  </li>`;
  return (
    file.rundown.length > 0 &&
    html`<h3 id="rundown-title">${say("rundown")}</h3><ol id="rundown" ...${following}>${file.rundown.map(row)}</ol>`
  );
}

/** @typedef {{line: Line, spans?: Hit["spans"], showing: boolean, chosen: boolean, unsaved: boolean, timed: boolean, choose: Choose}} RowProps */
const Row = memo(
  (/** @type {RowProps} */ { line, spans, showing, chosen, unsaved, timed, choose }) => html`<li>
    <button class=${classes({ line: true, showing, chosen })} data-id=${line.id} data-kind=${kindOf(line)} onClick=${() => choose(line.start, line.id)}>
      ${timed && html`<time>${clock(line.start)}</time>`}
      <span lang="ko">${highlighted(line.text, spans)}</span>
      ${unsaved && html`<small class="tag unsaved">${common("unsaved")}</small>`}
      ${kindOf(line) !== "subtitle" && html`<small class="tag">${common(`kind_${kindOf(line)}`)}</small>`}
    </button>
  </li>`,
);

const ShotRow = memo(
  (/** @type {{shot: Stretch, place: number, choose: Choose}} */ { shot, place, choose }) => html`<li>
    <button class="shot" onClick=${() => choose(shot.start)}>${say("shot", place + 1)}<time>${clock(shot.start)} – ${clock(shot.end)}</time></button>
  </li>`,
);

/**
 * `lines` are in order of time. `hit` has what was searched for.
 * @param {{lines: Line[], playback: Playback, chosen: Line[], hit?: Hit, choose: Choose, children: import("../core/view.js").Drawn}} props
 */
export function Transcript({ lines, playback, chosen, hit, choose, children }) {
  const showing = (/** @type {number} */ time) => lines.filter((line) => isShowing(line, time));
  const latest = (/** @type {number} */ time) => lines.findLast((line) => isMain(line) && line.start <= time + INSIDE);
  const key = useWatch(playback, ({ time }) => [latest(time), ...showing(time)].map((line) => line?.id).join());
  // The chosen line has the place for as long as nothing has come after it.
  const isAhead =
    chosen.length &&
    (latest(playback.time)?.start ?? 0) <= chosen[0].start &&
    chosen[0].start <= playback.time + INSIDE;
  const following = useFollowing(isAhead ? chosen[0].id : (latest(playback.time) ?? lines[0])?.id);
  const rows = useMemo(() => {
    const { shots } = playback.file;
    const lit = new Set(showing(playback.time));
    const ofShots = shots.map((shot, place) => ({
      start: shot.start,
      row: html`<${ShotRow} key="shot ${place}" shot=${shot} place=${place} choose=${choose} />`,
    }));
    const ofLines = lines.map((line) => ({
      start: line.start,
      row: html`<${Row} key=${line.id} line=${line} spans=${line.id === hit?.id && line.text === hit.text ? hit.spans : undefined}
        showing=${lit.has(line)} chosen=${chosen.includes(line)} unsaved=${Boolean(draftFor(line))} timed=${playback.length > 0} choose=${choose} />`,
    }));
    return [...ofShots, ...ofLines].sort((a, b) => a.start - b.start).map(({ row }) => row);
  }, [lines, key, chosen.map((line) => line.id).join(), hit, Object.keys(state.drafts).join(), state.language]);
  return html`<div class="heading"><h3>${say("transcript")}</h3>${children}</div>
    ${!lines.length && html`<p class="quiet">${say("noLines")}</p>`}
    <ol id="transcript" ...${following}>${rows}</ol>`;
}
