"""From the model's answers to kinds and lanes: group the lines that it links, and let each group vote on its lines."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

import numpy as np
from numpy.typing import NDArray

from jamak.picture.geometry import Line
from jamak.results import DEFAULT_KINDS, KINDS, Kind
from jamak.stages.base import Sighting


@dataclass(frozen=True)
class LaneSettings:
    vote: float = 0.5  # how much of a line's kind its group decides
    wanted: float = 0.35  # the chance of a default kind from which a line gets one: lost speech costs more than a sign
    doubtful: float = 0.1  # the chance of being a subtitle from which scene text is given a place of its own
    places: int = 3  # lanes of one kind. The last takes all that is left
    level: float = 1.0  # line sizes by which two groups at one place may differ in height
    alike: float = 1.4  # and the greatest ratio of their sizes
    compared: int = 24  # the largest places of a kind, which a group may join


SETTINGS = LaneSettings()
_WANTED = np.array([kind in DEFAULT_KINDS for kind in KINDS])


@dataclass(eq=False)
class Judged:
    """A line with its kind. `group` is shared by the lines that the model linked, and is None for plain scene text."""

    sighting: Sighting
    kind: Kind
    group: int | None
    start: float
    end: float
    near: list["Judged"] = field(default_factory=list, repr=False)

    @property
    def line(self) -> Line:
        return self.sighting.line

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def weight(self) -> float:
        """How much of a subtitle file it would fill."""
        return len(self.sighting.text.text) * (self.seconds or self.line.size)


def judge(
    sightings: Sequence[Sighting],
    chances: NDArray[np.float32],
    neighbours: NDArray[np.int64],
    links: NDArray[np.float32],
) -> list[Judged]:
    """`chances` are of each kind, (N, len(KINDS)). `links` are logits that a line and each neighbour share a lane."""
    groups = np.array(linked_groups(neighbours, links))
    totals = np.zeros_like(chances)
    np.add.at(totals, groups, chances)
    votes = totals[groups] / totals[groups].sum(1, keepdims=True)
    # Scene text is one group wherever it stands, so that group knows nothing about a line.
    vote = SETTINGS.vote * (votes.argmax(1) != KINDS.index("scene"))[:, None]
    chances = (1 - vote) * chances + vote * votes
    wanted = chances[:, _WANTED].sum(1, keepdims=True) >= SETTINGS.wanted
    kinds = (chances * (wanted == _WANTED)).argmax(1)
    lines = []
    for number, one in enumerate(sightings):
        kind: Kind = "ticker" if one.stay.crawls else KINDS[int(kinds[number])]
        group: int | None = int(groups[number])
        if kind == "scene":
            group = -1 - number if chances[number, KINDS.index("subtitle")] >= SETTINGS.doubtful else None
        lines.append(Judged(one, kind, group, one.stay.start, one.stay.end))
    for line, others in zip(lines, neighbours.tolist(), strict=True):
        for other in (lines[other] for other in others if other >= 0):
            line.near.append(other)
            other.near.append(line)
    return lines


def linked_groups(neighbours: NDArray[np.int64], links: NDArray[np.float32]) -> list[int]:
    """Each line's group, by average linkage: join the two groups whose links have the best mean, while it is over 0.

    So one wrong link cannot chain two lanes together.
    """
    between: list[dict[int, list[float]]] = [{} for _ in neighbours]  # the sum and the count, shared by both ends
    for one, (others, logits) in enumerate(zip(neighbours.tolist(), links.clip(-4, 4).tolist(), strict=True)):
        for other, logit in zip(others, logits, strict=True):
            if other >= 0:
                tally = between[other][one] = between[one].setdefault(other, [0.0, 0])
                tally[:] = tally[0] + logit, tally[1] + 1
    heap = [(-t / n, a, b) for a, links_of in enumerate(between) for b, (t, n) in links_of.items() if a < b and t > 0]
    heapq.heapify(heap)
    members = [[one] for one in range(len(between))]
    while heap:
        cost, kept, gone = heapq.heappop(heap)
        if gone not in between[kept] or cost != -between[kept][gone][0] / between[kept][gone][1]:
            continue  # it is out of date
        if len(members[kept]) < len(members[gone]):
            kept, gone = gone, kept
        del between[kept][gone], between[gone][kept]
        for other, (total, count) in between[gone].items():
            del between[other][gone]
            tally = between[other][kept] = between[kept].setdefault(other, [0.0, 0])
            tally[:] = tally[0] + total, tally[1] + count
            if tally[0] > 0:
                heapq.heappush(heap, (-tally[0] / tally[1], kept, other))
        members[kept] += members[gone]
        members[gone], between[gone] = [], {}
    groups = {one: group for group, some in enumerate(members) for one in some}
    return [groups[one] for one in range(len(members))]


class _Place:
    """Where the lines of a group usually stand, and the blocks that have gathered there."""

    def __init__(self, blocks: list[int], lines: Sequence[Judged]) -> None:
        self.blocks, self.weight = blocks, sum(line.weight for line in lines)
        self.left, _, self.right, _ = map(median, zip(*(line.line.box for line in lines), strict=True))
        self.y, self.size = median(line.line.y for line in lines), median(line.line.size for line in lines)
        by_kind: defaultdict[Kind, float] = defaultdict(float)
        for line in lines:
            by_kind[line.kind] += line.weight
        self.kind = max(by_kind, key=by_kind.__getitem__)

    def holds(self, other: "_Place") -> bool:
        small, large = sorted((self.size, other.size))
        level = abs(self.y - other.y) < SETTINGS.level * large
        return level and large < SETTINGS.alike * small and max(self.left, other.left) < min(self.right, other.right)


def number_lanes(blocks: Sequence[Sequence[Judged]]) -> list[int]:
    """Each block's lane. Subtitles come first, and within a kind the lane with the most text."""
    groups: defaultdict[int | None, list[int]] = defaultdict(list)
    for number, block in enumerate(blocks):
        groups[max(block, key=lambda line: line.weight).group].append(number)
    scattered = groups.pop(None, [])
    places = [_Place(numbers, [line for n in numbers for line in blocks[n]]) for numbers in groups.values()]
    lanes: list[list[int]] = []
    for kind in KINDS:
        own = [place.blocks for place in _gathered([place for place in places if place.kind == kind])]
        left = []
        if kind == "scene":  # a place of its own is one that several lines have held
            left = scattered + [n for numbers in own if len(numbers) < 3 for n in numbers]
            own = [numbers for numbers in own if len(numbers) >= 3]
        left += [n for numbers in own[SETTINGS.places - 1 :] for n in numbers]
        lanes += filter(None, [*own[: SETTINGS.places - 1], left])
    lane_of = {number: lane for lane, numbers in enumerate(lanes) for number in numbers}
    return [lane_of[number] for number in range(len(blocks))]


def _gathered(groups: list[_Place]) -> list[_Place]:
    """Groups at one place are one lane, though they be too far apart in time for the model to link. Largest first."""
    places: list[_Place] = []
    for group in sorted(groups, key=lambda group: -group.weight):
        if place := next((place for place in places[: SETTINGS.compared] if place.holds(group)), None):
            place.blocks += group.blocks
            place.weight += group.weight
        else:
            places.append(group)
    return sorted(places, key=lambda place: -place.weight)
