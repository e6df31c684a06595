"""What an indexing run writes. Each function is one transaction."""

import json
import os
import sqlite3
import time
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import Any

from jamak.index import corrections, details, files, lines
from jamak.index.database import transaction
from jamak.index.files import Content, File, Splices
from jamak.index.schema import id_range
from jamak.results import Reading


@dataclass(frozen=True, slots=True)
class Result:
    """A reading, with what was read and by what."""

    reading: Reading
    content: Content
    weights: str
    settings: dict[str, Any] = field(default_factory=dict)
    warning: str | None = None
    splices: Splices | None = None
    has_kinds: bool = True


def enlist(db: sqlite3.Connection, paths: Iterable[str]) -> list[int]:
    """Give files their ids before any is read, so that the order of hits never depends on which worker was first."""
    with transaction(db):
        return [files.register(db, path) for path in paths]


def save(db: sqlite3.Connection, path: str, result: Result) -> None:
    """Replace all that is known of a file with a new reading, carrying its corrections over."""
    reading = result.reading
    with transaction(db):
        file_id = files.register(db, path)
        db.execute(
            "UPDATE files SET error = NULL, read_at = ?, size = ?, mtime_ns = ?, sample = ?, digest = ?, weights = ?, "
            "settings = ?, warning = ?, width = ?, height = ?, duration = ?, shot_count = ?, splices = ?, "
            "has_kinds = ? WHERE id = ?",
            [
                time.time(),
                *astuple(result.content),
                result.weights,
                json.dumps(result.settings, sort_keys=True),
                result.warning and files.readable(result.warning),
                int(reading.width),
                int(reading.height),
                float(reading.duration),
                len(reading.shots),
                None if result.splices is None else json.dumps(result.splices),
                result.has_kinds,
                file_id,
            ],
        )
        db.execute("DELETE FROM shots WHERE file_id = ?", [file_id])
        shots = [(file_id, float(shot.start), float(shot.end)) for shot in reading.shots]
        db.executemany("INSERT OR IGNORE INTO shots VALUES (?, ?, ?)", shots)

        details.inherit(db, file_id, result.content.digest)
        corrections.inherit(db, file_id, path, result.content.digest)
        carried = corrections.match(db, file_id, reading, result.content.digest)
        first = _first_free_id(db, file_id, len(carried))
        lines.delete(db, *id_range(file_id))
        lines.insert(db, corrections.attach(db, file_id, enumerate(carried, first)))
        lines.summarise(db, file_id)


def copy(db: sqlite3.Connection, original: File, path: str, mtime_ns: int) -> None:
    """Give a path the reading of a file that has the same bytes."""
    assert original.content
    with transaction(db, write=False):
        captions = tuple(corrections.as_read(db, original.id).values())
        reading = Reading(
            path, original.width, original.height, original.duration, lines.shots_of(db, original.id), captions
        )
    stamp = replace(original.content, mtime_ns=mtime_ns)
    how = original.weights or "", original.settings, original.warning, original.splices, original.has_kinds
    save(db, path, Result(reading, stamp, *how))


def _first_free_id(db: sqlite3.Connection, file_id: int, count: int) -> int:
    """Ids go on from the last reading's, so that a page left open cannot correct the wrong line."""
    first, last = id_range(file_id)
    (used,) = db.execute("SELECT max(id) FROM captions WHERE id BETWEEN ? AND ?", [first, last]).fetchone()
    if count > last - first:
        raise OverflowError(f"an index holds at most {last - first:,} captions of one file")
    return first if used is None or used + count > last else used + 1


def fail(db: sqlite3.Connection, path: str, cause: str, stamp: tuple[int, int] | None = None) -> None:
    """Note why a file, of this size and time of change, could not be read. An earlier reading stays searchable."""
    with transaction(db):
        db.execute(
            "UPDATE files SET error = ?, failed_size = coalesce(?, failed_size), "
            "failed_mtime_ns = coalesce(?, failed_mtime_ns) WHERE id = ?",
            [files.readable(cause), *(stamp or (None, None)), files.register(db, path)],
        )


def relocate(db: sqlite3.Connection, moves: Mapping[int, tuple[str, int | None]]) -> int:
    """Give files their new path and time of change, or no time if what moved is a failure and not what was read.

    They may swap places. Whatever one replaces is forgotten: the result is as for `forget`.
    """
    homeless = 0
    with transaction(db):
        db.executemany("UPDATE files SET path = 'moving ' || id WHERE id = ?", [(file_id,) for file_id in moves])
        for file_id, (path, mtime_ns) in moves.items():
            if replaced := files.by_path(db, path):
                homeless += _forget(db, replaced)
            names = files.stored(path), files.fold_path(path)
            db.execute("UPDATE files SET path = ?, folded_path = ? WHERE id = ?", [*names, file_id])
            if mtime_ns is not None:
                db.execute("UPDATE files SET mtime_ns = ?, error = NULL WHERE id = ?", [mtime_ns, file_id])
            details.refresh(db, file_id)
    return homeless


def forget(db: sqlite3.Connection, file_id: int) -> int:
    """Returns how many of its corrections no other file has. They stay in the index, and wait for their content."""
    with transaction(db):
        file = files.by_id(db, file_id)
        return _forget(db, file) if file else 0


def _forget(db: sqlite3.Connection, file: File) -> int:
    details.bequeath(db, file.id)
    homeless = corrections.bequeath(db, file)
    lines.delete(db, *id_range(file.id))
    lines.summarise(db, file.id)
    db.execute("DELETE FROM files WHERE id = ?", [file.id])
    return homeless


def unreadable(db: sqlite3.Connection) -> dict[str, str]:
    return {os.fsdecode(path): cause for path, cause in db.execute("SELECT path, error FROM unreadable ORDER BY path")}


def note_unreadable(db: sqlite3.Connection, mended: Iterable[str], causes: Mapping[str, str]) -> None:
    with transaction(db):
        db.executemany("DELETE FROM unreadable WHERE path = ?", [(files.stored(path),) for path in mended])
        rows = [(files.stored(path), files.readable(cause)) for path, cause in causes.items()]
        db.executemany("INSERT OR REPLACE INTO unreadable VALUES (?, ?)", rows)
