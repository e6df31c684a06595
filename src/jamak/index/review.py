"""What a reviewer is shown: the lines that most need a look, and what has been corrected."""

import sqlite3

from jamak.index import lines
from jamak.index.filters import Filters, Sql
from jamak.index.schema import id_range


def _of_files(db: sqlite3.Connection, filters: Filters, column: str) -> Sql:
    where, values = filters.of_files(db)
    return f"{column} IN (SELECT id FROM files WHERE {where})" if filters.limits_files else "1", values


def doubtful(db: sqlite3.Connection, count: int, filters: Filters) -> list[int]:
    """The ids of the first `count` lines whose text nobody has reviewed, in the order of `lines.TURN`."""
    in_files, file_values = _of_files(db, filters, "file_id")
    of_lines, line_values = filters.of_lines()
    kinds = f"kind IN ({', '.join('?' * len(filters.kinds))})" if filters.kinds else "1"
    firsts = db.execute(
        f"SELECT min(first_turn), file_id FROM kinds WHERE first_turn NOT NULL AND {kinds} AND {in_files} "
        "GROUP BY file_id ORDER BY 1, 2",
        [*filters.kinds, *file_values],
    ).fetchall()
    best: list[tuple[float, int]] = []
    for turn, file_id in firsts:
        if len(best) == count and (turn, id_range(file_id)[0]) > best[-1]:
            break
        rows = db.execute(
            f"SELECT {lines.TURN}, id FROM captions WHERE id BETWEEN ? AND ? AND {lines.UNREVIEWED} AND {of_lines} "
            "ORDER BY 1, 2 LIMIT ?",
            [*id_range(file_id), *line_values, count],
        )
        best = sorted(best + rows.fetchall())[:count]
    return [line_id for _, line_id in best]


def corrected(db: sqlite3.Connection, count: int, filters: Filters) -> list[int]:
    """The ids of the `count` lines that were last corrected, each in one of its copies."""
    in_files, file_values = _of_files(db, filters, "file_id")
    of_lines, line_values = filters.of_lines()
    rows = db.execute(
        f"SELECT min(caption_id) FROM corrections WHERE corrected_at NOT NULL AND {in_files} "
        f"AND EXISTS (SELECT 1 FROM captions WHERE captions.id = caption_id AND {of_lines}) "
        "GROUP BY line, corrected_at ORDER BY corrected_at DESC, 1 LIMIT ?",
        [*file_values, *line_values, count],
    )
    return [line_id for (line_id,) in rows]
