"""Which files and lines a search, a count or a listing is about."""

import os
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, get_args

from jamak.errors import UsageError
from jamak.index import dates, files
from jamak.index.lines import KIND
from jamak.index.tokens import fold, kind_token, role_token
from jamak.results import KINDS, ROLES

Sort = Literal["archive", "newest", "oldest"]
SORTS: tuple[Sort, ...] = get_args(Sort)
# Files without a date come last either way.
ORDERS = {"archive": "id", "newest": "aired DESC, id DESC", "oldest": "aired ASC NULLS LAST, id"}
_UNKNOWN_BEFORE = {"headline", "name", "graphic", "scene"}  # the kinds that no role stands for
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
    """An empty collection lets everything through. `since` and `until` are years, months, weeks, days or moments."""

    path: str | os.PathLike[str] | None = None
    roles: Collection[str] = ()
    min_confidence: float = 0.0
    kinds: Collection[str] = ()
    since: str | None = None
    until: str | None = None
    channels: Collection[str] = ()
    programmes: Collection[str] = ()
    file: int | None = None

    def __post_init__(self) -> None:
        for name, chosen, allowed in (("role", self.roles, ROLES), ("kind", self.kinds, KINDS)):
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
        single = (self.path, self.since, self.until, self.file)
        return bool(self.channels or self.programmes) or any(value is not None for value in single)

    def of_files(self, db: sqlite3.Connection) -> Sql:
        """A condition on `files`."""
        parts: list[Sql] = [] if self.path is None else [files.path_condition(self.path)]
        first, last = self._range()
        if first:  # a file that has only its day may be from any time of that day
            parts.append(("aired >= ? AND (aired >= ? OR length(aired) = 10)", [first[:10], first]))
        if last:
            parts.append(("aired <= ?", [last]))
        for column, names in (("channel", self.channels), ("programme", self.programmes)):
            if wanted := set(map(fold, names)):
                parts.append(_among(column, [name for name in names_in(db, column) if fold(name) in wanted]))
        if self.file is not None:
            parts.append(("id = ?", [self.file]))
        return _all_of(parts)

    def of_lines(self) -> Sql:
        """A condition on `captions`."""
        parts: list[Sql] = [("confidence >= ?", [self.min_confidence])] if self.min_confidence else []
        parts += [
            _among(column, set(chosen)) for column, chosen in (("role", self.roles), (KIND, self.kinds)) if chosen
        ]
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
        if not self.limits_files:
            return False
        where, values = self.of_files(db)
        return not db.execute(f"SELECT 1 FROM files WHERE {where} LIMIT 1", values).fetchone()

    def files_without_kinds(self, db: sqlite3.Connection) -> int:
        """How many of the files were read before lines had kinds, if that keeps these filters from finding anything."""
        if not _UNKNOWN_BEFORE.intersection(self.kinds):
            return 0
        where, values = self.of_files(db)
        query = f"SELECT count(*) FROM files WHERE read_at IS NOT NULL AND NOT has_kinds AND {where}"
        return int(db.execute(query, values).fetchone()[0])


def names_in(db: sqlite3.Connection, column: str) -> list[str]:
    """The archive's channels, or its programmes."""
    return [name for (name,) in db.execute(f"SELECT DISTINCT {column} FROM files WHERE {column} NOT NULL ORDER BY 1")]
