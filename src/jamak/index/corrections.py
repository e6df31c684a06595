"""What the rest of the index asks of corrections.

`edits` is their history, `editing` adds to it, `matching` finds their lines in a reading, `applying` stores the result,
and `sharing` passes them to copies and other indexes.
"""

import sqlite3
from dataclasses import replace

from jamak.index import applying, editing, edits, files, lines, matching, sharing
from jamak.index.editing import GoneError, Request
from jamak.index.schema import id_range
from jamak.index.sharing import Conflict, merge
from jamak.results import Caption, Kind, Reading

__all__ = ["Conflict", "as_read", "correct", "labelled", "merge", "place", "release", "total", "undo", "waiting"]


def correct(db: sqlite3.Connection, line_id: int, text: str | None = None, kind: Kind | None = None) -> bool:
    """Set a line's text or kind. The same text confirms it, and "" strikes it out. False if there is no such line."""
    try:
        editing.make(db, editing.file_of_line(line_id), [Request(id=line_id, text=text, kind=kind)])
    except GoneError:
        return False
    return True


def undo(db: sqlite3.Connection, line_id: int, revision: int | None = None) -> bool:
    """Put back what was read, by one more edit. False if the line has no correction."""
    record = applying.record_of(db, line_id)
    if record is None or record.corrected_at is None:
        return False
    request = Request(id=line_id, revision=revision, reset=True)
    editing.make(db, editing.file_of_line(line_id), [request], action="reset")
    return True


def as_read(db: sqlite3.Connection, file_id: int) -> dict[int, Caption]:
    """A file's lines by id, as they were before anyone edited them."""
    return applying.as_read(lines.all_of_file(db, file_id), applying.records(db, file_id))


def labelled(db: sqlite3.Connection, file: files.File) -> list[Caption]:
    """The lines whose text a person has vouched for, at the time and in the box in which they were read."""
    found, _ = edits.fold(edits.of_file(db, file.id), (file.width, file.height))
    pairs = (
        (record.base, found.get(record.line or ""))
        for record in applying.records(db, file.id).values()
        if record.corrected_at
    )
    return [
        replace(base, text=correction.values["text"], role=correction.applied_to(base).role)
        for base, correction in pairs
        if correction and "text" in correction.values and not correction.is_added and not correction.reshaped
    ]


def _note_footage(db: sqlite3.Connection, file_id: int, reading: Reading, digest: str) -> None:
    """If a file has changed but shows the same, lines that were added to it still belong there."""
    query = "SELECT width, height, footage FROM edits WHERE file_id = ? ORDER BY made_at DESC LIMIT 1"
    last = db.execute(query, [file_id]).fetchone()
    if last and last[2] != digest:
        old = [edits.scaled(line, last[:2], (reading.width, reading.height)) for line in as_read(db, file_id).values()]
        if matching.is_same_footage(old, reading.captions):
            db.execute("UPDATE edits SET footage = ? WHERE file_id = ? AND footage = ?", [digest, file_id, last[2]])


def _clear(db: sqlite3.Connection, file_id: int) -> None:
    db.execute("DELETE FROM corrections WHERE file_id = ?", [file_id])
    lines.delete(db, *id_range(file_id))


def place(db: sqlite3.Connection, file_id: int, path: str, reading: Reading, digest: str) -> None:
    """Replace a file's lines with a new reading's, and apply its edits. The caller has stored the file's own row."""
    file = files.by_id(db, file_id)
    assert file
    _note_footage(db, file_id, reading, digest)
    sharing.inherit(db, file)
    first = lines.first_free_id(db, file_id, len(reading.captions))
    _clear(db, file_id)
    lines.insert(db, enumerate(reading.captions, first))
    if db.execute("SELECT 1 FROM edits WHERE file_id = ?", [file_id]).fetchone():
        applying.refresh(db, file)
        sharing.pass_on(db, file)
    else:
        lines.summarise(db, file_id)


def release(db: sqlite3.Connection, file: files.File) -> int:
    """Take out the lines of a file that is to be forgotten. Returns how many corrections no other file has."""
    homeless = sharing.bequeath(db, file)
    _clear(db, file.id)
    lines.summarise(db, file.id)
    return homeless


def total(db: sqlite3.Connection) -> int:
    """How many lines are corrected. Copies of a video count once."""
    query = "SELECT count(*) FROM (SELECT DISTINCT line, corrected_at FROM corrections WHERE corrected_at NOT NULL)"
    return int(db.execute(query).fetchone()[0])


def waiting(db: sqlite3.Connection) -> dict[str, int]:
    """How many corrections wait for the content of each forgotten file."""
    paths = db.execute("SELECT DISTINCT last_path FROM edits WHERE file_id IS NULL ORDER BY 1").fetchall()
    counts = {row[0]: sharing.count_in(edits.select(db, "file_id IS NULL AND last_path = ?", row)) for row in paths}
    return {files.unstored(path): count for path, count in counts.items() if count}
