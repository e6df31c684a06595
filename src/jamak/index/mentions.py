"""Every line that a query finds, file by file, for counting. A sentence that is there twice at one time counts once."""

import heapq
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from difflib import SequenceMatcher
from itertools import count
from operator import itemgetter
from typing import Any

from jamak.index import lines, texts
from jamak.index.candidates import Candidates, by_file
from jamak.index.filters import Filters
from jamak.index.query import Attempt, Query
from jamak.index.search import across
from jamak.index.tokens import fold

# A line's id, folded text, start and end; whether it is a hit but no mention; and its text, which may be left out if
# the query stands in it letter for letter.
Row = tuple[int, str, float, float, bool, str | None]

_OUT_OF_STEP = 1.0  # seconds that may part a sentence in one origin from itself in another
_LEAST_SHARED = 0.7  # of the shorter text's letters, in one sentence
_MOST_COMPARED = 200  # letters


def found_by_file(
    db: sqlite3.Connection,
    query: Query,
    filters: Filters,
    file_ids: Sequence[int] | None,
    *,
    with_text: bool = False,
    same: str | None = None,
) -> Iterator[tuple[int, list[Row]]]:
    """Each file's rows in order of time. With `same`, only those of that text."""
    # Whoever asks for logos by name wants them counted.
    counts_logos = "logo" in filters.kinds or "persistent" in filters.roles
    attempts, only = [*query.exact(ranked=False), *query.near()], fold(same or "")
    needs_seen = query.fuzzy or query.word_start  # else no line can be found twice

    def rows_of(attempt: Attempt, rows: list[Any], seen: set[int]) -> list[Row]:
        if attempt.across:
            matches = across(db, attempt, rows, filters, seen)
            joined = ((match, lines.joined(db, match.lines)) for match in matches)
            return sorted(
                (m.lines[0], m.folded, c.start, c.end, c.role == "persistent" and not counts_logos, c.text)
                for m, c in joined
            )
        if needs_seen:
            rows = [row for row in rows if row[0] not in seen]
            seen.update(row[0] for row in rows)
        return rows

    def source(attempt: Attempt) -> Iterator[tuple[int, list[Any]]]:
        word, text = attempt.words[0].text, "text"
        if len(attempt.words) == 1 and attempt.exact and not (with_text or attempt.without or attempt.word_start):
            text = f"CASE WHEN NOT instr(CAST(text AS BLOB), x'{word.encode().hex()}') THEN text END"
        is_logo = "0" if counts_logos else "role = 'persistent'"
        candidates = Candidates(db, attempt, filters, "members" if attempt.across else f"start, end, {is_logo}, {text}")
        rows: Iterable[Any] = cursors.enter_context(closing(candidates.among(file_ids)))
        if not attempt.across:
            rows = (row for row in rows if row[5] is None or attempt.accepts(row[1], row[5]))
        return by_file(rows)

    def in_all_attempts() -> Iterator[tuple[int, list[Row]]]:
        current, found, seen = 0, list[Row](), set[int]()
        for file_id, number, rows in heapq.merge(*map(_numbered, count(), map(source, attempts))):
            if file_id == current:
                found = sorted(found + rows_of(attempts[number], rows, seen), key=itemgetter(0))
            else:
                yield current, found
                current, found = file_id, rows_of(attempts[number], rows, seen := set())
        yield current, found

    with ExitStack() as cursors:
        by_start = itemgetter(2)
        for file_id, rows in source(attempts[0]) if len(attempts) == 1 else in_all_attempts():
            if only:
                rows = [row for row in rows if row[1] == only]
            if len(rows) > 1:
                has_texts = rows[-1][0] & texts.FROM_TEXT == texts.FROM_TEXT  # whose ids come last
                rows.sort(key=by_start)
                rows = _once_each(db, rows) if has_texts else rows
            if rows:
                yield file_id, rows


def _numbered(number: int, files: Iterable[tuple[int, list[Any]]]) -> Iterator[tuple[int, int, list[Any]]]:
    return ((file_id, number, rows) for file_id, rows in files)


def _once_each(db: sqlite3.Connection, rows: list[Row]) -> list[Row]:
    """Silence each line of a sidecar or a track that says what the picture, or an earlier such line, says then."""
    echoes: set[int] = set()
    showing: list[Row] = []
    for row in (row for row in rows if not row[4]):
        showing = [other for other in showing if other[3] + _OUT_OF_STEP > row[2]]
        for other in showing:
            first, second = (other, row) if other[0] < row[0] else (row, other)
            if second[0] not in echoes and _is_echo(db, first, second):
                echoes.add(second[0])
        showing.append(row)
    return [(*row[:4], True, row[5]) if row[0] in echoes else row for row in rows]


def _is_echo(db: sqlite3.Connection, first: Row, second: Row) -> bool:
    """Whether the line with the higher id is the other's sentence again."""
    origin = texts.origin_of(second[0])
    if origin == "picture":
        return False
    if origin == texts.origin_of(first[0]):  # of two sidecars, say; but not two lines of one subtitle, or two in turn
        shared = min(first[3], second[3]) - max(first[2], second[2])
        if 2 * shared <= min(first[3] - first[2], second[3] - second[2]) or texts.share_a_passage(
            db, first[0], second[0]
        ):
            return False
    # The whole subtitle, since each origin may break its lines elsewhere.
    return _is_alike(first[1], second[1]) or _is_alike(first[1], texts.passage_round(db, second[0]))


def _is_alike(one: str, other: str) -> bool:
    if one in other or other in one:
        return True
    one, other = ("".join(filter(str.isalnum, text))[:_MOST_COMPARED] for text in (one, other))
    shared = sum(block.size for block in SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks())
    return shared >= _LEAST_SHARED * min(len(one), len(other))
