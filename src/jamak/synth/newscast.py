"""Seeded synthetic newscasts, with known cuts, boxes, text, polarity and pixel masks.

They hold what troubles the papers' stages in real news: a moving camera, people passing, flashes, cuts to another
view of the same scene, clutter behind the captions, soft pictures and compression. They have no dissolves or wipes.
"""

import math
import random
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import av
import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.synth.backgrounds import Backgrounds
from jamak.synth.fonts import Face
from jamak.synth.newscaptions import Dress, NewsCaption, caption_group
from jamak.synth.painting import paste
from jamak.synth.text import Corpus

Pixels = NDArray[np.uint8]

RATE = 25  # frames a second
SIMILAR_SHARE = 0.15  # of the cuts lead to another view of the same scene
FLASH_SHARE = 0.12  # of the shots have photographers in them
_SCENE = 1.5  # a scene's sides, over the frame's


@dataclass(frozen=True)
class Conditions:
    """By default our own, which are harder than any paper's. A paper's differ only in what its text states."""

    size: tuple[int, int] = (640, 360)
    compressed: bool = True
    similar_share: float = SIMILAR_SHARE
    dress: Dress = "any"


# Koo (2002), section 3: captured from tape. Table 3 counts changes of scene, and Tables 4 and 5 bright captions on a
# prepared ground, which we take to be a dark band.
KOO_CUTS = Conditions((640, 480), compressed=False, similar_share=0)
KOO_CAPTIONS = Conditions((640, 480), compressed=False, dress="band")
# The stroke filter (2008), section III: broadcasts, with text of both polarities. It names no outlines.
STROKE_PAPER = Conditions((720, 480), dress="plate")


@dataclass(frozen=True)
class Take:
    """What the camera sees in one shot. Places are shares of the scene's sides."""

    scene: Pixels
    views: NDArray[np.float64]  # (frames, 3): the centre's x and y, and the side, of the part in view
    light: NDArray[np.float64]  # (frames,): a gain
    passers: tuple[tuple[Pixels, NDArray[np.int64]], ...]  # each a sprite, and its corner in each frame

    def picture(self, index: int, width: int, height: int) -> Pixels:
        x, y, side = self.views[index]
        rows, columns = self.scene.shape[:2]
        view = np.array([[side * columns / width, 0, (x - side / 2) * columns], [0, side * rows / height, 0]])
        view[1, 2] = (y - side / 2) * rows
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        picture = cv2.warpAffine(self.scene, view, (width, height), flags=flags, borderMode=cv2.BORDER_REFLECT)
        for sprite, corners in self.passers:
            paste(picture, sprite, *corners[index])
        return cv2.convertScaleAbs(picture, alpha=self.light[index])


@dataclass(frozen=True)
class Newscast:
    """Times are frame numbers, at `RATE`."""

    width: int
    height: int
    takes: tuple[Take, ...]
    cuts: tuple[int, ...]  # the first frame of each shot but the first
    length: int
    captions: tuple[tuple[range, NewsCaption], ...]  # each with the frames that show it
    softness: float  # the deviation of a blur, in pixels
    codec: str | None  # None leaves it uncompressed
    quantiser: int

    def shown(self, index: int) -> list[NewsCaption]:
        return [caption for frames, caption in self.captions if index in frames]

    def frames(self, indices: Iterable[int] | None = None) -> Iterator[Pixels]:
        """Those frames, or all, as RGB (height, width, 3) after compression as one stream."""
        clean = map(self._picture, range(self.length) if indices is None else indices)
        return compress(clean, self.width, self.height, self.codec, self.quantiser) if self.codec else clean

    def mask(self, caption: NewsCaption) -> NDArray[np.uint8]:
        """(height, width): how much of each pixel the caption's glyphs cover, from 0 to 255."""
        shift = np.array([[1, 0, caption.corner[0]], [0, 1, caption.corner[1]]], np.float64)
        return cv2.warpAffine(caption.cover, shift, (self.width, self.height), flags=cv2.INTER_NEAREST)

    def _picture(self, index: int) -> Pixels:
        shot = bisect_right(self.cuts, index)
        picture = self.takes[shot].picture(index - (0, *self.cuts)[shot], self.width, self.height)
        for caption in self.shown(index):
            paste(picture, caption.rgba, *caption.corner)
        return cv2.GaussianBlur(picture, (5, 5), self.softness) if self.softness > 0.3 else picture


@dataclass(frozen=True)
class Studio:
    """What newscasts are made from."""

    faces: Sequence[Face]
    corpus: Corpus
    backgrounds: Backgrounds
    conditions: Conditions = Conditions()

    def newscast(
        self,
        seed: int | str,
        shots: int,
        size: tuple[int, int] | None = None,
        seconds: tuple[float, float] = (2.0, 8.0),
    ) -> Newscast:
        """A newscast of `size` (width, height; both even), whose shots each last between the two `seconds`."""
        rng = random.Random(seed)
        width, height = size = size or self.conditions.size
        takes: list[Take] = []
        for _ in range(shots):
            if takes and rng.random() < self.conditions.similar_share:
                scene = takes[-1].scene
            else:
                scene = self.backgrounds.busy(rng, int(_SCENE * width), int(_SCENE * height), rng.randint(0, 8))
            takes.append(self._take(rng, scene, max(1, round(RATE * rng.uniform(*seconds))), size))
        *cuts, length = np.cumsum([len(take.views) for take in takes]).tolist()

        # Captions keep their own time, so they come and go within shots and stay across cuts.
        captions = []
        start = 0 if rng.random() < 0.85 else rng.randint(1, 3 * RATE)
        while start < length:
            frames = range(start, min(length, start + rng.randint(2 * RATE, 6 * RATE)))
            lines = caption_group(rng, self.faces, self.corpus, width, height, self.conditions.dress)
            captions += [(frames, line) for line in lines]
            start = frames.stop + rng.choice([0, rng.randint(1, 4 * RATE)])
        codec, quantisers = rng.choice([("mpeg1video", (3, 12)), ("mpeg2video", (3, 12)), ("libx264", (24, 36))])
        softness, quantiser = rng.uniform(0, 0.8) * height / 360, rng.randint(*quantisers)
        coding = codec if self.conditions.compressed else None
        return Newscast(width, height, tuple(takes), tuple(cuts), length, tuple(captions), softness, coding, quantiser)

    def _take(self, rng: random.Random, scene: Pixels, length: int, size: tuple[int, int]) -> Take:
        time = np.arange(length) / RATE
        side = np.full(length, rng.uniform(0.4, 0.75))
        x, y = (np.full(length, rng.uniform(side[0] / 2, 1 - side[0] / 2)) for _ in range(2))
        match rng.choices(["still", "pan", "zoom", "handheld"], [40, 25, 15, 20])[0]:
            case "pan":  # up to a quarter of the picture a second
                x += side * time * math.copysign(rng.uniform(0.03, 0.25), 0.5 - x[0])
                y += side * time * rng.uniform(-0.03, 0.03)
            case "zoom":
                side *= rng.uniform(0.9, 1.08) ** time
            case "handheld":
                for axis, hertz in ((x, 0.3), (y, 0.4), (x, 2.0), (y, 2.5)):
                    axis += (
                        0.012 / hertz * side * np.sin(math.tau * (rng.uniform(0.6, 1.4) * hertz * time + rng.random()))
                    )
        light = rng.uniform(0.9, 1.1) * (1 + rng.choice([0, 0, 0.05]) * np.sin(time + rng.uniform(0, math.tau)))
        if rng.random() < FLASH_SHARE:
            for first in rng.choices(range(length), k=rng.randint(1, 4)):
                light[first : first + rng.randint(1, 2)] *= rng.uniform(1.3, 2.2)
        passers = tuple(self._passer(rng, time, *size) for _ in range(rng.choice([0, 1, 1, 2])))
        return Take(scene, np.stack([x, y, side], 1), light, passers)

    def _passer(
        self, rng: random.Random, time: NDArray[np.float64], width: int, height: int
    ) -> tuple[Pixels, NDArray[np.int64]]:
        """An oval of another picture, the size of a person, that sways or walks by."""
        w, h = round(width * rng.uniform(0.1, 0.3)), round(height * rng.uniform(0.4, 0.9))
        oval = np.zeros((h, w), np.uint8)
        cv2.ellipse(oval, ((w / 2, h / 2), (w, h), 0), 255, -1)
        sprite = np.dstack([self.backgrounds.crop(rng, w, h), oval]) * (oval > 0)[..., None]
        x = rng.uniform(0, 0.8) + rng.choice([0, rng.uniform(-0.2, 0.2)]) * time + 0.01 * np.sin(2 * time)
        y = np.full_like(time, height - h * rng.uniform(0.7, 1))
        return sprite, np.stack([x * width, y], 1).round().astype(np.int64)


def compress(pictures: Iterable[Pixels], width: int, height: int, codec: str, quantiser: int) -> Iterator[Pixels]:
    """RGB pictures after a real encoder and decoder, with a key frame every 15."""
    encoder = av.CodecContext.create(codec, "w")
    decoder = av.CodecContext.create("h264" if codec == "libx264" else codec, "r")
    assert isinstance(encoder, av.VideoCodecContext)
    assert isinstance(decoder, av.VideoCodecContext)
    encoder.width, encoder.height, encoder.pix_fmt, encoder.gop_size = width, height, "yuv420p", 15
    encoder.time_base, encoder.framerate = Fraction(1, RATE), Fraction(RATE)
    encoder.thread_count = decoder.thread_count = 1  # more would make the result depend on the machine
    if codec == "libx264":
        encoder.options = {"qp": str(quantiser), "preset": "superfast", "tune": "zerolatency"}
    else:
        encoder.options = {"qmin": str(quantiser), "qmax": str(quantiser)}

    def packets() -> Iterator[av.Packet | None]:
        for index, picture in enumerate(pictures):
            frame = av.VideoFrame.from_ndarray(cv2.cvtColor(picture, cv2.COLOR_RGB2YUV_I420), format="yuv420p")
            frame.pts = index
            yield from encoder.encode(frame)
        yield from encoder.encode(None)
        yield None

    for packet in packets():
        for frame in decoder.decode(packet):
            yield cv2.cvtColor(frame.to_ndarray(), cv2.COLOR_YUV2RGB_I420)
