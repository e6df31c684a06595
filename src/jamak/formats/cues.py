"""Join the lines that are shown together into cues that never overlap."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from jamak.order import in_reading_order
from jamak.results import Caption, Reading

SLIVER_MS = 200  # a shorter cue is a flicker
STILL_MS = 5000  # a still has no times, and players drop a cue of no length
LEAST_MS = 10  # the step of ASS's clock


@dataclass(frozen=True, slots=True)
class Cue:
    start: int  # milliseconds
    end: int
    lines: tuple[str, ...]


@dataclass(slots=True)
class _Span:
    start: int
    end: int
    shown: frozenset[int]  # indices of captions


def cues_of(reading: Reading, roles: Collection[str]) -> list[Cue]:
    captions = [caption for caption in reading.captions if caption.role in roles and caption.text.strip()]
    spans = _without_slivers(_spans(captions, STILL_MS if reading.duration == 0 else LEAST_MS))
    return [
        Cue(span.start, span.end, tuple(" ".join(c.text.split()) for c in in_reading_order(captions[i] for i in shown)))
        for span in spans
        if (shown := sorted(span.shown))
    ]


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
