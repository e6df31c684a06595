"""Choosing the device, and getting pictures onto it."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from jamak.errors import UsageError
from jamak.video.frames import Pixels


def choose_device(name: str) -> torch.device:
    """`auto` is a GPU where there is one. A device that is asked for by name must exist."""
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"
    device = torch.device(name)
    if device.type == "cuda" and (device.index or 0) >= torch.cuda.device_count():
        raise UsageError(f"no GPU {name} was found; use --device cpu or auto")
    if device.type == "mps" and not torch.backends.mps.is_available():
        raise UsageError("no Apple GPU was found; use --device cpu or auto")
    return device


def upload(tensor: Tensor, device: torch.device) -> Tensor:
    """Start a copy to `device` without waiting for it. CUDA does that only from pinned memory."""
    if device.type == "cuda":
        return tensor.pin_memory().to(device, non_blocking=True)
    return tensor.to(device)


def as_batch(pictures: Sequence[Pixels], device: torch.device) -> Tensor:
    """RGB pictures (H, W, 3) of one size as uint8 (N, 3, H, W) on `device`, channels last in memory."""
    return upload(torch.from_numpy(np.stack(pictures)), device).permute(0, 3, 1, 2)
