"""One word of a query: the FTS5 expression that finds its candidates, and where it stands in a line."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from jamak import hangul
from jamak.index import hanja
from jamak.index.tokens import fold, origins, word_tokens
from jamak.index.typos import Slip, slips

Span = tuple[int, int]

_SYLLABLES = re.compile("[가-힣]+")
_ORDINARY = re.compile("[ -~가-힣·…‘’“”]*")  # no Hanja, and no mark that folds to a letter


@cache
def _stands_for(char: str, initials: bool) -> frozenset[str]:
    """The characters of a line that one character of a query matches."""
    spellings = char
    if initials and char in hangul.INITIALS:
        each = hangul.COUNT // len(hangul.INITIALS)
        first = hangul.INITIALS.index(char) * each
        spellings += hangul.SYLLABLES[first : first + each]
    return frozenset(spellings + "".join(hanja.by_reading().get(syllable, "") for syllable in spellings))


def _is_skippable(line: str, at: int) -> bool:
    """Marks inside a word are passed over (한미 finds 한·미, 1000 finds 1,000), but 35 is not 3.5."""
    if line[at].isalnum():
        return False
    return line[at] == "," or not (line[at - 1].isdigit() and line[at + 1 : at + 2].isdigit())


def _joined(operator: str, parts: Iterable[str]) -> str:
    expression = f" {operator} ".join(sorted(set(parts)))
    return f"({expression})" if expression else ""


def _quoted(tokens: Iterable[str]) -> list[str]:
    # Tokens are only ever letters and digits, so nothing that a user types reaches FTS5 as syntax.
    return [f'"{token}"' for token in tokens]


class Word:
    """A folded word. With `initials`, ㄷ matches any syllable that starts with it. `forgiving` allows one slip."""

    def __init__(self, text: str, *, initials: bool = True, forgiving: bool = False) -> None:
        self.text = text
        self.has_initials = initials and any(char in hangul.INITIALS for char in text)
        self._accepts = [_stands_for(char, self.has_initials) for char in text]
        self._slips = slips(text) if forgiving else []

    @cached_property
    def _pattern(self) -> re.Pattern[str] | None:
        """For a word of syllables, what `spans` finds in an ordinary line, at a tenth of the cost."""
        return re.compile(r"[\W_]*".join(self.text)) if not self._slips and _SYLLABLES.fullmatch(self.text) else None

    def expression(self) -> str:
        """Matches every line that holds the word, and few others. Empty if the index cannot narrow the search."""
        exact = _joined("AND", _quoted(word_tokens(self.text, initials=self.has_initials)))
        return exact and _joined("OR", [exact, *map(self._slip_expression, self._slips)])

    def _slip_expression(self, slip: Slip) -> str:
        before, after = self.text[: slip.start], self.text[slip.stop :]
        intact = word_tokens(before) | word_tokens(after)
        parts = _quoted(intact)
        # Two intact pairs narrow the search enough. With fewer, it pays to look up every spelling.
        if sum(len(token) == 2 for token in intact) < 2:
            pieces = (
                mend if slip.size > 1 else (before[-1:] + mend + after[:1])[:2] or self.text for mend in slip.mends
            )
            parts.append(_joined("OR", _quoted(min(word_tokens(piece)) for piece in pieces)))
        return _joined("AND", parts)

    def is_in(self, line: str) -> bool:
        if self.text in line:
            return True
        return bool(
            self._pattern.search(line) if self._pattern and _ORDINARY.fullmatch(line) else any(self.spans(line))
        )

    def places(self, text: str, *, word_start: bool = False) -> list[Span]:
        """The stretches of a line, as it is written, that match. With `word_start`, those with which a word begins."""
        if self._pattern and _ORDINARY.fullmatch(text):
            found = [match.span() for match in self._pattern.finditer(text)]
        else:
            at = origins(text)
            found = [(at[start], at[stop - 1] + 1) for start, stop in self.spans(fold(text)) if stop <= len(at)]
        return [span for span in found if not (word_start and text[: span[0]][-1:].isalnum())]

    def starts_a_word(self, text: str) -> bool:
        if text.startswith(self.text) or f" {self.text}" in text:
            return True
        return bool(self.places(text, word_start=True))

    def spans(self, line: str) -> Iterator[Span]:
        """The stretches of a folded line that match: the exact ones if there are any, else the forgiven ones."""
        first, end = self._accepts[0], 0
        for start, char in enumerate(line):
            if char in first and start >= end and (stop := self._follow(line, start, 0, len(self.text))):
                end = stop
                yield start, stop
        if not end and self._slips:
            for start in range(len(line)):
                if start >= end and (stop := self._follow_with_slip(line, start)):
                    end = stop
                    yield start, stop

    def _follow(self, line: str, at: int, first: int, last: int) -> int | None:
        """Where the word's characters from `first` up to `last` end, if the line has them at `at`."""
        for place in range(first, last):
            while at < len(line) and line[at] not in self._accepts[place]:
                if place == 0 or not _is_skippable(line, at):
                    return None
                at += 1
            if at == len(line):
                return None
            at += 1
        return at

    def _follow_with_slip(self, line: str, start: int) -> int | None:
        for slip in self._slips:
            at = self._follow(line, start, 0, slip.start)
            if at is None:
                break  # slips are in order, so the rest need this beginning too
            while slip.start and slip.size and at < len(line) and _is_skippable(line, at):
                at += 1
            if line[at : at + slip.size] in slip.mends and (
                stop := self._follow(line, at + slip.size, slip.stop, len(self.text))
            ):
                return stop
        return None
