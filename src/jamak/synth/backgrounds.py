"""What lies behind the text: photographs, footage, and drawn clutter that is not text."""

import hashlib
import os
import random
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps

from jamak import paths
from jamak.errors import InputError
from jamak.synth.downloads import fetch, manifest
from jamak.synth.styles import any_colour
from jamak.video.frames import Pixels

_PICTURES = (".jpg", ".jpeg", ".png", ".webp", ".bmp")
_FOOTAGE = (".mp4", ".avi", ".mkv", ".mov", ".mpg", ".ts")
_LONGEST_SIDE = 800
_FRAMES_A_CLIP = 8


def _picture(path: Path) -> Pixels:
    """A picture at working size. Wallpapers are slow to decode, so the small copy is kept."""
    key = hashlib.sha256(f"{path.resolve()}{path.stat().st_mtime_ns}".encode(errors="replace")).hexdigest()[:20]
    kept = paths.data_home() / "cache" / "pictures" / f"{key}.npy"
    if kept.exists():
        return np.load(kept)
    try:
        with Image.open(path) as picture:
            picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
            pixels = np.asarray(ImageOps.exif_transpose(picture).convert("RGB"))
    except OSError as error:
        raise InputError(path, "not a picture that can be read") from error
    kept.parent.mkdir(parents=True, exist_ok=True)
    np.save(partial := kept.with_suffix(f".{os.getpid()}.npy"), pixels)
    partial.replace(kept)
    return pixels


def _footage(path: Path) -> list[Pixels]:
    """Frames from all over a clip."""
    import torch  # noqa: F401 (decord crashes unless torch is loaded first)

    try:
        import decord
    except ImportError:  # it has no wheels for ARM
        return []
    decord.logging.set_level(decord.logging.FATAL)  # it prints each frame that it has to patch up
    try:
        with path.open("rb") as file:
            clip = decord.VideoReader(file, num_threads=1)
        frames = clip.get_batch(np.linspace(0, len(clip) - 1, _FRAMES_A_CLIP, dtype=int)).asnumpy()
    except (decord.DECORDError, RuntimeError) as error:
        raise InputError(path, "not footage that decord can read") from error
    scale = min(1, _LONGEST_SIDE / max(frames.shape[1:3]))
    return [cv2.resize(frame, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA) for frame in frames]


class Backgrounds:
    """Random crops of the user's pictures and footage, and with `download`, of those in datasets/pictures.toml.

    With no picture at all, the backgrounds are drawn.
    """

    def __init__(self, places: Iterable[str | os.PathLike[str]] = (), *, download: bool = False) -> None:
        sources = fetch([source for source in manifest("pictures") if source.kind != "emoji"]) if download else []
        found = [source.local(file) for source in sources for file in source.files]
        for place in map(Path, places):
            inside = sorted(place.rglob("*")) if place.is_dir() else [place]
            usable = [p for p in inside if p.suffix.lower() in _PICTURES + _FOOTAGE and p.is_file()]
            if not usable:
                raise InputError(place, "holds no picture or footage")
            found += usable
        self.pictures = [
            picture
            for path in found
            for picture in (_footage(path) if path.suffix.lower() in _FOOTAGE else [_picture(path)])
        ]

    def crop(self, rng: random.Random, width: int, height: int) -> Pixels:
        """RGB (height, width, 3): a part of one picture, at a random scale and in random light."""
        if not self.pictures or rng.random() < 0.08:
            return wash(rng, width, height)
        picture = rng.choice(self.pictures)
        scale = min(rng.uniform(0.4, 2.0), picture.shape[1] / width, picture.shape[0] / height)
        w, h = max(1, int(width * scale)), max(1, int(height * scale))
        x, y = rng.randint(0, picture.shape[1] - w), rng.randint(0, picture.shape[0] - h)
        part = cv2.resize(picture[y : y + h, x : x + w], (width, height))
        order = rng.sample(range(3), 3) if rng.random() < 0.5 else [0, 1, 2]
        gain = rng.uniform(0.5, 1.7)
        offset = 128 * (1 - gain) + rng.uniform(-50, 50)
        return cv2.transform(part, np.hstack([np.eye(3)[order] * gain, np.full((3, 1), offset)]))

    def busy(self, rng: random.Random, width: int, height: int, things: int) -> Pixels:
        """A crop with `things` more on it: pieces of other pictures, patterns and shapes."""
        canvas = self.crop(rng, width, height)
        for _ in range(things):
            w, h = rng.randint(min(8, width), width), rng.randint(min(8, height), height)
            x, y = rng.randint(0, width - w), rng.randint(0, height - h)
            part = canvas[y : y + h, x : x + w]
            if (choice := rng.random()) < 0.65:
                piece = self.crop(rng, w, h) if choice < 0.45 else pattern(rng, w, h)
                cv2.copyTo(piece, _blob(rng, w, h), part)
            else:
                scribble(rng, part)
        return canvas


def wash(rng: random.Random, width: int, height: int) -> Pixels:
    """A smooth blend of a few colours."""
    rows, columns = rng.randint(1, 3), rng.randint(1, 4)
    corners = np.array([any_colour(rng) for _ in range(rows * columns)], np.uint8).reshape(rows, columns, 3)
    return cv2.resize(corners, (width, height), interpolation=cv2.INTER_CUBIC)


def pattern(rng: random.Random, width: int, height: int) -> Pixels:
    """Stripes, checks, windows, shelves or print: the busy things that are most often taken for text."""
    noise = np.random.default_rng(rng.getrandbits(32))
    colours = np.array([any_colour(rng) for _ in range(rng.randint(2, 5))], np.uint8)
    rows, columns = rng.choice([(1, 2), (2, 1), (1, 9), (2, 2), (3, 3), (4, 5), (3, 24), (24, 24)])
    tile = colours[noise.integers(len(colours), size=(rows, columns))]
    zoom = rng.choice([1, 3, 3])
    tile = cv2.resize(tile, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_NEAREST)
    turn = cv2.getRotationMatrix2D((0, 0), rng.choice([0, rng.gauss(0, 8), rng.uniform(0, 90)]), 1)
    turn[:, 0] *= rng.uniform(2, 12) / zoom
    turn[:, 1] *= rng.uniform(2, 16) / zoom
    return cv2.warpAffine(tile, turn, (width, height), borderMode=cv2.BORDER_WRAP)


def scribble(rng: random.Random, canvas: Pixels) -> None:
    """Draw bars, rings or strokes on `canvas`, alone or in a row."""
    height, width = canvas.shape[:2]
    colour, size, kind = any_colour(rng), rng.randint(3, 24), rng.randrange(4)
    x, y, thickness = rng.randrange(width), rng.randrange(height), rng.choice([-1, 1, 2, 3])
    for _ in range(rng.choice([1, 1, 2, 4, 8])):
        if kind == 0:
            cv2.ellipse(canvas, (x, y), (size, rng.randint(2, size)), 0, 0, 360, colour, thickness, cv2.LINE_AA)
        elif kind == 1:
            cv2.rectangle(canvas, (x, y), (x + size, y - rng.randint(2, 3 * size)), colour, thickness)
        else:
            reach = size * (1 if kind == 2 else 8)
            points = np.array([(x + rng.randint(-reach, reach), y + rng.randint(-reach, reach)) for _ in range(3)])
            cv2.polylines(canvas, [points], False, colour, abs(thickness), cv2.LINE_AA)
        x += round(size * rng.uniform(1.2, 2.5))


def _blob(rng: random.Random, width: int, height: int) -> Pixels:
    if rng.random() < 0.4:
        return np.ones((height, width), np.uint8)
    mask = np.zeros((height, width), np.uint8)
    cv2.ellipse(mask, ((width / 2, height / 2), (width, height), rng.gauss(0, 20)), 1, -1)
    return mask
