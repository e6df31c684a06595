"""What a word could have been before one jamo was misread or mistyped."""

import re
import string
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from jamak import hangul
from jamak.index.tokens import JOINED_CONSONANTS

_CONSONANTS = hangul.INITIALS + "".join(JOINED_CONSONANTS.values())
_VOWEL_PAIRS = ("ㅗㅏ", "ㅗㅐ", "ㅗㅣ", "ㅜㅓ", "ㅜㅔ", "ㅜㅣ", "ㅡㅣ")
_JOINED = JOINED_CONSONANTS | dict(zip(_VOWEL_PAIRS, "ㅘㅙㅚㅝㅞㅟㅢ", strict=True))
_SYLLABLE = re.compile(r"[ㄱ-ㅎ][ㅏ-ㅣ]{1,2}[ㄱ-ㅎ]{0,2}(?![ㅏ-ㅣ])")
_SYLLABLES = re.compile(f"(?:{_SYLLABLE.pattern})*")
_FEW_SYLLABLES = re.compile(f"^{f'({_SYLLABLE.pattern})?' * 3}$", re.MULTILINE)  # as many as a slip can make of two
_PARTS = re.compile("([ㅏ-ㅣ]+)")
_KEYBOARD = str.maketrans(
    "qwertyuiopasdfghjklzxcvbnmQWERTOP", "ㅂㅈㄷㄱㅅㅛㅕㅑㅐㅔㅁㄴㅇㄹㅎㅗㅓㅏㅣㅋㅌㅊㅍㅠㅜㅡㅃㅉㄸㄲㅆㅒㅖ"
)
_LATIN = frozenset(string.ascii_lowercase + string.digits)
_SHORTEST_LATIN = 3  # with one wrong letter allowed, a shorter word would match nearly anything


@dataclass(frozen=True, slots=True)
class Slip:
    """The ways to mend `word[start:stop]`: each of `mends` is `size` letters long."""

    start: int
    stop: int
    size: int
    mends: frozenset[str]


def _is_jamo(char: str) -> bool:
    return "ㄱ" <= char <= "ㅣ"


def _spell(char: str) -> str:
    if not hangul.is_syllable(char):
        return char
    initial, vowel, final = hangul.decompose(char)
    return hangul.INITIALS[initial] + hangul.VOWELS[vowel] + hangul.FINALS[final]


@cache
def _composed(jamo: str) -> str:
    """The syllable that is typed so, or "?" if there is none."""
    if not jamo:
        return ""
    initial, vowel, final = (_JOINED.get(part, part) for part in _PARTS.split(jamo))
    if initial not in hangul.INITIALS or len(vowel) > 1 or final not in hangul.FINALS:
        return "?"
    return hangul.compose(hangul.INITIALS.index(initial), hangul.VOWELS.index(vowel), hangul.FINALS.index(final))


def _assemble(jamo: str) -> str | None:
    """The syllables that typing `jamo` gives, or None if any jamo is left standing alone."""
    if not _SYLLABLES.fullmatch(jamo):
        return None
    syllables = "".join(map(_composed, _SYLLABLE.findall(jamo)))
    return None if "?" in syllables else syllables


def _edits(jamo: str) -> list[str]:
    """`jamo` with one added, dropped, replaced by another of its kind, or swapped with the next."""
    edits = []
    for at in range(len(jamo) + 1):
        before, after, rest = jamo[:at], jamo[at:], jamo[at + 1 :]
        edits += [before + added + after for added in _CONSONANTS + hangul.VOWELS]
        if after:
            edits += before + rest, before + rest[:1] + after[0] + rest[1:]
            edits += [before + other + rest for other in (hangul.VOWELS if after[0] in hangul.VOWELS else _CONSONANTS)]
    return edits


@lru_cache(maxsize=256)  # a query's words are tried together and apart
def _respelt(syllables: str) -> list[Slip]:
    """The slips within one or two syllables, each without the letters that it leaves as they are."""
    groups: defaultdict[tuple[int, int, int], set[str]] = defaultdict(set)
    edits = "\n".join(set(_edits("".join(map(_spell, syllables)))))
    mends = {_composed(one) + _composed(two) + _composed(three) for one, two, three in _FEW_SYLLABLES.findall(edits)}
    for mend in (mend for mend in mends - {syllables, ""} if "?" not in mend):
        start, stop = 0, len(syllables)
        while mend and start < stop and mend[0] == syllables[start]:
            start, mend = start + 1, mend[1:]
        while mend and start < stop and mend[-1] == syllables[stop - 1]:
            stop, mend = stop - 1, mend[:-1]
        groups[start, stop, len(mend)].add(mend)
    return [Slip(*place, frozenset(mends)) for place, mends in groups.items()]


def _placed(word: str) -> Iterator[tuple[int, Slip]]:
    """Slips, each with the place in the word from which it counts."""
    for start, char in enumerate(word):
        if char in _LATIN and len(word) >= _SHORTEST_LATIN:
            yield start, Slip(0, 1, 1, _LATIN - {char})
    # A slip can move a consonant over to the next syllable (대통령, 대토영), so syllables are taken in pairs.
    for run in re.finditer("[가-힣ㄱ-ㅣ]+", word):
        for start in range(run.start(), max(run.end() - 1, run.start() + 1)):
            stop = min(start + 2, run.end())
            if not any(map(_is_jamo, word[:start] + word[stop:])):
                yield from ((start, slip) for slip in _respelt(word[start:stop]))


def slips(word: str) -> list[Slip]:
    """Every other spelling that is one jamo, Latin letter or digit away from the folded `word`."""
    groups: defaultdict[tuple[int, int, int], frozenset[str]] = defaultdict(frozenset)
    for at, slip in _placed(word):
        if len(word) - (slip.stop - slip.start) + slip.size >= min(2, len(word)):
            groups[at + slip.start, at + slip.stop, slip.size] |= slip.mends
    return [Slip(*place, mends) for place, mends in sorted(groups.items())]


def as_korean_keys(text: str) -> str | None:
    """What `text` would have been had the keyboard been in Korean mode (tjdnf, 서울), if that is whole syllables."""
    if not text.isascii():
        return None
    words = [_assemble(word.translate(_KEYBOARD).lower().translate(_KEYBOARD)) for word in text.split()]
    return " ".join(filter(None, words)) if all(words) else None
