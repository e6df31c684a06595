"""Jun, Kang and Park's Table 2 under its own conditions: one font at a time, against that font's references."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

import torch
from torch import Tensor
from torch.nn import functional as F

from jamak import hangul
from jamak.models.directional import SIDE, EdgeTable, StrokeTable
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.strokecounts import TICKS, StrokeThresholds
from jamak.training.papers.glyphsets import GlyphSet

EDGES = "edge densities"
MENDED = "counts, both parses and ticks"
_ABSENT = 50.0  # the features of a syllable that the data leaves out: far from any glyph's


class Templates(EdgeTable):
    """The paper's baseline B. It says only that such methods compare with every syllable: ours compares the pixels."""

    def __init__(self, fonts: int = 1) -> None:
        super().__init__(fonts, cells=SIDE // 2)  # as many values as pixels

    def features(self, glyphs: Tensor) -> Tensor:
        return F.adaptive_avg_pool2d(glyphs, SIDE).flatten(1)


METHODS: dict[str, Callable[[], StrokeTable | EdgeTable]] = {
    "counts, one parse": partial(StrokeTable, 1, "final", asdict(StrokeThresholds())),
    "counts, both parses": partial(StrokeTable, 1, "parses", asdict(StrokeThresholds())),
    MENDED: partial(StrokeTable, 1, "parses", asdict(TICKS)),
    "B: pixel templates": Templates,
    EDGES: EdgeTable,
}


def fill(net: StrokeTable | EdgeTable, glyphs: GlyphSet) -> None:
    """Make the table the mean features of each font, which is a group, and syllable."""
    features = glyphs.apply(net.features).float()
    rows = (glyphs.groups * len(hangul.COMMON_SYLLABLES) + glyphs.syllables).unsqueeze(1).expand_as(features)
    net.table.data.flatten(0, 1).fill_(_ABSENT).scatter_reduce_(0, rows, features, "mean", include_self=False)


def right_answers(net: SyllableRecogniser, glyphs: GlyphSet) -> Tensor:
    answers = [net.classify(glyphs.glyphs(part))[0] for part in torch.arange(len(glyphs)).split(256)]
    return torch.cat(answers) == glyphs.syllables


def font_by_font(method: str, sets: dict[str, GlyphSet], font: int) -> dict[str, Tensor]:
    """Which of one font's clean, scanned and MPEG-1 glyphs a method gets right."""
    fill(net := METHODS[method](), sets["reference"].group(font))
    return {name: right_answers(net, sets[name].group(font)) for name in ("clean", "scanned", "mpeg1")}
