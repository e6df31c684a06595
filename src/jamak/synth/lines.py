"""Caption lines as the reader gets them: cut from a damaged picture by an imperfect box."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak import charset, hangul
from jamak.synth.backgrounds import Backgrounds, scribble
from jamak.synth.captions import caption, shortened, with_emoji
from jamak.synth.damage import Damage
from jamak.synth.fonts import BODY
from jamak.synth.lettering import Sprite, Typesetter
from jamak.synth.painting import paste
from jamak.synth.plates import draw_badge, draw_ground
from jamak.synth.styles import Paint, Style, any_colour, luma, random_style, style_for
from jamak.synth.text import Corpus
from jamak.video.frames import Pixels

# How far a box lies outside the text at its left, top, right and bottom, in line heights; then its turn in radians.
BoxError = Sequence[float]

_ROOM = (36, 14)  # pixels of picture beside and above the line
_SIZES = {(6.5, 10): 0.15, (10, 15): 0.18, (15, 22): 0.18, (22, BODY): 0.49}  # of the text in pixels, and their shares


@dataclass
class LineRenderer:
    typesetter: Typesetter
    corpus: Corpus
    backgrounds: Backgrounds
    height: int
    margin: tuple[float, float]  # as the recogniser asks of the pipeline
    box_errors: Sequence[BoxError] = ()  # a detector's own, used beside made-up ones
    nonsense: float = 0.2
    empty: float = 0.025  # the share of crops with no text
    script: str | None = None  # one of `captions.SCRIPTS`, or else each at its share
    mirrored: float = 0.012  # the share of Korean lines that are flipped, as re-uploads are, and labelled as foreign

    def __post_init__(self) -> None:
        self._damage = Damage()

    def __call__(self, rng: random.Random, width: int) -> tuple[Pixels, str]:
        """An RGB crop of at most `width` pixels, and its text."""
        size = rng.uniform(*rng.choices(list(_SIZES), list(_SIZES.values()))[0])
        sprite = self._sprite(
            rng, _nearly_evened(style_for(rng, size)), width, self.nonsense * min(1, (size / 16) ** 2)
        )
        blank = rng.random() < self.empty
        picture, box = self._stage(rng, sprite, blank)
        size = max(size, _least_size(rng, sprite))
        small = (max(8, round(picture.shape[1] * size / BODY)), max(8, round(len(picture) * size / BODY)))
        box = box * np.tile(np.divide(small, picture.shape[1::-1]), 2)
        picture = self._damage.shrink(rng, picture, *small)
        crisp = size > 22 and rng.random() < 0.4  # it was larger still, and its damage shrank with it
        picture = self._damage(rng, picture, gentle=size < 14 or sprite.style.faint or crisp)
        if rng.random() < 0.08:
            picture, box = _clipped(rng, picture, box)
        crop, text = self._cut(rng, picture, box, width), "" if blank else sprite.text
        if sum(map(hangul.is_syllable, text)) > 2 and size > 12 and rng.random() < self.mirrored:
            seen = (c if c == " " or charset.is_symmetric(c) else charset.FOREIGN for c in reversed(text))
            return cv2.flip(crop, 1), "".join(seen)
        return crop, text

    def _sprite(self, rng: random.Random, style: Style, width: int, nonsense: float) -> Sprite:
        room = (width - 0.5 * self.height) / (0.8 * self.height * style.shape.width * (1 + style.shape.tracking))
        room *= rng.uniform(0.2 if width < 4 * self.height else 0.85, 1.1)
        emoji = bool(self.typesetter.emoji) and rng.random() < 0.035
        text = caption(rng, self.corpus, max(room - 1.5 * emoji, 1), nonsense, self.script)
        text = with_emoji(rng, text) if emoji else text
        sprite = self.typesetter.set(rng, text, style)
        while (natural := self._natural_width(sprite)) > 1.15 * width and len(text) > 1:
            text = shortened(rng, text, min(len(text) - 1, int(len(text) * width / natural)))
            sprite = self.typesetter.set(rng, text, style)
        if emoji and rng.random() < 0.7:  # a box may or may not take in an emoji at the line's end
            x, _, w, _ = cv2.boundingRect(cv2.compare(sprite.rgba[..., 3], 200, cv2.CMP_GT))
            left, top, right, bottom = sprite.box
            sprite = replace(sprite, box=(min(left, x), top, max(right, x + w), bottom)) if w else sprite
        return sprite

    def _natural_width(self, sprite: Sprite) -> float:
        length = (sprite.box[2] - sprite.box[0]) / sprite.size
        return self.height * (length + 2 * self.margin[0]) / (1 + 2 * self.margin[1])

    def _stage(self, rng: random.Random, sprite: Sprite, blank: bool) -> tuple[Pixels, NDArray[np.float64]]:
        """The line in its surroundings, and its box there."""
        x0, y0, x1, y1 = sprite.box
        left, top = _ROOM[0] - x0, _ROOM[1] - y0
        box = (x0 + left, y0 + top, x1 + left, y1 + top)
        things = rng.choice([1, 2, 4]) if blank else rng.choice([0, 0, 1, 2]) * (sprite.style.plate is None)
        picture = self.backgrounds.busy(rng, box[2] + _ROOM[0], box[3] + _ROOM[1], things)
        if blank:
            for _ in range(rng.randrange(3)):
                scribble(rng, picture)
            return picture, np.array(box, float)
        draw_ground(rng, picture, box, BODY, sprite.style, bar=False)
        if sprite.style.paint.outlines and sprite.style.opacity == 1 and rng.random() < 0.06:
            sign = self.typesetter.set(rng, self.corpus.line(rng, len(sprite.text) + 2), sign_style(rng, sprite.style))
            paste(picture, sign.rgba, left + rng.randint(-30, 30), top + rng.randint(-22, 22))
        if rng.random() < 0.11:
            draw_badge(rng, picture, box, BODY)
        for side in (-1, 1):
            if rng.random() < 0.15:  # a sliver of the line above or below
                pitch = round(sprite.size * rng.uniform(1.03, 1.35))
                paste(picture, sprite.rgba, left + rng.randint(-60, 60), top + side * pitch)
        paste(picture, sprite.rgba, left, top)
        return picture, np.array(box, float)

    def _cut(self, rng: random.Random, picture: Pixels, box: NDArray[np.float64], most: int) -> Pixels:
        size, length = box[3] - box[1], box[2] - box[0]
        if self.box_errors and rng.random() < 0.5:
            left, top, right, bottom, turn = rng.choice(self.box_errors)
        else:
            spread = rng.choices([1, 2, 3.5], [60, 30, 10])[0]
            left, right = (max(-0.2, rng.gauss(0.02, 0.08 * spread)) for _ in range(2))
            top, bottom = (max(-0.17, rng.gauss(0.015, 0.04 * spread)) for _ in range(2))
            turn = rng.gauss(0, 0.012 * min(spread, 2))
        if rng.random() < 0.15:  # room for a mark that the detector may have missed
            left, right = left + rng.uniform(0, 0.7), right + rng.uniform(0, 0.7)
        turn = min(max(turn, -0.25 * size / length), 0.25 * size / length)  # the ends must stay inside
        x, y = (box[0] + box[2] + (right - left) * size) / 2, (box[1] + box[3] + (bottom - top) * size) / 2
        length, size = length + (left + right) * size, size * (1 + top + bottom)
        length, size = max(length, 0.3 * size) + 2 * self.margin[0] * size, size * (1 + 2 * self.margin[1])
        width = min(most, max(8, round(self.height * length / size * rng.uniform(0.95, 1.15))))
        cos, sin, sx, sy = math.cos(turn), math.sin(turn), length / width, size / self.height
        inverse = np.array([[cos * sx, -sin * sy, 0], [sin * sx, cos * sy, 0]])
        inverse[:, 2] = (x - 0.5, y - 0.5) - inverse[:, :2] @ ((width - 1) / 2, (self.height - 1) / 2)
        flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_CUBIC if sy < 0.8 else cv2.INTER_LINEAR)
        return cv2.warpAffine(picture, inverse, (width, self.height), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _nearly_evened(style: Style) -> Style:
    """The pipeline evens out an arc or a large word before it reads, as well as the detector's edges allow."""
    shape = style.shape
    return replace(style, shape=replace(shape, arc=0.2 * shape.arc, accent_size=min(shape.accent_size, 2.0)))


def _least_size(rng: random.Random, sprite: Sprite) -> float:
    """In pixels. Nobody sets ornate lettering or dense characters smaller, and nobody could read them."""
    style = sprite.style
    if sum(map(charset.is_hanja, sprite.text)) > 1:
        return rng.uniform(13, BODY)
    if sprite.written or style.faint or sprite.size > 1.4 * sprite.letters:
        return rng.uniform(11, 20)
    return 9 + 3 * len(style.paint.outlines) if style.paint.outlines or style.shadow or not style.sober else 0


def sign_style(rng: random.Random, over: Style) -> Style:
    """For bare lettering that stands behind a caption, and is not to be read."""
    while abs(luma(colour := any_colour(rng)) - luma(over.paint.fill)) < 70:
        pass
    return Style(random_style(rng).shape, Paint(colour, colour), Paint(colour, colour), opacity=rng.uniform(0.5, 1))


def _clipped(rng: random.Random, picture: Pixels, box: NDArray[np.float64]) -> tuple[Pixels, NDArray[np.float64]]:
    """The picture ends at the line's foot or head, or a little inside it."""
    depth = (box[3] - box[1]) * rng.triangular(-0.05, 0.22, 0.03)
    if rng.random() < 0.75:
        bottom = min(round(box[3] - depth), len(picture))
        return picture[:bottom], np.array([*box[:3], min(box[3], bottom + rng.random())])
    top = max(round(box[1] + depth), 0)
    return picture[top:], np.array([box[0], max(box[1] - top, 0), box[2], box[3] - top])
