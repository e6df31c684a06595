"""Join the lines that are shown together into cues: for the whole picture, or for each block at its place."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from jamak.order import in_reading_order, in_rows
from jamak.results import ROLES, Caption, Reading

SLIVER_MS = 200  # a shorter cue is a flicker
STILL_MS = 5000  # a still has no times, and players drop a cue of no length
LEAST_MS = 10  # the step of ASS's clock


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
            Cue(start, end, tuple(_text([line]) for line in in_reading_order(shown)))
            for start, end, shown in _stretches(captions, least)
        ]
    blocks: defaultdict[object, list[Caption]] = defaultdict(list)
    for caption in captions:
        blocks[caption if caption.block is None else caption.block].append(caption)
    cues = []
    for start, end, shown in (stretch for block in blocks.values() for stretch in _stretches(block, least)):
        rows = in_rows(shown)
        cues.append(Cue(start, end, tuple(map(_text, rows)), _place(rows, (reading.width, reading.height))))
    return sorted(cues, key=lambda cue: cue.start)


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
    spans = _without_slivers(_spans(captions, least))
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


def _without_slivers(spans: list[_Span]) -> list[_Span]:
    """Give each sliver to a neighbour, if its lines are shown there anyway. A brief caption of its own stays."""
    kept: list[_Span] = []
    for span, following in zip(spans, [*spans[1:], None], strict=False):
        before = kept[-1].shown if kept else frozenset()
        is_sliver = span.shown and span.end - span.start < SLIVER_MS
        if kept and (span.shown == before or (is_sliver and span.shown <= before)):
            kept[-1].end = span.end
        elif is_sliver and following and following.shown and span.shown <= before | following.shown:
            following.start = span.start
        else:
            kept.append(span)
    return kept
