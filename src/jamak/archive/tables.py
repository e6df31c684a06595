"""Hits, counts, people and files as CSV."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jamak.index import dates, files
from jamak.index.hits import Hit

# For a table's reader, which wants one type in a column, and one spelling of a name.
TIDY_COLUMNS = ("aired_date", "time_of_day", "path")
# Spelt out, since a column is only ever added at the end, here as in a reading's CSV.
HIT_COLUMNS = (
    *("source", "start", "end", "text", "role", "confidence", "left", "top", "right", "bottom"),
    *("shot_start", "shot_end", "kind", "block", "aired", "channel", "programme", "citation", "lane", "origin"),
    *TIDY_COLUMNS,
)


def composed_path(source: str) -> str:
    """A path as people type it, though the disk may spell it in NFD or CP949."""
    return unicodedata.normalize("NFC", files.readable(source))


def tidy_cells(source: str, aired: str | None) -> list[str | None]:
    return [*dates.parts(aired)[:2], composed_path(source)]


def hit_row(hit: Hit) -> list[Any]:
    shot = (hit.shot.start, hit.shot.end) if hit.shot else (None, None)
    row = [hit.source, hit.start, hit.end, hit.text, hit.role, hit.confidence, *hit.box, *shot, hit.kind, hit.block]
    row += [hit.aired, hit.channel, hit.programme, hit.citation, hit.lane, hit.origin]
    return row + tidy_cells(hit.source, hit.aired)


def csv_lines(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    """The header, then each row. No cell is one that a spreadsheet would run."""
    from jamak.formats import csv_cell  # only now, since a plain search has no use for the writers

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for part in ([columns], rows):
        for row in part:
            cells = ("; ".join(value) if isinstance(value, tuple | list) else value for value in row)
            writer.writerow(csv_cell(cell) if isinstance(cell, str) else cell for cell in cells)
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
