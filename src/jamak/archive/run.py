"""One indexing run: find what needs reading, have it read, and commit each file whole."""

import os
import sqlite3
import warnings
from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from jamak.archive import catalogue, plan
from jamak.archive.claims import Claims
from jamak.archive.jobs import Died, Failed, Job
from jamak.archive.plan import Found
from jamak.archive.settings import read_as_well, settings_of
from jamak.archive.summary import TIMEOUT, Summary
from jamak.archive.supervisor import Supervisor
from jamak.archive.walk import Walk
from jamak.archive.workers import LocalPool, Pool
from jamak.errors import InputError, JamakWarning, UsageError
from jamak.index import files, store
from jamak.index.database import opened
from jamak.index.files import File
from jamak.index.store import Result
from jamak.options import ReadOptions
from jamak.video.files import cause_of


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    workers: int | None = None
    ray: str | None = None
    prune: bool = False
    outdated: bool = False
    force: bool = False
    timeout: float = TIMEOUT
    catalogue: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise UsageError(f"workers must be 1 or more, not {self.workers}")
        if not self.timeout > 0:
            raise UsageError(f"the timeout must be more than 0 seconds, not {self.timeout}")


class Observer:
    """What a run tells as it goes."""

    def looking(self, found: int) -> None:
        pass

    def reading(self, done: int, total: int, fraction: float, workers: int) -> None:
        """`done` of `total` files, and `fraction` of their bytes, with this many workers ready."""

    def failed(self, error: InputError) -> None:
        pass

    def warned(self, message: str) -> None:
        warnings.warn(message, JamakWarning, stacklevel=2)


@dataclass(slots=True)
class _Task:
    file_id: int
    found: Found
    retried: bool = False


class Run:
    """`summary` is kept up to date, so it also tells what an interrupted run had done."""

    def __init__(
        self, index: str | os.PathLike[str], options: RunOptions, read_options: ReadOptions, observer: Observer
    ) -> None:
        self._index, self._options, self._observer = index, options, observer
        self._read_options = replace(
            read_options, checkpoints=tuple(path.absolute() for path in map(Path, read_options.checkpoints))
        )
        self._found = 0
        self.summary = Summary()

    def __call__(self, paths: Sequence[str | os.PathLike[str]]) -> Summary:
        if not paths and not self._options.prune and self._options.catalogue is None:
            raise UsageError("name the files or folders to index")
        if not all(map(os.fspath, paths)):  # an unset shell variable must not stand for the whole current folder
            raise UsageError("a path is empty")
        roots = [files.canonical(path) for path in paths]
        listed = None if self._options.catalogue is None else catalogue.load(self._options.catalogue)
        with opened(self._index, create=bool(paths) or os.path.exists(self._index)) as db:
            everything = self._walk(db, roots)
            unread = self._compare(db, everything)
            plan.follow_failures(db, unread)
            ids = store.enlist(db, [found.path for found in unread]) if unread else []
            tasks = [
                _Task(file_id, found) for file_id, found in zip(ids, unread, strict=True) if not self._copy(db, found)
            ]
            if roots or self._options.prune:
                pruned, homeless = plan.forget_missing(db, roots, prune=self._options.prune)
                self._count(pruned=pruned, kept_corrections=homeless)
            self._tell_of_corrections()
            plan.name_services(db, everything, self._alive)
            if listed:  # before the reading, which may take days
                count, problems = catalogue.apply(db, listed, roots)
                self._count(catalogued=count)
                for problem in (*listed.problems, *problems):
                    self._observer.warned(problem)
            if tasks:
                self._read_once_each(db, tasks)
        return self.summary

    def _read_once_each(self, db: sqlite3.Connection, tasks: list[_Task]) -> None:
        """A file that looks like another of this run waits for that one's reading, and takes it if it is a copy."""
        later = set() if self._options.force else plan.likely_copies([task.found for task in tasks], self._alive)
        with closing(Claims(self._index)) as claims, closing(self._supervisor(len(tasks))) as supervisor:
            self._read(db, deque(task for task in tasks if task.found.path not in later), claims, supervisor)
            rest = deque(task for task in tasks if task.found.path in later and not self._copy(db, task.found))
            self._read(db, rest, claims, supervisor)

    def _walk(self, db: sqlite3.Connection, roots: list[str]) -> list[Found]:
        walk, everything = Walk(self._index, self._report), []
        for path, status in walk(roots):
            everything.append(Found(path, status.st_size, status.st_mtime_ns, files.by_path(db, path)))
            self._observer.looking(len(everything))
        self._found = len(everything)
        self.summary = replace(self.summary, passed_over=dict(walk.passed_over.most_common()))
        if roots or self._options.prune:
            plan.note_unreadable(db, roots, walk.unreadable)
        return everything

    def _alive(self) -> None:
        self._observer.looking(self._found)

    @cached_property
    def _wanted(self) -> tuple[str, dict[str, Any]]:
        """This run's weights and settings."""
        return self._read_options.weights_id(), settings_of(self._read_options)

    def _is_outdated(self, file: File) -> bool:
        """Whether `--outdated` was given, and means this file."""
        if not self._options.outdated:
            return False
        weights, settings = self._wanted
        return file.weights != weights or not file.has_kinds or not read_as_well(file, settings)

    def _compare(self, db: sqlite3.Connection, everything: list[Found]) -> list[Found]:
        """Record the moves, and return the files to read."""
        moves = plan.find_moves(db, [found for found in everything if not found.is_stamped], self._alive)
        if moves:
            places = {file_id: (found.path, found.mtime_ns) for file_id, found in moves.items()}
            self._count(kept_corrections=store.relocate(db, places))
        arrived = {found.path: file_id for file_id, found in moves.items()}

        unread = []
        for before in everything:
            found = replace(before, known=files.by_path(db, before.path)) if not before.is_stamped else before
            known = found.known
            if not known or not found.is_stamped or known.error or self._options.force or self._is_outdated(known):
                unread.append(found)
            elif found.path in arrived and not (before.known and before.known.id == known.id):
                self._count(moved=1)
            else:
                self._count(unchanged=1)
        return unread

    def _copy(self, db: sqlite3.Connection, found: Found) -> bool:
        """Give a file the reading of an indexed one with the same bytes, if that was read as this run would read it."""

        def will_do(file: File) -> bool:
            return not file.error and not self._is_outdated(file) and read_as_well(file, self._wanted[1])

        original = None if self._options.force else plan.original_of(db, found, will_do, self._alive)
        if original:
            store.copy(db, original, found.path, found.mtime_ns)
            self._count(copied=1)
        return original is not None

    def _tell_of_corrections(self) -> None:
        if count := self.summary.kept_corrections:
            self._observer.warned(
                f"the index has no other copy of the video of {count:,} correction{'s' * (count > 1)}. Corrections "
                "are kept, and come back when their video is indexed again; `jamak status` lists those that wait"
            )

    def _supervisor(self, jobs: int) -> Supervisor:
        options = self._options
        pool: Pool
        if options.ray is None:
            pool = LocalPool(options.workers, jobs, self._read_options)
        else:
            from jamak.archive.cluster import RayPool

            pool = RayPool(options.ray, options.workers, jobs, self._read_options)
        return Supervisor(pool, self._read_options, options.timeout, self._observer.warned)

    def _read(self, db: sqlite3.Connection, waiting: deque[_Task], claims: Claims, supervisor: Supervisor) -> None:
        total, total_bytes = len(waiting), sum(task.found.size + 1 for task in waiting)
        done_bytes = 0
        active: dict[str, _Task] = {}
        while waiting or active:
            supervisor.hire(len(waiting))
            for _ in range(len(waiting)):
                if not supervisor.has_room:
                    break
                task = waiting.popleft()
                if not claims.take(task.file_id):
                    waiting.append(task)  # the other indexer may yet be killed
                elif job := self._job(db, task.found):
                    active[job.path] = task
                    supervisor.assign(job)
                else:
                    claims.release(task.file_id)
                    done_bytes += task.found.size + 1
            for job, outcome in supervisor.outcomes():
                task = active.pop(job.path)
                if isinstance(outcome, Died) and not task.retried:  # it may have been the machine, not the file
                    waiting.appendleft(replace(task, retried=True))
                else:
                    self._commit(db, job.path, outcome, (job.size, job.mtime_ns))
                    done_bytes += task.found.size + 1
                claims.release(task.file_id)
            part = sum(active[job.path].found.size * fraction for job, fraction in supervisor.under_way)
            done = total - len(waiting) - len(active)
            self._observer.reading(done, total, (done_bytes + part) / total_bytes, supervisor.ready)

    def _job(self, db: sqlite3.Connection, found: Found) -> Job | None:
        """The file as it is now, days perhaps after it was found. None if it is gone or another indexer has read it."""
        try:
            status = os.stat(found.path)
        except OSError as error:
            self._commit(db, found.path, Failed(cause_of(error)))
            return None
        known = files.by_path(db, found.path)
        read_since = known and known.read_at != (found.known and found.known.read_at)
        if known and read_since and known.has_stamp(status.st_size, status.st_mtime_ns):
            self._count(unchanged=1)
            return None
        return Job(found.path, status.st_size, status.st_mtime_ns)

    def _commit(
        self, db: sqlite3.Connection, path: str, outcome: Result | Failed | Died, stamp: tuple[int, int] | None = None
    ) -> None:
        if isinstance(outcome, Result):
            try:
                store.save(db, path, outcome)
            except OverflowError as error:
                return self._commit(db, path, Failed(str(error)), stamp)
            self._count(read=1, captions=len(outcome.reading.captions), duration=outcome.reading.duration)
            if outcome.warning:
                self._observer.warned(f"{path}: {outcome.warning}")
        else:
            cause = (
                outcome.cause if isinstance(outcome, Failed) else f"the reader crashed on it twice ({outcome.cause})"
            )
            store.fail(db, path, cause, stamp)
            self._report(InputError(path, cause))
        return None

    def _count(self, **more: float) -> None:
        self.summary = replace(self.summary, **{name: getattr(self.summary, name) + n for name, n in more.items()})

    def _report(self, error: InputError) -> None:
        self.summary = replace(self.summary, failed=(*self.summary.failed, error))
        self._observer.failed(error)
