"""Join the lines that are shown together into cues: for the whole picture, or for each block at its place."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from jamak.order import in_reading_order, in_rows
from jamak.results import ROLES, Caption, Reading

SLIVER_MS = 200  # a shorter cue is a flicker
STILL_MS = 5000  # a still has no times, and players drop a cue of no length
LEAST_MS = 10  # the step of ASS's clock
_EDITED, _TIMED = 1, 2  # how firmly a line's start and end stay, if a person has edited it or has set them


@dataclass(frozen=True, slots=True)
class Place:
    """Where a block stands, in displayed pixels."""

    picture: tuple[int, int]  # width and height
    x: float  # of its left side if its rows are flush left, else of its middle
    top: int
    bottom: int
    row_height: float
    flush_left: bool


@dataclass(frozen=True, slots=True)
class Cue:
    start: int  # milliseconds
    end: int
    lines: tuple[str, ...]
    place: Place | None = None
    rows: tuple[tuple[Caption, ...], ...] = field(default=(), compare=False, repr=False)  # what each line is made of


@dataclass(slots=True)
class _Span:
    start: int
    end: int
    shown: frozenset[int]  # indices of captions


def cues_of(reading: Reading, roles: Collection[str] = ROLES, *, placed: bool = False) -> list[Cue]:
    """The cues by their starts. They never overlap, unless they are `placed`."""
    captions = [caption for caption in reading.captions if caption.role in roles and caption.text.strip()]
    least = STILL_MS if reading.duration == 0 else LEAST_MS
    if not placed:
        return [
            _cue(start, end, _ranked([[line] for line in in_reading_order(shown)]))
            for start, end, shown in _stretches(captions, least)
        ]
    blocks: defaultdict[object, list[Caption]] = defaultdict(list)
    for caption in captions:
        blocks[caption if caption.block is None else caption.block].append(caption)
    cues = []
    for start, end, shown in (stretch for block in blocks.values() for stretch in _stretches(block, least)):
        rows = in_rows(shown)
        cues.append(_cue(start, end, _ranked(rows), _place(rows, (reading.width, reading.height))))
    return sorted(cues, key=lambda cue: cue.start)


def _cue(start: int, end: int, rows: Sequence[Sequence[Caption]], place: Place | None = None) -> Cue:
    return Cue(start, end, tuple(map(_text, rows)), place, tuple(map(tuple, rows)))


def _ranked(rows: list[list[Caption]]) -> list[list[Caption]]:
    """Lines whose order a person has set get a row each, and take those rows in that order."""
    lines = (line for row in rows for line in row if line.rank is not None)
    ranked = iter(sorted(lines, key=lambda line: line.rank or 0))
    result = []
    for row in rows:
        if all(line.rank is None for line in row):
            result.append(row)
        else:
            result += [[line if line.rank is None else next(ranked)] for line in row]
    return result


def _text(row: Sequence[Caption]) -> str:
    return " ".join(word for caption in row for word in caption.text.split())


def _place(rows: Sequence[Sequence[Caption]], picture: tuple[int, int]) -> Place:
    boxes = [caption.box for row in rows for caption in row]
    lefts, rights = [row[0].box[0] for row in rows], [row[-1].box[2] for row in rows]
    middles = [(left + right) / 2 for left, right in zip(lefts, rights, strict=True)]
    flush_left = max(lefts) - min(lefts) < max(middles) - min(middles)
    x = min(lefts) if flush_left else (min(lefts) + max(rights)) / 2
    top, bottom = min(box[1] for box in boxes), max(box[3] for box in boxes)
    return Place(picture, x, top, bottom, median(_letter_height(line) for row in rows for line in row), flush_left)


def _letter_height(caption: Caption) -> int:
    """A vertical line is written across, so its letters are as high as it is wide."""
    left, top, right, bottom = caption.box
    return min(bottom - top, right - left) if len(caption.text) > 1 else bottom - top


def _stretches(captions: Sequence[Caption], least: int) -> list[tuple[int, int, list[Caption]]]:
    firmness: dict[int, int] = {}
    for caption in captions:
        for moment in (round(caption.start * 1000), round(caption.end * 1000)) if caption.edited else ():
            firmness[moment] = max(firmness.get(moment, 0), _TIMED if "time" in caption.edited else _EDITED)
    spans = _without_slivers(_spans(captions, least), firmness)
    return [(span.start, span.end, [captions[index] for index in sorted(span.shown)]) for span in spans if span.shown]


def _spans(captions: Sequence[Caption], least: int) -> list[_Span]:
    """The stretches between one change on screen and the next, empty ones too."""
    toggles: defaultdict[int, set[int]] = defaultdict(set)
    for index, caption in enumerate(captions):
        start, end = round(caption.start * 1000), round(caption.end * 1000)
        toggles[start].add(index)
        toggles[end if end > start else start + least].add(index)
    spans, shown = [], frozenset[int]()
    for start, end in pairwise(sorted(toggles)):
        shown ^= toggles[start]
        spans.append(_Span(start, end, shown))
    return spans


def _without_slivers(spans: list[_Span], firmness: Mapping[int, int]) -> list[_Span]:
    """Give each sliver to a neighbour, if its lines are shown there anyway. A brief caption of its own stays.

    That moves one of the sliver's ends to the other: the less firm one, and never one that a person has set.
    """
    kept: list[_Span] = []
    for span, following in zip(spans, [*spans[1:], None], strict=False):
        before, after = kept[-1].shown if kept else frozenset(), following.shown if following else frozenset()
        first, last = firmness.get(span.start, 0), firmness.get(span.end, 0)
        is_sliver = span.shown and span.end - span.start < SLIVER_MS and span.shown <= before | after
        if not is_sliver or first == last == _TIMED:
            to_before = to_after = False
        elif first == last:
            to_before, to_after = span.shown <= before, bool(after)
        else:
            to_before, to_after = first < last, first > last
        if kept and (span.shown == before or to_before):
            kept[-1].end = span.end
        elif to_before:
            kept.append(_Span(span.start, span.end, frozenset()))
        elif to_after and following:
            following.start = span.start
        elif not to_after:
            kept.append(span)
    return kept
