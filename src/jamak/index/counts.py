"""How often words were on screen: over time, by channel, or by programme."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, Literal, get_args

from jamak.errors import UsageError
from jamak.index import lines
from jamak.index.candidates import Candidates
from jamak.index.database import transaction
from jamak.index.filters import Filters
from jamak.index.query import Attempt, Query
from jamak.index.schema import LINE_BITS
from jamak.index.search import across
from jamak.index.tokens import fold

By = Literal["day", "week", "month", "year", "channel", "programme"]
GROUPINGS: tuple[By, ...] = get_args(By)
REPEAT_SECONDS = 60.0  # a text that comes back this soon after it left the screen is the same mention
_DATE_LENGTHS = {"day": len("2019-04-12"), "month": len("2019-04"), "year": len("2019")}


@dataclass(frozen=True, slots=True)
class Count:
    """One query in one group, which is None for the files that lack the value.

    `seconds` is the time on screen, repeats included. `files` are those with a mention, and `hours` is all the group's
    video. `hits` is what a search finds there, with repeats and logos.
    """

    query: str
    group: str | None
    mentions: int
    seconds: float
    files: int
    hours: float
    hits: int

    @property
    def per_hour(self) -> float:
        return self.mentions / self.hours if self.hours else 0.0

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(slots=True)
class _Tally:
    hits: int = 0
    mentions: int = 0
    seconds: float = 0.0


def group_of(aired: str, by: str) -> str:
    if by == "week":
        year, week, _ = date.fromisoformat(aired[:10]).isocalendar()
        return f"{year}-W{week:02}"
    return aired[: _DATE_LENGTHS[by]]


def groups(db: sqlite3.Connection, filters: Filters, by: str) -> dict[str | None, dict[int, float]]:
    """The files of each group, in order, with their durations."""
    if by not in GROUPINGS:
        raise UsageError(f"by must be one of {', '.join(GROUPINGS)}, not {by!r}")
    where, values = filters.of_files(db)
    column = by if by in ("channel", "programme") else "aired"
    members: defaultdict[str | None, dict[int, float]] = defaultdict(dict)
    spellings: dict[str, str] = {}  # filters take 뉴스9 and 뉴스 9 for one name, so groups do too
    query = f"SELECT id, {column}, duration FROM files WHERE read_at IS NOT NULL AND {where} ORDER BY id"
    for file_id, value, duration in db.execute(query, values):
        if value is not None:
            value = group_of(value, by) if column == "aired" else spellings.setdefault(fold(value), value)
        members[value][file_id] = duration
    return {name: members[name] for name in sorted(members, key=lambda name: (name is None, name))}


def count(db: sqlite3.Connection, queries: Sequence[Query], filters: Filters, by: str) -> list[Count]:
    """For each query in turn, a row for each group that holds any video."""
    counts = []
    with transaction(db, write=False):
        members = groups(db, filters, by)
        file_ids = [key for files in members.values() for key in files] if filters.limits_files else None
        for query in queries:
            tallies = _tallies(db, query, filters, file_ids)
            for name, durations in members.items():
                found = [tallies[file_id] for file_id in durations if file_id in tallies]
                row = Count(
                    query=query.text,
                    group=name,
                    mentions=sum(tally.mentions for tally in found),
                    seconds=round(sum((tally.seconds for tally in found), 0.0), 3),
                    files=sum(tally.mentions > 0 for tally in found),
                    hours=round(sum(durations.values()) / 3600, 6),
                    hits=sum(tally.hits for tally in found),
                )
                counts.append(row)
    return counts


def _tallies(db: sqlite3.Connection, query: Query, filters: Filters, file_ids: list[int] | None) -> dict[int, _Tally]:
    tallies: defaultdict[int, _Tally] = defaultdict(_Tally)
    seen: set[int] = set()
    # Whoever asks for logos by name wants them counted.
    is_logo = "0" if "logo" in filters.kinds or "persistent" in filters.roles else "role = 'persistent'"
    attempts = [*query.exact(ranked=False), *query.near()]
    for attempt in attempts:
        columns = "members" if attempt.across else f"start, end, {is_logo}"
        with closing(Candidates(db, attempt, filters, columns).among(file_ids)) as rows:
            if attempt.across:
                _add(tallies, _blocks(db, attempt, rows, filters, seen, is_logo != "0"))
            else:
                _add(tallies, _lines(attempt, rows, seen if query.fuzzy else None))
    return tallies


def _lines(attempt: Attempt, rows: Iterable[Any], seen: set[int] | None) -> Iterator[Any]:
    plain = attempt.words[0].text if len(attempt.words) == 1 else "\0"  # spares most rows a call
    for row in rows:
        if plain in row[1] or attempt.holds(row[1]):
            if seen is None:
                yield row
            elif row[0] not in seen:
                seen.add(row[0])
                yield row


def _blocks(
    db: sqlite3.Connection, attempt: Attempt, rows: Iterable[Any], filters: Filters, seen: set[int], less_logos: bool
) -> Iterator[Any]:
    for match in across(db, attempt, rows, filters, seen):
        caption = lines.joined(db, match.lines)
        yield match.lines[0], match.folded, caption.start, caption.end, less_logos and caption.role == "persistent"


def _add(tallies: defaultdict[int, _Tally], rows: Iterable[Any]) -> None:
    """`rows` come file by file, and in order of time."""
    current, tally, last_shown = -1, _Tally(), dict[str, float]()
    for line_id, folded, start, end, is_logo in rows:
        if line_id >> LINE_BITS != current:
            current = line_id >> LINE_BITS
            tally, last_shown = tallies[current], {}
        tally.hits += 1
        if not is_logo:
            tally.seconds += end - start
            if folded in last_shown and start - last_shown[folded] <= REPEAT_SECONDS:
                end = max(end, last_shown[folded])
            else:
                tally.mentions += 1
            last_shown[folded] = end
