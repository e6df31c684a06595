// The answer of `files/ID/cues`, and what the editor makes of it.

interface SheetLine extends Line {
  edited: string[];
  rank?: number;
  revision: number;
  seen_at: number;
}

interface SheetLane {
  lane: number;
  kind: Kind | null;
  box: [number, number, number, number];
  lines: number;
  examples: string[];
  usual: number;
  chosen: number;
}

interface Choice {
  format: string;
  kinds: Kind[];
  language: string | null;
  placed: boolean;
  on: number[];
  off: number[];
}

interface Step {
  edit: string;
  action: string;
}

interface SheetAnswer extends OpenFile {
  read_at: number;
  choice: Choice;
  lanes: SheetLane[];
  lines: SheetLine[];
  cues: (Stretch & { rows: number[][] })[];
  history: { undo: Step[]; redo: Step[] };
}

type Flag = "unsure" | "short" | "blinks";

interface Cue extends Stretch {
  index: number;
  lines: SheetLine[];
  /** Lines that stand on the row of the line before them. */
  beside: Set<number>;
  /** What is new in it, for the timeline. */
  text: string;
  flags: Flag[];
}

/** The indices of the first and the last cue that show a line. */
interface Run {
  first: number;
  last: number;
}

interface Sheet {
  answer: SheetAnswer;
  cues: Cue[];
  lines: Map<number, SheetLine>;
  runs: Map<number, Run>;
  /** For a line that comes back after a blink, the line that went. */
  blinks: Map<number, SheetLine>;
  leftOut: SheetLine[];
}

/** Where the user is. It is found again in each new list: by its line, or else by its time. */
interface Cursor {
  time: number;
  line: number | null;
}

interface Place {
  cue: Cue;
  line: SheetLine;
}

/** One of an edit's `changes`. */
interface LineChange extends Partial<Stretch> {
  id?: number;
  revision?: number;
  like?: number;
  text?: string;
  kind?: Kind;
  rank?: number;
  reset?: boolean;
}

interface TypedLine extends Partial<Stretch> {
  text: string;
  /** The line's text when the typing began. */
  over: string;
  like?: number;
}
