"""The captions of a synthetic newscast, with the truth about each pixel and each character."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak import hangul
from jamak.results import Box
from jamak.synth.fonts import BODY, Face
from jamak.synth.painting import lay
from jamak.synth.styles import Colour, any_colour, luma, nearby
from jamak.synth.text import Corpus, common_word, number

Pixels = NDArray[np.uint8]

_PAD = 16  # pixels round the ink, at the faces' common size, for plates and shadows
_NAME_SHARE = 0.25  # of the lines on a band
# How captions are dressed: in any way, on plain plates, or bright on a dark band across the picture.
Dress = Literal["any", "plate", "band"]


@dataclass(frozen=True)
class NewsCaption:
    """One line. Boxes are in the frame's pixels."""

    text: str
    box: Box
    characters: NDArray[np.float32]  # (K, 4): the tight box of each character but the spaces
    bright: bool  # than what lies right beside its strokes
    corner: tuple[int, int]  # where `rgba` and `cover` go
    rgba: Pixels  # premultiplied, with its outline, shadow and plate
    cover: Pixels  # how much of each pixel the glyphs themselves cover
    outlined: bool = False


def caption_group(
    rng: random.Random, faces: Sequence[Face], corpus: Corpus, width: int, height: int, dress: Dress = "any"
) -> list[NewsCaption]:
    """Lines that are shown together: one or two in the lower third, and sometimes a label further up."""
    if dress == "band":
        return _banded(rng, faces, corpus, width, height)

    def line(size: float, room: float, across: float, bottom: float) -> NewsCaption:
        text = _words(rng, corpus, max(2, int(room * width / (size * height))))
        return _caption(rng, faces, text, size * height, (across, bottom * height), width, dress)

    bottom, across = rng.uniform(0.86, 0.95), rng.choice([0.5, rng.uniform(0.02, 0.5)])
    group = [line(size := rng.uniform(0.045, 0.09), rng.uniform(0.35, 0.85), across, bottom)]
    if rng.random() < 0.5:
        above = bottom - size * rng.uniform(1.35, 1.8)
        group.append(line(rng.uniform(0.035, 0.07), rng.uniform(0.15, 0.75), across, above))
    if rng.random() < 0.5:
        across, bottom = rng.choice([(0.03, 0.12), (0.97, 0.12), (rng.random(), rng.uniform(0.2, 0.6))])
        group.append(line(rng.uniform(0.033, 0.06), rng.uniform(0.1, 0.35), across, bottom))
    return group


def _banded(rng: random.Random, faces: Sequence[Face], corpus: Corpus, width: int, height: int) -> list[NewsCaption]:
    """One or two bright lines on a dark band, opaque or not. Some are as short as a name, and stand in the middle."""
    lines, bottom = [], rng.uniform(0.86, 0.95)
    for sizes in [(0.045, 0.09), (0.035, 0.07)][: rng.randint(1, 2)]:
        size = rng.uniform(*sizes)
        if rng.random() < _NAME_SHARE:
            text, across = "".join(common_word(rng, "ko")[0] for _ in range(rng.choice([2, 3, 3, 3, 4]))), 0.5
        else:
            text = _words(rng, corpus, int(rng.uniform(0.35, 0.85) * width / (size * height)))
            across = rng.choice([0.5, rng.uniform(0.02, 0.5)])
        lines.append(_caption(rng, faces, text, size * height, (across, bottom * height), width, "band"))
        bottom -= size * rng.uniform(1.35, 1.8)

    # The band is drawn with the first line, and so lies under both.
    first, room = lines[0], round(rng.uniform(0.3, 0.6) * (lines[0].box[3] - lines[0].box[1]))
    top, foot = lines[-1].box[1] - room, first.box[3] + room
    start, end = min(top, first.corner[1]), max(foot, first.corner[1] + len(first.cover))
    band = np.zeros((end - start, width), np.uint8)
    band[top - start : foot - start] = rng.choice([255, rng.randint(130, 255)])
    rgba, cover = lay(np.zeros((*band.shape, 4), np.uint8), band, _colour(rng, False)), np.zeros_like(band)
    x, y = first.corner[0], first.corner[1] - start
    place = np.s_[y : y + len(first.cover), x : x + first.cover.shape[1]]
    rgba[place] = first.rgba + rgba[place] * (1 - first.rgba[..., 3:] / 255)
    cover[place] = first.cover
    return [replace(first, corner=(0, start), rgba=rgba, cover=cover), *lines[1:]]


def _words(rng: random.Random, corpus: Corpus, length: int) -> str:
    """Mostly Hangul, with the numbers and marks of a headline."""
    while sum(map(hangul.is_syllable, text := corpus.line(rng, length))) < 2:
        length += 1
    words = text.split()
    if len(words) > 2 and rng.random() < 0.3:
        words[rng.randrange(len(words))] = number(rng)[:5]
    if len(words) > 2 and rng.random() < 0.3:
        at = rng.randrange(len(words) - 1)
        words[at] = rng.choice(["{},", "{}…", "'{}'", '"{}"']).format(words[at])
    return " ".join(words)


def _caption(
    rng: random.Random,
    faces: Sequence[Face],
    text: str,
    size: float,
    place: tuple[float, float],
    frame_width: int,
    dress: Dress,
) -> NewsCaption:
    """`place` is how far across the free room it stands, from 0 to 1, and the row of its foot."""
    text, cover, characters = set_line(rng, rng.choice(faces), text)
    rgba, bright, outlined = _dress(rng, cover, characters, dress)
    scale = size / BODY
    narrowed = min(scale * rng.triangular(0.72, 1.05, 0.92), 0.98 * frame_width / cover.shape[1])
    shape = (max(1, round(cover.shape[1] * narrowed)), max(1, round(len(cover) * scale)))
    characters = characters * np.tile(np.divide(shape, cover.shape[::-1]), 2)
    corner = (round(place[0] * (frame_width - shape[0])), round(place[1] - characters[:, 3].max()))
    characters = (characters + np.tile(corner, 2)).astype(np.float32)
    left, top, right, bottom = (round(float(v)) for v in (*characters[:, :2].min(0), *characters[:, 2:].max(0)))
    small_rgba, small_cover = (cv2.resize(part, shape, interpolation=cv2.INTER_AREA) for part in (rgba, cover))
    return NewsCaption(text, (left, top, right, bottom), characters, bright, corner, small_rgba, small_cover, outlined)


def set_line(rng: random.Random, face: Face, text: str) -> tuple[str, Pixels, NDArray[np.float64]]:
    """The text that the face can draw, its ink, and its characters' boxes. Tight tracking makes some of them touch."""
    text = " ".join("".join(filter(face.has, text)).split())
    pen, tracking, space = 0.0, rng.uniform(0.9, 1.05), rng.uniform(0.22, 0.45) * BODY
    placed = []
    for char in text:
        if char != " " and (glyph := face.glyph(char)):
            placed.append((glyph.mask, round(pen + glyph.left), glyph.top))
            pen += glyph.advance * tracking
        else:
            pen += space
    boxes = np.array([(x, y, x + mask.shape[1], y + len(mask)) for mask, x, y in placed])
    boxes += _PAD - np.tile(boxes[:, :2].min(0), 2)
    cover = np.zeros((boxes[:, 3].max() + _PAD, boxes[:, 2].max() + _PAD), np.uint8)
    for (mask, _, _), (left, top, right, bottom) in zip(placed, boxes, strict=True):
        np.maximum(cover[top:bottom, left:right], mask, out=cover[top:bottom, left:right])
    return text, cover, boxes.astype(np.float64)


def _colour(rng: random.Random, bright: bool) -> Colour:
    low, high = (175, 256) if bright else (0, 95)
    while not low <= luma(colour := any_colour(rng)) < high:
        pass
    return colour


def _dress(
    rng: random.Random, cover: Pixels, characters: NDArray[np.float64], dress: Dress
) -> tuple[Pixels, bool, bool]:
    """Colour the ink, and put a plate, an outline or a shadow behind it. Also: is it bright, and outlined?"""
    kind = (
        rng.choices(["plate", "outline", "plate outline", "shadow"], [50, 28, 12, 10])[0] if dress == "any" else dress
    )
    bright = kind == "band" or rng.random() < (0.55 if kind == "plate" else 0.88)
    rgba = np.zeros((*cover.shape, 4), np.uint8)
    if "plate" in kind:
        plate = np.zeros_like(cover)
        dx, dy = rng.randint(0, _PAD - 5), rng.randint(_PAD - 7, _PAD - 3)
        plate[dy:-dy, dx : cover.shape[1] - dx] = rng.choice([255, rng.randint(130, 255)])
        colour = _colour(rng, not bright) if kind == "plate" else any_colour(rng)
        ends = np.array([[(*colour, 255), (*nearby(rng, colour, 30), 255)]], np.uint8)
        rgba = lay(rgba, plate, cv2.resize(ends, cover.shape[::-1]))
    if kind == "shadow" or (kind == "outline" and rng.random() < 0.4):
        shadow = cv2.GaussianBlur(np.roll(cover, rng.randint(1, 3), (0, 1)), (0, 0), rng.uniform(0.7, 2.5))
        rgba = lay(rgba, cv2.convertScaleAbs(shadow, alpha=2), (0, 0, 0) if bright else (255, 255, 255))
    if "outline" in kind:
        pen = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (rng.choice([3, 5, 5, 7]),) * 2)
        rgba = lay(rgba, cv2.dilate(cover, pen), rng.choice([(255 * (not bright),) * 3, _colour(rng, not bright)]))
    fill = np.full((*cover.shape, 4), (*_colour(rng, bright), 255), np.uint8)
    if rng.random() < 0.25:
        stressed = characters[rng.randrange(len(characters)) :][:3].astype(int)
        fill[:, stressed[0, 0] : stressed[-1, 2], :3] = _colour(rng, bright)
    return lay(rgba, cover, fill), bright, "outline" in kind
