"""How the commands that ask the index print their rows: for people, as JSON, or as CSV."""

import os
import re
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from jamak.errors import UsageError

FORMATS = ("table", "json", "csv")
Format = Annotated[
    str | None, typer.Option("--format", metavar="NAME", help="table (the default), json or csv. -o's suffix will do.")
]
Output = Annotated[
    str | None, typer.Option("-o", "--output", metavar="FILE", help="Write here; a .csv opens in Excel.")
]

_BY_SUFFIX = {".csv": "csv", ".json": "json", ".jsonl": "json", ".ndjson": "json", ".txt": "table"}
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_WIDEST = 60  # columns to which a cell is padded; a longer one pushes only its own row aside


def width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in unicodedata.normalize("NFC", text))


def aligned(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> Iterator[str]:
    """Lines of a table. A column that is empty throughout takes no room, and the last is left as it is."""
    widths = [min(_WIDEST, max(map(width, column))) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for place, (cell, widest) in enumerate(zip(row, widths, strict=True)):
            gap = " " * (widest - width(cell))
            cells += [gap + cell if place in right else cell + gap] if widest else []
        yield "  ".join(cells).rstrip(" ")


def check_target(target: str, db: str, flag: str) -> None:
    if os.path.exists(target) and os.path.exists(db) and os.path.samefile(target, db):
        raise UsageError(f"{flag} would write over the index {db}")


class Printer:
    """Checks `--format` and `-o` before any work is done."""

    def __init__(self, format: str | None, output: str | None, db: str) -> None:
        from jamak.video.files import SUFFIXES

        self.file = None if output in (None, "-") else output
        suffix = Path(self.file or "").suffix.lower()
        if self.file is not None:
            check_target(self.file, db, "-o")
            if suffix in SUFFIXES or suffix in (".xls", ".xlsx") or not (format or suffix in _BY_SUFFIX):
                raise UsageError(f"-o {output}: end the name in .csv, which Excel opens, or in .json or .txt")
        self.format = format or _BY_SUFFIX.get(suffix, "table")
        if self.format not in FORMATS:
            raise UsageError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}")

    def write(
        self,
        table: Callable[[], Iterable[str]],
        objects: Iterable[dict[str, Any]],
        columns: Sequence[str],
        rows: Iterable[Iterable[Any]],
    ) -> None:
        """Write whichever form was asked for."""
        if self.format == "table" and self.file is None:
            for line in table():
                typer.echo(line)  # which takes colours out, unless it is writing to a terminal
        else:
            from jamak.archive.tables import csv_lines
            from jamak.formats import json_line, write_sparing

            if self.format == "table":
                lines: Iterable[str] = (f"{_COLOUR.sub('', line)}\n" for line in table())
            else:
                lines = map(json_line, objects) if self.format == "json" else csv_lines(columns, rows)
            if self.file is None:
                sys.stdout.writelines(lines)
            else:
                write_sparing(self.file, "".join(lines))
        sys.stdout.flush()

    def write_records(self, kind: type, records: Sequence[Any], table: Callable[[], Iterable[str]]) -> None:
        """Dataclasses of one `kind`, whose fields are the columns."""
        columns = [field.name for field in fields(kind)]
        self.write(table, (record.to_dict() for record in records), columns, map(astuple, records))
