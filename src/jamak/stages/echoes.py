"""Settle doubtful lines by the sure ones near them: a programme repeats its names and its subject.

Each line's pairs of characters are counted in the sure lines, and that is mixed into the language model (a cache model,
after Kuhn and De Mori, 1990). So a pair that is rare in Korean and common here gains much, and a usual one little.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from jamak.models.language import CharacterNgrams
from jamak.stages.base import Sighting, Stay, Text
from jamak.stages.beam import BeamSettings


@dataclass(frozen=True)
class EchoSettings:
    sure: float = 0.8  # the confidence from which a line is counted
    reach: float = 120.0  # seconds between the starts of two lines that may be of one subject
    share: float = 0.1  # of the counts in the mixture
    beside: float = 0.4  # seconds within which a line that differs by a syllable is the next slide, and no repeat


def with_echoes(
    sightings: Sequence[Sighting], language: CharacterNgrams | None, settings: EchoSettings | None = None
) -> list[Sighting]:
    """Each caption with the likeliest of its reading and that reading's rivals. Its confidence stays as it was."""
    s = settings or EchoSettings()
    sure = sorted((one for one in sightings if one.text.confidence >= s.sure), key=lambda one: one.stay.start)
    starts, settled = [one.stay.start for one in sure], []
    for one in sightings:
        if not language or not one.text.rivals:
            settled.append(one)
            continue
        first, stop = (bisect_left(starts, one.stay.start + side * s.reach) for side in (-1, 1))
        near = [other for other in sure[first:stop] if other is not one]
        taken = {other.text.letters for other in near if _gap(one.stay, other.stay) < s.beside} - {one.text.letters}
        heard = "\n".join({other.text.text for other in near}).translate(language.to_class)
        choices = [Text(one.text.text, 1.0), *(rival for rival in one.text.rivals if rival.letters not in taken)]
        best = max(choices, key=lambda text: math.log(text.confidence) + _gain(text.text, heard, language, s.share))
        settled.append(one if best is choices[0] else replace(one, text=Text(best.text, one.text.confidence)))
    return settled


def _gap(one: Stay, other: Stay) -> float:
    return max(one.start, other.start) - min(one.end, other.end)


def _gain(text: str, heard: str, language: CharacterNgrams, share: float) -> float:
    """The nats that the beam would add to `text` if its language model had the pairs of `heard` mixed in."""
    classed, gain = text.translate(language.to_class), 0.0
    for i in range(1, len(text)):
        if text[i - 1] != " " and (times := heard.count(classed[i - 1])):
            usual = math.exp(max(language.log_probability(text[:i], text[i]), BeamSettings.floor))
            gain += math.log(1 - share + share * heard.count(classed[i - 1 : i + 1]) / times / usual)
    return BeamSettings.weight * gain
