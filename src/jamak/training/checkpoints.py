"""Keep last.ckpt fresh, so that a run loses little when it is stopped and a few minutes when it is killed."""

import logging
import signal
import threading
import time
from pathlib import Path
from types import FrameType
from typing import Any

from pytorch_lightning import LightningModule, Trainer
from pytorch_lightning.callbacks import Checkpoint

from jamak.training.finite import check_weights

log = logging.getLogger(__name__)

LAST = "last.ckpt"


class LastCheckpoint(Checkpoint):
    """Saves every `minutes` of wall time, at the end, and on Ctrl-C or SIGTERM.

    A signal only sets a flag, and the run stops after its current step: in the middle of one the weights and the
    optimiser disagree, and under DDP every process has to join in the save. A second Ctrl-C stops at once.
    """

    def __init__(self, folder: Path, minutes: float) -> None:
        self.path = folder / LAST
        self.seconds = minutes * 60
        self._saved_at = time.monotonic()
        self._signal: int | None = None
        self._handlers: dict[signal.Signals, Any] = {}

    def on_train_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self._saved_at = time.monotonic()
        if threading.current_thread() is threading.main_thread():
            self._handlers = {kind: signal.signal(kind, self._notice) for kind in (signal.SIGINT, signal.SIGTERM)}

    def on_train_batch_end(self, trainer: Trainer, pl_module: LightningModule, *_: Any, **__: Any) -> None:
        stop = trainer.strategy.reduce_boolean_decision(self._signal is not None, all=False)
        due = trainer.strategy.reduce_boolean_decision(time.monotonic() - self._saved_at >= self.seconds, all=False)
        if stop or due:
            self._save(trainer)
        if stop:
            self._stop(trainer)

    def on_train_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self._save(trainer)
        self._restore_handlers()
        if trainer.strategy.reduce_boolean_decision(self._signal is not None, all=False):
            self._stop(trainer)

    def on_test_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        # Lightning's handler would sit on a SIGTERM until the test ends. It puts the original back afterwards.
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def on_exception(self, trainer: Trainer, pl_module: LightningModule, exception: BaseException) -> None:
        # A signal sent to the whole process group also ends the data workers, so the next step may never come.
        if self._signal is not None and isinstance(exception, RuntimeError) and trainer.world_size == 1:
            self._save(trainer)
            self._restore_handlers()
            self._stop(trainer)
        self._restore_handlers()

    def _notice(self, number: int, _: FrameType | None) -> None:
        if self._signal is not None and number == signal.SIGINT:
            raise KeyboardInterrupt
        self._signal = number

    def _save(self, trainer: Trainer) -> None:
        check_weights(trainer)
        partial = self.path.with_name(f".{LAST}")
        trainer.save_checkpoint(partial, weights_only=False)
        if trainer.is_global_zero:
            partial.replace(self.path)
        trainer.strategy.barrier()
        self._saved_at = time.monotonic()

    def _stop(self, trainer: Trainer) -> None:
        if trainer.is_global_zero:
            log.warning(
                "Stopped at step %d. To go on, repeat the command with resume=%s", trainer.global_step, self.path
            )
        raise SystemExit(128 + (self._signal or signal.SIGTERM))

    def _restore_handlers(self) -> None:
        while self._handlers:
            signal.signal(*self._handlers.popitem())
