"""How many workers a machine has room for, and which of them get a GPU."""

import ctypes
import json
import os
import subprocess
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from jamak.errors import JamakWarning
from jamak.options import ReadOptions


@dataclass(frozen=True)
class Needs:
    cores: int = 2  # a worker: one decodes while the other runs the nets
    memory: int = 3 << 29  # bytes a worker
    sharing: int = 8  # workers a GPU, each of which holds some of its memory


NEEDS = Needs()
_PROBE = "import json; from jamak.devices import gpu_faults; print('\\n' + json.dumps(gpu_faults()))"
_PROBE_SECONDS = 300


def needs_gpu(options: ReadOptions) -> bool:
    """Whether a worker without one would be of no use."""
    return options.device.startswith("cuda") or (options.device == "auto" and options.decoder == "hardware")


def workers_for(cores: float, memory: float | None) -> int:
    return max(1, int(min(cores // NEEDS.cores, memory // NEEDS.memory if memory else cores)))


def device_for(device: str, slot: int, gpus: Sequence[int], *, may_use_cpu: bool = True) -> str:
    """Workers take the usable `gpus` in turn, unless one was named. With `auto`, any left over use the CPU."""
    if device not in ("auto", "cuda") or not gpus:
        return device
    if device == "auto" and may_use_cpu and slot >= NEEDS.sharing * len(gpus):
        return "cpu"
    return f"cuda:{gpus[slot % len(gpus)]}"


def _container_limit(name: str) -> float | None:
    """A container sees the whole machine's cores and memory, but is held to its control group's."""
    with suppress(OSError, ValueError):
        amount, *period = map(int, Path("/sys/fs/cgroup", name).read_text().split())
        return amount / period[0] if period else amount
    return None


def local_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min(cores, _container_limit("cpu.max") or cores)))


def local_memory() -> float | None:
    """In bytes."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its own size and the load, then the physical memory
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else None
    with suppress(ValueError, OSError):
        whole = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        return min(whole, _container_limit("memory.max") or whole)
    return None


def _has_gpu_driver() -> bool:
    """Loading NVIDIA's library starts nothing on a GPU. /dev/kfd is AMD's driver."""
    with suppress(OSError):
        return bool(ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"))
    return os.path.exists("/dev/kfd")


def probe_gpus(environment: dict[str, str]) -> list[int] | None:
    """The numbers of the GPUs that work, with a warning for each that does not. None if there are none to try.

    Trying a GPU takes some 350 MB of its memory for as long as the process lives, so one that ends does it.
    """
    if not _has_gpu_driver():
        return None
    try:
        command = [sys.executable, "-P", "-c", _PROBE]
        asked = subprocess.run(command, capture_output=True, check=True, env=environment, timeout=_PROBE_SECONDS)
        faults: list[str | None] = json.loads(asked.stdout.splitlines()[-1])
    except (subprocess.SubprocessError, IndexError, ValueError):
        faults = ["trying the GPUs crashed or hung; see `jamak doctor`"]
    for fault in dict.fromkeys(filter(None, faults)):
        warnings.warn(f"{fault}. Going on without it; --device cpu stops this warning", JamakWarning, stacklevel=2)
    return [number for number, fault in enumerate(faults) if not fault] if faults else None


def local_workers(options: ReadOptions, gpus: int) -> int:
    """As many as the cores and the memory have room for; and the `gpus`, if each worker needs one."""
    workers = workers_for(local_cores(), local_memory())
    return min(workers, NEEDS.sharing * max(1, gpus)) if needs_gpu(options) else workers


@dataclass(frozen=True)
class Node:
    """A machine of a cluster."""

    cores: float
    gpus: int
    memory: float | None = None


def gpu_shares(nodes: Sequence[Node], size: int | None, options: ReadOptions) -> list[float]:
    """For each worker of a cluster, its share of a GPU, or 0 if it reads on the CPU. Those with a share come first."""
    usable = options.device == "auto" or needs_gpu(options)
    rooms = [(node, workers_for(node.cores, node.memory)) for node in nodes if node.cores]
    gpus = sum(node.gpus for node, _ in rooms) if usable else 0
    on_gpus = sum(min(room, NEEDS.sharing * node.gpus) for node, room in rooms) if gpus else 0
    if needs_gpu(options):
        size = on_gpus = size or max(1, on_gpus)
    size = size or max(1, sum(room for _, room in rooms))
    on_gpus = min(on_gpus, size)
    # One share for all, small enough for the machine with the most workers to a GPU. Ray counts in ten-thousandths.
    crowded = max((-(-min(room, NEEDS.sharing * n.gpus) // n.gpus) for n, room in rooms if n.gpus), default=1)
    sharing = max(-(-on_gpus // max(1, gpus)), min(crowded, on_gpus) if on_gpus > gpus else 1)
    return [10_000 // sharing / 10_000] * on_gpus + [0.0] * (size - on_gpus)
