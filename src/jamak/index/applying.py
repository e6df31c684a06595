"""Bring a file's stored lines into step with its reading and its edits. Callers hold the transaction.

`captions` holds each line as it is shown and searched, with no text if it is struck out or hidden. `corrections` holds
what such a line was before, so the reading can always be had back.
"""

import hashlib
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count

from jamak.index import edits, lines, matching
from jamak.index.edits import Correction
from jamak.index.files import File
from jamak.index.schema import id_range
from jamak.results import Caption

_COLUMNS = f"line, corrected_at, revision, is_read, {lines.AS_READ}"


@dataclass(frozen=True, slots=True)
class Record:
    """A row of `corrections`. `base` is the line before its edits."""

    line: str | None
    corrected_at: float | None
    revision: int
    is_read: bool
    base: Caption


def _records(db: sqlite3.Connection, first: int, last: int) -> dict[int, Record]:
    rows = db.execute(f"SELECT caption_id, {_COLUMNS} FROM corrections WHERE caption_id BETWEEN ? AND ?", [first, last])
    return {r[0]: Record(r[1], r[2], r[3], bool(r[4]), lines.from_row(r[5:])) for r in rows}


def records(db: sqlite3.Connection, file_id: int) -> dict[int, Record]:
    """By the id of their line."""
    return _records(db, *id_range(file_id))


def record_of(db: sqlite3.Connection, line_id: int) -> Record | None:
    return _records(db, line_id, line_id).get(line_id)


def _write(db: sqlite3.Connection, file_id: int, line_id: int | None, record: Record) -> None:
    row = [file_id, line_id, record.line, record.corrected_at, record.revision, record.is_read]
    row += lines.as_read_row(record.base)
    marks = ", ".join("?" * len(row))
    db.execute(f"INSERT OR REPLACE INTO corrections (file_id, caption_id, {_COLUMNS}) VALUES ({marks})", row)


def as_read(stored: Mapping[int, Caption], known: Mapping[int, Record]) -> dict[int, Caption]:
    return {
        line_id: known[line_id].base if line_id in known else line
        for line_id, line in stored.items()
        if line_id not in known or known[line_id].is_read
    }


def name_of(line: Caption) -> str:
    """The same in every index that read the line alike, so that their edits of it meet in a merge."""
    return hashlib.sha256(repr(lines.as_read_row(line)[:7]).encode("utf-8", "surrogatepass")).hexdigest()[:16]


def _shifted(line: Caption, offset: float) -> Caption:
    if not offset:
        return line
    return replace(line, start=max(0.0, round(line.start + offset, 6)), end=max(0.0, round(line.end + offset, 6)))


def _wanted(
    placed: matching.Placement,
    in_force: Mapping[str, Correction],
    read: Mapping[int, Caption],
    own_ids: Mapping[str | None, int],
    new_ids: Iterator[int],
) -> dict[int, tuple[str | None, Caption]]:
    """For each line that is to be shown or struck out, its name and what it was before its edits."""
    wanted: dict[int, tuple[str | None, Caption]] = {
        line_id: (None, line) for line_id, line in read.items() if line_id not in placed.hidden
    }
    wanted |= {line_id: (name, read[line_id]) for name, line_id in placed.hosts.items()}
    lacking = {name_of(line): line for line in placed.restored} | {each.line: each.anchor for each in placed.own}
    if lacking:
        timeline = matching.Timeline(read)
        spare = max((line.block or 0 for line in read.values()), default=0) + 1
        blocks: dict[object, int] = {}
        for name, line in lacking.items():
            shown = in_force[name].applied_to(line) if name in in_force else line
            old_block = line.block if line.text and line.block is not None else line.box, shown.start, shown.end
            there = matching.settled(shown, timeline, blocks.setdefault(old_block, spare + len(blocks)))
            line_id = own_ids[name] if name in own_ids else next(new_ids)
            wanted[line_id] = name, replace(line, block=there.block, lane=there.lane)
    return wanted


def refresh(db: sqlite3.Connection, file: File) -> dict[int, int]:
    """Apply the file's edits. Returns the new revision of each line that changed."""
    stored, known = lines.all_of_file(db, file.id), records(db, file.id)
    read = as_read(stored, known)
    found, offset = edits.fold(edits.of_file(db, file.id), (file.width, file.height))
    in_force = {name: correction for name, correction in found.items() if correction.values}
    before = {record.line: line_id for line_id, record in known.items() if record.line and record.is_read}
    placed = matching.place(in_force.values(), read, file.content.digest if file.content else "", before)
    own_ids = {record.line: line_id for line_id, record in known.items() if not record.is_read}
    wanted = _wanted(placed, in_force, read, own_ids, count(max(stored, default=id_range(file.id)[0] - 1) + 1))

    changed: dict[int, Caption] = {}
    for line_id in sorted(wanted.keys() | stored.keys()):
        old = known.get(line_id)
        if line_id in wanted:
            name, base = wanted[line_id]
            if name is None and old is None and not offset:
                continue
            correction = in_force.get(name or "")
            line = _shifted(correction.applied_to(base) if correction else base, offset)
            at = correction.at if correction else None
            new = Record(name or (old and old.line) or None, at, 0, line_id in read, base)
        else:  # hidden, or put here by an edit that is now undone. Its row stays, so that its id is not given again.
            new = replace(old, corrected_at=None) if old else Record(None, None, 0, True, read[line_id])
            line = replace(new.base, text="")
        was = stored.get(line_id)
        if was is None or lines.to_row(was) != lines.to_row(line) or (old and old.corrected_at) != new.corrected_at:
            changed[line_id] = line
            _write(db, file.id, line_id, replace(new, revision=old.revision + 1 if old else 1))

    db.execute("DELETE FROM corrections WHERE file_id = ? AND caption_id IS NULL", [file.id])
    for name in in_force.keys() - {name for name, _ in wanted.values()}:
        _write(db, file.id, None, Record(name, in_force[name].at, 0, False, in_force[name].anchor))
    for line_id in changed:
        lines.delete(db, line_id, line_id)
    lines.insert(db, changed.items())
    lines.summarise(db, file.id)
    return {line_id: known[line_id].revision + 1 if line_id in known else 1 for line_id in changed}
