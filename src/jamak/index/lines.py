"""Captions as rows, kept in step with their tokens. Callers hold the transaction."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from jamak.index import blocks
from jamak.index.files import File
from jamak.index.schema import id_range
from jamak.index.tokens import fold, line_tokens
from jamak.results import Caption, Reading, Shot, role_of

AS_READ = "text, start, end, x0, y0, x1, y1, confidence, role, kind, block, lane"
COLUMNS = f"{AS_READ}, edited, rank"
UNREVIEWED = "(edited IS NULL OR edited NOT LIKE 'text%')"
# A line that was read before there were kinds counts as the likeliest kind of its role.
KIND = "coalesce(kind, CASE role WHEN 'ticker' THEN 'ticker' WHEN 'persistent' THEN 'logo' ELSE 'subtitle' END)"
IS_BACKDROP = "(role = 'persistent' OR kind IS 'scene')"
# A line's turn in the review. The least confident lines of all are stray letters and signs, which nobody searches for.
TURN = (
    f"confidence + (length(folded) < 2) + CASE {KIND} "
    "WHEN 'graphic' THEN 0.5 WHEN 'ticker' THEN 1 WHEN 'logo' THEN 2 WHEN 'scene' THEN 2 ELSE 0 END"
)


def as_read_row(caption: Caption) -> tuple[Any, ...]:
    # The casts turn NumPy's numbers, which SQLite would store as bytes, into Python's.
    times, box = (float(caption.start), float(caption.end)), map(int, caption.box)
    role = role_of(caption.kind) if caption.kind else caption.role
    block, lane = (None if number is None else int(number) for number in (caption.block, caption.lane))
    return caption.text, *times, *box, float(caption.confidence), role, caption.kind, block, lane


def to_row(caption: Caption) -> tuple[Any, ...]:
    return *as_read_row(caption), " ".join(caption.edited) or None, caption.rank


def from_row(row: Sequence[Any]) -> Caption:
    """From `COLUMNS`, or from `AS_READ`."""
    text, start, end, x0, y0, x1, y1, confidence, role, kind, block, lane, *rest = row
    edited, rank = rest or (None, None)
    box, aspects = (x0, y0, x1, y1), tuple(edited.split()) if edited else ()
    return Caption(text, start, end, box, confidence, role, kind, block, lane, aspects, rank)


def first_free_id(db: sqlite3.Connection, file_id: int, count: int) -> int:
    """Ids go on from the last reading's, so that a page left open cannot correct the wrong line."""
    first, last = id_range(file_id)
    (used,) = db.execute("SELECT max(id) FROM captions WHERE id BETWEEN ? AND ?", [first, last]).fetchone()
    if count > last - first:
        raise OverflowError(f"an index holds at most {last - first:,} captions of one file")
    return first if used is None or used + count > last else used + 1


def insert(db: sqlite3.Connection, lines: Iterable[tuple[int, Caption]]) -> None:
    rows: list[tuple[Any, ...]] = [(line_id, fold(caption.text), *to_row(caption)) for line_id, caption in lines]
    db.executemany(f"INSERT INTO captions (id, folded, {COLUMNS}) VALUES ({', '.join('?' * 16)})", rows)
    tokens = ((line_id, line_tokens(folded, role, kind)) for line_id, folded, *_, role, kind, _, _, _, _ in rows)
    db.executemany("INSERT INTO tokens (rowid, line) VALUES (?, ?)", tokens)


def delete(db: sqlite3.Connection, first: int, last: int) -> None:
    rows = db.execute("SELECT id, folded, role, kind FROM captions WHERE id BETWEEN ? AND ?", [first, last]).fetchall()
    # The token table keeps no copy of its input, so it must be told what to take out.
    tokens = ((line_id, line_tokens(*rest)) for line_id, *rest in rows)
    db.executemany("INSERT INTO tokens (tokens, rowid, line) VALUES ('delete', ?, ?)", tokens)
    db.execute("DELETE FROM captions WHERE id BETWEEN ? AND ?", [first, last])


def summarise(db: sqlite3.Connection, file_id: int) -> None:
    """Renew all that is derived from a file's lines, which spares listings and the review a pass over every caption."""
    captions = of_file(db, file_id)
    db.execute("UPDATE files SET caption_count = ? WHERE id = ?", [len(captions), file_id])
    db.execute("DELETE FROM kinds WHERE file_id = ?", [file_id])
    db.execute(
        f"INSERT INTO kinds SELECT ?, {KIND}, min(CASE WHEN {UNREVIEWED} THEN {TURN} END) "
        "FROM captions WHERE id BETWEEN ? AND ? AND text != '' GROUP BY 2",
        [file_id, *id_range(file_id)],
    )
    blocks.renew(db, file_id, captions)


def by_id(db: sqlite3.Connection, line_id: int) -> Caption | None:
    row = db.execute(f"SELECT {COLUMNS} FROM captions WHERE id = ?", [line_id]).fetchone()
    return from_row(row) if row else None


def joined(db: sqlite3.Connection, line_ids: Sequence[int]) -> Caption:
    """Stored lines as one caption, which holds them all and is as sure as the least sure."""
    parts = [caption for line_id in line_ids if (caption := by_id(db, line_id))]
    if len(parts) == 1:
        return parts[0]
    lefts, tops, rights, bottoms = zip(*(part.box for part in parts), strict=True)
    return replace(
        parts[0],
        text=" ".join(part.text for part in parts),
        start=min(part.start for part in parts),
        end=max(part.end for part in parts),
        box=(min(lefts), min(tops), max(rights), max(bottoms)),
        confidence=min(part.confidence for part in parts),
    )


def of_file(db: sqlite3.Connection, file_id: int) -> dict[int, Caption]:
    """A file's captions by id, in order of time, without those that are struck out."""
    query = f"SELECT id, {COLUMNS} FROM captions WHERE id BETWEEN ? AND ? AND text != '' ORDER BY start, id"
    return {row[0]: from_row(row[1:]) for row in db.execute(query, id_range(file_id))}


def all_of_file(db: sqlite3.Connection, file_id: int) -> dict[int, Caption]:
    """With those that are struck out, in order of id."""
    query = f"SELECT id, {COLUMNS} FROM captions WHERE id BETWEEN ? AND ? ORDER BY id"
    return {row[0]: from_row(row[1:]) for row in db.execute(query, id_range(file_id))}


def shots_of(db: sqlite3.Connection, file_id: int) -> tuple[Shot, ...]:
    rows = db.execute("SELECT start, end FROM shots WHERE file_id = ? ORDER BY start, end", [file_id])
    return tuple(Shot(*row) for row in rows)


def shot_at(db: sqlite3.Connection, file_id: int, time: float) -> Shot | None:
    query = "SELECT start, end FROM shots WHERE file_id = ? AND start <= ? ORDER BY start DESC, end DESC LIMIT 1"
    row = db.execute(query, [file_id, time]).fetchone()
    return Shot(*row) if row else None


def reading_of(db: sqlite3.Connection, file: File) -> Reading:
    captions = tuple(of_file(db, file.id).values())
    return Reading(file.path, file.width, file.height, file.duration, shots_of(db, file.id), captions)
