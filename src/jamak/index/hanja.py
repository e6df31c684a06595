"""The Korean readings of Hanja, from Unicode's Unihan database."""

from functools import cache
from pathlib import Path

from jamak import hangul

_Y_VOWELS = "ㅑㅕㅖㅛㅠㅣ"


def word_initial(reading: str) -> str:
    """A reading as it is spelt at the start of a word (두음 법칙): 리 as 이, 로 as 노, 녀 as 여."""
    initial, vowel, final = hangul.decompose(reading)
    if hangul.INITIALS[initial] not in "ㄴㄹ":
        return reading
    return hangul.compose(hangul.INITIALS.index("ㅇ" if hangul.VOWELS[vowel] in _Y_VOWELS else "ㄴ"), vowel, final)


@cache
def by_reading() -> dict[str, str]:
    """Each syllable that some Hanja is read as, and all those Hanja."""
    table: dict[str, str] = {}
    for line in Path(__file__).with_name("hanja.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            reading, hanja = line.split()
            for spelling in {reading, word_initial(reading)}:
                table[spelling] = table.get(spelling, "") + hanja
    return table


@cache
def readings() -> dict[str, str]:
    """Each Hanja, and the syllables that it is read as."""
    table: dict[str, str] = {}
    for reading, hanja in sorted(by_reading().items()):
        for char in set(hanja):
            table[char] = table.get(char, "") + reading
    return table


def spells(written: str, spoken: str) -> bool:
    """Whether `written` holds Hanja, and can be read as `spoken`."""
    if written == spoken or len(written) != len(spoken):
        return False
    return all(sound == char or sound in readings().get(char, "") for char, sound in zip(written, spoken, strict=True))
