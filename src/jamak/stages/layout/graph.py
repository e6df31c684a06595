"""Describe a video's lines to the layout model: each by itself, and beside a fixed number of neighbours.

A line is compared only with those near it in order of time, and with a few that have lasted, so the cost is linear.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import torch
from numpy.typing import NDArray
from rapidfuzz import fuzz
from rapidfuzz.process import cdist

from jamak.models.layout import Graph
from jamak.stages.base import Sighting
from jamak.stages.layout.wording import describe

Array = NDArray[np.float32]
Indices = NDArray[np.intp]

_BATCH, _REACH, _LASTING = 128, 192, 48  # lines at a time; before and after them; and earlier ones that are still up
_BESIDE, _IN_PLACE, _NEXT = 6, 5, 3  # neighbours: on screen with a line; at its place at other times; next in time
_NEAR = 30  # seconds within which other lines are counted
_AT_CUT = 0.2  # seconds from a cut within which a line comes or goes with it
_LONG = 300  # seconds past which all lengths are alike
_FAR = np.float32(1e4)  # the cost of a line that cannot be a neighbour


@dataclass(frozen=True)
class Recording:
    """What the lines were seen in, in pixels and seconds. A still starts and ends at 0."""

    width: int
    height: int
    start: float = 0
    end: float = 0
    cuts: Sequence[float] = ()

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def unit(self) -> float:
        """The height of a 16:9 picture of its area, by which text is measured in a frame of any shape."""
        return math.sqrt(self.width * self.height * 9 / 16)


class _Lines:
    """The sightings' measures, as columns. In a still, every line lasts one second."""

    def __init__(self, sightings: Sequence[Sighting], recording: Recording) -> None:
        rows = [
            (
                *(s.stay.start - recording.start, s.stay.end - recording.start, s.line.x, s.line.y, s.line.size),
                *(s.line.width, s.line.height, s.line.angle, s.line.vertical, s.stay.travel, s.stay.moving),
                *(s.stay.carried, s.stay.crawls, s.stay.last.x - s.stay.first.x, s.stay.last.y - s.stay.first.y),
                *(s.look.darkest, s.look.brightest, s.look.peak, s.look.ground, s.look.unevenness, s.look.rims),
                -1 if s.line.overlay is None else s.line.overlay,
            )
            for s in sightings
        ]
        columns = np.nan_to_num(np.array(rows, np.float32).T)
        self.start, end, self.x, self.y, size, self.width, self.height, self.angle, self.vertical = columns[:9]
        self.travel, self.moving, self.carried, self.crawls, self.shift_x, self.shift_y = columns[9:15]
        self.tones, (self.unevenness, self.rims, self.overlay) = columns[15:19] / 255, columns[19:]
        self.end = np.maximum(end, self.start + 0.04) if recording.seconds else self.start + 1
        self.size, self.seconds = np.maximum(size, 1), self.end - self.start
        self.spelt = [normalize("NFD", s.text.letters[:24]) for s in sightings]


def graph_of(sightings: Sequence[Sighting], recording: Recording) -> Graph:
    """`sightings` are one or more, in order of start."""
    lines = _Lines(sightings, recording)
    measures, tokens = zip(*(describe(s.text) for s in sightings), strict=True)
    parts = zip(*(_compare(lines, own, others) for own, others in _batches(lines)), strict=True)
    counts, neighbours, relations = map(np.concatenate, parts)
    features = np.concatenate([_own_features(lines, recording), np.array(measures, np.float32), counts], axis=1)
    return Graph(*map(torch.from_numpy, (features, np.array(tokens, np.int64), neighbours.astype(np.int64), relations)))


def _batches(lines: _Lines) -> Iterator[tuple[Indices, Indices]]:
    """Some lines, and all that they are compared with."""
    count, lasting = len(lines.start), np.zeros(0, np.intp)
    for first in range(0, count, _BATCH):
        near = max(0, first - _REACH)
        lasting = np.concatenate([lasting, np.arange(max(0, first - _BATCH - _REACH), near)])
        lasting = lasting[lines.end[lasting] > lines.start[first]]
        lasting = lasting[np.argsort(-lines.seconds[lasting], kind="stable")[:_LASTING]]
        others = np.concatenate([lasting, np.arange(near, min(count, first + _BATCH + _REACH))])
        yield np.arange(first, min(count, first + _BATCH)), others


def _squashed(values: Array, scale: float) -> Array:
    """Even near 0, logarithmic past `scale`, and bounded."""
    return np.clip(np.arcsinh(values / np.float32(scale)) / 3, -2, 2)


def _own_features(lines: _Lines, recording: Recording) -> Array:
    video, length, unit = float(recording.seconds > 0), max(recording.seconds, 1e-3), recording.unit
    x, y, wide = lines.x / recording.width, lines.y / recording.height, lines.width / recording.width
    cuts = np.array([-1e6, *(cut - recording.start for cut in recording.cuts), 1e6], np.float32)
    before = np.searchsorted(cuts, lines.start + _AT_CUT, "right")
    after = np.searchsorted(cuts, lines.end - _AT_CUT)
    around = np.searchsorted(cuts, lines.start + _NEAR) - np.searchsorted(cuts, lines.start - _NEAR)
    known = lines.overlay >= 0
    overlay = np.clip(lines.overlay, 0.02, 0.98)
    timed = [
        np.log(np.minimum(lines.seconds, _LONG)) - 1,
        np.minimum(lines.seconds, 12) / 6,
        np.minimum(lines.seconds / min(length, _LONG), 1) * 2,
        np.log(lines.width / lines.size / np.minimum(lines.seconds, 30) + 0.01) / 2,  # the speed of reading it
        lines.start < _AT_CUT,
        lines.end > length - _AT_CUT,
        lines.start - cuts[before - 1] <= _AT_CUT,
        cuts[after] - lines.end <= _AT_CUT,
        np.log1p(np.clip(after - before, 0, 8)),
        np.log1p(np.minimum(around, 20)) / 2,
        _squashed(lines.travel, 0.2),
        np.minimum(lines.moving / lines.seconds, 1) * 2,
        np.clip(lines.carried, -4, 4) / 3,
        _squashed(np.abs(lines.shift_x) / lines.size, 0.3),
        _squashed(lines.shift_y / lines.size, 0.3),
        lines.crawls,
    ]
    placed = [
        *(4 * x - 2, 4 * y - 2, _squashed(np.abs(x - 0.5), 0.015), 4 * np.abs(y - 0.5) - 1, 3 * wide - 1),
        *(_squashed(np.maximum(side, 0), 0.03) for side in (x - wide / 2, 1 - x - wide / 2, y, 1 - y)),
        np.clip(np.log(lines.size / unit / 0.05) * 1.5, -3, 3),
        np.minimum(lines.size, 24) / 12 - 1,
        _squashed(np.abs(lines.angle), 0.015),
        lines.vertical,
    ]
    dressed = [
        *(3 * lines.tones - 1.5),
        _squashed(1 - lines.tones[2], 0.04),
        3 * (lines.tones[1] - lines.tones[0]) - 2,
        np.log1p(np.minimum(lines.unevenness, 60)) / 2 - 1,
        lines.rims - 1,
        known,
        known * np.log(overlay / (1 - overlay)) / 2,
    ]
    shape = min(max(math.log(recording.width / recording.height), -1), 2)
    whole = [np.full_like(x, value) for value in (video, shape, video * math.log1p(min(length, _LONG)) / 3)]
    return np.stack([*(video * column for column in timed), *placed, *dressed, *whole], axis=1, dtype=np.float32)


def _compare(lines: _Lines, own: Indices, others: Indices) -> tuple[Array, Indices, Array]:
    """For each of `own`: counts of what is round it; its neighbours, or -1; and how it stands to each."""

    def difference(column: Array) -> Array:
        return column[others] - column[own, None]

    def pair(column: Array, combine: np.ufunc) -> Array:
        return np.asarray(combine(column[others], column[own, None]))

    size, other = pair(lines.size, np.add) / 2, others != own[:, None]
    dx, dy, larger = difference(lines.x) / size, difference(lines.y) / size, difference(np.log(lines.size))
    wider = difference(lines.width) / size / 2
    gap_x = np.abs(dx) - pair(lines.width, np.add) / size / 2
    gap_y = np.abs(dy) - pair(lines.height, np.add) / size / 2
    unaligned = np.minimum(np.abs(dx), np.minimum(np.abs(dx - wider), np.abs(dx + wider)))
    shared = pair(lines.end, np.minimum) - pair(lines.start, np.maximum)  # or, less than 0, the time between them
    ours, theirs = np.maximum(shared, 0) / lines.seconds[own, None], np.maximum(shared, 0) / lines.seconds[others]
    spelt = [[lines.spelt[i] for i in some] for some in (own, others)]
    alike = cdist(*spelt, scorer=fuzz.ratio, dtype=np.float32) / 100
    unlike_look: Array = np.sum([np.abs(difference(tone)) for tone in lines.tones[:3]], axis=0)

    beside = other & (np.maximum(ours, theirs) > 0.3)
    apart, wait = other & ~beside, np.maximum(-shared, 0)
    distance = np.maximum(gap_x, 0) / 2 + np.maximum(gap_y, 0)
    moved = np.abs(dy) + np.minimum(unaligned, 6) / 3 + np.maximum(gap_x, 0) / 3 + 3 * np.abs(larger)
    neighbours = _choose(
        (beside, np.log1p(distance) + np.abs(larger) / 2 - np.minimum(ours, theirs), _BESIDE),
        (apart, moved + np.log1p(wait) / 2, _IN_PLACE),
        (apart, np.log1p(wait) + np.abs(larger), _NEXT),
    )

    near, again = wait < _NEAR, (alike > 0.65) & (np.abs(larger) < 0.5)
    here, sized = (np.abs(dy) < 0.7) & (gap_x < 0), np.abs(larger) < 0.25
    turns = apart & near & sized & ~again
    seconds = np.minimum(lines.seconds[others], _LONG)
    counted = [
        (turns & here).sum(1),
        (turns & here & (unaligned < 0.6)).sum(1),
        (turns & (unlike_look < 0.25)).sum(1),
        (other & near & again & here).sum(1),
        (other & near & again & ~here).sum(1),
        (near & again & here) @ seconds / 3,
        (ours * other).sum(1),
        (ours * (other & sized)).sum(1),
        (ours * (larger > 0.25)).sum(1),
        (other & (np.minimum(ours, theirs) > 0.8)).sum(1),
        (near & (theirs > 0.8) & (ours < 0.5)).sum(1),
        (beside & (gap_x < -0.5) & (gap_y < -0.3)).sum(1),
    ]
    counts = np.log1p(np.minimum(np.stack(counted, axis=1, dtype=np.float32), 25)) / 1.5

    at = np.arange(len(own))[:, None], neighbours
    chosen, its = others[neighbours], own[:, None]
    lengths = [(dx, 0.5), (dy, 0.4), (gap_x, 0.5), (gap_y, 0.4), (unaligned, 0.2), (dx - wider, 0.3), (larger, 0.06)]
    relations = [
        *(_squashed(matrix[at], scale) for matrix, scale in lengths),
        *(_squashed(np.abs(matrix[at]), scale) for matrix, scale in (lengths[0], lengths[1], lengths[-1])),
        *(_squashed(np.abs(edge[chosen] - edge[its]), 0.15) for edge in (lines.start, lines.end)),
        _squashed(np.minimum(wait[at], 2 * _NEAR), 0.2),
        *(ours[at], theirs[at], beside[at], 2 * alike[at], alike[at] > 0.9),
        _squashed(unlike_look[at], 0.08),
        2 * np.abs(lines.tones[3][chosen] - lines.tones[3][its]),
    ]
    described: Array = np.stack(relations, axis=2, dtype=np.float32)
    return counts.astype(np.float32), np.where(neighbours < 0, -1, chosen), described


def _choose(*groups: tuple[NDArray[np.bool_], Array, int]) -> Indices:
    """From each group of (allowed, cost, count), the cheapest that no earlier group took. -1 fills what is left."""
    chosen, taken = [], np.zeros_like(groups[0][0])
    rows = np.arange(len(taken))[:, None]
    for allowed, cost, count in groups:
        cost = np.where(allowed & ~taken, cost, _FAR)
        cost = np.concatenate([cost, np.full((len(cost), count), _FAR)], axis=1)
        best = np.argpartition(cost, count - 1, axis=1)[:, :count]
        found = cost[rows, best] < _FAR
        taken[np.nonzero(found)[0], best[found]] = True
        chosen.append(np.where(found, best, -1))
    return np.concatenate(chosen, axis=1)
