"""Put today's Korean into the mixed script of older news."""

import random
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from jamak import charset

_LONGEST = 5  # syllables in a word that is looked up
_HOMONYMS = 3  # the spellings of one word that are used: the dictionary has the commonest first


class MixedScript:
    def __init__(self, entries: Iterable[str] = ()) -> None:
        """Each entry is a Sino-Korean word, a space, and its Hanja."""
        self.spellings: dict[str, list[str]] = {}
        uses = Counter(charset.HANJA)
        for word, hanja in map(str.split, entries):
            uses.update(hanja)
            if len(known := self.spellings.setdefault(word, [])) < _HOMONYMS:
                known.append(hanja)
        self._weights = list(accumulate(min(uses[char], 300) ** 0.5 for char in charset.HANJA))

    def any(self, rng: random.Random) -> str:
        """One Hanja: more often one that many words have, but the rarest too."""
        return rng.choices(charset.HANJA, cum_weights=self._weights)[0]

    def __call__(self, rng: random.Random, sentence: str) -> str:
        return " ".join(self._word(rng, word) for word in sentence.split())

    def _word(self, rng: random.Random, word: str) -> str:
        """Its stem in Hanja, and its ending as it is. Without a dictionary, the Hanja are any."""
        if not self.spellings:
            return self.any(rng) + self.any(rng) + word[2:]
        for length in range(min(len(word), _LONGEST), 1, -1):
            if spellings := self.spellings.get(word[:length]):
                return (spellings[0] if rng.random() < 0.8 else rng.choice(spellings)) + self._word(rng, word[length:])
        return word
