"""One indexing run: find what needs reading, have it read, and commit each file whole."""

import os
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from itertools import filterfalse
from operator import attrgetter
from pathlib import Path

from jamak.archive import catalogue, copying, folders, matching, plan, sidecars
from jamak.archive.claims import Claims
from jamak.archive.content import Found
from jamak.archive.dispatch import Dispatcher, Outcome, ReadElsewhere, Task, Unfinished
from jamak.archive.folders import FolderOptions
from jamak.archive.jobs import Failed
from jamak.archive.matching import is_missing
from jamak.archive.settings import read_as_well, settings_of
from jamak.archive.status import partly_read
from jamak.archive.summary import TIMEOUT, Summary
from jamak.archive.supervisor import Supervisor
from jamak.archive.walk import Exclusions, Walk
from jamak.archive.workers import LocalPool, Pool
from jamak.errors import InputError, JamakError, JamakWarning, UsageError
from jamak.index import files, patterns, store
from jamak.index.database import opened
from jamak.index.files import File
from jamak.index.store import Result
from jamak.options import ReadOptions

_PLACES_NAMED = 5
# Options that describe a folder, and so are more likely forgotten than given up.
_MISSED = ("exclude", "pattern", "regions", "stream", "words", "checkpoints")
_NO_PATHS = "name the files or folders to index; after that, `jamak index` alone goes through the same folders"
_EMPTY = "it holds no videos now; mount its disk, or drop it with `jamak forget`"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    workers: int | None = None
    ray: str | None = None
    prune: bool = False
    outdated: bool = False
    force: bool = False
    timeout: float = TIMEOUT
    catalogue: str | os.PathLike[str] | None = None
    exclude: tuple[str, ...] = ()
    pattern: str | None = None
    doubtful: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise UsageError(f"workers must be 1 or more, not {self.workers}")
        if not self.timeout > 0:
            raise UsageError(f"the timeout must be more than 0 seconds, not {self.timeout}")
        if not all(glob.strip("/") for glob in self.exclude):
            raise UsageError("a glob to exclude is empty")
        if self.pattern is not None:
            patterns.check_pattern(self.pattern)

    def means_remembered(self, paths: Sequence[object]) -> bool:
        """Whether a run with these paths goes through the remembered folders."""
        return not paths and not self.prune and self.catalogue is None


class Observer:
    """What a run tells as it goes."""

    def looking(self, found: int) -> None:
        pass

    def reading(self, done: int, total: int, fraction: float, workers: int) -> None:
        """`done` of `total` files, and `fraction` of their bytes, with this many workers ready."""

    def failed(self, error: InputError) -> None:
        pass

    def failed_again(self, error: InputError) -> None:
        """As it did in an earlier run, and it has not changed since."""
        self.failed(error)

    def warned(self, message: str) -> None:
        warnings.warn(message, JamakWarning, stacklevel=2)


class Run:
    """`summary` is kept up to date, so it also tells what an interrupted run had done."""

    def __init__(
        self, index: str | os.PathLike[str], options: RunOptions, read_options: ReadOptions, observer: Observer
    ) -> None:
        self._index, self._options, self._observer = index, options, observer
        checkpoints = tuple(path.absolute() for path in map(Path, read_options.checkpoints))
        lasting = {name: getattr(options, name) for name in ("exclude", "pattern", "workers", "ray", "timeout")}
        self._given = FolderOptions(reading=replace(read_options, checkpoints=checkpoints), **lasting)
        self._folders: dict[str, FolderOptions] = {}  # of this run's roots, and of the other remembered folders
        self._weights = cache(lambda root: self._folders[root].reading.weights_id())
        self._settings = cache(lambda root: settings_of(self._folders[root].reading))
        self._failures: dict[str, tuple[int, int]] = {}  # the size and time of each file that failed before
        self._unattended = False
        self._found = 0
        self.summary = Summary()

    def __call__(self, paths: Sequence[str | os.PathLike[str]]) -> Summary:
        options = self._options
        self._unattended = options.means_remembered(paths)
        if self._unattended and not os.path.exists(self._index):
            raise UsageError(_NO_PATHS)
        if not all(map(os.fspath, paths)):  # an unset shell variable must not stand for the whole current folder
            raise UsageError("a path is empty")
        if options.pattern is not None and (not paths or any(map(os.path.isfile, paths))):
            raise UsageError("--pattern tells what the paths below a folder mean, so name folders with it")
        listed = None if options.catalogue is None else catalogue.load(options.catalogue)
        with opened(self._index, create=bool(paths) or os.path.exists(self._index)) as db:
            roots = self._roots(db, [files.canonical(path) for path in paths])
            walk, everything = self._walk(db, roots)
            tasks = self._plan(db, roots, walk, everything)
            if listed:  # before the reading, which may take days
                count, problems = catalogue.apply(db, listed, roots)
                self._count(catalogued=count)
                for problem in (*listed.problems, *problems):
                    self._observer.warned(problem)
            unread = {task.found.path for task in tasks}
            self._index_texts(db, walk, [found.path for found in everything if found.path not in unread])
            if tasks:
                self._read(db, tasks)
                self._index_texts(db, walk, [task.found.path for task in tasks])
            folders.note_done(db, roots)
            self._count(partial=len(set(partly_read(db)).intersection(found.path for found in everything)))
        return self.summary

    def _plan(self, db: sqlite3.Connection, roots: list[str], walk: Walk, everything: list[Found]) -> list[Task]:
        """Record all that needs no reading, and return the rest."""
        unread, unfinished = self._compare(db, everything)
        plan.follow_failures(db, unread)
        self._failures = plan.failures(db)
        ids = store.enlist(db, [found.path for found in (*unread, *unfinished)])
        if misfits := folders.apply_patterns(db, (found.path for found in everything), self._folders):
            others = f" and {len(misfits) - 1:,} more" if misfits[1:] else ""
            self._observer.warned(f"the folder's --pattern does not fit {misfits[0]}{others}; names are used instead")
        tasks = [Task(id_, found) for id_, found in zip(ids, unread, strict=False) if not self._reuse(db, found)]
        if roots or self._options.prune:
            self._prune(db, roots, walk)
        streams = {found.path: self._folders[found.root].reading.stream for found in unread}
        plan.name_services(db, filterfalse(set(unfinished).__contains__, everything), streams, self._alive)
        return tasks

    def _index_texts(self, db: sqlite3.Connection, walk: Walk, paths: list[str]) -> None:
        """Of sidecars and text tracks."""
        own = [each for path in paths for each in walk.sidecars.get(path, ())]
        self._count(subtitled=sidecars.refresh(db, paths, own, self._observer.warned, self._alive))

    def _roots(self, db: sqlite3.Connection, named: list[str]) -> list[str]:
        """What to walk. Folders that are named are remembered at once, so that a bare run can finish a stopped one."""
        self._folders = {folder.path: FolderOptions.from_dict(folder.options) for folder in folders.remembered(db)}
        if self._unattended:
            if not self._folders:
                raise UsageError(_NO_PATHS)
            self._folders = {root: options.overridden(self._given) for root, options in self._folders.items()}
            return list(self._folders)
        there = list(filter(os.path.isdir, named))
        for root in there:
            old, new = self._folders.get(root, self._given).to_dict(), self._given.to_dict()
            if dropped := {name: value for name, value in old.items() if name in _MISSED and name not in new}:
                self._observer.warned(
                    f"{root} is no longer indexed with {folders.as_flags(dropped)}, which was not given"
                )
        folders.remember(db, there, self._given)
        self._folders |= dict.fromkeys(named, self._given)
        return named

    def _walk(self, db: sqlite3.Connection, roots: list[str]) -> tuple[Walk, list[Found]]:
        known, errors = store.unreadable(db), {}

        def on_error(error: InputError) -> None:
            errors[error.path] = error.cause
            self._report(error, again=error.path in known and error.path not in roots)

        walk = Walk(self._index, Exclusions({root: each.exclude for root, each in self._folders.items()}), on_error)
        everything, alive = [], self._alive
        for path, status, root in walk(roots):
            everything.append(Found(path, status, files.by_path(db, path), root, alive))
            self._found += 1
            self._alive()
        passed_over = dict(walk.passed_over.most_common())
        self.summary = replace(self.summary, passed_over=passed_over, excluded=len(walk.excluded))
        if roots or self._options.prune:
            plan.note_unreadable(db, roots, walk.unreadable)
        for root in set(roots).difference(found.path for found in everything):
            if root not in errors and root not in walk.filled and folders.had_files(db, root):
                errors[root] = _EMPTY
                if self._unattended:
                    self._report(InputError(root, _EMPTY))
            folders.note_walk(db, root, root in walk.filled, errors.get(root))
        return walk, everything

    def _alive(self) -> None:
        self._observer.looking(self._found)

    def _is_due(self, read: File | Result, root: str) -> bool:
        """Whether a flag asks that this reading be made again, though it is of the file's bytes."""
        if self._options.force or (read.doubt and (self._options.doubtful or self._options.outdated)):
            return True
        return self._options.outdated and (
            read.weights != self._weights(root)
            or not read.has_kinds
            or not read_as_well(read.settings, self._settings(root))
        )

    def _compare(self, db: sqlite3.Connection, everything: list[Found]) -> tuple[list[Found], list[Found]]:
        """Record the moves. Returns the files to read, and those that are still being written."""
        plan.note_times(db, filter(matching.is_untouched, everything))
        touched = [found for found in everything if not matching.is_untouched(found)]
        growing = copying.unfinished([found for found in touched if not found.is_named])
        self._count(waiting=len(growing))
        unknown = [found for found in touched if found.path not in growing and not matching.confirm(db, found)]
        changed = {found.path for found in unknown}
        moves = matching.find_moves(db, unknown, changed)
        if moves:
            self._count(kept_corrections=plan.record_moves(db, moves))
        for found in touched:
            found.known = files.by_path(db, found.path)
        arrived = {found.path for found in moves.values()}

        unread = []
        for found in everything:
            known = found.known
            if found.path in growing:
                continue
            if not known or (found.path in changed and found.path not in arrived):  # noqa: SIM114
                unread.append(found)
            elif known.error or self._is_due(known, found.root):
                unread.append(found)
            else:
                self._count(**{"moved" if found.path in arrived else "unchanged": 1})
        return unread, [found for found in touched if found.path in growing]

    def _reuse(self, db: sqlite3.Connection, found: Found) -> bool:
        """Give a file a reading of the same bytes, if the index has one that was made as this run would make it."""

        def will_do(result: Result) -> bool:
            return not self._is_due(result, found.root) and read_as_well(result.settings, self._settings(found.root))

        known = None if self._options.force else matching.reading_for(db, found, will_do)
        if known:
            result, was_pruned = known
            store.save(db, found.path, result)
            self._count(**{"restored" if was_pruned else "copied": 1})
        return known is not None

    def _prune(self, db: sqlite3.Connection, roots: list[str], walk: Walk) -> None:
        pruned = plan.forget_missing(db, roots, walk.excluded, prune=self._options.prune)
        self._count(pruned=pruned.files, kept_corrections=pruned.corrections)
        store.expire_pruned(db)
        empty = [root for root in roots if root not in walk.filled] if roots else filter(is_missing, self._folders)
        for place, count in plan.emptied(pruned.last_copies, list(empty)).most_common(_PLACES_NAMED):
            self._observer.warned(
                f"{place} is empty or missing, so {count:,} file{' was' if count == 1 else 's were'} pruned. If a disk "
                f"is not mounted there, mount it and index it within {store.PRUNED_DAYS} days, and none is read again"
            )
        if count := self.summary.kept_corrections:
            self._observer.warned(
                f"the index has no other copy of the video of {count:,} correction{'s' * (count > 1)}. Corrections "
                "are kept, and come back when their video is indexed again; `jamak status` lists those that wait"
            )

    def _read(self, db: sqlite3.Connection, tasks: list[Task]) -> None:
        """Folders that have the same options share their workers."""
        key = cache(lambda root: repr(replace(self._folders[root], exclude=(), pattern=None)))
        groups: dict[str, list[Task]] = defaultdict(list)
        for task in tasks:
            groups[key(task.found.root)].append(task)
        with closing(Claims(self._index)) as claims:
            dispatcher = Dispatcher(db, claims, tasks, self._observer.reading)
            for group in groups.values():
                options = self._folders[group[0].found.root]
                try:
                    with closing(self._supervisor(options, len(group))) as supervisor:
                        self._read_once_each(db, group, dispatcher, supervisor)
                except JamakError as error:
                    if not self._unattended:
                        raise
                    # A GPU or a weights file that one folder asks for may be gone. The others are still to be read.
                    for root in dict.fromkeys(task.found.root for task in group):
                        folders.note_walk(db, root, True, str(error))
                        self._report(InputError(root, str(error)))

    def _read_once_each(
        self, db: sqlite3.Connection, tasks: list[Task], dispatcher: Dispatcher, supervisor: Supervisor
    ) -> None:
        """A file that looks like another of this run waits for that one's reading, and takes it if it is a copy."""
        for key in ("sample", "digest", "path"):
            later = matching.repeats([task.found for task in tasks], attrgetter("path" if self._options.force else key))
            for found, outcome in dispatcher.read([task for task in tasks if task.found.path not in later], supervisor):
                self._commit(db, found, outcome)
            rest, tasks = [task for task in tasks if task.found.path in later], []
            for task in rest:
                if self._reuse(db, task.found):
                    dispatcher.finish(task)
                    dispatcher.report(supervisor.ready)
                else:
                    tasks.append(task)

    def _supervisor(self, options: FolderOptions, jobs: int) -> Supervisor:
        pool: Pool
        if options.ray is None:
            pool = LocalPool(options.workers, jobs, options.reading)
        else:
            from jamak.archive.cluster import RayPool

            pool = RayPool(options.ray, options.workers, jobs, options.reading)
        return Supervisor(pool, options.reading, options.timeout, self._observer.warned)

    def _commit(self, db: sqlite3.Connection, found: Found, outcome: Outcome) -> None:
        if isinstance(outcome, ReadElsewhere):
            self._count(unchanged=1)
        elif isinstance(outcome, Unfinished):
            self._count(waiting=1)
        elif isinstance(outcome, Failed):
            store.fail(db, found.path, outcome.cause, found.stamp[:2])
            again = not outcome.machines_fault and self._failures.get(found.path) == found.stamp[:2]
            self._report(InputError(found.path, outcome.cause), again=again)
        else:
            try:
                store.save(db, found.path, outcome)
            except OverflowError as error:
                return self._commit(db, found, Failed(str(error)))
            self._count(read=1, captions=len(outcome.reading.captions), duration=outcome.covered)
            if outcome.warning:
                self._observer.warned(f"{found.path}: {outcome.warning}")
        return None

    def _count(self, **more: float) -> None:
        self.summary = replace(self.summary, **{name: getattr(self.summary, name) + n for name, n in more.items()})

    def _report(self, error: InputError, *, again: bool = False) -> None:
        self.summary = replace(self.summary, failed=(*self.summary.failed, error))
        self._count(failed_again=again)
        (self._observer.failed_again if again else self._observer.failed)(error)
