"""Join other indexes to this one. Each file is one transaction, so a merge that was stopped is simply run again."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Literal

from jamak.archive.base import StrPath
from jamak.archive.matching import is_missing
from jamak.archive.upkeep import damage_of, opened_other, refuse_itself
from jamak.errors import InputError, UsageError
from jamak.index import corrections, details, files, store, texts
from jamak.index.database import check_undisturbed, opened, transaction
from jamak.index.files import File
from jamak.index.naming import details_of

_Outcome = Literal["added", "improved", "known"]
_OTHER_VIDEO = "video"


@dataclass(frozen=True, slots=True)
class Conflict:
    """Two indexes differ in a `field` of a file, or of its line at `start` seconds. `kept` is the value in force.

    `index` is the one whose merge showed this.
    """

    path: str
    start: float | None
    field: str
    kept: str
    other: str
    index: str


@dataclass(frozen=True, slots=True)
class Merged:
    """How many of the others' files were `added`, `improved` one here with a fuller reading, or were `known`."""

    added: int
    improved: int
    known: int
    conflicts: tuple[Conflict, ...]


def merge(index: StrPath, others: Sequence[StrPath], progress: Callable[[int, int], None]) -> Merged:
    """`progress` is called with the files done, and their number."""
    if not others:
        raise UsageError("name the indexes to merge")
    total = 0
    for path in others:  # all of them, before anything changes
        refuse_itself(index, path)
        with opened_other(path) as other:
            if damage_of(other):
                raise InputError(path, "the index is damaged, so nothing was merged")
            total += other.execute("SELECT count(*) FROM files").fetchone()[0]
    counts = Counter[_Outcome]()
    names = {os.path.realpath(path): path for path in others}
    for name, path in names.items():
        with opened_other(path) as other, transaction(other, write=False), opened(index, create=True) as db:
            for (file_id,) in other.execute("SELECT id FROM files ORDER BY id"):
                with transaction(db):
                    counts[_merge_file(db, other, file_id, name)] += 1
                    check_undisturbed(other)
                progress(counts.total(), total)
            for digest, pruned_at in other.execute("SELECT digest, pruned_at FROM pruned"):
                if result := store.pruned(other, digest):
                    store.keep_pruned(db, result, pruned_at)
            with transaction(db):
                details.merge_kept(db, other)
                for each in corrections.merge(db, other):
                    _note(db, Conflict(each.path, each.start, each.field, each.kept, each.other, name))
                check_undisturbed(other)
    found = tuple(conflict for conflict in conflicts(index) if conflict.index in names)
    return Merged(counts["added"], counts["improved"], counts["known"], found)


def conflicts(index: StrPath) -> list[Conflict]:
    with opened(index) as db:
        rows = db.execute("SELECT * FROM conflicts ORDER BY path, start, rowid").fetchall()
    return [Conflict(files.unstored(row[0]), *row[1:-1], files.unstored(row[-1])) for row in rows]  # type: ignore[call-arg]


def _note(db: sqlite3.Connection, conflict: Conflict) -> None:
    row = astuple(replace(conflict, path=files.stored(conflict.path), index=files.stored(conflict.index)))  # type: ignore[arg-type]
    same = "path = ? AND start IS ? AND field = ? AND kept = ? AND other = ?"
    if not db.execute(f"SELECT 1 FROM conflicts WHERE {same}", row[:-1]).fetchone():
        db.execute("INSERT INTO conflicts VALUES (?, ?, ?, ?, ?, ?)", row)


def _merge_file(db: sqlite3.Connection, other: sqlite3.Connection, their_id: int, name: str) -> _Outcome:
    theirs = files.by_id(other, their_id)
    assert theirs
    ours = files.by_path(db, theirs.path) or _namesake(db, other, theirs)
    outcome: _Outcome = "known"
    if ours is None:
        ours, outcome = _add(db, other, theirs), "added"
    if ours.content and theirs.content and ours.content.digest != theirs.content.digest:
        # One path has room for one video. The next run takes the other's reading if that is what the disk now holds.
        store.keep_pruned(db, store.result_of(other, theirs))
        details.keep_from(db, other, their_id)
        _note(db, Conflict(ours.path, None, _OTHER_VIDEO, _describe(ours), _describe(theirs), name))
        return outcome
    if theirs.content and (not ours.content or _fullness(theirs) > _fullness(ours)):
        result = store.result_of(other, theirs)
        store.save(db, ours.path, replace(result, content=ours.content or result.content))
        error = theirs.error if outcome == "added" else None
        db.execute("UPDATE files SET read_at = ?, error = ? WHERE id = ?", [theirs.read_at, error, ours.id])
        outcome = "improved" if outcome == "known" else outcome
    texts.copy(db, ours.id, other, their_id)
    for field in details.merge(db, ours.id, other, their_id):
        kept, lost = _stated(db, ours.id, field), _stated(other, their_id, field)
        _note(db, Conflict(ours.path, None, field, kept, lost, name))
    return outcome


def _namesake(db: sqlite3.Connection, other: sqlite3.Connection, theirs: File) -> File | None:
    """The same file as this machine sees it, where the colleague has its disk mounted at another place."""

    def identity(path: str) -> tuple[str, str | None]:
        folded = files.fold_path(path).replace("\\", "/")
        return folded.rpartition("/")[2], details_of(folded).aired

    for file in files.select(db, "digest = nullif(?, '')", [theirs.content and theirs.content.digest]):
        is_theirs_too = files.by_path(other, file.path) is not None
        if not is_theirs_too and identity(file.path) == identity(theirs.path) and is_missing(theirs.path):
            return file
    return None


def _add(db: sqlite3.Connection, other: sqlite3.Connection, theirs: File) -> File:
    """A file as yet without its reading."""
    columns = "error, failed_size, failed_mtime_ns, service, pattern, pattern_root"
    values = other.execute(f"SELECT {columns} FROM files WHERE id = ?", [theirs.id]).fetchone()
    file_id = files.register(db, theirs.path)
    db.execute(f"UPDATE files SET ({columns}) = (?, ?, ?, ?, ?, ?) WHERE id = ?", [*values, file_id])
    details.refresh(db, file_id)
    return next(files.select(db, "id = ?", [file_id]))


def _fullness(file: File) -> tuple[object, ...]:
    is_whole = not {"start", "end"} & file.settings.keys()
    return file.doubt is None, is_whole, not file.settings.get("skim"), file.has_kinds


def _describe(file: File) -> str:
    assert file.content
    return f"{file.content.size:,} bytes with the hash {file.content.digest[:12] or 'unknown'}"


def _stated(db: sqlite3.Connection, file_id: int, field: str) -> str:
    return (details.stated(db, file_id, "catalogued") | details.stated(db, file_id, "corrected")).get(field) or ""
