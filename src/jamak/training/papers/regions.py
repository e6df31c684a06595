"""`experiment=regions`: the papers' caption detectors beside the learned one (Koo 2002, Table 4)."""

from collections.abc import Iterator
from functools import partial

import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence
from torchvision.ops import box_iou
from torchvision.utils import draw_bounding_boxes

from jamak.models.detector import LineDetector
from jamak.models.thresholds import RegionThresholds, Thresholds
from jamak.ops.regions import Checks, Scan, passes_checks, scan_lines
from jamak.stages.detect import LearnedDetector
from jamak.stages.papers.detect import CHANGES
from jamak.training.papers.fitting import Borrowed, StageExperiment, f_score, percentages, search_loss, share
from jamak.training.papers.newscasts import Sample, by_conditions
from jamak.training.report import log_figures, log_table

FOUND = 0.5  # the intersection over union at which a line counts as found
SHORT = 4.0  # line heights: no longer than a name
KOOS = ("line_scan", "high_frequency")  # the two methods of Table 4
CHECKED = "line_scan_checked"  # with the bright-pixel and spike tests


class RegionsExperiment(StageExperiment):
    """Fits each method's `Scan` to an F-score that weighs recall by `beta`: a recogniser can still refuse a false box.

    Koo's two methods and his checks are also fitted under his conditions; those thresholds are not exported.
    `detector` is the learned detector's weights file; None is the shipped one.
    """

    FILE = "regions.safetensors"
    model: RegionThresholds

    def __init__(self, learning_rate: float, probes: int, reach: float, beta: float, detector: str | None) -> None:
        super().__init__(learning_rate)
        self.model = RegionThresholds()
        self.paper = nn.ModuleDict({name: RegionThresholds().of(name) for name in KOOS})
        self.checks = Thresholds(Checks())
        self.search, self.beta = partial(search_loss, probes=probes, reach=reach), beta
        self.learned = Borrowed(detector, "detector.safetensors", LineDetector)

    def scans(self, conditions: str) -> dict[str, Thresholds[Scan]]:
        return {
            name: getattr(self.paper if conditions == "paper" else self.model, name)
            for name in (KOOS if conditions == "paper" else CHANGES)
        }

    def merit(self, truth: Tensor, boxes: Tensor, found: Tensor) -> Tensor:
        """The F-score, with more credit for a tighter box: that steers the search, and a tight box reads better."""
        fits = (box_iou(truth, boxes).nan_to_num() * found.unsqueeze(1)).amax(2)  # two empty boxes give NaN
        credit = ((fits - 0.3) / 0.6).clamp(0, 1).sum()
        return f_score(credit, found.sum(), (truth[..., 2] > 0).sum(), self.beta)

    def _scan_merit(self, changes: tuple[Tensor, Tensor], truth: Tensor, scan: Scan) -> Tensor:
        return self.merit(truth, *scan_lines(*changes, scan))

    def _checks_loss(self, frames: Tensor, changes: tuple[Tensor, Tensor], truth: Tensor, scan: Scan) -> Tensor:
        boxes, found = scan_lines(*changes, scan)
        return self.search(
            self.checks, lambda c: self.merit(truth, boxes, found & passes_checks(frames, changes[0], boxes, c))
        )

    def training_step(self, batch: list[Sample]) -> Tensor:
        losses = []
        for conditions, samples in by_conditions(batch).items():
            frames, truth = _stack(samples)
            for name, scan in self.scans(conditions).items():
                changes = CHANGES[name](frames)
                losses.append(self.search(scan, partial(self._scan_merit, changes, truth)))
                if (conditions, name) == ("paper", "line_scan"):
                    losses.append(self._checks_loss(frames, changes, truth, scan.values()))
        self.log("train/loss", loss := 1 + torch.stack(losses).mean(), batch_size=len(batch))
        return loss

    def validation_step(self, batch: list[Sample]) -> None:
        merits = []
        for conditions, samples in by_conditions(batch).items():
            frames, truth = _stack(samples)
            merits += [
                self._scan_merit(CHANGES[n](frames), truth, s.values()) for n, s in self.scans(conditions).items()
            ]
        self.log("val/loss", 1 - torch.stack(merits).mean(), batch_size=len(batch), sync_dist=True)

    def on_test_start(self) -> None:
        self._detector = LearnedDetector(self.learned.on(self.device))

    def detections(self, conditions: str, frames: Tensor) -> Iterator[tuple[str, str, list[Tensor]]]:
        """Each method and form, with its boxes (K, 4) in each frame."""
        for name, fitted in self.scans(conditions).items():
            changes = CHANGES[name](frames)
            for form, scan, checks in (
                ("fixed", RegionThresholds().of(name).values(), Checks()),
                ("fitted", fitted.values(), self.checks.values()),
            ):
                boxes, found = scan_lines(*changes, scan)
                yield name, form, [some[kept] for some, kept in zip(boxes, found, strict=True)]
                if name == "line_scan":
                    found = found & passes_checks(frames, changes[0], boxes, checks)
                    yield CHECKED, form, [some[kept] for some, kept in zip(boxes, found, strict=True)]
        if conditions == "hard":
            learned = [[line.box for line in lines] for lines in self._detector(frames)]
            yield "learned", "trained", [torch.tensor(boxes, device=self.device).view(-1, 4) for boxes in learned]

    def test_step(self, batch: list[Sample]) -> None:
        for conditions, samples in by_conditions(batch).items():
            for name, form, detected in self.detections(conditions, _stack(samples)[0]):
                for sample, boxes in zip(samples, detected, strict=True):
                    truth = sample["boxes"]
                    # Lines do not overlap, so no box can fit two of them by more than half.
                    hit = (box_iou(truth, boxes) > FOUND).any(1)
                    short = truth[:, 2] - truth[:, 0] <= SHORT * (truth[:, 3] - truth[:, 1])
                    right = int(hit.sum())
                    self.count(
                        (conditions, name, form), [right, len(boxes), len(truth), (hit & short).sum(), short.sum()]
                    )
                    missed, false = len(truth) - right, len(boxes) - right
                    if (name, form) == ("line_scan", "fitted") and missed + false:
                        picture = sample["frame"].cpu()
                        picture = draw_bounding_boxes(picture, boxes.cpu(), colors="red") if len(boxes) else picture
                        self.keep_error(2 * missed + false, picture, f"line scan: {missed} missed, {false} false")

    def on_test_epoch_end(self) -> None:
        totals = dict(sorted(self.totals().items(), key=lambda row: row[0][0] != "paper"))
        rows = [
            (conditions, name.replace("_", " "), form, int(c[2]), *percentages(c[:3]), int(c[4]), share(c[3], c[4]))
            for (conditions, name, form), c in totals.items()
        ]
        columns = ["conditions", "method", "form", "lines", "found", "precision", "F1", "short lines", "short found"]
        log_table(self, "regions", columns, rows)
        paper, hard = (
            percentages(totals[key][:3]) for key in (("paper", CHECKED, "fitted"), ("hard", "line_scan", "fitted"))
        )
        figures = dict(
            zip(("recall", "precision", "f1", "recall_paper", "precision_paper", "f1_paper"), hard + paper, strict=True)
        )
        for (conditions, name, form), counts in totals.items():
            if conditions == "hard":
                figures[f"recall_{name}{'_fixed' * (form == 'fixed')}"] = percentages(counts[:3])[0]
        log_figures(self, figures)
        self.log_headline(paper[0], hard[0])


def _stack(batch: list[Sample]) -> tuple[Tensor, Tensor]:
    """The frames, and their boxes filled up with empty ones."""
    boxes = pad_sequence([sample["boxes"] for sample in batch], batch_first=True)
    return torch.stack([sample["frame"] for sample in batch]), boxes
