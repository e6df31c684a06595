"""How often words were on screen: over time, by channel, or by programme."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any, Literal, get_args

from jamak.errors import UsageError
from jamak.index import dates
from jamak.index.database import transaction
from jamak.index.filters import Filters, Sql, copied
from jamak.index.mentions import Row, found_by_file
from jamak.index.query import Query
from jamak.index.tokens import fold

By = Literal["day", "week", "month", "year", "channel", "programme"]
GROUPINGS: tuple[By, ...] = get_args(By)
Split = Literal["channel", "programme", "form"]
SPLITS: tuple[Split, ...] = get_args(Split)
REPEAT_SECONDS = 60.0  # a text that comes back this soon after it left the screen is the same mention
_DATE_LENGTHS = {"day": dates.DAY, "week": dates.DAY, "month": dates.MONTH, "year": dates.YEAR}

Cell = tuple[str | None, str | None]  # a group, and the part of it that a split gives


@dataclass(frozen=True, slots=True)
class Count:
    """One query in one group, which is None for the files that lack the value.

    `seconds` is the time on screen, repeats included. `files` are those with a mention, and `hours` is all the group's
    video. `hits` is what a search finds there, with repeats and logos. `split` is the channel, programme or form that
    the row is about, if the count was split. `across_space` are the mentions in which a word of the query runs over a
    space, and `copies` the files that are copies of others with a mention.
    """

    query: str
    group: str | None
    mentions: int
    seconds: float
    files: int
    hours: float
    hits: int
    split: str | None = None
    across_space: int = 0
    copies: int = 0

    @property
    def per_hour(self) -> float:
        return self.mentions / self.hours if self.hours else 0.0

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(slots=True)
class Holding:
    """A cell's files, and the hours of them that were read."""

    file_ids: list[int] = field(default_factory=list)
    hours: float = 0.0


@dataclass(slots=True)
class _Tally:
    hits: int = 0
    mentions: int = 0
    seconds: float = 0.0
    files: int = 0
    across_space: int = 0
    copies: int = 0


def group_of(aired: str, by: str) -> str | None:
    """None for a date that is too vague, as a year alone is in a count by month."""
    if len(aired) < _DATE_LENGTHS[by]:
        return None
    if by == "week":
        year, week, _ = date.fromisoformat(aired[: dates.DAY]).isocalendar()
        return f"{year}-W{week:02}"
    return aired[: _DATE_LENGTHS[by]]


def _grouper(by: str | None) -> tuple[str, Callable[[Any], str | None]]:
    """An SQL expression over `files`, and the group of each of its values."""
    if by is None:
        return "NULL", lambda _: None
    if by in _DATE_LENGTHS:
        return f"substr(aired, 1, {_DATE_LENGTHS[by]})", lambda aired: aired and group_of(aired, by)
    spellings: dict[str, str] = {}  # filters take 뉴스9 and 뉴스 9 for one name, so groups do too
    return by, lambda name: name and spellings.setdefault(fold(name), name)


def cells(db: sqlite3.Connection, condition: Sql, by: str, split: str | None = None) -> dict[Cell, Holding]:
    """The files that meet a condition and have been read, cell by cell in order."""
    if by not in GROUPINGS:
        raise UsageError(f"by must be one of {', '.join(GROUPINGS)}, not {by!r}")
    (first, group), (second, part) = _grouper(by), _grouper(split)
    members: defaultdict[Cell, Holding] = defaultdict(Holding)
    query = (
        f"SELECT {first}, {second}, group_concat(id), total(coalesce(covered, duration)) FROM files "
        f"WHERE read_at IS NOT NULL AND {condition[0]} GROUP BY {'1, 2' if split else '1'} ORDER BY min(id)"
    )
    for one, other, file_ids, seconds in db.execute(query, condition[1]):
        held = members[group(one), part(other)]
        held.file_ids += map(int, file_ids.split(","))
        held.hours += seconds / 3600
    return dict(sorted(members.items(), key=lambda item: [(name is None, name) for name in item[0]]))


def count(
    db: sqlite3.Connection,
    queries: Sequence[Query],
    filters: Filters,
    by: str,
    split: str | None = None,
    same: str | None = None,
) -> list[Count]:
    """For each query in turn, a row for each group that holds any video. With `same`, only lines of that text count.

    Split by channel or programme, a group has a row for each that it holds; split by form, for each that was found.
    """
    if split not in (None, *SPLITS) or split == by:
        raise UsageError(f"split must be one of {', '.join(name for name in SPLITS if name != by)}, not {split!r}")
    counts = []
    with transaction(db, write=False):
        members = cells(db, filters.of_files(db), by, None if split == "form" else split)
        cell_of = {file_id: cell for cell, held in members.items() for file_id in held.file_ids}
        hours = {cell: round(held.hours, 6) for cell, held in members.items()}
        digests = {} if filters.distinct else copied(db)
        for query in queries:
            tallies = _tallies(db, query, filters, cell_of, digests, split == "form", same)
            for cell in _by_form(tallies, list(members)) if split == "form" else members:
                t, held = tallies[cell], hours[(cell[0], None) if split == "form" else cell]
                old = query.text, cell[0], t.mentions, round(t.seconds, 3), t.files, held, t.hits
                counts.append(Count(*old, cell[1], t.across_space, t.copies))
    return counts


def _by_form(tallies: Mapping[Cell, _Tally], groups: Sequence[Cell]) -> list[Cell]:
    """Within each group, the commonest first."""
    places = {group: place for place, (group, _) in enumerate(groups)}
    return sorted(tallies, key=lambda cell: (places[cell[0]], -tallies[cell].mentions, cell[1]))


def _tallies(
    db: sqlite3.Connection,
    query: Query,
    filters: Filters,
    cell_of: Mapping[int, Cell],
    digests: Mapping[int, str],
    by_form: bool,
    same: str | None,
) -> defaultdict[Cell, _Tally]:
    tallies: defaultdict[Cell, _Tally] = defaultdict(_Tally)
    counted: dict[str, int] = {}  # of each video that has copies, the first with a mention
    file_ids = list(cell_of) if filters.limits_files else None
    for file_id, rows in found_by_file(db, query, filters, file_ids, with_text=by_form, same=same):
        if (cell := cell_of.get(file_id)) is None:
            continue
        for key, own in _forms(query, cell, rows) if by_form else ((cell, rows),):
            tally = tallies[key]
            if _add(tally, own, query):
                tally.files += 1
                if file_id in digests and counted.setdefault(digests[file_id], file_id) != file_id:
                    tally.copies += 1
    return tallies


def _forms(query: Query, cell: Cell, rows: list[Row]) -> list[tuple[Cell, list[Row]]]:
    by_form: defaultdict[Cell, list[Row]] = defaultdict(list)
    for row in rows:
        by_form[cell[0], query.form_in(row[5] or "")].append(row)
    return list(by_form.items())


def _add(tally: _Tally, rows: list[Row], query: Query) -> int:
    """Add one file's rows, which are in order of time. Returns how many mentions they are."""
    last_shown: dict[str, float] = {}
    mentions, seconds = 0, 0.0
    for _, folded, start, end, is_silent, text in rows:
        if not is_silent:
            seconds += end - start
            if folded in last_shown and start - last_shown[folded] <= REPEAT_SECONDS:
                end = max(end, last_shown[folded])
            else:
                mentions += 1
                if text is not None:
                    tally.across_space += query.crosses_a_space(text)
            last_shown[folded] = end
    tally.hits += len(rows)
    tally.mentions += mentions
    tally.seconds += seconds
    return mentions
