"""Font faces, and their glyphs at one common size."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from jamak.errors import InputError
from jamak.synth.downloads import fetch, manifest

BODY = 32  # every face is scaled so that its syllables are this many pixels high
SUFFIXES = (".ttf", ".otf", ".ttc", ".woff", ".woff2")
_TALL_SYLLABLES = "한글봄많흥"
_TALL_LETTERS = "Hdgy"
_BASELINE = 0.86  # of Latin letters beside syllables, from the top, in bodies
_UNASSIGNED = "\U0010fffd"  # draws a face's "missing" box
_RARE = "쀍뤢"  # a face that draws both alike has a stand-in of its own for the syllables that it lacks


@dataclass(frozen=True, slots=True)
class Glyph:
    """A character's ink, placed from the pen (`left`) and from the top of the syllables (`top`)."""

    mask: NDArray[np.uint8]
    left: int
    top: int
    advance: float
    picture: NDArray[np.uint8] | None = None  # premultiplied RGBA, for one that has colours of its own


@dataclass(frozen=True)
class Face:
    """One font file."""

    family: str
    kind: str  # gothic, serif, display or handwriting; or latin, for a face without Hangul
    path: Path
    unseen: bool = False
    index: int = 0  # which font of a collection

    def font(self, size: float) -> ImageFont.FreeTypeFont:
        return _font(self.path, size, self.index)

    def glyph(self, char: str) -> Glyph | None:
        """None where the face lacks the character. Many faces map it to a blank, so the ink decides, not the cmap."""
        return _glyph(str(self.path), self.index, char)

    def has(self, char: str) -> bool:
        return char == " " or self.glyph(char) is not None

    @property
    def ink(self) -> float:
        """The share of a dense syllable's box that is inked: about 0.35 in a regular face, and 0.6 in a black one."""
        masks = [glyph.mask for char in _TALL_SYLLABLES if (glyph := self.glyph(char))]
        return sum(float(mask.mean()) for mask in masks) / (255 * len(masks) or 1)


@lru_cache(maxsize=512)
def _font(path: Path, size: float, index: int) -> ImageFont.FreeTypeFont:
    try:
        return ImageFont.truetype(path, size, index, layout_engine=ImageFont.Layout.BASIC)
    except OSError as error:
        raise InputError(path, "not a font that FreeType can open") from error


def _draw(font: ImageFont.FreeTypeFont, text: str) -> tuple[NDArray[np.uint8], int, int]:
    """The ink of `text`, cut tight, and its corner's offset from the start of the baseline."""
    left, top, right, bottom = map(int, font.getbbox(text, anchor="ls"))
    picture = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(picture).text((-left, -top), text, 255, font, anchor="ls")
    ink = picture.getbbox() or (0, 0, 0, 0)
    return np.asarray(picture.crop(ink)), left + ink[0], top + ink[1]


@cache
def _fitted(path: str, index: int) -> tuple[ImageFont.FreeTypeFont, int, list[NDArray[np.uint8]]]:
    """The font at the common size, the top of its syllables above the baseline, and its signs for "missing"."""
    trial = _font(Path(path), 100, index)
    korean = not np.array_equal(_draw(trial, _TALL_SYLLABLES[0])[0], _draw(trial, _UNASSIGNED)[0])
    height = len(_draw(trial, _TALL_SYLLABLES if korean else _TALL_LETTERS)[0])
    font = _font(Path(path), round(100 * BODY / max(height, 30)), index)
    top = _draw(font, _TALL_SYLLABLES)[2] if korean else -round(_BASELINE * BODY)
    box, one, other = (_draw(font, char)[0] for char in _UNASSIGNED + _RARE)
    return font, top, [box, one] if np.array_equal(one, other) else [box]


@lru_cache(maxsize=800_000)
def _glyph(path: str, index: int, char: str) -> Glyph | None:
    font, body_top, missing = _fitted(path, index)
    try:
        mask, left, top = _draw(font, char)
    except OSError:  # a broken outline or hinting program
        return None
    if not mask.size or any(np.array_equal(mask, sign) for sign in missing):
        return None
    return Glyph(mask, left, top - body_top, font.getlength(char))


def builtin_faces() -> list[Face]:
    """The two faces that install with the `train` extra, and so need no download."""
    folder = Path(str(files("pylopdf_fonts_ko")))
    return [
        Face("noto-sans-kr", "gothic", folder / "NotoSansKR-Regular.otf"),
        Face("noto-serif-kr", "serif", folder / "NotoSerifKR-Regular.otf"),
    ]


def manifest_faces(families: Collection[str] | None = None, *, latin: bool = False) -> list[Face]:
    """The faces of datasets/fonts.toml, or of some families, downloaded if need be. Only `latin` gives that kind."""
    sources = [source for source in manifest("fonts") if families is None or source.name in families]
    sources = fetch([source for source in sources if latin or source.kind != "latin"])
    return [Face(s.name, s.kind, s.local(file), s.unseen, s.index) for s in sources for file in s.files]


def user_faces(places: Iterable[str | os.PathLike[str]]) -> list[Face]:
    """The faces in the user's font files and folders. Each must draw Hangul."""
    faces = []
    for place in map(Path, places):
        if not place.exists():
            raise InputError(place, "no such font file or folder")
        found = sorted(p for p in place.rglob("*") if p.suffix.lower() in SUFFIXES) if place.is_dir() else [place]
        korean = [face for path in found if (face := Face(path.stem, "gothic", path)).has("한")]
        if not korean:
            raise InputError(place, "holds no font that draws Hangul")
        faces += korean
    return faces
