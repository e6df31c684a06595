// Where a video's frames begin. Only the server can tell: a <video> has no frames, and their rate may vary.

import { api } from "../core/api.js";

const WINDOW = 2; // seconds of frames that are asked for at once
const ROUNDING = 0.0015; // seconds, since cues' times are whole milliseconds

/** @typedef {import("../player/playback.js").Playback} Playback */

export class Frames {
  /** The time that the last step went to. @type {number | null} */
  stepped = null;
  /** @type {Map<number, Promise<number[]>>} */
  #windows = new Map();
  /** The steps that wait for the server: the time at which the video stands, and where the last of them leads. */
  #walk = /** @type {{at: number, to: Promise<number>} | null} */ (null);

  /** @param {Playback} playback */
  constructor(playback) {
    this.playback = playback;
  }

  /** The times of the frames round a time. Without the video, there are none. @param {number} time */
  #around(time) {
    const start = Math.max(0, Math.floor(time / WINDOW) * WINDOW);
    const known = this.#windows.get(start);
    if (known) return known;
    const asked = api(`files/${this.playback.file.file}/frames?start=${start}&end=${start + WINDOW}`).then(
      (answer) => answer.times,
      () => this.#windows.delete(start) && [],
    );
    this.#windows.set(start, asked);
    return /** @type {Promise<number[]>} */ (asked);
  }

  /** When the frame that is shown at a time began. @param {number} time */
  async startOf(time) {
    const times = this.playback.canPlay ? await this.#around(time + ROUNDING) : [];
    return times.findLast((each) => each <= time + ROUNDING) ?? time;
  }

  get #underWay() {
    return this.#walk?.at === this.playback.time ? this.#walk : null;
  }

  /** The time of the frame on screen, once the steps that were asked for are made. */
  now() {
    return this.#underWay?.to ?? this.startOf(this.playback.time);
  }

  /** @param {number} time @param {1 | -1} way */
  async #beside(time, way) {
    if (way < 0) return Math.max(0, await this.startOf((await this.startOf(time)) - 2 * ROUNDING));
    return (await this.#around(time + ROUNDING)).find((each) => each > time + ROUNDING) ?? time;
  }

  /** Pause, and go one frame on or back. @param {1 | -1} way @param {boolean} isHeld a held key must not run ahead */
  async step(way, isHeld) {
    const { playback } = this;
    playback.pause();
    if (isHeld && this.#underWay) return;
    const from = this.#underWay?.to ?? Promise.resolve(playback.time);
    const walk = { at: playback.time, to: from.then((time) => this.#beside(time, way)) };
    this.#walk = walk;
    const time = await walk.to;
    if (this.#underWay !== walk) return; // a later step will go on from here, or the user has gone elsewhere
    this.#walk = null;
    this.stepped = time;
    playback.seek(time);
  }
}
