"""A catalogue: a spreadsheet, saved as CSV, that gives files their air date, channel and programme."""

import csv
import io
import os
import re
import sqlite3
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from jamak.errors import InputError
from jamak.index import dates, details, files
from jamak.index.channels import channel_named
from jamak.index.database import transaction
from jamak.textfile import MEGABYTE, read_text

LARGEST = 64 * MEGABYTE  # some 600,000 rows
_HEADER_WITHIN = 50  # rows
_LONGEST_PATH = 4096  # characters
_DELIMITERS = ",;\t|"
# Each column's headers, without spaces or marks, the likeliest first.
_HEADERS = {
    "file": "filename 파일명 파일이름 file 파일 filepath 파일경로 path 경로 영상파일 영상파일명 source video 영상 name",
    "folder": "folder 폴더 폴더명 directory 저장위치 filepath 파일경로 path 경로",
    "aired": "aired airdate dateaired broadcastdate 방송일시 방영일시 방송일 방송일자 방송날짜 방영일 방영일자 "
    "방영날짜 송출일 송출일자 보도일 date datetime 일시 날짜 일자 "
    "방송연월 방송년월 방송연도 방송년도 방영연도 방영년도 year 연도 년도",
    "time": "airtime starttime 방송시각 방영시각 시작시각 시작시간 시각 방송시간 방영시간 time 시간",
    "channel": "channel 채널 채널명 방송사 방송사명 방송국 broadcaster station network 매체 언론사",
    "programme": "programme program programmename programname programmetitle programtitle 프로그램 프로그램명 "
    "프로그램이름 프로그램제목 프로명 방송명 show series title 제목",
}
_TIME_OR_LENGTH = ("방송시간", "방영시간", "시간", "time")  # headers that may mean either
_LONGEST_PROGRAMME = 4  # hours: under such a header, an earlier time of day may be a length
_EMPTY = ("", "-", "?", "n/a", "na", "#n/a", "null", "none", "unknown", "미상", "없음", "불명")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")  # which copying a path from a dialog brings along
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    file: str
    values: dict[str, str]


@dataclass(frozen=True, slots=True)
class Catalogue:
    """`problems` name the cells that cannot be used. The rest of their rows can."""

    path: str
    rows: tuple[Row, ...]
    problems: tuple[str, ...]


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the number of its first line."""
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1
    for cells in reader:
        tidy = [_INVISIBLE.sub("", cell).strip() for cell in cells]
        if any(tidy):
            yield line, tidy
        line = reader.line_num + 1


def _plain(header: str) -> str:
    return re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]", "", unicodedata.normalize("NFKC", header[:80])).casefold()


def _columns(cells: Sequence[str]) -> dict[str, int]:
    plain = list(map(_plain, cells))
    columns: dict[str, int] = {}
    for field, headers in _HEADERS.items():
        places = (plain.index(header) for header in headers.split() if header in plain)
        if (place := next((place for place in places if place not in columns.values()), None)) is not None:
            columns[field] = place
    return columns


def _header(path: str, text: str) -> tuple[str, int, list[str]]:
    """The delimiter, and the header's line and cells."""
    for delimiter in _DELIMITERS:
        try:
            for line, cells in islice(_records(text, delimiter), _HEADER_WITHIN):
                if "file" in (columns := _columns(cells)) and columns.keys() & set(details.FIELDS):
                    return delimiter, line, cells
        except csv.Error:
            continue
    raise InputError(
        path,
        "found no header: it needs a column named file (파일명), and any of aired (방송일), channel (채널) and "
        "programme (프로그램)",
    )


def _text_of(path: str) -> str:
    with suppress(OSError):  # reading it will say why
        if os.path.isfile(path):
            with open(path, "rb") as file:
                if file.read(4) in _WORKBOOKS:
                    raise InputError(path, "a workbook, not text; save it as CSV")
    return read_text(path, LARGEST)


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 200 else text[:200] + "…")


def _unwrapped(cell: str) -> str:
    return re.sub(r'^="(.*)"$', r"\1", cell)  # ="0012" is how a spreadsheet is made to keep a cell as text


def _lengths(header: Sequence[str], columns: dict[str, int], rows: Iterable[Sequence[str]]) -> set[str]:
    """The cells of the column of times that may be a programme's length."""
    if "time" not in columns or _plain(header[at := columns["time"]]) not in _TIME_OR_LENGTH:
        return set()
    cells = {_unwrapped(row[at]) for row in rows if at < len(row)}
    if any(re.fullmatch(r"[3-5]\d:\d\d|\d+ ?(?:분|min).*", cell) for cell in cells):  # no time of day: all are lengths
        return {cell for cell in cells if cell.lower() not in _EMPTY}
    found = set()
    for cell in cells:
        with suppress(dates.DateError):
            # 00:30 is how a time of day is written. A length has seconds, or drops its zero.
            if re.fullmatch(r"\d\d?:\d\d:[\d.,]+|\d:\d\d|0?\.\d+", cell) and dates.hours_of(cell) < _LONGEST_PROGRAMME:
                found.add(cell)
    return found


def load(source: str | os.PathLike[str]) -> Catalogue:
    path = os.fspath(source)
    text = _text_of(path)
    delimiter, header_line, header = _header(path, text)
    columns = _columns(header)
    is_korean = bool(re.search("[가-힣]", "".join(header)))
    rows: list[Row] = []
    problems: list[str] = []
    line = header_line
    try:
        lengths = _lengths(header, columns, (cells for at, cells in _records(text, delimiter) if at > header_line))
        if lengths:
            name, example = header[columns["time"]], _quoted(min(lengths))
            problems.append(
                f"{path}, line {line}: under {_quoted(name)}, cells such as {example} may be lengths, so they are not "
                "taken for air times; if they are air times, name the column 방송시각 or air time"
            )
        for line, cells in _records(text, delimiter):
            if line <= header_line or cells == header:
                continue
            found = {field: _unwrapped(cells[at]) for field, at in columns.items() if at < len(cells)}
            found = {field: cell for field, cell in found.items() if cell.lower() not in _EMPTY}
            found = {field: cell for field, cell in found.items() if field != "time" or cell not in lengths}
            faults: list[str] = []
            further_lines = (part for cell in cells for part in cell.split("\n")[1:])
            if any(part.count(delimiter) == len(header) - 1 for part in further_lines):
                faults.append("a quote is left open, so this row runs on into the next ones")
            elif any(cells[len(header) :]):
                faults.append(f"it has more cells than the header; put quotes around a cell that holds {delimiter!r}")
            elif "file" in found:
                name = "/".join(filter(None, (found.get("folder", "").removesuffix(found["file"]), found["file"])))
                rows.append(Row(line, name, _values(found, is_korean, faults)))
            elif found.keys() & set(details.FIELDS):
                faults.append("it names no file")
            problems += [f"{path}, line {line}: {fault}" for fault in faults]
    except csv.Error as error:
        raise InputError(path, f"after line {line}: {error}; is a quote left open?") from error
    return Catalogue(path, tuple(rows), tuple(problems))


def _values(cells: dict[str, str], year_first: bool, faults: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for field in ("aired", "time", "channel", "programme"):
        try:
            if field == "aired" and field in cells:
                values[field] = dates.parse(cells[field], year_first=year_first)
            elif field == "time" and field in cells and "aired" in values:
                values["aired"] = dates.with_time(values["aired"], cells[field])
            elif field != "time" and field in cells:
                name = details.tidy_name(cells[field])
                values[field] = channel_named(name) if field == "channel" else name
        except ValueError as error:
            faults.append(f"{_quoted(cells[field])} {error}")
    if values.get("aired", "").endswith("T00:00:00") and "time" not in cells:  # how spreadsheets write a bare date
        values["aired"] = values["aired"][:10]
    return values


def _parts(path: str) -> list[str]:
    plain = " ".join(_INVISIBLE.sub("", files.fold_path(path)).split())
    return [part for part in re.split(r"[\\/]", plain) if part not in ("", ".")]


class _Finder:
    """Finds the indexed files that a row means, though the catalogue may have been made on another machine."""

    def __init__(self, db: sqlite3.Connection, folder: str, roots: Sequence[str]) -> None:
        self._folder, self._roots = folder, tuple(os.path.join(root, "") for root in roots)
        # By name, and by name without its suffix; then by ever more of the folders above.
        self._by_ending: tuple[defaultdict[tuple[str, ...], list[int]], ...] = defaultdict(list), defaultdict(list)
        self._paths: dict[int, str] = {}
        for file_id, path in db.execute("SELECT id, path FROM files ORDER BY id"):
            self._paths[file_id] = files.unstored(path)
            *folders, name = _parts(self._paths[file_id]) or [""]
            for table, last in zip(self._by_ending, (name, os.path.splitext(name)[0]), strict=True):
                for depth in range(len(folders) + 1):
                    table[last, *folders[::-1][:depth]].append(file_id)
        self._ids = {path: file_id for file_id, path in self._paths.items()}

    def find(self, name: str) -> list[int]:
        if len(name) > _LONGEST_PATH:
            return []
        ending = _parts(name)[::-1]
        for table in self._by_ending:
            found: list[int] = []
            for depth in range(1, len(ending) + 1):
                if tuple(ending[:depth]) not in table:
                    # A path from another machine starts otherwise. But MBC/a.ts is not KBS/a.ts.
                    found = found if re.match(r"[\\/]|[A-Za-z]:|\.\.", name) else []
                    break
                found = table[tuple(ending[:depth])]
            if len(found) > 1 and (beside := self._ids.get(os.path.normpath(os.path.join(self._folder, name)))):
                return [beside]
            if len(found) > 1:
                return [
                    file_id for file_id in found if (self._paths[file_id] + os.sep).startswith(self._roots)
                ] or found
            if found:
                return found
        return []


def apply(db: sqlite3.Connection, catalogue: Catalogue, roots: Sequence[str]) -> tuple[int, list[str]]:
    """Returns how many files were given values, and what was wrong. Of several fits, those under `roots` win."""
    problems: list[str] = []
    given: dict[int, Row] = {}
    with transaction(db):
        finder = _Finder(db, os.path.realpath(Path(catalogue.path).parent), roots)
        for row in catalogue.rows:
            place, found = f"{catalogue.path}, line {row.line}: {_quoted(row.file)}", finder.find(row.file)
            if not found:
                problems.append(f"{place} fits no file in the index")
            elif not set(found[1:]) <= set(details.namesakes(db, found[0])):
                problems.append(f"{place} fits {len(found):,} files; give its folder too")
            elif row.values:
                earlier = given.get(found[0], row)
                if any(earlier.values.get(field, value) != value for field, value in row.values.items()):
                    problems.append(f"{place} was given other values in line {earlier.line}, and those stand")
                    continue
                for file_id in found:
                    details.catalogue(db, file_id, row.values)
                    given[file_id] = row
    return len(given), problems
