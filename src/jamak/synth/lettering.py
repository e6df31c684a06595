"""Set one line of text in a style, as a sprite with transparency."""

import random
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak import charset, hangul
from jamak.synth.emoji import EMOJI
from jamak.synth.fonts import BODY, Face, Glyph, builtin_faces
from jamak.synth.painting import disc, painted, paste
from jamak.synth.styles import Shape, Style
from jamak.video.frames import Pixels

_PAD = 12  # pixels round the ink, for outlines and shadows
_KIND_SHARES = {"gothic": 0.38, "display": 0.25, "serif": 0.13, "handwriting": 0.24, "latin": 0.9}
_BOLD = 0.44  # the least `Face.ink` of a bold face
# Other ways to draw a character that is written the same.
_DRAWN_AS = {"'": "'‘’", '"': '"“”', "<": "<〈", ">": ">〉", "~": "~∼", "…": "…⋯", "-": "--–", "♬": "♬♬♫"}

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Sprite:
    text: str
    rgba: Pixels  # premultiplied
    box: Box  # of the glyphs, without their outlines
    style: Style
    vertical: bool = False
    written: bool = False  # it looks drawn by a pen or a brush
    # Where words differ in size or the line bends: its top and bottom in each column of the box, as (2, width).
    edges: NDArray[np.float64] | None = None
    letters: float = BODY  # the height of its ordinary words, in pixels

    @property
    def size(self) -> int:
        """Across the line, in pixels."""
        return self.box[2] - self.box[0] if self.vertical else self.box[3] - self.box[1]


class _Pool:
    """Faces, drawn so that each kind of face, and each family, gets its share."""

    def __init__(self, faces: Sequence[Face]) -> None:
        self.faces = faces
        files = Counter(face.family for face in faces)
        shares = [files[face.family] ** -0.4 for face in faces]
        totals = {kind: sum(s for s, f in zip(shares, faces, strict=True) if f.kind == kind) for kind in _KIND_SHARES}
        counts = Counter(face.kind for face in faces)  # a kind with a face or two cannot fill its share
        weights = (
            s * _KIND_SHARES[f.kind] * min(1, counts[f.kind] / 8) / totals[f.kind]
            for s, f in zip(shares, faces, strict=True)
        )
        self._weights = list(accumulate(weights))

    def draw(self, rng: random.Random, needed: str = "") -> Face:
        """A face, with a few tries at one that has the `needed` characters."""
        for face in rng.choices(self.faces, cum_weights=self._weights, k=5):
            if all(map(face.has, needed)):
                break
        return face


class Typesetter:
    """Sets lines in faces that suit their script."""

    def __init__(self, faces: Sequence[Face], emoji: Sequence[Glyph] = ()) -> None:
        self.faces, self.emoji = list(faces), emoji
        self._last_resort = builtin_faces()[0]
        self._korean = _Pool([face for face in faces if face.kind != "latin"])
        self._sober = _Pool([face for face in faces if face.kind in ("gothic", "serif")] or self._korean.faces)
        self._bold, self._sober_bold = (
            _Pool([face for face in pool.faces if face.ink > _BOLD] or pool.faces)
            for pool in (self._korean, self._sober)
        )
        self._latin = _Pool(self.faces)
        self._hanja = _Pool([face for face in self._korean.faces if all(map(face.has, "國議鬱"))] or builtin_faces())

    def face(self, rng: random.Random, text: str = "", sober: bool = False, bold: bool = False) -> Face:
        """A face for the main script of `text`."""
        syllables = "".join(filter(hangul.is_syllable, text))
        if (ideographs := "".join(filter(_is_han_or_kana, text))) and (not syllables or rng.random() < 0.7):
            return self._hanja.draw(rng, syllables + ideographs)
        if bold:
            return (self._sober_bold if sober else self._bold).draw(rng, syllables)
        return (self._sober if sober else self._korean if syllables or not text else self._latin).draw(rng, syllables)

    def set(
        self,
        rng: random.Random,
        text: str,
        style: Style,
        *,
        vertical: bool = False,
        face: Face | None = None,
        accent: Collection[int] | None = None,
    ) -> Sprite:
        """`text` may hold EMOJI, which is drawn where the typesetter has emoji, and never labelled.

        The `face`, and the `accent` of characters that are stressed, are drawn at random unless they are given.
        """
        face = face or self.face(rng, text, style.sober, style.bold)
        chance = 0.75 if style.shape.accent_size > 1.8 or style.accent.boxed else 0.3
        if accent is None:
            accent = _stressed(rng, text) if len(text) > 2 and not vertical and rng.random() < chance else ()
        accent_face = self.face(rng, text, style.sober, style.bold) if accent and rng.random() < 0.35 else face
        ideographs = "".join(filter(_is_han_or_kana, text))
        spare = self._hanja.draw(rng, ideographs) if ideographs else self.face(rng, "", style.sober, style.bold)
        spares = [spare, self.face(rng), self._latin.draw(rng), self._last_resort]
        glyphs = [self._glyph(rng, c, [accent_face if i in accent else face, *spares]) for i, c in enumerate(text)]
        shape = style.shape
        sizes = [(shape.accent_size if i in accent else 1) * (1 - shape.lilt * _is_open(c)) for i, c in enumerate(text)]
        text = " ".join("".join(map(_as_seen, text, glyphs)).split())
        if text.isascii():  # Latin faces have narrow kin of their own, and their letters seldom touch
            shape = replace(shape, width=max(shape.width, 0.8), tracking=max(shape.tracking, -0.05), lift=0)
        elif ideographs:  # their strokes lie so close that more ink would join them
            weight = (min(shape.weight[0], 1), 0)
            shape = replace(shape, width=max(shape.width, 0.72), weight=weight, nib=False, pressure=False)
        masks, pictures = _place(rng, glyphs, sizes, accent, shape, vertical)
        masks = _bend(rng, masks, shape, vertical)
        box = _ink_box(cv2.max(masks[0], masks[-1]), vertical)
        edges = _edges(masks, box) if len(masks) > 1 and shape.accent_size > 1 else None
        rgba = painted(rng, masks, style)
        for picture, x, y in pictures:
            picture = cv2.resize(picture, None, fx=shape.width, fy=1)
            paste(rgba, picture, round(shape.width * x + shape.slant * (len(rgba) - y - BODY / 2)) + _PAD, y)
        if shape.arc and not vertical:
            rgba, box, edges = _arched(rgba, box, edges, shape.arc)
        if style.opacity < 1:
            rgba = cv2.convertScaleAbs(rgba, alpha=style.opacity)
        written = face.kind == "handwriting" or shape.pressure
        letters = box[2] - box[0] if vertical else box[3] - box[1] if edges is None else (edges[1] - edges[0]).min()
        return Sprite(charset.mark_foreign(text), rgba, box, style, vertical, written, edges, letters)

    def _glyph(self, rng: random.Random, char: str, faces: Sequence[Face]) -> Glyph | None:
        if char == EMOJI:
            return rng.choice(self.emoji) if self.emoji else None
        drawn = rng.choice(_DRAWN_AS.get(char, char))
        found = (glyph for face in faces if (glyph := face.glyph(drawn) or face.glyph(char)))
        return None if char == " " else next(found, None)


def _ink_box(mask: Pixels, vertical: bool = False) -> Box:
    x, y, w, h = cv2.boundingRect(cv2.compare(mask, 64, cv2.CMP_GT))
    # A flat or thin glyph alone (그, 1) keeps the room of an ordinary one.
    dx, dy = (max(0, BODY * 2 // 3 - w) // 2, 0) if vertical else (0, max(0, BODY * 3 // 4 - h) // 2)
    return x - dx, y - dy, x + max(w, 1) + dx, y + max(h, 1) + dy


def _edges(masks: Sequence[Pixels], box: Box) -> NDArray[np.float64] | None:
    """The ordinary words' top and bottom, and over the stressed words, theirs too."""
    if not all(mask.max() > 64 for mask in masks):
        return None
    (_, top, _, bottom), (_, higher, _, lower) = map(_ink_box, masks)
    edges = np.array([[top], [bottom]], float).repeat(box[2] - box[0], 1)
    ordinary, stressed = (
        cv2.distanceTransform((mask.max(0)[None] <= 64).view(np.uint8), cv2.DIST_L1, 3) for mask in masks
    )
    edges[:, (stressed <= ordinary)[0, box[0] : box[2]]] = [[min(top, higher)], [max(bottom, lower)]]
    return edges.clip(box[1], box[3])


def _arched(
    rgba: Pixels, box: Box, edges: NDArray[np.float64] | None, arc: float
) -> tuple[Pixels, Box, NDArray[np.float64]]:
    """The sprite, its box and its edges, bent onto a parabola. The glyphs turn with it."""
    height, width = rgba.shape[:2]
    rise = min(abs(arc) * BODY, 0.17 * (box[2] - box[0]))
    away = ((np.arange(width) - (box[0] + box[2]) / 2) / ((box[2] - box[0]) / 2)).clip(-1.2, 1.2) ** 2
    drop = rise * (away if arc > 0 else 1 - away)
    x, y = np.meshgrid(np.arange(width), np.arange(height + round(rise)))
    turn, down = np.arctan(np.gradient(drop)), y - drop - (middle := (box[1] + box[3]) / 2)
    grid = np.dstack([x + down * np.sin(turn), middle + down * np.cos(turn)]).astype(np.float32)
    rgba = cv2.remap(rgba, grid, None, cv2.INTER_LINEAR)
    edges = (np.array([[box[1]], [box[3]]]) if edges is None else edges) + drop[box[0] : box[2]]
    return rgba, (box[0], round(edges.min()), box[2], round(edges.max())), edges


def _stressed(rng: random.Random, text: str) -> set[int]:
    """The places of one run of characters or of two, or of the first in most words."""
    starts = [i for i in range(len(text)) if i == 0 or text[i - 1] == " "]
    if (choice := rng.random()) < 0.06:
        return {i for i in starts if rng.random() < 0.75}
    return {i for _ in range(1 + (choice < 0.3)) for i in _run(rng, text, starts)}


def _run(rng: random.Random, text: str, starts: Sequence[int]) -> range:
    """Some characters from the start of a word, most often the first or the last."""
    if rng.random() < 0.15:  # or one character anywhere, as in a pun
        return range(at := rng.randrange(len(text)), at + 1)
    first = rng.choice([starts[0], starts[-1], rng.choice(starts), rng.choice(starts)])
    return range(first, rng.choice([first + rng.randint(1, 5), (text + " ").index(" ", first)]))


def _is_open(char: str) -> bool:
    return hangul.is_syllable(char) and not hangul.decompose(char)[2]


def _as_seen(char: str, glyph: Glyph | None) -> str:
    """The label of a character: none if no face could draw it, and full stops for an ellipsis on the baseline."""
    if glyph is None or char == EMOJI:
        return " "
    return "..." if char == "…" and glyph.top > 0.62 * BODY else char


def _is_han_or_kana(char: str) -> bool:
    return charset.is_hanja(char) or "ぁ" <= char <= "ヿ"


def _place(
    rng: random.Random,
    glyphs: Sequence[Glyph | None],
    sizes: Sequence[float],
    accent: Collection[int],
    shape: Shape,
    vertical: bool,
) -> tuple[list[Pixels], list[tuple[Pixels, int, int]]]:
    """The mask of the ordinary glyphs, then that of any stressed ones; and the coloured glyphs with their corners."""
    placed, pictures = [], []
    word_size, word_drop = 1.0, 0.0
    pen, rise = 0.0, rng.choice([1, 1, 0.5, 0.5, 0.2])  # other sizes share the line's foot or middle, or hang
    slack = BODY * rng.choice([0.3, 0.3, 0.3, 1])  # full-width quotes and brackets are mostly set close
    for i, glyph in enumerate(glyphs):
        if glyph is None:
            pen += shape.space * BODY
            word_size, word_drop = 1 + rng.uniform(-1, 2) * shape.stagger, rng.gauss(0, shape.stagger) * BODY
            continue
        mask, scale = glyph.mask, sizes[i] * word_size * (1 + rng.gauss(0, shape.bounce))
        if scale != 1:
            mask = cv2.resize(mask, (max(1, round(mask.shape[1] * scale)), max(1, round(mask.shape[0] * scale))))
        top = glyph.top * scale - (scale - 1) * BODY * rise + rng.gauss(0, shape.bounce) * BODY + word_drop
        if shape.lift:
            spare = round(shape.lift * mask.shape[1])
            shear = np.array([[1, 0, 0], [-shape.lift, 1, spare]])
            mask, top = cv2.warpAffine(mask, shear, (mask.shape[1], len(mask) + spare)), top - spare / 2
        if vertical:
            placed.append((mask, -mask.shape[1] // 2, round(pen + top), False))
            pen += BODY * (1.12 + max(shape.tracking, -0.06))
            continue
        room = min(glyph.advance * scale, mask.shape[1] + slack)
        left = glyph.left * scale if room == glyph.advance * scale else 0.15 * BODY
        placed.append((mask, round(pen + left), round(top), i in accent))
        if glyph.picture is not None:
            pictures.append((cv2.resize(glyph.picture, mask.shape[::-1]), round(pen + left), round(top)))
        pen += room * (1 + shape.tracking) + 0.6 * max(shape.weight[0], 0)
    placed = placed or [(np.zeros((BODY, BODY), np.uint8), 0, 0, False)]
    x0, y0 = min(p[1] for p in placed), min(p[2] for p in placed) - _PAD
    width = max(x + m.shape[1] for m, x, _, _ in placed) - x0
    height = max(y + m.shape[0] for m, _, y, _ in placed) + _PAD - y0
    masks = [np.zeros((height, width), np.uint8) for _ in range(1 + any(p[3] for p in placed))]
    for mask, x, y, stressed in placed:
        part = masks[stressed][y - y0 : y - y0 + mask.shape[0], x - x0 : x - x0 + mask.shape[1]]
        np.maximum(part, mask, out=part)
    return masks, [(picture, x - x0, y - y0) for picture, x, y in pictures]


def _bend(rng: random.Random, masks: list[Pixels], shape: Shape, vertical: bool) -> list[Pixels]:
    """Narrow, slant, distort and embolden the masks."""
    height, width = masks[0].shape
    slant = 0 if vertical else shape.slant
    size = (round(width * shape.width + slant * height) + 2 * _PAD, height)
    affine = np.array([[shape.width, -slant, _PAD + slant * height], [0, 1, 0]])
    masks = [cv2.warpAffine(mask, affine, size) for mask in masks]
    if shape.wobble:
        noise = np.random.default_rng(rng.getrandbits(32))
        coarse = noise.normal(0, shape.wobble * BODY * 0.6, (height // 11, size[0] // 18 + 1, 2)).astype(np.float32)
        coarse[..., 1] += noise.normal(0, shape.wobble * BODY * 0.7, (len(coarse), 1))  # moves the jamo's borders
        field = cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)
        field[..., 0] += np.arange(size[0], dtype=np.float32)
        field[..., 1] += np.arange(height, dtype=np.float32)[:, None]
        masks = [cv2.remap(mask, field, None, cv2.INTER_LINEAR) for mask in masks]
    if shape.weight != (0, 0) or shape.nib:
        kernel = np.ones((abs(shape.weight[1]) + 1, abs(shape.weight[0]) + 1), np.uint8)
        if shape.nib and shape.weight[0] >= 0:
            kernel = np.eye(3, dtype=np.uint8)
        # Ink per inked pixel of the twice-eroded mask tells a heavy face from a light one.
        core = cv2.countNonZero(cv2.erode(cv2.compare(masks[0], 127, cv2.CMP_GT), disc(1)))
        heavy = core > 0.3 * cv2.countNonZero(masks[0])
        if heavy == (shape.weight[0] < 0):  # thin only the heavy and thicken only the light, or strokes vanish
            masks = [(cv2.erode if heavy else cv2.dilate)(mask, kernel) for mask in masks]
    return [_pressed(rng, mask) for mask in masks] if shape.pressure else masks


def _pressed(rng: random.Random, mask: Pixels) -> Pixels:
    """Ink that spreads in some places and draws back in others. Corners round off, and near strokes run together."""
    cells = (len(mask) // 7, mask.shape[1] // 7)
    coarse = np.random.default_rng(rng.getrandbits(32)).uniform(45, 125, cells).astype(np.uint8)
    soft = cv2.GaussianBlur(mask, (5, 5), 1.1)
    swollen = cv2.addWeighted(soft, 4, cv2.resize(coarse, mask.shape[::-1]), -4, 127)
    return cv2.max(swollen, cv2.convertScaleAbs(mask, alpha=0.7))  # so that no hairline is lost
