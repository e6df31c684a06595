"""Of overlapping readings of one picture, keep the set that reads best; and of those of one line, the likeliest."""

import math
from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from jamak.picture.geometry import Line
from jamak.stages.base import Sighting, Text

_SPLIT_COST = 0.7  # merit that each further line costs, so that a whole line beats its parts when both read well
_LEAST_WORTH = 0.05  # so that any reading beats none
_LETTER_WORTH = 0.3  # edits that each further letter makes up for, since a doubtful one is easily dropped
_SAME_BOX = 0.07  # line sizes within which two boxes are not worth reading twice


def distinct(lines: list[Line]) -> list[Line]:
    kept: list[Line] = []
    boxes = np.empty((0, 4))
    for line in lines:
        if not (np.abs(boxes - line.box).max(1) < _SAME_BOX * line.size).any():
            kept.append(line)
            boxes = np.vstack([boxes, line.box])
    return kept


def choose(sightings: Sequence[Sighting]) -> list[Sighting]:
    clashes = [{j for j, b in enumerate(sightings) if _collide(a.line, b.line)} | {i} for i, a in enumerate(sightings)]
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


def central(readings: Sequence[Text]) -> Text:
    """The reading of one line that is the fewest edits from the others, each weighted by its confidence."""
    weights = [math.sqrt(reading.confidence) for reading in readings]

    def risk(one: Text) -> tuple[float, float]:
        edits = sum(w * Levenshtein.distance(one.letters, o.letters) for w, o in zip(weights, readings, strict=True))
        return edits - _LETTER_WORTH * len(one.letters) * sum(weights), -one.confidence

    return min(readings, key=risk)


def _greedy(order: Sequence[int], clashes: Sequence[set[int]]) -> list[int]:
    kept: list[int] = []
    for i in order:
        if clashes[i].isdisjoint(kept):
            kept.append(i)
    return kept


def _gain(worth: float) -> float:
    return max(worth - _SPLIT_COST, _LEAST_WORTH * math.exp(min(worth, 0) / 10))


def _worth(sighting: Sighting, others: Sequence[Sighting]) -> float:
    """Its merit, and more where other boxes read the same letters."""
    agreeing = [other.text.confidence for other in others if other.text.letters == sighting.text.letters]
    return sighting.merit + 0.5 * math.log(sum(agreeing) / max(agreeing) if max(agreeing) else 1)


def _collide(a: Line, b: Line) -> bool:
    """They share much of the smaller, or on one row, a third of a character."""
    if abs(a.y - b.y) > a.height + b.height + abs(a.angle) * a.width + abs(b.angle) * b.width:
        return False
    small, overlap = min(a, b, key=lambda line: line.width * line.height), a.overlap(b)
    one_row = abs(a.y - b.y) < 0.5 * max(a.size, b.size)
    return overlap > 0.45 or (one_row and overlap * small.width * small.height > 0.3 * min(a.size, b.size) ** 2)
