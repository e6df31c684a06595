"""What layout knows of each line: its place and size, its times beside the cuts, and the lines round it."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from unicodedata import normalize

from rapidfuzz import fuzz

from jamak.results import Kind
from jamak.stages.base import Sighting


@dataclass(frozen=True)
class Setting:
    """What the lines were seen in: pixels and seconds. A still starts and ends at 0."""

    width: int
    height: int
    start: float = 0
    end: float = 0
    cuts: Sequence[float] = ()

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def still(self) -> bool:
        return not self.seconds


@dataclass(frozen=True)
class FactSettings:
    at_cut: float = 0.15  # seconds from a cut within which a line comes or goes with it
    centred: float = 0.06  # picture widths from the middle
    rims_or_flat: float = 9  # the unevenness under which one straight edge is enough for a plate
    same_text: float = 60  # the percent of their jamo that two readings of one mark share
    remembered: int = 12  # marks on a row, and lines before and after on a row, that are compared


SETTINGS = FactSettings()


class Facts:
    """Places are shares of the picture. `size` is a share of the height that a 16:9 picture of its area has."""

    def __init__(self, sighting: Sighting, setting: Setting) -> None:
        self.sighting, self.line, self.look, self.stay = sighting, sighting.line, sighting.look, sighting.stay
        self.text, self.letters = sighting.text.text, sighting.text.letters
        self.start, self.end = self.stay.start, self.stay.end
        self.left, self.right = self.line.box[0] / setting.width, self.line.box[2] / setting.width
        self.x, self.y = self.line.x / setting.width, self.line.y / setting.height
        self.size = self.line.size / math.sqrt(setting.width * setting.height * 9 / 16)
        near, cuts = SETTINGS.at_cut, setting.cuts
        before, after = (bisect_right(cuts, self.start + near), bisect_left(cuts, self.end - near))
        self.cuts_crossed = max(0, after - before)
        self.comes_alone = self.start - (cuts[before - 1] if before else setting.start) > near  # not with a shot
        self.goes_alone = (cuts[after] if after < len(cuts) else setting.end) - self.end > near
        self.kind: Kind | None = None
        self.beside: list[Facts] = []  # on screen at the same time
        self.turns: list[Facts] = []  # other texts of its size that its place holds, before and after
        self.mark: list[Facts] = [self]  # each time that this text stands at this place
        self.group: list[Facts] = [self]  # its block, before any kind is known

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def centred(self) -> bool:
        return abs(self.x - 0.5) < SETTINGS.centred

    @property
    def on_plate(self) -> bool:
        return self.look.rims == 2 or (self.look.rims == 1 and self.look.unevenness < SETTINGS.rims_or_flat)

    def level_with(self, other: "Facts") -> bool:
        return abs(self.line.y - other.line.y) < 0.5 * max(self.line.size, other.line.size)

    def gap_to(self, other: "Facts") -> float:
        """Along the row, in its own sizes. Negative where they overlap."""
        return (abs(self.line.x - other.line.x) - (self.line.width + other.line.width) / 2) / self.line.size

    def together(self, other: "Facts") -> float:
        return min(self.end, other.end) - max(self.start, other.start)

    def sized_like(self, other: "Facts", ratio: float = 1.4) -> bool:
        return 1 / ratio < self.size / other.size < ratio

    def reads_like(self, other: "Facts") -> bool:
        return fuzz.ratio(normalize("NFD", self.letters), normalize("NFD", other.letters)) >= SETTINGS.same_text


def gather(sightings: Sequence[Sighting], setting: Setting) -> list[Facts]:
    """In order of time. The work grows in line with the number of lines."""
    lines = sorted((Facts(sighting, setting) for sighting in sightings), key=lambda line: line.start)
    shown: list[Facts] = []
    rows: dict[int, list[list[Facts]]] = defaultdict(list)  # each row's latest marks
    for line in lines:
        shown = [other for other in shown if setting.still or other.end > line.start]
        for other in shown:
            if setting.still or line.together(other) > min(0.3, line.seconds / 2):
                line.beside.append(other)
                other.beside.append(line)
        shown.append(line)
        _recall(line, rows, setting)
    return lines


def _recall(line: Facts, rows: dict[int, list[list[Facts]]], setting: Setting) -> None:
    """Tie `line` to those that have stood at its place."""
    row, third = round(line.y * 25), min(2, max(0, int(line.x * 3)))
    home = rows[3 * row + third]
    for marks in (rows[3 * r + t] for r in (row, row - 1, row + 1) for t in range(3)) if not setting.still else ():
        for mark in marks[::-1]:
            other = mark[-1]
            if mark is line.mark or not line.level_with(other) or line.gap_to(other) > 0:
                continue
            if len(line.mark) == 1 and line.line.overlap(other.line) > 0.6 and line.reads_like(other):
                marks.remove(mark)
                mark.append(line)
                line.mark = mark
            elif line.sized_like(other) and line.together(other) < 0.5 and len(other.turns) < 2 * SETTINGS.remembered:
                line.turns.append(other)
                other.turns.append(line)
    home.append(line.mark)
    del home[: -SETTINGS.remembered]
