"""One word of a query: the FTS5 expression that finds its candidates, and where it stands in a line."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from jamak import hangul
from jamak.index import hanja
from jamak.index.tokens import fold, origins, word_tokens
from jamak.index.typos import Slip, slips

Span = tuple[int, int]

_ENOUGH_INTACT = 5  # letters
_WORTH_A_PATTERN = 50  # lines, to check which takes as long as to compile one
_GAP = r"[\W_]*"
_MARKS = r"(?:[^\w ]|_)*"  # a gap without a space
_SYLLABLES = re.compile("[가-힣]+")
_HANGUL = re.compile("[가-힣ㄱ-ㅣ]+")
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


def _unfolded(spans: Iterable[Span], at: list[int]) -> list[Span]:
    """`at` has the place in the written line of each character that the `spans` count."""
    return [(at[start], at[stop - 1] + 1) for start, stop in spans if stop <= len(at)]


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
        self._checked = 0
        self._slips = slips(text) if forgiving else []

    @cached_property
    def _pattern(self) -> re.Pattern[str] | None:
        """For a word of syllables, what `spans` finds in an ordinary line, at a tenth of the cost."""
        return re.compile(_GAP.join(self.text)) if not self._slips and _SYLLABLES.fullmatch(self.text) else None

    def expression(self, *, loose: bool = False) -> str:
        """Matches every line that holds the word, and few others. Empty if the index cannot narrow the search.

        FTS5 spends most of a forgiving search on looking up tokens, so there are as few as will do. A `loose`
        expression, for use beside another word's, lets more lines through for fewer still.
        """
        exact = frozenset(word_tokens(self.text, initials=self.has_initials))
        ways = {(exact, frozenset[str]()), *(self._way(slip, loose) for slip in self._slips)}
        plain = [tokens for tokens, spellings in ways if not spellings]
        needed = (way for way in ways if not any(other < way[0] or (other == way[0] and way[1]) for other in plain))
        each = (
            _joined("AND", [*_quoted(tokens), *filter(None, [_joined("OR", _quoted(one_of))])])
            for tokens, one_of in needed
        )
        return _joined("OR", each) if exact else ""

    def _way(self, slip: Slip, loose: bool) -> tuple[frozenset[str], frozenset[str]]:
        """The tokens that a line with this slip has all of, and those that it has one of."""
        start, stop = slip.start, slip.stop
        if (width := len(self.text) - _ENOUGH_INTACT) > 2:  # in a long word, neighbouring slips share their tokens
            start = min(start // (width - 1) * (width - 1), _ENOUGH_INTACT)
            stop = start + width
        before, after = self.text[:start], self.text[stop:]
        intact = frozenset(word_tokens(before) | word_tokens(after))
        # Two intact pairs narrow the search enough; beside another word, one pair or two letters do. Else it pays
        # to look up every spelling.
        pairs = sum(len(token) == 2 for token in intact)
        is_enough = pairs >= 2 or (loose and (pairs or len(intact) >= 2))
        if intact and (is_enough or width > 2):
            return intact, frozenset()
        before, after = self.text[: slip.start], self.text[slip.stop :]
        pieces = (mend if slip.size > 1 else (before[-1:] + mend + after[:1])[:2] or self.text for mend in slip.mends)
        return intact, frozenset(
            piece if len(piece) <= 2 and piece.isalnum() else min(word_tokens(piece)) for piece in pieces
        )

    @cached_property
    def _sieve(self) -> re.Pattern[str] | None:
        """For a word of syllables, a pattern that every ordinary line which holds it, or a slip of it, must match."""
        if not self._slips or not _SYLLABLES.fullmatch(self.text):
            return self._pattern
        ways = [_GAP.join(self.text)]
        for slip in self._slips:
            mend = [f"[{''.join({each[at] for each in slip.mends})}]" for at in range(slip.size)]
            ways.append(_GAP.join([*self.text[: slip.start], *mend, *self.text[slip.stop :]]))
        return re.compile("|".join(ways))

    def is_in(self, line: str) -> bool:
        if self.text in line:
            return True
        self._checked += 1
        if (
            self._checked > _WORTH_A_PATTERN
            and self._sieve
            and _ORDINARY.fullmatch(line)
            and not self._sieve.search(line)
        ):
            return False
        return any(self.spans(line))

    def places(self, text: str, *, word_start: bool = False) -> list[Span]:
        """The stretches of a line, as it is written, that match. With `word_start`, those with which a word begins."""
        if not _ORDINARY.fullmatch(text) or not _HANGUL.fullmatch(self.text):
            found = _unfolded(self.spans(fold(text)), origins(text))
        elif self._pattern:
            found = [match.span() for match in self._pattern.finditer(text)]
        else:  # of all that folding does, only the loss of spaces matters to such a word
            found = _unfolded(self.spans(text.replace(" ", "")), [at for at, char in enumerate(text) if char != " "])
        return [span for span in found if not (word_start and text[: span[0]][-1:].isalnum())]

    @cached_property
    def _unspaced(self) -> re.Pattern[str]:
        return re.compile(_MARKS.join(self.text))

    def needs_a_space(self, text: str) -> bool | None:
        """Whether a line that holds the word does so only over a space. None where that takes `places` to tell."""
        return not self._unspaced.search(text) if self._pattern and _ORDINARY.fullmatch(text) else None

    def start_glob(self) -> str | None:
        """For SQL: what a line, after a space, must match for a word of it to begin with this one."""
        if self._slips or not hangul.is_syllable(self.text[0]):
            return None
        following = ""
        if "가" < (second := self.text[1:2]) < "힣":  # that, or a mark or a Hanja
            following = f"[^가-{chr(ord(second) - 1)}{chr(ord(second) + 1)}-힣]"
        return f"*[^가-힣][{''.join(self._accepts[0])}]{following}*"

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
            for start, char in enumerate(line):
                if char in self._openers and start >= end and (stop := self._follow_with_slip(line, start)):
                    end = stop
                    yield start, stop

    @cached_property
    def _openers(self) -> frozenset[str]:
        """The characters with which a forgiven match can begin."""
        first = [slip for slip in self._slips if not slip.start]
        mended = {mend[0] for slip in first for mend in slip.mends if mend}
        return self._accepts[0].union(mended, *(self._accepts[slip.stop] for slip in first if not slip.size))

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
