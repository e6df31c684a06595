"""Find where a patch has moved to, and whether the picture round it went the same way."""

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.picture.crops import Rect, surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.video.frames import Pixels

_AROUND = (3.0, 2.0)  # line sizes along and across a line that count as its surroundings
_OWN = (0.8, 0.6)  # and those that may be its own plate or shadow
_CLEARLY = 0.7  # the ratio of two differences at which the smaller wins
_LEAST_DIFFERENCE = 1.5  # grey levels; under this, the surroundings are too plain to tell


def _detail(patch: Pixels) -> NDArray[np.float32]:
    """Without its shading, which matches anywhere."""
    return cv2.subtract(patch, cv2.blur(patch, (7, 7)), dtype=cv2.CV_32F)


def locate(film: Film, frame: int, patch: Pixels, rect: Rect, reach: tuple[int, int]) -> tuple[float, float, float]:
    """How far right and down of `rect` the `patch` lies in `frame`, within `reach` pixels; and the correlation."""
    x0, y0, x1, y1 = rect
    sx, sy = patch.shape[1] / (x1 - x0), len(patch) / (y1 - y0)
    wide = (
        max(x0 - reach[0], 0),
        max(y0 - reach[1], 0),
        min(x1 + reach[0], film.width),
        min(y1 + reach[1], film.height),
    )
    size = (round((wide[2] - wide[0]) * sx), round((wide[3] - wide[1]) * sy))
    if size[0] < patch.shape[1] or size[1] < len(patch):
        return 0, 0, 0
    scores = cv2.matchTemplate(_detail(film.luma(frame, wide, size)), _detail(patch), cv2.TM_CCORR_NORMED)
    _, best, _, (x, y) = cv2.minMaxLoc(scores)
    left, top = (x + _peak(scores[y], x)) * (wide[2] - wide[0]) / size[0], y + _peak(scores[:, x], y)
    return wide[0] + left - x0, wide[1] + top * (wide[3] - wide[1]) / size[1] - y0, best


def _peak(scores: NDArray[np.float32], at: int) -> float:
    """Where between its neighbours the best score really lies."""
    if not 0 < at < len(scores) - 1:
        return 0
    before, best, after = scores[at - 1 : at + 2].tolist()
    return (after - before) / (2 * (2 * best - before - after) + 1e-9)


def carried(film: Film, line: Line, frame: int, other: int, dx: int, dy: int) -> int:
    """Whether the surroundings of `line` moved by (dx, dy) too: 1 if so, -1 if they stayed, 0 if it cannot be told."""
    x0, y0, x1, y1 = surroundings(line, *_AROUND, film.width, film.height)
    x0, y0, x1, y1 = max(x0, -dx), max(y0, -dy), min(x1, film.width - dx), min(y1, film.height - dy)
    scale = min(1.0, 12 / line.size)
    size = (round((x1 - x0) * scale), round((y1 - y0) * scale))
    if min(size) < 4:
        return 0
    mask = np.full(size[::-1], 255, np.uint8)
    left, top, right, bottom = np.subtract(surroundings(line, *_OWN, film.width, film.height), (x0, y0) * 2)
    corners = np.array([left + min(-dx, 0), top + min(-dy, 0), right + max(-dx, 0), bottom + max(-dy, 0)]) * scale
    left, top, right, bottom = corners.clip(0).round().astype(int)
    mask[top:bottom, left:right] = 0
    was = film.luma(frame, (x0, y0, x1, y1), size)
    stayed, went = (
        cv2.mean(cv2.absdiff(was, film.luma(other, (x0 + x, y0 + y, x1 + x, y1 + y), size)), mask)[0]
        for x, y in ((0, 0), (dx, dy))
    )
    if max(stayed, went) < _LEAST_DIFFERENCE:
        return 0
    return 1 if went < _CLEARLY * stayed else -1 if stayed < _CLEARLY * went else 0
