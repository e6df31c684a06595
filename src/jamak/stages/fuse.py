"""Average a line over time. The text stays sharp, while noise and a moving background fade."""

from dataclasses import dataclass

import cv2
import numpy as np

from jamak.picture.crops import surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.results import Role
from jamak.video.frames import Pixels

ROOM = (1.6, 0.8)  # line sizes kept along and across a line, so that a second look can mend its box
_MOST_FRAMES = 5
_LARGEST = 48  # pixels across a line; larger text is averaged at this size


@dataclass(frozen=True)
class Spot:
    """A line in a picture that is a part of the frame, scaled by `scale`, with its corner at `corner`."""

    picture: Pixels
    line: Line
    corner: tuple[float, float] = (0, 0)
    scale: float = 1

    def in_frame(self, line: Line) -> Line:
        return line.mapped(1 / self.scale, *self.corner)


@dataclass(frozen=True)
class Piece:
    """A stretch of time in which one line did not change, not yet read."""

    spot: Spot
    start: float
    end: float
    chain: int = -1  # the same for pieces that followed one detection
    born: bool = True  # its start was seen
    role: Role = "caption"
    shown: Line | None = None  # where it is in the frame, if that is not where its picture says


class Fusion:
    """The mean of a few frames, at ever wider intervals: so that its cost does not grow with a caption's life."""

    def __init__(self, film: Film, line: Line) -> None:
        self.film, self.line = film, line
        self.rect = x0, y0, x1, y1 = surroundings(line, *ROOM, film.width, film.height)
        self.scale = min(1.0, _LARGEST / line.size)
        self.size = (max(2, round((x1 - x0) * self.scale)), max(2, round((y1 - y0) * self.scale)))
        self.total = np.zeros((*self.size[::-1], 3), np.float32)
        self.added = self.offered = 0
        self.open = True

    def add(self, frame: int) -> None:
        cv2.accumulate(self.film.rgb(frame, self.rect, self.size), self.total)
        self.added += 1

    def offer(self, frame: int) -> None:
        self.offered += 1
        if self.open and self.added < _MOST_FRAMES and self.offered >= self.added**2:
            self.add(frame)

    def close(self) -> None:
        """Take no more frames: the line has moved, and they would blur it."""
        self.open = False

    def piece(self, start: float, end: float, chain: int, born: bool) -> Piece:
        line = self.line.mapped(1, -self.rect[0], -self.rect[1]).mapped(self.scale)
        mean = cv2.convertScaleAbs(self.total, alpha=1 / self.added)
        return Piece(Spot(mean, line, self.rect[:2], self.scale), start, end, chain, born)
