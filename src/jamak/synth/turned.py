"""Captions at any size and angle, with the ink of each character by itself."""

import random
from dataclasses import dataclass

import cv2
import numpy as np

from jamak import hangul
from jamak.synth.fonts import BODY, Face
from jamak.synth.glyphs import Ink, binarise
from jamak.synth.newscaptions import set_line
from jamak.synth.text import common_word

_QUALITY = 75  # of the JPEG
_ZOOM = 2  # before binarising


@dataclass(frozen=True)
class TurnedCaption:
    text: str  # without its spaces
    grey: np.ndarray
    characters: list[Ink]  # as they lie in the picture, cut by their true boxes


def turned_caption(rng: random.Random, face: Face, height: float, degrees: float, syllables: str) -> TurnedCaption:
    """Three words made of `syllables`, `height` pixels high, bright on a plain ground, after JPEG."""
    words = ("".join(filter(hangul.is_syllable, common_word(rng, "ko"))) or "가" for _ in range(3))
    line = " ".join("".join(c if c in syllables else rng.choice(syllables) for c in word) for word in words)
    text, cover, boxes = set_line(rng, face, line)
    side = round(np.hypot(*cover.shape) * height / BODY)
    warp = cv2.getRotationMatrix2D((cover.shape[1] / 2, len(cover) / 2), degrees, height / BODY)
    warp[:, 2] += (side - np.array(cover.shape[::-1])) / 2
    turned = cv2.convertScaleAbs(cv2.warpAffine(cover, warp, (side, side)), alpha=0.75, beta=40)
    grey = cv2.imdecode(cv2.imencode(".jpg", turned, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1], 0)
    ink, characters = binarise(grey, _ZOOM), []
    for left, top, right, bottom in boxes:
        corners = np.array([(left, top, 1), (right, top, 1), (right, bottom, 1), (left, bottom, 1)]) - (0.5, 0.5, 0)
        outline = ((corners @ warp.T + 0.5) * _ZOOM).astype(np.int32)
        x, y, width, rows = cv2.boundingRect(outline)
        inside = cv2.fillConvexPoly(np.zeros((rows, width), np.uint8), outline - (x, y), 1)
        characters.append(ink[y : y + rows, x : x + width] & (inside > 0))
    return TurnedCaption(text.replace(" ", ""), grey, characters)
