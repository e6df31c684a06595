"""An archive of videos, searchable by the text on screen. Only the workers that read video import torch."""

import os
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from jamak.archive.base import StrPath
from jamak.archive.listing import Recording
from jamak.archive.queries import Queries
from jamak.archive.summary import TIMEOUT, Summary
from jamak.index.counts import Count
from jamak.index.database import opened
from jamak.index.hits import Hit
from jamak.index.people import Appearance, Person
from jamak.index.rundown import Story
from jamak.options import ReadOptions

if TYPE_CHECKING:
    from jamak.archive.folders import Folder
    from jamak.archive.merging import Conflict, Merged
    from jamak.archive.status import Status
    from jamak.archive.upkeep import Check, Forgotten

__all__ = [
    "Appearance",
    "Archive",
    "Check",
    "Conflict",
    "Count",
    "Folder",
    "Forgotten",
    "Hit",
    "Merged",
    "Person",
    "Recording",
    "Status",
    "Story",
    "Summary",
]

# Loaded on first use, so that a search does not pay for importing all that writes to an index.
_LAZY = {
    "Check": "upkeep",
    "Conflict": "merging",
    "Folder": "folders",
    "Forgotten": "upkeep",
    "Merged": "merging",
    "Status": "status",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _flat(paths: Iterable[StrPath | Iterable[StrPath]]) -> list[StrPath]:
    return [path for item in paths for path in ([item] if isinstance(item, str | os.PathLike) else item)]


class Archive(Queries):
    """The index in the file `db`, which `index` makes if need be.

    It keeps nothing open between calls, so threads can share it, and `with` is allowed but not needed.
    """

    def __repr__(self) -> str:
        return f"Archive({str(self.db)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def index(
        self,
        *paths: StrPath | Iterable[StrPath],
        workers: int | None = None,
        ray: str | None = None,
        prune: bool = False,
        outdated: bool = False,
        force: bool = False,
        timeout: float = TIMEOUT,
        progress: Callable[[float], None] | None = None,
        catalogue: StrPath | None = None,
        exclude: str | Iterable[str] = (),
        pattern: str | None = None,
        doubtful: bool = False,
        **options: Any,
    ) -> Summary:
        """Read the new, changed and failed files among `paths`, which are files, folders or lists of them.

        With no paths, go through the remembered folders. The keywords are the flags of `jamak index`, and `options`
        are those of `jamak.read`. `progress` is called with the fraction done. A file that cannot be read raises
        nothing: see `Summary.failed`.
        """
        from jamak.archive.run import Observer, Run, RunOptions

        class Reporter(Observer):
            def reading(self, done: int, total: int, fraction: float, workers: int) -> None:
                if progress:
                    progress(fraction)

        flat = _flat(paths)
        if paths and not flat:  # a glob that matched nothing must not prune the whole index
            return Summary()
        chosen = RunOptions(
            workers=workers,
            ray=ray,
            prune=prune,
            outdated=outdated,
            force=force,
            timeout=timeout,
            catalogue=catalogue,
            exclude=(exclude,) if isinstance(exclude, str) else tuple(exclude),
            pattern=pattern,
            doubtful=doubtful,
        )
        return Run(self.db, chosen, ReadOptions.of(**options), Reporter())(flat)

    def status(self) -> "Status":
        from jamak.archive.status import status

        with opened(self.db) as db:
            return status(db)

    def forget(self, *paths: StrPath | Iterable[StrPath]) -> "Forgotten":
        """Take out the files and remembered folders at or under `paths`, whether or not they exist."""
        from jamak.archive import upkeep

        return upkeep.forget(self.db, _flat(paths))

    def merge(self, *others: StrPath | Iterable[StrPath]) -> "Merged":
        """Take in other indexes' files, corrections and dates. The others are not changed."""
        from jamak.archive import merging

        return merging.merge(self.db, _flat(others), lambda done, total: None)

    def conflicts(self) -> "list[Conflict]":
        """Where the indexes that were merged into this one differed from it."""
        from jamak.archive import merging

        return merging.conflicts(self.db)

    def backup(self, file: StrPath) -> None:
        """Copy the index to `file`. An earlier backup there is replaced only by a whole and undamaged one."""
        from jamak.archive import upkeep

        upkeep.backup(self.db, file)

    def restore(self, file: StrPath) -> Path | None:
        """Put a backup in the place of the index. Returns where the index that it replaced is kept, if any."""
        from jamak.archive import upkeep

        return upkeep.restore(self.db, file)

    def check(self, *, hash: bool = False) -> "Check":
        """Look for damage in the index. With `hash`, also compare every video with the bytes that were read."""
        from jamak.archive import upkeep

        return upkeep.check(self.db, hash, lambda done, total: None)
