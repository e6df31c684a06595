"""Find captions.

Each way of trying a query streams its matches and stops when the page is full, so a common word costs no more than a
rare one.
"""

import sqlite3
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import accumulate, islice
from operator import itemgetter
from typing import Any, NamedTuple

from jamak.errors import UsageError
from jamak.index import blocks, lines
from jamak.index.candidates import Candidates, by_file, likely_files
from jamak.index.database import transaction
from jamak.index.filters import Filters, check_sort
from jamak.index.hits import Hit, hit
from jamak.index.lines import IS_BACKDROP
from jamak.index.query import Attempt, Query
from jamak.index.tokens import origins

PAGE = 50
_MOST_HELD = 1000  # lines
_LOOK_AHEAD = 2000  # matches that `survey` goes over, even if its page is full before


class Match(NamedTuple):
    """One line, or the lines of a block from the first that is needed to the last."""

    lines: tuple[int, ...]
    folded: str
    is_backdrop: bool  # a logo or a sign
    attempt: Attempt

    def hit(self, db: sqlite3.Connection) -> Hit:
        return hit(db, self.lines, self.attempt.words, exact=self.attempt.exact, word_start=self.attempt.word_start)


@dataclass(frozen=True, slots=True)
class Survey:
    """A page of matches, each with the number that it stands for. Those are complete unless `total` is None."""

    page: list[tuple[Match, int]]
    more: bool
    total: int | None


def search(
    db: sqlite3.Connection,
    query: Query,
    *,
    filters: Filters,
    sort: str = "archive",
    limit: int | None = PAGE,
    offset: int = 0,
) -> list[Hit]:
    """A page of hits, best first."""
    if offset < 0 or (limit is not None and limit < 0):
        raise UsageError("the limit and the offset must be 0 or more")
    check_sort(sort)
    stop = None if limit is None else min(offset + limit, sys.maxsize)
    with transaction(db, write=False), closing(matches(db, query, filters, sort)) as found:
        return [match.hit(db) for match in islice(found, min(offset, sys.maxsize), stop)]


def survey(found: Iterable[Match], limit: int, offset: int, *, grouped: bool) -> Survey:
    """If `grouped`, the first match of each text stands for the others, which takes a look ahead to count them."""
    groups: dict[object, tuple[Match, int]] = {}
    seen, total = 0, None
    for seen, match in enumerate(found, 1):
        key = match.folded if grouped else seen
        first, count = groups.get(key, (match, 0))
        groups[key] = first, count + 1
        if len(groups) > offset + limit and (seen >= _LOOK_AHEAD or not grouped):
            break
    else:
        total = seen
    return Survey(list(groups.values())[offset : offset + limit], len(groups) > offset + limit, total)


def matches(db: sqlite3.Connection, query: Query, filters: Filters, sort: str) -> Generator[Match, None, None]:
    """Every match, once, in order. The caller holds a transaction, and closes this before it ends."""
    file_ids = filters.file_ids(db, sort) if filters.limits_files or sort != "archive" else None
    seen: set[int] = set()

    def source(attempt: Attempt) -> Candidates:
        candidates = Candidates(db, attempt, filters, "members" if attempt.across else f"start, text, {IS_BACKDROP}")
        return cursors.enter_context(closing(candidates))

    def checked(attempt: Attempt, rows: Iterable[Any]) -> Iterator[Match]:
        if attempt.across:
            return (match for _, own in by_file(rows) for match in across(db, attempt, own, filters, seen))
        in_time = (row for _, own in by_file(rows) for row in sorted(own, key=itemgetter(2)))  # ids may not be
        return _within(attempt, in_time, seen, ranked=sort == "archive")

    def in_turn(attempts: Iterable[Attempt]) -> Iterator[Match]:
        for each in map(source, attempts):
            if file_ids is None:
                yield from checked(each.attempt, cursors.enter_context(closing(each.among(None))))
            else:
                rows = (row for file_id in likely_files([each], file_ids) for row in each.of_file(file_id))
                yield from checked(each.attempt, rows)

    with ExitStack() as cursors:
        for attempts in (query.exact(ranked=sort == "archive"), query.near()):
            if sort == "archive":
                yield from _backdrop_last(in_turn(attempts))
                continue
            sources = list(map(source, attempts))
            for file_id in likely_files(sources, file_ids or []):
                yield from _backdrop_last(m for each in sources for m in checked(each.attempt, each.of_file(file_id)))


def _backdrop_last(found: Iterable[Match]) -> Iterator[Match]:
    held = []
    for match in found:
        if match.is_backdrop:
            held.append(match)
        else:
            yield match
    yield from held


def _within(attempt: Attempt, rows: Iterable[Any], seen: set[int], *, ranked: bool) -> Iterator[Match]:
    """The lines that hold the words, and were not `seen` before.

    Initials also turn up by chance in the middle of words, so such lines are held back: up to a point, which keeps the
    first page quick.
    """
    loose = [word for word in attempt.words if word.has_initials and ranked and not attempt.any]
    held: list[Match] = []
    for line_id, folded, _, text, is_backdrop in rows:
        if line_id in seen or not attempt.accepts(folded, text):
            continue
        seen.add(line_id)
        match = Match((line_id,), folded, is_backdrop, attempt)
        if not loose or all(word.starts_a_word(text) for word in loose):
            yield match
            continue
        held.append(match)
        if len(held) == _MOST_HELD:
            yield from held
            loose, held = [], []
    yield from held


def across(
    db: sqlite3.Connection, attempt: Attempt, rows: Iterable[Any], filters: Filters, seen: set[int]
) -> list[Match]:
    """One file's blocks that hold the words, though no line of them does, nor was `seen` before. In order of time."""
    condition, parameters = filters.of_lines()
    found = []
    for block_id, folded, members in rows:
        texts = folded.split(blocks.LINE_BREAK)
        if not attempt.holds(whole := "".join(texts)) or (not attempt.word_start and any(map(attempt.holds, texts))):
            continue
        ids = blocks.members_of(block_id, members)
        if not seen.isdisjoint(ids) or not (spans := _first_spans(db, attempt, ids, whole)):
            continue
        start, stop = min(start for start, _ in spans), max(stop for _, stop in spans)
        ends = list(accumulate(map(len, texts)))
        first, last = sum(end <= start for end in ends), sum(end < stop for end in ends)
        needed, text = tuple(ids[first : last + 1]), "".join(texts[first : last + 1])
        if any(word.is_in(text) for word in attempt.without):
            continue
        where = f"id IN ({','.join(map(str, needed))}) AND {condition}"
        passed, is_backdrop, time = db.execute(
            f"SELECT count(*), max({IS_BACKDROP}), min(start) FROM captions WHERE {where}", parameters
        ).fetchone()
        if passed == len(needed):
            seen.update(ids)
            found.append((time, Match(needed, text, is_backdrop, attempt)))
    return [match for _, match in sorted(found, key=itemgetter(0))]


def _first_spans(db: sqlite3.Connection, attempt: Attempt, ids: list[int], folded: str) -> list[tuple[int, int]]:
    """Where each word first stands in a block's folded text. Empty if one does not in the way that was asked for."""
    if not attempt.word_start:
        return [next(word.spans(folded)) for word in attempt.words]
    text = lines.joined(db, ids).text
    starts = {at for at, place in enumerate(origins(text)) if not text[:place][-1:].isalnum()}
    spans = [next((span for span in word.spans(folded) if span[0] in starts), None) for word in attempt.words]
    return [] if None in spans else list(filter(None, spans))
