"""The archive's files, as they are listed."""

import json
import sqlite3
from dataclasses import asdict, dataclass, field
from typing import Any

from jamak.index import details
from jamak.index.files import unstored
from jamak.index.filters import ORDERS, Filters, Sql, check_sort
from jamak.index.schema import LINE_BITS

_OF_TEXTS = "(SELECT group_concat(texts.warning, '; ') FROM texts WHERE file_id = files.id)"
_WARNING = f"coalesce(files.warning || '; ' || {_OF_TEXTS}, files.warning, {_OF_TEXTS})"


@dataclass(frozen=True, slots=True)
class Recording:
    """A file of the archive. Its `state` is read, waiting or failed; an earlier reading of a failed one is kept.

    `sources` says where each of aired, channel and programme came from: name, folder, pattern, stream, catalogue or
    correction.
    """

    source: str
    aired: str | None
    channel: str | None
    programme: str | None
    duration: float
    captions: int
    state: str
    error: str | None
    warning: str | None
    sources: dict[str, str | None] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def condition(db: sqlite3.Connection, filters: Filters, troubled: bool) -> Sql:
    """On `files`. A filter on lines keeps the files with such a line, `troubled` those with an error or warning."""
    where, values = filters.of_files(db)
    if troubled:
        where += f" AND coalesce(error, {_WARNING}) IS NOT NULL"
    if filters.kinds and not filters.origins:
        where += (
            f" AND EXISTS (SELECT 1 FROM kinds WHERE file_id = id AND kind IN ({','.join('?' * len(filters.kinds))}))"
        )
        values += filters.kinds
    if filters.roles or filters.min_confidence or filters.origins:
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
    """By id."""
    check_sort(sort)
    where, values = condition(db, filters, troubled)
    rows = db.execute(
        "SELECT id, path, aired, channel, programme, coalesce(duration, 0.0), coalesce(caption_count, 0), "
        "CASE WHEN error IS NOT NULL THEN 'failed' WHEN read_at IS NULL THEN 'waiting' ELSE 'read' END, error, "
        f"{_WARNING}, sources FROM files WHERE {where} ORDER BY {ORDERS[sort]} LIMIT ? OFFSET ?",
        [*values, -1 if limit is None else limit, offset],
    )
    found = {}
    for file_id, path, *rest, stored in rows.fetchall():
        told = json.loads(stored) if stored else {name: one[1] for name, one in details.told_of(db, file_id).items()}
        recording = Recording(unstored(path), *rest)
        recording.sources.update({name: told.get(name) for name in details.FIELDS})
        found[file_id] = recording
    return found


def sizes(db: sqlite3.Connection, filters: Filters) -> dict[str, int]:
    """How many files pass, and how many of those failed, have a warning, or either."""
    where, values = condition(db, filters, False)
    counts = f"count(*), count(error), count({_WARNING}), count(coalesce(error, {_WARNING}))"
    row = db.execute(f"SELECT {counts} FROM files WHERE {where}", values).fetchone()
    return dict(zip(("total", "failed", "warned", "troubled"), row, strict=True))
