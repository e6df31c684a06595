"""Train and test the recognisers that decide the type first: hier6, hier6_cnn and femcbp."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule
from pytorch_lightning.callbacks import EarlyStopping
from torch import Tensor

from jamak import weights
from jamak.errors import UsageError
from jamak.models.heads import SixTypeRecogniser
from jamak.training.papers.distort import distort, photocopy
from jamak.training.papers.glyphdata import GlyphData
from jamak.training.papers.glyphsets import Batch, in_cache_sized_parts
from jamak.training.papers.recognition import export_rounded, log_errors, one_cycle_adamw, one_cycle_muon, percent
from jamak.training.report import Cell, log_figures, log_table


class SixTypeModule(LightningModule):
    """
    Args:
        net: the recogniser.
        export_as: the weights file's name, without its suffix.
        features: the name under which the net's fixed features are cached; None computes them in every step.
        optimiser: `adamw`, or for a CNN `muon`, with a one-cycle schedule; or Ham et al.'s plain `sgd`.
        patience: stop after so many validations without a better accuracy.
        distortion: the strength of `distort`.
        photocopies: whether training glyphs go through `photocopy`.
        untouched: the share of each batch, from its start, that neither changes: the net must see the scans' own grain.
        init: a weights file of `net`'s kind, which takes its place: to train further, or with `fit=false` to test.
        eight_bits: whether the export is rounded to float8, for half the size.
    """

    def __init__(
        self,
        net: SixTypeRecogniser,
        export_as: str,
        features: str | None = None,
        optimiser: str = "adamw",
        lr: float = 3e-3,
        weight_decay: float = 0.05,
        patience: int | None = None,
        distortion: float = 0.0,
        photocopies: bool = False,
        untouched: float = 0.25,
        init: str | None = None,
        eight_bits: bool = False,
    ) -> None:
        super().__init__()
        if optimiser not in ("adamw", "muon", "sgd"):
            raise UsageError(f"model.optimiser is {optimiser!r}; use adamw, muon or sgd")
        if not 0 <= untouched < 1:
            raise UsageError(f"model.untouched is a share from 0 to under 1, not {untouched}")
        if init is not None:
            net = weights.load_as(type(net), Path(init).expanduser(), f"{export_as}.safetensors").train()
        self.net, self.export_as, self.features, self.eight_bits = net, export_as, features, eight_bits
        self.optimiser, self.lr, self.weight_decay = optimiser, lr, weight_decay
        self.patience, self.distortion, self.photocopies, self.untouched = patience, distortion, photocopies, untouched
        self.results: dict[str, dict[str, list[Tensor]]] = {}

    @property
    def data(self) -> GlyphData:
        return self.trainer.datamodule  # type: ignore[attr-defined]

    @property
    def augments(self) -> bool:
        return bool(self.distortion or self.photocopies)

    def setup(self, stage: str) -> None:
        if self.features:
            for name in ["val", *["train"] * (not self.augments)] if stage == "fit" else self.data.tests:
                self.data.sets[name] = self.data.sets[name].with_features(self.net.features, self.features)

    def configure_callbacks(self) -> list[Callback]:
        return [] if self.patience is None else [EarlyStopping("val/accuracy", patience=self.patience, mode="max")]

    def configure_optimizers(self) -> Any:
        if self.optimiser == "sgd":
            return torch.optim.SGD(self.parameters(), self.lr)
        return (one_cycle_muon if self.optimiser == "muon" else one_cycle_adamw)(self, self.lr, self.weight_decay)

    def training_step(self, batch: Batch, _: int) -> Tensor:
        inputs, syllables, indices = batch
        if self.augments:
            kept, changed = inputs.tensor_split([int(len(inputs) * self.untouched)])
            changed = distort(changed, self.distortion) if self.distortion else changed
            glyphs = torch.cat([kept, in_cache_sized_parts(photocopy, changed) if self.photocopies else changed])
            features = in_cache_sized_parts(self.net.features, glyphs)
        else:
            features = self._features(inputs)
        losses = self.net.losses(features, syllables)
        if self.data.sampler is not None:
            self.data.sampler.note(indices, losses[: len(indices)])
        loss = losses.mean()
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def validation_step(self, batch: Batch, _: int) -> None:
        inputs, syllables, _indices = batch
        scores = self.net(self._features(inputs))
        figures = {
            "val/loss": -scores.gather(1, syllables.unsqueeze(1)).mean(),
            "val/accuracy": 100 * (scores.argmax(1) == syllables).float().mean(),
        }
        self.log_dict(figures, prog_bar=True, batch_size=len(syllables), sync_dist=True)

    def on_test_start(self) -> None:
        self.results = {name: defaultdict(list) for name in self.data.tests}

    def test_step(self, batch: Batch, batch_idx: int, dataloader_idx: int = 0) -> None:
        inputs, syllables, indices = batch
        kind, *jamo = self.net.heads(self._features(inputs))
        score, answer = self.net.join(kind, *jamo).max(1)
        truth, chosen = self.net.parts[syllables], kind.argmax(1)
        rows = torch.arange(len(chosen), device=self.device)
        stepwise = torch.stack([chosen, *(scores[rows, chosen].argmax(1) for scores in jamo)], 1)
        result = {
            "index": indices,
            "type": truth[:, 0],
            "answer": answer,
            "score": score.exp(),
            "type_right": chosen == truth[:, 0],
            "stepwise_right": (stepwise == truth).all(1),
            "right": answer == syllables,
        }
        for field, values in result.items():
            self.results[self.data.tests[dataloader_idx]][field].append(values.cpu())

    def on_test_epoch_end(self) -> None:
        results = {name: {f: torch.cat(parts) for f, parts in fields.items()} for name, fields in self.results.items()}
        seen = results["seen"]
        labels = {name: f"{name} fonts" for name in results if name != "web"}
        labels["seen"] += f" ({self.data.source})"
        for table, field in (
            ("table2_type_accuracy", "type_right"),
            ("table3_syllable_accuracy", "right"),
            ("table3_jamo_by_jamo", "stepwise_right"),  # the paper's decision, which may spell any of the 11,172
        ):
            rows = [[label, *_by(results[n][field], results[n]["type"], 6)] for n, label in labels.items()]
            log_table(self, table, ["data", *(f"type {kind}" for kind in range(1, 7)), "all"], rows)

        names = self.data.group_names
        by_group = {n: _by(r["right"], self.data.sets[n].groups[r["index"]], len(names[n])) for n, r in results.items()}
        log_table(self, "table4_web_glyphs", [*names["web"], "all"], [by_group["web"]])
        rows = [[n, font, figure] for n in labels for font, figure in zip(names[n], by_group[n], strict=False)]
        log_table(self, "fonts", ["data", "font", "accuracy"], rows, show=False)
        if self.data.files is None:
            self._log_by_threshold(seen["right"])
        log_errors(self, self.data.sets["seen"], seen["index"], seen["answer"], seen["score"])
        log_figures(
            self,
            {
                "accuracy": percent(seen["right"]),
                "paper_conditions": percent(seen["right"]),
                "hard_conditions": percent(results.get("unrelated", results["unseen"])["right"]),
                "accuracy_jamo_by_jamo": percent(seen["stepwise_right"]),
                "accuracy_type": percent(seen["type_right"]),
                **{f"accuracy_{name}": percent(r["right"]) for name, r in results.items() if name != "seen"},
            },
        )

    def _log_by_threshold(self, right: Tensor) -> None:
        levels, columns = torch.tensor([s.threshold for s in self.data.seen_settings()]).unique(return_inverse=True)
        fonts = self.data.sets["seen"].groups
        chosen = {name: fonts == font for font, name in enumerate(self.data.group_names["seen"])} | {"all": fonts >= 0}
        rows = [[name, *_by(right[its], columns[its], len(levels))] for name, its in chosen.items()]
        log_table(self, "scan_thresholds", ["font", *(f"threshold {level}" for level in levels.tolist()), "all"], rows)

    def export(self, folder: Path) -> None:
        export_rounded(self.net, folder / f"{self.export_as}.safetensors", self.eight_bits)

    def _features(self, inputs: Tensor) -> Tensor:
        return inputs if self.features else self.net.features(inputs)


def _by(right: Tensor, groups: Tensor, count: int) -> list[Cell]:
    """The percentage right in each group, and then in all."""
    return [*(percent(right[groups == group]) for group in range(count)), percent(right)]
