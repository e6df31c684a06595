"""`experiment=cuts`: colour against grey histograms (Koo 2002, Table 3)."""

from dataclasses import dataclass
from typing import Any

import torch
import torch.nn.functional as F
from torch import Tensor
from torchvision.utils import make_grid

from jamak.models.thresholds import Cuts, CutThresholds, Thresholds
from jamak.ops.histogram import histogram, histogram_change, lasting_change, soft_histogram, to_grey
from jamak.synth.newscast import RATE
from jamak.training.papers.fitting import StageExperiment, f_score, percentages, share
from jamak.training.papers.newscasts import Sample, by_conditions
from jamak.training.report import log_table

# Each threshold of `Cuts`: its row in the table, and the frames from one comparison to the next.
METHODS = {
    "colour": ("colour", RATE),
    "grey": ("grey", RATE),
    "colour_each_frame": ("colour", 1),
    "grey_each_frame": ("grey", 1),
    "lasting": ("colour, flashes ignored", 1),
}


@dataclass(frozen=True)
class KooCuts:
    """The part of `Cuts` that the paper has."""

    colour: float = Cuts.colour
    grey: float = Cuts.grey


class CutsExperiment(StageExperiment):
    """The fixed form has `fixed_bins` hard bins. The fitted one has soft bins, and thresholds that make F1 largest.

    The paper's conditions have thresholds of their own, which weigh recall by `paper_beta`, and are not exported.
    """

    FILE = "cuts.safetensors"
    model: CutThresholds

    def __init__(
        self, learning_rate: float, bins: int, fixed_bins: int, span: int, sharpness: float, paper_beta: float = 1.0
    ) -> None:
        super().__init__(learning_rate)
        self.model, self.paper = CutThresholds(bins, span), Thresholds(KooCuts())
        self.fixed_bins, self.sharpness, self.betas = fixed_bins, sharpness, {"hard": 1.0, "paper": paper_beta}

    def thresholds(self, conditions: str) -> Thresholds[Any]:
        return self.paper if conditions == "paper" else self.model

    def changes(self, newscast: Sample, *, soft: bool) -> dict[str, tuple[Tensor, Tensor]]:
        """For each method, the change from each of its frames to the next, and whether a cut lies between them."""
        colour, grey = (
            soft_histogram(frames / 255, self.model.bins) if soft else histogram(frames, self.fixed_bins)
            for frames in (newscast["frames"], to_grey(newscast["frames"]))
        )
        shots = newscast["first"].cumsum(0)
        changes = {}
        for name in self.thresholds(newscast["conditions"]).logs:
            stride = METHODS[name][1] // newscast["stride"]
            counts = (grey if name.startswith("grey") else colour)[::stride]
            change = lasting_change(counts, self.model.span) if name == "lasting" else histogram_change(counts)
            changes[name] = change, shots[::stride].diff() > 0
        return changes

    def loss(self, batch: list[Sample]) -> Tensor:
        """1 - the F-score, where a step from no cut to a cut is softened to a sigmoid."""
        scores = []
        for conditions, samples in by_conditions(batch).items():
            newscasts = [self.changes(newscast, soft=True) for newscast in samples]
            for name, threshold in self.thresholds(conditions).logs.items():
                change, cut = map(torch.cat, zip(*(changes[name] for changes in newscasts), strict=True))
                chance = F.sigmoid(self.sharpness * (change.clamp(min=1e-4).log() - threshold))
                scores.append(f_score(chance[cut].sum(), chance.sum(), cut.sum(), self.betas[conditions]))
        return 1 - torch.stack(scores).mean()

    def training_step(self, batch: list[Sample]) -> Tensor:
        self.log("train/loss", loss := self.loss(batch), batch_size=len(batch))
        return loss

    def validation_step(self, batch: list[Sample]) -> None:
        self.log("val/loss", self.loss(batch), batch_size=len(batch), sync_dist=True)

    def test_step(self, batch: list[Sample]) -> None:
        for newscast in batch:
            conditions = newscast["conditions"]
            for form, cuts in (("fixed", Cuts()), ("fitted", self.thresholds(conditions).values())):
                for name, (change, cut) in self.changes(newscast, soft=form == "fitted").items():
                    found = change > getattr(cuts, name)
                    seen = in_key_frames(newscast["captions"], found, METHODS[name][1])
                    counts = [(found & cut).sum(), found.sum(), cut.sum(), seen.sum(), len(seen)]
                    self.count((conditions, name, form), counts)
                    if (conditions, name, form) == ("hard", "colour", "fitted"):
                        self._keep_errors(newscast["frames"][::RATE], change, cut, cuts.colour)

    def _keep_errors(self, frames: Tensor, change: Tensor, cut: Tensor, threshold: float) -> None:
        for at in ((change > threshold) != cut).nonzero().flatten().tolist():
            caption = f"{'missed' if cut[at] else 'false'} cut: change {change[at]:.2f}, threshold {threshold:.2f}"
            self.keep_error(abs(change[at].item() - threshold), make_grid(frames[at : at + 2]), caption)

    def on_test_epoch_end(self) -> None:
        totals = dict(
            sorted(self.totals().items(), key=lambda row: (row[0][0] != "paper", list(METHODS).index(row[0][1])))
        )
        rows = [
            (
                conditions,
                METHODS[name][0],
                RATE // METHODS[name][1],
                form,
                int(c[2]),
                *percentages(c[:3]),
                share(c[3], c[4]),
            )
            for (conditions, name, form), c in totals.items()
        ]
        columns = ["conditions", "histogram", "frames/s", "form", "cuts", "recall", "precision", "F1"]
        log_table(self, "cuts", [*columns, "lines in key frames"], rows)
        for suffix, key in {
            "": ("hard", "lasting", "fitted"),  # what is exported for the pipelines
            "_1fps": ("hard", "colour", "fitted"),
            "_1fps_fixed": ("hard", "colour", "fixed"),
            "_1fps_grey": ("hard", "grey", "fitted"),
            "_paper": ("paper", "colour", "fitted"),
            "_paper_grey": ("paper", "grey", "fitted"),
        }.items():
            for metric, value in zip(("recall", "precision", "f1"), percentages(totals[key][:3]), strict=True):
                self.log(f"test/{metric}{suffix}", value)
        self.log_headline(*(percentages(totals[c, "colour", "fitted"][:3])[0] for c in ("paper", "hard")))


def in_key_frames(captions: Tensor, found: Tensor, stride: int) -> Tensor:
    """Whether each caption (K, 2) shows in a key frame, which is all that Koo reads (section 2.3).

    The key frames are the first, and the later one of each pair of frames, `stride` apart, that `found` marks as a cut.
    """
    keys = F.pad(found.nonzero().flatten() + 1, (1, 0)) * stride
    return ((captions[:, :1] <= keys) & (keys < captions[:, 1:])).any(1)
