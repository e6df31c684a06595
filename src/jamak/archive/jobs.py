"""A worker's side of a run: load the models once, then read each file that it is sent. It never opens the index."""

import gc
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Protocol

from jamak.archive import content, copying
from jamak.archive.settings import settings_of
from jamak.errors import InputError, JamakError, JamakWarning, UsageError, cause_of
from jamak.index.files import Content, Splices
from jamak.index.store import Result
from jamak.options import ReadOptions
from jamak.results import Reading
from jamak.video.files import ReadFault, is_video, read_head

# Workers find their reader by name, so that only they import torch.
LOADER = "jamak.archive.jobs:load_pipeline"
_REPORT_EVERY = 0.25  # seconds


class Reader(Protocol):
    def read(self, path: str, progress: Callable[[float, float | None], None]) -> Reading: ...


@dataclass(frozen=True)
class Setup:
    loader: str
    options: ReadOptions
    slot: int  # from 0; a replacement takes over the slot, and so the GPU, of the worker that was lost


@dataclass(frozen=True)
class Job:
    path: str
    size: int
    mtime_ns: int


@dataclass(frozen=True)
class Ready:
    """The models are loaded."""

    notes: tuple[str, ...] = ()  # the warnings that loading gave


@dataclass(frozen=True)
class Advanced:
    fraction: float


@dataclass(frozen=True)
class Failed:
    cause: str
    unforeseen: bool = False  # the worker may be in any state, so it is to be replaced
    machines_fault: bool = False  # of the disk or the driver, and not of the file


@dataclass(frozen=True)
class Died:
    cause: str


# A JamakError means that no file could be read with these options.
Message = Ready | Advanced | Result | Failed | Died | JamakError


def load_pipeline(options: ReadOptions, slot: int) -> tuple[Reader, str]:
    """The reader, and the id of its weights."""
    gc.disable()  # importing torch makes a great many lasting objects, and each sweep would go over them all
    from jamak.pipeline import Pipeline

    gc.freeze()
    gc.enable()
    return Pipeline(options), options.weights_id()


def work(setup: Setup, receive: Callable[[], Job], send: Callable[[Message], None]) -> None:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", JamakWarning)
            reader, weights = resolve_name(setup.loader)(setup.options, setup.slot)
    except JamakError as error:  # a weights file that cannot be used, say, which is no video's fault
        return send(UsageError(str(error)))
    except Exception as error:
        return send(JamakError(f"the models could not be loaded: {_describe(error)}"))
    send(Ready(tuple(str(note.message) for note in caught if note.category is JamakWarning)))
    while True:
        job = receive()
        try:
            send(_read(reader, weights, setup.options, job, send))
        except UsageError as error:
            send(error)
        except InputError as error:
            send(
                Failed(
                    error.cause if error.path == job.path else str(error), machines_fault=isinstance(error, ReadFault)
                )
            )
        except OSError as error:
            send(Failed(cause_of(error), machines_fault=not isinstance(error, PermissionError)))
        except Exception as error:
            send(Failed(_describe(error), unforeseen=True))


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".split("\n")[0].removesuffix(": ")


def _read(reader: Reader, weights: str, options: ReadOptions, job: Job, send: Callable[[Message], None]) -> Result:
    reported, reached = 0.0, -1.0

    def report(fraction: float) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _REPORT_EVERY:
            reported = time.monotonic()
            send(Advanced(fraction))

    def progress(done: float, total: float | None) -> None:
        nonlocal reached
        if done > reached:  # a decoder that goes round in circles is hanging too
            reached = done
            report(min(1.0, done / total) if total else 0.0)

    # A file's times can lag behind its bytes, on a file server or under a writer that maps it into memory. So one that
    # changed lately is hashed twice. Others are hashed second: what is no video fails at once, and what is may still
    # be in the system's cache.
    before = os.stat(job.path)
    is_recent = copying.age(before.st_mtime_ns, before.st_ctime_ns) < copying.RECENT_SECONDS
    first = content.digest(job.path, lambda: report(0.0)) if is_recent else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", JamakWarning)
        reading = reader.read(job.path, progress)
    notes = [str(note.message).removeprefix(f"{job.path}: ") for note in caught if note.category is JamakWarning]
    splices = _splices(reading, options.stream, lambda: report(1.0))
    sample, digest = content.sample(job.path), content.digest(job.path, lambda: report(1.0))
    # Opening a file can itself change its status, where a scanner marks what it has seen. Two hashes outweigh that.
    compared = slice(2 if is_recent else None)
    is_steady = content.stamp_of(os.stat(job.path))[compared] == content.stamp_of(before)[compared]
    if not is_steady or first not in (None, digest) or before.st_size != job.size:
        sample = digest = ""  # or the reading would pass for that of bytes which were never read
        notes.append("it changed while it was being read, so the next run will read it again")
    stamp = Content(job.size, job.mtime_ns, sample, digest)
    return Result(reading, stamp, weights, settings_of(options), "; ".join(notes) or None, splices)


def _splices(reading: Reading, stream: int | None, alive: Callable[[], None]) -> Splices | None:
    """Where the file's clock jumps, so that the page can go straight to any moment. None if that cannot be told."""
    if not reading.duration or not is_video(read_head(reading.source)):
        return None
    from jamak.video.seeking import find_splices

    try:
        return find_splices(reading.source, reading.duration, alive, stream)
    except InputError:
        return None
