"""A person's choice of what a video's subtitle file holds. Like an edit, it belongs to the content."""

import json
import sqlite3
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

from jamak.index.database import transaction
from jamak.index.files import File
from jamak.index.matching import shared_area
from jamak.lanes import Lane
from jamak.results import DEFAULT_KINDS, Kind

_LEAST_SHARED = 0.5  # of the area of a lane in two readings


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A lane that is switched neither `on` nor `off` gives its lines of these `kinds`."""

    format: str = "srt"
    kinds: tuple[Kind, ...] = DEFAULT_KINDS
    language: str | None = None
    placed: bool = False
    on: tuple[int, ...] = ()
    off: tuple[int, ...] = ()


def _content(file: File) -> str:
    return (file.content and file.content.digest) or file.path.encode("utf-8", "surrogateescape").hex()


def save(db: sqlite3.Connection, file: File, choice: Choice, lanes: Iterable[Lane]) -> None:
    """The lanes' boxes are saved with it, since the next reading will number them anew."""
    boxes = [[lane.lane, lane.box] for lane in lanes if lane.lane in (*choice.on, *choice.off)]
    saved = json.dumps({**asdict(choice), "boxes": boxes})
    with transaction(db):
        db.execute("INSERT OR REPLACE INTO choices VALUES (?, ?, ?)", [_content(file), saved, time.time()])


def of_file(db: sqlite3.Connection, file: File, lanes: Iterable[Lane]) -> Choice:
    row = db.execute("SELECT choice FROM choices WHERE content = ?", [_content(file)]).fetchone()
    if row is None:
        return Choice()
    saved = json.loads(row[0])
    boxes = saved.pop("boxes")
    pairs = [(shared_area(box, lane.box), old == lane.lane, old, lane.lane) for lane in lanes for old, box in boxes]
    numbers: dict[int, int] = {}
    for shared, _, old, new in sorted(pairs, reverse=True):
        if shared >= _LEAST_SHARED and old not in numbers and new not in numbers.values():
            numbers[old] = new
    on, off = (tuple(sorted(numbers[old] for old in saved[way] if old in numbers)) for way in ("on", "off"))
    return replace(Choice(**saved), kinds=tuple(saved["kinds"]), on=on, off=off)
