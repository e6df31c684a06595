"""Redraw a character as another face might have it: other proportions, weight and contrast."""

import cv2
import numpy as np
from numpy.typing import NDArray

Page = NDArray[np.uint8]  # ink from 0 to 255, of a character some 96 px high with paper around it

_KNOTS = np.linspace(-1, 1, 6, dtype=np.float32)
_INNER = np.abs(_KNOTS) < 1
_HEAVIEST = 12  # the stroke width beyond which emboldening makes blots


def restyle(page: Page, rng: np.random.Generator) -> Page:
    """The same character in a face that does not exist."""
    page = bend(page, rng)
    draw, room = rng.random(), int(np.clip(_HEAVIEST - stroke_width(page), 1, 7))
    if draw < 0.3:
        page = contrast(page, hair=rng.uniform(0.8, 3.6), degrees=rng.normal(0, 20))
        return embolden(page, int(rng.integers(room)), 0)
    if draw < 0.55:
        return embolden(page, int(rng.integers(room)), int(rng.integers(min(room, 4))))
    return page


def stroke_width(page: Page) -> float:
    """In pixels: the ink's area over half its outline."""
    ink = page > 127
    edges = int(np.count_nonzero(ink[1:] > ink[:-1]) + np.count_nonzero(ink[:, 1:] > ink[:, :-1]))
    return int(np.count_nonzero(ink)) / max(edges, 1)


def bend(page: Page, rng: np.random.Generator) -> Page:
    """Share out the rows and columns anew, which keeps strokes straight; then slant, narrow and curve a little."""
    strength, count, side = rng.uniform(0.3, 1.0), len(_KNOTS), len(page)
    slides = rng.standard_normal((2, count), np.float32) * (0.04 * strength) * _INNER
    slant, tilt = rng.normal(0, 0.04 * strength, 2)
    grid = rng.standard_normal((count, count, 2), np.float32) * (0.018 * strength)
    grid[..., 0] += (_KNOTS + slides[0]) * rng.uniform(0.97, 1.2) + slant * _KNOTS[:, None]
    grid[..., 1] += (_KNOTS + slides[1])[:, None] * rng.uniform(0.97, 1.1) + tilt * _KNOTS
    # OpenCV takes knots for the middles of cells, so the picture lies between the first and the last of them.
    margin = round(side / (count - 1) / 2)
    sources = cv2.resize((grid + 1) * (side - 1) / 2, (side + 2 * margin,) * 2)[margin:-margin, margin:-margin]
    return np.asarray(cv2.remap(page, sources, None, cv2.INTER_LINEAR), np.uint8)


def contrast(page: Page, hair: float, degrees: float = 0.0) -> Page:
    """Thin the level strokes to `hair` pixels and keep the upright ones, as a broad nib turned by `degrees` does."""
    ink = (page > 127).view(np.uint8)
    reach = int(stroke_width(page) * 0.9) + 2
    nib = np.zeros((2 * reach + 1,) * 2, np.uint8)
    lean = round(reach * np.tan(np.radians(np.clip(degrees, -40, 40))))
    cv2.line(nib, (reach + lean, 0), (reach - lean, 2 * reach), 1)
    uprights = cv2.morphologyEx(page, cv2.MORPH_OPEN, nib)
    # The middle of a stroke is where, down a column, the distance to the paper peaks.
    depth = cv2.blur(cv2.distanceTransform(ink, cv2.DIST_L2, 3), (3, 3))
    middles = np.zeros_like(page)
    middles[1:-1] = 255 * ((depth[1:-1] > depth[:-2]) & (depth[1:-1] >= depth[2:]) & (ink[1:-1] > 0))
    middles = cv2.dilate(middles, np.ones((1, 5), np.uint8))
    profile = np.clip(hair / 2 + 0.5 - np.abs(np.arange(-3, 4, dtype=np.float32)), 0, 1)
    hairs = np.minimum(cv2.filter2D(middles, -1, profile[:, None]), page)
    return np.maximum(uprights, hairs)


def embolden(page: Page, across: int, down: int) -> Page:
    """Thicken the upright strokes by `across` pixels, and the level ones by `down`."""
    return np.asarray(cv2.dilate(page, np.ones((down + 1, across + 1), np.uint8)), np.uint8)
