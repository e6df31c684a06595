"""Choosing the device and its precision, and getting pictures onto it."""

import os
import warnings
from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from jamak.errors import JamakWarning, UsageError

PRECISIONS = ("auto", "float32", "int8")  # the values of $JAMAK_PRECISION

_OTHER_BUILD = "install a PyTorch build {} (see docs/install.md)"
_FOR_OLDER_GPUS = "for CUDA 12.6: torch==2.14.1, its last release"
_LEAST_DRIVER = {"13": 580, "12": 525}  # by CUDA's major version
_BFLOAT16_CAPABILITY = 8  # NVIDIA's major version: Ampere

_warned: set[str] = set()


def choose_device(name: str) -> torch.device:
    """`auto` is the first GPU that works, or else the CPU. A device that is asked for by name must work."""
    if name == "auto":
        for number in range(torch.cuda.device_count()):
            if _is_usable(number):
                return torch.device("cuda", number) if number else torch.device("cuda")
        return torch.device("mps" if torch.backends.mps.is_available() else "cpu")
    device = torch.device(name)
    if device.type == "cuda" and (fault := gpu_fault(device.index or 0)):
        raise UsageError(f"--device {name}: {fault}; or use --device cpu")
    if device.type == "mps" and not torch.backends.mps.is_available():
        raise UsageError("no Apple GPU was found; use --device cpu or auto")
    return device


def gpu_faults() -> list[str | None]:
    """`gpu_fault` of each CUDA device. It starts CUDA on each."""
    return [gpu_fault(number) for number in range(torch.cuda.device_count())]


def _is_usable(number: int) -> bool:
    """Warns once a process of each fault."""
    fault = gpu_fault(number)
    if fault and fault not in _warned:
        _warned.add(fault)
        warnings.warn(f"{fault}. Going on without it; --device cpu stops this warning", JamakWarning, stacklevel=3)
    return fault is None


def gpu_fault(number: int) -> str | None:
    """Why a CUDA device cannot be used, and the cure. None if it computes."""
    count = torch.cuda.device_count()
    if number >= count:
        if count:
            return f"no GPU {number} was found: there {'is 1' if count == 1 else f'are {count}'}, counted from 0"
        if not torch.backends.cuda.is_built():
            return f"no GPU was found, since this PyTorch is built without CUDA; {_OTHER_BUILD.format('with it')}"
        return "no GPU was found; see that the NVIDIA driver is installed, and that CUDA_VISIBLE_DEVICES hides none"
    # torch counts GPUs without starting CUDA, and tells of what fails later in warnings of many lines.
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            if not torch.cuda.is_available():
                return _driver_fault(str(heard[0].message) if heard else "")
            if fault := _kernel_fault(number):
                return fault
            _try_out(torch.device("cuda", number))
        except Exception as error:  # torch raises several kinds here, some of them plain Exceptions
            cause = (str(error).strip() or type(error).__name__).splitlines()[0]
            cure = "end what else holds it" if "memory" in cause or "busy" in cause else "check its driver"
            return f"GPU {number} cannot be used ({cause}); {cure}, or {_OTHER_BUILD.format('that fits it')}"
    return None


def _driver_fault(heard: str) -> str:
    cuda = torch.version.cuda
    if heard and "too old" not in heard:
        cause = heard.partition(" (Triggered internally")[0].strip().splitlines()[0]
        return f"the GPU cannot be used ({cause}); check its driver with nvidia-smi, and restart after an update"
    least = _LEAST_DRIVER.get((cuda or "").partition(".")[0])
    return (
        f"the GPU cannot be used: its driver is {'' if heard else 'probably '}too old for this PyTorch's CUDA {cuda}; "
        f"update the driver{f' to {least} or later' if least else ''}, or {_OTHER_BUILD.format(_FOR_OLDER_GPUS)}"
    )


def _kernel_fault(number: int) -> str | None:
    """A kernel runs on later GPUs of its own major version, and PTX (`compute_`) on any later one."""
    built = [arch.partition("_") for arch in torch.cuda.get_arch_list()]
    levels = [(kind, int(level.rstrip("af"))) for kind, _, level in built if kind in ("sm", "compute")]
    major, minor = torch.cuda.get_device_capability(number)
    own = 10 * major + minor
    if not levels or any(level <= own and (kind == "compute" or level // 10 == major) for kind, level in levels):
        return None
    cure = _FOR_OLDER_GPUS if own < min(level for _, level in levels) else "for a newer CUDA"
    return (
        f"GPU {number} ({torch.cuda.get_device_name(number)}, sm_{own}) cannot be used: this PyTorch has kernels for "
        f"{', '.join(f'sm_{level}' for kind, level in levels if kind == 'sm')} only; {_OTHER_BUILD.format(cure)}"
    )


def _try_out(device: torch.device) -> None:
    """A convolution, so that cuDNN is tried too. Fetching the result brings out errors that CUDA defers."""
    ones = torch.ones(1, 1, 4, 4, device=device)
    torch.nn.functional.conv2d(ones, ones).item()


def _precision() -> str:
    precision = os.environ.get("JAMAK_PRECISION", "").strip().lower() or "auto"
    if precision not in PRECISIONS:
        raise UsageError(f"JAMAK_PRECISION must be one of {', '.join(PRECISIONS)}, not {precision!r}")
    return precision


def may_round(device: torch.device) -> bool:
    """8-bit integers are for a CPU, unless $JAMAK_PRECISION is float32."""
    return device.type == "cpu" and _precision() != "float32"


def may_use_tf32() -> bool:
    """From Ampere on, a GPU keeps only 10 bits of a float32 in convolutions, unless $JAMAK_PRECISION is float32."""
    return _precision() != "float32"


def fastest_dtype(device: torch.device) -> torch.dtype:
    """bfloat16 where `device` computes in it, unless $JAMAK_PRECISION says otherwise. Emulated, it is the slower."""
    if _precision() != "auto":
        native = False
    elif device.type == "cuda":  # torch's own is_bf16_supported asks the current device, whichever is in use
        native = torch.cuda.is_available() and torch.cuda.get_device_capability(device)[0] >= _BFLOAT16_CAPABILITY
    else:
        native = device.type == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
    return torch.bfloat16 if native else torch.float32


def upload(tensor: Tensor, device: torch.device) -> Tensor:
    """Start a copy to `device` without waiting for it. CUDA does that only from pinned memory."""
    if device.type == "cuda":
        return tensor.pin_memory().to(device, non_blocking=True)
    return tensor.to(device)


def as_batch(pictures: Sequence[NDArray[np.uint8]], device: torch.device) -> Tensor:
    """RGB pictures (H, W, 3) of one size as uint8 (N, 3, H, W) on `device`, channels last in memory."""
    return upload(torch.from_numpy(np.stack(pictures)), device).permute(0, 3, 1, 2)
