"""What the index derives from lines that are read as one text: the text itself, for searching, and who it names.

Callers hold the transaction.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from jamak.index import straps
from jamak.index.schema import id_range
from jamak.index.tokens import fold, line_tokens
from jamak.order import in_rows
from jamak.results import Caption, Kind

LINE_BREAK = "\n"  # which no folded text holds
_TITLE_DELAY = 0.5  # seconds
_MOST_COMPARED = 12  # lines; a block of more is a slide or a roll of credits


def grouped(lines: Mapping[int, Caption], kind: Kind | None = None) -> list[list[int]]:
    """The ids of each block's lines, in reading order. A line that was put in no block is a block of its own."""
    members: dict[tuple[int, ...], list[int]] = {}
    for line_id, caption in lines.items():
        if kind in (None, caption.kind):
            # A line that a reviewer found to be a logo or a sign has left the text that it was taken for a part of.
            apart = caption.kind in ("logo", "scene")
            members.setdefault((line_id,) if caption.block is None else (caption.block, apart), []).append(line_id)
    return [_in_order(ids, lines) if len(ids) > 1 else ids for ids in members.values()]


def _in_order(ids: list[int], lines: Mapping[int, Caption]) -> list[int]:
    captions = [lines[line_id] for line_id in ids]
    together = max(caption.start for caption in captions) <= min(caption.end for caption in captions)
    if not together or any(_covers(a, b) for a, b in combinations(captions[:_MOST_COMPARED], 2)):
        # Rolling lines pass through the same places, so only time tells their order.
        return sorted(ids, key=lambda line_id: (lines[line_id].start, lines[line_id].box[1]))
    places = {id(caption): place for place, caption in enumerate(c for row in in_rows(captions) for c in row)}
    return sorted(ids, key=lambda line_id: places[id(lines[line_id])])


def _covers(one: Caption, other: Caption) -> bool:
    x, y = (other.box[0] + other.box[2]) / 2, (other.box[1] + other.box[3]) / 2
    return one.box[0] < x < one.box[2] and one.box[1] < y < one.box[3]


def members_of(block_id: int, stored: str) -> list[int]:
    return [block_id + int(offset) for offset in stored.split()]


def _tokens(rows: Iterable[tuple[int, str, str]]) -> Iterable[tuple[int, str]]:
    return ((block_id, line_tokens(folded.replace(LINE_BREAK, ""), "caption")) for block_id, _, folded in sorted(rows))


def renew(db: sqlite3.Connection, file_id: int, lines: Mapping[int, Caption]) -> None:
    """Bring a file's blocks and appearances into step with its `lines`, which are all that it has."""
    wanted = {
        (min(ids), " ".join(str(each - min(ids)) for each in ids), LINE_BREAK.join(fold(lines[i].text) for i in ids))
        for ids in grouped(lines)
        if len(ids) > 1
    }
    stored = set(db.execute("SELECT id, members, folded FROM blocks WHERE id BETWEEN ? AND ?", id_range(file_id)))
    gone, new = stored - wanted, sorted(wanted - stored)
    db.executemany("INSERT INTO block_tokens (block_tokens, rowid, line) VALUES ('delete', ?, ?)", _tokens(gone))
    db.executemany("DELETE FROM blocks WHERE id = ?", [row[:1] for row in gone])
    db.executemany("INSERT INTO blocks VALUES (?, ?, ?)", new)
    db.executemany("INSERT INTO block_tokens (rowid, line) VALUES (?, ?)", _tokens(new))

    db.execute("DELETE FROM appearances WHERE line_id BETWEEN ? AND ?", id_range(file_id))
    db.executemany("INSERT OR IGNORE INTO appearances VALUES (?, ?, ?, ?, ?)", _appearances(lines))


def _appearances(lines: Mapping[int, Caption]) -> Iterator[tuple[int, str, str, float, float]]:
    found = [(ids, straps.people_in([lines[line_id].text for line_id in ids])) for ids in grouped(lines, "name")]
    for place, (ids, people) in enumerate(found):
        start, end = min(lines[line_id].start for line_id in ids), max(lines[line_id].end for line_id in ids)
        # A title that was put in a block of its own names nobody, and comes with the name.
        beside = [
            lines[line_id].text
            for others, theirs in found[max(0, place - 1) : place + 2]
            for line_id in others
            if not theirs and abs(lines[line_id].start - start) <= _TITLE_DELAY
        ]
        for named in people:
            line_id = next((line_id for line_id in ids if fold(named.name) in fold(lines[line_id].text)), ids[0])
            yield line_id, named.name, named.title or " ".join(beside), start, end
