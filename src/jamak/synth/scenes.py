"""Whole pictures with lines of text in known places, for the detector: signs are filmed, and overlays come after."""

import math
import random
from dataclasses import dataclass, field, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.synth.backgrounds import Backgrounds
from jamak.synth.blocks import Arranger, Item
from jamak.synth.camera import filmed
from jamak.synth.damage import Damage
from jamak.synth.fonts import BODY
from jamak.synth.lettering import Typesetter
from jamak.synth.lines import sign_style
from jamak.synth.painting import paste
from jamak.synth.plates import Rectangle, draw_badge, draw_dividers, draw_ground
from jamak.synth.styles import Style, any_colour, news_style, random_style, style_for
from jamak.synth.text import Corpus
from jamak.video.frames import Pixels

_LEGIBLE = 6.0  # pixels across the smallest text that must be found, before any blur
_POINTS = 64  # along a line, at which its top and bottom are noted


@dataclass(frozen=True)
class Label:
    """A line's rectangle: its centre, its sides, and its clockwise turn in radians."""

    text: str
    x: float
    y: float
    width: float
    height: float
    angle: float
    vertical: bool
    overlay: bool = True  # it was laid over the picture, and not filmed
    legible: bool = True  # else it may be found or not
    # Where its words differ in size or it bends: its top and bottom at even steps, from 0 to 1 down the rectangle.
    edges: tuple[tuple[float, float], ...] = ()

    @property
    def size(self) -> float:
        return self.width if self.vertical else self.height

    def scaled(self, scale: float) -> "Label":
        return replace(self, x=self.x * scale, y=self.y * scale, width=self.width * scale, height=self.height * scale)


@dataclass
class SceneRenderer:
    typesetter: Typesetter
    corpus: Corpus
    backgrounds: Backgrounds
    sizes: tuple[float, float] = (6.5, 130)  # of the text, in pixels
    _damage: Damage = field(default_factory=Damage)

    def __call__(self, rng: random.Random, width: int, height: int) -> tuple[Pixels, list[Label]]:
        if rng.random() < 0.27:  # a small picture, which is enlarged before it is searched
            zoom = rng.uniform(1.25, 2.1)
            picture, labels = self._scene(rng, math.ceil(width / zoom), math.ceil(height / zoom))
            picture = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
            spare = (0, max(height - len(picture), 0), 0, max(width - picture.shape[1], 0))
            picture = cv2.copyMakeBorder(picture, *spare, cv2.BORDER_REPLICATE)[:height, :width]
            return picture, [label.scaled(zoom) for label in labels]
        return self._scene(rng, width, height)

    def _scene(self, rng: random.Random, width: int, height: int) -> tuple[Pixels, list[Label]]:
        canvas = self.backgrounds.busy(rng, width, height, rng.randint(0, 4))
        taken: list[Rectangle] = []
        labels: list[Label] = []
        if rng.random() < 0.45:  # more often than there are signs, or the camera's marks would tell of them
            blur = rng.triangular(0.3, 1.4, 0.5)
            for _ in range(rng.choice([0, 0, 1, 1, 2])):
                size = min(rng.triangular(5, 44, 9), height / 2.5)
                signs = self._block(rng, canvas, taken, size, overlay=False)
                labels += [replace(one, legible=one.legible and one.size > _LEGIBLE + 5 * blur) for one in signs]
            canvas = filmed(rng, canvas, blur)
        for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5])):
            size = self.sizes[0] * math.exp(rng.triangular(0, math.log(self.sizes[1] / self.sizes[0]), math.log(2.8)))
            if not taken and rng.random() < 0.2:  # large text finds room only while the picture is empty
                size = rng.uniform(0.35, 1) * self.sizes[1]
            elif taken and rng.random() < 0.5:  # and small text finds it most easily
                size = min(size, self.sizes[0] * rng.uniform(1.05, 2.8))
            labels += self._block(rng, canvas, taken, min(size, height / 1.4))
        return self._damage(rng, canvas), labels

    def _block(
        self, rng: random.Random, canvas: Pixels, taken: list[Rectangle], size: float, overlay: bool = True
    ) -> list[Label]:
        """Draw some lines that belong together where there is room, and say where they lie."""
        height, width = canvas.shape[:2]
        style = style_for(rng, size * 0.75) if overlay else _filmed_style(rng)
        least = np.array([3, 1]) * size
        if taken and _free_place(rng, canvas, taken, least, least / 2 + 0.3 * size, size, tries=3) is None:
            return []  # before the cost of setting it
        news = overlay and style.sober and not style.paint.outlines and width > 12 * size
        items = Arranger(rng, self.typesetter, self.corpus, style, width / size, news)()
        boxes = np.array([item.box for item in items])
        boxes -= np.tile(boxes[:, :2].min(0), 2)
        scale = size / BODY
        if not items[0].sprite.vertical:
            scale = min(scale, max(0.9 * height / boxes[:, 3].max(), _LEGIBLE / BODY))
        boxes, size = boxes * scale, scale * BODY
        extent = boxes[:, 2:].max(0)
        tilted = rng.random() < ((0.04 if style.sober else 0.16) if overlay else 0.65)
        angle = rng.gauss(0, 0.2 if overlay else 0.1) * min(1, 9 * size / extent[0]) if tilted else 0.0
        reach = extent / 2 + abs(math.sin(angle)) * extent[::-1] / 2 + size * (0.2 if style.plate is None else 0.45)
        if (centre := _free_place(rng, canvas, taken, extent, reach, size)) is None:
            return []
        others = np.clip(taken, 0, None).astype(int)
        taken.append((*(centre - reach), *(centre + reach)))
        boxes += np.tile(centre - extent / 2, 2)
        # A tilted block is drawn level on a picture turned the other way, which is then turned back.
        turn = cv2.getRotationMatrix2D(tuple(centre - 0.5), math.degrees(angle), 1)
        level = cv2.warpAffine(canvas, turn, (width, height), borderMode=cv2.BORDER_REFLECT) if angle else canvas
        before = level.copy()
        self._dress(rng, level, items, boxes, size, style)
        for x0, y0, x1, y1 in others:  # a wide plate must not hide the lines that are already labelled
            level[y0:y1, x0:x1] = before[y0:y1, x0:x1]
        back = cv2.invertAffineTransform(turn)
        drawn = (_draw(level, item, box, scale * item.scale) for item, box in zip(items, boxes, strict=True))
        labels = []
        for label in filter(None, drawn):
            x, y = back @ (label.x - 0.5, label.y - 0.5, 1) + 0.5
            labels.append(replace(label, x=x, y=y, angle=angle, overlay=overlay))
        if angle:
            new = cv2.dilate(cv2.cvtColor(cv2.absdiff(level, before), cv2.COLOR_RGB2GRAY), np.ones((5, 5), np.uint8))
            cv2.copyTo(cv2.warpAffine(level, back, (width, height)), cv2.warpAffine(new, back, (width, height)), canvas)
        return labels

    def _dress(
        self,
        rng: random.Random,
        canvas: Pixels,
        items: list[Item],
        boxes: NDArray[np.float64],
        size: float,
        style: Style,
    ) -> None:
        """Draw what lies under and beside a block's lines: plates, tabs, an emblem, or a sign that it hides."""
        whole = (*boxes[:, :2].min(0), *boxes[:, 2:].max(0))
        if (style.plate is None or style.plate_opacity < 0.85) and rng.random() < 0.3:
            self._split_screen(rng, canvas, whole, size)
        if not all(item.tab for item in items):
            draw_ground(rng, canvas, whole, size, style, bar=False)
        for item, box in zip(items, boxes, strict=True):
            if item.tab:
                draw_ground(rng, canvas, tuple(box), size * 0.8, item.sprite.style, bar=True)
        if style.plate and len(items) > 1 and rng.random() < 0.3:
            draw_dividers(rng, canvas, boxes, size, style.plate)
        if rng.random() < 0.2:
            draw_badge(rng, canvas, whole, size)
        first = items[0].sprite
        if style.paint.outlines and style.opacity == 1 and not first.vertical and rng.random() < 0.07:
            sign = self.typesetter.set(rng, self.corpus.line(rng, len(first.text) + 1), sign_style(rng, style))
            rgba = cv2.resize(sign.rgba, None, fx=(zoom := size / BODY * rng.uniform(0.8, 1.4)), fy=zoom)
            x, y = (boxes[0, :2] + boxes[0, 2:]) / 2 - np.divide(rgba.shape[1::-1], 2)
            paste(canvas, rgba, round(x), round(y + size * rng.uniform(-0.5, 0.5)))

    def _split_screen(self, rng: random.Random, canvas: Pixels, box: Rectangle, size: float) -> None:
        """A hard edge in the picture behind a line, which is no end of it."""
        x, tall = round(rng.uniform(box[0], box[2])), size * rng.uniform(0.8, 4)
        reach = round(size * rng.uniform(1, 12))
        left, right = rng.choice([(x - reach, x), (x, x + reach)])
        rows = slice(max(round(box[1] - tall), 0), max(round(box[3] + tall), 0))
        if (part := canvas[rows, max(left, 0) : max(right, 0)]).size:
            part[:] = self.backgrounds.crop(rng, part.shape[1], len(part))
        if x > 0 and rng.random() < 0.5:
            canvas[rows, x : x + math.ceil(size * rng.uniform(0.03, 0.2))] = any_colour(rng)


def _filmed_style(rng: random.Random) -> Style:
    """Print on a board, a packet or a screen, often seen from one side. Few signs have outlines."""
    style = random_style(rng)
    if rng.random() < 0.85:
        style = replace(news_style(rng), shape=style.shape, plate_opacity=1, sober=rng.random() < 0.6)
    slant = abs(rng.gauss(0, 0.08))
    return replace(style, shape=replace(style.shape, width=style.shape.width * rng.uniform(0.8, 1.1), slant=slant))


def _free_place(
    rng: random.Random,
    canvas: Pixels,
    taken: list[Rectangle],
    extent: NDArray[np.float64],
    reach: NDArray[np.float64],
    size: float,
    tries: int = 12,
) -> NDArray[np.float64] | None:
    """A centre for a block. It may run off either side, as tickers do, but only graze the top or the bottom."""
    half = np.divide(canvas.shape[1::-1], 2)
    slack = (abs(half[0] - extent[0] / 2) + size, max(half[1] - extent[1] / 2, 0) + 0.15 * size)
    for _ in range(tries):
        centre = half + np.array([rng.uniform(-s, s) for s in slack])
        (x0, y0), (x1, y1) = centre - reach, centre + reach
        if not any(x0 < b[2] and b[0] < x1 and y0 < b[3] and b[1] < y1 for b in taken):
            return centre
    return None


def _draw(canvas: Pixels, item: Item, box: NDArray[np.float64], scale: float) -> Label | None:
    """Paste one line, and label the part of it that is in the picture."""
    sprite, (height, width) = item.sprite, canvas.shape[:2]
    left, top = round(box[0] - scale * sprite.box[0]), round(box[1] - scale * sprite.box[1])
    x0, y0, x1, y1 = np.multiply(sprite.box, scale) + np.array([left, top, left, top])
    if x0 >= width - 1 or x1 <= 1 or y0 >= height - 1 or y1 <= 1:
        return None
    scaler = cv2.INTER_AREA if scale < 0.7 else cv2.INTER_LINEAR
    paste(canvas, cv2.resize(sprite.rgba, None, fx=scale, fy=scale, interpolation=scaler), left, top)
    a, c, size = max(x0, 0), min(x1, width), scale * sprite.letters
    edges = np.array([[y0], [y1]])
    if sprite.edges is not None:
        columns = (np.linspace(a - x0, c - x0, _POINTS) / scale).astype(int).clip(0, sprite.edges.shape[1] - 1)
        edges = sprite.edges[:, columns] * scale + top
    edges = edges.clip(0, height)
    b, d = edges.min(), edges.max()
    if min(c - a, d - b) < 1:
        return None
    whole = min(c - a, (edges[1] - edges[0]).min()) > 0.7 * min(size, x1 - x0)
    steps = () if sprite.edges is None else tuple(map(tuple, ((edges.T - b) / (d - b)).tolist()))
    label = Label(sprite.text, (a + c) / 2, (b + d) / 2, c - a, d - b, 0, sprite.vertical, edges=steps)
    return replace(label, legible=bool(whole and size >= _LEGIBLE))
