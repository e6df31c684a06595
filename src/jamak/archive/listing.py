"""The archive's files, as they are listed."""

import os
import sqlite3
from dataclasses import asdict, dataclass
from typing import Any

from jamak.index.filters import ORDERS, Filters, Sql, check_sort
from jamak.index.schema import LINE_BITS


@dataclass(frozen=True, slots=True)
class Recording:
    """A file of the archive. Its `state` is read, waiting or failed; an earlier reading of a failed one is kept."""

    source: str
    aired: str | None
    channel: str | None
    programme: str | None
    duration: float
    captions: int
    state: str
    error: str | None
    warning: str | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _condition(db: sqlite3.Connection, filters: Filters, troubled: bool) -> Sql:
    where, values = filters.of_files(db)
    if troubled:
        where += " AND coalesce(error, warning) IS NOT NULL"
    if filters.kinds:
        where += (
            f" AND EXISTS (SELECT 1 FROM kinds WHERE file_id = id AND kind IN ({','.join('?' * len(filters.kinds))}))"
        )
        values += filters.kinds
    if filters.roles or filters.min_confidence:
        of_lines, more = filters.of_lines()
        within = f"captions.id BETWEEN files.id << {LINE_BITS} AND ((files.id + 1) << {LINE_BITS}) - 1"
        where += f" AND EXISTS (SELECT 1 FROM captions WHERE {within} AND text != '' AND {of_lines})"
        values += more
    return where, values


def recordings(
    db: sqlite3.Connection,
    filters: Filters,
    sort: str = "archive",
    *,
    troubled: bool = False,
    limit: int | None = None,
    offset: int = 0,
) -> dict[int, Recording]:
    """By id. A filter on lines keeps the files that have such a line, `troubled` those with an error or warning."""
    check_sort(sort)
    where, values = _condition(db, filters, troubled)
    rows = db.execute(
        "SELECT id, path, aired, channel, programme, coalesce(duration, 0.0), coalesce(caption_count, 0), "
        "CASE WHEN error IS NOT NULL THEN 'failed' WHEN read_at IS NULL THEN 'waiting' ELSE 'read' END, error, warning "
        f"FROM files WHERE {where} ORDER BY {ORDERS[sort]} LIMIT ? OFFSET ?",
        [*values, -1 if limit is None else limit, offset],
    )
    return {file_id: Recording(os.fsdecode(path), *rest) for file_id, path, *rest in rows}


def sizes(db: sqlite3.Connection, filters: Filters) -> dict[str, int]:
    """How many files pass, and how many of those failed or have a warning."""
    where, values = _condition(db, filters, False)
    row = db.execute(f"SELECT count(*), count(error), count(warning) FROM files WHERE {where}", values).fetchone()
    return dict(zip(("total", "failed", "warned"), row, strict=True))
