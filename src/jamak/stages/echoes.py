"""Settle doubtful lines by the sure ones near them: a programme repeats its names and its subject.

Each line's pairs of characters are counted in the sure lines, and that is mixed into the language model (a cache model,
after Kuhn and De Mori, 1990). So a pair that is rare in Korean and common here gains much, and a usual one little.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from jamak.models.language import CharacterNgrams
from jamak.stages.base import Sighting, Text
from jamak.stages.beam import BeamSettings


@dataclass(frozen=True)
class EchoSettings:
    sure: float = 0.8  # the confidence from which a line is counted
    reach: float = 120.0  # seconds between the starts of two lines that may be of one subject
    share: float = 0.1  # of the counts in the mixture
    beside: float = 0.4  # seconds within which a line that says nearly the same is the next slide or row, and no repeat


def with_echoes(
    sightings: Sequence[Sighting], language: CharacterNgrams | None, settings: EchoSettings | None = None
) -> list[Sighting]:
    """Each caption with the likeliest of its reading and that reading's rivals. Its confidence stays as it was."""
    if not language:
        return list(sightings)
    s = settings or EchoSettings()
    sure = sorted((one for one in sightings if one.text.confidence >= s.sure), key=lambda one: one.stay.start)
    starts, spelt = [one.stay.start for one in sure], [(one, one.text.letters) for one in sure]

    def settled(one: Sighting) -> Sighting:
        choices = [Text(one.text.text, 1.0), *one.text.rivals]
        own = {choice.letters for choice in choices}
        first, stop = (bisect_left(starts, one.stay.start + side * s.reach) for side in (-1, 1))
        near = (other for other, letters in spelt[first:stop] if letters not in own or _gap(one, other) > s.beside)
        count = cache("\n".join({other.text.text for other in near}).translate(language.to_class).count)
        best = max(choices, key=lambda text: math.log(text.confidence) + _gain(text.text, count, language, s.share))
        return one if best is choices[0] else replace(one, text=Text(best.text, one.text.confidence))

    return [settled(one) if one.text.rivals else one for one in sightings]


def _gap(one: Sighting, other: Sighting) -> float:
    return max(one.stay.start, other.stay.start) - min(one.stay.end, other.stay.end)


def _gain(text: str, count: Callable[[str], int], language: CharacterNgrams, share: float) -> float:
    """The nats that the beam would add to `text` if its language model had the pairs that `count` knows mixed in."""
    classed, gain = text.translate(language.to_class), 0.0
    for i in range(1, len(text)):
        if text[i - 1] != " " and (times := count(classed[i - 1])):
            usual = math.exp(max(language.log_probability(text[:i], text[i]), BeamSettings.floor))
            gain += math.log(1 - share + share * count(classed[i - 1 : i + 1]) / times / usual)
    return BeamSettings.weight * gain
