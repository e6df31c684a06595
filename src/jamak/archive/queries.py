"""The methods of `Archive` that search, count and list."""

import os
import sqlite3
import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import TypedDict, Unpack

from jamak.archive.base import Base, StrPath
from jamak.archive.listing import Recording, recordings
from jamak.errors import InputError, JamakWarning, UsageError
from jamak.index import files
from jamak.index.counts import Count, count
from jamak.index.database import opened, transaction
from jamak.index.filters import Filters, names_in
from jamak.index.hits import Hit
from jamak.index.people import Appearance, Person, appearances, people
from jamak.index.query import Query
from jamak.index.rundown import Story, rundown
from jamak.index.search import PAGE, search
from jamak.results import Reading

_NAMES_LISTED = 12
_LEFT_OUT = {
    "undated": "without a date",
    "imprecise": "dated only by a year or month that is partly outside the range",
    "failed": "that failed to be read",
    "waiting": "not read yet",
}


class Narrowing(TypedDict, total=False):
    """The filters that `search` takes beside its own. `channel` to `origin` each take one name, or several."""

    since: str | date | None
    until: str | date | None
    channel: str | Collection[str] | None
    programme: str | Collection[str] | None
    kinds: str | Collection[str] | None
    origin: str | Collection[str] | None
    distinct: bool


class OtherFilters(Narrowing, total=False):
    roles: str | Collection[str]
    min_confidence: float


class AnyFilters(OtherFilters, total=False):
    path: StrPath | None


def _names(value: str | Collection[str] | None) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value or ())


def filters_of(given: AnyFilters) -> Filters:
    if unknown := given.keys() - AnyFilters.__annotations__.keys():
        raise TypeError(f"no filter is named {min(unknown)!r}; there are {', '.join(AnyFilters.__annotations__)}")

    since, until = (None if end is None else str(end) for end in (given.get("since"), given.get("until")))
    return Filters(
        path=given.get("path"),
        roles=_names(given.get("roles")),
        min_confidence=given.get("min_confidence", 0.0),
        kinds=_names(given.get("kinds")),
        since=since,
        until=until,
        channels=_names(given.get("channel")),
        programmes=_names(given.get("programme")),
        origins=_names(given.get("origin")),
        distinct=given.get("distinct", False),
    )


def _advise(db: sqlite3.Connection, filters: Filters) -> None:
    """Warn where the filters, and not the query, keep things from being found."""
    if filters.match_no_file(db):
        hint = ""
        for column, names in (("channel", filters.channels), ("programme", filters.programmes)):
            if names and Filters(**{f"{column}s": names}).match_no_file(db):  # type: ignore[arg-type]
                known = names_in(db, column)
                listed = ", ".join(known[:_NAMES_LISTED]) + ", …" * (len(known) > _NAMES_LISTED)
                hint = f"; the {column}s are {listed}" if known else f"; no file has a {column}"
        if not hint and Filters(since=filters.since, until=filters.until).match_no_file(db):
            first, last = db.execute("SELECT min(aired), max(aired) FROM files").fetchone()
            hint = f"; the dates run from {first[:10]} to {last[:10]}" if first else "; no file has a date"
        warnings.warn(f"no file matches the filters{hint}", JamakWarning, stacklevel=3)
    elif old := filters.files_without_kinds(db):
        warnings.warn(
            f"{old:,} of the files {'was' if old == 1 else 'were'} read before headlines, names, graphics and "
            "scene text were told from subtitles; `jamak index --outdated` reads them again",
            JamakWarning,
            stacklevel=3,
        )


def _tell_what_was_left_out(db: sqlite3.Connection, filters: Filters) -> None:
    numbers = filters.left_out(db)
    if parts := [f"{number:,} {_LEFT_OUT[cause]}" for cause, number in numbers.items() if number]:
        files_word = "file was" if sum(numbers.values()) == 1 else "files were"
        note = f"{sum(numbers.values()):,} {files_word} left out: {', '.join(parts)}; `jamak files` lists them"
        warnings.warn(note, JamakWarning, stacklevel=3)


def advise(db: sqlite3.Connection, filters: Filters) -> None:
    """All the warnings that an export's filters call for."""
    _advise(db, filters)
    if filters.since or filters.until:
        _tell_what_was_left_out(db, filters)


class Queries(Base):
    def search(
        self,
        query: str,
        *,
        fuzzy: bool = False,
        limit: int | None = PAGE,
        offset: int = 0,
        path: StrPath | None = None,
        roles: Collection[str] = (),
        min_confidence: float = 0.0,
        any: bool = False,
        phrase: bool = False,
        sort: str = "archive",
        without: str | Collection[str] = (),
        word_start: bool = False,
        **filters: Unpack[Narrowing],
    ) -> list[Hit]:
        """The lines that hold every word of `query`, best first. A `limit` of None gives them all."""
        chosen = filters_of({**filters, "path": path, "roles": roles, "min_confidence": min_confidence})
        words = Query(query, fuzzy, any, phrase, _names(without), word_start)
        with opened(self.db) as db:
            hits = search(db, words, filters=chosen, sort=sort, limit=limit, offset=offset)
            if not hits or chosen.kinds:
                _advise(db, chosen)
            if chosen.since or chosen.until:
                _tell_what_was_left_out(db, chosen)
            return hits

    def count(
        self,
        *queries: str | Iterable[str],
        by: str = "month",
        fuzzy: bool = False,
        any: bool = False,
        phrase: bool = False,
        without: str | Collection[str] = (),
        word_start: bool = False,
        split: str | None = None,
        **filters: Unpack[AnyFilters],
    ) -> list[Count]:
        """The mentions of each query in each day, week, month, year, channel or programme that holds any video.

        `split` parts each group by channel, programme, or the form (the whole word) that matched.
        """
        texts = dict.fromkeys(text for item in queries for text in ([item] if isinstance(item, str) else item))
        if not texts:
            raise UsageError("name something to count")
        chosen = filters_of(filters)
        words = [Query(text, fuzzy, any, phrase, _names(without), word_start) for text in texts]
        with opened(self.db) as db:
            counts = count(db, words, chosen, by, split)
            _advise(db, chosen)
            _tell_what_was_left_out(db, chosen)
        for text in texts:
            if copies := sum(row.copies for row in counts if row.query == text):
                note = f"{copies:,} of the files counted {'is a copy' if copies == 1 else 'are copies'} of others"
                warnings.warn(f"{text}: {note}; --distinct takes each video once", JamakWarning, stacklevel=2)
        return counts

    def people(self, name: str | None = None, **filters: Unpack[AnyFilters]) -> list[Person]:
        """Who was named in name straps, the most often first. `name` is matched as a query's word is."""
        chosen = filters_of(filters)
        with opened(self.db) as db:
            _advise(db, replace(chosen, kinds=["name"]))
            return people(db, name, chosen)

    def appearances(self, name: str | None = None, **filters: Unpack[AnyFilters]) -> list[Appearance]:
        """Each moment at which one of `people(name)` was named, the oldest first, with what was said then."""
        chosen = filters_of(filters)
        with opened(self.db) as db:
            found = [appearance for _, appearance in appearances(db, name, chosen)]
            if not found:
                _advise(db, replace(chosen, kinds=["name"]))
            return found

    def files(self, *, sort: str = "archive", **filters: Unpack[AnyFilters]) -> list[Recording]:
        """The files, with those that wait or failed. A filter on lines keeps the files that have such a line."""
        chosen = filters_of(filters)
        with opened(self.db) as db:
            _advise(db, chosen)
            return list(recordings(db, chosen, sort).values())

    def rundown(self, path: StrPath) -> list[Story]:
        """One file's headlines in order, each with the people who were named under it."""
        with opened(self.db) as db, transaction(db, write=False):
            file = files.by_path(db, os.fspath(path)) or files.by_path(db, files.canonical(path))
            if file is None:
                raise InputError(path, "not in the index")
            return [story for _, story in rundown(db, file.id, file.duration)]

    def readings(self, path: StrPath | None = None, **filters: Unpack[OtherFilters]) -> Iterator[Reading]:
        """What was read of each file, with its corrections. Sidecars and tracks come only if `origin` names them."""
        from jamak.archive import exporting

        chosen = filters_of({**filters, "path": path})
        for each in exporting.exported(self.db, exporting.chosen_files(self.db, chosen), chosen):
            yield each.reading

    def export(self, output: StrPath, format: str | None = None, **filters: Unpack[AnyFilters]) -> None:
        """Write every line that passes the filters to one file: csv, json or parquet, by default as its suffix says."""
        from jamak.archive import exporting
        from jamak.formats.replacing import writing

        chosen, table = filters_of(filters), exporting.format_of(output, format)
        if table is None:
            raise UsageError(
                f"format must be one of {', '.join(exporting.FORMATS)}, not {format or os.fspath(output)!r}"
            )
        file_ids = exporting.chosen_files(self.db, chosen)
        if os.path.exists(output) and os.path.samefile(output, self.db):
            raise UsageError(f"that would write over the index {self.db}")
        with writing(output) as file:
            exporting.write(exporting.exported(self.db, file_ids, chosen), table, file, mark=True)
        with opened(self.db) as db:
            advise(db, chosen)
