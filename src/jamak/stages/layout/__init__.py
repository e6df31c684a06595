"""Tell what each line is, and which lines are read as one text, from the whole video at once.

The kinds are given in turn: `furniture` finds tickers and logos, `scene` the filmed world, and `story` sorts the rest.
A line's kind decides whether a subtitle file holds it, so each of the first two leaves alone what is in doubt.
"""

from collections.abc import Sequence
from dataclasses import replace

from jamak.order import in_time_order
from jamak.picture.geometry import Line
from jamak.results import Caption, role_of
from jamak.stages.base import Sighting
from jamak.stages.layout import furniture, scene, story
from jamak.stages.layout.blocks import blocks_of
from jamak.stages.layout.facts import Facts, Setting, gather

__all__ = ["Setting", "lay_out"]

_ROLLED = 0.9  # line sizes by which a line must have risen or sunk to have rolled


def lay_out(sightings: Sequence[Sighting], setting: Setting) -> list[Caption]:
    """The captions, in order of time. Blocks are numbered from 0, in that order."""
    lines = gather(sightings, setting)
    for block in blocks_of(lines):
        for line in block:
            line.group = block
    furniture.mark(lines, setting)
    scene.mark(lines, setting)
    story.mark(lines, setting)
    blocks = blocks_of(furniture.each_logo_once(lines))
    captions = in_time_order(_caption(line, n, setting) for n, block in enumerate(blocks) for line in block)
    numbers = {block: n for n, block in enumerate(dict.fromkeys(caption.block for caption in captions))}
    return [replace(caption, block=numbers[caption.block]) for caption in captions]


def _caption(line: Facts, block: int, setting: Setting) -> Caption:
    sides = zip(_place(line.sighting).box, (setting.width, setting.height) * 2, strict=True)
    x0, y0, x1, y1 = (min(max(round(side), 0), limit) for side, limit in sides)
    start, end, kind = round(float(line.start), 3), round(float(line.end), 3), line.kind or "graphic"
    confidence = round(line.sighting.text.confidence, 3)
    return Caption(line.text, start, end, (x0, y0, x1, y1), confidence, role_of(kind), kind, block)


def _place(sighting: Sighting) -> Line:
    """Lines that roll all get the same place, halfway or at their last row, so that their times put them in order."""
    line, stay = sighting.line, sighting.stay
    if abs(stay.last.y - stay.first.y) < _ROLLED * line.size or abs(stay.last.x - stay.first.x) > line.size:
        return line
    return replace(line, y=(stay.first.y + stay.last.y) / 2 if stay.moving > stay.seconds / 2 else stay.last.y)
