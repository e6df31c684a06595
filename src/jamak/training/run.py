"""What train.py and `jamak train` do: compose a config, then fit, export and test one experiment."""

import argparse
import logging
import os
import sys
import time
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any
from unittest import mock

import hydra
import pytorch_lightning as pl
import torch
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig
from pytorch_lightning.callbacks import LambdaCallback, TQDMProgressBar
from pytorch_lightning.loggers import Logger, WandbLogger
from pytorch_lightning.utilities.warnings import PossibleUserWarning

from jamak import registry
from jamak.devices import fastest_dtype, may_use_tf32
from jamak.errors import InputError, JamakError, UsageError
from jamak.isolation import WITHOUT_TF32
from jamak.training import resuming
from jamak.training.checkpoints import LAST, LastCheckpoint
from jamak.training.compare import ABOUT, METRICS, MINUTES
from jamak.training.finite import FiniteLoss
from jamak.training.loggers import FolderLogger, LearningRate, log_weights, wandb_logger
from jamak.training.record import Record
from jamak.training.settings import NET_TARGET, build, build_module, quoted, settle

log = logging.getLogger(__name__)

# DDP starts the command again for each further process. This tells them the folder that the first one chose.
_FOLDER_VARIABLE = "JAMAK_RUN_FOLDER"


@dataclass
class _Command:
    """What the jobs of one command line share."""

    varied: list[str]  # the keys that a sweep varies
    started: str = field(default_factory=lambda: time.strftime("%Y-%m-%d_%H-%M-%S"))
    failed: bool = False


def main(conf: Path, arguments: Sequence[str] | None = None, name: str = "train.py") -> None:
    """Run an experiment, or a sweep, with the configs in the folder `conf`. `name` opens an error's line."""
    whole = sys.argv
    arguments = [quoted(argument) for argument in (whole[1:] if arguments is None else arguments)]
    command = _Command(_varied(arguments))

    @hydra.main(config_path=str(conf), config_name="train", version_base="1.3")
    def job(config: DictConfig) -> None:
        sys.argv = whole  # which DDP repeats
        try:
            if HydraConfig.get().runtime.choices["experiment"] is None:
                names = ", ".join(sorted(file.stem for file in (conf / "experiment").glob("*.yaml")))
                raise UsageError(f"choose one with experiment=NAME: {names}")
            _run(config, command)
        except JamakError as error:
            print(f"{name}: {error}", file=sys.stderr)
            if isinstance(error, UsageError):
                raise SystemExit(2) from None
            command.failed = True  # a sweep's other jobs go on

    registry.import_from_here()
    # Python 3.14's argparse expands each help text as it is added, and one of Hydra 1.3's is no string.
    with (
        mock.patch.object(argparse.ArgumentParser, "_check_help", create=True),
        mock.patch.object(sys, "argv", [whole[0], *arguments]),
    ):
        job()
    if command.failed:
        raise SystemExit(1)


def _varied(arguments: Sequence[str]) -> list[str]:
    keys = []
    for argument in arguments:
        with suppress(OverrideParseException):  # a flag
            (override,) = OverridesParser.create().parse_overrides([argument])
            keys += [override.key_or_group] * override.is_sweep_override()
    return keys


def resolve_precision(precision: str | int, accelerator: str) -> str | int:
    """`auto` is bfloat16 only where the hardware computes in it: emulated, it is slower than float32."""
    if precision != "auto":
        return precision
    device = torch.device("cpu" if accelerator == "cpu" else "cuda")
    return "bf16-mixed" if fastest_dtype(device) == torch.bfloat16 else "32-true"


def _run(config: DictConfig, command: _Command) -> None:
    job = HydraConfig.get()
    experiment = job.runtime.choices["experiment"]
    keys = [override.key_or_group for override in OverridesParser.create().parse_overrides(list(job.overrides.task))]
    overrides = [override.replace(f"++{NET_TARGET}=", f"{NET_TARGET}=") for override in job.overrides.task]
    typed = set(keys) - set(job.runtime.choices)
    settings = settle(config, typed)
    sweep = job.job.num if job.mode == RunMode.MULTIRUN else None
    if sweep is not None and str(settings["trainer"].get("strategy")).startswith("ddp"):
        raise UsageError("--multirun cannot start DDP runs; start each with its own command")
    checkpoint = resuming.find_checkpoint(settings["resume"])
    first = int(os.environ.get("RANK", os.environ.get("LOCAL_RANK", 0))) == 0
    if checkpoint and settings["fit"] and first:
        resuming.check_changes(checkpoint, settings, typed)
    varied = {*command.varied, *(key.lstrip("+") for key in job.sweeper.get("params") or ())}

    with ExitStack() as stack:
        # Lightning and torch's optimisers start CUDA wherever it is. A sweep's later jobs may need to see it.
        if settings["trainer"]["accelerator"] == "cpu" and not varied & {"trainer", "trainer.accelerator"}:
            stack.enter_context(mock.patch.dict(os.environ, CUDA_VISIBLE_DEVICES="-1"))
        if not may_use_tf32():
            stack.enter_context(WITHOUT_TF32)
        _quieten()
        if settings["threads"]:
            torch.set_num_threads(settings["threads"])
        pl.seed_everything(settings["seed"], workers=True, verbose=False)
        data, module = build(settings["data"]), build_module(settings["model"], typed)

        folder = _choose_folder(settings, experiment, checkpoint, sweep) if first else _folder_of_first(settings)
        os.environ[_FOLDER_VARIABLE] = str(folder)
        record = Record(folder, experiment, overrides, settings)
        name, group = f"{experiment}/{folder.name}", experiment
        if sweep is not None:
            name = " ".join(o for key, o in zip(keys, overrides, strict=True) if key in varied) or name
            group = f"{'sweep' if 'experiment' in varied else experiment}/{settings['name'] or command.started}"
        _carry_out(record, module, data, checkpoint, wandb_logger(folder, name, group, record.about, settings))


def _carry_out(
    record: Record, module: Any, data: pl.LightningDataModule, checkpoint: Path | None, wandb: WandbLogger | None
) -> None:
    folder, settings = record.folder, record.settings
    trainer = _trainer(settings, folder, [FolderLogger(folder), *([wandb] if wandb else [])], bool(checkpoint))
    if trainer.is_global_zero:
        if checkpoint:
            record.follows(checkpoint, resuming.load_checkpoint(checkpoint)["global_step"])
        if (folder / LAST).exists():  # a resumed run keeps its record until its checkpoint is known to fit
            trainer.callbacks.append(LambdaCallback(on_train_start=record.write))  # type: ignore[attr-defined]
        else:
            record.write()
        log.info("Run folder: %s", folder)
    try:
        _fit_export_test(trainer, module, data, settings, checkpoint)
        if wandb and trainer.is_global_zero:
            log_weights(wandb, folder, record.about)
    except RuntimeError as error:
        if checkpoint and "loading state_dict" in str(error):
            raise InputError(checkpoint, f"does not fit this model; repeat the overrides in its {ABOUT}") from error
        raise
    finally:
        failure = sys.exception()
        if trainer.is_global_zero:
            record.end(failure)
        if wandb and trainer.is_global_zero:
            wandb.experiment.finish(exit_code=int(bool(failure)))  # or a sweep's next job would log into this run


def _fit_export_test(
    trainer: pl.Trainer, module: Any, data: pl.LightningDataModule, settings: dict[str, Any], checkpoint: Path | None
) -> None:
    folder = Path(trainer.default_root_dir)
    if settings["fit"]:
        steps_done = resuming.load_checkpoint(checkpoint)["global_step"] if checkpoint else 0
        started = time.monotonic()
        try:
            trainer.fit(module, datamodule=data, ckpt_path=checkpoint, weights_only=True)
        finally:
            for logger in trainer.loggers if trainer.global_step > steps_done else ():
                logger.log_metrics({MINUTES: (time.monotonic() - started) / 60}, trainer.global_step)
    elif checkpoint:
        saved = resuming.load_checkpoint(checkpoint)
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


def _folder_of_first(settings: dict[str, Any]) -> Path:
    # Only the first process writes, so under a launcher that passes no variable on, any folder serves.
    return Path(os.environ.get(_FOLDER_VARIABLE, str(settings["logs"])))


def _trainer(settings: dict[str, Any], folder: Path, loggers: list[Logger], resumed: bool) -> pl.Trainer:
    arguments = build(settings["trainer"])
    arguments["precision"] = resolve_precision(arguments["precision"], arguments["accelerator"])
    if arguments["accelerator"] == "gpu" and not (torch.cuda.is_available() or torch.backends.mps.is_available()):
        raise UsageError("no GPU found; use trainer=cpu, or for DDP add trainer.accelerator=cpu trainer.devices=2")
    callbacks = [*arguments.pop("callbacks", ()), FiniteLoss(), LastCheckpoint(folder, settings["checkpoint_minutes"])]
    callbacks += [LearningRate(), *[resuming.CurrentSettings()] * resumed]
    if arguments["enable_progress_bar"]:
        callbacks.append(TQDMProgressBar(refresh_rate=1 if sys.stdout.isatty() else 50))
    return pl.Trainer(**arguments, default_root_dir=folder, logger=loggers, callbacks=callbacks)


def _quieten() -> None:
    """Drop Lightning's advertisements, and its advice on workers and logging, which our settings choose on purpose."""
    logging.getLogger("pytorch_lightning.utilities.rank_zero").setLevel(logging.WARNING)
    warnings.filterwarnings("ignore", category=PossibleUserWarning)
    warnings.filterwarnings("ignore", message=".*LeafSpec")
