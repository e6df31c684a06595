"""Train the line reader on synthetic caption lines."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor

from jamak import charset, paths, weights
from jamak.models.alphabet import Steps
from jamak.models.detector import LineDetector
from jamak.models.language import CharacterNgrams
from jamak.models.reader import HEIGHT, MARGIN, LineReader, stack_crops
from jamak.stages.detect import LearnedDetector
from jamak.stages.recognise import calibrated
from jamak.synth.lettering import Typesetter
from jamak.synth.lines import BoxError, LineRenderer, Pixels
from jamak.synth.scenes import SceneRenderer
from jamak.synth.text import Corpus
from jamak.training.default.base import ConvModule, RenderedData
from jamak.training.default.boxes import box_error
from jamak.training.default.calibration import outcomes, platt, trust
from jamak.training.default.inherit import inherit_reader
from jamak.training.report import log_pictures

# Crop widths in pixels, and each one's share of the batches. Narrow batches hold more lines.
_WIDTHS = {96: 0.12, 192: 0.48, 384: 0.4}
_HELD_OUT_WIDTHS = _WIDTHS | {768: 0.25}  # so that the confidence of long lines is calibrated too
_WORST = 24
_SHORTEST = 4  # characters; one slip does not make a shorter line hopeless


def line_batch(lines: Sequence[tuple[Pixels, str]], width: int) -> dict[str, Any]:
    crops, widths = stack_crops([torch.from_numpy(crop).permute(2, 0, 1) for crop, _ in lines], width)
    return {"crops": crops, "widths": widths, "texts": [text for _, text in lines]}


class LineData(RenderedData):
    def __init__(self, *, detector: str | None = None, nonsense: float = 0.2, **settings: Any) -> None:
        """`batch_size` counts lines 192 px wide. With `detector`, a weights file, crops are cut with its box errors."""
        super().__init__(**settings)
        self.detector, self.nonsense = detector, nonsense
        self.box_errors: list[BoxError] = []

    def setup(self, stage: str) -> None:
        super().setup(stage)
        if self.detector and stage == "fit":
            detect, rng = LearnedDetector(weights.load_as(LineDetector, self.detector)), random.Random(0)
            render = SceneRenderer(self.seen, self.corpus, self.backgrounds)
            for picture, labels in (render(rng, 384, 192) for _ in range(8 * self.batch_size)):
                (lines,) = detect(torch.from_numpy(picture).permute(2, 0, 1)[None])
                errors = (box_error(label, lines) for label in labels if label.legible and not label.vertical)
                # A box that lacks half a character would leave the label naming what is not there.
                self.box_errors += [error for error in errors if error and min(error[:4]) > -0.3]

    def _batch(
        self,
        rng: random.Random,
        typesetter: Typesetter,
        corpus: Corpus,
        errors: Sequence[BoxError],
        widths: dict[int, float] = _WIDTHS,
        script: str | None = None,
    ) -> dict[str, Any]:
        (width,) = rng.choices(list(widths), list(widths.values()))
        render = LineRenderer(
            typesetter, corpus, self.backgrounds, HEIGHT, MARGIN, errors, self.nonsense, script=script
        )
        return line_batch([render(rng, width) for _ in range(max(2, self.batch_size * 192 // width))], width)

    def training_batch(self, rng: random.Random) -> dict[str, Any]:
        return self._batch(rng, self.seen, self.corpus, self.box_errors)

    def held_out_batch(self, rng: random.Random) -> dict[str, Any]:
        return self._batch(rng, self.unseen, self.unseen_corpus, (), _HELD_OUT_WIDTHS)

    def groups(self) -> dict[str, tuple[Typesetter, str]]:
        """What the test reports apart: each one's faces and script."""
        kinds = {kind: [f for f in self.unseen.faces if f.kind == kind] for kind in ("display", "handwriting")}
        by_face = {kind: (Typesetter(faces), "korean") for kind, faces in kinds.items() if faces}
        return by_face | {script: (self.unseen, script) for script in ("english", "mixed")}

    def held_out(self, split: str) -> list[Any]:
        batches = super().held_out(split)
        for group, (faces, script) in self.groups().items() if split == "test" else ():
            rngs = (random.Random(f"{group}/{i}") for i in range(self.counts[split] // 6))
            batches += [
                self._batch(rng, faces, self.unseen_corpus, (), script=script) | {"group": group} for rng in rngs
            ]
        return batches


class ReaderModule(ConvModule):
    def __init__(
        self,
        *,
        network: dict[str, Any],
        init: str | None = None,
        grow: bool = False,
        frozen: int = 0,
        language: str | None = None,
        net: LineReader | None = None,
        hopeless: float | None = None,
        **schedule: Any,
    ) -> None:
        """`network` holds `LineReader`'s arguments, and `init` is a weights file to start from instead.

        With `grow`, `network` is built all the same, and takes over what `init` knows. The first `frozen` layers stay
        as they are. The confidence is calibrated for use with `language`: a weights file, "shipped", or None.
        A `net` that is given is trained as it is. A line that loses `hopeless` nats a character counts half in
        training, and a worse one less: an illegible render teaches only noise.
        """
        if net is None and init and not grow:
            net = weights.load_as(LineReader, init)
        elif net is None:
            net = LineReader(**{"hanja": charset.HANJA, **network})
            if init:
                inherit_reader(net, weights.load_as(LineReader, init))
        super().__init__(net, **schedule)
        if frozen:
            self.net.trunk[:frozen].requires_grad_(False)
        self.frozen, self.hopeless = frozen, hopeless
        self.language = str(paths.CHECKPOINTS / "language.safetensors") if language == "shipped" else language
        self.readings: list[tuple[int, str, str, Tensor]] = []
        self.apart: dict[str, list[tuple[int, str, str, Tensor]]] = {}  # the test's readings of each group
        self._features = self.faster(self.net.features)

    def _loss(self, steps: Steps, texts: Sequence[str]) -> Tensor:
        # An older reader, fine-tuned, has fewer characters than the renders: it learns nothing from such lines.
        known = [all(char in self.net.alphabet.numbers for char in text) for text in texts]
        texts = [text * knows for text, knows in zip(texts, known, strict=True)]
        losses = self.net.alphabet.ctc(steps, self.net.alphabet.encode(texts).to(steps.heads.device))
        if self.hopeless and self.training:
            scale = self.hopeless * losses.new_tensor([max(len(text), _SHORTEST) for text in texts])
            losses = scale * (losses / scale).log1p()
        return (losses * losses.new_tensor(known)).sum() / max(1, sum(map(len, texts)))

    def training_step(self, batch: dict[str, Any], index: int) -> Tensor:
        if self.frozen:
            self.net.trunk[: self.frozen].eval()
        loss = self._loss(self.net.steps(*self._features(batch["crops"], batch["widths"])), batch["texts"])
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def read(self, batch: dict[str, Any]) -> Tensor:
        """Note the best-path readings of a batch for `figures`, and return its loss."""
        steps = self.net(batch["crops"], batch["widths"])
        for crop, truth, read in zip(batch["crops"], batch["texts"], self.net.alphabet.greedy(steps), strict=True):
            self.readings.append((Levenshtein.distance(truth, read), truth, read, crop))
        return self._loss(steps, batch["texts"])

    def figures(self) -> dict[str, float]:
        """Percent of characters and of lines right since the last call: spaces and marks too, no language model."""
        readings, self.readings = self.readings, []
        wrong = [min(edits, max(1, len(truth))) for edits, truth, _, _ in readings]
        accuracy = 100 - 100 * sum(wrong) / max(1, sum(len(truth) for _, truth, _, _ in readings))
        return {"accuracy": accuracy, "exact_lines": 100 * wrong.count(0) / len(wrong)}

    def validation_step(self, batch: dict[str, Any], index: int) -> None:
        self.log("val/loss", self.read(batch), batch_size=1, sync_dist=True)

    def on_validation_epoch_end(self) -> None:
        self.log_dict({f"val/{name}": value for name, value in self.figures().items()}, sync_dist=True)

    def test_step(self, batch: dict[str, Any], index: int) -> None:
        before, loss = len(self.readings), self.read(batch)
        if group := batch.get("group"):
            self.apart.setdefault(group, []).extend(self.readings[before:])
            del self.readings[before:]
        else:
            self.log("test/loss", loss, batch_size=1, sync_dist=True)

    def on_test_epoch_end(self) -> None:
        worst = sorted(self.readings, key=lambda reading: -reading[0])[:_WORST]
        pictures = [np.asarray(crop.permute(1, 2, 0).cpu()) for *_, crop in worst]
        log_pictures(self, "worst_errors", pictures, [f"{truth} → {read}" for _, truth, read, _ in worst])
        self.fit_ceilings("crops", "widths")
        self.calibrate()
        if self.trainer.is_global_zero:
            self.export(Path(self.trainer.default_root_dir))  # again, now with the ceilings and the calibration
        raw, lengths, right = self._outcomes("test")
        confidences = [calibrated(*line, *self.net.calibration) for line in zip(raw, lengths, strict=True)]
        figures = self.figures() | trust(confidences, right)
        for group, readings in self.apart.items():
            self.readings = readings
            figures |= {f"{name}_{group}": value for name, value in self.figures().items()}
        self.apart.clear()
        self.log_dict({f"test/{name}": value for name, value in figures.items()}, sync_dist=True)

    def calibrate(self) -> None:
        self.net.config["calibration"] = self.net.calibration = platt(*self._outcomes("validation"))

    def _outcomes(self, split: str) -> tuple[list[float], list[int], list[bool]]:
        language = weights.load_as(CharacterNgrams, self.language) if self.language else None
        batches = self.trainer.datamodule.held_out(split)  # type: ignore[attr-defined]
        return outcomes(self.net, language, (batch for batch in batches if "group" not in batch))

    def export(self, folder: Path) -> None:
        weights.save(self.net, folder / "reader.safetensors", half=True)
