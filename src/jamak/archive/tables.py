"""Hits, counts, people and files as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jamak.formats.tables import csv_cell
from jamak.index.hits import Hit

# Spelt out, since a column is only ever added at the end, here as in a reading's CSV.
HIT_COLUMNS = (
    *(
        "source",
        "start",
        "end",
        "text",
        "role",
        "confidence",
        "left",
        "top",
        "right",
        "bottom",
        "shot_start",
        "shot_end",
    ),
    *("kind", "block", "aired", "channel", "programme", "citation"),
)


def hit_row(hit: Hit) -> list[Any]:
    shot = (hit.shot.start, hit.shot.end) if hit.shot else (None, None)
    old = [hit.source, hit.start, hit.end, hit.text, hit.role, hit.confidence, *hit.box, *shot]
    return [*old, hit.kind, hit.block, hit.aired, hit.channel, hit.programme, hit.citation]


def _cell(value: Any) -> Any:
    if isinstance(value, tuple | list):
        value = "; ".join(value)
    return csv_cell(value) if isinstance(value, str) else value


def csv_lines(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    """The header, then each row. No cell is one that a spreadsheet would run."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for part in ([columns], rows):
        for row in part:
            writer.writerow(map(_cell, row))
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
