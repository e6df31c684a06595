// What the server answers, as docs/api.md describes it. Only the fields that the page uses are here.

type Kind = "subtitle" | "headline" | "name" | "graphic" | "ticker" | "logo" | "scene";
type TextOrigin = "picture" | "sidecar" | "track";

interface Stretch {
  start: number;
  end: number;
}

interface Broadcast {
  aired: string | null;
  channel: string | null;
  programme: string | null;
}

interface Source extends Broadcast {
  file: number;
  source: string;
  duration: number;
}

interface Size {
  width: number;
  height: number;
}

interface Line extends Stretch {
  id: number;
  text: string;
  box: [number, number, number, number];
  confidence: number;
  role: "caption" | "ticker" | "persistent";
  kind: Kind | null;
  block: number | null;
  lane: number | null;
  origin?: TextOrigin;
  revision: number | string;
  reviewed: boolean;
  read: { text: string; kind: Kind | null } | null;
}

interface Hit extends Line, Source, Size {
  lines: number[];
  spans: [number, number][];
  exact: boolean;
  repeats?: number;
}

interface Story extends Stretch {
  id: number;
  headline: string;
  names: string[];
}

/** The answer of `files/ID`. */
interface OpenFile extends Source, Size {
  play: "media" | "clip" | "still" | null;
  problem: string | null;
  warning: string | null;
  clip_seconds: number;
  details_corrected: boolean;
  shots: Stretch[];
  captions: Line[];
  rundown: Story[];
}

interface Status {
  files: number;
  duration: number;
  captions: number;
  first_aired: string | null;
  last_aired: string | null;
  channels: string[];
  programmes: string[];
  unreadable: Record<string, string>;
  folders: { path: string; indexed_at: string | null; error: string | null }[];
  read_only?: boolean;
}

/** What every page of a list says. */
interface Page {
  more: boolean;
  no_files: boolean;
  without_kinds: number;
}

interface HitPage extends Page {
  hits: Hit[];
  total?: number | null;
}

/** An event in a field of a form. */
type FieldEvent = Event & { currentTarget: HTMLInputElement };
