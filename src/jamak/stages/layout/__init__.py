"""Tell what each line is, which lane it belongs to, and which lines are read as one text.

`graph` describes the lines, and the model in models/layout.py judges them. What follows from its answers needs no
learning: `lanes` groups the lines and settles their kinds, `logos` keeps each logo once, and `blocks` finds the texts.
"""

from collections.abc import Sequence
from dataclasses import replace

import torch

from jamak.models.layout import LayoutNet
from jamak.order import in_time_order
from jamak.picture.geometry import Line
from jamak.results import Caption, role_of
from jamak.stages.base import Sighting
from jamak.stages.layout.blocks import blocks_of
from jamak.stages.layout.graph import Recording, graph_of
from jamak.stages.layout.lanes import Judged, judge, number_lanes
from jamak.stages.layout.logos import each_logo_once

__all__ = ["Recording", "lay_out"]

_ROLLED = 0.9  # line sizes by which a line must have risen or sunk to have rolled


def lay_out(sightings: Sequence[Sighting], recording: Recording, model: LayoutNet) -> list[Caption]:
    """The captions, in order of time. Blocks are numbered from 0 in that order, and lanes from 0 by kind and size.

    `model` is on the CPU.
    """
    if not sightings:
        return []
    sightings = sorted(sightings, key=lambda one: (one.stay.start, one.line.y, one.line.x))
    graph = graph_of(sightings, recording)
    with torch.inference_mode():
        kinds, links = model(graph)
    lines = judge(sightings, kinds.softmax(1).numpy(), graph.neighbours.numpy(), links.numpy())
    blocks = blocks_of(each_logo_once(lines))
    lanes = number_lanes(blocks)
    captions = in_time_order(_caption(line, n, lanes[n], recording) for n, block in enumerate(blocks) for line in block)
    numbers = {block: n for n, block in enumerate(dict.fromkeys(caption.block for caption in captions))}
    return [replace(caption, block=numbers[caption.block]) for caption in captions]


def _caption(line: Judged, block: int, lane: int, recording: Recording) -> Caption:
    sides = zip(_place(line.sighting).box, (recording.width, recording.height) * 2, strict=True)
    x0, y0, x1, y1 = (min(max(round(side), 0), limit) for side, limit in sides)
    text, times = line.sighting.text, (round(float(line.start), 3), round(float(line.end), 3))
    confidence = round(text.confidence, 3)
    return Caption(text.text, *times, (x0, y0, x1, y1), confidence, role_of(line.kind), line.kind, block, lane)


def _place(sighting: Sighting) -> Line:
    """Lines that roll all get the same place, halfway or at their last row, so that their times put them in order."""
    line, stay = sighting.line, sighting.stay
    if abs(stay.last.y - stay.first.y) < _ROLLED * line.size or abs(stay.last.x - stay.first.x) > line.size:
        return line
    return replace(line, y=(stay.first.y + stay.last.y) / 2 if stay.moving > stay.seconds / 2 else stay.last.y)
