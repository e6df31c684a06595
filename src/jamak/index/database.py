"""Open an index: refuse what is not ours, bring an older one up to date, and put SQLite's errors in plain words."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from jamak.errors import InputError, JamakError, cause_of
from jamak.index import schema

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory

_OLDEST_SQLITE = (3, 31)  # for generated columns
_PATIENCE = 120.0  # seconds to wait for another writer
_NOT_OURS = "not a jamak index, so it was left as it is; name another file with --db"
_UNWRITABLE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full; the index is intact, so free some space and run this again",
    sqlite3.SQLITE_IOERR: "the disk failed or is full; mend that and run this again",
    sqlite3.SQLITE_BUSY: "another program keeps the index locked",
    sqlite3.SQLITE_READONLY: "the index or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the index cannot be opened; check its permissions and its folder's, and the disk's space",
    sqlite3.SQLITE_CORRUPT: "the index is damaged; restore a copy, or index into a new file",
    sqlite3.SQLITE_NOTADB: _NOT_OURS,
}
_copying = threading.Lock()


@cache
def _check_sqlite() -> None:
    lacks = "is too old" if sqlite3.sqlite_version_info < _OLDEST_SQLITE else None
    try:
        with closing(sqlite3.connect(":memory:")) as db:
            db.execute("CREATE VIRTUAL TABLE trial USING fts5 (line)")
    except sqlite3.OperationalError:
        lacks = lacks or "was built without FTS5"
    if lacks:
        raise JamakError(
            f"the index needs SQLite 3.31 or later with FTS5, and this Python's SQLite {sqlite3.sqlite_version} "
            f"{lacks}; use a Python from python.org, conda or uv"
        )


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


@contextmanager
def opened(path: str | os.PathLike[str], *, create: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection to an index of the current version. SQLite's errors inside the block become InputError."""
    _check_sqlite()
    try:
        with closing(_open(Path(path), create)) as db:
            yield db
    except sqlite3.Error as error:
        if _code(error) not in _CAUSES:
            raise
        raise InputError(path, _CAUSES[_code(error)]) from error


@contextmanager
def transaction(db: sqlite3.Connection, *, write: bool = True) -> Iterator[None]:
    """All of the block's writes or none. Without `write`, one unchanging view for the block's reads."""
    if db.in_transaction and not write:
        yield
        return
    db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
    try:
        yield
        db.commit()
    except BaseException:
        db.rollback()
        raise


def _uri(path: PurePath) -> str:
    """SQLite refuses a URI that names a host, so a Windows share goes in the path: file:////nas/share/x.db."""
    if path.drive.startswith("\\\\?\\"):  # the form for long paths, which `resolve` can give
        path = type(path)(str(path)[4:].replace("UNC\\", "\\\\", path.drive[4:].startswith("UNC\\")))
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    return sqlite3.connect(f"{_uri(path.absolute())}?{mode}", uri=True, timeout=_PATIENCE, isolation_level=None)


def _version(db: sqlite3.Connection, path: Path) -> int:
    """The index's version, which is 0 for an empty file."""
    owner, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner != schema.APPLICATION_ID and (owner or version or tables):
        raise InputError(path, _NOT_OURS)
    if version > len(schema.MIGRATIONS):
        raise InputError(path, f"made by a newer jamak (index version {version}); upgrade jamak to use it")
    return int(version)


def _look_first(path: Path) -> None:
    """Refuse a file without locking it, replaying its journal or making files beside it."""
    if not path.stat().st_size:
        return
    unfinished = Path(f"{path}-journal").exists()
    try:
        with closing(_connect(path, "immutable=1")) as db:
            # SQLite takes a file of one byte, or another program's database with no tables yet, for an empty one.
            if not _version(db, path) and not unfinished:
                raise InputError(path, _NOT_OURS)
    except sqlite3.DatabaseError as error:
        # Seen without its log or journal, an index of ours can look damaged while it is being written.
        if _code(error) == sqlite3.SQLITE_NOTADB and not unfinished:
            raise


def _open(path: Path, create: bool) -> sqlite3.Connection:
    try:
        if path.is_dir():
            raise InputError(path, "a folder, not an index; name a file with --db")
        if path.exists():
            _look_first(path)
        elif create:
            path.parent.mkdir(parents=True, exist_ok=True)
        else:
            raise InputError(path, "no such index; make one with `jamak index`, or name another with --db")
    except OSError as error:
        raise InputError(path, cause_of(error)) from error
    db = _connect(path, "mode=rwc" if create else "mode=rw")
    try:
        try:
            version = _version(db, path)
        except sqlite3.OperationalError as error:
            if create or _code(error) == sqlite3.SQLITE_BUSY:
                raise
            db.close()
            db = _connect_without_room(path)
            version = _version(db, path)
        if version == 0 and not create:  # an indexer was stopped before its first write, or is about to make it
            db.close()
            db = sqlite3.connect(":memory:", isolation_level=None)
        if version < len(schema.MIGRATIONS):
            try:
                _migrate(db, path)
            except sqlite3.OperationalError as error:
                if create or _code(error) not in _UNWRITABLE:
                    raise
                db.close()
                with _copying:
                    folder = _upgraded_copy(path.absolute(), path.stat().st_mtime_ns)
                db = _connect(Path(folder.name, "copy.db"), "immutable=1")
        if create:
            _use_log(db)
        db.execute("PRAGMA foreign_keys = ON")
    except BaseException:
        db.close()
        raise
    return db


def _connect_without_room(path: Path) -> sqlite3.Connection:
    """On a full or read-only disk, SQLite cannot make the file through which connections share the log."""
    log = Path(f"{path}-wal")
    if not log.exists() or not log.stat().st_size:
        return _connect(path, "immutable=1")
    db = _connect(path, "mode=rw")
    db.execute("PRAGMA locking_mode = EXCLUSIVE")
    return db


@cache
def _upgraded_copy(path: Path, mtime_ns: int) -> "TemporaryDirectory[str]":
    """An older index on a read-only or full disk is searched through a copy, which lasts as long as the process."""
    from tempfile import TemporaryDirectory

    try:
        folder = TemporaryDirectory(prefix="jamak-index-", ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(path, "made by an older jamak, and there is no room to upgrade it or a copy") from error
    with (
        closing(_connect_without_room(path)) as old,
        closing(_connect(Path(folder.name, "copy.db"), "mode=rwc")) as new,
    ):
        old.backup(new)
        _migrate(new, path)
    return folder


def _migrate(db: sqlite3.Connection, path: Path) -> None:
    with transaction(db):
        for step in schema.MIGRATIONS[_version(db, path) :]:  # asked again: another process may have come first
            step(db)
        db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")


def _use_log(db: sqlite3.Connection) -> None:
    """Switch to write-ahead logging, which lets searches run during writes."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            db.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:  # this pragma does not wait for locks by itself
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
