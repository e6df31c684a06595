"""Lines from a video's sidecars (subtitle files beside it) and from its text tracks. Callers hold the transaction.

They are rows of `captions` like the picture's, so one search finds all. Their ids are the top quarter of their file's,
where a reading never reaches, and so an id tells a line's origin.
"""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from jamak.index import lines
from jamak.index.blocks import LINE_BREAK
from jamak.index.schema import LINE_BITS
from jamak.index.tokens import fold, line_tokens
from jamak.results import Caption

Origin = Literal["picture", "sidecar", "track"]
ORIGINS: tuple[Origin, ...] = get_args(Origin)
_BITS = LINE_BITS - 3  # a file's ids, in eighths
_EIGHTHS: dict[Origin, int] = {"sidecar": 6, "track": 7}
_BY_EIGHTH = {eighth: origin for origin, eighth in _EIGHTHS.items()}
FROM_TEXT = 6 << _BITS  # the bits that are set in the id of a sidecar's or a track's line
MOST_LINES = 1 << _BITS  # of one origin in one file
ORIGIN = f"CASE id >> {_BITS} & 7 WHEN 6 THEN 'sidecar' WHEN 7 THEN 'track' ELSE 'picture' END"  # SQL, over `captions`


@dataclass(frozen=True, slots=True, order=True)
class Passage:
    """The lines of one subtitle, and its time in seconds."""

    start: float
    end: float
    lines: tuple[str, ...]


def origin_of(line_id: int) -> Origin:
    return _BY_EIGHTH.get(line_id >> _BITS & 7, "picture")


def all_ids(file_id: int) -> tuple[int, int]:
    """The first and last id of a file's lines, of any origin."""
    return file_id << LINE_BITS, ((file_id + 1) << LINE_BITS) - 1


def _ids(file_id: int, origin: Origin) -> tuple[int, int]:
    first = (file_id << LINE_BITS) + (_EIGHTHS[origin] << _BITS)
    return first, first + MOST_LINES - 1


def of_file(db: sqlite3.Connection, file_id: int, origins: Collection[str]) -> dict[int, Caption]:
    """A file's lines of these origins by id, in order of time."""
    found = lines.of_file(db, file_id) if "picture" in origins else {}
    for origin in _EIGHTHS.keys() & origins:
        query = f"SELECT id, {lines.COLUMNS} FROM captions WHERE id BETWEEN ? AND ?"
        found |= {row[0]: lines.from_row(row[1:]) for row in db.execute(query, _ids(file_id, origin))}
    return dict(sorted(found.items(), key=lambda item: (item[1].start, item[0])))


def passages(db: sqlite3.Connection, file_id: int, origin: Origin) -> list[Passage]:
    blocks: dict[int | None, list[Caption]] = {}
    for caption in of_file(db, file_id, [origin]).values():
        blocks.setdefault(caption.block, []).append(caption)
    return [Passage(own[0].start, own[0].end, tuple(line.text for line in own)) for own in blocks.values()]


def passage_round(db: sqlite3.Connection, line_id: int) -> str:
    """The folded text of the subtitle that a line of a sidecar or a track belongs to."""
    (block,) = db.execute("SELECT block FROM captions WHERE id = ?", [line_id]).fetchone()
    first = (line_id >> LINE_BITS << LINE_BITS) + block
    query = "SELECT coalesce((SELECT folded FROM blocks WHERE id = ?1), (SELECT folded FROM captions WHERE id = ?1))"
    return str(db.execute(query, [first]).fetchone()[0]).replace(LINE_BREAK, "")


def share_a_passage(db: sqlite3.Connection, one: int, other: int) -> bool:
    query = "SELECT count(DISTINCT block) FROM captions WHERE id IN (?, ?)"
    return bool(db.execute(query, [one, other]).fetchone()[0] == 1)


def _block_tokens(rows: Sequence[tuple[int, str, str]]) -> list[tuple[int, str]]:
    return [(block_id, line_tokens(folded.replace(LINE_BREAK, ""), "caption")) for block_id, _, folded in rows]


def _delete(db: sqlite3.Connection, file_id: int, origin: Origin) -> None:
    ids = _ids(file_id, origin)
    lines.delete(db, *ids)
    blocks = db.execute("SELECT id, members, folded FROM blocks WHERE id BETWEEN ? AND ?", ids).fetchall()
    db.executemany(
        "INSERT INTO block_tokens (block_tokens, rowid, line) VALUES ('delete', ?, ?)", _block_tokens(blocks)
    )
    db.execute("DELETE FROM blocks WHERE id BETWEEN ? AND ?", ids)


def put(
    db: sqlite3.Connection, file_id: int, origin: Origin, new: Sequence[Passage], stamp: str, warning: str | None
) -> bool:
    """Replace a file's lines of one origin, and the `stamp` of what they came from. Returns whether they changed."""
    size = db.execute("SELECT width, height FROM files WHERE id = ? AND read_at IS NOT NULL", [file_id]).fetchone()
    if size is None:  # it has just been forgotten
        return False
    first, last = _ids(file_id, origin)
    box = 0, 0, size[0], size[1]
    wanted: dict[int, Caption] = {}
    blocks = []
    for passage in sorted(new):
        if (head := first + len(wanted)) + len(passage.lines) > last:
            break
        number = head - (file_id << LINE_BITS)  # higher than that of any block in the picture
        for line_id, text in enumerate(passage.lines, head):
            wanted[line_id] = Caption(text, passage.start, passage.end, box, 1.0, "caption", "subtitle", number)
        if len(passage.lines) > 1:
            members = " ".join(map(str, range(len(passage.lines))))
            blocks.append((head, members, LINE_BREAK.join(map(fold, passage.lines))))
    db.execute("INSERT OR REPLACE INTO texts VALUES (?, ?, ?, ?, ?)", [file_id, origin, stamp, len(wanted), warning])
    if wanted == of_file(db, file_id, [origin]):
        return False
    _delete(db, file_id, origin)
    lines.insert(db, wanted.items())
    db.executemany("INSERT INTO blocks VALUES (?, ?, ?)", blocks)
    db.executemany("INSERT INTO block_tokens (rowid, line) VALUES (?, ?)", _block_tokens(blocks))
    return True


def forget(db: sqlite3.Connection, file_id: int) -> None:
    for origin in _EIGHTHS:
        _delete(db, file_id, origin)
    db.execute("DELETE FROM texts WHERE file_id = ?", [file_id])


def copy(db: sqlite3.Connection, file_id: int, other: sqlite3.Connection, other_file_id: int) -> None:
    """Give a file the lines that another index has of it, for each origin of which this one has none."""
    rows = other.execute("SELECT origin, stamp, warning FROM texts WHERE file_id = ? AND lines > 0", [other_file_id])
    for origin, stamp, warning in rows.fetchall():
        query = "SELECT 1 FROM texts WHERE file_id = ? AND origin = ? AND lines > 0"
        if not db.execute(query, [file_id, origin]).fetchone():
            put(db, file_id, origin, passages(other, other_file_id, origin), stamp, warning)
