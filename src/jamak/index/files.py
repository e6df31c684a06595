"""The index's record of each file."""

import json
import os
import sqlite3
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from typing import Any

from jamak.errors import UsageError
from jamak.index.naming import Details, details_of

Splices = tuple[tuple[int, float, int], ...]  # as `jamak.video.seeking` finds them

# Why a reading may be wrong. Only releases that made index versions 1 and 2 stored readings of the first three sorts.
DOUBTS = {
    "copy": "it was taken for a copy of another file without a hash of all its bytes",
    "changed": "it may have changed while it was being read",
    "fault": "it was read as damaged, which may have been a passing fault of the disk or the GPU's driver",
    "mismatch": "its bytes are not those that were read",
}


@dataclass(frozen=True, slots=True)
class Content:
    """What tells that a file is still, or again, the one that was read."""

    size: int
    mtime_ns: int
    sample: str
    digest: str  # empty, as `sample` is, if the file changed while it was being read
    ctime_ns: int | None = None  # unlike `mtime_ns`, no program can set it back
    inode: str | None = None


@dataclass(frozen=True, slots=True)
class File:
    """A row of `files`. Until the file has been read, `content` is None."""

    id: int
    path: str
    error: str | None
    read_at: float | None
    content: Content | None
    weights: str | None
    settings: dict[str, Any] = field(hash=False)
    warning: str | None
    width: int
    height: int
    duration: float
    details: Details
    service: str | None
    has_kinds: bool
    splices: Splices | None
    doubt: str | None = None

    def has_stamp(self, size: int, mtime_ns: int) -> bool:
        """Whether it was read with this size and time of change."""
        return self.content is not None and (self.content.size, self.content.mtime_ns) == (size, mtime_ns)


def stored(path: str) -> str | bytes:
    """A path as SQLite can hold it. Old Korean disks have names in CP949, which are not valid text."""
    try:
        path.encode()
    except UnicodeEncodeError:
        return _bytes_of(path)
    return path


def unstored(path: str | bytes) -> str:
    """The reverse of `stored`, even on Windows, whose own names are never such bytes."""
    try:
        return os.fsdecode(path)
    except UnicodeDecodeError as error:
        return error.object.decode("utf-8", "surrogateescape")


def _bytes_of(path: str) -> bytes:
    with suppress(UnicodeEncodeError):
        if os.name == "nt":
            return path.encode("utf-8", "surrogateescape")
    return os.fsencode(path)


def readable(path: str) -> str:
    """A path for people to read, with any name that is not UTF-8 taken as CP949."""

    def decode(name: str) -> str:
        return name if stored(name) == name else _bytes_of(name).decode("cp949", "replace")

    return os.sep.join(map(decode, path.split(os.sep)))


def fold_path(path: str) -> str:
    return unicodedata.normalize("NFC", readable(path)).lower().replace(os.sep, "/")


def canonical(path: str | os.PathLike[str]) -> str:
    """The one name of a file or folder: links to folders are resolved, and a link to a file keeps its own name."""
    if os.path.isdir(path):
        return os.path.realpath(path)
    folder, name = os.path.split(path)
    return os.path.normpath(os.path.join(os.path.realpath(folder), name))


def path_condition(pattern: str | os.PathLike[str] | None) -> tuple[str, list[str]]:
    """SQL over `files`, and its parameters, for a path filter.

    A path object or an absolute path is a file, or a folder with all that is under it. Other text may stand anywhere
    in a path. With `*` or `?`, the pattern must reach the path's end.
    """
    if pattern is None:
        return "1", []
    text = os.fspath(pattern)
    if len(text) > 4096:
        raise UsageError("the path filter is too long")
    wild = isinstance(pattern, str) and ("*" in text or "?" in text)
    whole = not wild and (not isinstance(pattern, str) or os.path.isabs(text))
    folded = fold_path(canonical(text) if whole and "\0" not in text else text)
    like = folded.replace("!", "!!").replace("%", "!%").replace("_", "!_")
    if whole:
        return "(folded_path = ? OR folded_path LIKE ? ESCAPE '!')", [folded, like.rstrip("/") + "/%"]
    like = like.replace("*", "%").replace("?", "_")
    return "folded_path LIKE ? ESCAPE '!'", [f"%{like}" if wild else f"%{like}%"]


def select(db: sqlite3.Connection, condition: str = "1", parameters: Sequence[Any] = ()) -> Iterator[File]:
    """The files that meet an SQL condition, in order of id."""
    cursor = db.cursor()
    cursor.row_factory = sqlite3.Row
    for row in cursor.execute(f"SELECT * FROM files WHERE {condition} ORDER BY id", parameters).fetchall():
        stamp = row["size"], row["mtime_ns"], row["sample"], row["digest"], row["ctime_ns"], row["inode"]
        yield File(
            id=row["id"],
            path=unstored(row["path"]),
            error=row["error"],
            read_at=row["read_at"],
            content=None if row["read_at"] is None else Content(*stamp),
            weights=row["weights"],
            settings=json.loads(row["settings"] or "{}"),
            warning=row["warning"],
            width=row["width"] or 0,
            height=row["height"] or 0,
            duration=row["duration"] or 0.0,
            details=Details(row["aired"], row["channel"], row["programme"]),
            service=row["service"],
            has_kinds=bool(row["has_kinds"]),
            splices=row["splices"] and tuple(map(tuple, json.loads(row["splices"]))),
            doubt=row["doubt"],
        )


def by_id(db: sqlite3.Connection, file_id: int) -> File | None:
    return next(select(db, "id = ?", [file_id]), None)


def by_path(db: sqlite3.Connection, path: str) -> File | None:
    return next(select(db, "path = ?", [stored(path)]), None)


def with_digest(db: sqlite3.Connection, digest: str) -> list[int]:
    """The ids of the files with this content. An empty digest, as of a file that grew while it was read, is none."""
    return [row[0] for row in db.execute("SELECT id FROM files WHERE digest = nullif(?, '') ORDER BY id", [digest])]


def copies_of(db: sqlite3.Connection, file_id: int) -> list[int]:
    (digest,) = db.execute("SELECT digest FROM files WHERE id = ?", [file_id]).fetchone()
    return [other for other in with_digest(db, digest) if other != file_id]


def register(db: sqlite3.Connection, path: str) -> int:
    """The id of a path, which is added as waiting to be read if it is new."""
    if row := db.execute("SELECT id FROM files WHERE path = ?", [stored(path)]).fetchone():
        return int(row[0])
    added = db.execute(
        "INSERT INTO files (path, folded_path, aired, channel, programme) VALUES (?, ?, ?, ?, ?)",
        [stored(path), fold_path(path), *astuple(details_of(readable(path)))],
    )
    return added.lastrowid or 0
