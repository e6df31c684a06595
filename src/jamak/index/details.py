"""A file's air date, channel and programme. Callers hold the transaction.

A correction comes before the catalogue, that before a folder's pattern, and that before what the path and the stream
tell. The first two are *stated* of a broadcast: they pass to its copies, and wait in `kept_details` while the index has
none. The same bytes under another date are another broadcast.
"""

import json
import os
import sqlite3
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Literal

from jamak.errors import JamakWarning, UsageError
from jamak.index import dates, files, lines, naming, patterns
from jamak.index.channels import channel_named
from jamak.index.naming import Details, Told
from jamak.index.tokens import fold
from jamak.results import Caption, Reading

Statement = Literal["catalogued", "corrected"]
FIELDS = tuple(field.name for field in fields(Details))
LONGEST = 200  # characters of a channel's or a programme's name
_STATEMENTS: dict[Statement, str] = {"catalogued": "catalogue", "corrected": "correction"}  # as `Told` names them
_LEAST_SHARED = 0.4  # of the pairs of letters in two readings of one broadcast
_REPEAT = (
    "it is a copy of a video that has left the index ({other}), but its name says {own}, so it is taken for a repeat, "
    "and keeps its own date"
)
_UNKNOWN = "?"  # for the date in a path that an older release did not note
_PLACE = "path, service, pattern_root, pattern"


def tidy_name(text: str) -> str:
    """Raises ValueError, whose message follows the name of the field."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > LONGEST or any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
        raise ValueError(f"must be at most {LONGEST} characters of plain text")
    return text


def _shown(stored: str | bytes) -> str:
    return files.readable(files.unstored(stored))


def _override(told: Told, values: Mapping[str, str | None], source: str) -> None:
    for name, value in values.items():
        known = told.get(name, (None, ""))[0]
        if (
            name == "aired"
            and source != "correction"
            and value
            and known
            and known != value
            and known.startswith(value)
        ):
            continue  # the same date, less exactly
        told[name] = channel_named(value) if value and name == "channel" else value, source


def _by_place(db: sqlite3.Connection, file_id: int) -> Told:
    """What the file's path and stream tell."""
    path, service, root, pattern = db.execute(f"SELECT {_PLACE} FROM files WHERE id = ?", [file_id]).fetchone()
    told = naming.told_by(_shown(path), service)
    if pattern and _shown(path).startswith(top := os.path.join(_shown(root), "")):
        day = told.get("aired", (None, ""))[0]
        _override(told, patterns.stated_by(pattern, _shown(path).removeprefix(top), day), "pattern")
    return told


def _named_date(db: sqlite3.Connection, file_id: int) -> str:
    return _by_place(db, file_id).get("aired", ("", ""))[0] or ""


def told_of(db: sqlite3.Connection, file_id: int) -> Told:
    told = _by_place(db, file_id)
    for statement, source in _STATEMENTS.items():
        _override(told, stated(db, file_id, statement), source)
    return told


def refresh(db: sqlite3.Connection, file_id: int) -> None:
    told = told_of(db, file_id)
    values = [told.get(name, (None, ""))[0] for name in FIELDS]
    sources = json.dumps({name: source for name, (_, source) in told.items()})
    db.execute(
        "UPDATE files SET aired = ?, channel = ?, programme = ?, sources = ? WHERE id = ?", [*values, sources, file_id]
    )


def stated(db: sqlite3.Connection, file_id: int, statement: Statement) -> dict[str, str | None]:
    (text,) = db.execute(f"SELECT {statement} FROM files WHERE id = ?", [file_id]).fetchone()
    return dict(json.loads(text or "{}"))


def _put(db: sqlite3.Connection, file_id: int, statement: Statement, values: Mapping[str, str | None]) -> bool:
    if values == stated(db, file_id, statement):
        return False
    db.execute(f"UPDATE files SET {statement} = ? WHERE id = ?", [json.dumps(values) if values else None, file_id])
    refresh(db, file_id)
    return True


def catalogue(db: sqlite3.Connection, file_id: int, values: Mapping[str, str]) -> None:
    """Take a catalogue's row. What it leaves empty, or gives less exactly, stays as an earlier catalogue had it."""
    old = stated(db, file_id, "catalogued")
    new = {**old, **values}
    if (earlier := old.get("aired")) and earlier.startswith(new["aired"] or ""):
        new["aired"] = earlier
    if _put(db, file_id, "catalogued", new) and _has_changed(db, file_id):
        db.execute("UPDATE files SET stated_of = NULL WHERE id = ?", [file_id])  # the row is about what is there now


def _has_changed(db: sqlite3.Connection, file_id: int) -> bool:
    file = files.by_id(db, file_id)
    assert file
    try:
        status = os.stat(file.path)
    except (OSError, UnicodeError):
        return False
    return not file.has_stamp(status.st_size, status.st_mtime_ns)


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

    def identity(each: int) -> tuple[str, str]:
        (path,) = db.execute("SELECT folded_path FROM files WHERE id = ?", [each]).fetchone()
        return path.rpartition("/")[2], _named_date(db, each)

    return [copy for copy in files.copies_of(db, file_id) if identity(copy) == identity(file_id)]


def _take(db: sqlite3.Connection, file_id: int, texts: Sequence[str | None]) -> None:
    """Add what was stated of another file, wherever nothing is stated of this one."""
    for statement, text in zip(_STATEMENTS, texts, strict=True):
        _put(db, file_id, statement, json.loads(text or "{}") | stated(db, file_id, statement))


def _date_in(texts: Iterable[str | None]) -> str:
    """The date that holds, of the catalogued and the corrected values."""
    return {name: value for text in texts for name, value in json.loads(text or "{}").items()}.get("aired") or ""


def _is_repeat(own: str, named: str, texts: Sequence[str | None]) -> bool:
    """Whether a file whose path gives the date `own` is another broadcast than one `named` and stated so."""
    dated = [date[:10] for date in (named, _date_in(texts)) if date]
    return (
        bool(own and dated)
        and named != _UNKNOWN
        and not any(own.startswith(date) or date.startswith(own) for date in dated)
    )


def _doubt(db: sqlite3.Connection, file_id: int, note: str) -> None:
    (path,) = db.execute("SELECT path FROM files WHERE id = ?", [file_id]).fetchone()
    warnings.warn(f"{_shown(path)}: {note}", JamakWarning, stacklevel=2)


def _listed(texts: Iterable[str | None]) -> str:
    values = {name: value for text in texts for name, value in json.loads(text or "{}").items()}
    return ", ".join(filter(None, values.values())) or "none"


def _keep(db: sqlite3.Connection, digest: str, named: str, texts: Sequence[str | None]) -> None:
    db.execute("INSERT OR REPLACE INTO kept_details VALUES (?, ?, ?, ?)", [digest, *texts, named])


def _letter_pairs(captions: Iterable[Caption]) -> set[tuple[int, str]]:
    """Each with the ten seconds in which it was shown. Pairs outlast a misread letter; times tell two days apart."""
    folded = ((int(line.start // 10), f" {fold(line.text)}") for line in captions if line.role != "persistent")
    return {(when, text[at : at + 2]) for when, text in folded for at in range(len(text) - 1)}


def _part_from_other_video(db: sqlite3.Connection, file_id: int, digest: str, reading: Reading) -> None:
    """If another video has been saved over the file, what was stated stays with the old one."""
    query = "SELECT stated_of, catalogued, corrected FROM files WHERE id = ?"
    before, *texts = db.execute(query, [file_id]).fetchone()
    if not any(texts) or before is None or (before == digest != ""):
        return
    old, new = _letter_pairs(lines.of_file(db, file_id).values()), _letter_pairs(reading.captions)
    if not old or not new:
        _doubt(db, file_id, f"it has changed, and may no longer be what it is listed as ({_listed(texts)})")
    elif len(old & new) < _LEAST_SHARED * min(len(old), len(new)):
        if before:
            _keep(db, before, _named_date(db, file_id), texts)
        for statement in _STATEMENTS:
            _put(db, file_id, statement, {})
        _doubt(
            db, file_id, f"it now holds another video, so it is no longer listed as the old one was ({_listed(texts)})"
        )


def inherit(db: sqlite3.Connection, file_id: int, digest: str, reading: Reading | None = None) -> None:
    """Before a file's new `reading` takes the place of its lines, give it what was stated of the same broadcast."""
    if reading:
        _part_from_other_video(db, file_id, digest, reading)
    db.execute("UPDATE files SET stated_of = ? WHERE id = ?", [digest, file_id])
    others = db.execute(
        "SELECT id, catalogued, corrected FROM files WHERE digest = nullif(?, '') AND id != ? "
        "AND coalesce(catalogued, corrected) IS NOT NULL",
        [digest, file_id],
    ).fetchall()
    same = namesakes(db, file_id) if others else []
    for texts in (row[1:] for row in others if row[0] in same):
        _take(db, file_id, texts)
    _take_kept(db, file_id, digest)


def _take_kept(db: sqlite3.Connection, file_id: int, digest: str) -> None:
    query = "SELECT named, catalogued, corrected FROM kept_details WHERE digest = ?"
    if not (kept := db.execute(query, [digest]).fetchall()):
        return
    own = _named_date(db, file_id)
    named, *texts = min(kept, key=lambda row: (_is_repeat(own, row[0], row[1:]), row[0] != own))
    if _is_repeat(own, named, texts):
        _doubt(db, file_id, _REPEAT.format(own=own[:10], other=_listed(texts)))
        return
    _take(db, file_id, texts)
    db.execute("DELETE FROM kept_details WHERE digest = ? AND named = ?", [digest, named])


def bequeath(db: sqlite3.Connection, file_id: int) -> None:
    """Before a file is forgotten. A lone copy under another name is the file itself, unless it has another date."""
    digest, *texts = db.execute("SELECT digest, catalogued, corrected FROM files WHERE id = ?", [file_id]).fetchone()
    if not digest or not any(texts):
        return
    copies, named = files.copies_of(db, file_id), _named_date(db, file_id)
    heirs = namesakes(db, file_id)
    if len(copies) == 1 and not heirs:
        own = _named_date(db, copies[0])
        if _is_repeat(own, named, texts):
            _doubt(db, copies[0], _REPEAT.format(own=own[:10], other=_listed(texts)))
        elif not _is_repeat(_date_in(_texts_of(db, copies[0])), "", texts):
            heirs = copies
    for heir in heirs:
        _take(db, heir, texts)
    if not heirs:
        _keep(db, digest, named, texts)


def _texts_of(db: sqlite3.Connection, file_id: int) -> Sequence[str | None]:
    return list(db.execute("SELECT catalogued, corrected FROM files WHERE id = ?", [file_id]).fetchone())


def merge(db: sqlite3.Connection, file_id: int, other: sqlite3.Connection, other_file_id: int) -> list[str]:
    """Add what another index states of the same file. Returns the fields in which the two differ: ours stay."""
    ours, theirs = _texts_of(db, file_id), _texts_of(other, other_file_id)
    differing = set()
    for own, foreign in zip(ours, theirs, strict=True):
        values, others = json.loads(own or "{}"), json.loads(foreign or "{}")
        differing |= {name for name in values.keys() & others.keys() if not _agree(name, values[name], others[name])}
    _take(db, file_id, theirs)
    return [name for name in FIELDS if name in differing]


def _agree(name: str, one: str | None, other: str | None) -> bool:
    spell = channel_named if name == "channel" else str
    return fold(spell(one or "")) == fold(spell(other or ""))


def keep_from(db: sqlite3.Connection, other: sqlite3.Connection, other_file_id: int) -> None:
    """Add what another index states of a file whose path holds another video here."""
    (digest,) = other.execute("SELECT digest FROM files WHERE id = ?", [other_file_id]).fetchone()
    if digest and any(texts := _texts_of(other, other_file_id)):
        _adopt(db, digest, _named_date(other, other_file_id), texts)


def _adopt(db: sqlite3.Connection, digest: str, named: str, texts: Sequence[str | None]) -> None:
    heirs = [each for each in files.with_digest(db, digest) if not _is_repeat(_named_date(db, each), named, texts)]
    for heir in heirs:
        _take(db, heir, texts)
    if not heirs:
        db.execute("INSERT OR IGNORE INTO kept_details VALUES (?, ?, ?, ?)", [digest, *texts, named])


def merge_kept(db: sqlite3.Connection, other: sqlite3.Connection) -> None:
    """Add what another index states of videos that it has no copy of."""
    for digest, *texts, named in other.execute("SELECT digest, catalogued, corrected, named FROM kept_details"):
        _adopt(db, digest, named, texts)
