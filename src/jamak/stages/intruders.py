"""Before joining, take out of the readings what other lines show not to belong: Chinese, and glued-on signs."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Postfix, Prefix

from jamak import charset, hangul
from jamak.picture.geometry import Line
from jamak.stages.base import Sighting, Text

_OUTLASTS = 0.3  # seconds by which a logo is there before and after a line
_LOGO = 15  # seconds from which a line is taken for a logo even beside a shorter one
_FOLLOWS = 0.15  # seconds between a sign's being read and the line that hides it
_DULLER = 25  # grey levels by which a sign is duller than the line over it
_FLUSH = 0.7  # line sizes within which two ends are one


def unglued(sightings: Sequence[Sighting]) -> list[Sighting]:
    """Without the logo beside a line, or the ends of the sign behind it, where one box took in both."""
    ordered = sorted(sightings, key=lambda one: one.stay.start)
    recent: list[Sighting] = []
    for i, one in enumerate(ordered):
        if one.text.text and not one.stay.crawls:
            recent = [other for other in recent if other.stay.end > one.stay.start - _FOLLOWS]
            for other in recent:
                if abs(other.line.y - one.line.y) < one.line.size / 2 and not one.line.vertical:
                    ordered[i] = _without(ordered[i], other)
            recent.append(ordered[i])
    return ordered


def _without(one: Sighting, earlier: Sighting) -> Sighting:
    text, theirs = one.text.text, earlier.text.text
    left, right = (abs(one.line.box[side] - earlier.line.box[side]) < _FLUSH * one.line.size for side in (0, 2))
    head = Prefix.similarity(text, theirs) * left
    tail = Postfix.similarity(text, theirs) * right
    hidden = earlier.look.peak < one.look.peak - _DULLER and earlier.stay.end < one.stay.start + _FOLLOWS
    if hidden and left and right and 0 < head + tail < len(theirs) / 2:
        return _trimmed(one, head, tail, head * earlier.line.size, tail * earlier.line.size)
    # A line that is typed out also starts with what was there before, but that does not stay on after it.
    stays = (
        earlier.stay.start < one.stay.start - _OUTLASTS
        and earlier.stay.end > one.stay.end + _OUTLASTS * bool(head) - 0.01
    )
    if stays and len(theirs) in (head, tail) and (len(text) > 1.8 * len(theirs) or earlier.stay.seconds > _LOGO):
        at_head = head == len(theirs)
        return _trimmed(
            one,
            head * at_head,
            tail * (not at_head),
            *(earlier.line.width * (at_head == first) for first in (True, False)),
        )
    return one


def _trimmed(one: Sighting, head: int, tail: int, left: float, right: float) -> Sighting:
    """Less some characters, and pixels, at each end."""
    inner = one.text.text[head : len(one.text.text) - tail]
    head += len(inner) - len(inner.lstrip())
    kept = slice(head, head + len(inner.strip()))
    if not any(map(str.isalnum, inner)):
        return one

    def narrowed(line: Line) -> Line:
        return replace(line, x=line.x + (left - right) / 2, width=max(line.width - left - right, line.size))

    stay = replace(one.stay, first=narrowed(one.stay.first), last=narrowed(one.stay.last))
    text = replace(one.text, text=one.text.text[kept], sureness=one.text.sureness[kept])
    return replace(one, text=text, line=narrowed(one.line), stay=stay)


def without_foreign(sightings: list[Sighting]) -> list[Sighting]:
    """Hanja alone are Chinese too on a row that has held Chinese, or where there is Chinese and hardly any Korean."""
    foreign = [one for one in sightings if one.text.foreign]
    korean = sum(one.stay.seconds for one in sightings if sum(map(hangul.is_syllable, one.text.text)) > 1)
    abroad = sum(one.stay.seconds for one in foreign) > 3 * korean
    rows = {_row(one.line) for one in foreign if one.stay.seconds > 0.5}

    def refused(one: Sighting) -> bool:
        letters = one.text.letters
        hanja = sum(map(charset.is_hanja, letters))
        if hanja <= 4 * sum(map(hangul.is_syllable, letters)):
            return False
        return abroad or _row(one.line) in rows

    return [replace(one, text=Text("", 0, foreign=True)) if foreign and refused(one) else one for one in sightings]


def _row(line: Line) -> int:
    return round(line.y / 12)
