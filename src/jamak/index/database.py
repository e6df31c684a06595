"""Open an index: refuse what is not ours, bring an older one up to date, and put SQLite's errors in plain words."""

import os
import sqlite3
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from jamak.errors import InputError, JamakError, cause_of
from jamak.index import schema

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory

_OLDEST_SQLITE = (3, 31)  # for generated columns
_PATIENCE = 120.0  # seconds to wait for another writer
_LOG_BYTES = 4 << 20  # a longer write-ahead log is copied into the index
_NOT_OURS = "not a jamak index, so it was left as it is; name another file with --db"
_UNWRITABLE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full; the index is intact, so free some space and run this again",
    sqlite3.SQLITE_IOERR: "the disk failed or is full; mend that and run this again",
    sqlite3.SQLITE_BUSY: "another program keeps the index locked",
    sqlite3.SQLITE_READONLY: "the index or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the index cannot be opened; check its permissions and its folder's, and the disk's space",
    sqlite3.SQLITE_CORRUPT: "the index is damaged; put a backup in its place with `jamak restore`, or index anew",
    sqlite3.SQLITE_NOTADB: _NOT_OURS,
}
_copying = threading.Lock()
_read_only: list[str] = []


class DamageError(InputError):
    """SQLite found the file to be corrupt."""


class _Connection(sqlite3.Connection):
    path: Path
    stamp: tuple[int, int] | None = None  # of a file that is read without locks, when it was opened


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
def opened(
    path: str | os.PathLike[str], *, create: bool = False, read_only: bool = False, upgrade: bool = True
) -> Iterator[sqlite3.Connection]:
    """A connection to an index of the current version. SQLite's errors inside the block become InputError.

    `read_only` changes neither the file nor its folder. Without `upgrade`, an older index keeps its version.
    """
    _check_sqlite()
    read_only = read_only or (bool(_read_only) and os.path.realpath(path) in _read_only)
    try:
        with closing(_open(Path(path), create, read_only, upgrade)) as db, _undisturbed(db):
            yield db
    except sqlite3.Error as error:
        if _code(error) not in _CAUSES:
            raise
        cause = _CAUSES[_code(error)]
        if _code(error) in _UNWRITABLE and not read_only and (foreign := _foreign_files(Path(path))):
            names = " and ".join(file.name for file in foreign)
            cause = f"{names} cannot be written; have their owner, who has opened the index too, let you write to them"
        raise (DamageError if _code(error) == sqlite3.SQLITE_CORRUPT else InputError)(path, cause) from error


@contextmanager
def read_only(path: str | os.PathLike[str]) -> Iterator[None]:
    """Inside the block, every thread opens this index read-only."""
    _read_only.append(real := os.path.realpath(path))
    try:
        yield
    finally:
        _read_only.remove(real)


@contextmanager
def transaction(db: sqlite3.Connection, *, write: bool = True) -> Iterator[None]:
    """All of the block's writes or none. Without `write`, one unchanging view for the block's reads.

    Inside another transaction, the block is part of that one.
    """
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
    try:
        yield
        db.commit()
    except BaseException:
        db.rollback()
        raise
    if write and isinstance(db, _Connection) and _size(beside(db.path, "-wal")) > _LOG_BYTES:
        _checkpoint(db)


def _checkpoint(db: _Connection) -> None:
    """Copy the log into the index, while holding the lock that a writer needs.

    Up to SQLite 3.51.2, a checkpoint that starts while another connection commits can lose that commit and corrupt
    the index (sqlite.org/wal.html#walresetbug). Automatic checkpoints take no such lock, so they are turned off. Nor
    will a FULL one do, since it goes on without the lock when it cannot get it. The checkpoint at the closing of the
    last connection locks the whole file, and is safe.
    """
    with suppress(sqlite3.OperationalError):  # the commit stands, and the next one tries this again
        db.execute("BEGIN IMMEDIATE")
        try:
            with closing(_connect(db.path, "mode=rw")) as other:
                other.execute("PRAGMA wal_checkpoint(PASSIVE)")
        finally:
            db.rollback()


def beside(path: str | os.PathLike[str], ending: str) -> Path:
    """One of the files that SQLite keeps beside an index, such as its "-wal"."""
    return Path(os.path.realpath(path) + ending)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _stamp(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except OSError:
        return 0, 0
    return status.st_size, status.st_mtime_ns


def check_undisturbed(db: sqlite3.Connection) -> None:
    """What was read without locks may be wrong, or look damaged, if the owner wrote to the file meanwhile."""
    if isinstance(db, _Connection) and db.stamp and db.stamp != _stamp(db.path):
        raise InputError(db.path, "the index changed while it was being read; try again")


@contextmanager
def _undisturbed(db: _Connection) -> Iterator[None]:
    try:
        yield
    except Exception:
        check_undisturbed(db)
        raise
    check_undisturbed(db)


def _uri(path: PurePath) -> str:
    """SQLite refuses a URI that names a host, so a Windows share goes in the path: file:////nas/share/x.db."""
    if path.drive.startswith("\\\\?\\"):  # the form for long paths, which `resolve` can give
        path = type(path)(str(path)[4:].replace("UNC\\", "\\\\", path.drive[4:].startswith("UNC\\")))
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _connect(path: Path, mode: str) -> _Connection:
    path = path.absolute()
    db = sqlite3.connect(f"{_uri(path)}?{mode}", uri=True, timeout=_PATIENCE, isolation_level=None, factory=_Connection)
    db.path = path
    return db


def _version(db: sqlite3.Connection, path: Path) -> int:
    """The index's version, which is 0 for an empty file."""
    # These pragmas read only the file's header. A query would have SQLite parse every table's definition first.
    if db.execute("PRAGMA application_id").fetchone()[0] == schema.APPLICATION_ID:
        (version,) = db.execute("PRAGMA user_version").fetchone()
    else:  # in one statement, since another process may be making the index just now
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
    unfinished = beside(path, "-journal").exists()
    try:
        with closing(_connect(path, "immutable=1")) as db:
            # SQLite takes a file of one byte, or another program's database with no tables yet, for an empty one.
            if not _version(db, path) and not unfinished:
                raise InputError(path, _NOT_OURS)
    except sqlite3.DatabaseError as error:
        # Seen without its log or journal, an index of ours can look damaged while it is being written.
        if _code(error) == sqlite3.SQLITE_NOTADB and not unfinished:
            if _has_our_tables(path):
                raise DamageError(path, _CAUSES[sqlite3.SQLITE_CORRUPT]) from error
            raise


def _has_our_tables(path: Path) -> bool:
    """Whether a file that SQLite does not know is an index whose first bytes were destroyed."""
    with path.open("rb") as file:
        return _size(path) % 4096 == 0 and b"folded_path TEXT NOT NULL" in file.read(1 << 20)


def _open(path: Path, create: bool, read_only: bool, upgrade: bool) -> _Connection:
    try:
        if path.is_dir():
            raise InputError(path, "a folder, not an index; name a file with --db")
        if path.exists():
            _look_first(path)
            read_only = read_only or not os.access(path, os.W_OK)
        elif create:
            path.parent.mkdir(parents=True, exist_ok=True)
        else:
            raise InputError(path, "no such index; make one with `jamak index`, or name another with --db")
    except OSError as error:
        raise InputError(path, cause_of(error)) from error
    if read_only and create:
        raise InputError(path, _CAUSES[sqlite3.SQLITE_READONLY])
    db = _connect_as_guest(path) if read_only else _connect_to_write(path, create)
    try:
        version = _version(db, path)
        if version == 0 and not create:  # an indexer was stopped before its first write, or is about to make it
            db.close()
            db = sqlite3.connect(":memory:", isolation_level=None, factory=_Connection)
            db.path = path
            _migrate(db, path)
        elif upgrade and version < len(schema.MIGRATIONS):
            try:
                _migrate(db, path)
            except sqlite3.OperationalError as error:
                if create or _code(error) not in _UNWRITABLE:
                    raise
                db.close()
                with _copying:
                    folder = _upgraded_copy(path.absolute(), _stamp(path), _size(beside(path, "-wal")))
                db = _connect(Path(folder.name, "copy.db"), "immutable=1")
        if create:
            _use_log(db)
        db.execute("PRAGMA foreign_keys = ON")
    except BaseException:
        db.close()
        raise
    return db


def _connect_to_write(path: Path, create: bool) -> _Connection:
    if _foreign_files(path):
        _remove_abandoned_files(path)
    db = _connect(path, "mode=rwc" if create else "mode=rw")
    try:
        db.execute("PRAGMA wal_autocheckpoint = 0")  # see `_checkpoint`
        db.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")
        _version(db, path)
    except BaseException as error:
        db.close()
        if create or not isinstance(error, sqlite3.OperationalError) or _code(error) == sqlite3.SQLITE_BUSY:
            raise
        return _connect_without_room(path)
    return db


def _foreign_files(path: Path) -> list[Path]:
    """The log and its shared memory, if a user who can write to the index cannot write to them."""
    real = os.path.realpath(path)
    foreign = (file for file in (f"{real}-wal", f"{real}-shm") if os.path.exists(file) and not os.access(file, os.W_OK))
    return [Path(file) for file in foreign if os.access(path, os.W_OK)]


def _remove_abandoned_files(path: Path) -> None:
    """A colleague's search with an earlier release leaves an empty log. One that is in use must never be removed."""
    with suppress(sqlite3.OperationalError, OSError), closing(_connect(path, "mode=rw")) as db:
        db.execute("PRAGMA busy_timeout = 0")
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        _version(db, path)  # takes the lock, which no other open connection would allow
        if not _size(beside(path, "-wal")):
            for file in _foreign_files(path):
                file.unlink()


def _connect_without_room(path: Path) -> _Connection:
    """On a full or read-only disk, SQLite cannot make the file through which connections share the log."""
    if not _size(beside(path, "-wal")):
        return _connect_without_locks(path)
    db = _connect(path, "mode=rw")
    db.execute("PRAGMA locking_mode = EXCLUSIVE")
    return db


def _connect_without_locks(path: Path) -> _Connection:
    stamp = _stamp(path)
    db = _connect(path, "immutable=1")
    db.stamp = stamp
    return db


def _connect_as_guest(path: Path) -> _Connection:
    """Read through the owner's log if there is one, and make none.

    Even a read-only connection makes the log and its shared memory where they are missing. They would belong to the
    guest, and the owner could write to neither them nor the index.
    """
    if not beside(path, "-wal").exists() and not beside(path, "-journal").exists():
        return _connect_without_locks(path)
    db = _connect(path, "mode=ro")
    try:
        _version(db, path)
    except BaseException as error:
        db.close()
        if not isinstance(error, sqlite3.OperationalError) or _code(error) == sqlite3.SQLITE_BUSY:
            raise
        db = _connect_without_room(path)
        db.execute("PRAGMA query_only = ON")
        return db
    if not _size(beside(path, "-wal")) and (made := _guests_files(path)):  # the owner closed it just after our look
        db.close()
        for file in made:
            with suppress(OSError):
                file.unlink()
        return _connect_without_locks(path)
    return db


def _guests_files(path: Path) -> list[Path]:
    """The log and its shared memory, if they are ours though the index is another user's and closed to us."""
    with suppress(OSError):
        if sys.platform != "win32" and path.stat().st_uid != os.geteuid() and not os.access(path, os.W_OK):
            return [file for file in (beside(path, "-wal"), beside(path, "-shm")) if file.stat().st_uid == os.geteuid()]
    return []


@cache
def _upgraded_copy(path: Path, stamp: tuple[int, int], log_size: int) -> "TemporaryDirectory[str]":
    """An older index on a read-only or full disk is searched through a copy, which lasts as long as the process."""
    from tempfile import TemporaryDirectory

    try:
        folder = TemporaryDirectory(prefix="jamak-index-", ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(path, "made by an older jamak, and there is no room to upgrade it or a copy") from error
    with (
        closing(_connect_as_guest(path)) as old,
        _undisturbed(old),
        closing(_connect(Path(folder.name, "copy.db"), "mode=rwc")) as new,
    ):
        old.backup(new)
        _migrate(new, path)
    return folder


def remove_copies() -> None:
    """For a process that is about to end without Python's own tidying."""
    _upgraded_copy.cache_clear()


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
