"""Pair what was read with what was labelled, and count the errors. docs/evaluation.md defines each figure."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from jamak.evaluation.labels import LabelledFrame
from jamak.formats.cues import Cue
from jamak.order import in_reading_order
from jamak.results import Box, Caption, Kind

SHARED_AREA = 0.3  # of the smaller of two boxes, for them to hold the same text
SHARED_HEIGHT = 0.5  # of the lower of the two
SHARED_TIME = 0.3  # of the shorter of a cue and a caption
LIKENESS = 50  # percent, for a caption to be a reading of some part of a cue

Span = tuple[float, float]


@dataclass(frozen=True)
class Outcome:
    """Some labelled lines, or one cue, beside what was read there. With nothing expected, the reading is stray."""

    source: Path
    expected: tuple[str, ...]
    read: tuple[Caption, ...]
    kind: str = ""
    boxes: tuple[Box, ...] = ()  # of the expected lines
    span: Span | None = None  # of the cue, or of a stray caption, in seconds
    on_time: bool | None = None  # None where times are not judged
    line_kinds: tuple[
        tuple[Kind, Kind | None], ...
    ] = ()  # labelled and read, for each line that has a kind and was found

    @property
    def expected_text(self) -> str:
        return " ".join(self.expected)

    @property
    def read_text(self) -> str:
        return " ".join(caption.text for caption in self.read)

    @property
    def fault(self) -> str | None:
        """The worst thing wrong with it."""
        if not self.expected:
            return "stray"
        if not self.read:
            return "missed"
        if letters(self.expected_text) != letters(self.read_text):
            return "misread"
        if self.on_time is False:
            return "timing"
        if any(labelled != read for labelled, read in self.line_kinds):
            return "kind"
        return "spacing or punctuation" if self.expected_text != self.read_text else None


def letters(text: str) -> str:
    """Letters and digits alone. Full-width forms and compatibility Hanja count as the plain ones."""
    return "".join(unicodedata.normalize("NFKC", char) for char in text if char.isalnum())


def match_frame(frame: LabelledFrame, captions: Sequence[Caption]) -> list[Outcome]:
    """Labels and captions that overlap are judged together, so a line read in two pieces, or two as one, is right."""
    groups = [([Caption(line.text, 0, 0, line.box, 1, kind=line.kind)], list[Caption]()) for line in frame.lines]
    strays = []
    for caption in captions:
        touched = [group for group in groups if any(_same_text(label.box, caption.box) for label in group[0])]
        if touched:
            groups = [group for group in groups if group not in touched]
            groups.append(([x for g in touched for x in g[0]], [caption, *(x for g in touched for x in g[1])]))
        elif letters(caption.text) and not any(_shared_area(box, caption.box) > SHARED_AREA for box in frame.ignore):
            strays.append(Outcome(frame.picture, (), (caption,), frame.kind))
    outcomes = []
    for labels, read in sorted(groups, key=lambda group: min(label.box[1] for label in group[0])):
        texts, boxes = zip(*((label.text, label.box) for label in in_reading_order(labels)), strict=True)
        kinds = tuple((label.kind, _covering(label.box, read).kind) for label in labels if label.kind and read)
        outcomes.append(
            Outcome(frame.picture, texts, tuple(in_reading_order(read)), frame.kind, boxes, line_kinds=kinds)
        )
    return outcomes + strays


def _covering(box: Box, captions: Sequence[Caption]) -> Caption:
    return max(captions, key=lambda c: _overlap(box[::2], c.box[::2]) * _overlap(box[1::2], c.box[1::2]))


def _overlap(one: Sequence[float], other: Sequence[float]) -> float:
    """The length that two stretches share."""
    return max(0, min(one[1], other[1]) - max(one[0], other[0]))


def _share(one: Sequence[float], other: Sequence[float]) -> float:
    return _overlap(one, other) / max(min(one[1] - one[0], other[1] - other[0]), 1e-9)


def _shared_area(one: Box, other: Box) -> float:
    smaller = min((box[2] - box[0]) * (box[3] - box[1]) for box in (one, other))
    return _overlap(one[::2], other[::2]) * _overlap(one[1::2], other[1::2]) / max(smaller, 1)


def _same_text(one: Box, other: Box) -> bool:
    return _shared_area(one, other) > SHARED_AREA and _share(one[1::2], other[1::2]) > SHARED_HEIGHT


def match_cues(video: Path, cues: Sequence[Cue], captions: Sequence[Caption], tolerance: float) -> list[Outcome]:
    """Each cue takes those captions of its time that bring the text nearest to its own, however the lines break."""
    outcomes = []
    for cue in cues:
        span = cue.start / 1000, cue.end / 1000
        near = [c for c in captions if c.start < span[1] and c.end > span[0]]
        near = [c for c in near if _share(span, (c.start, c.end)) > SHARED_TIME]
        near.sort(key=lambda c: -_overlap(span, (c.start, c.end)))  # so that a tie goes to the one shown longest
        text = " ".join(cue.lines)
        outcomes.append(Outcome(video, (text,), _nearest(text, near), span=span))
    timed = [
        replace(outcome, on_time=_on_time(outcome, before, after, tolerance))
        for before, outcome, after in zip([None, *outcomes], outcomes, [*outcomes[1:], None], strict=False)
    ]
    used = {caption for outcome in outcomes for caption in outcome.read}
    unused = (c for c in captions if c not in used and c.role == "caption" and c.kind != "scene" and letters(c.text))
    strays = [Outcome(video, (), (c,), span=(c.start, c.end)) for c in unused]
    return sorted(timed + strays, key=lambda outcome: outcome.span or (0, 0))


def _nearest(text: str, captions: Sequence[Caption]) -> tuple[Caption, ...]:
    def distance(chosen: list[Caption]) -> tuple[int, int]:
        read = " ".join(caption.text for caption in in_reading_order(chosen))
        return Levenshtein.distance(letters(text), letters(read)), Levenshtein.distance(text, read)

    left = [c for c in captions if fuzz.partial_ratio(letters(c.text) or c.text, letters(text) or text) >= LIKENESS]
    chosen: list[Caption] = []
    while left:
        best = min(left, key=lambda caption: distance([*chosen, caption]))
        if distance([*chosen, best]) >= distance(chosen):
            break
        chosen.append(best)
        left.remove(best)
    return tuple(in_reading_order(chosen))


def _on_time(outcome: Outcome, before: Outcome | None, after: Outcome | None, tolerance: float) -> bool:
    """A cue begins when one of its lines appears, or when another leaves and its own stay. It ends likewise."""
    if not outcome.read or outcome.span is None:
        return False

    def right(side: int, times: Iterable[float], neighbour: Outcome | None) -> bool:
        assert outcome.span is not None
        edge, reach = outcome.span[side], tolerance + 1e-6
        if any(abs(time - edge) <= reach for time in times):
            return True
        touches = neighbour and neighbour.span and abs(neighbour.span[1 - side] - edge) <= reach
        return bool(neighbour and touches and set(outcome.read) <= set(neighbour.read))

    return right(0, (c.start for c in outcome.read), before) and right(1, (c.end for c in outcome.read), after)


def figures(outcomes: Sequence[Outcome]) -> dict[str, float | None]:
    """The number of labelled lines, and the rest in percent; None where there is nothing to judge."""

    def percent(part: float, whole: float) -> float | None:
        return round(100 * part / whole, 1) if whole else None

    def right(pairs: list[tuple[str, str]]) -> float | None:
        kept = sum(max(0, len(expected) - Levenshtein.distance(expected, read)) for expected, read in pairs)
        return percent(kept, sum(len(expected) for expected, _ in pairs))

    labelled = [outcome for outcome in outcomes if outcome.expected]
    lines = sum(len(outcome.expected) for outcome in labelled)
    typed = [(outcome.expected_text, outcome.read_text) for outcome in labelled]
    bare = [(letters(expected), letters(read)) for expected, read in typed]
    stray = sum(len(letters(outcome.read_text)) for outcome in outcomes if not outcome.expected)
    timed = [outcome.on_time for outcome in labelled if outcome.on_time is not None]
    kinds = [wanted == read for outcome in labelled for wanted, read in outcome.line_kinds]
    return {
        "lines": lines,
        "letters": right(bare),
        "as_typed": right(typed),
        "exact_lines": percent(sum(map(_exact_lines, labelled)), lines),
        "found": percent(sum(len(outcome.expected) for outcome in labelled if outcome.read), lines),
        "on_time": percent(sum(timed), len(timed)),
        "stray": percent(stray, sum(len(expected) for expected, _ in bare)),
        "kind": percent(sum(kinds), len(kinds)),
    }


def _exact_lines(outcome: Outcome) -> int:
    """How many of its lines no edit falls in."""
    if not outcome.read:
        return 0
    lines = [letters(line) for line in outcome.expected]
    ends = list(accumulate(map(len, lines)))
    edits = Levenshtein.editops("".join(lines), letters(outcome.read_text))
    return len(lines) - len({min(bisect_right(ends, edit.src_pos), len(lines) - 1) for edit in edits})


def figures_by_kind(outcomes: Sequence[Outcome]) -> dict[str, dict[str, float | None]]:
    """A row for each kind of frame, if there are several, and last the row `all`."""
    kinds = sorted({outcome.kind for outcome in outcomes})
    rows = {kind: figures([o for o in outcomes if o.kind == kind]) for kind in kinds if kind and len(kinds) > 1}
    return {**rows, "all": figures(outcomes)}
