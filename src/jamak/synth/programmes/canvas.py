"""A simulated programme, and the few moves by which each of its parts puts lines on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Literal, get_args

from jamak.results import Kind
from jamak.synth.programmes.wording import Wording, width_of

Align = Literal["left", "centre", "right"]
ALIGNS: tuple[Align, ...] = get_args(Align)
Span = tuple[float, float]  # start and end, in seconds


@dataclass(frozen=True, slots=True)
class Dress:
    """How a line is drawn. Tones are grey levels, and `peak` is its brightest colour channel."""

    ink: float = 255
    peak: float = 255
    edge: float | None = None  # of an outline or a shadow
    plate: float | None = None
    cover: float = 1  # how much of the picture the plate hides
    opacity: float = 1  # of the letters
    filmed: bool = False
    stretch: float = 1  # of its width


@dataclass(slots=True)
class Shown:
    """One line as it is on screen, and then as it was read. Lengths are in pixels."""

    text: str
    kind: Kind
    lane: int
    start: float
    end: float
    x: float  # centre
    y: float
    width: float
    size: float
    dress: Dress
    angle: float = 0
    vertical: bool = False
    shift: tuple[float, float] = (0, 0)  # from its first place to its last
    travel: float = 0  # these four are as in a tracked line's `Stay`
    moving: float = 0
    carried: int = 0
    crawls: bool = False
    confidence: float = 1
    look: tuple[int, int, int, int, float, int] = (0, 255, 255, 0, 255, 0)  # the fields of a `Look`
    overlay: float | None = None


@dataclass
class Programme:
    """A still has no seconds."""

    width: int
    height: int
    seconds: float
    cuts: list[float] = field(default_factory=list)
    lines: list[Shown] = field(default_factory=list)
    genre: str = ""


class Canvas:
    """Places are shares of `area`, the part of the frame that is drawn on. Sizes are shares of its `unit`."""

    def __init__(self, rng: Random, words: Wording, programme: Programme) -> None:
        self.rng, self.words, self.programme, self.seconds = rng, words, programme, programme.seconds
        self.area = self.footage = (0.0, 0.0, float(programme.width), float(programme.height))
        self.flat = False  # the footage is a slide or a screen
        self.foot = 1.0  # what lies below this is taken by a band
        self.margin = rng.uniform(0.04, 0.14)  # at which a designer lines up straps of several sorts
        self.covered: list[Span] = []  # when a drawing fills the picture, and nothing filmed shows
        self.speakers: list[Span] = []  # when someone is quoted
        self._lanes = 0

    @property
    def unit(self) -> float:
        """The height of a 16:9 picture of the same area."""
        return math.sqrt(self.area[2] * self.area[3] * 9 / 16)

    @property
    def upright(self) -> bool:
        return self.area[3] > 1.1 * self.area[2]

    @property
    def shots(self) -> list[Span]:
        cuts = self.programme.cuts
        return list(zip([0.0, *cuts], [*cuts, self.seconds], strict=True))

    def lane(self) -> int:
        """A new one. Lane 0 is for all scene text."""
        self._lanes += 1
        return self._lanes

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def between(self, least: float, most: float) -> float:
        """Even on a logarithmic scale."""
        return least * (most / least) ** self.rng.random()

    def room(self, size: float, share: float = 0.9) -> float:
        """How many line sizes fit in a share of the width."""
        return share * self.area[2] / (size * self.unit)

    def tall(self, size: float) -> float:
        """A size, as a share of the height."""
        return size * self.unit / self.area[3]

    def dress(self, plate: float = 0.3, colour: float = 0.25) -> Dress:
        """An overlay's, given the chances that it has a plate and that it is coloured."""
        rng, stretch = self.rng, self.rng.uniform(0.82, 1.15)
        white = 255 if self.chance(0.75) else rng.triangular(175, 255, 250)
        ink = rng.uniform(110, 235) if self.chance(colour) else white
        peak = white if ink == white else min(255, max(ink, rng.uniform(205, 290)))
        if self.chance(plate):
            if self.chance(0.35):
                ground = rng.choice([white, white, rng.uniform(170, 240)])
                dark = rng.uniform(0, 170 if self.chance(colour + 0.1) else 70)
                return Dress(
                    min(dark, ground - 70), max(ground, peak), None, ground, rng.uniform(0.85, 1), stretch=stretch
                )
            ground, cover = rng.choice([0, rng.uniform(0, 60), rng.uniform(30, 130)]), min(1, rng.uniform(0.4, 1.5))
            return Dress(ink, peak, None, ground, cover, stretch=stretch)
        if self.chance(0.12):
            return Dress(rng.uniform(0, 110), white, white, stretch=stretch)
        edge = rng.choice([None, 0, rng.uniform(0, 30), rng.uniform(20, 110)])
        return Dress(ink, peak, edge, stretch=stretch)

    def spans(self, shortest: float, longest: float, gap: float, *, cut: float = 0.3) -> Iterator[Span]:
        """Times that follow each other, `gap` seconds apart on average. With the chance `cut`, they keep to cuts."""
        time, keeps = self.rng.uniform(-shortest, min(gap, 0.7 * self.seconds)), self.chance(cut)
        while time < self.seconds:
            start, end = time, time + self.between(shortest, longest)
            if keeps:
                start, end = self.at_cut(start, min(gap, 2)), self.at_cut(end, (end - start) / 2)
            if min(end, self.seconds) - max(start, 0) > 0.15:
                yield max(start, 0), min(end, self.seconds)
            time = max(end, time + 0.1) + (self.rng.expovariate(1 / gap) if gap else 0)

    def at_cut(self, time: float, reach: float) -> float:
        nearest = min(self.programme.cuts, key=lambda cut: abs(cut - time), default=math.inf)
        return nearest if abs(nearest - time) < reach else time

    def lasting(self, whole: float = 0.75) -> Span:
        """All of the programme, with the chance `whole`, or else much of it."""
        if self.chance(whole):
            return 0, self.seconds
        start, end = self.rng.uniform(-0.3, 0.3) * self.seconds, self.rng.uniform(0.6, 1.2) * self.seconds
        return max(0, self.at_cut(start, 2)), min(self.seconds, self.at_cut(end, 2))

    def put(
        self,
        rows: str | Sequence[str],
        kind: Kind,
        lane: int,
        span: Span,
        place: tuple[float, float],
        size: float,
        dress: Dress,
        align: Align = "centre",
        leading: float = 1.3,
    ) -> list[Shown]:
        """Rows from `place` downwards. They are moved and shrunk as far as it takes to fit the width."""
        left, top, width, height = self.area
        rows = [rows] if isinstance(rows, str) else rows
        lengths = [max(width_of(text), 0.5) * dress.stretch for text in rows]
        pixels = min(size * self.unit, 0.97 * width / max(lengths))
        lines = []
        for row, (text, length) in enumerate(zip(rows, lengths, strict=True)):
            half = length * pixels / 2
            x = place[0] * width + {"left": half, "centre": 0, "right": -half}[align]
            x = min(max(x, half + 0.012 * width), 0.988 * width - half)
            y = place[1] * height + row * leading * pixels
            lines.append(Shown(text, kind, lane, *span, left + x, top + y, 2 * half, pixels, dress))
        self.programme.lines += lines
        return lines

    def silence(self, span: Span) -> None:
        """Take out the subtitles of a time."""
        lines = self.programme.lines
        lines[:] = [one for one in lines if one.kind != "subtitle" or one.end <= span[0] or one.start >= span[1]]

    def clear_above(self, span: Span) -> float:
        """The height down to which the subtitles and headlines of the lower third leave the picture free."""
        _, top, _, height = self.area
        lower = (one for one in self.programme.lines if one.y > top + 0.68 * height and one.kind != "ticker")
        tops = (one.y - one.size / 2 for one in lower if one.start < span[1] - 0.1 and one.end > span[0] + 0.1)
        return (min(tops, default=top + height) - top) / height

    def after(self, line: Shown, gap: float) -> tuple[float, float]:
        """The place on a line's row that lies `gap` of its sizes past its end."""
        left, top, width, height = self.area
        return (line.x + line.width / 2 + gap * line.size - left) / width, (line.y - top) / height

    def animate(self, lines: Sequence[Shown], far: float = 3) -> None:
        """Let them slide or pop in, or drift all the while."""
        travel, seconds, across = self.between(0.1, far), self.between(0.1, 1.5 if far < 4 else 6), self.chance(0.6)
        for line in lines:
            line.travel, line.moving = travel * self.rng.uniform(0.6, 1.4), min(seconds, line.end - line.start)
            line.carried = self.rng.choice([0, 0, -1, -2, -3, -4, 1, 4] if far < 4 else [-4, -2, 0, 1, 2, 4, 4])
            step = line.travel * line.size * self.rng.uniform(-0.9, 0.9)
            line.shift = (step, 0) if across else (0, step / 2)
