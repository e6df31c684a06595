"""The list of `--words`, as people type it or save it from a spreadsheet."""

import re
from itertools import pairwise

from jamak.textfile import MEGABYTE

LIST_LIMIT = 16 * MEGABYTE  # a million names

_COMMENT = re.compile(r"#+ |#+$|// |sep=.$")
# A bullet, or a number with its mark. The 3. of 3.1운동 is part of the word.
_BULLET = re.compile(
    r"(?:[-*+•·ㆍ‣∙–—※>■-◿★☆✓✔☞→①-⑳㉠-㉻]"
    r"|\(?\d{1,6}\)|\[\d{1,6}\]|\d{1,6}\.(?!\d)|[가나다라마바사아자차카타파하a-z][.)] )\s*"
)
# A comma between digits is a number's own. A dash, slash, colon or bracket parts cells only with a space beside it.
_BETWEEN = re.compile(r"[\t;|，、；]|(?<!\d),|,(?!\d{3}(?!\d))| [-–—/=] |: | \((?=[^()]*\)$)")
_FIRST_NUMBER = re.compile(r"(\d{1,6}) (?=\D)")
_LAST_NUMBER = re.compile(r"(?<=\D) \d+$")
_LEAST_ROWS = 3  # for a number at the end of each to be a column of its own


def words_in(text: str) -> tuple[str, ...]:
    """Each name or term once: of a row with several cells, every cell that has a letter."""
    rows = [row for line in text.split("\n") if (row := re.sub(r"[^\S\t]+", " ", line).strip())]
    rows = _without_bare_numbers([row for row in rows if not _COMMENT.match(row)])
    words = []
    for row in rows:
        cells = [_bare(cell) for cell in _BETWEEN.split(row)]
        is_alone = len(cells) == 1 and any(map(str.isalnum, cells[0]))  # as 5·18 is
        words += [cell for cell in cells if is_alone or any(map(str.isalpha, cell))]
    return tuple(dict.fromkeys(words))


def _without_bare_numbers(rows: list[str]) -> list[str]:
    """A number without a mark may be a word's own, as in 63 빌딩, unless the rows count up or each has one."""
    numbers = [int(match[1]) for row in rows if (match := _FIRST_NUMBER.match(row))]
    if len(numbers) > 1 and 2 * sum(after == before + 1 for before, after in pairwise(numbers)) >= len(numbers):
        rows = [row[match.end() :] if (match := _FIRST_NUMBER.match(row)) else row for row in rows]
    if len(rows) >= _LEAST_ROWS and all(map(_LAST_NUMBER.search, rows)):
        rows = [_LAST_NUMBER.sub("", row) for row in rows]
    return rows


def _bare(cell: str) -> str:
    cell = cell.strip(' "“”')
    if bullet := _BULLET.match(cell):
        cell = cell[bullet.end() :]
    return (cell if "(" in cell else cell.removesuffix(")")).strip(' "“”')
