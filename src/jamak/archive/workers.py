"""Workers as processes on this machine.

They are fresh interpreters that speak pickle over their standard streams. `multiprocessing` would import the user's
script again in each, and could not stop one worker without breaking its pool.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Protocol

from jamak import registry
from jamak.archive.capacity import device_for, local_cores, local_workers, needs_gpu, probe_gpus
from jamak.archive.jobs import Died, Job, Message, Setup, work
from jamak.options import ReadOptions

_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "  # Ctrl-C is for the parent, which stops us
    "from jamak.archive.workers import main; main()"
)


class Worker(Protocol):
    def send(self, job: Job) -> None: ...

    def receive(self) -> Message:
        """Wait for the next message. The last is `Died`."""

    def kill(self) -> None: ...


class Pool(Protocol):
    size: int
    false_starts: int  # how many workers in a row may die while loading, before the run is given up

    def start(self, setup: Setup) -> Worker: ...

    def close(self) -> None: ...


class LocalPool:
    false_starts = 2

    def __init__(self, size: int | None, jobs: int, options: ReadOptions, *, gentle: bool = False) -> None:
        """`gentle` workers run at a lower priority, so that other work on the machine stays quick."""
        self._gentle = gentle
        self._environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        self._environment.setdefault("OMP_WAIT_POLICY", "PASSIVE")
        # A lone worker chooses for itself, and stops at the first GPU that works.
        choosing = options.device in ("auto", "cuda") and min(jobs, size or local_workers(options, 1)) > 1
        self._gpus = probe_gpus(self._environment) if choosing else None
        self.size = min(jobs, size or local_workers(options, len(self._gpus or ())))
        if self.size > 1:  # or each would start a thread for every core
            self._environment.setdefault("OMP_NUM_THREADS", str(max(1, local_cores() // self.size)))

    def start(self, setup: Setup) -> Worker:
        options, environment = setup.options, dict(self._environment)
        if self._gpus:
            device = device_for(options.device, setup.slot, self._gpus, may_use_cpu=not needs_gpu(options))
            if device != "cpu":  # it sees its own GPU alone, so that no library can start on another
                number, visible = int(device.partition(":")[2]), environment.get("CUDA_VISIBLE_DEVICES")
                environment["CUDA_VISIBLE_DEVICES"] = visible.split(",")[number].strip() if visible else str(number)
            options = replace(options, device="cpu" if device == "cpu" else "cuda:0")
        elif self._gpus is not None and options.device == "auto":  # all are faulty, and that has been said
            options = replace(options, device="cpu")
        return _Process(replace(setup, options=options), environment, self._gentle)

    def close(self) -> None:
        pass


class _Process:
    def __init__(self, setup: Setup, environment: dict[str, str], gentle: bool) -> None:
        nets = registry.packed() if setup.options.checkpoints else {}
        command = [sys.executable, "-P", "-c", "import os; os.nice(5); " * (gentle and hasattr(os, "nice")) + _START]
        flags = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) if gentle else 0
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, creationflags=flags
        )
        self._write((nets, setup))

    def send(self, job: Job) -> None:
        self._write(job)

    def _write(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has died, and `receive` says so
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def receive(self) -> Message:
        assert self._process.stdout
        try:
            message: Message = pickle.load(self._process.stdout)
        except (EOFError, pickle.UnpicklingError):
            self._process.stdout.close()
            code = self._process.wait()
            return Died((signal.strsignal(-code) or "killed").lower() if code < 0 else f"exit status {code}")
        return message

    def kill(self) -> None:
        assert self._process.stdin
        self._process.kill()  # not waited for: a process stuck on a dead network disk may never end
        with suppress(OSError):
            self._process.stdin.close()


def main() -> None:
    # The pipes move aside, so that nothing a library prints or reads can get mixed with the messages.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    (nets, setup), jobs = pickle.load(inbox), SimpleQueue[Job]()
    registry.unpack(nets)

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                jobs.put(pickle.load(inbox))
        os._exit(0)  # the parent is gone, perhaps killed, and nobody wants this reading

    def send(message: Message) -> None:
        try:
            outbox.write(pickle.dumps(message))
            outbox.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    work(setup, jobs.get, send)
    os._exit(1)
