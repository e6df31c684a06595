"""Train the line detector on synthetic scenes."""

import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from jamak import weights
from jamak.models.detector import MULTIPLE, LineDetector
from jamak.stages.detect import lines_in
from jamak.synth.lettering import Typesetter
from jamak.synth.scenes import Label, SceneRenderer
from jamak.training.default import boxes
from jamak.training.default.base import ConvModule, RenderedData
from jamak.training.default.inherit import inherit_detector
from jamak.training.default.targets import detection_loss, targets

# By how much a batch's scenes are widened, at about one area: strips hold whole tickers, and squares large titles.
_STRETCHES = (1, 1, 1.65, 1.65, 0.78)


class SceneData(RenderedData):
    def __init__(self, *, size: Sequence[int], **settings: Any) -> None:
        super().__init__(**settings)
        self.width, self.height = size

    def _batch(self, rng: random.Random, typesetter: Typesetter) -> dict[str, Any]:
        render, stretch = SceneRenderer(typesetter, self.corpus, self.backgrounds), rng.choice(_STRETCHES)
        size = [max(round(side / MULTIPLE), 1) * MULTIPLE for side in (self.width * stretch, self.height / stretch)]
        pictures, labels = zip(*(render(rng, *size) for _ in range(self.batch_size)), strict=True)
        return {
            "pictures": torch.from_numpy(np.stack(pictures)).permute(0, 3, 1, 2),
            "targets": torch.from_numpy(np.stack([targets(one, *size) for one in labels])),
            "labels": [[vars(label) for label in one] for one in labels],  # Lightning cannot walk frozen dataclasses
        }

    def training_batch(self, rng: random.Random) -> dict[str, Any]:
        return {**self._batch(rng, self.seen), "labels": None}

    def held_out_batch(self, rng: random.Random) -> dict[str, Any]:
        return self._batch(rng, self.unseen)


class DetectorModule(ConvModule):
    def __init__(
        self,
        *,
        channels: Sequence[int],
        extra_layers: Sequence[int] = (0, 0, 0, 0),
        init: str | None = None,
        grow: bool = False,
        net: nn.Module | None = None,
        **schedule: Any,
    ) -> None:
        """`init` is a weights file to start from. With `grow`, the net is built anew all the same, and copies from it.

        A `net` that is given is trained as it is.
        """
        if net is None and init and not grow:
            net = weights.load_as(LineDetector, init)
        elif net is None:
            net = LineDetector(channels, extra_layers=extra_layers, links=True)
            if init:
                inherit_detector(net, weights.load_as(LineDetector, init))
        super().__init__(net, **schedule)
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
            self.tally += boxes.tally([Label(**label) for label in labels], lines)

    def _report(self, split: str) -> None:
        figures, self.tally = boxes.figures(self.tally), Counter()
        self.log_dict({f"{split}/{name}": value for name, value in figures.items()}, sync_dist=True)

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
