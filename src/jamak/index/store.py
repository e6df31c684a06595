"""What an indexing run writes. Each function is one transaction, or part of its caller's."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, astuple, dataclass, field, replace
from typing import Any

from jamak.index import corrections, details, files, lines, texts
from jamak.index.database import transaction
from jamak.index.files import Content, File, Splices
from jamak.results import Reading

PRUNED_DAYS = 90  # for which the reading of a pruned file is kept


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
    doubt: str | None = None

    @property
    def covered(self) -> float:
        """The seconds of the file that were read."""
        end = min(self.reading.duration, self.settings.get("end") or self.reading.duration)
        return max(0.0, float(end - self.settings.get("start", 0.0)))


def enlist(db: sqlite3.Connection, paths: Iterable[str]) -> list[int]:
    """Give files their ids before any is read, so that the order of hits never depends on which worker was first."""
    with transaction(db):
        return [files.register(db, path) for path in paths]


def save(db: sqlite3.Connection, path: str, result: Result) -> None:
    """Replace all that is known of a file with a new reading, carrying its corrections over."""
    reading, content = result.reading, result.content
    with transaction(db):
        file_id = files.register(db, path)
        old = files.by_id(db, file_id)
        if old and old.content and old.content.digest != content.digest and _is_look_alike(db, old, content):
            corrections.release(db, old)
        db.execute(
            "UPDATE files SET error = NULL, read_at = ?, size = ?, mtime_ns = ?, sample = ?, digest = ?, ctime_ns = ?, "
            "inode = ?, weights = ?, settings = ?, warning = ?, width = ?, height = ?, duration = ?, shot_count = ?, "
            "splices = ?, has_kinds = ?, doubt = ?, covered = ? WHERE id = ?",
            [
                time.time(),
                *astuple(content),
                result.weights,
                json.dumps(result.settings, sort_keys=True),
                result.warning and files.readable(result.warning),
                int(reading.width),
                int(reading.height),
                float(reading.duration),
                len(reading.shots),
                None if result.splices is None else json.dumps(result.splices),
                result.has_kinds,
                result.doubt,
                result.covered,
                file_id,
            ],
        )
        db.execute("DELETE FROM shots WHERE file_id = ?", [file_id])
        shots = [(file_id, float(shot.start), float(shot.end)) for shot in reading.shots]
        db.executemany("INSERT OR IGNORE INTO shots VALUES (?, ?, ?)", shots)

        db.execute("DELETE FROM pruned WHERE digest = ?", [content.digest])
        details.inherit(db, file_id, content.digest, reading)
        corrections.place(db, file_id, path, reading, content.digest)


def _is_look_alike(db: sqlite3.Connection, file: File, content: Content) -> bool:
    """Whether a file had only the size and time of its supposed copies, whose corrections are then not its own."""
    return file.has_stamp(content.size, content.mtime_ns) and bool(files.copies_of(db, file.id))


def result_of(db: sqlite3.Connection, file: File) -> Result:
    """A file's reading as it was saved, without corrections. The caller holds the transaction that gave `file`."""
    assert file.content
    captions = tuple(corrections.as_read(db, file.id).values())
    reading = Reading(file.path, file.width, file.height, file.duration, lines.shots_of(db, file.id), captions)
    how = file.weights or "", file.settings, file.warning, file.splices, file.has_kinds, file.doubt
    return Result(reading, file.content, *how)


def keep_pruned(db: sqlite3.Connection, result: Result, at: float | None = None) -> None:
    """Keep a reading that has no file, unless its content has one or is kept already."""
    content = result.content
    if content.digest and not files.with_digest(db, content.digest):
        fields = asdict(replace(result, reading=replace(result.reading, captions=())))
        packed = zlib.compress(json.dumps(fields | {"reading": result.reading.to_dict()}).encode())
        with transaction(db):
            row = [content.digest, content.size, content.sample, at or time.time(), packed]
            db.execute("INSERT OR IGNORE INTO pruned VALUES (?, ?, ?, ?, ?)", row)


def pruned(db: sqlite3.Connection, digest: str) -> Result | None:
    row = db.execute("SELECT result FROM pruned WHERE digest = ?", [digest]).fetchone()
    if row is None:
        return None
    fields = json.loads(zlib.decompress(row[0]))
    fields["splices"] = fields["splices"] and tuple(map(tuple, fields["splices"]))
    return Result(**fields | {"reading": Reading.from_dict(fields["reading"]), "content": Content(**fields["content"])})


def expire_pruned(db: sqlite3.Connection) -> None:
    with transaction(db):
        db.execute("DELETE FROM pruned WHERE pruned_at < ?", [time.time() - PRUNED_DAYS * 86400])


def confirm(db: sqlite3.Connection, contents: Mapping[int, Content], *, hashed: bool) -> None:
    """Note the new times of files that still hold what was read. If all of it was `hashed`, that is past doubt."""
    with transaction(db):
        for file_id, content in contents.items():
            values = {"id": file_id, **asdict(content)}
            same = "id = :id AND digest = :digest"
            db.execute(
                f"UPDATE files SET mtime_ns = :mtime_ns, ctime_ns = :ctime_ns, inode = :inode WHERE {same}", values
            )
            if hashed:
                db.execute(f"UPDATE files SET doubt = NULL WHERE {same} AND doubt IN ('copy', 'mismatch')", values)
                # What failed was another version of the file, which has since been put back.
                db.execute(f"UPDATE files SET error = NULL WHERE {same} AND failed_mtime_ns != :mtime_ns", values)


def refute(db: sqlite3.Connection, file: File) -> None:
    """Note that a file has the size and time that were read, but other bytes."""
    with transaction(db):
        db.execute("UPDATE files SET doubt = 'mismatch' WHERE id = ? AND read_at = ?", [file.id, file.read_at])


def fail(db: sqlite3.Connection, path: str, cause: str, stamp: tuple[int, int] | None = None) -> None:
    """Note why a file, of this size and time of change, could not be read. An earlier reading stays searchable."""
    with transaction(db):
        db.execute(
            "UPDATE files SET error = ?, failed_size = coalesce(?, failed_size), "
            "failed_mtime_ns = coalesce(?, failed_mtime_ns) WHERE id = ?",
            [files.readable(cause), *(stamp or (None, None)), files.register(db, path)],
        )


def relocate(db: sqlite3.Connection, moves: Mapping[int, tuple[str, Content | None]]) -> int:
    """Give files their new path and times, or no times if what moved is a failure and not what was read.

    They may swap places. Whatever one replaces is forgotten: the result is as for `forget`.
    """
    orphaned = 0
    with transaction(db):
        db.executemany("UPDATE files SET path = 'moving ' || id WHERE id = ?", [(file_id,) for file_id in moves])
        for file_id, (path, content) in moves.items():
            if replaced := files.by_path(db, path):
                orphaned += _forget(db, replaced)
            names = files.stored(path), files.fold_path(path)
            db.execute("UPDATE files SET path = ?, folded_path = ? WHERE id = ?", [*names, file_id])
            if content is not None:
                db.execute("UPDATE files SET error = NULL WHERE id = ?", [file_id])
                confirm(db, {file_id: content}, hashed=True)  # a file in doubt moves only on its whole hash
            details.refresh(db, file_id)
    return orphaned


def forget(db: sqlite3.Connection, file_id: int) -> int:
    """Returns how many of its corrections no other file has. They and its reading wait for their content."""
    with transaction(db):
        file = files.by_id(db, file_id)
        return _forget(db, file) if file else 0


def _forget(db: sqlite3.Connection, file: File) -> int:
    result = result_of(db, file) if file.content and not files.copies_of(db, file.id) else None
    details.bequeath(db, file.id)
    texts.forget(db, file.id)
    orphaned = corrections.release(db, file)
    db.execute("DELETE FROM files WHERE id = ?", [file.id])
    if result:
        keep_pruned(db, result)
    return orphaned


def unreadable(db: sqlite3.Connection) -> dict[str, str]:
    return {
        files.unstored(path): cause for path, cause in db.execute("SELECT path, error FROM unreadable ORDER BY path")
    }


def note_unreadable(db: sqlite3.Connection, mended: Iterable[str], causes: Mapping[str, str]) -> None:
    with transaction(db):
        db.executemany("DELETE FROM unreadable WHERE path = ?", [(files.stored(path),) for path in mended])
        rows = [(files.stored(path), files.readable(cause)) for path, cause in causes.items()]
        db.executemany("INSERT OR REPLACE INTO unreadable VALUES (?, ?)", rows)
