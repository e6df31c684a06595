"""CTC prefix beam search, with a character language model and the user's words."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from jamak import charset, hangul
from jamak.models.language import MOST_ORDER, CharacterNgrams

Step = Sequence[tuple[str, float]]  # the symbols that a step may hold, likeliest first; "" is the blank


@dataclass(frozen=True)
class BeamSettings:
    width: int = 8
    least_share: float = 0.004  # of the best prefix's weight, under which another is dropped
    # A symbol under this probability is never tried, which is why no language model can overrule a clear picture.
    least_chance: float = 0.003
    weight: float = 0.65  # of the language model
    typical: float = -3.6  # a character's usual log-probability, so that length is neither paid for nor rewarded
    # The reader has learnt which syllables are common, too. So much of that is taken out, or it would count twice.
    twice: float = 0.4
    typical_alone: float = -4.6  # the log-probability, without a context, at which a syllable neither gains nor loses
    typical_latin: float = -2.4  # the same within English
    typical_hanja: float = -5.0
    floor: float = -12.0  # the least log-probability, so that rare names stay readable
    member: float = -2.5  # the log-probability of one digit among its class; in format 1, of a letter too
    hanja: float = -5.0  # and there, of a Hanja
    word_bonus: float = 2.5  # nats for each character of one of the user's words
    most_bonus: float = 9.0


@dataclass(frozen=True, slots=True)
class Hypothesis:
    text: str
    seen: float  # the probability that the reader alone gives it
    weight: float  # that, times the say of the language model and the user's words
    sureness: tuple[float, ...] = ()  # of each character: its share of the step that showed it best, blank aside


class BeamSearch:
    def __init__(
        self, language: CharacterNgrams | None = None, words: Iterable[str] = (), settings: BeamSettings | None = None
    ) -> None:
        self.language, self.settings = language, settings or BeamSettings()
        self.words = {word for word in (charset.fold(word).replace(" ", "") for word in words) if len(word) > 1}
        self.lengths = sorted({len(word) for word in self.words}, reverse=True)
        self._cached_favour = lru_cache(50_000)(self._language_favour)

    def _language_favour(self, context: str, char: str) -> float:
        s = self.settings
        if not self.language:
            return 1.0
        nats, hanja = self.language.log_probability(context, char), charset.is_hanja(char)
        if ord(char) in self.language.to_class:  # that was the whole class's chance
            return math.exp(s.weight * (max(nats, s.floor) + (s.hanja if hanja else s.member) - s.typical))
        typical = s.typical_hanja if hanja else s.typical_latin if (context[-1:] + char).isascii() else s.typical
        common = max(self.language.alone(char), s.floor) - s.typical_alone if hangul.is_syllable(char) else 0
        return math.exp(s.weight * (max(nats, s.floor) - typical) - s.twice * common)

    def _foreign_favour(self, prefix: str) -> float:
        """It is at home among its like. In a line with Hangul, it is more often a hard syllable or a rare Hanja."""
        s, context = self.settings, prefix[1 - MOST_ORDER :]
        chinese = any(map(charset.is_hanja, context)) and not any(map(hangul.is_syllable, prefix))
        at_home = not self.language or chinese or charset.FOREIGN in context
        return 1.0 if at_home else math.exp(s.weight * (s.floor - s.typical))

    def _favour(self, prefix: str, char: str) -> float:
        """The factor by which `char` after `prefix` is liked."""
        if char == charset.FOREIGN:
            return self._foreign_favour(prefix)
        favour = self._cached_favour(prefix[1 - MOST_ORDER :], char)
        if self.words and char != " ":
            tail = (prefix + char).replace(" ", "")
            length = next((n for n in self.lengths if n <= len(tail) and tail[-n:] in self.words), 0)
            favour *= math.exp(min(self.settings.word_bonus * length, self.settings.most_bonus))
        return favour

    def __call__(self, steps: Iterable[Step]) -> list[Hypothesis]:
        """The likeliest texts, best first. Weights are relative to one another."""
        # For each prefix: the probability of its paths that end in a blank, of those that end in its last symbol, and
        # the product of its favours, scaled so that the best prefix weighs 1.
        beam = {"": [1.0, 0.0, 1.0]}
        least = self.settings.least_share * (math.exp(-self.settings.most_bonus / 2) if self.words else 1)
        peaks: dict[str, tuple[float, float]] = {}  # of each prefix's last symbol: its best chance, and its sureness
        idle = False
        for step in steps:
            blank_only = len(step) == 1 and not step[0][0]
            if idle and blank_only:  # most steps: it would only scale every prefix alike
                continue
            idle = blank_only
            inked = max(1 - sum(chance for char, chance in step if not char), 0.5)
            grown: dict[str, list[float]] = {}
            for prefix, (blank, symbol, favour) in beam.items():
                last, paths = prefix[-1:], blank + symbol
                stay = grown.setdefault(prefix, [0.0, 0.0, favour])
                for char, chance in step:
                    if not char or (char == " " and last in " "):
                        stay[0] += paths * chance
                        continue
                    if char == last:
                        stay[1] += symbol * chance
                    mass, longer = (blank if char == last else paths) * chance, prefix + char
                    if chance > peaks.get(longer, (0, 0))[0] and (char != last or blank > symbol):
                        peaks[longer] = chance, min(1.0, chance / inked)
                    if longer in grown:
                        grown[longer][1] += mass
                    elif longer in beam:
                        grown[longer] = [0.0, mass, beam[longer][2]]
                    elif mass * favour > least * step[0][1]:
                        grown[longer] = [0.0, mass, favour * self._favour(prefix, char)]
            ranked = sorted((((b + s) * f, prefix) for prefix, (b, s, f) in grown.items()), reverse=True)
            best = ranked[0][0] or 1.0
            beam = {
                prefix: grown[prefix]
                for weight, prefix in ranked[: self.settings.width]
                if weight >= least * ranked[0][0]
            }
            for state in beam.values():
                state[2] /= best
        found = []
        for prefix, (blank, symbol, favour) in beam.items():
            if not prefix.endswith(" "):  # a word ends here too, but by half: captions often break in mid-sentence
                favour *= self._favour(prefix, " ") ** 0.5
            text = prefix.rstrip()
            sureness = tuple(peaks.get(text[: i + 1], (0, 0))[1] for i in range(len(text)))
            found.append(Hypothesis(text, blank + symbol, (blank + symbol) * favour, sureness))
        return sorted(found, key=lambda hypothesis: -hypothesis.weight)
