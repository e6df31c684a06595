"""How the nets are run on a device: batch sizes, shapes and precision. None of it should change what is found."""

import os
from dataclasses import dataclass, replace

import torch

from jamak.devices import fastest_dtype, may_round, may_use_tf32
from jamak.errors import UsageError

BATCHING = ("auto", "cpu", "gpu")  # the values of $JAMAK_BATCHING


@dataclass(frozen=True)
class Compute:
    """The defaults suit a CPU. `Compute.on` chooses for a device."""

    device: torch.device
    dtype: torch.dtype = torch.float32
    integers: bool = False  # a net that knows its ranges may run in 8-bit integers
    tf32: bool = True  # a GPU may round float32 to TF32
    fixed_shapes: bool = False  # pad the nets' inputs to a few shapes, so that batches fill
    # Batches of a few sizes only. A CPU compiles each layer for each shape, which costs as much as several calls, and
    # keeps only the last thousand.
    few_sizes: bool = True
    detector_pixels: int = 2**19  # in one batch of the detector
    reader_pixels: int = 2048  # of width in one batch of the reader
    # Crops are padded to one of these widths, or beyond them by steps as long as their last, since each shape costs.
    reader_widths: tuple[int, ...] = (64, 128, 192, 256, 320, 384, 448, 512, 768, 1024)
    stills: int = 8  # that are read together
    looks: int = 1  # a video's samples that share a batch of the detector
    patience: int = 8  # samples that may wait for that batch to fill
    pieces: int = 48  # a video's lines that are read in one go

    @classmethod
    def on(cls, device: torch.device | str) -> "Compute":
        """What is fastest on `device`, unless $JAMAK_PRECISION or $JAMAK_BATCHING says otherwise."""
        device = torch.device(device)
        batching = os.environ.get("JAMAK_BATCHING", "").strip().lower() or "auto"
        if batching not in BATCHING:
            raise UsageError(f"JAMAK_BATCHING must be one of {', '.join(BATCHING)}, not {batching!r}")
        compute = cls(device, fastest_dtype(device), may_round(device), may_use_tf32())
        large = batching == "gpu" or (batching == "auto" and device.type != "cpu")
        return compute.with_gpu_batches() if large else compute

    def with_gpu_batches(self) -> "Compute":
        """Fewer shapes and larger batches."""
        return replace(
            self,
            fixed_shapes=True,
            few_sizes=False,
            detector_pixels=2**24,
            reader_pixels=65_536,
            reader_widths=(256, 512, 1024, 2048),
            stills=32,
            looks=16,
            patience=96,
            pieces=128,
        )

    def threads(self, available: int, *, video: bool) -> int:
        """How many of the caller's `available` threads the nets take."""
        # A video's decoder has most of the work. A still has so many short steps that further threads mostly wait for
        # each other, and since OpenMP's spin while they wait, on busy cores that costs several times the work.
        return max(1, available // 2) if video else 1
