"""Decide, cheaply, when and where the detector should look."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from jamak.options import Region
from jamak.video.frames import Frame, Pixels

Zone = tuple[float, float]  # top and bottom, as fractions of the picture
_CELL = 8  # pixels
_FLAT = 128  # the edge map's value where there is no edge


@dataclass(frozen=True)
class WatchSettings:
    strong: int = 26  # half the luma step, over two pixels, that makes an edge
    steady: int = 7  # the most by which an edge that stands still differs between two samples
    density: float = 0.075  # the share of new, steady edges in a window of 3 by 2 cells that calls the detector
    busy_density: float = 0.17  # the share that it takes, at most, where the picture keeps calling
    recovery: float = 1.0  # seconds in which that falls back, by two thirds
    sparse: float = 0.6  # seconds between samples from which a caption may be in one alone, and so cannot stand still
    rest: float = 0.2  # seconds between two calls
    safety_net: float = 2.0  # seconds between two looks at the whole picture


class Watch:
    """Captions are sharp upright edges that stand still. The watch calls when new ones appear."""

    def __init__(self, regions: Sequence[Region] = (), settings: WatchSettings | None = None) -> None:
        self.regions, self.settings = regions or ((0, 0, 1, 1),), settings or WatchSettings()
        self.everything: Zone = min(r[1] for r in self.regions), max(r[3] for r in self.regions)
        self._before: Pixels | None = None
        self._time = self._last_call = self._last_sweep = -math.inf

    def __call__(self, frame: Frame) -> list[Zone]:
        """Take the next sample, and return the rows to detect in it."""
        s, edges = self.settings, _edges(frame.y)
        before, self._before = self._before, edges
        seconds, self._time = frame.time - self._time, frame.time
        if before is None:
            self._known = np.full_like(edges, _FLAT)
            self._wanted = self._mask(edges.shape[0] // _CELL, edges.shape[1] // _CELL)
            self._weariness = np.zeros(self._wanted.shape, np.float32)
            return [self.everything] if frame.duration > s.sparse else []
        self._weariness *= math.exp(-seconds / s.recovery)
        if frame.time - self._last_sweep >= s.safety_net:
            return self._sweep(edges)
        strength = cv2.absdiff(edges, (_FLAT,))
        cv2.copyTo(edges, _under(strength, s.strong // 3), self._known)  # an edge that leaves is new when it returns
        if frame.time - self._last_call < s.rest:
            return []
        new = cv2.min(cv2.absdiff(edges, self._known), cv2.subtract(strength, (s.strong // 3,)))
        fresh = cv2.threshold(new, s.strong * 2 // 3, 255, cv2.THRESH_BINARY)[1]
        if seconds < s.sparse:
            fresh &= _under(cv2.absdiff(edges, before), s.steady)
        for _ in range(3):
            fresh = cv2.resize(fresh, (fresh.shape[1] // 2, fresh.shape[0] // 2), interpolation=cv2.INTER_AREA)
        density = cv2.blur(fresh, (3, 2)) * self._wanted / np.float32(255)
        rows = np.flatnonzero((density > s.density + self._weariness).any(1))
        if not rows.size:
            return []
        self._last_call = frame.time
        raised = cv2.dilate((1.3 * density).clip(max=s.busy_density) - s.density, np.ones((5, 9), np.uint8))
        self._weariness = np.maximum(self._weariness, raised)
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 4) + 1)
        bands = [(max(run[0] - 2, 0), min(run[-1] + 2, len(fresh))) for run in runs]
        if sum(bottom - top for top, bottom in bands) > 0.6 * len(fresh):
            return self._sweep(edges)
        for top, bottom in bands:
            self._known[top * _CELL : bottom * _CELL] = edges[top * _CELL : bottom * _CELL]
        return [(top / len(fresh), bottom / len(fresh)) for top, bottom in bands]

    def _sweep(self, edges: Pixels) -> list[Zone]:
        self._known, self._last_sweep = edges.copy(), self._time
        return [self.everything]

    def _mask(self, rows: int, columns: int) -> np.typing.NDArray[np.bool_]:
        mask = np.zeros((rows, columns), bool)
        for x0, y0, x1, y1 in self.regions:
            mask[int(y0 * rows) : math.ceil(y1 * rows), int(x0 * columns) : math.ceil(x1 * columns)] = True
        return mask


def _under(values: Pixels, limit: int) -> Pixels:
    return cv2.threshold(values, limit, 255, cv2.THRESH_BINARY_INV)[1]


def _edges(luma: Pixels) -> Pixels:
    """The signed horizontal gradient, at 360 rows or fewer, in whole cells."""
    rows = min(len(luma), 360 if len(luma) <= 720 else 432) // _CELL * _CELL
    size = (max(round(luma.shape[1] * rows / len(luma) / _CELL), 1) * _CELL, max(rows, _CELL))
    # Well under half the size, a blend of neighbours smooths little, and costs twice as much.
    small = cv2.resize(luma, size, interpolation=cv2.INTER_NEAREST if len(luma) > 2.4 * rows else cv2.INTER_LINEAR)
    wider = cv2.copyMakeBorder(small, 0, 0, 1, 1, cv2.BORDER_REFLECT_101)
    return cv2.addWeighted(wider[:, 2:], 0.5, wider[:, :-2], -0.5, _FLAT)
