// Plays one file on the file's own clock: as it is if the browser can, and otherwise through short clips.

import { probe } from "../core/api.js";
import { explain } from "../core/causes.js";
import { useLayoutEffect, useMemo, useRef, useState } from "../core/view.js";
import { say as common } from "../core/words.js";
import { say } from "./words.js";

/** Seconds past a frame's rounded time, so that the player shows that frame and not the one before. */
export const INSIDE = 0.01;
const PREFETCH = 6; // seconds before a clip's end at which the next is ordered
const LAST = 0.2; // seconds before the end, where there is still a frame to make a clip of
const BEHIND = 4; // seconds of a clip that lie before a step back, so that the next step needs no new clip

const isMp4Played = document.createElement("video").canPlayType('video/mp4; codecs="avc1.42E01E, mp4a.40.2"');

export class Playback {
  video = document.createElement("video");
  /** What the user wants. The video itself also stops between two clips. */
  paused = true;
  isLoading = false;
  /** @type {Set<() => void>} */
  listeners = new Set();
  #clipStart = 0; // the file's time at the start of what the <video> holds
  #wanted = 0; // the time last sought, which stands in until the video is there
  #ordered = ""; // the clip that was asked for ahead of time
  #failures = 0; // since a source last loaded
  /** @type {(() => string) | null} */
  #failure = null;

  /** @param {OpenFile} file */
  constructor(file) {
    this.file = file;
    this.mode = file.play;
    this.length = Math.max(file.duration, file.shots.at(-1)?.end ?? 0);
    const { video } = this;
    video.id = "video";
    video.playsInline = true;
    video.ontimeupdate = () => this.#moved();
    video.onloadeddata = () => {
      this.#failures = 0;
      this.#tell({ isLoading: false });
    };
    video.onplay = () => video.paused || this.#tell({ paused: false }); // the system's media keys work too
    video.onpause = () => video.paused && !video.ended && !video.error && this.#tell({ paused: true });
    video.onvolumechange = () => this.#tell();
    video.onended = () => {
      const next = this.#nextClip();
      if (next === null) this.#tell({ paused: true });
      else this.seek(next);
    };
    video.onerror = () => this.#failed();
  }

  get canPlay() {
    return this.mode === "media" || this.mode === "clip";
  }

  /** Seconds on the file's clock. After a seek it is exactly the time that was asked for. */
  get time() {
    const shown = this.#clipStart + this.video.currentTime;
    return !this.video.readyState || Math.abs(shown - INSIDE - this.#wanted) < 0.002 ? this.#wanted : shown;
  }

  /** What to say in place of the picture, if anything. */
  get notice() {
    if (this.file.problem) return `${say("cannotPlay")} (${explain(this.file.problem)})`;
    return this.#failure?.() ?? (this.isLoading ? common("loading") : null);
  }

  /** Go to a time, and stay paused or playing. @param {number} time */
  seek(time) {
    const before = this.time;
    const { video } = this;
    this.#wanted = Math.max(0, Math.min(time, this.length - 2 * INSIDE));
    if (!this.canPlay) return this.#tell();
    if (this.mode === "media" && !video.src) this.#load(0);
    if (this.mode === "clip" && !this.#holds(this.#wanted)) {
      const isStepBack = video.src && this.#wanted < before && before - this.#wanted < 1;
      this.#load(Math.max(0, Math.min(this.#wanted - (isStepBack ? BEHIND : 0), this.length - LAST)));
    }
    video.currentTime = this.#wanted - this.#clipStart + INSIDE;
    if (!this.paused) this.#start();
    this.#tell();
  }

  play() {
    if (!this.canPlay) return;
    this.paused = false;
    if (this.video.ended && this.#nextClip() === null) this.seek(0);
    else if (this.video.ended || !this.video.src) this.seek(this.#nextClip() ?? this.#wanted);
    else this.#start();
    this.#tell();
  }

  pause() {
    this.video.pause();
    this.#tell({ paused: true });
  }

  toggle() {
    if (this.paused) this.play();
    else this.pause();
  }

  /** Let go of the video, and of its connection. */
  unload() {
    this.video.removeAttribute("src");
    this.video.load();
    this.#clipStart = 0;
  }

  /** @param {{paused?: boolean, isLoading?: boolean}} changes */
  #tell(changes = {}) {
    Object.assign(this, changes);
    for (const listener of this.listeners) listener();
  }

  /** @param {number} start */
  #path(start) {
    const clip = `clip?start=${start.toFixed(3)}&format=${isMp4Played ? "mp4" : "webm"}`;
    return `files/${this.file.file}/${this.mode === "clip" ? clip : "media"}`;
  }

  /** @param {number} start */
  #load(start) {
    this.#clipStart = +start.toFixed(3);
    this.#failure = null;
    this.isLoading = this.mode === "clip";
    this.video.src = `api/${this.#path(start)}`;
  }

  /** Whether the clip that is loaded, or on its way, has this time. @param {number} time */
  #holds(time) {
    const end = this.#clipStart + this.file.clip_seconds;
    return Boolean(this.video.src) && time >= this.#clipStart && (time < end - LAST || end >= this.length);
  }

  #start() {
    // A browser may insist on a press of the play button.
    this.video.play().catch((error) => error.name === "NotAllowedError" && this.#tell({ paused: true }));
  }

  #nextClip() {
    const start = this.#clipStart + this.file.clip_seconds;
    return this.mode === "clip" && this.video.src && start < this.length - LAST ? start : null;
  }

  #moved() {
    const next = this.video.duration - this.video.currentTime < PREFETCH ? this.#nextClip() : null;
    if (next !== null && this.#ordered !== this.#path(next)) {
      this.#ordered = this.#path(next);
      probe(this.#ordered);
    }
    this.#tell();
  }

  /** A <video> does not say why it failed, so the server is asked. */
  async #failed() {
    const path = this.#path(this.#clipStart);
    this.#wanted = this.time;
    this.unload();
    const error = await probe(path);
    if (this.video.src || !this.listeners.size) return; // the user has moved on
    if (!error && this.mode === "media") {
      this.mode = "clip"; // this browser lacks the codec, or the file is damaged here
      return this.seek(this.#wanted);
    }
    const isRefused = !error && ++this.#failures > 1;
    this.#failure = () =>
      error?.status ? `${say("cannotPlay")} (${error.message})` : say(isRefused ? "cannotPlay" : "interrupted");
    this.#tell({ paused: true, isLoading: false });
  }
}

/** The playback of a file, which lasts while the same file is shown, however often its lines change. @param {OpenFile} file */
export function usePlayback(file) {
  const playback = useMemo(() => new Playback(file), [file.file, file.play]);
  useLayoutEffect(() => () => playback.unload(), [playback]);
  return playback;
}

/**
 * `pick(playback)`. The component is drawn again when that changes, and the rest of the page is not.
 * @template T
 * @param {Playback} playback @param {(playback: Playback) => T} pick
 */
export function useWatch(playback, pick) {
  const [, redraw] = useState({});
  const latest = useRef({ pick, value: pick(playback) });
  latest.current = { pick, value: pick(playback) };
  useLayoutEffect(() => {
    const check = () => latest.current.pick(playback) !== latest.current.value && redraw({});
    playback.listeners.add(check);
    check();
    return () => void playback.listeners.delete(check);
  }, [playback]);
  return latest.current.value;
}

/** @param {Playback} playback */
export const useTime = (playback) => useWatch(playback, ({ time }) => time);
