"""The folders that an index remembers, each with the options that it was last given."""

import json
import os
import sqlite3
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from jamak.archive.summary import TIMEOUT
from jamak.index import details, files, patterns
from jamak.index.database import transaction
from jamak.options import ReadOptions

_FLAGS = {"start": "from", "end": "to", "regions": "region", "checkpoints": "checkpoint"}


def as_flags(options: Mapping[str, Any]) -> str:
    """A folder's options as the command line has them."""
    flags = []
    for name, value in options.items():
        flag = "--" + "no-" * (value is False) + _FLAGS.get(name, name).replace("_", "-")
        if isinstance(value, bool):
            flags.append(flag)
        elif name == "words":
            flags.append(f"{flag} ({len(value):,} word{'s' * (len(value) > 1)})")
        else:
            for each in value if isinstance(value, list) else [value]:
                flags.append(f"{flag} {','.join(map(str, each)) if isinstance(each, list) else repr(each)}")
    return " ".join(flags)


def _chosen(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults."""
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {name: value for name, value in values.items() if value not in (getattr(type(options)(), name), [])}


@dataclass(frozen=True, kw_only=True)
class FolderOptions:
    """The flags of `jamak index` that last. `--force` and its like are for one run."""

    reading: ReadOptions = ReadOptions()  # noqa: RUF009 (it is frozen)
    exclude: tuple[str, ...] = ()
    pattern: str | None = None
    workers: int | None = None
    ray: str | None = None
    timeout: float = TIMEOUT

    def to_dict(self) -> dict[str, Any]:
        """The keywords of `Archive.index`, as JSON holds them. Defaults are left out."""
        chosen = _chosen(self) | _chosen(self.reading)
        chosen = {name: value for name, value in chosen.items() if name not in ("reading", "explain")}
        text = json.dumps(chosen, default=lambda value: str(value) if isinstance(value, Path) else list(value))
        return dict(json.loads(text))

    @classmethod
    def from_dict(cls, chosen: Mapping[str, Any]) -> Self:
        values = {**chosen, "exclude": tuple(chosen.get("exclude", ()))}
        reading = {field.name: values.pop(field.name) for field in fields(ReadOptions) if field.name in values}
        return cls(reading=ReadOptions(**reading), **values)

    def overridden(self, by: "FolderOptions") -> Self:
        """With whatever `by` has changed from the defaults. Exclusions add up."""
        return replace(self.from_dict(self.to_dict() | by.to_dict()), exclude=self.exclude + by.exclude)


@dataclass(frozen=True, slots=True)
class Folder:
    """A folder that `jamak index` goes through when it is given no path.

    `options` are keywords of `Archive.index`. `indexed_at` is when a run last went through all of it, in ISO 8601, and
    `error` is why the latest run could not.
    """

    path: str
    options: dict[str, Any]
    indexed_at: str | None
    error: str | None


def timestamp(seconds: float) -> str:
    """Unix time in ISO 8601, in this machine's time zone."""
    return datetime.fromtimestamp(seconds).astimezone().isoformat(timespec="seconds")


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder if folder.endswith(os.sep) else folder + os.sep)


def remembered(db: sqlite3.Connection) -> list[Folder]:
    """In the order in which they were first indexed."""
    rows = db.execute("SELECT path, options, indexed_at, error FROM folders ORDER BY rowid")
    return [
        Folder(files.unstored(path), json.loads(text), at and timestamp(at), error) for path, text, at, error in rows
    ]


def remember(db: sqlite3.Connection, paths: Iterable[str], options: FolderOptions) -> None:
    with transaction(db):
        db.executemany(
            "INSERT INTO folders (path, options) VALUES (?, ?) "
            "ON CONFLICT (path) DO UPDATE SET options = excluded.options",
            [(files.stored(path), json.dumps(options.to_dict())) for path in paths],
        )


def forget(db: sqlite3.Connection, paths: Iterable[str]) -> None:
    with transaction(db):
        db.executemany("DELETE FROM folders WHERE path = ?", [(files.stored(path),) for path in paths])


def had_files(db: sqlite3.Connection, path: str) -> bool:
    return bool(db.execute("SELECT 1 FROM folders WHERE path = ? AND had_files", [files.stored(path)]).fetchone())


def note_walk(db: sqlite3.Connection, path: str, has_files: bool, error: str | None) -> None:
    with transaction(db):
        values = [has_files, error and files.readable(error), files.stored(path)]
        db.execute("UPDATE folders SET had_files = had_files OR ?, error = ? WHERE path = ?", values)


def note_done(db: sqlite3.Connection, paths: Iterable[str]) -> None:
    with transaction(db):
        rows = [(time.time(), files.stored(path)) for path in paths]
        db.executemany("UPDATE folders SET indexed_at = ? WHERE path = ? AND error IS NULL", rows)


def apply_patterns(db: sqlite3.Connection, paths: Iterable[str], options: Mapping[str, FolderOptions]) -> list[str]:
    """Give each file the pattern of the nearest folder above it that has one. Returns the new misfits."""
    given = sorted(((root, each.pattern) for root, each in options.items() if each.pattern), reverse=True)
    rows = db.execute("SELECT path, pattern_root, pattern FROM files WHERE pattern IS NOT NULL")
    known = {files.unstored(path): (files.unstored(root), pattern) for path, root, pattern in rows}
    misfits = []
    with transaction(db):
        for path in paths if given or known else ():
            wanted = next((pair for pair in given if is_within(path, pair[0])), None)
            if wanted != known.get(path) and (file := files.by_path(db, path)):
                values = (files.stored(wanted[0]), wanted[1]) if wanted else (None, None)
                db.execute("UPDATE files SET pattern_root = ?, pattern = ? WHERE id = ?", [*values, file.id])
                details.refresh(db, file.id)
                if wanted and not patterns.fits(wanted[1], files.readable(os.path.relpath(path, wanted[0]))):
                    misfits.append(path)
    return misfits
