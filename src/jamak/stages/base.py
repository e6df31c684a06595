"""What passes between the stages, and the protocols that make some of them replaceable.

A line of text is a `Line` (where), then a `Piece` (its pixels and times), then a `Sighting` (read), then a `Caption`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from torch import Tensor

from jamak.hangul import is_syllable
from jamak.models.language import CharacterNgrams
from jamak.picture.geometry import Line
from jamak.picture.looks import Look
from jamak.video.frames import Pixels

# Takes a stage's name and its picture, uint8 (1 or 3, H, W), for `--explain`.
Show = Callable[[str, Tensor], None]


@dataclass(frozen=True, slots=True)
class Text:
    """What a recogniser read in one crop. `confidence` is from 0 to 1."""

    text: str
    confidence: float
    sureness: tuple[float, ...] = ()  # of each character of `text`, where the recogniser can tell
    foreign: bool = False  # it is Chinese or Japanese, and `text` is empty
    rivals: tuple["Text", ...] = ()  # what else it may say. Their `confidence` is their odds against this reading

    @property
    def letters(self) -> str:
        return letters_of(self.text)

    @property
    def merit(self) -> float:
        """Ranks readings of one place: more letters are better, unless they come with more doubt."""
        worth = sum(1 if is_syllable(char) else 0.5 for char in self.letters)  # posts and frames read as I, L and ㄱ
        return worth + 0.8 * math.log(max(self.confidence, 1e-6))


def letters_of(text: str) -> str:
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True, slots=True)
class Stay:
    """One unbroken time on screen, in seconds, and how the line behaved in it."""

    start: float
    end: float
    first: Line  # where it was in the frame at the start
    last: Line
    chain: int = -1  # shared by stays that one track led through
    travel: float = 0  # line sizes that it moved, to and fro
    moving: float = 0  # seconds
    carried: int = 0  # moves that its surroundings made too, less those that they did not
    crawls: bool = False
    hurried: bool = False  # its picture was taken as it slid into view, and may show only a part
    anew: bool = False  # it came just after a line of another colour had left its place, as a second speaker's does

    @property
    def seconds(self) -> float:
        return self.end - self.start

    def at(self, time: float) -> Line:
        """Where it was at a time, if it moved evenly."""
        share = min(max((time - self.start) / self.seconds, 0), 1) if self.seconds else 0
        return self.first.mapped(1, share * (self.last.x - self.first.x), share * (self.last.y - self.first.y))

    def including(self, other: "Stay") -> "Stay":
        early, late = min(self, other, key=lambda stay: stay.start), max(self, other, key=lambda stay: stay.end)
        motion = (self.travel + other.travel, self.moving + other.moving, self.carried + other.carried)
        crawls = self.crawls or other.crawls
        return Stay(early.start, late.end, early.first, late.last, late.chain, *motion, crawls, anew=early.anew)


@dataclass(frozen=True)
class Piece:
    """A line that is not yet read: the mean of `frames` pictures of it, and the times at which it looked so.

    The picture is a part of the frame, scaled by `scale`, with its corner at `corner`.
    """

    picture: Pixels
    line: Line  # in the picture
    stays: tuple[Stay, ...]
    corner: tuple[float, float] = (0, 0)
    scale: float = 1
    frames: int = 1

    def in_frame(self, line: Line) -> Line:
        return line.mapped(1 / self.scale, *self.corner)


@dataclass(frozen=True, slots=True)
class Sighting:
    """A line that has been read. Before joining, one caption may have many."""

    text: Text
    line: Line  # in the frame
    stay: Stay
    look: Look = Look()  # noqa: RUF009 (frozen)
    overhangs: bool = False  # it reaches past what was tracked, where the picture may have changed or been cut

    @property
    def merit(self) -> float:
        return self.text.merit - self.overhangs * 0.5 - self.stay.hurried * 3


class CutFinder(Protocol):
    """Finds the first frame of each shot. One instance serves one video."""

    def feed(self, thumbnails: Tensor, times: Sequence[float]) -> None:
        """Take the next frames: RGB uint8 (N, 3, h, w), and their times in seconds."""

    def flush(self) -> list[float]:
        """The times of all cuts, rising."""


class Detector(Protocol):
    """Finds lines of text."""

    # The pictures that it wants, as areas in pixels. Video frames are scaled to the first; stills to each in turn.
    areas: tuple[int, ...]
    local: bool  # it works on any part of a picture, at any scale, and scores what it finds

    def __call__(self, pictures: Tensor, show: Show | None = None) -> list[list[Line]]:
        """The lines in each of a batch of pictures, RGB uint8 (B, 3, H, W) on the pipeline's device."""


class Recogniser(Protocol):
    """Reads straightened lines."""

    height: int  # of the crops that it wants, in pixels
    margin: tuple[float, float]  # room that it wants at each end of the line, and above and below, in line heights

    def __call__(self, crops: Sequence[Tensor], show: Show | None = None) -> list[Text]:
        """The text of each crop, RGB uint8 (3, height, any width) on the CPU. No text gives an empty string."""


@dataclass(frozen=True)
class Stages:
    """What a named pipeline picks. Tracking and fusing are the same for all."""

    cuts: Callable[[], CutFinder]
    detector: Detector
    recogniser: Recogniser
    language: CharacterNgrams | None = None  # that the recogniser spells with
    still_detector: Detector | None = None  # where stills have one of their own
