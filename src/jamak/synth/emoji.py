"""Emoji, which stand in captions and are not to be read."""

from itertools import chain

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from jamak.synth.downloads import fetch, manifest
from jamak.synth.fonts import BODY, Glyph

EMOJI = "\ufffc"  # stands for any one of them in a text that is to be set
_SIZE = 109  # the only size of the colour font's bitmaps
_FACES, _HANDS, _HEARTS = range(0x1F600, 0x1F650), range(0x1F440, 0x1F451), range(0x1F493, 0x1F4B1)
_THINGS = range(0x1F330, 0x1F3C7, 3)


def manifest_emoji() -> list[Glyph]:
    """Those of the emoji fonts in datasets/pictures.toml: in colour, or as outlines that take the text's paint."""
    glyphs: list[Glyph] = []
    for source in fetch([source for source in manifest("pictures") if source.kind == "emoji"]):
        for file in source.files:
            font = ImageFont.truetype(source.local(file), _SIZE, layout_engine=ImageFont.Layout.BASIC)
            drawn = (_glyph(font, chr(code)) for code in chain(_FACES, _HANDS, _HEARTS, _THINGS, [0x1F525, 0x2728]))
            glyphs += filter(None, drawn)
    return glyphs


def _glyph(font: ImageFont.FreeTypeFont, char: str) -> Glyph | None:
    picture = Image.new("RGBA", (2 * _SIZE, 2 * _SIZE))
    ImageDraw.Draw(picture).text((8, 8), char, "white", font, embedded_color=True)
    if not (ink := picture.getbbox()):
        return None
    whole = np.asarray(picture.crop(ink).convert("RGBa"))
    scale = 1.05 * BODY / max(whole.shape[:2])
    rgba = cv2.resize(whole, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    coloured = (rgba[..., 3].astype(int) - rgba[..., 2]).max() > 40
    mask = np.zeros(rgba.shape[:2], np.uint8) if coloured else rgba[..., 3].copy()
    return Glyph(mask, 2, (BODY - len(rgba)) // 2, rgba.shape[1] + 5, rgba if coloured else None)
