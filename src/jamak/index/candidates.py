"""The rows that FTS5 offers for one attempt: all of them in the archive's order, or one file's at a time."""

import math
import sqlite3
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jamak.index.filters import Filters
from jamak.index.query import Attempt
from jamak.index.schema import LINE_BITS
from jamak.index.texts import all_ids

_FIRST_LISTED = 2000  # ids
_MOST_PROBES = 60  # files
_MOST_WRITTEN = 5000  # ids in one statement


class Candidates:
    """Rows of `captions`, or of `blocks` for an attempt across lines: each is its id, its folded text, and `columns`.

    FTS5 gives ids only in the archive's order, so another order needs a plan. A rare word's ids are all listed at once.
    A common word is looked up in one file after another, which soon fills a page. If it does not, as for a word that
    was common only in other years, the rest are listed after all.
    """

    def __init__(self, db: sqlite3.Connection, attempt: Attempt, filters: Filters, columns: str) -> None:
        self._db, self.attempt = db, attempt
        if attempt.across:  # the filters are for lines, so whoever takes a block applies them
            self._tokens, self._table, self._expression = "block_tokens", "blocks", attempt.expression()
            self._condition, self._parameters = "1", list[Any]()
            if len(attempt.words) == 1 and not attempt.word_start:  # most have it in one line, and were found there
                self._condition, self._parameters = "NOT instr(folded, ?)", [attempt.words[0].text]
        else:
            self._tokens, self._table = "tokens", "captions"
            self._expression = " AND ".join(filter(None, [attempt.expression(), *filters.tokens()]))
            self._condition, self._parameters = filters.of_lines()
            if attempt.word_start and not attempt.any:  # most lines that fail then never reach Python
                globs = list(filter(None, (word.start_glob() for word in attempt.words)))
                self._condition += " AND ' ' || text GLOB ?" * len(globs)
                self._parameters += globs
        self._select = f"SELECT {self._table}.id, folded, {columns}"
        self._listed: list[int] = []
        self._rest: sqlite3.Cursor | None = None
        self._probes = 0 if attempt.exact else _MOST_PROBES  # a forgiving expression is too long to run many times
        self.holders: set[int] = set()  # of the files before `horizon`, those that have candidates
        self.horizon: float = -1

    def between(self, first_file: int, last_file: int, only: str = "") -> sqlite3.Cursor:
        """The rows of a run of files. `only` is a further condition, in which {file} stands for the file's id."""
        if self._expression:
            key, values = f"{self._tokens}.rowid", [self._expression]
            source = (
                f"{self._tokens} CROSS JOIN {self._table} ON {self._table}.id = {key} WHERE {self._tokens} MATCH ? AND"
            )
        else:  # single initials, which are in most lines anyway
            key, values, source = f"{self._table}.id", [], f"{self._table} WHERE"
        only = only.format(file=f"{key} >> {LINE_BITS}") or "1"
        return self._db.execute(
            f"{self._select} FROM {source} {key} BETWEEN ? AND ? AND {only} AND {self._condition} ORDER BY {key}",
            [*values, all_ids(first_file)[0], all_ids(last_file)[1], *self._parameters],
        )

    def among(self, file_ids: Sequence[int] | None) -> sqlite3.Cursor:
        """The rows of all the files, or of these, in one pass."""
        if file_ids is None:
            return self.between(0, (1 << 62 - LINE_BITS) - 1)
        only = f"{{file}} IN ({','.join(map(str, file_ids))})"
        return self.between(min(file_ids, default=0), max(file_ids, default=0), only)

    def prepare(self, first_file: int, last_file: int) -> None:
        """Before `of_file` is asked for files in this range."""
        if self._expression:
            self._rest = self._db.execute(
                f"SELECT rowid FROM {self._tokens} WHERE {self._tokens} MATCH ? AND rowid BETWEEN ? AND ? "
                "ORDER BY rowid",
                [self._expression, all_ids(first_file)[0], all_ids(last_file)[1]],
            )
            rows = self._rest.fetchmany(_FIRST_LISTED)
            self._list(rows, is_all=len(rows) < _FIRST_LISTED)

    def _list(self, rows: list[tuple[int]], *, is_all: bool) -> None:
        self._listed += [row_id for (row_id,) in rows]
        self.holders.update(row_id >> LINE_BITS for (row_id,) in rows)
        self.horizon = math.inf if is_all else self._listed[-1] >> LINE_BITS

    def of_file(self, file_id: int) -> list[Any]:
        if file_id >= self.horizon and self._rest and self._probes >= _MOST_PROBES:
            self._list(self._rest.fetchall(), is_all=True)
        first, last = all_ids(file_id)
        ids = self._listed[bisect_left(self._listed, first) : bisect_left(self._listed, last + 1)]
        if file_id >= self.horizon or len(ids) > _MOST_WRITTEN:
            rows = self.between(file_id, file_id).fetchall()
            self._probes += not rows
            return rows
        if not ids:
            return []
        where = f"id IN ({','.join(map(str, ids))}) AND {self._condition}"
        return self._db.execute(
            f"{self._select} FROM {self._table} WHERE {where} ORDER BY id", self._parameters
        ).fetchall()

    def close(self) -> None:
        if self._rest:
            self._rest.close()


def by_file(rows: Iterable[Any]) -> Iterator[tuple[int, list[Any]]]:
    """Each file's id and rows, of rows that start with an id, and are in its order."""
    file_id, beyond, own = 0, 0, list[Any]()
    for row in rows:
        if row[0] < beyond:
            own.append(row)
            continue
        if own:
            yield file_id, own
        file_id, own = row[0] >> LINE_BITS, [row]
        beyond = (file_id + 1) << LINE_BITS
    if own:
        yield file_id, own


def likely_files(sources: Sequence[Candidates], file_ids: Sequence[int]) -> Iterator[int]:
    """Those of `file_ids` in which some source may have rows. The caller asks each for them before taking the next."""
    if not sources or not file_ids:
        return
    for source in sources:
        source.prepare(min(file_ids), max(file_ids))
    horizon, holders = -math.inf, set[int]()
    for file_id in file_ids:
        if file_id >= horizon or file_id in holders:
            yield file_id
            if horizon < (now := min(source.horizon for source in sources)):
                horizon, holders = now, set[int]().union(*(source.holders for source in sources))
