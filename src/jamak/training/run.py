"""What train.py does: compose a config, then fit, export and test one experiment."""

import argparse
import json
import logging
import os
import pickle
import sys
import time
import warnings
from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import Any, cast
from unittest import mock

import hydra
import pytorch_lightning as pl
import torch
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import InstantiationException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from pytorch_lightning.callbacks import LambdaCallback, TQDMProgressBar
from pytorch_lightning.loggers import Logger
from pytorch_lightning.utilities.warnings import PossibleUserWarning

from jamak.devices import fastest_dtype
from jamak.errors import InputError, JamakError, UsageError
from jamak.formats import write_whole
from jamak.training.checkpoints import LAST, LastCheckpoint
from jamak.training.compare import ABOUT, METRICS, MINUTES, RUN_FORMAT
from jamak.training.finite import FiniteLoss
from jamak.training.loggers import FolderLogger, wandb_logger

log = logging.getLogger(__name__)

# DDP starts train.py again for each further process. This tells them the folder that the first one chose.
_FOLDER_VARIABLE = "JAMAK_RUN_FOLDER"


def main(conf: Path) -> None:
    """Run the command line's experiment, or its sweep, with the configs in the folder `conf`."""

    @hydra.main(config_path=str(conf), config_name="train", version_base="1.3")
    def job(config: DictConfig) -> None:
        try:
            if HydraConfig.get().runtime.choices["experiment"] is None:
                names = ", ".join(sorted(file.stem for file in (conf / "experiment").glob("*.yaml")))
                raise UsageError(f"choose one with experiment=NAME: {names}")
            _run(config)
        except JamakError as error:
            print(f"train.py: {error}", file=sys.stderr)
            raise SystemExit(2 if isinstance(error, UsageError) else 1) from None

    sys.argv[1:] = map(quoted, sys.argv[1:])
    # Python 3.14's argparse expands each help text as it is added, and one of Hydra 1.3's is no string.
    with mock.patch.object(argparse.ArgumentParser, "_check_help", create=True):
        job()


def quoted(argument: str) -> str:
    """An override that Hydra can parse. Unquoted, it rejects Hangul and brackets, which paths are full of."""
    key, equals, value = argument.partition("=")
    if not equals or key.startswith("-") or value.startswith(("'", '"', "{")):
        return argument
    try:
        OverridesParser.create().parse_overrides([argument])
    except OverrideParseException:
        listed = value.startswith("[") and value.endswith("]")
        items = [item.strip().strip("'\"") for item in value[1:-1].split(",")] if listed else [value]
        text = ",".join(QuotedString(item, Quote.single).with_quotes() for item in items)
        return f"{key}=[{text}]" if listed else f"{key}={text}"
    return argument


def resolve_precision(precision: str | int, accelerator: str) -> str | int:
    """`auto` is bfloat16 only where the hardware computes in it: emulated, it is slower than float32."""
    if precision != "auto":
        return precision
    device = torch.device("cpu" if accelerator == "cpu" else "cuda")
    return "bf16-mixed" if fastest_dtype(device) == torch.bfloat16 else "32-true"


def _run(config: DictConfig) -> None:
    job = HydraConfig.get()
    experiment = job.runtime.choices["experiment"]
    typed = {override.key_or_group for override in OverridesParser.create().parse_overrides(list(job.overrides.task))}
    settings = _settle(config, typed - set(job.runtime.choices))
    sweep = job.job.num if job.mode == RunMode.MULTIRUN else None
    if sweep is not None and str(settings["trainer"].get("strategy")).startswith("ddp"):
        raise UsageError("--multirun cannot start DDP runs; start each with its own command")
    checkpoint = _checkpoint(settings["resume"])
    first = int(os.environ.get("RANK", os.environ.get("LOCAL_RANK", 0))) == 0

    _quieten()
    if settings["threads"]:
        torch.set_num_threads(settings["threads"])
    pl.seed_everything(settings["seed"], workers=True, verbose=False)
    data, module = _build(settings["data"]), _build(settings["model"])

    folder = _choose_folder(settings, experiment, checkpoint, sweep) if first else _folder_of_first_process(settings)
    os.environ[_FOLDER_VARIABLE] = str(folder)
    about = {"format": RUN_FORMAT, "experiment": experiment, "overrides": list(job.overrides.task)}
    loggers: list[Logger] = [FolderLogger(folder)]
    tags = [*settings["tags"], *["smoke"] * settings["use_smoke"]]
    if wandb := wandb_logger(folder, experiment, {"experiment": experiment, **settings}, tags, **settings["logger"]):
        loggers.append(wandb)
    trainer = _trainer(settings, folder, loggers)

    def describe(*_: object) -> None:
        if trainer.is_global_zero:
            write_whole(folder / "config.yaml", OmegaConf.to_yaml(settings))
            write_whole(folder / ABOUT, json.dumps(about, ensure_ascii=False) + "\n")

    if (folder / LAST).exists():  # a resumed run keeps its record until its checkpoint is known to fit
        trainer.callbacks.append(LambdaCallback(on_train_start=describe))  # type: ignore[attr-defined]
    else:
        describe()
    if trainer.is_global_zero:
        log.info("Run folder: %s", folder)

    failed = True
    try:
        _fit_export_test(trainer, module, data, settings, checkpoint)
        failed = False
    except RuntimeError as error:
        if checkpoint and "loading state_dict" in str(error):
            raise InputError(checkpoint, f"does not fit this model; repeat the overrides in its {ABOUT}") from error
        raise
    finally:
        if wandb and trainer.is_global_zero:
            wandb.experiment.finish(exit_code=int(failed))  # or the next job of a sweep would log into this run


def _fit_export_test(
    trainer: pl.Trainer, module: Any, data: pl.LightningDataModule, settings: dict[str, Any], checkpoint: Path | None
) -> None:
    folder = Path(trainer.default_root_dir)
    if settings["fit"]:
        started, steps_done = time.monotonic(), _saved(checkpoint)["global_step"] if checkpoint else 0
        try:
            trainer.fit(module, datamodule=data, ckpt_path=checkpoint, weights_only=True)
        finally:
            for logger in trainer.loggers if trainer.global_step > steps_done else ():
                logger.log_metrics({MINUTES: (time.monotonic() - started) / 60}, trainer.global_step)
    elif checkpoint:
        saved = _saved(checkpoint)
        module.on_load_checkpoint(saved)
        module.load_state_dict(saved["state_dict"])
    # Before the test, so that stopping a long test does not cost the weights.
    if hasattr(module, "export") and trainer.is_global_zero:
        module.export(folder)
    if settings["test"] and type(module).test_step is not pl.LightningModule.test_step:
        results = trainer.test(module, datamodule=data, verbose=False)  # Lightning's own table cuts names short
        figures = {name: value for result in results for name, value in result.items()}
        for name, value in sorted(figures.items()) if trainer.is_global_zero else ():
            print(f"{name:{max(map(len, figures))}}  {value:.5g}")


def _settle(config: DictConfig, typed: Collection[str]) -> dict[str, Any]:
    """The config as plain containers, with the smoke block merged in beneath the `typed` keys of the command line."""
    config = config.copy()
    with open_dict(config):
        smoke = config.pop("smoke")
        if config.use_smoke:
            plain = config.copy()
            OmegaConf.set_struct(config, False)
            config.merge_with(smoke)
            for key in typed:
                if (value := OmegaConf.select(plain, key, default=...)) is not ...:
                    OmegaConf.update(config, key, value, merge=False)
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def _build(settings: dict[str, Any]) -> Any:
    try:
        return hydra.utils.instantiate(settings, _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, JamakError):
            raise error.__cause__ from None
        raise


def _checkpoint(resume: str | None) -> Path | None:
    if resume is None:
        return None
    path = Path(str(resume)).expanduser()
    path = path / LAST if path.is_dir() else path
    if not path.is_file():
        raise InputError(path, "no such checkpoint")
    _saved(path)
    return path


def _saved(checkpoint: Path) -> dict[str, Any]:
    try:
        saved = torch.load(checkpoint, map_location="cpu", weights_only=True, mmap=True)
    except (OSError, RuntimeError, pickle.UnpicklingError):
        saved = None
    if not isinstance(saved, dict) or not {"state_dict", "global_step"} <= saved.keys():
        raise InputError(checkpoint, f"damaged, or not a checkpoint; resume takes a run's {LAST}")
    return saved


def _choose_folder(settings: dict[str, Any], experiment: str, checkpoint: Path | None, sweep: int | None) -> Path:
    home = Path(str(settings["logs"])).expanduser() / experiment
    suffix = "" if sweep is None else f"-{sweep}"
    if settings["folder"] is not None:
        folder = Path(f"{Path(str(settings['folder'])).expanduser()}{suffix}")
    elif settings["name"] is not None:
        folder = home / f"{settings['name']}{suffix}"
    elif checkpoint and settings["fit"] and sweep is None:
        folder = checkpoint.parent
    else:
        stem = time.strftime("%Y-%m-%d_%H-%M-%S") + suffix
        return next(f for n in count(1) if not (f := home / (stem if n == 1 else f"{stem}_{n}")).exists())
    resumed = checkpoint is not None and checkpoint.parent.resolve() == folder.resolve()
    if not resumed and (folder / LAST).exists():
        raise UsageError(f"{folder} already holds a run; add resume={folder} to go on, or choose another name")
    if not resumed:
        (folder / METRICS).unlink(missing_ok=True)  # of a start that never reached a checkpoint
    return folder


def _folder_of_first_process(settings: dict[str, Any]) -> Path:
    # Only the first process writes, so under a launcher that passes no variable on, any folder serves.
    return Path(os.environ.get(_FOLDER_VARIABLE, str(settings["logs"])))


def _trainer(settings: dict[str, Any], folder: Path, loggers: list[Logger]) -> pl.Trainer:
    arguments = _build(settings["trainer"])
    arguments["precision"] = resolve_precision(arguments["precision"], arguments["accelerator"])
    if arguments["accelerator"] == "gpu" and not (torch.cuda.is_available() or torch.backends.mps.is_available()):
        raise UsageError("no GPU found; use trainer=cpu, or for DDP add trainer.accelerator=cpu trainer.devices=2")
    callbacks = [*arguments.pop("callbacks", ()), FiniteLoss(), LastCheckpoint(folder, settings["checkpoint_minutes"])]
    if arguments["enable_progress_bar"]:
        callbacks.append(TQDMProgressBar(refresh_rate=1 if sys.stdout.isatty() else 50))
    return pl.Trainer(**arguments, default_root_dir=folder, logger=loggers, callbacks=callbacks)


def _quieten() -> None:
    """Drop Lightning's advertisements, and its advice on workers and logging, which our settings choose on purpose."""
    logging.getLogger("pytorch_lightning.utilities.rank_zero").setLevel(logging.WARNING)
    warnings.filterwarnings("ignore", category=PossibleUserWarning)
    warnings.filterwarnings("ignore", message=".*LeafSpec")
