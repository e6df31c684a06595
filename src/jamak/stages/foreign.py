"""Refuse the short Chinese lines that the reader alone cannot tell from Korean in Hanja."""

from dataclasses import replace

from jamak import charset, hangul
from jamak.picture.geometry import Line
from jamak.stages.base import Sighting, Text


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
