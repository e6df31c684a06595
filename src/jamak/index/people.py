"""Who was named in name straps, when, and what was said then."""

import sqlite3
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from itertools import islice, product
from typing import Any

from jamak.errors import UsageError
from jamak.index import hanja
from jamak.index.database import transaction
from jamak.index.files import unstored
from jamak.index.filters import ORDERS, Filters, Sql, check_sort
from jamak.index.lines import KIND
from jamak.index.query import LONGEST
from jamak.index.schema import LINE_BITS, id_range
from jamak.index.tokens import fold
from jamak.index.words import Word

_MOST_READINGS = 64  # of one name in Hanja
_LEAST_SHARED = 0.2  # seconds; a line that shares less with a strap belongs to the speaker before or after


@dataclass(frozen=True, slots=True)
class Person:
    """Everyone of one name. `titles` come the commonest first, and `seconds` is the time that the straps were shown."""

    name: str
    titles: tuple[str, ...]
    appearances: int
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "titles": list(self.titles)}


@dataclass(frozen=True, slots=True)
class Appearance:
    """One showing of a name strap. `name` is that of its Person, and `said` is the subtitles shown meanwhile."""

    name: str
    title: str
    source: str
    start: float
    end: float
    aired: str | None
    channel: str | None
    programme: str | None
    said: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _condition(db: sqlite3.Connection, filters: Filters) -> Sql:
    """On `appearances`."""
    conditions, parameters = ["1"], list[Any]()
    if filters.limits_files:
        where, parameters = filters.of_files(db)
        conditions.append(f"line_id >> {LINE_BITS} IN (SELECT id FROM files WHERE {where})")
    where, values = filters.of_lines()
    if values:
        conditions.append(f"EXISTS (SELECT 1 FROM captions WHERE id = line_id AND {where})")
    return " AND ".join(conditions), parameters + values


def _spellings(db: sqlite3.Connection, name: str | None, *, whole: bool = False) -> dict[str, str]:
    """Each written name that `name` finds, and the name that it is listed under.

    A name in Hanja goes under its reading, if the archive has that in Hangul too.
    """
    written = [row[0] for row in db.execute("SELECT DISTINCT name FROM appearances")]
    known, readings = set(written), hanja.readings()
    listed = {}
    for each in written:
        if readings.keys().isdisjoint(each):
            listed[each] = each
        else:
            spoken = map("".join, islice(product(*(readings.get(char, char) for char in each)), _MOST_READINGS))
            listed[each] = next(filter(known.__contains__, spoken), each)
    if name is None:
        return listed
    if not 0 < len(fold(name)) <= LONGEST:
        raise UsageError(f"a name is from 1 to {LONGEST} characters long")
    word = Word(fold(name))
    wanted = {name} if whole else {under for each, under in listed.items() if word.is_in(fold(each))}
    return {each: under for each, under in listed.items() if under in wanted}


def _named(spellings: dict[str, str]) -> str:
    # Written out, since there may be more names than SQLite takes parameters.
    return f"name IN ({','.join(f'CAST(x{each.encode().hex()!r} AS TEXT)' for each in spellings)})"


def people(db: sqlite3.Connection, name: str | None, filters: Filters) -> list[Person]:
    """The most often named first. `name` matches as a word of a query does."""
    titles: defaultdict[str, Counter[str]] = defaultdict(Counter)
    seconds: defaultdict[str, float] = defaultdict(float)
    with transaction(db, write=False):
        spellings = _spellings(db, name)
        where, values = _condition(db, filters)
        rows = db.execute(
            "SELECT name, title, count(*), total(end - start) FROM appearances "
            f"WHERE {'1' if name is None else _named(spellings)} AND {where} GROUP BY name, title",
            values,
        )
        for written, title, count, shown in rows:
            titles[spellings[written]][title] += count
            seconds[spellings[written]] += shown
    found = [Person(each, _distinct(held), held.total(), round(seconds[each], 3)) for each, held in titles.items()]
    return sorted(found, key=lambda person: (-person.appearances, -person.seconds, person.name))


def _distinct(titles: Counter[str]) -> tuple[str, ...]:
    """The commonest first, and each in its commonest spacing."""
    by_letters: dict[str, str] = {}
    for title, _ in titles.most_common():
        by_letters.setdefault(title.replace(" ", ""), title)
    return tuple(filter(None, by_letters.values()))


def appearances(
    db: sqlite3.Connection,
    name: str | None,
    filters: Filters,
    *,
    whole: bool = False,
    sort: str = "oldest",
    limit: int | None = None,
    offset: int = 0,
) -> list[tuple[int, Appearance]]:
    """Each with the id of the line that holds the name. With `whole`, `name` is that of one row of `people`."""
    check_sort(sort)
    with transaction(db, write=False):
        where, values = _condition(db, filters)
        spellings = _spellings(db, name, whole=whole)
        named = "1" if name is None else _named(spellings)
        rows = db.execute(
            "SELECT line_id, name, title, path, start, end, aired, channel, programme "
            f"FROM (SELECT * FROM appearances WHERE {named} AND {where}) "
            f"CROSS JOIN files ON id = line_id >> {LINE_BITS} ORDER BY {ORDERS[sort]}, line_id LIMIT ? OFFSET ?",
            [*values, -1 if limit is None else limit, offset],
        ).fetchall()
        found = []
        for line_id, written, title, path, start, end, aired, channel, programme in rows:
            said = _said(db, line_id >> LINE_BITS, start, end)
            place = unstored(path), start, end, aired, channel, programme
            found.append((line_id, Appearance(spellings[written], title, *place, said)))
        return found


def _said(db: sqlite3.Connection, file_id: int, start: float, end: float) -> str:
    rows = db.execute(
        "SELECT text FROM captions WHERE id BETWEEN ? AND ? AND min(end, ?) - max(start, ?) >= min(?, end - start) "
        f"AND {KIND} = 'subtitle' AND text != '' ORDER BY id",
        [*id_range(file_id), end, start, min(_LEAST_SHARED, end - start)],
    )
    return " ".join(text for (text,) in rows)
