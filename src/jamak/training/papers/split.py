"""`experiment=split`: characters separated by projection (Koo 2002, Table 5)."""

from collections.abc import Callable, Iterator
from functools import partial

import torch
import torch.nn.functional as F
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from jamak import hangul
from jamak.models.thresholds import Binarisers, Level, SplitThresholds
from jamak.ops.histogram import to_grey
from jamak.ops.morphology import clean_by_labelling
from jamak.ops.projection import Split, split_at_gaps, split_characters
from jamak.stages.papers.binarise import HEIGHT, MARGIN, Strokes, by_tiles
from jamak.stages.papers.recognise import outlined
from jamak.training.papers.fitting import Borrowed, StageExperiment, search_loss, share
from jamak.training.papers.newscasts import Sample, by_conditions
from jamak.training.report import log_figures, log_table

# How far, in pixels, a separated character's left and right may be from the true ones: an eighth of the line's height.
TOLERANCE = HEIGHT / (1 + 2 * MARGIN[1]) / 8
LABELLED = "Koo + labelling"  # the ink that the koo2002 pipeline splits
FITTED_ON = {"hard": "stroke filter", "paper": LABELLED}


def separated(boxes: Tensor, truth: Tensor) -> Tensor:
    """Whether each true character (N, K, 4) has one of the boxes (N, B, 4) to itself. Empty true boxes have none."""
    errors = (truth[:, :, None, ::2] - boxes[:, None, :, ::2]).abs().amax(3)
    return ((errors <= TOLERANCE) & (boxes[:, None, :, 2] > 0)).any(2) & (truth[..., 2] > 0)


class SplitExperiment(StageExperiment):
    """Fits the width heuristics on the stroke filter's ink, and tests on Koo's and the true ink too. Under the paper's
    conditions it fits others on Koo's ink, which are not exported.

    `binarisers` is a weights file of `experiment=stroke`; None is the shipped one.
    """

    FILE = "split.safetensors"
    model: SplitThresholds

    def __init__(self, learning_rate: float, probes: int, reach: float, binarisers: str | None) -> None:
        super().__init__(learning_rate)
        self.model, self.paper = SplitThresholds(), SplitThresholds()
        self.probes, self.reach = probes, reach
        self.binarisers = Borrowed(binarisers, "stroke.safetensors", Binarisers)

    def thresholds(self, conditions: str) -> SplitThresholds:
        return self.paper if conditions == "paper" else self.model

    def ink(self, line: Sample, source: str) -> Tensor:
        """Bool (1, H, W). Koo's binarisation is told the polarity."""
        grey, fitted = to_grey(line["crop"]).unsqueeze(0), self.binarisers.on(self.device)
        if source.startswith("Koo"):
            ink = by_tiles(grey if line["bright"] else 255 - grey, fitted.tiles.values())
            return (clean_by_labelling(ink, Level.least_area) if source == LABELLED else ink)[0]
        return line["ink"] if source == "true" else next(Strokes.fitted(fitted)(grey))[0]

    def merits(self, batch: list[Sample]) -> Iterator[tuple[str, Callable[[Split], Tensor]]]:
        """For each of the batch's conditions, the share of characters that a `Split` separates."""
        for conditions, lines in by_conditions(batch).items():
            ink = _stack([self.ink(line, FITTED_ON[conditions]) for line in lines])
            yield conditions, partial(_share, ink, _characters(lines))

    def training_step(self, batch: list[Sample]) -> Tensor:
        losses = [search_loss(self.thresholds(c), merit, self.probes, self.reach) for c, merit in self.merits(batch)]
        self.log("train/loss", loss := 1 + torch.stack(losses).mean(), batch_size=len(batch))
        return loss

    def validation_step(self, batch: list[Sample]) -> None:
        for conditions, merit in self.merits(batch):
            self.count(conditions, [len(batch) * merit(self.thresholds(conditions).values()), len(batch)])

    def on_validation_epoch_end(self) -> None:
        for conditions, (right, lines) in self.totals().items():
            self.log(f"val/accuracy{'_paper' * (conditions == 'paper')}", 100 * float(right / lines), sync_dist=True)

    def test_step(self, batch: list[Sample]) -> None:
        for conditions, lines in by_conditions(batch).items():
            self._test(conditions, lines)

    def _test(self, conditions: str, lines: list[Sample]) -> None:
        truth = _characters(lines)
        texts = [line["text"].replace(" ", "").ljust(truth.shape[1]) for line in lines]
        syllables = torch.tensor([list(map(hangul.is_syllable, text)) for text in texts], device=self.device)
        present = truth[..., 2] > 0
        for source in ("true", "Koo", LABELLED, "stroke filter"):
            ink = _stack(inks := [self.ink(line, source) for line in lines])
            for form, boxes in {
                "gaps alone": split_at_gaps(ink),
                "fixed": split_characters(ink, Split()),
                "fitted": split_characters(ink, self.thresholds(conditions).values()),
            }.items():
                right, false = separated(boxes, truth), (boxes[..., 2] > 0) & ~separated(truth, boxes)
                counts = [right.sum(), present.sum(), (right & syllables).sum(), syllables.sum(), false.sum()]
                self.count((conditions, source, form), counts)
            if source == FITTED_ON[conditions]:
                for line, one, some, lost in zip(lines, inks, boxes, (present & ~right).sum(1).tolist(), strict=True):
                    picture = torch.cat([line["crop"], outlined(one, some, some[:, 2] > 0)], 1)
                    self.keep_error(lost, picture, f"{line['text']}: {lost} not separated")

    def on_test_epoch_end(self) -> None:
        rows = {
            key: (int(present), share(right, present), share(right_syllables, syllables), share(false, present))
            for key, (right, present, right_syllables, syllables, false) in self.totals().items()
        }
        columns = ["conditions", "ink", "form", "characters", "separated", "syllables separated", "false splits"]
        log_table(
            self, "split", columns, sorted(((*k, *row) for k, row in rows.items()), key=lambda r: r[0] != "paper")
        )
        keys = {
            "accuracy": ("hard", "stroke filter", "fitted"),
            "accuracy_fixed": ("hard", "stroke filter", "fixed"),
            "accuracy_koo": ("hard", "Koo", "fitted"),
            "accuracy_true_ink": ("hard", "true", "fitted"),
        }
        log_figures(self, {name: rows[key][1] for name, key in keys.items()})
        self.log_headline(*(rows[conditions, LABELLED, "fitted"][1] for conditions in ("paper", "hard")))


def _share(ink: Tensor, truth: Tensor, split: Split) -> Tensor:
    return separated(split_characters(ink, split), truth).sum() / (truth[..., 2] > 0).sum()


def _stack(inks: list[Tensor]) -> Tensor:
    width = max(ink.shape[-1] for ink in inks)
    return torch.stack([F.pad(ink, (0, width - ink.shape[-1])) for ink in inks])


def _characters(batch: list[Sample]) -> Tensor:
    return pad_sequence([line["characters"] for line in batch], batch_first=True)
