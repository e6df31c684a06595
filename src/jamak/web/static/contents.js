// Beside the player: the file's rundown, above its whole transcript.

import { byId, clock, element, highlighted, picture, worded } from "./parts.js";
import { say } from "./text.js";

const side = byId("side");

export function drawRundown(file, onChoice) {
  byId("rundown-title").hidden = !file.rundown.length;
  const stories = file.rundown.map((story) => {
    const open = element(
      "button.story",
      { onclick: () => onChoice(file.captions.find((line) => line.id === story.id), story) },
      element("span.key-frame", {}, file.play && picture(story, "thumbnail")),
      element(
        "span.words",
        {},
        file.length > 0 && element("time", {}, clock(story.start)),
        element("b", { lang: "ko" }, story.headline),
        element("span.quiet", { lang: "ko" }, story.names.join(", ")),
      ),
    );
    return element("li", {}, open);
  });
  byId("rundown").replaceChildren(...stories);
}

/** Fill a line's row. `line.spans` mark what was searched for. */
export function fillRow(row, line, file) {
  const kind = line.kind ?? { ticker: "ticker", persistent: "logo" }[line.role] ?? "subtitle";
  row.dataset.kind = kind;
  row.replaceChildren(element("span", { lang: "ko" }, ...(line.text ? highlighted(line) : ["—"])));
  if (file.length > 0) row.prepend(element("time", {}, clock(line.start)));
  if (kind !== "subtitle") row.append(worded("small.tag", `kind_${kind}`));
}

/** Returns each line's row, by the line's id. */
export function drawTranscript(file, onChoice, onShot) {
  const shots = file.shots.length ? file.shots : [null];
  const groups = shots.map((shot, index) => {
    const words = shot && [say("shot", index + 1), element("time", {}, `${clock(shot.start)} – ${clock(shot.end)}`)];
    return element("li", {}, shot && element("button.shot", { onclick: () => onShot(shot.start) }, ...words));
  });
  let place = 0;
  const rows = new Map();
  for (const line of file.captions.toSorted((a, b) => a.start - b.start)) {
    while (shots[place + 1]?.start <= line.start) place++;
    const row = element("button.line", { onclick: () => onChoice(line) });
    fillRow(row, line, file);
    rows.set(line.id, row);
    groups[place].append(row);
  }
  byId("transcript").replaceChildren(groups.reduce((all, group) => (all.append(group), all), new DocumentFragment()));
  side.scrollTop = 0;
  return rows;
}

export function reveal(row) {
  if (!row) return;
  const top = row.getBoundingClientRect().top - side.getBoundingClientRect().top;
  if (top < 0 || top > side.clientHeight - row.offsetHeight) side.scrollTop += top - side.clientHeight / 3;
}

/** Whether the transcript may scroll by itself: not under the pointer, nor away from a rundown that is being read. */
export const mayFollow = () =>
  !side.matches(":hover") && !(byId("rundown").children.length && side.scrollTop < byId("rundown").offsetHeight / 2);
