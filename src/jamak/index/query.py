"""The ways in which a query is tried, from the most exact to the most forgiving."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from jamak import hangul
from jamak.errors import UsageError
from jamak.index.tokens import fold
from jamak.index.typos import as_korean_keys
from jamak.index.words import Span, Word

LONGEST = 200  # characters
_LONGEST_FORGIVEN = 12  # letters; a longer word is cut into pieces, each forgiven one slip
_MOST_EXCLUDED = 50  # words
_SHORTEST_ACROSS = 3  # letters of a lone word that may cross a line's end; 서울 would be found in …에서 / 울산…


@dataclass(frozen=True, slots=True)
class Attempt:
    """Words that must all be in one line; or `across` the lines of a block; or of which `any` one is enough.

    Each must begin a word of the line if `word_start` is set, and the line must be `without` some others.
    """

    words: tuple[Word, ...]
    exact: bool = True
    across: bool = False
    any: bool = False
    word_start: bool = False
    without: tuple[Word, ...] = ()

    def expression(self) -> str:
        """For FTS5. Empty if the index cannot narrow the search."""
        parts = [word.expression(loose=len(self.words) > 1 and not self.any) for word in self.words]
        if self.any:
            return f"({' OR '.join(parts)})" if all(parts) else ""
        return " AND ".join(filter(None, parts))

    def holds(self, folded: str) -> bool:
        for word in self.words:
            if word.is_in(folded) == self.any:
                return self.any
        return not self.any

    def accepts(self, folded: str, text: str) -> bool:
        """Whether a line holds the words, in the way that was asked for."""
        if self.word_start:
            if not (any if self.any else all)(word.starts_a_word(text) for word in self.words):
                return False
        elif not self.holds(folded):
            return False
        return not (self.without and any(word.is_in(folded) for word in self.without))


@dataclass(frozen=True)
class Query:
    text: str
    fuzzy: bool = False
    any: bool = False
    phrase: bool = False
    without: tuple[str, ...] = ()
    word_start: bool = False

    def __post_init__(self) -> None:
        if not fold(self.text):
            raise UsageError("the query is empty")
        if len(fold(self.text)) > LONGEST:
            raise UsageError(f"a query is at most {LONGEST} characters long")
        if self.any and self.phrase:
            raise UsageError("ask for any of the words or for the phrase, not both")
        if len(self.without) > _MOST_EXCLUDED or not all(0 < len(fold(word)) <= LONGEST for word in self.without):
            raise UsageError(f"without takes at most {_MOST_EXCLUDED} words, each of 1 to {LONGEST} characters")

    def _narrowed(self, attempt: Attempt) -> Attempt:
        if not (self.word_start or self.without):
            return attempt
        without = tuple(Word(fold(word), initials=False) for word in self.without)
        return replace(attempt, word_start=self.word_start, without=without)

    def _words(self) -> list[str]:
        return [fold(self.text)] if self.phrase else list(dict.fromkeys(filter(None, map(fold, self.text.split()))))

    def exact(self, *, ranked: bool) -> list[Attempt]:
        """Best first. Unless `ranked`, without those that find only what a later one finds too."""
        words, whole = self._words(), fold(self.text)
        has_initials = any(char in hangul.INITIALS for char in whole)
        groupings = [[whole]] if words == [whole] else [[whole], words]
        # A written ㅋㅋ comes before 쿠키.
        spellings = (False, True) if has_initials else (True,)
        plain = (Attempt(tuple(Word(w, initials=each) for w in group)) for group in groupings for each in spellings)
        within = list(map(self._narrowed, plain))
        if self.any and len(words) > 1:
            return [*(within if ranked else []), replace(within[-1], any=True)]
        within = within if ranked else within[-1:]
        may_cross = len(self.text.split()) > 1 or (len(whole) >= _SHORTEST_ACROSS and not has_initials)
        return within + [replace(attempt, across=True) for attempt in within if may_cross]

    def near(self) -> Iterator[Attempt]:
        """Best first. Each is made only when it is needed, since listing a word's slips takes some milliseconds."""
        return map(self._narrowed, self._near() if self.fuzzy else ())

    def _near(self) -> Iterator[Attempt]:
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

    @cached_property
    def _attempts(self) -> list[Attempt]:
        return [attempt for attempt in (*self.exact(ranked=False), *self.near()) if not attempt.across]

    @cached_property
    def _lone_word(self) -> Word | None:
        """If the query is one plain word, as most that are counted are."""
        is_plain = len(self.text.split()) == 1 and not self.fuzzy and not self.word_start
        return self._attempts[0].words[0] if is_plain else None

    def _places(self, text: str) -> list[tuple[Span, bool]]:
        """Where each word stands in a line that was found, and whether it runs over a space that the query lacks."""
        for attempt in self._attempts:
            places = []
            for word in attempt.words:
                typed = len(self.text.split()) - 1 if len(attempt.words) == 1 else 0
                found = word.places(text, word_start=self.word_start)
                if crossing := [(text.count(" ", *span) > typed, span) for span in found]:
                    places.append(min(crossing)[::-1])
            if attempt.any and places:
                return [min(places, key=lambda place: place[1])]
            if len(places) == len(attempt.words):
                return places
        return []

    def crosses_a_space(self, text: str) -> bool:
        """Whether a line was found only because spacing does not count, as 이주 is in 북한이 주적."""
        if self._lone_word and (answer := self._lone_word.needs_a_space(text)) is not None:
            return answer
        return not all(word in text for word in self.text.split()) and any(over for _, over in self._places(text))

    def form_in(self, text: str) -> str:
        """The whole words of a line in which the query stands, without the marks round them.

        >>> Query("이주").form_in("‘이주민’과 이주 정책"), Query("이주").form_in("북한이 주적")
        ('이주민', '북한이 주적')
        """
        spans = [span for span, _ in self._places(text)]
        edges: list[Span] = []
        for start, stop in sorted(spans):
            start -= len(re.split(r"[\W_]", text[:start])[-1])
            stop += len(re.split(r"[\W_]", text[stop:], maxsplit=1)[0])
            edges.append((edges.pop()[0] if edges and start < edges[-1][1] else start, stop))
        return " ".join(text[start:stop] for start, stop in edges)
