"""A file's rundown: its headlines in order, each with the people who were named under it."""

import sqlite3
from bisect import bisect_right
from dataclasses import asdict, dataclass
from typing import Any

from jamak.index import blocks, lines
from jamak.index.schema import id_range
from jamak.index.tokens import fold

_EARLY = 1.0  # seconds by which a story's first strap may come before its headline


@dataclass(frozen=True, slots=True)
class Story:
    """It runs from its headline's first showing to the next story's, or to the file's end."""

    headline: str
    start: float
    end: float
    names: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "names": list(self.names)}


def rundown(db: sqlite3.Connection, file_id: int, duration: float) -> list[tuple[list[int], Story]]:
    """Each story, with the ids of its headline's lines. A headline that only comes back starts no story."""
    captions = lines.of_file(db, file_id)
    heads: list[tuple[list[int], str, float]] = []
    for ids in sorted(blocks.grouped(captions, "headline"), key=lambda ids: captions[ids[0]].start):
        text = " ".join(captions[line_id].text for line_id in ids)
        if not heads or fold(text) != fold(heads[-1][1]):
            heads.append((ids, text, min(captions[line_id].start for line_id in ids)))
    starts = [start for _, _, start in heads]
    names: list[dict[str, None]] = [{} for _ in heads]
    query = "SELECT name, start FROM appearances WHERE line_id BETWEEN ? AND ? ORDER BY start"
    for name, start in db.execute(query, id_range(file_id)):
        if place := bisect_right(starts, start + _EARLY):
            names[place - 1][name] = None
    ends = [*starts[1:], max([duration, *(caption.end for caption in captions.values())])]
    return [
        (ids, Story(text, start, end, tuple(named)))
        for (ids, text, start), end, named in zip(heads, ends, names, strict=False)
    ]
