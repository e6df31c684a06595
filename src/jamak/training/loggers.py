"""Where a run's numbers go: always its own folder, and Weights & Biases if chosen."""

import csv
import logging
import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pytorch_lightning.loggers import Logger, WandbLogger
from pytorch_lightning.utilities import rank_zero_only

from jamak.errors import UsageError
from jamak.training.compare import METRICS, METRICS_COLUMNS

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


def wandb_logger(
    folder: Path,
    experiment: str,
    config: Mapping[str, Any],
    tags: Sequence[str],
    *,
    mode: str,
    project: str = "jamak",
    entity: str | None = None,
    group: str | None = None,
) -> WandbLogger | None:
    """A W&B logger that never prompts: `online` without a login falls back to `offline`."""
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
        name=f"{experiment}/{folder.name}",
        save_dir=folder,
        offline=mode == "offline",
        project=project,
        entity=entity,
        group=group or experiment,
        job_type="train" if config["fit"] else "test",
        tags=list(dict.fromkeys([experiment, *map(str, tags)])),
        config=dict(config),
        mode=mode,
        settings=wandb.Settings(console="off", quiet=True),
    )


def _logged_in() -> bool:
    import wandb

    return wandb.login(prompt=False, verify=False)
