"""Where a run's numbers go: always its own folder, and Weights & Biases if chosen."""

import csv
import logging
import os
import re
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pytorch_lightning import Callback, LightningModule, Trainer
from pytorch_lightning.loggers import Logger, WandbLogger
from pytorch_lightning.utilities import rank_zero_only
from torch.optim import Optimizer

from jamak.errors import UsageError
from jamak.training.compare import METRICS, METRICS_COLUMNS, RATE

log = logging.getLogger(__name__)


class FolderLogger(Logger):
    """Appends `step,time,metric,value` rows to metrics.csv. Lightning's CSVLogger would erase a resumed run's past."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder

    @property
    def name(self) -> str:
        return self.folder.parent.name

    @property
    def version(self) -> str:
        return self.folder.name

    @property
    def save_dir(self) -> str:
        return str(self.folder)

    @property
    def log_dir(self) -> str:
        return str(self.folder)

    def log_hyperparams(self, *_: Any, **__: Any) -> None:
        """Nothing to add: config.yaml holds them all."""

    @rank_zero_only
    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        with (self.folder / METRICS).open("a", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            if file.tell() == 0:
                writer.writerow(METRICS_COLUMNS)
            now = f"{time.time():.1f}"
            writer.writerows([step or 0, now, name, f"{float(value):.7g}"] for name, value in metrics.items())


class LearningRate(Callback):
    """Logs the first group's rate as the optimiser steps. Lightning's monitor looks before a module can set it."""

    def on_before_optimizer_step(self, trainer: Trainer, pl_module: LightningModule, optimizer: Optimizer) -> None:
        pl_module.log(RATE, float(optimizer.param_groups[0]["lr"]), batch_size=1)


def wandb_logger(
    folder: Path, name: str, group: str, about: Mapping[str, Any], settings: Mapping[str, Any]
) -> WandbLogger | None:
    """A W&B logger that never prompts: `online` without a login falls back to `offline`."""
    chosen, experiment = {"project": "jamak", "entity": None, "group": None, **settings["logger"]}, about["experiment"]
    if unknown := chosen.keys() - {"mode", "project", "entity", "group"}:
        raise UsageError(f"logger.{min(unknown)} would not be used: there are mode, project, entity and group")
    mode = chosen["mode"]
    if mode not in ("disabled", "offline", "online"):
        raise UsageError(f"logger.mode is {mode!r}; use offline, online or disabled")
    if mode == "disabled":
        return None
    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    import wandb

    if mode == "online" and not _logged_in():
        log.warning("Not logged in to W&B, so this run is kept offline. Run `wandb login`, then `wandb sync`.")
        mode = "offline"
    return WandbLogger(
        name=name,
        save_dir=folder,
        offline=mode == "offline",
        project=chosen["project"],
        entity=chosen["entity"],
        group=chosen["group"] or group,
        job_type="train" if settings["fit"] else "test",
        tags=list(dict.fromkeys([experiment, *map(str, settings["tags"]), *["smoke"] * settings["use_smoke"]])),
        config={"experiment": experiment, **settings, "jamak": {key: about[key] for key in ("version", "commit")}},
        mode=mode,
        settings=wandb.Settings(console="off", quiet=True),
    )


def log_weights(logger: WandbLogger, folder: Path, about: Mapping[str, Any]) -> None:
    """The exported files as one artifact, of which each run of the experiment makes a version."""
    import wandb

    if files := sorted(folder.glob("*.safetensors")):
        artifact = wandb.Artifact(re.sub(r"[^\w.-]", "-", about["experiment"], flags=re.ASCII), type="model")
        for file in files:
            artifact.add_file(str(file))
        logger.experiment.log_artifact(artifact)


def _logged_in() -> bool:
    import wandb

    return wandb.login(prompt=False, verify=False)
