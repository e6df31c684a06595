"""Recognition by a table of stroke counts (Jun, Kang and Park, section 3), or of directional edge densities."""

from dataclasses import asdict
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from jamak import hangul
from jamak.models.syllables import JAMO_ZONES, SyllableRecogniser, syllable_parts
from jamak.ops.edges import edge_densities
from jamak.ops.strokecounts import STROKES, StrokeThresholds, both_parses, count_strokes, split_final

SIDE = 32
_JAMO_BOXES = [[edge * SIDE // 8 for edge in zone] for zone in sorted({z for zones in JAMO_ZONES for z in zones})]
# How many zones each way of counting has. `jamo` counts in the zones of all six types, so it needs no type decision.
# `final` decides from the glyph whether it has a final; `parses` compares each syllable on the parse that it has.
ZONINGS = {"whole": 1, "final": 2, "parses": 3, "jamo": len(_JAMO_BOXES)}


class StrokeTable(SyllableRecogniser):
    """The syllable whose counts in any of the table's `fonts` are nearest, by weighted squared distance."""

    boxes: Tensor
    has_final: Tensor

    def __init__(self, fonts: int = 1, zoning: str = "jamo", thresholds: dict[str, Any] | None = None) -> None:
        super().__init__()
        if zoning not in ZONINGS:
            raise ValueError(f"zoning is {zoning!r}; use one of {', '.join(ZONINGS)}")
        self.zoning = zoning
        self.thresholds = StrokeThresholds(**thresholds or {})
        counts = ZONINGS[zoning] * len(STROKES)
        self.table = nn.Parameter(torch.zeros(fonts, len(hangul.COMMON_SYLLABLES), counts))
        self.metric = nn.Parameter(torch.eye(counts))
        boxes = _JAMO_BOXES if zoning == "jamo" else [[0, 0, SIDE, SIDE]]
        self.register_buffer("boxes", torch.tensor(boxes), persistent=False)
        self.register_buffer("has_final", syllable_parts()[:, 3] > 0, persistent=False)

    @property
    def config(self) -> dict[str, Any]:  # type: ignore[override]
        return {"fonts": len(self.table), "zoning": self.zoning, "thresholds": asdict(self.thresholds)}

    def features(self, glyphs: Tensor) -> Tensor:
        ink = (F.adaptive_avg_pool2d(glyphs, SIDE) >= 0.5).float()
        split = {"final": split_final, "parses": both_parses}.get(self.zoning)
        zones = split(ink) if split else self.boxes.expand(len(ink), -1, -1)
        return count_strokes(ink, zones, self.thresholds).flatten(1)

    def forward(self, features: Tensor) -> Tensor:
        if self.zoning != "parses":
            return _nearness(features @ self.metric, self.table @ self.metric).log_softmax(1)
        whole, split = (
            _nearness(features[:, part] @ self.metric[part], self.table[..., part] @ self.metric[part])
            for part in (slice(len(STROKES)), slice(len(STROKES), None))
        )
        return torch.where(self.has_final, split, 2 * whole).log_softmax(1)  # the whole has half as many counts


class EdgeTable(SyllableRecogniser):
    """The syllable whose `edge_densities` in any of the table's `fonts` are nearest.

    With `dimensions`, the densities are first projected to so many, and the table and the projection are for training.
    """

    SHARPNESS = 20.0  # between densities of length 1; it sets the scores, and not the answer

    def __init__(self, fonts: int = 1, cells: int = 9, dimensions: int | None = None) -> None:
        super().__init__()
        self.config = {"fonts": fonts, "cells": cells, "dimensions": dimensions}
        self.cells, inputs = cells, 4 * cells**2
        self.table = nn.Parameter(0.05 * torch.randn(fonts, len(hangul.COMMON_SYLLABLES), dimensions or inputs))
        self.project = dimensions and nn.Sequential(nn.BatchNorm1d(inputs, affine=False), nn.Linear(inputs, dimensions))

    def features(self, glyphs: Tensor) -> Tensor:
        return self.SHARPNESS * edge_densities(glyphs, self.cells).flatten(1)

    def forward(self, features: Tensor) -> Tensor:
        return _nearness(self.project(features) if self.project else features, self.table).log_softmax(1)


def _nearness(queries: Tensor, table: Tensor) -> Tensor:
    """Minus half the squared distance (N, S) from queries (N, D) to the nearest font's rows in (fonts, S, D)."""
    rows = table.flatten(0, 1)
    nearness = torch.addmm(-0.5 * rows.square().sum(1), queries, rows.T).float()
    nearest = nearness.unflatten(1, (len(table), -1)).amax(1) if len(table) > 1 else nearness
    return nearest - 0.5 * queries.float().square().sum(1, keepdim=True)
