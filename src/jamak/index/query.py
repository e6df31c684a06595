"""The ways in which a query is tried, from the most exact to the most forgiving."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from jamak import hangul
from jamak.errors import UsageError
from jamak.index.tokens import fold
from jamak.index.typos import as_korean_keys
from jamak.index.words import Word

LONGEST = 200  # characters
_LONGEST_FORGIVEN = 12  # letters; a longer word is cut into pieces, each forgiven one slip
_SHORTEST_ACROSS = 3  # letters of a lone word that may cross a line's end; 서울 would be found in …에서 / 울산…


@dataclass(frozen=True, slots=True)
class Attempt:
    """Words that must all be in one line; or `across` the lines of a block; or of which `any` one is enough."""

    words: tuple[Word, ...]
    exact: bool = True
    across: bool = False
    any: bool = False

    def expression(self) -> str:
        """For FTS5. Empty if the index cannot narrow the search."""
        parts = [word.expression() for word in self.words]
        if self.any:
            return f"({' OR '.join(parts)})" if all(parts) else ""
        return " AND ".join(filter(None, parts))

    def holds(self, folded: str) -> bool:
        for word in self.words:
            if word.is_in(folded) == self.any:
                return self.any
        return not self.any


@dataclass(frozen=True, slots=True)
class Query:
    text: str
    fuzzy: bool = False
    any: bool = False
    phrase: bool = False

    def __post_init__(self) -> None:
        if not fold(self.text):
            raise UsageError("the query is empty")
        if len(fold(self.text)) > LONGEST:
            raise UsageError(f"a query is at most {LONGEST} characters long")
        if self.any and self.phrase:
            raise UsageError("ask for any of the words or for the phrase, not both")

    def _words(self) -> list[str]:
        return [fold(self.text)] if self.phrase else list(dict.fromkeys(filter(None, map(fold, self.text.split()))))

    def exact(self, *, ranked: bool) -> list[Attempt]:
        """Best first. Unless `ranked`, without those that find only what a later one finds too."""
        words, whole = self._words(), fold(self.text)
        has_initials = any(char in hangul.INITIALS for char in whole)
        groupings = [[whole]] if words == [whole] else [[whole], words]
        # A written ㅋㅋ comes before 쿠키.
        spellings = (False, True) if has_initials else (True,)
        within = [Attempt(tuple(Word(w, initials=each) for w in group)) for group in groupings for each in spellings]
        if self.any and len(words) > 1:
            return [*(within if ranked else []), replace(within[-1], any=True)]
        within = within if ranked else within[-1:]
        may_cross = len(self.text.split()) > 1 or (len(whole) >= _SHORTEST_ACROSS and not has_initials)
        return within + [replace(attempt, across=True) for attempt in within if may_cross]

    def near(self) -> Iterator[Attempt]:
        """Best first. Each is made only when it is needed, since listing a word's slips takes some milliseconds."""
        if not self.fuzzy:
            return
        words, whole = self._words(), fold(self.text)
        if retyped := as_korean_keys(self.text):
            typed = [fold(retyped)] if self.phrase else retyped.split()
            yield Attempt(tuple(map(Word, typed)), exact=False, any=self.any)
        if words != [whole] and len(whole) <= _LONGEST_FORGIVEN:
            yield Attempt((Word(whole, forgiving=True),), exact=False)
        size = _LONGEST_FORGIVEN
        pieces = [word[start : start + size] for word in words for start in range(0, len(word), size)]
        # Among other words, a forgiven single syllable would only let in noise.
        forgiven = tuple(Word(piece, forgiving=len(piece) > 1 or len(pieces) == 1) for piece in pieces)
        yield Attempt(forgiven, exact=False, any=self.any and len(words) > 1)
        if len(self.text.split()) > 1 and not self.any:
            yield Attempt(forgiven, exact=False, across=True)
