"""Made-up sightings in a picture of 1000 by 562 pixels, for joining and layout."""

from functools import cache

from jamak import paths, weights
from jamak.picture.geometry import Line
from jamak.picture.looks import Look
from jamak.stages import layout
from jamak.stages.base import Sighting, Stay, Text

OUTLINED = Look(5, 255, 255, 110, 25, 0)
PLATE = Look(10, 250, 255, 240, 1, 2)
DULL = Look(50, 185, 195, 170, 8, 0)


def seen(text, start=0, end=0, *, x=None, left=None, y=500, size=32, look=OUTLINED, doubts=None, to=None, **stay):
    """Centred, unless `x` or `left` says. `doubts` maps a character to its sureness. `to` is where it moves."""
    width = size * max(1, sum(0.9 if c > "~" else 0.45 for c in text))
    line = Line(left + width / 2 if left is not None else 500 if x is None else x, y, width, size)
    last = Line(*to, width, size) if to else line
    sureness = tuple((doubts or {}).get(c, 0.999) for c in text)
    confidence = 1.0
    for chance in sureness:
        confidence *= chance
    stay = {"chain": hash((text, start)), **stay}
    return Sighting(Text(text, confidence, sureness), line, Stay(start, end, line, last, **stay), look)


@cache
def _shipped():
    return weights.load(paths.CHECKPOINTS / "layout.safetensors")


def lay_out(sightings, recording):
    return layout.lay_out(sightings, recording, _shipped())
