"""Every line of an index as one table, in CSV, JSON or Parquet. Only a few files' lines are in memory at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from jamak.archive.tables import composed_path, csv_lines
from jamak.errors import UsageError
from jamak.formats import json_line
from jamak.index import dates, files, lines, texts
from jamak.index.database import opened, transaction
from jamak.index.filters import Filters
from jamak.index.naming import Details
from jamak.results import Reading

FORMATS = ("csv", "json", "parquet")
# Each column, with its type in Parquet. Those up to `lane` are a reading's own, and a new one goes at the end.
COLUMNS = {
    "source": "string",
    **dict.fromkeys(("start", "end"), "double"),
    **dict.fromkeys(("text", "role"), "string"),
    "confidence": "double",
    **dict.fromkeys(("left", "top", "right", "bottom"), "int32"),
    "kind": "string",
    **dict.fromkeys(("block", "lane"), "int32"),
    "origin": "string",
    "aired": "timestamp[ms]",
    "time_of_day": "string",
    **dict.fromkeys(("aired_year", "aired_month"), "int16"),
    **dict.fromkeys(("channel", "programme", "path"), "string"),
}
_OF_FILE = tuple(COLUMNS)[tuple(COLUMNS).index("aired") :]
_FILES_AT_ONCE = 20  # for each time that the index is opened
_ROW_GROUP = 50_000


@dataclass(frozen=True, slots=True)
class Exported:
    """One file's reading, with the origin of each of its captions."""

    reading: Reading
    origins: tuple[str, ...]
    details: Details
    is_mixed: bool  # whether origins were asked for, and so JSON names them

    def about(self) -> dict[str, Any]:
        path = composed_path(self.reading.source)
        values = *dates.parts(self.details.aired), self.details.channel, self.details.programme, path
        return dict(zip(_OF_FILE, values, strict=True))

    def to_dict(self) -> dict[str, Any]:
        whole = self.reading.to_dict()
        for line, origin in zip(whole["captions"], self.origins, strict=True):
            line |= {"origin": origin} if self.is_mixed else {}
        return whole | self.about()

    def rows(self) -> Iterator[list[Any]]:
        source, about = self.reading.source, self.about().values()
        for c, origin in zip(self.reading.captions, self.origins, strict=True):
            yield [
                source,
                c.start,
                c.end,
                c.text,
                c.role,
                c.confidence,
                *c.box,
                c.kind,
                c.block,
                c.lane,
                origin,
                *about,
            ]

    def text(self, format: str) -> str:
        """As a CSV or JSON file of its own."""
        return json_line(self.to_dict()) if format == "json" else "".join(csv_lines(list(COLUMNS), self.rows()))


def chosen_files(index: str | os.PathLike[str], filters: Filters) -> list[int]:
    with opened(index) as db:
        where, values = filters.of_files(db)
        query = f"SELECT id FROM files WHERE read_at IS NOT NULL AND {where} ORDER BY id"
        return [file_id for (file_id,) in db.execute(query, values)]


def exported(index: str | os.PathLike[str], file_ids: Sequence[int], filters: Filters) -> Iterator[Exported]:
    """The lines that pass the filters: the picture's, unless they name origins. The index is not held open between."""
    for first in range(0, len(file_ids), _FILES_AT_ONCE):
        batch = []
        with opened(index) as db, transaction(db, write=False):
            for file in filter(None, (files.by_id(db, key) for key in file_ids[first : first + _FILES_AT_ONCE])):
                found = texts.of_file(db, file.id, filters.origins or ["picture"])
                if filters.limits_lines:
                    where, values = filters.of_lines()
                    query = f"SELECT id FROM captions WHERE id BETWEEN ? AND ? AND {where}"
                    passed = {line_id for (line_id,) in db.execute(query, [*texts.all_ids(file.id), *values])}
                    found = {line_id: line for line_id, line in found.items() if line_id in passed}
                shape = file.width, file.height, file.duration, lines.shots_of(db, file.id)
                reading = Reading(file.path, *shape, tuple(found.values()))
                batch.append(Exported(reading, tuple(map(texts.origin_of, found)), file.details, bool(filters.origins)))
        yield from batch


def format_of(target: str | os.PathLike[str] | None, format: str | None) -> str | None:
    """The table's format that a name, or else a file's suffix, stands for. None if it is none of them."""
    name = (format or Path(target or "").suffix).lower().lstrip(".")
    name = {"jsonl": "json", "ndjson": "json", "pq": "parquet"}.get(name, name)
    if name == "parquet" and not find_spec("pyarrow"):
        raise UsageError("Parquet needs PyArrow: install jamak's `parquet` extra, or run `pip install pyarrow`")
    return name if name in FORMATS else None


def chunks(everything: Iterable[Exported], format: str, *, mark: bool = False) -> Iterator[bytes]:
    """CSV or JSON, a file's lines at a time. `mark` puts the byte-order mark that Excel needs before a CSV."""
    if format == "csv":
        yield ("\ufeff" * mark + next(csv_lines(list(COLUMNS), []))).encode()
    for each in everything:
        text = each.text(format)
        yield (text.partition("\n")[2] if format == "csv" else text).encode("utf-8", "backslashreplace")


def write(everything: Iterable[Exported], format: str, file: BinaryIO, *, mark: bool = False) -> None:
    if format != "parquet":
        return file.writelines(chunks(everything, format, mark=mark))
    import pyarrow
    from pyarrow import parquet

    schema = pyarrow.schema([(name, pyarrow.type_for_alias(kind)) for name, kind in COLUMNS.items()])
    # Parquet's text must be UTF-8, which an old file name is not.
    rows = (
        [source, *row[1:]]
        for each in everything
        for source in [files.readable(each.reading.source)]
        for row in each.rows()
    )
    with parquet.ParquetWriter(file, schema) as writer:
        while group := list(islice(rows, _ROW_GROUP)):
            columns = [pyarrow.array(column) for column in zip(*group, strict=True)]
            writer.write_table(pyarrow.table(columns, names=schema.names).cast(schema))
    return None
