"""What television puts behind a line: bars, bubbles and bursts; and the badges beside it."""

import math
import random
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.synth.painting import lay
from jamak.synth.styles import Colour, Style, any_colour, luma, nearby
from jamak.video.frames import Pixels

Rectangle = tuple[float, float, float, float]


def draw_ground(rng: random.Random, canvas: Pixels, box: Rectangle, size: float, style: Style, *, bar: bool) -> None:
    """Make `canvas` ready, in place, for text of `size` pixels in `box`. With `bar`, a plate is a close rectangle."""
    if style.plate is None:
        vivid = max(style.paint.fill) - min(style.paint.fill) > 150  # its colour alone may set it off
        if style.bare and not (vivid and rng.random() < 0.5):
            _dim(canvas, box, size, style)
        return
    outline = _bar(rng, box, size, close=True) if bar else rng.choices([_bar, _bubble], [3, 1])[0](rng, box, size)
    x, y, w, h = cv2.boundingRect(outline)
    x0, y0 = max(x - 3, 0), max(y - 3, 0)
    part = canvas[y0 : max(y + h + 3, 0), x0 : max(x + w + 3, 0)]
    if not part.size:
        return
    outline = outline - (x0, y0)
    mask = np.zeros(part.shape[:2], np.uint8)
    cv2.fillPoly(mask, [outline], round(255 * style.plate_opacity), cv2.LINE_AA)
    spread = rng.choice([0, 0, 10, 22]) // (3 if style.faint else 1)
    shades = np.array([nearby(rng, style.plate, spread) for _ in range(4)], np.uint8).reshape(2, 2, 3)
    part[:] = lay(part, mask, cv2.resize(shades, mask.shape[::-1]))
    if rng.random() < 0.3:
        cv2.polylines(part, [outline], True, any_colour(rng), max(1, round(size * rng.uniform(0, 0.1))), cv2.LINE_AA)


def _dim(canvas: Pixels, box: Rectangle, size: float, style: Style) -> None:
    """Editors put bare text only where it can be read: shade the picture, softly, away from the text's colour."""
    x0, y0, x1, y1 = (max(0, round(v + side * 1.5 * size)) for v, side in zip(box, (-1, -1, 1, 1), strict=True))
    part = canvas[y0:y1, x0:x1]
    if not part.size:
        return
    shade = (15, 15, 15) if luma(style.paint.fill) > 110 else (240, 240, 240)
    if style.shadow and not style.faint:
        shade = style.shadow.colour
    near = np.abs(cv2.cvtColor(part, cv2.COLOR_RGB2GRAY)[::3, ::3] - np.float32(luma(style.paint.fill))) < 55
    if near.mean() > (0.12 if style.shadow else 0.04) or luma(shade) > 128:
        veil = np.zeros((6, 10), np.uint8)
        veil[1:-1, 1:-1] = 150
        part[:] = lay(part, cv2.resize(veil, part.shape[1::-1]), shade)


def _bar(rng: random.Random, box: Rectangle, size: float, close: bool = False) -> NDArray[np.int32]:
    dy = size * rng.uniform(0.08, 0.35 if close else 0.7)
    left, right = (size * rng.uniform(0.1, 0.45 if close else rng.choice([0.6, 1, 6])) for _ in range(2))
    x0, y0, x1, y1 = box[0] - left, box[1] - dy, box[2] + right, box[3] + dy
    cut = min(left, right, dy) * rng.choice([0, 0, 1])
    points = [(x0 + cut, y0), (x1 - cut, y0), (x1, y0 + cut), (x1, y1 - cut)]
    points += [(x1 - cut, y1), (x0 + cut, y1), (x0, y1 - cut), (x0, y0 + cut)]
    return np.array(points).round().astype(np.int32)


def _bubble(rng: random.Random, box: Rectangle, size: float) -> NDArray[np.int32]:
    """An oval, a cloud or a spiked burst."""
    count, spike = rng.choice([(36, 0.0), (36, 0.15), (24, 0.8), (32, 1.1)])
    rx, ry = (box[2] - box[0]) * 0.56 + size * 0.3, (box[3] - box[1]) * 0.6 + size * rng.uniform(0.2, 0.8)
    points = []
    for i in range(count):
        turn, out = 2 * math.pi * i / count, (i % 2) * spike * size * rng.uniform(0.5, 1.2)
        points.append(((rx + out) * math.cos(turn), (ry + out) * math.sin(turn)))
    return (np.array(points) + np.add(box[:2], box[2:]) / 2).round().astype(np.int32)


def draw_dividers(rng: random.Random, canvas: Pixels, boxes: NDArray[np.float64], size: float, plate: Colour) -> None:
    """A faint upright rule between neighbours on a row, as between a ticker's clock, tab and headline."""
    colour, reach = nearby(rng, plate, 70), size * rng.uniform(0.4, 0.8)
    for left, right in pairwise(boxes):
        if right[0] - left[2] > 0.7 * size and right[1] < (y := (left[1] + left[3]) / 2) < right[3]:
            x = round((left[2] + right[0]) / 2)
            cv2.line(canvas, (x, round(y - reach)), (x, round(y + reach)), colour, max(1, round(size / 16)))


def draw_badge(rng: random.Random, canvas: Pixels, box: Rectangle, size: float) -> None:
    """An emblem, an icon or a coloured bar just before or after some lines, which is no part of their text."""
    if rng.random() < 0.35:
        right, beyond = box[0] - size * rng.uniform(0.12, 0.5), size * rng.uniform(-0.05, 0.4)
        left = right - size * rng.uniform(0.05, 0.25)
        corners = [(round(left), round(box[1] - beyond)), (round(right), round(box[3] + beyond))]
        cv2.rectangle(canvas, corners[0], corners[1], any_colour(rng), -1)
        return
    radius = round(min(box[3] - box[1], 3 * size) * rng.uniform(0.4, 0.9))
    gap = radius + size * rng.uniform(0.15, 0.6)
    centre = (round(box[0] - gap if rng.random() < 0.7 else box[2] + gap), round((box[1] + box[3]) / 2))
    cv2.circle(canvas, centre, radius, any_colour(rng), -1, cv2.LINE_AA)
    pen = any_colour(rng) if rng.random() < 0.5 else None
    for _ in range(rng.randint(1, 3)):
        points = np.array([[c + rng.randint(-radius, radius) * 2 // 3 for c in centre] for _ in range(4)])
        if pen:
            cv2.polylines(canvas, [points], True, pen, max(1, radius // 12), cv2.LINE_AA)
        else:
            cv2.fillPoly(canvas, [points], any_colour(rng), cv2.LINE_AA)
