"""The ink of captions as a binariser leaves it, and of the clutter that is taken for them. Quick enough to train on."""

import random
import string
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

import cv2
import numpy as np
import wordfreq
from numpy.typing import NDArray

from jamak import charset, hangul
from jamak.synth.backgrounds import Backgrounds
from jamak.synth.fonts import BODY, Face
from jamak.synth.glyphs import Ink
from jamak.synth.newscaptions import set_line

HEIGHTS = (11, 36)  # of a caption's syllables in its frame, in pixels
TEMPER = 0.4  # syllables are drawn by this power of their frequency, so that the rare ones are learned too
_RAREST = 2e-6  # the frequency given to a syllable that no listed word holds
_ROWS, _BODY = 48, 36  # pixels of a line's picture, and of its syllables


@dataclass(frozen=True)
class InkLine:
    ink: Ink
    text: str = ""  # without its spaces
    spans: tuple[tuple[int, int], ...] = ()  # each character's first column, and the one after its last


@cache
def syllable_frequencies() -> NDArray[np.float64]:
    """The share of each of hangul.COMMON_SYLLABLES in running text, from wordfreq's list of words."""
    counts: defaultdict[str, float] = defaultdict(float)
    for word, frequency in wordfreq.get_frequency_dict("ko").items():
        for char in word:
            counts[char] += frequency
    shares = np.array([counts[syllable] for syllable in hangul.COMMON_SYLLABLES])
    return shares / shares.sum() + _RAREST


@cache
def _cumulative_weights() -> list[float]:
    return list(accumulate(syllable_frequencies() ** TEMPER))


def caption_ink(rng: random.Random, face: Face, marks: str, words: int = 7) -> InkLine:
    """Words of random syllables, digits, capitals, `marks` and a few Hanja, after a small, soft, noisy picture."""
    text, cover, boxes = set_line(rng, face, " ".join(_word(rng, marks) for _ in range(words)))
    height = HEIGHTS[0] * (HEIGHTS[1] / HEIGHTS[0]) ** rng.betavariate(1.6, 1.2)
    across = rng.triangular(0.7, 1.08, 0.92)
    size = (round(cover.shape[1] * across * height / BODY), round(len(cover) * height / BODY))
    grey = cv2.GaussianBlur(cv2.resize(cover, size, interpolation=cv2.INTER_AREA), (5, 5), rng.uniform(0.2, 0.75))
    grey = cv2.convertScaleAbs(grey + _noise(rng, grey.shape, rng.uniform(0, 12)), alpha=0.7, beta=40)
    grey = cv2.imdecode(cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, rng.randint(35, 95)])[1], 0)

    zoom = _BODY / BODY * rng.uniform(0.8, 1.08)  # a detector's box is seldom tight
    size = (round(cover.shape[1] * across * zoom), round(len(cover) * zoom))
    grey = cv2.resize(grey, size, interpolation=cv2.INTER_LINEAR)
    top = max(0, (len(grey) - _ROWS) // 2)
    grey = grey[top : top + _ROWS].astype(np.float32) - 40
    level = rng.uniform(0.36, 0.68) * np.percentile(grey[::2, ::2], 99)
    ink = grey > level * (1 + cv2.resize(_noise(rng, (3, 40), rng.uniform(0, 0.12)), grey.shape[::-1]))
    if rng.random() < 0.25:
        ink |= cv2.resize(_noise(rng, (10, ink.shape[1] // 5), 1), grey.shape[::-1]) > rng.uniform(1.7, 2.3)
    spans = (boxes[:, ::2] * size[0] / cover.shape[1]).round().astype(int).tolist()
    return InkLine(ink, text.replace(" ", ""), tuple(map(tuple, spans)))


def wrong_polarity(rng: random.Random, line: InkLine) -> InkLine:
    """What is left of a line in the other polarity: the gaps between its strokes, or its outline."""
    ink = line.ink.view(np.uint8)
    pen = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (rng.choice([5, 7, 9, 11]),) * 2)
    around = cv2.dilate(ink, pen[::2, ::2]) if rng.random() < 0.3 else cv2.morphologyEx(ink, cv2.MORPH_CLOSE, pen)
    return InkLine(around > ink)


def clutter(rng: random.Random, backgrounds: Backgrounds) -> InkLine:
    """A strip of a picture, cut at one level or by its fine detail."""
    height = rng.randint(16, _ROWS)
    grey = cv2.cvtColor(backgrounds.busy(rng, 10 * height, height, rng.randint(0, 3)), cv2.COLOR_RGB2GRAY)
    grey = cv2.resize(grey, (10 * _ROWS, _ROWS)).astype(np.float32) * rng.choice([-1, 1])
    if rng.random() < 0.6:
        grey -= cv2.blur(grey, (9, 9))
    ink = grey > np.percentile(grey[::2, ::2], rng.uniform(55, 88))
    ink[: rng.randint(2, 8)] = ink[-rng.randint(2, 8) :] = False
    return InkLine(ink)


def _word(rng: random.Random, marks: str) -> str:
    syllables = "".join(rng.choices(hangul.COMMON_SYLLABLES, cum_weights=_cumulative_weights(), k=rng.randint(2, 5)))
    pool, most = rng.choices(
        [(string.digits, 4), (string.ascii_uppercase, 4), (charset.HANJA, 1), ("", 0)], [15, 14, 4, 67]
    )[0]
    word = "".join(rng.choices(pool, k=rng.randint(1, most))) + syllables[2:] if pool else syllables
    at = rng.choice([0, len(word), len(word), rng.randint(0, len(word))])
    return word[:at] + rng.choice(marks) * (rng.random() < 0.25) + word[at:] if marks else word


def _noise(rng: random.Random, shape: tuple[int, ...], deviation: float) -> NDArray[np.float32]:
    return np.random.default_rng(rng.getrandbits(32)).standard_normal(shape, np.float32) * deviation
