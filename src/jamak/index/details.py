"""A file's air date, channel and programme. Callers hold the transaction.

A correction comes before the catalogue, and that before what the path and the stream tell. The first two belong to the
content: they pass to its copies, and wait in `kept_details` while the index has none.
"""

import json
import os
import sqlite3
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Literal

from jamak.errors import UsageError
from jamak.index import dates, files
from jamak.index.naming import Details, details_of

Origin = Literal["catalogued", "corrected"]
FIELDS = tuple(field.name for field in fields(Details))
LONGEST = 200  # characters of a channel's or a programme's name
_ORIGINS: tuple[Origin, ...] = ("catalogued", "corrected")


def tidy_name(text: str) -> str:
    """Raises ValueError, whose message follows the name of the field."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > LONGEST or any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
        raise ValueError(f"must be at most {LONGEST} characters of plain text")
    return text


def refresh(db: sqlite3.Connection, file_id: int) -> None:
    path, service, *stated = db.execute(
        "SELECT path, service, catalogued, corrected FROM files WHERE id = ?", [file_id]
    ).fetchone()
    values = asdict(details_of(files.readable(os.fsdecode(path)), service))
    for text in stated:
        values |= json.loads(text or "{}")
    db.execute(
        "UPDATE files SET aired = :aired, channel = :channel, programme = :programme WHERE id = :id",
        {**values, "id": file_id},
    )


def stated(db: sqlite3.Connection, file_id: int, origin: Origin) -> dict[str, str | None]:
    (text,) = db.execute(f"SELECT {origin} FROM files WHERE id = ?", [file_id]).fetchone()
    return dict(json.loads(text or "{}"))


def _put(db: sqlite3.Connection, file_id: int, origin: Origin, values: Mapping[str, str | None]) -> None:
    if values == stated(db, file_id, origin):
        return
    db.execute(f"UPDATE files SET {origin} = ? WHERE id = ?", [json.dumps(values) if values else None, file_id])
    refresh(db, file_id)


def catalogue(db: sqlite3.Connection, file_id: int, values: Mapping[str, str]) -> None:
    """Take a catalogue's row. What it leaves empty stays as an earlier catalogue had it."""
    _put(db, file_id, "catalogued", {**stated(db, file_id, "catalogued"), **values})


def correct(db: sqlite3.Connection, file_id: int, typed: Mapping[str, str | None]) -> None:
    """Set the given fields of a file and its namesakes. An empty one means that the file has no such value."""
    values: dict[str, str | None] = {}
    for name, text in typed.items():
        if name not in FIELDS:
            raise UsageError(f"a file has {', '.join(FIELDS)}, and no {name!r}")
        try:
            tidy = tidy_name(text or "")
            values[name] = dates.parse(tidy, year_first=True) if tidy and name == "aired" else tidy or None
        except ValueError as error:
            raise UsageError(f"{name} {error}") from None
    for each in (file_id, *namesakes(db, file_id)):
        _put(db, each, "corrected", stated(db, each, "corrected") | values)


def undo(db: sqlite3.Connection, file_id: int) -> None:
    for each in (file_id, *namesakes(db, file_id)):
        _put(db, each, "corrected", {})


def set_service(db: sqlite3.Connection, file_id: int, service: str) -> None:
    if db.execute("UPDATE files SET service = ? WHERE id = ?", [service, file_id]).rowcount:  # else it was just pruned
        refresh(db, file_id)


def namesakes(db: sqlite3.Connection, file_id: int) -> list[int]:
    """A file's copies that are the same broadcast. The same bytes under another name or date may be a repeat of it."""

    def identity(each: int) -> tuple[str, str | None]:
        (path,) = db.execute("SELECT folded_path FROM files WHERE id = ?", [each]).fetchone()
        return path.rpartition("/")[2], details_of(path).aired

    return [copy for copy in files.copies_of(db, file_id) if identity(copy) == identity(file_id)]


def _take(db: sqlite3.Connection, file_id: int, texts: Sequence[str | None]) -> None:
    """Add what was stated of another file, wherever nothing is stated of this one."""
    for origin, text in zip(_ORIGINS, texts, strict=True):
        _put(db, file_id, origin, json.loads(text or "{}") | stated(db, file_id, origin))


def inherit(db: sqlite3.Connection, file_id: int, digest: str) -> None:
    """When a file has been read, give it what was stated of the same content before."""
    others = db.execute(
        "SELECT id, catalogued, corrected FROM files WHERE digest = nullif(?, '') AND id != ? "
        "AND coalesce(catalogued, corrected) IS NOT NULL",
        [digest, file_id],
    ).fetchall()
    same = namesakes(db, file_id) if others else []
    kept = db.execute("SELECT catalogued, corrected FROM kept_details WHERE digest = ?", [digest]).fetchall()
    for texts in [*(row[1:] for row in others if row[0] in same), *kept]:
        _take(db, file_id, texts)
    db.execute("DELETE FROM kept_details WHERE digest = ?", [digest])


def bequeath(db: sqlite3.Connection, file_id: int) -> None:
    """Before a file is forgotten. A lone copy under another name is the file itself, renamed."""
    digest, *texts = db.execute("SELECT digest, catalogued, corrected FROM files WHERE id = ?", [file_id]).fetchone()
    if not digest or not any(texts):
        return
    copies = files.copies_of(db, file_id)
    heirs = copies if len(copies) == 1 else namesakes(db, file_id)
    for heir in heirs:
        _take(db, heir, texts)
    if not heirs:
        db.execute("INSERT OR REPLACE INTO kept_details VALUES (?, ?, ?)", [digest, *texts])
