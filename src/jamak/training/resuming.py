"""Go on from a checkpoint with the settings that are given now, or refuse those that can no longer change."""

import copy
import logging
import pickle
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import torch
import yaml
from pytorch_lightning import Callback, LightningModule, Trainer

from jamak.errors import InputError, UsageError
from jamak.training.checkpoints import LAST
from jamak.training.settings import is_within, leaves

log = logging.getLogger(__name__)

# These have had their effect by the first step, and the checkpoint holds it.
_SPENT = tuple(
    f"model.{name}"
    for name in ("init", "blend", "grow", "frozen", "optimiser", "patience", "prior", "zoning", "lines", "arms", "gaps")
)
_RATES = tuple(f"model.{name}" for name in ("lr", "rate", "learning_rate", "decay", "weight_decay"))
_TRAINING = ("model", "data", "trainer", "seed")


def find_checkpoint(resume: str | None) -> Path | None:
    if resume is None:
        return None
    path = Path(str(resume)).expanduser()
    path = path / LAST if path.is_dir() else path
    if not path.is_file():
        raise InputError(path, "no such checkpoint")
    load_checkpoint(path)
    return path


def load_checkpoint(checkpoint: Path) -> dict[str, Any]:
    try:
        # Not mapped: Windows cannot replace a file that is.
        saved = torch.load(checkpoint, map_location="cpu", weights_only=True)
    except (OSError, RuntimeError, EOFError, IndexError, KeyError, pickle.UnpicklingError):
        saved = None
    if not isinstance(saved, dict) or not {"state_dict", "global_step"} <= saved.keys():
        raise InputError(checkpoint, f"damaged, or not a checkpoint; resume takes a run's {LAST}")
    return saved


def check_changes(checkpoint: Path, settings: Mapping[str, Any], typed: Collection[str]) -> None:
    """Say how the settings differ from those of the run that is resumed, and refuse what would have no effect."""
    try:
        before = dict(leaves(yaml.safe_load(checkpoint.with_name("config.yaml").read_text(encoding="utf-8"))))
    except (OSError, ValueError, AttributeError, yaml.YAMLError):  # a checkpoint that was copied alone
        return
    changes = []
    for key, value in leaves(settings):
        if is_within(key, _TRAINING) and key in before and before[key] != value:
            if key in _SPENT and (is_within(key, typed) or key == "model.optimiser"):
                raise UsageError(f"{key} cannot change on resume: the run has {key}={before[key]}; start a new run")
            if key in _RATES and key in typed and _is_over(load_checkpoint(checkpoint), settings["trainer"]):
                cure = "raise trainer.max_steps or trainer.max_epochs"
                raise UsageError(f"{key}={value} would not be used: the run has no steps left; {cure}")
            changes.append(f"{key}={value} (was {before[key]})")
    if changes:
        log.warning("Resuming with %s", ", ".join(changes))


def _is_over(saved: Mapping[str, Any], trainer: Mapping[str, Any]) -> bool:
    limits = ((trainer["max_steps"], saved["global_step"]), (trainer["max_epochs"], saved.get("epoch", 0)))
    return any(most is not None and 0 <= most <= done for most, done in limits)


class CurrentSettings(Callback):
    """A checkpoint also holds the optimiser's settings and the schedule's length. Put the present ones back."""

    def on_fit_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        groups = (group for optimiser in trainer.optimizers for group in optimiser.param_groups)
        self._groups = [{key: value for key, value in group.items() if key != "params"} for group in groups]
        schedules: list[Any] = [each.scheduler for each in trainer.lr_scheduler_configs]
        self._schedules = [(schedule, copy.deepcopy(schedule.state_dict())) for schedule in schedules]

    def on_train_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        # A schedule that follows a metric cannot be played again.
        if any(each.reduce_on_plateau for each in trainer.lr_scheduler_configs):
            return
        groups = (group for optimiser in trainer.optimizers for group in optimiser.param_groups)
        for group, present in zip(groups, self._groups, strict=True):
            group.update(present)
        for schedule, fresh in self._schedules:
            done = min(schedule.last_epoch, fresh.get("total_steps", schedule.last_epoch))
            schedule.load_state_dict(fresh)
            with warnings.catch_warnings(action="ignore"):  # that the optimiser has not stepped
                for _ in range(done):
                    schedule.step()
