"""The history of edits, and the corrections that it adds up to.

An edit is one step of a person's work, which changes any number of lines. It is never deleted, only marked as undone,
so two histories of one video merge by taking every edit of both. Callers hold the transaction.
"""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from jamak.index import lines
from jamak.results import Caption, role_of

WHOLE_FILE = ""  # the name under which a change holds the `offset` of all times
_COLUMNS = "id, action, made_at, undone, toggled_at, digest, footage, width, height, changes"
_ASPECTS = {"text": "text", "kind": "kind", "start": "time", "rank": "order"}


@dataclass(frozen=True, slots=True)
class Change:
    """What an edit does to the line that is named `line`.

    `values` holds any of `text`, `kind`, `start` with `end`, and `rank`; or `reset`, which takes all earlier ones back.
    A line's first change has its `anchor`: the line as it was read, or with no text if it was added. `neighbours` are
    the lines that were read close to it. A later reading is compared with both.
    """

    line: str
    values: dict[str, Any]
    anchor: Caption | None = None
    neighbours: tuple[Caption, ...] = ()


@dataclass(frozen=True, slots=True)
class Edit:
    id: str
    action: str
    made_at: float
    undone: bool
    toggled_at: float
    digest: str
    footage: str
    width: int
    height: int
    changes: tuple[Change, ...]

    @property
    def lines(self) -> set[str]:
        return {change.line for change in self.changes}


@dataclass(slots=True)
class Correction:
    """All that the edits in force say of one line. Boxes are in the picture of the file at hand."""

    line: str
    anchor: Caption
    digest: str
    footage: str
    values: dict[str, Any] = field(default_factory=dict)
    neighbours: set[Caption] = field(default_factory=set)
    at: float = 0.0
    reshaped: bool = False  # its text was merged or split, so it may not be what its box shows

    @property
    def is_added(self) -> bool:
        return not self.anchor.text

    def applied_to(self, base: Caption) -> Caption:
        values = dict(self.values)
        if "text" in values:
            values["confidence"] = 1.0
        if "kind" in values:
            values["role"] = role_of(values["kind"])
        return replace(base, **values, edited=tuple(name for key, name in _ASPECTS.items() if key in values))


def scaled(caption: Caption, old: tuple[int, int], new: tuple[int, int]) -> Caption:
    """A line of a picture of the `old` width and height, in one of the `new`."""
    if old == new:
        return caption
    left, top, right, bottom = (round(edge * new[n % 2] / max(old[n % 2], 1)) for n, edge in enumerate(caption.box))
    return replace(caption, box=(left, top, right, bottom))


def fold(history: Iterable[Edit], size: tuple[int, int]) -> tuple[dict[str, Correction], float]:
    """Each line that was ever edited, with no values if nothing of that is in force; and the offset of all times."""
    found: dict[str, Correction] = {}
    offset = 0.0
    for edit in history:
        then = edit.width, edit.height
        reshapes = any(c.values.get("text") == "" or (c.anchor and not c.anchor.text) for c in edit.changes)
        for change in edit.changes:
            if change.line == WHOLE_FILE:
                offset = offset if edit.undone else change.values["offset"]
                continue
            known = found.get(change.line)
            if change.anchor and not (known and known.values):
                known = Correction(change.line, scaled(change.anchor, then, size), edit.digest, edit.footage)
                found[change.line] = known
            if known is None:
                continue
            known.neighbours.update(scaled(each, then, size) for each in change.neighbours)
            if not edit.undone:
                known.values = {} if "reset" in change.values else known.values | change.values
                known.at = edit.made_at
                if "text" in change.values:
                    known.reshaped = reshapes or (known.reshaped and len(known.values) > 1)
    return found, offset


def _as_json(change: Change) -> dict[str, Any]:
    fields: dict[str, Any] = {"line": change.line, "values": change.values}
    if change.anchor:
        fields["anchor"] = lines.as_read_row(change.anchor)
    if change.neighbours:
        fields["neighbours"] = list(map(lines.as_read_row, change.neighbours))
    return fields


def _from_json(fields: dict[str, Any]) -> Change:
    anchor = lines.from_row(fields["anchor"]) if "anchor" in fields else None
    return Change(fields["line"], fields["values"], anchor, tuple(map(lines.from_row, fields.get("neighbours", ()))))


def select(db: sqlite3.Connection, condition: str, parameters: Sequence[Any]) -> list[Edit]:
    """The oldest first."""
    rows = db.execute(f"SELECT {_COLUMNS} FROM edits WHERE {condition} ORDER BY made_at, id", parameters)
    return [
        Edit(r[0], r[1], r[2], bool(r[3]), r[4], r[5], r[6], r[7], r[8], tuple(map(_from_json, json.loads(r[9]))))
        for r in rows
    ]


def of_file(db: sqlite3.Connection, file_id: int) -> list[Edit]:
    return select(db, "file_id = ?", [file_id])


def write(db: sqlite3.Connection, edit: Edit, file_id: int | None, last_path: str | bytes | None = None) -> None:
    changes = json.dumps(list(map(_as_json, edit.changes)), ensure_ascii=False, separators=(",", ":"))
    when = edit.made_at, edit.undone, edit.toggled_at
    where = edit.digest, edit.footage, int(edit.width), int(edit.height)
    db.execute(
        f"INSERT INTO edits (file_id, last_path, {_COLUMNS}) VALUES ({', '.join('?' * 12)})",
        [file_id, last_path, edit.id, edit.action, *when, *where, changes],
    )


def steps(db: sqlite3.Connection, file_id: int) -> dict[str, list[dict[str, str]]]:
    """The edits that can be undone, and those that can be redone. The next of each is the last."""
    query = "SELECT id, action, made_at, undone, toggled_at FROM edits WHERE file_id = ? ORDER BY made_at, id"
    rows = db.execute(query, [file_id]).fetchall()
    latest = rows[-1][2] if rows else 0.0
    undone = sorted((row for row in rows if row[3] and row[4] > latest), key=lambda row: row[4])
    chosen = {"undo": [row for row in rows if not row[3]], "redo": undone}
    return {way: [{"edit": row[0], "action": row[1]} for row in some] for way, some in chosen.items()}
