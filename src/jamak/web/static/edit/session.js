// One file's editing in this tab: where the user is, and the edits that are on their way to the server.
// Edits go one at a time. Each is worked out when its turn comes, from the list as the last one left it.

import { change } from "../core/answers.js";
import { state, subscribe, update } from "../core/store.js";
import { Refusal } from "./changes.js";
import { placeOf, sheetOf } from "./sheet.js";
import { say } from "./words.js";

/** @typedef {{changes?: LineChange[], shift?: number}} Edit */
/** @typedef {{edit: string, lines: number[]}} Reply */

/** @type {Set<() => void>} */
const waiters = new Set();
subscribe(() => {
  for (const check of waiters) check();
});

/** @type {Map<number, Session>} */
const sessions = new Map();

/** It outlasts the view, so that edits on their way arrive, and Back finds the user's place. @param {SheetAnswer} answer */
export function sessionOf(answer) {
  const session = sessions.get(answer.file) ?? new Session(answer);
  sessions.set(answer.file, session);
  return session;
}

addEventListener("beforeunload", (event) => {
  if ([...sessions.values()].some((session) => session.busy)) event.preventDefault();
});

export class Session {
  /** @type {Cursor} */
  cursor = { time: 0, line: null };
  /** The starts of the cues that are selected, if there are several. @type {Set<number>} */
  marked = new Set();
  /** The time from which a selection is stretched. */
  anchor = 0;
  /** The line whose field is open. @type {number | null} */
  typing = null;
  /** @type {"find" | "shift" | "keys" | null} */
  panel = null;
  /** @type {{words: () => string, isError?: boolean} | null} */
  news = null;
  /** Texts that are on their way, by line. "" strikes it. @type {Map<number, string>} */
  sending = new Map();
  /** A choice of lines that is on its way. @type {Choice | null} */
  choosing = null;
  /** How many edits are on their way. */
  busy = 0;
  /** @type {Promise<unknown>} */
  #turn = Promise.resolve();
  #answer;
  /** The edits that this tab may undo: those before it opened the file, and its own. */
  #own;

  /** @param {SheetAnswer} answer */
  constructor(answer) {
    this.file = answer.file;
    this.path = `files/${answer.file}/cues`;
    this.#answer = answer;
    this.#own = new Set([...answer.history.undo, ...answer.history.redo].map((step) => step.edit));
  }

  get sheet() {
    this.#answer = state.answers.get(this.path)?.data ?? this.#answer;
    return sheetOf(this.#answer);
  }

  get place() {
    return placeOf(this.sheet, this.cursor);
  }

  get choice() {
    return this.choosing ?? this.sheet.answer.choice;
  }

  /** The cues that are selected, or else the cursor's. @param {{cursor: Cursor, marked: Set<number>}} [then] */
  selection({ cursor, marked } = this) {
    const cues = marked.size ? this.sheet.cues.filter((cue) => marked.has(cue.start)) : [];
    const place = placeOf(this.sheet, cursor);
    return cues.length || !place ? cues : [place.cue];
  }

  /** @param {"undo" | "redo"} way */
  next(way) {
    return this.sheet.answer.history[way].findLast((step) => this.#own.has(step.edit));
  }

  /** @param {Partial<Session>} changes */
  set(changes) {
    Object.assign(this, changes);
    update();
  }

  /** @param {() => string} words */
  tell(words, isError = false) {
    this.set({ news: { words, isError } });
  }

  /** Resolves when every edit so far has been answered. */
  settled() {
    return this.#turn;
  }

  #fresh() {
    return new Promise((resolve) => {
      const check = () => state.answers.get(this.path)?.loading || (waiters.delete(check) && resolve(null));
      waiters.add(check);
      check();
    });
  }

  /**
   * Do `work` after all that came before, and resolve to its result once the list shows it. An error is told, and gives undefined.
   * @template T
   * @param {() => Promise<T>} work
   * @returns {Promise<T | undefined>}
   */
  inTurn(work) {
    this.set({ busy: this.busy + 1, news: null });
    const done = this.#turn.then(async () => {
      try {
        await this.#fresh();
        return await work();
      } catch (/** @type {any} */ error) {
        const isStale = error.status === 409 && error.body.hits;
        if (!(error instanceof Refusal) && error.status === undefined) reportError(error);
        this.tell(() => (error instanceof Refusal ? say(error.key) : isStale ? say("stale") : explain(error)), true);
      } finally {
        await this.#fresh();
        this.set({ busy: this.busy - 1 });
      }
    });
    this.#turn = done;
    return done;
  }

  /**
   * Make an edit, which is one step to undo. `build` is given the list as it is in the edit's turn.
   * @param {string} action @param {(sheet: Sheet) => Edit | Promise<Edit>} build
   * @returns {Promise<Reply | undefined>}
   */
  edit(action, build) {
    return this.inTurn(async () => {
      const edit = await build(this.sheet);
      if (!edit.changes?.length && !edit.shift) return undefined;
      /** @type {Reply} */
      const reply = await change("POST", `files/${this.file}/edits`, { action, ...edit });
      this.#own.add(reply.edit);
      return reply;
    });
  }

  /** Show these texts at once, until `sent` is answered. @template T @param {[number, string][]} texts @param {Promise<T>} sent */
  async showing(texts, sent) {
    this.set({ sending: new Map([...this.sending, ...texts]) });
    const outcome = await sent;
    const done = new Map(texts);
    this.set({ sending: new Map([...this.sending].filter(([id, text]) => done.get(id) !== text)) });
    return outcome;
  }

  /** Undo or redo one step. @param {"undo" | "redo"} way @returns {Promise<Reply | undefined>} */
  step(way) {
    return this.inTurn(async () => {
      const step = this.next(way);
      if (!step) throw new Refusal(way === "undo" ? "nothingToUndo" : "nothingToRedo");
      const reply = await change("POST", `files/${this.file}/edits/${step.edit}/${way}`);
      this.tell(() => say(way === "undo" ? "undone" : "redone", actionName(step.action)));
      return reply;
    });
  }

  /** @param {Partial<Choice>} changes */
  async choose(changes) {
    const choice = { ...this.choice, ...changes };
    this.choosing = choice;
    // Only these fields, so that another tab's choice of the others stays.
    await this.inTurn(() => change("PUT", `files/${this.file}/choice`, { ...this.sheet.answer.choice, ...changes }));
    if (this.choosing === choice) this.set({ choosing: null });
  }
}

/** @type {[RegExp, Parameters<typeof say>[0]][]} */
const CAUSES = [
  [/^the video ends at/, "pastTheEnd"],
  [/^a line must start at 0|^a still has no times/, "badTimes"],
  [/^times can be shifted/, "shiftTooFar"],
  [/^no such edit/, "stale"],
];

/** @param {import("../core/api.js").ApiError} error */
function explain(error) {
  const known = CAUSES.find(([pattern]) => pattern.test(error.body?.error ?? ""));
  return known ? say(known[1]) : error.message;
}

const ACTIONS = /** @type {const} */ ([
  "correct",
  "confirm",
  "add",
  "strike",
  "merge",
  "split",
  "join",
  "break",
  "bridge",
  "reorder",
  "retime",
  "kind",
  "include",
  "replace",
  "shift",
  "reset",
]);

/** @param {string} action as the server keeps it */
export const actionName = (action) => say(`did_${ACTIONS.find((known) => known === action) ?? "correct"}`);
