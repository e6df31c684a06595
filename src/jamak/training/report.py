"""Tables and pictures from a Lightning module, to the run's folder and to W&B alike."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from pytorch_lightning import LightningModule
from pytorch_lightning.loggers import WandbLogger
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from jamak.formats import csv_cell

Cell = str | int | float | None


def log_figures(module: LightningModule, figures: Mapping[str, float | None]) -> None:
    """Log test/NAME for each figure. Every DDP process holds the same ones."""
    module.log_dict({f"test/{name}": value for name, value in figures.items() if value is not None}, sync_dist=True)


def log_table(
    module: LightningModule, name: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], *, show: bool = True
) -> None:
    """Write tables/NAME.csv, and print it unless `show` is off."""
    if not module.trainer.is_global_zero:
        return
    with (_folder(module, "tables") / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([csv_cell(c) if isinstance(c, str) else c for c in row] for row in [columns, *rows])
    if show:
        table = Table(title=name, title_justify="left", box=box.SIMPLE_HEAD)
        for index, column in enumerate(columns):
            numeric = any(isinstance(row[index], int | float) for row in rows)
            table.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
        for row in rows:
            table.add_row(*(Text(f"{c:.2f}" if isinstance(c, float) else "" if c is None else str(c)) for c in row))
        Console().print(table)
    for logger in _wandb(module):
        logger.log_table(f"tables/{name}", columns=list(columns), data=[list(row) for row in rows])


def log_pictures(module: LightningModule, name: str, pictures: Sequence[np.ndarray], captions: Sequence[str]) -> None:
    """Write uint8 (H, W) or (H, W, 3) pictures to pictures/NAME/, with their captions in captions.tsv."""
    if not module.trainer.is_global_zero or not len(pictures):
        return
    folder = _folder(module, f"pictures/{name}")
    for stale in folder.glob("[0-9][0-9][0-9].png"):
        stale.unlink()
    images = [Image.fromarray(picture) for picture in pictures]
    lines = []
    for index, (image, caption) in enumerate(zip(images, captions, strict=True)):
        image.save(folder / f"{index:03}.png")
        lines.append(f"{index:03}.png\t{csv_cell(' '.join(caption.split()))}\n")
    (folder / "captions.tsv").write_text("".join(lines), encoding="utf-8")
    for logger in _wandb(module):
        logger.log_image(f"pictures/{name}", images, caption=list(captions))


def _folder(module: LightningModule, name: str) -> Path:
    folder = Path(module.trainer.default_root_dir) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _wandb(module: LightningModule) -> list[WandbLogger]:
    return [logger for logger in module.trainer.loggers if isinstance(logger, WandbLogger)]
