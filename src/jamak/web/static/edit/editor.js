// The editor of one file: the video, the list and the timeline, and the keys that work in all of them.

import { given } from "../core/address.js";
import { explain } from "../core/causes.js";
import { isComposing, isTyping, useKeys } from "../core/keys.js";
import { html, useLayoutEffect, useMemo } from "../core/view.js";
import { usePlayback } from "../player/playback.js";
import { Drafts, ListBar, TopBar } from "./bars.js";
import { retime } from "./changes.js";
import { BY_KEY, editHere, keyName } from "./commands.js";
import { NewLine } from "./fields.js";
import { Frames } from "./frames.js";
import { CueList } from "./list.js";
import { focus, goTo, select } from "./moving.js";
import { Panel } from "./panels.js";
import { sessionOf } from "./session.js";
import { cueAt } from "./sheet.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline/index.js";

/** @typedef {import("./moving.js").Desk} Desk */

/** @param {Desk} desk @param {KeyboardEvent} event */
function onKey(desk, event) {
  const { session } = desk;
  const name = keyName(event);
  if (event.defaultPrevented || (isTyping(event) && isComposing(event))) return;
  if (name === "Escape") {
    document.getElementById("choice")?.removeAttribute("open");
    session.set({ panel: null, marked: new Set(), news: null });
    return focus("#cues");
  }
  const command = BY_KEY.get(name);
  // A control that was reached by Tab keeps the keys that work it.
  const isControl =
    event.target instanceof Element && event.target.matches(":is(button, a, summary, input, dl):focus-visible");
  if (!command || (isTyping(event) && !command.anywhere) || (isControl && /^(Enter|Space)$/.test(name))) return;
  event.preventDefault();
  if (!event.repeat || command.repeats) command.run(desk, event);
}

/** While the video plays, the cursor goes with it. @param {Desk} desk */
function useFollowing(desk) {
  const { session, playback } = desk;
  useLayoutEffect(() => {
    function follow() {
      const cue = playback.paused || session.marked.size ? undefined : cueAt(session.sheet, playback.time);
      const here = session.place?.cue;
      const isStillShown = here && here.start <= playback.time && playback.time < here.end;
      if (cue && !isStillShown && session.typing === null) goTo(desk, cue, undefined, { seek: false });
    }
    playback.listeners.add(follow);
    return () => void playback.listeners.delete(follow);
  }, [desk]);
}

/** @param {{answer: SheetAnswer}} props */
export function Editor({ answer }) {
  const session = sessionOf(answer);
  const playback = usePlayback(answer);
  const desk = useMemo(() => ({ session, playback, frames: new Frames(playback) }), [session, playback]);
  const { sheet, place, marked } = session;
  useKeys((event) => onKey(desk, event));
  useFollowing(desk);
  useLayoutEffect(() => {
    const time = Number(given("t")) || (place?.cue.start ?? 0);
    session.set({ cursor: { time, line: Number(given("line")) || null }, anchor: time });
    playback.seek(time);
    focus("#cues");
  }, [desk]);
  const selected = useMemo(
    () => new Set(session.selection().map((cue) => cue.index)),
    [sheet, marked, place?.cue.index],
  );

  /** @param {number} index @param {number} start @param {number} end */
  function onRetime(index, start, end) {
    goTo(desk, sheet.cues[index], undefined, { seek: false });
    return editHere(desk, "retime", (now, { cue }) => retime(now, cue, { start, end }));
  }

  return html`<div id="subtitler">
    <${TopBar} desk=${desk} />
    <${Stage} desk=${desk} />
    <section id="edit-list">
      ${answer.warning && html`<p class="caveat">${explain(answer.warning)}</p>`}
      <${ListBar} desk=${desk} /><${Panel} desk=${desk} /><${Drafts} desk=${desk} /><${NewLine} desk=${desk} />
      <${CueList} desk=${desk} />
    </section>
    <section id="edit-timeline" hidden=${!playback.length}>
      <${Timeline} playback=${playback} cues=${sheet.cues} selected=${selected} current=${place?.cue.index ?? -1} onRetime=${onRetime}
        onSelect=${(/** @type {number} */ index, /** @type {MouseEvent} */ event) => select(desk, sheet.cues[index], event)} />
    </section>
  </div>`;
}
