"""Where a subtitle hides all but the ends of a sign, take those ends out of its reading."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Postfix, Prefix

from jamak.picture.geometry import Line
from jamak.stages.base import Sighting

_FOLLOWS = 0.15  # seconds between a sign's being read and the line that hides it
_DULLER = 25  # grey levels by which a sign is duller than the line over it
_FLUSH = 0.7  # line sizes within which two ends are one


def without_hidden_signs(sightings: Sequence[Sighting]) -> list[Sighting]:
    ordered = sorted(sightings, key=lambda one: one.stay.start)
    recent: list[Sighting] = []
    for i, one in enumerate(ordered):
        if one.text.text and not one.stay.crawls and not one.line.vertical:
            recent = [other for other in recent if other.stay.end > one.stay.start - _FOLLOWS]
            if sign := next((other for other in recent if _hides(one, other)), None):
                ordered[i] = _without(one, sign)
            recent.append(ordered[i])
    return ordered


def _hides(one: Sighting, sign: Sighting) -> bool:
    """It takes the place of a duller line, from end to end, just as that one can no longer be read."""
    flush = all(abs(one.line.box[side] - sign.line.box[side]) < _FLUSH * one.line.size for side in (0, 2))
    level = abs(sign.line.y - one.line.y) < one.line.size / 2
    return flush and level and sign.look.peak < one.look.peak - _DULLER and sign.stay.end < one.stay.start + _FOLLOWS


def _without(one: Sighting, sign: Sighting) -> Sighting:
    text, theirs = one.text.text, sign.text.text
    head, tail = Prefix.similarity(text, theirs), Postfix.similarity(text, theirs)
    inner = text[head : len(text) - tail]
    if not 0 < head + tail < len(theirs) / 2 or not any(map(str.isalnum, inner)):
        return one
    left, right = head * sign.line.size, tail * sign.line.size
    head += len(inner) - len(inner.lstrip())
    kept = slice(head, head + len(inner.strip()))

    def narrowed(line: Line) -> Line:
        return replace(line, x=line.x + (left - right) / 2, width=max(line.width - left - right, line.size))

    stay = replace(one.stay, first=narrowed(one.stay.first), last=narrowed(one.stay.last))
    reading = replace(one.text, text=text[kept], sureness=one.text.sureness[kept], rivals=())
    return replace(one, text=reading, line=narrowed(one.line), stay=stay)
