"""Cut a line out of a picture, straight, as a recogniser wants it."""

import math
from itertools import pairwise

import cv2
import numpy as np

from jamak.picture.geometry import Line
from jamak.video.frames import Pixels

Rect = tuple[int, int, int, int]

_THINNEST = 0.2  # the share of its line's height that a stretch is taken to have at least, which bounds its zoom


def resized(picture: Pixels, width: int, height: int) -> Pixels:
    """Shrunk without aliasing, or enlarged smoothly."""
    width, height = max(width, 1), max(height, 1)
    while picture.shape[1] >= 2 * width and picture.shape[0] >= 2 * height:  # halving is OpenCV's fast path
        picture = cv2.resize(picture, (picture.shape[1] // 2, picture.shape[0] // 2))
    enlarged = height > 1.25 * picture.shape[0]
    return cv2.resize(picture, (width, height), interpolation=cv2.INTER_CUBIC if enlarged else cv2.INTER_LINEAR)


def surroundings(line: Line, along: float, across: float, width: float, height: float) -> Rect:
    """The line's box with room along and across it, in line sizes, kept inside a picture."""
    dx, dy = (across * line.size, along * line.size) if line.vertical else (along * line.size, across * line.size)
    left, top, right, bottom = line.box
    x0, y0 = max(0, min(round(left - dx), int(width) - 2)), max(0, min(round(top - dy), int(height) - 2))
    return x0, y0, min(int(width), max(round(right + dx), x0 + 2)), min(int(height), max(round(bottom + dy), y0 + 2))


def straighten(picture: Pixels, line: Line, height: int, margin: tuple[float, float]) -> list[Pixels]:
    """Level crops of `line`, `height` pixels high.

    A plain line gives one. An uneven line gives a second, evened out; a vertical line, one for each way to divide it.
    """
    if not line.vertical:
        return [cut(picture, line, height, margin) for cut in ((_as_it_is, _evened) if line.edges else (_as_it_is,))]
    column = level(picture, line, line.width * 1.1, line.height + 2 * line.width)
    ratio = line.height / line.width
    counts = range(max(1, math.ceil(ratio / 1.6)), max(1, round(ratio / 0.75)) + 1)
    rows = [_as_row(column, line, count, margin) for count in _likeliest_counts(column, line, counts)]
    return [resized(row, round(row.shape[1] * height / len(row)), height) for row in rows]


def _as_it_is(picture: Pixels, line: Line, height: int, margin: tuple[float, float]) -> Pixels:
    sides = line.width + 2 * margin[0] * line.size, line.size * (1 + 2 * margin[1])
    if sides[1] < height:  # in one step: in small print, rounding the box to whole pixels would shift it too far
        return level(picture, line, *sides, height / sides[1])
    upright = level(picture, line, *sides)
    return resized(upright, round(upright.shape[1] * height / len(upright)), height)


def _evened(picture: Pixels, line: Line, height: int, margin: tuple[float, float]) -> Pixels:
    """Each stretch of the line is moved, turned and scaled so that its own top and bottom fill the crop."""
    edges = np.array(line.edges, float)
    edges += np.outer((_THINNEST - np.ptp(edges, axis=1)).clip(0), (-0.5, 0.5))
    fine = round(height / np.ptp(edges, axis=1).min())  # so that the smallest word is shrunk no further
    whole = _as_it_is(picture, line, fine, margin)
    size = fine / (1 + 2 * margin[1])
    columns = np.arange(whole.shape[1])
    steps = np.linspace(margin[0] * size, len(columns) - margin[0] * size, len(edges))
    top, bottom = ((np.interp(columns, steps, edge) + margin[1]) * size for edge in edges.T)
    pitch = (bottom - top) * (1 + 2 * margin[1]) / height  # of the crop's pixels, in those of `whole`
    # Both edges lean where the line bends, and one alone beside a large word.
    slopes = cv2.blur(np.gradient([top, bottom], axis=1), (fine, 1))
    turn = np.arctan(np.median([*slopes, np.zeros_like(top)], axis=0))
    reached = np.cumsum(1 / (pitch * np.cos(turn)))
    x = np.interp(np.arange(max(round(reached[-1]), 2)) + 0.5, reached, columns)
    y, pitch, turn = (np.interp(x, columns, values) for values in ((top + bottom - 1) / 2, pitch, turn))
    down = (np.arange(height)[:, None] - (height - 1) / 2) * pitch
    grid = np.dstack([x - down * np.sin(turn), y + down * np.cos(turn)]).astype(np.float32)
    return cv2.remap(whole, grid, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def level(picture: Pixels, line: Line, width: float, height: float, zoom: float = 1) -> Pixels:
    """A rectangle of the picture about the line's centre, turned level, and enlarged by `zoom`."""
    size = (max(2, round(width * zoom)), max(2, round(height * zoom)))
    cos, sin = math.cos(line.angle) / zoom, math.sin(line.angle) / zoom
    inverse = np.array([[cos, -sin, 0.0], [sin, cos, 0.0]])
    inverse[:, 2] = (line.x - 0.5, line.y - 0.5) - inverse[:, :2] @ ((size[0] - 1) / 2, (size[1] - 1) / 2)
    if copied := zoom == 1 and not line.angle:
        inverse = inverse.round()  # whole pixels are copied, not blurred
    flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_NEAREST if copied else cv2.INTER_CUBIC)
    return cv2.warpAffine(picture, inverse, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _borders(column: Pixels, line: Line, count: int) -> tuple[list[int], float]:
    """The rows that divide a column into `count` syllables, each at the emptiest row near its place; and their ink."""
    ink = np.abs(np.diff(cv2.cvtColor(column, cv2.COLOR_RGB2GRAY).astype(np.float32), axis=1)).mean(1)
    ink = np.convolve(ink, np.ones(3) / 3, "same")
    top, pitch = line.width - 0.06 * line.width, (line.height + 0.12 * line.width) / count
    borders = [round(top)]
    for i in range(1, count):
        near = np.arange(round(top + (i - 0.15) * pitch), round(top + (i + 0.15) * pitch) + 1)
        borders.append(int(near[np.argmin(ink[near] + 0.02 * ink.mean() * abs(near - near.mean()))]))
    inner = float(ink[borders[1:]].mean()) if count > 1 else float(ink.mean())
    return [*borders, round(top + count * pitch)], inner


def _likeliest_counts(column: Pixels, line: Line, counts: range) -> list[int]:
    return sorted(counts, key=lambda count: _borders(column, line, count)[1])[:2] or [1]


def _as_row(column: Pixels, line: Line, count: int, margin: tuple[float, float]) -> Pixels:
    """The syllables of a column, side by side."""
    borders, _ = _borders(column, line, count)
    height = max(round(line.width * (1 + 2 * margin[1])), *np.diff(borders).tolist())
    cells = []
    for top, bottom in pairwise(borders):
        cell = column[top : max(bottom, top + 1)]
        spare = height - len(cell)
        cells.append(cv2.copyMakeBorder(cell, spare // 2, spare - spare // 2, 0, 0, cv2.BORDER_REPLICATE))
    ends = round(margin[0] * line.width)
    return cv2.copyMakeBorder(np.hstack(cells), 0, 0, ends, ends, cv2.BORDER_REPLICATE)
