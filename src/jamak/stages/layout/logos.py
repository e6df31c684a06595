"""Keep each logo once: a see-through one is lost and found again, and misread for a while."""

import re
from collections.abc import Sequence
from unicodedata import normalize

from rapidfuzz import fuzz

from jamak.stages.base import Sighting
from jamak.stages.layout.lanes import Judged

_LOST = 10  # seconds for which a logo may be lost, and still be one caption
_SAME_TEXT = 60  # the percent of their jamo that two readings of one logo share
_SAME_PLACE = 0.6  # the share of the smaller box that lies in the larger
_REMEMBERED = 24  # logos that a line is compared with


def each_logo_once(lines: Sequence[Judged]) -> list[Judged]:
    """`lines` are in order of start. A logo's parts become its first, which takes their time and their best reading."""
    kept: list[Judged] = []
    recent: list[Judged] = []
    for line in lines:
        if line.kind == "logo":
            first = next((one for one in reversed(recent) if _goes_on(one, line)), line)
            recent = [*(one for one in recent[-_REMEMBERED:] if one is not first), first]
            if first is not line:
                first.end, first.sighting = max(first.end, line.end), max(first.sighting, line.sighting, key=_merit)
                continue
        kept.append(line)
    return kept


def _merit(sighting: Sighting) -> float:
    return sighting.stay.seconds * sighting.text.confidence**2


def _goes_on(logo: Judged, line: Judged) -> bool:
    if line.start - logo.end >= _LOST or line.line.overlap(logo.line) <= _SAME_PLACE:
        return False
    ours, theirs = (normalize("NFD", one.sighting.text.letters) for one in (logo, line))
    figures = [re.findall(r"\d", letters) for letters in (ours, theirs)]
    # A score, a time or a temperature that changes is news, and no misreading.
    return not (all(figures) and figures[0] != figures[1]) and fuzz.ratio(ours, theirs) >= _SAME_TEXT
