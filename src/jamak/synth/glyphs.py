"""Single syllables as binary pictures: a stand-in for the PHD08 database, and glyphs as the web has them."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from jamak import hangul
from jamak.errors import InputError, UsageError
from jamak.synth.downloads import manifest
from jamak.synth.fonts import SUFFIXES, Face, builtin_faces, manifest_faces, user_faces

log = logging.getLogger(__name__)

Ink = NDArray[np.bool_]


@dataclass(frozen=True)
class ScanSetting:
    """One way to print, copy and scan a page."""

    points: int
    degrees: int
    copies: int
    dpi: int
    threshold: int  # grey levels below it are ink


_PHD08_CHOICES = (12, 13, 14), (-3, 0, 3), (0, 1, 2), (200, 240, 280), (140, 180, 220)
PHD08_SCANS = tuple(ScanSetting(*chosen) for chosen in product(*_PHD08_CHOICES))
# Font sizes in pixels, ends exclusive, that give the three classes of Ham et al.'s Table 4.
WEB_SIZES = {"small": (11, 15), "medium": (16, 31), "large": (34, 65)}

_MASTER_EM = 96
MASTER_SIDE = _MASTER_EM * 4 // 3
_SCAN_SIDE = 72


def find_faces(names: Sequence[str]) -> list[Face]:
    """One face for each name: `FAMILY` or `FAMILY/PART-OF-FILE-NAME` of the manifest, `builtin/Sans`, or a font file.

    Families that cannot be downloaded are left out with a warning.
    """
    known = {source.name for source in manifest("fonts")}
    faces = []
    for name in names:
        family, _, part = name.partition("/")
        if Path(name).suffix.lower() in SUFFIXES:
            faces += user_faces([name])
        elif family != "builtin" and family not in known:
            raise UsageError(f"no font {name!r}: name a family of datasets/fonts.toml, or a font file")
        elif family_faces := builtin_faces() if family == "builtin" else manifest_faces([family]):
            matches = [face for face in family_faces if part in face.path.name]
            if not matches:
                raise UsageError(f"no font {name!r}: {family} has {', '.join(f.path.name for f in family_faces)}")
            faces.append(matches[0])
    if len(faces) < len(names):
        log.warning("Only %d of %d fonts are at hand, so figures will differ from the docs", len(faces), len(names))
    return faces or (builtin_faces() if names else [])


def draw(face: Face, char: str, size: float, side: int) -> NDArray[np.uint8]:
    """The ink of one character, from 0 to 255, near the middle of a square."""
    if not face.has(char):
        raise InputError(face.path, f"the font lacks {char}")
    picture = Image.new("L", (side, side))
    ImageDraw.Draw(picture).text((side / 2, side / 2 + 0.35 * size), char, 255, face.font(size), anchor="ms")
    return np.asarray(picture)


def master(face: Face, char: str) -> NDArray[np.uint8]:
    """A character at the size that `Scanner` prints from."""
    return draw(face, char, _MASTER_EM, MASTER_SIDE)


class Scanner:
    """Prints, photocopies and scans characters."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        grain = cv2.GaussianBlur(rng.standard_normal((1024, 1024), np.float32), (0, 0), 0.7)
        self.grain = grain / grain.std()

    def scans(self, face: Face, char: str, settings: Sequence[ScanSetting]) -> Iterator[Ink]:
        return self.scans_of(master(face, char), settings)

    def scans_of(self, drawn: NDArray[np.uint8], settings: Sequence[ScanSetting]) -> Iterator[Ink]:
        """`scans` of a `master`."""
        page = cv2.GaussianBlur(drawn.astype(np.float32) / 255, (0, 0), 0.8)  # or shrinking it would alias
        return (self._scan(page, setting) for setting in settings)

    def _scan(self, page: np.ndarray, setting: ScanSetting) -> Ink:
        middle = len(page) / 2
        scale = setting.points / 72 * setting.dpi / _MASTER_EM
        matrix = cv2.getRotationMatrix2D((middle, middle), setting.degrees, scale)
        matrix[:, 2] += _SCAN_SIDE / 2 - middle + self.rng.random(2)
        ink = cv2.warpAffine(page, matrix, (_SCAN_SIDE, _SCAN_SIDE))
        x, y, width, height = cv2.boundingRect((ink > 0.1).view(np.uint8))
        # The crop that a segmenter would make: specks further out do not stretch the character's box.
        ink = ink[max(y - 2, 0) : y + height + 2, max(x - 2, 0) : x + width + 2]
        for _ in range(setting.copies):
            # A copier blurs, adds toner grain, and steepens the tones: edges fray, and hairlines break.
            blurred = cv2.GaussianBlur(ink, (5, 5), 0.6 * setting.dpi / 240)
            ink = np.clip((blurred + self._noise(ink, 0.07) - 0.45) * 2 + 0.5, 0, 1)
        ink = cv2.GaussianBlur(ink, (3, 3), 0.5) + self._noise(ink, 0.025)
        return ink > 1 - setting.threshold / 255

    def _noise(self, like: np.ndarray, deviation: float) -> np.ndarray:
        y, x = self.rng.integers(len(self.grain) - _SCAN_SIDE, size=2)
        return self.grain[y : y + like.shape[0], x : x + like.shape[1]] * deviation


def web_glyph(face: Face, char: str, size: int, rng: np.random.Generator) -> Ink:
    """A character on a shaded ground, saved as JPEG and binarised by Otsu's threshold."""
    side = size * 4 // 3 + 2
    ink = draw(face, char, size, side).astype(np.float32) / 255
    ground = cv2.resize(rng.uniform(10, 90) + rng.uniform(-10, 10, (2, 2)), (side, side))
    grey = (ground + ink * (rng.uniform(190, 255) - ground)).astype(np.uint8)
    _, jpeg = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(50, 91))])
    decoded = cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE)
    assert decoded is not None
    return binarise(decoded)


def binarise(grey: np.ndarray, zoom: int = 1) -> Ink:
    """The bright ink of a uint8 picture, by Otsu's threshold after enlarging it."""
    enlarged = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
    return cv2.threshold(enlarged, 0, 1, cv2.THRESH_BINARY | cv2.THRESH_OTSU)[1] > 0


def syllable_sample(count: int | None) -> NDArray[np.int64]:
    """`count` evenly spread indices into hangul.COMMON_SYLLABLES, or all of them."""
    total = len(hangul.COMMON_SYLLABLES)
    if count is not None and not 1 <= count <= total:
        raise UsageError(f"the number of syllables must be from 1 to {total}, got {count}")
    return np.linspace(0, total - 1, count or total).round().astype(np.int64)
