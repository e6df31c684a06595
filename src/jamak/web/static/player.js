// The player: a video at a moment, with its rundown and its transcript beside it.

import { MOMENT, given, go, without, write } from "./address.js";
import { explain } from "./causes.js";
import { cite } from "./citing.js";
import { drawRundown, drawTranscript, fillRow, mayFollow, reveal } from "./contents.js";
import { editor } from "./editor.js";
import { api, byId, clock, element, fileName, framed, percent, word } from "./parts.js";
import { say } from "./text.js";
import { offerTools, resetTools } from "./tools.js";

const INSIDE = 0.01; // seconds past a frame's rounded time, so that the player shows that frame and not the one before
const STEP = 5; // seconds for an arrow key
const PREFETCH = 6; // seconds before a clip's end at which the next is ordered
const LAST = 0.2; // seconds before the end, where there is still a frame to show
const NOTED = 2; // seconds of playing between changes of the address

const [dialog, video, scrub] = ["player", "video", "scrub"].map(byId);
const clipFormat = video.canPlayType('video/mp4; codecs="avc1.42E01E, mp4a.40.2"') ? "mp4" : "webm";

let file = null; // the server's answer for the open file, plus its `length` and its `rows` in the transcript
let chosen = null; // the line, hit or story that was last picked: what a citation or a clip is of
let clipStart = 0; // the file's time at the start of what the <video> holds
let ordered = null; // the address of the clip that was asked for ahead of time
let opening = 0; // counts requests, so that a late answer is dropped

const now = () => clipStart + video.currentTime;
const clipAddress = (time) => `api/files/${file.file}/clip?start=${time.toFixed(3)}&format=${clipFormat}`;
const nextClipStart = () => (clipStart + file.clip_seconds < file.length - 0.1 ? clipStart + file.clip_seconds : null);

function notify(text) {
  Object.assign(byId("player-notice"), { textContent: text ?? "", hidden: !text });
}

function unload() {
  video.removeAttribute("src");
  video.load();
  video.currentTime = 0; // or a seek that never happened would be made in the next source
  clipStart = 0;
}

const note = (time) => write({ t: +time.toFixed(3), line: chosen?.id });

/** The line that best stands for a moment: the latest of those on screen, and a logo or a sign only if it is alone. */
function lineAt(time) {
  const shown = file.captions.filter((line) => line.start <= time + INSIDE && time <= line.end);
  return shown.findLast((line) => line.role === "caption" && line.kind !== "scene") ?? shown.at(-1);
}

/** Show the player for a file, and resolve to whether it is ready. `around` has `previous` and `next`: functions. */
async function open({ file: id, source = "" }, around = {}) {
  const request = ++opening;
  file = chosen = null;
  unload();
  for (const side of ["previous", "next"]) Object.assign(byId(side), { onclick: around[side], disabled: !around[side] });
  showName(source);
  for (const id of ["rundown", "transcript", "marks", "editor", "clock", "still"]) byId(id).replaceChildren();
  byId("clip-note").hidden = byId("rundown-title").hidden = true;
  resetTools();
  notify(say("loading"));
  if (given().get("file") !== String(id)) {
    // A step of its own, so that Back closes the player and stays on the results.
    write({ ...without(MOMENT), file: id }, dialog.open ? {} : { step: true, state: { player: true } });
  }
  if (!dialog.open) {
    byId("controls").hidden = false; // the play button takes the focus, so that Space pauses
    dialog.showModal();
  }
  try {
    const answer = await api(`files/${encodeURIComponent(id)}`);
    if (request !== opening) return false;
    file = answer;
  } catch (error) {
    if (request === opening) notify(error.message);
    return false;
  }
  file.length = Math.max(file.duration, file.shots.at(-1)?.end ?? 0);
  video.hidden = file.play === "still" || !file.play;
  byId("still").hidden = file.play !== "still";
  byId("controls").hidden = video.hidden;
  scrub.max = file.length;
  showName(file.source);
  notify(file.problem && `${say("cannotPlay")} (${explain(file.problem)})`);
  drawRundown(file, (line, story) => choose(line, { ...line, text: story.headline, end: story.end }));
  file.rows = drawTranscript(file, choose, jump);
  drawTimeline();
  offerTools(file, () => chosen ?? { start: now(), end: now() + file.clip_seconds });
  if (file.play === "still" && file.captions.length) byId("still").append(framed({ ...file, ...file.captions[0] }, "frame"));
  return true;
}

function showName(source) {
  byId("player-name").textContent = fileName(source);
  byId("player-folder").textContent = source.replace(/[^\\/]*$/, "");
}

/** Open a file on its rundown. */
export async function openFile(found) {
  if (await open(found)) seek(file.shots[0]?.start ?? 0, false);
}

/** Open the player at a hit. */
export async function play(hit, around) {
  if (!(await open(hit, around))) return;
  const line = file.captions.find(({ id }) => id === hit.id);
  if (line?.text === hit.text) fillRow(file.rows.get(hit.id), Object.assign(line, { spans: hit.spans }), file);
  drawTimeline(hit);
  choose(line ?? { ...hit }, hit); // a line that was struck out is not in the transcript
  reveal(file.rows.get(hit.id));
}

/** Open the player at one of a list of hits, with a way to its neighbours. `loadMore` lengthens the list. */
export function playAmong(hits, hit, loadMore) {
  const place = hits.indexOf(hit);
  async function next() {
    if (place + 1 === hits.length) await loadMore();
    if (hits[place + 1]) playAmong(hits, hits[place + 1], loadMore);
  }
  const previous = () => playAmong(hits, hits[place - 1], loadMore);
  play(hit, { previous: place > 0 ? previous : null, next: place + 1 < hits.length || hits.hasMore ? next : null });
}

/** Open or close the player, as the address says. */
export async function followAddress() {
  const asked = given();
  if (!asked.has("file")) return dialog.close();
  if (dialog.open || !(await open({ file: asked.get("file") }))) return;
  const time = Math.max(0, Math.min(Number(asked.get("t")) || 0, file.length - LAST));
  // Lines get new ids when their file is read again, and then the time has to do.
  const line = file.captions.find(({ id }) => String(id) === asked.get("line")) ?? (time > 0 ? lineAt(time) : null);
  if (line) mark(line);
  seek(time, false);
  reveal(file.rows.get(line?.id));
}

/** Light a line, and offer it for correction. `whole` is the hit or the story that it is a part of. */
function mark(line, whole = line) {
  chosen = whole;
  for (const [id, row] of file.rows) row.classList.toggle("chosen", (whole.lines ?? [line.id]).includes(id));
  byId("editor").replaceChildren(editor(line));
  if (file.play === "still") byId("still").replaceChildren(framed({ ...file, ...whole }, "frame"));
}

function choose(line, whole = line) {
  mark(line, whole);
  seek(whole.start);
}

function jump(time) {
  if (!file) return;
  chosen = null; // its row and its form stay, since one looks about while correcting
  seek(Math.max(0, Math.min(time, file.length - LAST)));
}

function seek(time, playing = true) {
  note(time);
  if (file.play === "media") {
    if (!video.src) video.src = `api/files/${file.file}/media`;
    video.currentTime = time + INSIDE;
  } else if (file.play === "clip" && video.src && time >= clipStart && time < clipStart + video.duration - 1) {
    video.currentTime = time - clipStart + INSIDE;
  } else if (file.play === "clip") {
    clipStart = time;
    video.src = clipAddress(time);
    notify(say("loading"));
  } else {
    return;
  }
  byId("clip-note").hidden = file.play !== "clip";
  Object.assign(file, { wanted: time, playing });
  follow(time + INSIDE);
  if (playing) video.play().catch(() => {}); // a browser may insist on a press of the play button
}

function drawTimeline(hit) {
  const stretch = (kind, { start, end }) => {
    const node = element(`span.${kind}`);
    Object.assign(node.style, { left: percent(start, file.length), width: percent(end - start, file.length) });
    return node;
  };
  const shots = file.shots.length <= 2000 ? file.shots.filter((_, index) => index % 2) : []; // more would be a blur
  byId("marks").replaceChildren(...shots.map((shot) => stretch("stripe", shot)), ...(hit ? [stretch("here", hit)] : []));
}

/** Move the clock and the needle, and light the lines that are on screen. */
function follow(time, dragging = false) {
  byId("clock").textContent = `${clock(time)} / ${clock(file.length)}`;
  if (!dragging) scrub.value = time; // setting it during a drag would cancel the change event
  byId("needle").style.left = percent(Math.min(time, file.length), file.length);
  for (const line of file.captions) {
    const row = file.rows.get(line.id);
    const showing = line.start <= time && time < line.end;
    if (showing === row.classList.contains("showing")) continue;
    row.classList.toggle("showing", showing);
    if (showing && line.role === "caption" && line.kind !== "scene" && mayFollow()) reveal(row);
  }
}

video.ontimeupdate = () => {
  if (!file || !video.readyState || scrub.matches(":active")) return;
  follow(now());
  if (!video.paused && Math.abs(now() - given().get("t")) > NOTED) note(now());
  const next = file.play === "clip" && video.duration - video.currentTime < PREFETCH ? nextClipStart() : null;
  if (next !== null && ordered !== clipAddress(next)) {
    ordered = clipAddress(next);
    fetch(ordered, { headers: { Range: "bytes=0-0" } }).catch(() => {});
  }
};
video.onloadeddata = () => notify(null);
video.onended = () => {
  if (file?.play === "clip" && nextClipStart() !== null) seek(nextClipStart());
};
video.onerror = () => {
  if (file?.play !== "media") return notify(say("cannotPlay"));
  file.play = "clip"; // this browser lacks the codec, or the file is damaged here
  const time = video.currentTime || file.wanted;
  unload();
  seek(time, file.playing);
};

video.addEventListener("pause", () => file && video.readyState && note(now()));
video.onplay = video.onpause = video.onemptied = () => word(byId("pause"), video.paused ? "play" : "pause");
video.onclick = byId("pause").onclick = () => {
  if (video.ended && file?.play === "clip") seek(0);
  else if (video.paused) video.play().catch(() => {});
  else video.pause();
};
byId("mute").onclick = () => (byId("mute").ariaPressed = video.muted = !video.muted);
byId("full").onclick = video.ondblclick = () => video.requestFullscreen?.();

scrub.oninput = () => file && follow(scrub.valueAsNumber, true);
scrub.onchange = () => jump(scrub.valueAsNumber);
dialog.onkeydown = (event) => {
  const step = { ArrowLeft: -STEP, ArrowRight: STEP }[event.key];
  if (step && !event.altKey && !event.target.matches("input[type=text], select")) {
    event.preventDefault();
    jump(now() + step);
  }
};
byId("close").onclick = () => dialog.close();
dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close()); // on the backdrop
dialog.onclose = () => {
  if (dialog.open) return; // it has been opened again since
  opening++;
  file = null;
  unload();
  if (history.state?.player) history.back();
  else write(without(MOMENT));
};
byId("cite").onclick = ({ target }) => {
  const moment = chosen ?? { ...lineAt(now()), start: now() };
  const { aired, channel, programme } = file; // which may have been corrected since the hit was found
  cite({ ...file, ...moment, aired, channel, programme }, target, "copyCitation");
};
byId("review-file").onclick = () => go({ ...without([...MOMENT, "past"]), view: "review", path: file.source });
document.addEventListener("corrected", ({ detail: { line } }) => {
  if (file?.rows.has(line?.id)) fillRow(file.rows.get(line.id), line, file);
  if (line && chosen?.id === line.id && !(chosen.lines?.length > 1)) chosen = line;
});
