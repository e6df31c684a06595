"""Whole pictures with lines of text in known places, for the detector."""

import math
import random
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from jamak.synth.backgrounds import Backgrounds
from jamak.synth.captions import caption, latin
from jamak.synth.damage import Damage
from jamak.synth.lettering import Sprite, Typesetter
from jamak.synth.lines import sign_style
from jamak.synth.painting import paste
from jamak.synth.plates import Rectangle, draw_badge, draw_ground
from jamak.synth.styles import Style, random_style
from jamak.synth.text import Corpus, number
from jamak.video.frames import Pixels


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


@dataclass
class SceneRenderer:
    typesetter: Typesetter
    corpus: Corpus
    backgrounds: Backgrounds
    sizes: tuple[float, float] = (7, 96)  # of the text, in pixels
    _damage: Damage = field(default_factory=Damage)

    def __call__(self, rng: random.Random, width: int, height: int) -> tuple[Pixels, list[Label]]:
        canvas = self.backgrounds.busy(rng, width, height, rng.randint(0, 5))
        taken: list[Rectangle] = []
        labels: list[Label] = []
        for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5])):
            size = self.sizes[0] * math.exp(rng.triangular(0, math.log(self.sizes[1] / self.sizes[0]), math.log(3.5)))
            if not taken and rng.random() < 0.18:  # large text finds room only while the picture is empty
                size = rng.uniform(0.45, 1) * self.sizes[1]
            elif taken and rng.random() < 0.5:  # and small text finds it most easily
                size = min(size, self.sizes[0] * rng.uniform(1.1, 2.6))
            size = min(size, height / 1.6)
            labels += self._block(rng, canvas, taken, size)
        return self._damage(rng, canvas), labels

    def _sprite(self, rng: random.Random, style: Style, length: int, vertical: bool = False) -> Sprite:
        text = caption(rng, self.corpus, length * 0.85, nonsense=0.05)
        if vertical:
            text = "".join(c for c in self.corpus.line(rng, length + 2) if c.isalpha()).ljust(2, "가")
        elif rng.random() < 0.08:
            text = rng.choice([latin, number])(rng)
        if not any(map(str.isalnum, text)):
            text = self.corpus.line(rng, 1).strip(".,'\"") + "요"
        return self.typesetter.set(rng, text, style, vertical=vertical)

    def _arrange(self, rng: random.Random, room: float) -> tuple[list[tuple[Sprite, float, float]], bool]:
        """Sprites with the corners of their boxes, and whether each has a plate of its own. `room` is in syllables."""
        style = random_style(rng)
        length = rng.choice([rng.randint(1, 4), *(rng.randint(2, min(22, max(3, round(room * 1.4)))),) * 3])
        kind = rng.choices(["line", "stack", "row", "columns"], [42, 35, 17, 6])[0]
        placed: list[tuple[Sprite, float, float]] = []
        x = y = 0.0
        centred, gap = rng.random() < 0.5, rng.triangular(0.05, 0.65, 0.15)
        own_plates = kind == "row" and rng.random() < 0.6
        for _ in range(1 if kind == "line" else rng.randint(1, 2) if kind == "columns" else rng.randint(2, 3)):
            if own_plates:
                while (style := random_style(rng)).plate is None:
                    pass
            elif placed and rng.random() < 0.25:
                style = replace(style, paint=style.accent)
            count = rng.randint(2, 6) if kind in ("row", "columns") else max(1, length + rng.randint(-2, 2) * bool(y))
            sprite = self._sprite(rng, style, count, kind == "columns")
            width, height = sprite.box[2] - sprite.box[0], sprite.box[3] - sprite.box[1]
            placed.append((sprite, x - width / 2 * (centred and kind == "stack"), y - height / 2 * (kind == "row")))
            if kind == "stack":
                y += height + gap * sprite.size
            elif kind == "columns":
                x += width + (gap + 0.2) * sprite.size
            else:
                x += width + sprite.size * (rng.uniform(0.6, 1.2) if own_plates else rng.uniform(1.4, 3))
        return placed, own_plates

    def _block(self, rng: random.Random, canvas: Pixels, taken: list[Rectangle], size: float) -> list[Label]:
        """Draw some lines that belong together where there is room, and say where they lie."""
        height, width = canvas.shape[:2]
        placed, own_plates = self._arrange(rng, width / size)
        scale = size / placed[0][0].size
        boxes = scale * np.array([(x, y, x + s.box[2] - s.box[0], y + s.box[3] - s.box[1]) for s, x, y in placed])
        boxes -= np.tile(boxes[:, :2].min(0), 2)
        extent = boxes[:, 2:].max(0)
        style = placed[0][0].style
        angle = rng.gauss(0, 0.16) * min(1, 9 * size / extent[0]) if rng.random() < 0.16 else 0.0
        reach = extent / 2 + abs(math.sin(angle)) * extent[::-1] / 2 + size * (0.2 if style.plate is None else 0.5)
        for _ in range(6):
            # A line may run off either side, as tickers do, but only graze the top or the bottom.
            slack = (max(width / 2 - extent[0] / 2, 0) + size, max(height / 2 - extent[1] / 2, 0) + 0.12 * size)
            centre = np.array([width / 2, height / 2]) + [rng.uniform(-s, s) for s in slack]
            (x0, y0), (x1, y1) = centre - reach, centre + reach
            if not any(x0 < b[2] and b[0] < x1 and y0 < b[3] and b[1] < y1 for b in taken):
                break
        else:
            return []
        crowded = bool(taken)
        taken.append((x0, y0, x1, y1))
        boxes += np.tile(centre - extent / 2, 2)
        # A tilted block is drawn level on a picture turned the other way, which is then turned back.
        turn = cv2.getRotationMatrix2D(tuple(centre - 0.5), math.degrees(angle), 1)
        level = cv2.warpAffine(canvas, turn, (width, height), borderMode=cv2.BORDER_REFLECT) if angle else canvas
        before = level.copy() if angle or crowded else level
        if own_plates:
            for (sprite, _, _), box in zip(placed, boxes, strict=True):
                draw_ground(rng, level, tuple(box), size, sprite.style, bar=True)
        else:
            draw_ground(rng, level, (*(centre - extent / 2), *(centre + extent / 2)), size, style, bar=False)
        if rng.random() < 0.18:
            draw_badge(rng, level, (*(centre - extent / 2), *(centre + extent / 2)), size)
        if style.paint.outlines and style.opacity == 1 and not placed[0][0].vertical and rng.random() < 0.07:
            sign = self.typesetter.set(rng, self.corpus.line(rng, len(placed[0][0].text)), sign_style(rng, style))
            rgba = cv2.resize(sign.rgba, None, fx=(zoom := scale * rng.uniform(0.8, 1.4)), fy=zoom)
            x, y = (boxes[0, :2] + boxes[0, 2:]) / 2 - np.divide(rgba.shape[1::-1], 2)
            paste(level, rgba, round(x), round(y + size * rng.uniform(-0.5, 0.5)))
        if crowded:  # a wide plate must not hide the lines that are already labelled
            for b in np.clip(taken[:-1], 0, None).astype(int):
                level[b[1] : b[3], b[0] : b[2]] = before[b[1] : b[3], b[0] : b[2]]
        labels = []
        back = cv2.invertAffineTransform(turn)
        for (sprite, _, _), box in zip(placed, boxes, strict=True):
            rgba = cv2.resize(
                sprite.rgba, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA if scale < 0.7 else cv2.INTER_LINEAR
            )
            left, top = round(box[0] - scale * sprite.box[0]), round(box[1] - scale * sprite.box[1])
            paste(level, rgba, left, top)
            a, b, c, d = np.multiply(sprite.box, scale) + (left, top, left, top)  # noqa: RUF005 (arrays)
            a, b, c, d = max(a, 0), max(b, 0), min(c, width), min(d, height)
            if min(c - a, d - b) > 0.3 * size:
                x, y = back @ ((a + c) / 2 - 0.5, (b + d) / 2 - 0.5, 1) + 0.5
                labels.append(Label(sprite.text, x, y, c - a, d - b, angle, sprite.vertical))
        if angle:
            drawn = cv2.dilate(cv2.cvtColor(cv2.absdiff(level, before), cv2.COLOR_RGB2GRAY), np.ones((5, 5), np.uint8))
            cv2.copyTo(
                cv2.warpAffine(level, back, (width, height)), cv2.warpAffine(drawn, back, (width, height)), canvas
            )
        return labels
