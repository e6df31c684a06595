"""Jun, Kang and Park's stroke counts: the table as the paper has it, beside a fitted one."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule, LightningModule
from torch import Tensor
from torch.nn import functional as F
from torch.utils.data import DataLoader

from jamak import hangul, weights
from jamak.errors import UsageError
from jamak.models.directional import ZONINGS, EdgeTable, StrokeTable
from jamak.ops.strokecounts import TICKS, StrokeThresholds
from jamak.synth.fonts import Face
from jamak.synth.glyphs import Scanner, ScanSetting, draw, find_faces, syllable_sample
from jamak.synth.mpegglyphs import shrink, through_mpeg1
from jamak.training.papers.directional_paper import EDGES, MENDED, METHODS, fill, font_by_font, right_answers
from jamak.training.papers.glyphsets import Batch, GlyphSet, Sample, cached_sets, font_key, process_share
from jamak.training.papers.recognition import log_errors, percent
from jamak.training.progress import progress
from jamak.training.report import Cell, log_figures, log_table

TESTS = ("clean", "mpeg1")
_EM = 96  # pixels: the size of the reference glyphs
_CLEAN_SIZES = (32, 56)
_SCANNED = 500  # glyphs a font, as many as the paper scanned
_SCAN = ScanSetting(points=12, degrees=0, copies=0, dpi=280, threshold=140)  # the paper does not say how
_PAPER_FONTS = 2  # the first of data.fonts stand for its Gulim and Dotum


class StrokeData(LightningDataModule):
    """For each font and syllable: a reference, and clean and MPEG-1 glyphs of other sizes; and a few scans.

    `train` of each kind train, one of each is the test, and validation has one of each for every fourth syllable.
    """

    def __init__(
        self, fonts: Sequence[str], train: int = 4, syllables: int | None = None, batch_size: int = 256, seed: int = 0
    ) -> None:
        super().__init__()
        if not fonts or train < 1:
            raise UsageError("data.fonts needs a font, and data.train must be 1 or more")
        self.faces = find_faces(fonts)
        self.train, self.batch_size, self.seed = train, batch_size, seed
        self.syllables = syllable_sample(syllables)
        self.sets: dict[str, GlyphSet] = {}

    def prepare_data(self) -> None:
        self.setup("fit")

    def setup(self, stage: str) -> None:
        key = [_SCANNED, self.seed, self.train, len(self.syllables), font_key(self.faces)]
        self.sets = self.sets or cached_sets("strokes", key, partial(self._samples, self.faces))

    def train_dataloader(self) -> DataLoader:
        return self.sets["train"].loader(self.batch_size, seed=self.seed, **process_share(self))

    def val_dataloader(self) -> DataLoader:
        return self.sets["val"].loader(self.batch_size)

    def test_dataloader(self) -> list[DataLoader]:
        return [self.sets[name].loader(self.batch_size) for name in TESTS]

    def _samples(self, faces: Sequence[Face]) -> Iterator[Sample]:
        for font, face in enumerate(faces):
            rng = np.random.default_rng([self.seed, font])
            masters = {s: draw(face, hangul.COMMON_SYLLABLES[s], _EM, _EM * 5 // 4) for s in self.syllables}
            yield from (Sample("reference", master > 127, s, font) for s, master in masters.items())
            scanner = Scanner(np.random.default_rng([self.seed, font, 1]))
            for s in scanner.rng.permutation(self.syllables)[:_SCANNED]:
                yield Sample("scanned", next(scanner.scans(face, hangul.COMMON_SYLLABLES[s], [_SCAN])), s, font)
            rounds = [("train", "train")] * self.train + [("val", "val"), TESTS]
            for clean, coded in progress(
                rounds, f"Coding {face.path.stem} as MPEG-1 (font {font + 1} of {len(faces)})"
            ):
                chosen = rng.permutation(self.syllables[:: 4 if clean == "val" else 1])
                for syllable, ink in zip(
                    chosen, through_mpeg1(map(masters.__getitem__, chosen), _EM, rng), strict=True
                ):
                    yield Sample(coded, ink, syllable, font)
                    size = rng.uniform(*_CLEAN_SIZES)
                    grey = shrink(masters[syllable], size / _EM, round(size * 1.3), rng)
                    yield Sample(clean, grey > 127, syllable, font)


class DirectionalModule(LightningModule):
    """Fits the thresholds by trying each combination of `lines`, `arms` and `gaps` on the validation set. The table
    then starts from the mean counts of the training glyphs, and it and the metric learn by gradient."""

    def __init__(
        self, zoning: str, lines: Sequence[float], arms: Sequence[int], gaps: Sequence[int], lr: float = 0.01
    ) -> None:
        super().__init__()
        if zoning not in ZONINGS:
            raise UsageError(f"model.zoning is {zoning!r}; use one of {', '.join(ZONINGS)}")
        self.candidates = [StrokeThresholds(*values) for values in product(lines, arms, gaps)]
        self.lr = lr
        self.net = StrokeTable(zoning=zoning)
        self.filled = False
        self.answers: dict[str, list[tuple[Tensor, Tensor]]] = {}

    @property
    def data(self) -> StrokeData:
        return self.trainer.datamodule  # type: ignore[attr-defined]

    def setup(self, stage: str) -> None:
        sets, zoning = self.data.sets, self.net.zoning
        if not self.filled:
            tables = (
                self._table(sets["reference"], zoning, thresholds)
                for thresholds in progress(self.candidates, "Trying thresholds")
            )
            best = max(tables, key=lambda table: int(right_answers(table, sets["val"]).sum()))
            self.net, self.filled = self._table(sets["train"], zoning, best.thresholds), True
        for name in ("train", "val") if stage == "fit" else TESTS:
            sets[name] = sets[name].with_features(self.net.cpu().features)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint["net"] = self.net.config

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.net, self.filled = StrokeTable(**checkpoint["net"]), True

    def configure_optimizers(self) -> Any:
        groups: list[dict[str, Any]] = [{"params": [self.net.metric]}, {"params": [self.net.table], "lr": self.lr / 5}]
        optimiser = torch.optim.Adam(groups, self.lr)
        schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, int(self.trainer.estimated_stepping_batches))
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        loss = F.nll_loss(self.net(batch[0]), batch[1])
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def validation_step(self, batch: Batch, batch_idx: int) -> None:
        scores, syllables = self.net(batch[0]), batch[1]
        right = (scores.argmax(1) == syllables).float()
        figures = {"val/loss": F.nll_loss(scores, syllables), "val/accuracy": 100 * right.mean()}
        self.log_dict(figures, prog_bar=True, batch_size=len(syllables), sync_dist=True)

    def on_test_start(self) -> None:
        self.answers = {name: [] for name in TESTS}

    def test_step(self, batch: Batch, batch_idx: int, dataloader_idx: int = 0) -> None:
        score, answer = self.net(batch[0]).max(1)
        self.answers[TESTS[dataloader_idx]].append((answer.cpu(), score.exp().cpu()))

    def on_test_epoch_end(self) -> None:
        sets, own = self.data.sets, self.net.zoning
        rows: list[list[Cell]] = []
        figures: dict[str, float | None] = {}
        forms = [(zoning, "fixed", StrokeThresholds()) for zoning in ZONINGS if zoning != "parses"]
        forms += [("parses", "fixed", TICKS), (own, "fitted", self.net.thresholds)]
        for zoning, form, thresholds in forms:
            table = self._table(sets["reference"], zoning, thresholds)
            clean, coded = (right_answers(table, sets[name]) for name in TESTS)
            codes = table.table[0, self.data.syllables]
            ceiling = 100 * len(codes.unique(dim=0)) / len(codes)
            rows.append([zoning, form, "reference", ceiling, *self._by_font(clean), percent(coded)])
            if form == "fixed":
                figures[f"accuracy_fixed_{zoning}"] = percent(clean)
        answers, scores = ({n: torch.cat([pair[i] for pair in self.answers[n]]) for n in TESTS} for i in (0, 1))
        clean, coded = (answers[name] == sets[name].syllables for name in TESTS)
        rows.append([own, "fitted", "trained", None, *self._by_font(clean), percent(coded)])
        fill(edges := EdgeTable(len(self.data.faces)), sets["reference"])
        by_edges = {name: right_answers(edges, sets[name]) for name in TESTS}
        rows.append([EDGES, None, "reference", None, *self._by_font(by_edges["clean"]), percent(by_edges["mpeg1"])])
        figures |= self._log_paper_conditions() | {"hard_conditions": percent(by_edges["clean"])}
        fonts = [f"clean {face.family}" for face in self.data.faces]
        log_table(self, "table2_accuracy", ["zones", "thresholds", "table", "distinct", *fonts, "MPEG-1"], rows)
        fixed, fitted = asdict(StrokeThresholds()), asdict(self.net.thresholds)
        log_table(self, "thresholds", ["name", "fixed", "fitted"], [[n, fixed[n], fitted[n]] for n in fixed])
        log_errors(self, sets["mpeg1"], torch.arange(len(coded)), answers["mpeg1"], scores["mpeg1"])
        log_figures(self, {"accuracy": percent(clean), "accuracy_mpeg1": percent(coded), **figures})

    def _log_paper_conditions(self) -> dict[str, float | None]:
        faces = self.data.faces[:_PAPER_FONTS]
        rows: list[list[Cell]] = []
        figures: dict[str, float | None] = {}
        for method in METHODS:
            fonts = [font_by_font(method, self.data.sets, font) for font in range(len(faces))]
            pooled = {name: percent(torch.cat([font[name] for font in fonts])) for name in fonts[0]}
            rows.append([method, *(percent(font["clean"]) for font in fonts), pooled["scanned"], pooled["mpeg1"]])
            if method == EDGES:
                figures |= {"paper_conditions": pooled["clean"], "accuracy_paper_mpeg1": pooled["mpeg1"]}
            elif method == MENDED:
                figures["accuracy_paper_counts"] = pooled["clean"]
        columns = ["method", *(f"clean {face.family}" for face in faces), "scanned", "MPEG-1"]
        log_table(self, "table2_paper_conditions", columns, rows)
        return figures

    def export(self, folder: Path) -> None:
        weights.save(self.net, folder / "directional.safetensors", half=True)

    def _table(self, glyphs: GlyphSet, zoning: str, thresholds: StrokeThresholds) -> StrokeTable:
        """A table of the mean counts of each font and syllable."""
        net = StrokeTable(len(self.data.faces), zoning, asdict(thresholds))
        fill(net, glyphs)
        return net

    def _by_font(self, right: Tensor) -> list[Cell]:
        return [percent(right[self.data.sets["clean"].groups == font]) for font in range(len(self.data.faces))]
