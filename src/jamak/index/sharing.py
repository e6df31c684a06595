"""An edit belongs to the content: it passes to a video's copies, to other indexes, and outlives the last copy.

Callers hold the transaction, except of `merge`.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from jamak.index import applying, edits, files, matching
from jamak.index.database import transaction
from jamak.index.edits import WHOLE_FILE, Change, Correction, Edit
from jamak.index.files import File
from jamak.results import Caption


@dataclass(frozen=True, slots=True)
class Conflict:
    """Two indexes set one `field` of a line differently. The later value is `kept`; undoing it brings the `other`."""

    path: str
    start: float
    field: str
    kept: str
    other: str


def mark(db: sqlite3.Connection, edit: Edit) -> set[int]:
    """Store whether an edit is undone, wherever that is news. Returns the files that must be refreshed."""
    stale, values = "id = ? AND toggled_at < ?", [edit.id, edit.toggled_at]
    ids = {file_id for (file_id,) in db.execute(f"SELECT file_id FROM edits WHERE {stale} AND file_id", values)}
    db.execute(f"UPDATE edits SET undone = ?, toggled_at = ? WHERE {stale}", [edit.undone, edit.toggled_at, *values])
    return ids


def _as_shown(correction: Correction) -> Caption:
    return correction.applied_to(correction.anchor) if correction.is_added else correction.anchor


def _aliases(own: Sequence[Edit], foreign: Sequence[Edit], size: tuple[int, int]) -> dict[str, str]:
    """Our names for their lines, where the two histories name one line differently."""
    by_id = {edit.id: edit for edit in own}
    aliases = {
        theirs.line: ours.line
        for edit in foreign
        if edit.id in by_id
        for theirs, ours in zip(edit.changes, by_id[edit.id].changes, strict=True)
    }
    mine, others = edits.fold(own, size)[0], edits.fold(foreign, size)[0]
    shared = {*others, *aliases.values()}
    spare = dict(enumerate(each for name, each in mine.items() if name not in shared))
    timeline = matching.Timeline({number: _as_shown(each) for number, each in spare.items()})
    for name in sorted(others.keys() - mine.keys() - aliases.keys()):
        other, line = others[name], _as_shown(others[name])
        for number, candidate in timeline.during(line).items():
            if number not in spare or spare[number].is_added != other.is_added:
                continue
            needs_text = other.is_added or other.digest != spare[number].digest
            if needs_text and not matching.is_alike(line.text, candidate.text):
                continue
            if matching.is_same_line(line, candidate):
                aliases[name] = spare.pop(number).line
                break
    return aliases


def _renamed(edit: Edit, aliases: dict[str, str]) -> Edit:
    def rename(change: Change) -> Change:
        name = aliases.get(change.line, change.line)
        return change if name == change.line else replace(change, line=name)

    return replace(edit, changes=tuple(map(rename, edit.changes)))


def _last_values(history: Iterable[Edit]) -> dict[tuple[str, str], tuple[float, str]]:
    last: dict[tuple[str, str], tuple[float, str]] = {}
    for edit in (edit for edit in history if not edit.undone):
        for change in edit.changes:
            values = dict(change.values)
            if "start" in values:
                values["time"] = f"{values.pop('start'):.3f} to {values.pop('end'):.3f}"
            last |= {(change.line, field): (edit.made_at, str(value)) for field, value in values.items()}
    return last


def _conflicts(file: File, own: Sequence[Edit], theirs: Iterable[Edit], new: Sequence[Edit]) -> Iterator[Conflict]:
    seen = {edit.id for edit in theirs}
    ours = _last_values(edit for edit in own if edit.id not in seen)
    found, _ = edits.fold(own, (file.width, file.height))
    for (name, field), value in _last_values(new).items():
        if (name, field) in ours and ours[name, field][1] != value[1]:
            (_, other), (_, kept) = sorted([ours[name, field], value])
            yield Conflict(file.path, 0.0 if name == WHOLE_FILE else found[name].anchor.start, field, kept, other)


def absorb(db: sqlite3.Connection, file: File, foreign: Sequence[Edit]) -> tuple[bool, list[Conflict]]:
    """Add to a file's history the edits that it lacks. Returns whether there were any, and where they disagree."""
    have = {edit_id for (edit_id,) in db.execute("SELECT id FROM edits WHERE file_id = ?", [file.id])}
    lacking = list({edit.id: edit for edit in foreign if edit.id not in have}.values())
    if not lacking:
        return False, []
    own = edits.of_file(db, file.id)
    aliases = _aliases(own, foreign, (file.width, file.height))
    new = [_renamed(edit, aliases) for edit in lacking]
    for edit in new:
        edits.write(db, edit, file.id)
    return True, list(_conflicts(file, own, foreign, new))


def _heirs(db: sqlite3.Connection, history: Sequence[Edit], digest: str) -> dict[int, Sequence[Edit]]:
    """What each file is to have of a history: all if it has that digest, and else what was made in its content."""
    return {
        file_id: [edit for edit in history if each in (digest, edit.digest)]
        for each in {digest, *(edit.digest for edit in history)}
        for file_id in files.with_digest(db, each)
    }


def pass_on(db: sqlite3.Connection, file: File) -> None:
    """Give a file's edits to the other files that have their content."""
    digests = "SELECT digest FROM edits WHERE file_id = :id UNION SELECT digest FROM files WHERE id = :id"
    others = db.execute(f"SELECT 1 FROM files WHERE id != :id AND digest IN ({digests})", {"id": file.id})
    if not others.fetchone() or not file.content:
        return
    for other_id, history in _heirs(db, edits.of_file(db, file.id), file.content.digest).items():
        if (other := files.by_id(db, other_id)) and absorb(db, other, history)[0]:
            applying.refresh(db, other)


def inherit(db: sqlite3.Connection, file: File) -> None:
    """Give a file the edits that were made of its content elsewhere, and those that waited at its path."""
    assert file.content
    digest, path = file.content.digest or None, files.stored(file.path)
    at_path = "file_id IS NULL AND last_path = ?"
    holders = db.execute(
        "SELECT file_id, last_path FROM edits WHERE digest = :digest AND file_id IS NOT :id "
        "UNION SELECT id, NULL FROM files WHERE digest = :digest AND id != :id "
        "UNION SELECT NULL, last_path FROM edits WHERE file_id IS NULL AND (last_path = :path OR footage = :digest)",
        {"digest": digest, "id": file.id, "path": path},
    ).fetchall()
    copies = files.copies_of(db, file.id)
    for file_id, last_path in holders:
        if file_id is not None:
            history = edits.of_file(db, file_id)
            absorb(db, file, [edit for edit in history if file_id in copies or edit.digest == digest])
            continue
        condition, values = f"{at_path} AND (last_path = ? OR ? IN (digest, footage))", [last_path, path, digest]
        absorb(db, file, edits.select(db, condition, values))
        db.execute(f"DELETE FROM edits WHERE {condition}", values)


def bequeath(db: sqlite3.Connection, file: File) -> int:
    """Before a file is forgotten, pass its edits on. Returns how many corrections no other file has."""
    pass_on(db, file)
    if files.copies_of(db, file.id):
        db.execute("DELETE FROM edits WHERE file_id = ?", [file.id])
        return 0
    history = edits.of_file(db, file.id)
    elsewhere = "SELECT 1 FROM edits WHERE id = ? AND file_id != ?"
    homeless = [edit for edit in history if not db.execute(elsewhere, [edit.id, file.id]).fetchone()]
    if homeless:  # with all that went before them, which holds their lines' anchors
        db.execute(
            "UPDATE edits SET file_id = NULL, last_path = ? WHERE file_id = ?", [files.stored(file.path), file.id]
        )
    db.execute("DELETE FROM edits WHERE file_id = ?", [file.id])
    return count_in(history) if homeless else 0


def count_in(history: Iterable[Edit]) -> int:
    """How many lines these edits leave corrected. A shift of all times counts as one."""
    found, offset = edits.fold(history, (1, 1))
    return sum(bool(correction.values) for correction in found.values()) + bool(offset)


def merge(db: sqlite3.Connection, other: sqlite3.Connection) -> list[Conflict]:
    """Take in another index's edits and choices of lines, once its files are here. Doing it again changes nothing."""
    conflicts: dict[Conflict, None] = {}
    for file_id, last_path in other.execute("SELECT DISTINCT file_id, last_path FROM edits").fetchall():
        theirs = None if file_id is None else files.by_id(other, file_id)
        history = edits.select(other, "file_id IS ? AND last_path IS ?", [file_id, last_path])
        digest = theirs.content.digest if theirs and theirs.content else ""
        path = theirs.path if theirs else files.unstored(last_path)
        with transaction(db):
            stale = {each for edit in history for each in mark(db, edit)}
            targets = _heirs(db, history, digest)
            if not targets and (same := files.by_path(db, path)) and same.content:
                targets[same.id] = history
            for target_id, some in sorted(targets.items()):
                target = files.by_id(db, target_id)
                assert target
                absorbed, found = absorb(db, target, some)
                stale |= {target_id} if absorbed else set()
                conflicts |= dict.fromkeys(found)
            for edit in history:
                if not db.execute("SELECT 1 FROM edits WHERE id = ?", [edit.id]).fetchone():
                    edits.write(db, edit, None, files.stored(path))
            for file in filter(None, (files.by_id(db, each) for each in sorted(stale))):
                applying.refresh(db, file)
    with transaction(db):
        db.executemany(
            "INSERT INTO choices VALUES (?, ?, ?) ON CONFLICT (content) DO UPDATE SET choice = excluded.choice, "
            "saved_at = excluded.saved_at WHERE excluded.saved_at > saved_at",
            other.execute("SELECT content, choice, saved_at FROM choices").fetchall(),
        )
    return list(conflicts)
