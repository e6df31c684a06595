"""How many workers a machine has room for, and which of them get a GPU."""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from jamak.options import ReadOptions


@dataclass(frozen=True)
class Needs:
    cores: int = 2  # a worker: one decodes while the other runs the nets
    memory: int = 3 << 29  # bytes a worker
    sharing: int = 8  # workers a GPU, each of which holds some of its memory


NEEDS = Needs()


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
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        whole = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        return min(whole, _container_limit("memory.max") or whole)
    return None


def _local_gpus() -> int:
    """Asked of another process, since this one never imports torch."""
    asked = subprocess.run(
        [sys.executable, "-P", "-c", "import torch; print(torch.cuda.device_count())"], capture_output=True
    )
    return int(asked.stdout.split()[-1]) if asked.returncode == 0 else 0


def local_workers(options: ReadOptions) -> int:
    workers = workers_for(local_cores(), local_memory())
    if workers > NEEDS.sharing and needs_gpu(options):
        return min(workers, NEEDS.sharing * (1 if ":" in options.device else max(1, _local_gpus())))
    return workers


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
