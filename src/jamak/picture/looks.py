"""Measure how a line is dressed, which helps to tell a strap from a subtitle, and either from a shop sign."""

from dataclasses import dataclass

import cv2
import numpy as np

from jamak.picture.crops import level, resized
from jamak.picture.geometry import Line
from jamak.video.frames import Pixels

_SIZE = 16  # pixels across a line, as it is measured
_ROOM = 12  # pixels above and below it
_RIM = 10  # the step in grey levels, over two pixels, that makes a plate's edge
_STRAIGHT = 0.75  # the share of the line's length along which that edge must run


@dataclass(frozen=True, slots=True)
class Look:
    """Tones are grey levels, from 0 to 255."""

    darkest: int = 0
    brightest: int = 255
    peak: int = 255  # its brightest colour channel: an overlay's colours are pure, where the world's are not
    ground: int = 0  # just above and below it
    unevenness: float = 255  # how much that ground varies along the line
    rims: int = 0  # straight edges just above and just below it, as a plate has: 0, 1 or 2

    @property
    def contrast(self) -> int:
        return self.brightest - self.darkest


def look_of(picture: Pixels, line: Line) -> Look:
    if line.vertical:
        picture, line = cv2.transpose(picture), Line(line.y, line.x, line.height, line.width, -line.angle)
    whole = level(picture, line, line.width, line.size * (1 + 2 * _ROOM / _SIZE))
    margin = round(len(whole) * _ROOM / (_SIZE + 2 * _ROOM))
    inside = whole[margin : len(whole) - margin]
    darkest, brightest = _extremes(cv2.cvtColor(inside, cv2.COLOR_RGB2GRAY))
    peak = max(_extremes(plane)[1] for plane in cv2.split(inside))
    small = resized(whole, min(max(round(line.width / line.size * 4), 8), 64), _SIZE + 2 * _ROOM)
    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY).astype(np.int16)
    beside = [_ROOM - 3, _ROOM + _SIZE + 2]
    steps = grey[2:] - grey[:-2]
    straight = np.maximum((steps > _RIM).mean(1), (steps < -_RIM).mean(1)) > _STRAIGHT
    rims = int(straight[: _ROOM - 3].any()) + int(straight[_ROOM + _SIZE + 1 :].any())
    ground = grey[beside]
    unevenness = float(np.abs(ground - ground.mean(1, keepdims=True)).mean())
    return Look(darkest, brightest, peak, int(ground.mean()), unevenness, rims)


def _extremes(plane: Pixels) -> tuple[int, int]:
    """The levels that a fiftieth of the pixels lie under, and over."""
    counts = cv2.calcHist([plane], [0], None, [256], [0, 256]).ravel().cumsum()
    low, high = counts.searchsorted([counts[-1] / 50, counts[-1] * 49 / 50]).tolist()
    return low, high
