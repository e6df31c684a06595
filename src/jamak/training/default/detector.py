"""Train the line detector on synthetic scenes."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from jamak import weights
from jamak.models import detector as net
from jamak.picture.geometry import Line
from jamak.stages.detect import lines_in
from jamak.synth.lettering import Typesetter
from jamak.synth.scenes import Label, SceneRenderer
from jamak.training.default.base import ConvModule, RenderedData

_BAND = 0.24  # half the centre band's thickness, in line sizes
_INSET = 0.12  # by how much the band stops short of each end, which keeps neighbours apart
_MATCH = 0.4  # line sizes by which a side may miss for the line to count as found


def targets(labels: Sequence[Label], width: int, height: int) -> NDArray[np.float32]:
    """The six maps that the net should give, with probabilities for logits, and a seventh: each cell's weight."""
    maps = np.zeros((7, height // net.STRIDE, width // net.STRIDE), np.float32)
    ys, xs = (np.ogrid[: maps.shape[1], : maps.shape[2]][axis] * net.STRIDE + net.STRIDE / 2 for axis in (0, 1))
    for label in labels:
        cos, sin = math.cos(label.angle), math.sin(label.angle)
        along, across = (xs - label.x) * cos + (ys - label.y) * sin, (ys - label.y) * cos - (xs - label.x) * sin
        length, size = label.width, label.height
        if label.vertical:
            along, across, length, size = across, along, size, length
        depth = np.minimum(max(_BAND * size, 2.4) - abs(across), max(length / 2 - _INSET * size, 2.4) - abs(along))
        channel = maps[net.VERTICAL if label.vertical else net.LEVEL]
        np.maximum(channel, (depth / 2 + 0.5).clip(0, 1), out=channel)
        near = depth > -1.5
        maps[net.LOG_SIZE][near] = math.log(size / net.TYPICAL_SIZE)
        maps[net.ACROSS][near] = -across[near] / size / cos
        maps[net.TO_START][near] = np.minimum((length / 2 + along[near]) / size, net.END_REACH)
        maps[net.TO_END][near] = np.minimum((length / 2 - along[near]) / size, net.END_REACH)
        maps[6][near] = net.TYPICAL_SIZE / size  # or large text, with its many cells, would outweigh small
    return maps


def box_error(label: Label, lines: Sequence[Line]) -> tuple[float, ...] | None:
    """How far the nearest line lies outside `label` at its left, top, right and bottom, in line sizes, and its turn."""
    size = label.width if label.vertical else label.height
    cos, sin = math.cos(label.angle), math.sin(label.angle)
    errors = []
    for line in lines:
        dx, dy = line.x - label.x, line.y - label.y
        dx, dy = dx * cos + dy * sin, dy * cos - dx * sin
        wider, taller = (line.width - label.width) / 2, (line.height - label.height) / 2
        sides = (wider - dx, taller - dy, wider + dx, taller + dy)
        errors.append((*(side / size for side in sides), line.angle - label.angle))
    best = min(errors, key=lambda error: max(map(abs, error[:4])), default=None)
    return best if best and max(map(abs, best[:4])) < _MATCH else None


class SceneData(RenderedData):
    def __init__(self, *, size: Sequence[int], **settings: Any) -> None:
        super().__init__(**settings)
        self.width, self.height = size

    def _batch(self, rng: random.Random, typesetter: Typesetter) -> dict[str, Any]:
        render = SceneRenderer(typesetter, self.corpus, self.backgrounds)
        pictures, labels = zip(*(render(rng, self.width, self.height) for _ in range(self.batch_size)), strict=True)
        return {
            "pictures": torch.from_numpy(np.stack(pictures)).permute(0, 3, 1, 2),
            "targets": torch.from_numpy(np.stack([targets(one, self.width, self.height) for one in labels])),
            "labels": [[vars(label) for label in one] for one in labels],  # Lightning cannot walk frozen dataclasses
        }

    def training_batch(self, rng: random.Random) -> dict[str, Any]:
        return {**self._batch(rng, self.seen), "labels": None}

    def held_out_batch(self, rng: random.Random) -> dict[str, Any]:
        return self._batch(rng, self.unseen)


def detection_loss(maps: Tensor, wanted: Tensor) -> Tensor:
    """Cross-entropy and Dice on the bands, and a robust loss on the measures inside them."""
    bands, weight = wanted[:, :2], wanted[:, 6:]
    chance = maps[:, :2].sigmoid()
    # Mistakes weigh more than the easy background: they are the hard negatives and the missed lines.
    emphasis = (0.25 + 2 * (chance.detach() - bands).abs()) * torch.where(weight > 0, weight.clamp(0.7, 2), 1)
    entropy = functional.binary_cross_entropy_with_logits(maps[:, :2], bands, emphasis, reduction="sum")
    dice = 1 - (2 * (chance * bands).sum() + 1) / ((chance.square() + bands.square()).sum() + 1)
    misses = functional.smooth_l1_loss(maps[:, 2:], wanted[:, 2:6], reduction="none", beta=0.03)
    misses = misses * torch.cat([torch.full_like(misses[:, :2], 1.5), 0.3 + 1.2 * (wanted[:, 4:6] < 1)], 1)
    return entropy / (0.06 * weight.numel()) + dice + (misses * weight).sum() / (weight.sum() + 1)


class DetectorModule(ConvModule):
    def __init__(self, *, channels: Sequence[int], init: str | None = None, **schedule: Any) -> None:
        """`init` is a weights file to start from."""
        super().__init__(weights.load_as(net.LineDetector, init) if init else net.LineDetector(channels), **schedule)
        self.tally: Counter[str] = Counter()
        self._training_loss = self.faster(self._loss)

    def _loss(self, pictures: Tensor, wanted: Tensor) -> Tensor:
        return detection_loss(self.net(pictures), wanted)

    def training_step(self, batch: dict[str, Any], index: int) -> Tensor:
        loss = self._training_loss(batch["pictures"], batch["targets"])
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def _evaluate(self, batch: dict[str, Any], split: str) -> None:
        maps = self.net(batch["pictures"])
        self.log(f"{split}/loss", detection_loss(maps, batch["targets"]), batch_size=1, sync_dist=True)
        for labels, lines in zip(batch["labels"], lines_in(maps), strict=True):
            hits = sum(box_error(Label(**label), lines) is not None for label in labels)
            self.tally.update(hits=hits, labels=len(labels), lines=len(lines))

    def _report(self, split: str) -> None:
        hits, labels, lines = (self.tally.pop(key, 0) for key in ("hits", "labels", "lines"))
        figures = {"recall": hits / max(labels, 1), "precision": hits / max(lines, 1)}
        figures["f1"] = 2 * hits / max(labels + lines, 1)
        self.log_dict({f"{split}/{name}": 100 * value for name, value in figures.items()}, sync_dist=True)

    def validation_step(self, batch: dict[str, Any], index: int) -> None:
        self._evaluate(batch, "val")

    def on_validation_epoch_end(self) -> None:
        self._report("val")

    def test_step(self, batch: dict[str, Any], index: int) -> None:
        self._evaluate(batch, "test")

    def on_test_epoch_end(self) -> None:
        self._report("test")
        self.fit_ceilings("pictures")
        if self.trainer.is_global_zero:
            self.export(Path(self.trainer.default_root_dir))  # again, now with the ceilings

    def export(self, folder: Path) -> None:
        weights.save(self.net, folder / "detector.safetensors", half=True)
