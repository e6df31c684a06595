"""What the experiments on the papers' stages share: fitting thresholds, counting results and exporting."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pytorch_lightning as pl
import torch
from pytorch_lightning.utilities.types import OptimizerLRScheduler
from torch import Tensor, nn

from jamak import paths, weights
from jamak.models.thresholds import Thresholds, Values
from jamak.training.report import log_figures, log_pictures, log_table

Model = TypeVar("Model", bound=nn.Module)

WORST = 16  # pictures of errors that a test keeps


def search_loss(thresholds: Thresholds[Values], merit: Callable[[Values], Tensor], probes: int, reach: float) -> Tensor:
    """Minus the merit, with a gradient that is measured, since a count of right answers has none of its own.

    Each probe moves all thresholds at once, at random, up or down by the share `reach`, and then the opposite way
    (simultaneous perturbation). As a loss, it works with any optimiser, with DDP and with checkpoints.
    """
    vector = thresholds.vector()
    with torch.no_grad():
        nudges = reach * (2.0 * torch.randint(2, (probes, len(vector)), device=vector.device) - 1)
        up, down = (torch.stack([merit(thresholds.values(sign * nudge)) for nudge in nudges]) for sign in (1, -1))
        gradient = ((up - down).unsqueeze(1) / (2 * nudges)).mean(0)
    return -(up + down).mean() / 2 - (gradient * (vector - vector.detach())).sum()


def f_score(right: Tensor, found: Tensor, true: Tensor, beta: float = 1.0) -> Tensor:
    """From the counts of what was rightly found, found at all, and there. A `beta` above 1 favours recall."""
    return (1 + beta**2) * right / (beta**2 * true + found).clamp(min=1e-6)


def percentages(counts: Tensor) -> list[float]:
    """Recall, precision and F1 from the three counts of `f_score`."""
    right, found, true = counts
    return [100 * float(x) for x in (right / true.clamp(min=1), right / found.clamp(min=1), f_score(*counts))]


def share(part: Tensor | float, whole: Tensor | float) -> float | None:
    """In percent; None of nothing."""
    return 100 * float(part / whole) if whole else None


class Borrowed(Generic[Model]):
    """A trained model that an experiment uses and does not fit, and so keeps out of its parameters and checkpoints."""

    def __init__(self, file: str | None, shipped: str, kind: type[Model]) -> None:
        path = Path(file).expanduser() if file else paths.CHECKPOINTS / shipped
        self._model = weights.load_as(kind, path, shipped).requires_grad_(False)

    def on(self, device: torch.device) -> Model:
        return self._model.to(device)


class StageExperiment(pl.LightningModule):
    """Fits `model` by Adam, and exports it as FILE. A subclass counts its results with `count`.

    With none of our newscasts to train on, `model` is the shipped one, and only the paper's thresholds are fitted.
    """

    FILE: ClassVar[str]
    model: nn.Module

    def __init__(self, learning_rate: float) -> None:
        super().__init__()
        self.learning_rate = learning_rate
        self._counts: dict[Any, Tensor] = {}
        self._worst: list[tuple[float, np.ndarray, str]] = []

    def setup(self, stage: str) -> None:
        if not self.trainer.datamodule.sizes["hard"]["train"]:  # type: ignore[attr-defined]
            self.model.load_state_dict(weights.load(paths.CHECKPOINTS / self.FILE).state_dict())
            self.model.requires_grad_(False)

    def parameter_groups(self) -> list[dict[str, Any]]:
        return [{"params": list(self.parameters())}]

    def configure_optimizers(self) -> OptimizerLRScheduler:
        optimiser = torch.optim.Adam(self.parameter_groups(), self.learning_rate, betas=(0.8, 0.98))
        steps = self.trainer.estimated_stepping_batches
        decay = torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: min(1, max(0.05, 2 - 2 * step / steps)))
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": decay, "interval": "step"}}

    def export(self, folder: Path) -> None:
        weights.save(self.model, folder / self.FILE)

    def count(self, key: Any, counts: Iterable[Tensor | float]) -> None:
        self._counts[key] = self._counts.get(key, 0) + torch.tensor([float(c) for c in counts])

    def totals(self) -> dict[Any, Tensor]:
        """What was counted since the last call, over all processes."""
        counted: list[Any] = [dict(self._counts)] * self.trainer.world_size
        if self.trainer.world_size > 1:  # as objects, since the processes need not have met the same keys
            torch.distributed.all_gather_object(counted, counted[0])
        self._counts.clear()
        keys = dict.fromkeys(key for counts in counted for key in counts)
        return {key: torch.stack([counts[key] for counts in counted if key in counts]).sum(0) for key in keys}

    def log_headline(self, paper: float | None, hard: float | None) -> None:
        log_figures(self, {"paper_conditions": paper, "hard_conditions": hard})

    def keep_error(self, badness: float, picture: Tensor, caption: str) -> None:
        """Offer a picture, uint8 (3, H, W), for the test's worst errors."""
        if badness > 0:
            self._worst.append((badness, picture.permute(1, 2, 0).cpu().numpy().copy(), caption))
            self._worst = sorted(self._worst, key=lambda error: -error[0])[:WORST]

    def on_test_end(self) -> None:
        log_pictures(self, "worst_errors", [error[1] for error in self._worst], [error[2] for error in self._worst])
        rows = [
            (name.removeprefix("model."), field, value)
            for name, module in self.named_modules()
            if isinstance(module, Thresholds)
            for field, value in asdict(module.values()).items()
        ]
        log_table(self, "thresholds", ["method", "threshold", "fitted"], rows, show=False)
