"""Forget files, back an index up, restore it, and check it."""

import glob
import os
import shutil
import sqlite3
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

from jamak.archive import content, folders
from jamak.archive.base import StrPath
from jamak.archive.status import doubtful, partly_read
from jamak.errors import InputError, JamakWarning, UsageError, cause_of
from jamak.index import files, store
from jamak.index.database import DamageError, beside, opened, transaction

_PAGES_A_STEP = 4096  # Python hears signals only between steps


@dataclass(frozen=True, slots=True)
class Forgotten:
    """How many `files` and remembered `folders` went, and how many corrections now wait for their video."""

    files: int
    folders: int
    kept_corrections: int


@dataclass(frozen=True, slots=True)
class Check:
    """`damage` is what is wrong with the index's own file. The rest are about readings, by path.

    `mismatched` files were `hashed`, and have the size and time that were read but other bytes. `unhashed` ones could
    not be compared, for the cause given. `doubtful` and `partial` are as in `Status`.
    """

    damage: tuple[str, ...] = ()
    doubtful: dict[str, str] = field(default_factory=dict)
    partial: tuple[str, ...] = ()
    hashed: int = 0
    mismatched: tuple[str, ...] = ()
    unhashed: dict[str, str] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return not self.damage and not self.mismatched


def forget(index: StrPath, paths: Sequence[StrPath]) -> Forgotten:
    if not paths or not all(map(os.fspath, paths)):
        raise UsageError("name the files or folders to forget" if not paths else "a path is empty")
    with opened(index) as db:
        ids = {files.unstored(path): file_id for path, file_id in db.execute("SELECT path, id FROM files")}
        remembered = [folder.path for folder in folders.remembered(db)]
        known = [*ids, *remembered, *store.unreadable(db)]
        chosen = {each for path in paths for each in _meant(path, known)}
        # The folders first: if this is stopped, no night's run brings back what has gone.
        folders.forget(db, chosen.intersection(remembered))
        store.note_unreadable(db, chosen, {})
        gone = [path for path in ids if path in chosen]
        orphaned = sum(store.forget(db, ids[path]) for path in gone)
    for folder in remembered:
        inside = (path for path in gone if folders.is_within(path, folder))
        if folder not in chosen and (path := next(filter(os.path.exists, inside), None)):
            message = f"{path} is still in {folder}, so the next `jamak index` brings it back; --exclude keeps it out"
            warnings.warn(message, JamakWarning, stacklevel=3)
    return Forgotten(len(gone), len(chosen.intersection(remembered)), orphaned)


def _meant(path: StrPath, known: Sequence[str]) -> list[str]:
    """The `known` paths at or under one that the user typed, which may be gone, and spelt as a terminal shows it."""

    def typed(name: str) -> str:
        return os.path.normcase(unicodedata.normalize("NFC", files.readable(name)))

    spellings: tuple[Callable[[str], str], ...] = (str, typed)
    for spell in spellings:
        for root in map(spell, (files.canonical(path), os.path.realpath(path), os.path.abspath(path))):
            if found := [each for each in known if folders.is_within(spell(each), root)]:
                return found
    raise InputError(path, "not in the index, so nothing was forgotten")


def damage_of(db: sqlite3.Connection) -> list[str]:
    with transaction(db, write=False):
        found = [line for (text,) in db.execute("PRAGMA integrity_check(20)") for line in text.splitlines()]
        if found != ["ok"]:
            return [line for line in found if not line.startswith("***")]
        lost = {table for table, *_ in db.execute("PRAGMA foreign_key_check")}
        if db.execute("SELECT 1 FROM captions WHERE file_id NOT IN (SELECT id FROM files)").fetchone():
            lost.add("captions")
        # Before SQLite 3.44 that check does not look into full-text tables, and their own needs the right to write.
        for (table,) in db.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%USING fts5%'").fetchall():
            db.execute(f'CREATE VIRTUAL TABLE temp."{table} terms" USING fts5vocab (main, "{table}", row)')
            db.execute(f'SELECT sum(doc) FROM temp."{table} terms"').fetchone()
            db.execute(f'DROP TABLE temp."{table} terms"')
    return [f"the table {table} has rows of files that are not there" for table in sorted(lost)]


def check(index: StrPath, hash: bool, progress: Callable[[int, int], None]) -> Check:
    """`progress` is called with the files hashed so far, and their number."""
    try:
        with opened(index, upgrade=False) as db:  # an upgrade would write to a file that may be damaged
            damage = damage_of(db)
    except DamageError as error:
        damage = [str(error.__cause__)]
    if damage:
        return Check(tuple(damage))
    with opened(index) as db:
        ids = [row[0] for row in db.execute("SELECT id FROM files WHERE digest != ''")] if hash else []
    hashed, mismatched, unhashed = 0, [], {}
    for done, file_id in enumerate(ids):
        with opened(index) as db:  # not kept open, since this may take days
            file = files.by_id(db, file_id)
        if not file or not file.content:
            continue
        try:
            found = content.Found(file.path, os.stat(file.path), file, "", partial(progress, done, len(ids)))
            if not found.is_stamped:
                unhashed[file.path] = "changed since it was indexed"
                continue
            is_same = found.digest == file.content.digest
        except OSError as error:
            unhashed[file.path] = cause_of(error)
            continue
        hashed += 1
        if not is_same:
            mismatched.append(file.path)
        if (file.doubt or not is_same) and os.access(index, os.W_OK):
            with opened(index) as db:
                if is_same:
                    store.confirm(db, {file.id: found.holding(file.content)}, hashed=True)
                else:
                    store.refute(db, file)
    with opened(index) as db, transaction(db, write=False):
        return Check((), doubtful(db), tuple(partly_read(db)), hashed, tuple(mismatched), unhashed)


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    """As the source is at one moment, and in one transaction of the target."""
    with transaction(source, write=False):
        source.execute("SELECT count(*) FROM sqlite_master").fetchone()  # or each write by others would restart it
        source.backup(target, pages=_PAGES_A_STEP, progress=lambda *_: None)


@contextmanager
def _copied(source: sqlite3.Connection, target: Path) -> Iterator[sqlite3.Connection]:
    """A copy of an index, in one file. It takes the place of `target` only if the block ends well."""
    for stale in glob.glob(glob.escape(str(target.with_name(f".{target.name}."))) + "*.partial*"):
        with suppress(OSError):  # what a killed copy left
            os.unlink(stale)
    draft = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(0o666)
        with closing(sqlite3.connect(draft, isolation_level=None)) as copy:
            _copy(source, copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # so that reading it makes no files beside it
            yield copy
        if target.exists():
            shutil.copymode(target, draft)
        for ending in ("-wal", "-shm", "-journal"):  # SQLite would apply the old file's log to the new one
            beside(target, ending).unlink(missing_ok=True)
        os.replace(draft, target)
    except (OSError, sqlite3.OperationalError) as error:
        cause = cause_of(error) if isinstance(error, OSError) else str(error)
        raise InputError(target, f"cannot be written: {cause}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def refuse_itself(index: StrPath, other: StrPath) -> None:
    if not os.fspath(other):
        raise UsageError("a path is empty")
    own = [beside(index, ending) for ending in ("", "-wal", "-shm", "-journal")]
    if Path(os.path.realpath(other)) in own or (own[0].exists() and os.path.exists(other) and own[0].samefile(other)):
        raise UsageError(f"{os.fspath(other)} is the index itself; name another file, or another index with --db")


@contextmanager
def opened_other(path: StrPath, *, upgrade: bool = True) -> Iterator[sqlite3.Connection]:
    """An index that is not `--db`, and is left as it is."""
    try:
        with opened(path, read_only=True, upgrade=upgrade) as db:
            yield db
    except InputError as error:
        if error.path != os.fspath(path):
            raise
        cause = "no such file" if not os.path.exists(path) else error.cause.partition(";")[0]  # the advice is for --db
        raise type(error)(path, cause) from error


def backup(index: StrPath, file: StrPath) -> None:
    refuse_itself(index, file)
    target = Path(os.path.realpath(file))
    if target.exists():
        with suppress(DamageError), opened_other(file, upgrade=False):  # refuses to write over anything but an index
            pass
        if beside(target, "-wal").exists() and beside(target, "-wal").stat().st_size:
            raise InputError(file, "an index that is in use, and not a backup; name another file")
    with opened(index, upgrade=False) as db, _copied(db, target) as copy:
        if damage_of(copy):
            raise InputError(index, "the index is damaged, so no backup was made or replaced; see `jamak check`")


def restore(index: StrPath, file: StrPath) -> Path | None:
    """Returns where the index that was replaced is kept."""
    refuse_itself(index, file)
    if os.path.isfile(file) and not os.path.getsize(file):
        raise InputError(file, "the file is empty")
    with opened_other(file) as source:
        if damage_of(source):
            raise InputError(file, "the backup is damaged, so the index was left as it is")
        target = Path(os.path.realpath(index))
        names = (target.with_name(f"{target.stem}.replaced-{number}{target.suffix}") for number in count(1))
        kept = next(name for name in names if not name.exists())
        if target.exists() and target.stat().st_size:
            try:
                # Through SQLite, and not by renaming: a server or an indexer may have the index open.
                with opened(index, upgrade=False) as db:
                    db.execute("BEGIN IMMEDIATE").execute("ROLLBACK")  # fails now if it cannot be written
                    with _copied(db, kept):
                        pass
                    _copy(source, db)
                    return kept
            except DamageError:
                _set_aside(target, kept)
        with _copied(source, target):
            return kept if kept.exists() else None


def _set_aside(index: Path, kept: Path) -> None:
    """Move an index that SQLite cannot even open, with its log."""
    try:
        if beside(index, "-wal").exists():
            shutil.copyfile(beside(index, "-wal"), beside(kept, "-wal"))
        os.replace(index, kept)
    except OSError as error:
        raise InputError(index, f"cannot be moved aside: {cause_of(error)}") from error
