"""Settle between boxes, or readings, that overlap in one picture."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jamak.picture.geometry import Line
from jamak.stages.base import Sighting

_SPLIT_COST = 0.7  # merit that each further line costs, so that a whole line beats its parts when both read well
_LEAST_WORTH = 0.05  # so that any reading beats none
_SAME_BOX = 0.07  # line sizes within which two boxes are not worth reading twice


def distinct(lines: Sequence[Line]) -> list[Line]:
    """Without those whose box is all but the same as an earlier one's."""
    boxes, kept = np.array([line.box for line in lines]), list[int]()
    for i, line in enumerate(lines):
        if not (np.abs(boxes[kept] - boxes[i]).max(1) < _SAME_BOX * line.size).any():
            kept.append(i)
    return [lines[i] for i in kept]


def apart(lines: Sequence[Line]) -> list[Line]:
    """Without those that collide with an earlier one that is kept."""
    return [lines[i] for i in _greedy(range(len(lines)), _clashes(lines))]


def uncovered(lines: Sequence[Line], others: Sequence[Line]) -> list[Line]:
    """Without those that one of the `others` covers."""
    boxes = np.array([other.box for other in others]).reshape(-1, 4)
    return [line for line in lines if not any(others[i].covers(line) for i in _touching(boxes, line))]


def choose(sightings: Sequence[Sighting]) -> list[Sighting]:
    """Of sightings that may overlap, the set that reads best."""
    if len(sightings) < 2:
        return list(sightings)
    clashes = _clashes([sighting.line for sighting in sightings])
    worths = [_worth(sighting, [sightings[j] for j in clashes[i]]) for i, sighting in enumerate(sightings)]
    chosen: list[int] = []
    left = set(range(len(sightings)))
    while left:
        cluster, edge = set[int](), {min(left)}
        while edge:
            cluster |= edge
            edge = set().union(*(clashes[i] for i in edge)) - cluster
        left -= cluster
        ranked = sorted(cluster, key=lambda i: -worths[i])
        trials = (_greedy([first, *ranked], clashes) for first in ranked)
        chosen += max(trials, key=lambda trial: sum(_gain(worths[i]) for i in trial))
    return [sightings[i] for i in chosen]


def _clashes(lines: Sequence[Line]) -> list[set[int]]:
    """For each line, itself and those that it collides with."""
    boxes = np.array([line.box for line in lines])
    return [{j for j in _touching(boxes, line) if _collide(line, lines[j])} | {i} for i, line in enumerate(lines)]


def _touching(boxes: NDArray[np.float64], line: Line) -> list[int]:
    box = line.box
    return list(np.flatnonzero(((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2])).all(1)).tolist())


def _greedy(order: Sequence[int], clashes: Sequence[set[int]]) -> list[int]:
    kept: dict[int, None] = {}
    for i in order:
        if kept.keys().isdisjoint(clashes[i]):
            kept[i] = None
    return list(kept)


def _gain(worth: float) -> float:
    return max(worth - _SPLIT_COST, _LEAST_WORTH * math.exp(min(worth, 0) / 10))


def _worth(sighting: Sighting, others: Sequence[Sighting]) -> float:
    """Its merit, and more where other boxes read the same letters."""
    agreeing = [other.text.confidence for other in others if other.text.letters == sighting.text.letters]
    return sighting.merit + 0.5 * math.log(sum(agreeing) / max(agreeing) if max(agreeing) else 1)


def _collide(a: Line, b: Line) -> bool:
    """They share much of the smaller, or on one row, a third of a character."""
    small, overlap = min(a, b, key=lambda line: line.width * line.height), a.overlap(b)
    one_row = abs(a.y - b.y) < 0.5 * max(a.size, b.size)
    return overlap > 0.45 or (one_row and overlap * small.width * small.height > 0.3 * min(a.size, b.size) ** 2)
