"""Stop a run whose loss or weights are no longer finite, before they can reach a checkpoint or an export."""

from collections.abc import Mapping
from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from torch import Tensor

from jamak.errors import JamakError


class NotFiniteError(JamakError):
    def __init__(self, what: str, step: int) -> None:
        super().__init__(
            f"the {what} stopped being finite by step {step}, so nothing was exported; any last.ckpt is from before."
            " Lower the learning rate, set trainer.gradient_clip_val, or use trainer.precision=32-true"
        )


class FiniteLoss(Callback):
    """Lightning runs it before any checkpoint callback. Under DDP, all processes stop together."""

    def on_train_batch_end(
        self, trainer: Trainer, pl_module: LightningModule, outputs: Any, *_: Any, **__: Any
    ) -> None:
        loss = outputs.get("loss") if isinstance(outputs, Mapping) else outputs
        broken = isinstance(loss, Tensor) and not bool(loss.isfinite().all())
        if trainer.strategy.reduce_boolean_decision(broken, all=False):
            raise NotFiniteError("loss", trainer.global_step)


def check_weights(trainer: Trainer) -> None:
    """A step can ruin the weights while its own loss is still finite."""
    tensors = trainer.lightning_module.state_dict().values()
    broken = not all(torch.isfinite(tensor).all() for tensor in tensors if isinstance(tensor, Tensor))
    if trainer.strategy.reduce_boolean_decision(broken, all=False):
        raise NotFiniteError("weights", trainer.global_step)
