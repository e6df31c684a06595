"""The protocols that make each stage replaceable, and what passes between stages."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from torch import Tensor

from jamak.hangul import is_syllable
from jamak.picture.geometry import Line

# Takes a stage's name and its picture, uint8 (1 or 3, H, W), for `--explain`.
Show = Callable[[str, Tensor], None]


@dataclass(frozen=True, slots=True)
class Text:
    """What a recogniser read in one crop. `confidence` is from 0 to 1."""

    text: str
    confidence: float
    rivals: tuple[str, ...] = ()  # the letters of other readings that the crop allows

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
    # The detector works on any part of a picture, at any scale: so it can be given changed zones, and a second look.
    closer_looks: bool = False
