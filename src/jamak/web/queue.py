"""The videos that `jamak edit` is reading, one at a time, in a worker process."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from jamak.archive.jobs import Died, Failed, Job
from jamak.archive.summary import TIMEOUT
from jamak.archive.supervisor import Supervisor
from jamak.archive.workers import LocalPool
from jamak.errors import JamakError, cause_of
from jamak.index import files, store
from jamak.index.database import opened, transaction
from jamak.index.store import Result
from jamak.options import ReadOptions

_KEEP_MODELS = 120.0  # seconds for which an idle worker waits for the next video
_LEAST_MEASURED = 2.0  # seconds of reading before the time left is guessed


@dataclass(frozen=True, slots=True)
class Progress:
    state: str  # waiting, loading (the models) or reading
    fraction: float = 0.0
    seconds_left: float | None = None


class Queue:
    """Its methods may be called from any thread. A video that leaves it is read, failed or cancelled."""

    def __init__(self, index: str, options: ReadOptions, warn: Callable[[str], None]) -> None:
        self._index, self._warn = index, warn
        self._options = replace(options, checkpoints=tuple(Path(path).absolute() for path in options.checkpoints))
        self._changed = threading.Condition()
        self._paths: dict[int, str] = {}  # by file id, in turn
        self._current: int | None = None
        self._progress = Progress("loading")
        self._closed = False
        self._supervisor: Supervisor | None = None
        self._thread = threading.Thread(target=self._work, name="reading", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._thread.join(10)

    def add(self, path: str) -> int:
        """Returns the file's id in the index."""
        with self._changed:
            with opened(self._index) as db, transaction(db):
                file_id = files.register(db, path)
                db.execute("UPDATE files SET error = NULL WHERE id = ?", [file_id])
            self._paths[file_id] = path
            self._changed.notify_all()
        return file_id

    def cancel(self, file_id: int) -> None:
        """Returns once no worker has the file open, so that it can be deleted."""
        with self._changed:
            self._paths.pop(file_id, None)
            self._changed.wait_for(lambda: self._current != file_id, timeout=15)

    def progress(self) -> dict[int, Progress]:
        with self._changed:
            return {key: self._progress if key == self._current else Progress("waiting") for key in self._paths}

    def _dismiss(self) -> None:
        supervisor, self._supervisor = self._supervisor, None
        if supervisor:
            supervisor.close()

    def _work(self) -> None:
        while not self._closed:
            with self._changed:
                self._changed.wait_for(lambda: self._paths or self._closed, _KEEP_MODELS)
                turn = next(iter(self._paths.items()), None)
                self._current, self._progress = turn and turn[0], Progress("loading")
            if turn is None:
                self._dismiss()
                continue
            try:
                self._finish(*turn, self._read(*turn))
            except Exception as error:  # whatever became of this video, the next must have its turn
                self._dismiss()
                self._finish_badly(*turn, error)
            with self._changed:
                self._current = None
                self._changed.notify_all()
        self._dismiss()

    def _read(self, file_id: int, path: str) -> Result | Failed | Died | None:
        """None if it was cancelled."""
        status, began = os.stat(path), None
        self._supervisor = self._supervisor or Supervisor(
            LocalPool(1, 1, self._options, gentle=True), self._options, TIMEOUT, self._warn
        )
        while file_id in self._paths and not self._closed:
            if began is None:
                self._supervisor.hire(1)
                if self._supervisor.has_room:
                    self._supervisor.assign(Job(path, status.st_size, status.st_mtime_ns))
                    began = time.monotonic()
            for _, outcome in self._supervisor.outcomes():
                return outcome
            for _, fraction in self._supervisor.under_way:
                spent = time.monotonic() - (began or 0)
                left = spent * (1 - fraction) / fraction if fraction and spent >= _LEAST_MEASURED else None
                self._progress = Progress("reading", fraction, left)
        self._dismiss()
        return None

    def _finish(self, file_id: int, path: str, outcome: Result | Failed | Died | None) -> None:
        if outcome is None or file_id not in self._paths:
            return
        with opened(self._index) as db:
            if isinstance(outcome, Result):
                store.save(db, path, outcome)
            else:
                cause = outcome.cause if isinstance(outcome, Failed) else f"the reader crashed on it ({outcome.cause})"
                store.fail(db, path, cause)
        with self._changed:
            self._paths.pop(file_id, None)

    def _finish_badly(self, file_id: int, path: str, error: Exception) -> None:
        cause = cause_of(error) if isinstance(error, OSError) else str(error)
        try:
            self._finish(file_id, path, Failed(cause))
        except JamakError as second:  # the index itself cannot be written
            self._warn(f"{path}: {cause}; {second}")
            with self._changed:
                self._paths.pop(file_id, None)
