// An open file: its video, the form for the chosen line, its tools, and its contents.

import { given, go, MOMENT, replace, without } from "../core/address.js";
import { useAnswer } from "../core/answers.js";
import { ORIGINS } from "../core/format.js";
import { isTyping, useKeys } from "../core/keys.js";
import { state, update } from "../core/store.js";
import { html, useLayoutEffect, useMemo, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Cite } from "../parts/citing.js";
import { LineForm } from "../parts/line-form.js";
import { Framed, isFromPicture } from "../parts/pictures.js";

import { ClipForm } from "./clip.js";
import { Rundown, Transcript } from "./contents.js";
import { lineAt, lookedAt } from "./moment.js";
import { usePlayback } from "./playback.js";
import { Controls, Screen } from "./screen.js";
import { say } from "./words.js";

const STEP = 5; // seconds for an arrow key
const NOTED = 2; // seconds of playing between changes of the address
const SETTLED = 250; // milliseconds after the last move, since browsers limit how often the address may change

/** @typedef {import("./playback.js").Playback} Playback */

/** Give the keys back to the video, after a form. */
export const focusPlayer = () => document.getElementById("player")?.focus({ preventScroll: true });

/** Go to the address's moment on arrival, and from then on keep the address at the video's. @param {Playback} playback @param {Line[]} lines */
function useAddress(playback, lines) {
  useLayoutEffect(() => {
    const time = Number(given("t")) || (playback.file.shots[0]?.start ?? 0);
    playback.seek(time);
    if (state.arrival.play) playback.play();
    // Lines get new ids when their file is read again, and then the time has to do.
    if (!given("line") && given("t")) replace({ line: lineAt(lines, time)?.id });

    let timer = 0;
    const distance = () =>
      given("file") === String(playback.file.file) ? Math.abs(playback.time - Number(given("t"))) : 0;
    function moved() {
      if (timer || distance() < (playback.paused ? 0.002 : NOTED)) return;
      timer = setTimeout(() => {
        timer = 0;
        if (distance()) replace({ t: +playback.time.toFixed(3) });
      }, SETTLED);
    }
    playback.listeners.add(moved);
    return () => {
      clearTimeout(timer);
      playback.listeners.delete(moved);
    };
  }, [playback, state.arrival]);
}

/** Space and the arrows work wherever the focus is, but in a field. Enter presses a button. @param {Playback} playback */
function usePlayerKeys(playback) {
  const isOurs = (/** @type {KeyboardEvent} */ event) =>
    playback.canPlay && !isTyping(event) && !event.altKey && !event.ctrlKey && !event.metaKey;
  useKeys((event) => {
    const step = { ArrowLeft: -STEP, ArrowRight: STEP }[event.key];
    if (!isOurs(event) || !(step || event.key === " ")) return;
    event.preventDefault();
    if (step) playback.seek(playback.time + step);
    else if (!event.repeat) playback.toggle();
  });
  useKeys((event) => event.key === " " && isOurs(event) && event.preventDefault(), "keyup"); // where Firefox presses a button
}

/** Play from a time, with a line chosen or none. @type {import("./contents.js").Choose} */
function choose(time, line) {
  replace({ t: +time.toFixed(3), line: line ?? given("line") });
  update({ arrival: { play: true } });
}

/**
 * The line of the address, even if it is struck out and so not among `lines`. Where no line has that id any more, the
 * address gets the one at its time.
 * @param {Line[]} lines
 * @returns {Line | undefined}
 */
function useChosen(lines) {
  const id = Number(given("line"));
  const listed = lines.find((line) => line.id === id);
  const { data, error } = useAnswer(id && !listed ? `captions?id=${id}` : null);
  /** @type {Hit | undefined} */
  const fetched = data?.hits.find((/** @type {Hit} */ hit) => String(hit.file) === given("file"));
  const isGone = Boolean((data && !fetched) || error?.status === 400);
  useLayoutEffect(() => void (isGone && replace({ line: lineAt(lines, Number(given("t")))?.id })), [isGone]);
  const last = useRef(listed); // so that the form stays while a line that was just struck is fetched
  last.current = listed ?? fetched ?? (last.current?.id === id && !isGone ? last.current : undefined);
  return last.current;
}

/** The lines of one origin, in order of time: that of the chosen line, or else the first that has any. @param {OpenFile} file */
function useLines({ captions }) {
  const origins = ORIGINS.filter((origin) => captions.some((line) => line.origin === origin));
  const id = Number(given("line"));
  const origin = captions.find((line) => line.id === id)?.origin ?? origins[0];
  const ofOrigin = () =>
    captions.filter((line) => line.text && line.origin === origin).sort((a, b) => a.start - b.start);
  return { origin, origins, lines: useMemo(ofOrigin, [captions, origin]) };
}

/** @param {{file: OpenFile, hit?: Hit, canWrite: boolean, children: import("../core/view.js").Drawn}} props */
export function Stage({ file, hit, canWrite, children }) {
  const playback = usePlayback(file);
  const { origin, origins, lines } = useLines(file);
  const line = useChosen(lines);
  const story = file.rundown.find(({ id }) => id === line?.id);
  const ids = hit?.lines ?? [line?.id];
  const chosen = ids.flatMap((id) => lines.find((other) => other.id === id) ?? []);
  const [clip, offerClip] = useState(/** @type {Stretch | null} */ (null));
  useAddress(playback, lines);
  usePlayerKeys(playback);

  function moment() {
    const seen = lookedAt(lines, chosen, playback.time);
    // A story that was picked in the rundown stands for its whole headline, and its whole length.
    return story && !hit && seen.id === story.id ? { ...seen, text: story.headline, end: story.end } : seen;
  }
  function closeClip() {
    offerClip(null);
    focusPlayer();
  }
  const review = () => go({ ...without([...MOMENT, "past"]), view: "review", path: file.source });
  const edit = () => go({ view: "edit", line: null, t: +playback.time.toFixed(3) });
  /** @param {FieldEvent} event */
  function showOrigin({ currentTarget: { value } }) {
    const others = file.captions.filter((other) => other.origin === value);
    replace({ line: (others.findLast((other) => other.start <= playback.time) ?? others[0]).id });
  }
  const stillOf = hit ?? line ?? lines[0];
  const form = !line
    ? html`<p class="quiet">${lines.length > 0 && say("pickLine")}</p>`
    : isFromPicture(line)
      ? html`<${LineForm} key=${line.id} line=${line} onDone=${focusPlayer} />`
      : html`<p class="quiet">${say("notFromPicture")}</p>`;

  return html`<div class="stage">
      ${children}
      <${Screen} playback=${playback}>
        ${file.play === "still" && stillOf && html`<div id="still"><${Framed} line=${stillOf} size=${file} view="frame" /></div>`}
      <//>
      <${Controls} playback=${playback} here=${hit} />
      ${canWrite && html`<div id="editor">${form}</div>`}
      <div id="file-tools" class="under">
        <${Cite} moment=${() => ({ ...file, ...moment() })} />
        <a id="subtitles" class="button" href="api/files/${file.file}/subtitles?chosen=true&format=srt" download="">${say("subtitles")}</a>
        ${playback.canPlay && html`<button id="open-clip" aria-expanded=${Boolean(clip)} onClick=${() => offerClip(clip ? null : moment())}>${say("saveClip")}</button>`}
        ${canWrite && html`<button id="review-file" onClick=${review}>${say("reviewFile")}</button>`}
        ${canWrite && file.duration > 0 && html`<button id="edit-file" onClick=${edit}>${say("editSubtitles")}</button>`}
      </div>
      ${clip && html`<${ClipForm} file=${file} length=${playback.length} around=${clip} onSaved=${closeClip} />`}
    </div>
    <div id="side">
      <${Rundown} file=${file} playback=${playback} choose=${choose} />
      <${Transcript} lines=${lines} playback=${playback} chosen=${chosen} hit=${hit} choose=${choose}>
        ${
          origins.some((other) => other !== "picture") &&
          html`<select aria-label=${say("origin")} value=${origin} onChange=${showOrigin}>
            ${origins.map((name) => html`<option value=${name}>${common(`origin_${name}`)}</option>`)}
          </select>`
        }
      <//>
    </div>`;
}
