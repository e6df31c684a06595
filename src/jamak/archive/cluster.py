"""Workers as actors on a Ray cluster. They only return readings: the process that started the run writes the index."""

import logging
import os
import threading
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from jamak import registry
from jamak.archive.capacity import NEEDS, Node, gpu_shares, needs_gpu
from jamak.archive.jobs import Died, Job, Message, Setup, work
from jamak.archive.workers import Worker
from jamak.errors import JamakError, UsageError, cause_of
from jamak.options import ReadOptions

try:
    import ray
except ImportError as error:
    raise UsageError("--ray needs Ray: install jamak with its `ray` extra") from error


class _Actor:
    def __init__(self, setup: Setup, nets: dict[str, str | bytes]) -> None:
        os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
        registry.unpack(nets)
        self._jobs, self._messages = SimpleQueue[Job](), SimpleQueue[Message]()
        threading.Thread(target=work, args=(setup, self._jobs.get, self._messages.put), daemon=True).start()

    def send(self, job: Job) -> None:
        self._jobs.put(job)

    def receive(self) -> tuple[Message]:
        return (self._messages.get(),)  # wrapped, or Ray could take an error for its own


class _Remote:
    def __init__(self, actor: Any) -> None:
        self._actor = actor

    def send(self, job: Job) -> None:
        self._actor.send.remote(job)

    def receive(self) -> Message:
        try:
            message: Message = ray.get(self._actor.receive.remote())[0]
        except Exception as error:  # whatever went wrong between here and there, this worker is lost
            lines = str(error).strip().splitlines()
            return Died(f"Ray: {lines[-1][:200] if lines else type(error).__name__}")
        return message

    def kill(self) -> None:
        with suppress(Exception):
            ray.kill(self._actor)


class RayPool:
    def __init__(self, address: str, size: int | None, jobs: int, options: ReadOptions) -> None:
        if address in ("", "local"):
            raise UsageError("--ray takes the address of a running cluster, or auto; for this machine, use --workers")
        self._ours = not ray.is_initialized()
        if self._ours:
            os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
            try:
                ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
            except Exception as error:
                raise JamakError(f"cannot join the Ray cluster at {address}: {cause_of(error)}") from error
        machines = [node["Resources"] for node in ray.nodes() if node["Alive"]]
        nodes = [Node(each.get("CPU", 0), int(each.get("GPU", 0)), each.get("memory")) for each in machines]
        self._has_gpus = any(node.gpus and node.cores for node in nodes)
        if needs_gpu(options) and not self._has_gpus:  # its workers would wait for one for ever
            self.close()
            flag = "--decoder hardware" if options.device == "auto" else f"--device {options.device}"
            raise UsageError(f"{flag} needs a GPU, and the Ray cluster at {address} has none; see `ray status`")
        self._shares = gpu_shares(nodes, min(jobs, len(gpu_shares(nodes, size, options))), options)
        self.size = len(self._shares)
        self.false_starts = 2 * self.size  # a machine that is taken away takes its loading workers with it
        self._cores = max(1, min(NEEDS.cores, int(sum(node.cores for node in nodes)) // (size or self.size)))
        self._actor = ray.remote(_Actor)

    def start(self, setup: Setup) -> Worker:
        # Ray shows an actor only the GPU that it has a share of, and sets its thread count from its cores.
        share = self._shares[setup.slot]
        if self._has_gpus and not share and setup.options.device == "auto":
            setup = replace(setup, options=replace(setup.options, device="cpu"))
        actor = self._actor.options(num_cpus=self._cores, num_gpus=share, max_concurrency=2)
        nets = registry.packed() if setup.options.checkpoints else {}
        return _Remote(actor.remote(replace(setup, slot=0) if share else setup, nets))

    def close(self) -> None:
        if self._ours:
            ray.shutdown()
