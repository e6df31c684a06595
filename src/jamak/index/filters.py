"""Which files and lines a search, a count or a listing is about."""

import os
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from jamak.errors import UsageError
from jamak.index import dates, files
from jamak.index.channels import channel_named
from jamak.index.lines import KIND
from jamak.index.texts import ORIGIN, ORIGINS
from jamak.index.tokens import fold, kind_token, role_token
from jamak.results import KINDS, ROLES

Sort = Literal["archive", "newest", "oldest"]
SORTS: tuple[Sort, ...] = get_args(Sort)
# Files without a date come last either way.
ORDERS = {"archive": "id", "newest": "aired DESC, id DESC", "oldest": "aired ASC NULLS LAST, id"}
_UNKNOWN_BEFORE = {"headline", "name", "graphic", "scene"}  # the kinds that no role stands for
_VAGUE = dates.YEAR, dates.MONTH
_COPIED = "digest IN (SELECT digest FROM files WHERE digest > '' GROUP BY digest HAVING count(*) > 1)"
_MOST_NAMES = 200  # SQLite before 3.32 takes 999 parameters

Sql = tuple[str, list[Any]]


def check_sort(sort: str) -> None:
    if sort not in SORTS:
        raise UsageError(f"sort must be one of {', '.join(SORTS)}, not {sort!r}")


def _period(name: str, text: str) -> tuple[str, str]:
    try:
        return dates.period(text)
    except dates.DateError as error:
        raise UsageError(f"{name}: {text[: dates.LONGEST]!r} {error}") from None


def _among(column: str, values: Collection[Any]) -> Sql:
    return f"{column} IN ({', '.join('?' * len(values))})", list(values)


def _all_of(parts: list[Sql]) -> Sql:
    return " AND ".join(sql for sql, _ in parts) or "1", [value for _, values in parts for value in values]


@dataclass(frozen=True, slots=True, kw_only=True)
class Filters:
    """An empty collection lets everything through. `since` and `until` are years, months, weeks, days or moments.

    `distinct` keeps one of each set of copies among the files that pass: the one that was aired first.
    """

    path: str | os.PathLike[str] | None = None
    roles: Collection[str] = ()
    min_confidence: float = 0.0
    kinds: Collection[str] = ()
    since: str | None = None
    until: str | None = None
    channels: Collection[str] = ()
    programmes: Collection[str] = ()
    file: int | None = None
    origins: Collection[str] = ()
    distinct: bool = False
    among: Collection[int] | None = None  # files' ids

    def __post_init__(self) -> None:
        choices = ("role", self.roles, ROLES), ("kind", self.kinds, KINDS), ("origin", self.origins, ORIGINS)
        for name, chosen, allowed in choices:
            for value in chosen:
                if value not in allowed:
                    raise UsageError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if not 0 <= self.min_confidence <= 1:
            raise UsageError(f"the least confidence must be from 0 to 1, not {self.min_confidence}")
        if len(self.channels) + len(self.programmes) > _MOST_NAMES:
            raise UsageError(f"name at most {_MOST_NAMES} channels and programmes")
        first, last = self._range()
        if first and last and first > last:
            raise UsageError(f"since ({self.since}) must not be after until ({self.until})")

    def _range(self) -> tuple[str | None, str | None]:
        first = None if self.since is None else _period("since", self.since)[0]
        return first, None if self.until is None else _period("until", self.until)[1]

    @property
    def limits_files(self) -> bool:
        single = (self.path, self.since, self.until, self.file, self.among)
        return bool(self.channels or self.programmes or self.distinct) or any(value is not None for value in single)

    @property
    def limits_lines(self) -> bool:
        return bool(self.roles or self.kinds or self.min_confidence or self.origins)

    def _vague(self) -> dict[str, bool]:
        """The years and months in which the range starts or ends, and whether each is wholly inside it."""
        first, last = self._range()
        periods = {end[:length]: dates.period(end[:length]) for end in (first, last) if end for length in _VAGUE}
        return {name: (first or "") <= start and end <= (last or end) for name, (start, end) in periods.items()}

    def of_files(self, db: sqlite3.Connection) -> Sql:
        """A condition on `files`."""
        parts: list[Sql] = [] if self.path is None else [files.path_condition(self.path)]
        first, last = self._range()
        vague = self._vague()
        if first:  # a file that has only its day may be from any time of that day
            least = next((first[:length] for length in _VAGUE if vague[first[:length]]), first[: dates.DAY])
            parts.append((f"aired >= ? AND (aired >= ? OR length(aired) <= {dates.DAY})", [least, first]))
        if last:
            parts.append(("aired <= ?", [last]))
        if partly := [name for name, is_inside in vague.items() if not is_inside]:
            parts.append((f"aired NOT IN ({', '.join('?' * len(partly))})", [*partly]))
        for column, names in (("channel", map(channel_named, self.channels)), ("programme", self.programmes)):
            if wanted := set(map(fold, names)):
                parts.append(_among(column, [name for name in names_in(db, column) if fold(name) in wanted]))
        if self.file is not None:
            parts.append(("id = ?", [self.file]))
        if self.among is not None:
            parts.append((f"id IN ({','.join(map(str, self.among))})", []))
        if self.distinct:
            parts.append((f"id NOT IN ({','.join(map(str, _spare_copies(db, _all_of(parts))))})", []))
        return _all_of(parts)

    def of_lines(self) -> Sql:
        """A condition on `captions`."""
        parts: list[Sql] = [("confidence >= ?", [self.min_confidence])] if self.min_confidence else []
        choices = ("role", self.roles), (KIND, self.kinds), (ORIGIN, self.origins)
        parts += [_among(column, set(chosen)) for column, chosen in choices if chosen]
        return _all_of(parts)

    def tokens(self) -> list[str]:
        """FTS5 expressions that every line which passes must meet. The commonest role and kind have no token."""
        groups = []
        if self.roles and "caption" not in self.roles:
            groups.append(map(role_token, self.roles))
        if self.kinds and "subtitle" not in self.kinds:
            groups.append(map(kind_token, self.kinds))
        return [f"({' OR '.join(sorted(set(group)))})" for group in groups]

    def file_ids(self, db: sqlite3.Connection, sort: str = "archive") -> list[int]:
        where, values = self.of_files(db)
        return [row[0] for row in db.execute(f"SELECT id FROM files WHERE {where} ORDER BY {ORDERS[sort]}", values)]

    def match_no_file(self, db: sqlite3.Connection) -> bool:
        if not (others := replace(self, distinct=False) if self.distinct else self).limits_files:
            return False
        where, values = others.of_files(db)
        return not db.execute(f"SELECT 1 FROM files WHERE {where} LIMIT 1", values).fetchone()

    def files_without_kinds(self, db: sqlite3.Connection) -> int:
        """How many of the files were read before lines had kinds, if that keeps these filters from finding anything."""
        if not _UNKNOWN_BEFORE.intersection(self.kinds):
            return 0
        where, values = self.of_files(db)
        query = f"SELECT count(*) FROM files WHERE read_at IS NOT NULL AND NOT has_kinds AND {where}"
        return int(db.execute(query, values).fetchone()[0])

    def left_out(self, db: sqlite3.Connection) -> dict[str, int]:
        """The files that might belong in the answer, but are not in it, by cause.

        A range of dates cannot judge the `undated`, nor the `imprecise`, whose year or month is partly inside it. Of
        the files that pass, those that `failed` or are `waiting` have no lines.
        """

        def number(filters: Filters, condition: str, parameters: Collection[str] = ()) -> int:
            where, values = replace(filters, distinct=False).of_files(db)
            few = f"SELECT id AS few FROM files WHERE {condition}"  # first, or SQLite may go through a whole channel
            query = f"SELECT count(*) FROM ({few}) CROSS JOIN files ON id = few WHERE {where}"
            return int(db.execute(query, [*parameters, *values]).fetchone()[0])

        undated = imprecise = 0
        if self.since is not None or self.until is not None:
            at_any_time = replace(self, since=None, until=None)
            partly = [name for name, is_inside in self._vague().items() if not is_inside and self._reaches(name)]
            undated, imprecise = number(at_any_time, "aired IS NULL"), number(at_any_time, *_among("aired", partly))
        # Unread files have no size, which has an index.
        failed, waiting = (number(self, f"size IS NULL AND error IS {state}") for state in ("NOT NULL", "NULL"))
        return {"undated": undated, "imprecise": imprecise, "failed": failed, "waiting": waiting}

    def _reaches(self, period: str) -> bool:
        (first, last), (start, end) = self._range(), dates.period(period)
        return (first or "") <= end and start <= (last or start)


def copied(db: sqlite3.Connection) -> dict[int, str]:
    """The digest of each file that has a copy."""
    return dict(db.execute(f"SELECT id, digest FROM files WHERE {_COPIED}"))


def _spare_copies(db: sqlite3.Connection, condition: Sql) -> list[int]:
    """Of copies that were aired at once, the one with the most lines from sidecars and tracks is kept."""
    more_lines = "(SELECT -total(lines) FROM texts WHERE file_id = id)"
    query = (
        f"SELECT id, digest FROM files WHERE {_COPIED} AND {condition[0]} ORDER BY aired NULLS LAST, {more_lines}, id"
    )
    kept: dict[str, int] = {}
    return [key for key, digest in db.execute(query, condition[1]) if kept.setdefault(digest, key) != key]


def names_in(db: sqlite3.Connection, column: str) -> list[str]:
    """The archive's channels, or its programmes."""
    # From name to name in the column's index, where DISTINCT would go through every file.
    query = (
        f"WITH names (name) AS (SELECT min({column}) FROM files UNION ALL "
        f"SELECT (SELECT min({column}) FROM files WHERE {column} > name) FROM names WHERE name NOT NULL) "
        "SELECT name FROM names WHERE name NOT NULL"
    )
    return [name for (name,) in db.execute(query)]
