"""Colour glyph masks with fills, outlines and shadows, and lay them on pictures."""

import random
from functools import cache

import cv2
import numpy as np

from jamak.synth.fonts import BODY
from jamak.synth.styles import Colour, Paint, Shadow, Style, nearby
from jamak.video.frames import Pixels


@cache
def disc(radius: int) -> Pixels:
    y, x = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    return (x * x + y * y <= radius * (radius + 0.9)).astype(np.uint8)


def _spread(mask: Pixels, reach: float) -> Pixels:
    """Not by whole pixels alone: the edge of large lettering is often thinner than one of ours."""
    pixels, part = divmod(reach * BODY, 1)
    inner, outer = (cv2.dilate(mask, disc(int(pixels) + more)) for more in (0, 1))
    return cv2.addWeighted(inner, 1 - part, outer, part, 0)


def painted(rng: random.Random, masks: list[Pixels], style: Style) -> Pixels:
    """Premultiplied RGBA from the mask of the ordinary glyphs, and that of the stressed ones if there are any."""
    runs = list(zip(masks, (style.paint, style.accent), strict=False))
    layers: list[tuple[Pixels, Colour | Pixels]] = []
    for ring in reversed(range(len(style.paint.outlines))):
        layers += [(_spread(mask, paint.outlines[ring][1]), paint.outlines[ring][0]) for mask, paint in runs]
    layers += [(mask, _fill(rng, paint, mask.shape)) for mask, paint in runs]
    if style.shadow:
        layers.insert(0, (_cast(cv2.max(layers[0][0], layers[len(runs) - 1][0]), style.shadow), style.shadow.colour))
    layers[:0] = [(_word_boxes(rng, mask), paint.boxed) for mask, paint in runs if paint.boxed]
    rgba = np.zeros((*masks[0].shape, 4), np.uint8)
    for mask, colour in layers:
        rgba = lay(rgba, mask, colour)
    return rgba


def _word_boxes(rng: random.Random, mask: Pixels) -> Pixels:
    """A rectangle round each run of ink, as high as the line."""
    _, top, _, height = cv2.boundingRect(mask)
    beside, above = (round(BODY * rng.uniform(0.08, most)) for most in (0.2, 0.3))
    columns = cv2.dilate(cv2.compare(mask.max(0)[None], 64, cv2.CMP_GT), np.ones((1, 2 * beside + 1), np.uint8))
    boxes = np.zeros_like(mask)
    boxes[max(top - above, 0) : top + height + above] = columns
    return boxes


def _fill(rng: random.Random, paint: Paint, shape: tuple[int, ...]) -> Colour | Pixels:
    if paint.motley:
        cells = [[(*nearby(rng, paint.fill, 110), 255) for _ in range(shape[1] // 16 + 1)] for _ in range(3)]
        return cv2.resize(np.array(cells, np.uint8), (shape[1], shape[0]))
    if paint.fill == paint.fill_below and not paint.grain:
        return paint.fill
    ends = np.array([[(*paint.fill, 255)]] * 2 + [[(*paint.fill_below, 255)]] * 2, np.uint8)
    fill = cv2.resize(ends, (shape[1], shape[0]))
    if paint.grain:
        grains = (shape[0] // rng.randint(1, 5), shape[1] // rng.randint(1, 12))
        grain = np.random.default_rng(rng.getrandbits(32)).normal(0, paint.grain, grains)
        fill[..., :3] = (fill[..., :3] + cv2.resize(grain, (shape[1], shape[0]))[..., None]).clip(0, 255)
    return fill


def _cast(mask: Pixels, shadow: Shadow) -> Pixels:
    shares = (0.25, 0.5, 0.75, 1) if shadow.solid else (1,)
    offsets = [(round(share * shadow.dy * BODY), round(share * shadow.dx * BODY)) for share in shares]
    mask = np.maximum.reduce([np.roll(mask, offset, (0, 1)) for offset in offsets])
    side = 2 * round(shadow.blur * BODY) + 1
    return cv2.convertScaleAbs(cv2.blur(cv2.blur(mask, (side, side)), (side, side)), alpha=shadow.strength)


def lay(canvas: Pixels, mask: Pixels, colour: Colour | Pixels) -> Pixels:
    """`canvas`, RGB or premultiplied RGBA, with a colour or a picture laid on it through `mask`."""
    cover = cv2.merge([mask] * canvas.shape[2])
    if isinstance(colour, tuple):
        colour = cv2.repeat(
            np.tile(np.array((*colour, 255), np.uint8)[: canvas.shape[2]], (1, mask.shape[1], 1)), len(mask), 1
        )
    return cv2.add(cv2.multiply(canvas, ~cover, scale=1 / 255), cv2.multiply(colour, cover, scale=1 / 255))


def paste(canvas: Pixels, rgba: Pixels, left: int, top: int) -> None:
    """Lay a premultiplied sprite on a canvas, RGB or premultiplied RGBA, in place. It may hang over the edges."""
    x0, y0 = max(left, 0), max(top, 0)
    x1, y1 = min(left + rgba.shape[1], canvas.shape[1]), min(top + rgba.shape[0], canvas.shape[0])
    if x0 < x1 and y0 < y1:
        part, sprite = canvas[y0:y1, x0:x1], rgba[y0 - top : y1 - top, x0 - left : x1 - left]
        clear = cv2.merge([~cv2.extractChannel(sprite, 3)] * canvas.shape[2])
        colour = sprite if canvas.shape[2] == 4 else cv2.cvtColor(sprite, cv2.COLOR_RGBA2RGB)
        part[:] = cv2.add(cv2.multiply(part, clear, scale=1 / 255), colour)
