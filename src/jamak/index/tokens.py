"""The form in which lines and queries are compared, and the tokens by which FTS5 finds candidates.

Both are stored in every index, so a change to what `fold` or `line_tokens` gives needs a migration.

A line's tokens are its letters, its pairs of letters, the pairs and triples of their initials, its marks, its role
and its kind. They say nothing of position: `jamak.index.words` checks each candidate.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import product
from operator import add

from jamak import hangul
from jamak.index import hanja

_PAIRS = ("ㄱㅅ", "ㄴㅈ", "ㄴㅎ", "ㄹㄱ", "ㄹㅁ", "ㄹㅂ", "ㄹㅅ", "ㄹㅌ", "ㄹㅍ", "ㄹㅎ", "ㅂㅅ")
JOINED_CONSONANTS = dict(zip(_PAIRS, "ㄳㄵㄶㄺㄻㄼㄽㄾㄿㅀㅄ", strict=True))
_LOOK_ALIKES = {
    **dict.fromkeys("‘’‚′`", "'"),
    **dict.fromkeys("“”„″", '"'),
    **dict.fromkeys("ㆍ・･‧•∙⋅", "·"),
    **dict.fromkeys("‐‑‒–—―−", "-"),
    **dict.fromkeys("∼〜", "~"),
    "ㅤ": "",  # the Hangul filler, a letter that looks like a space
    # Keyboards join two initials that could be one final: typing ㄱ and ㅅ gives ㄳ.
    **{final: pair for pair, final in JOINED_CONSONANTS.items()},
}
_MARKS = re.compile(r"[\W_]")
# Tokens spell initials in conjoining jamo, which no folded text holds, so they never clash with a written ㅋㅋ.
_FIRST_CONJOINING = 0x1100
_NO_INITIAL = " "


class _Table(dict[int, str]):
    """A table for `str.translate` that works out each character when it is first met."""

    def __init__(self, convert: Callable[[str], str]) -> None:
        self._convert = convert

    def __missing__(self, code: int) -> str:
        self[code] = self._convert(chr(code))
        return self[code]


def _standalone(char: str) -> str:
    """A conjoining jamo as the letter that a keyboard types."""
    name = re.sub(r"^HANGUL (CHO|JUNG|JONG)SEONG", "HANGUL LETTER", unicodedata.name(char, ""))
    try:
        return unicodedata.lookup(name)
    except KeyError:
        return char


def _fold_character(char: str) -> str:
    if char in _LOOK_ALIKES:
        return _LOOK_ALIKES[char]
    plain = map(_standalone, unicodedata.normalize("NFKC", char).casefold())
    visible = (c for c in plain if not c.isspace() and unicodedata.category(c) not in ("Cc", "Cf", "Cs", "Mn"))
    return "".join(_LOOK_ALIKES.get(c, c) for c in visible)


def _initial(char: str) -> str:
    if hangul.is_syllable(char):
        return chr(_FIRST_CONJOINING + hangul.decompose(char)[0])
    return chr(_FIRST_CONJOINING + hangul.INITIALS.index(char)) if char in hangul.INITIALS else _NO_INITIAL


_FOLDED = _Table(_fold_character)
_INITIALS = _Table(_initial)


def fold(text: str) -> str:
    """`text` without its spaces, and with one form for each width, letter case and normal form.

    >>> fold("ＫＢＳ 9시 ‘뉴스’")
    "kbs9시'뉴스'"
    """
    return unicodedata.normalize("NFC", text).translate(_FOLDED)


def origins(text: str) -> list[int]:
    """For each character of `fold(text)`, its place in `text`, which is in NFC."""
    return [place for place, char in enumerate(text) for _ in _FOLDED[ord(char)]]


def role_token(role: str) -> str:
    return f"role{role}"


def kind_token(kind: str) -> str:
    """A kind that has a role to itself goes by the role, as it does in lines that were read before there were kinds."""
    return {"ticker": role_token("ticker"), "logo": role_token("persistent")}.get(kind, f"kind{kind}")


def _mark_tokens(folded: str) -> set[str]:
    return {f"x{ord(mark):x}" for mark in _MARKS.findall(folded)}


def _spellings(choices: list[str], size: int) -> Iterable[str]:
    for start in range(len(choices) - size + 1):
        yield from map("".join, product(*choices[start : start + size]))


def line_tokens(folded: str, role: str, kind: str | None = None) -> str:
    """What FTS5 is given for one line. A Hanja counts as itself and as each of its readings."""
    letters = _MARKS.sub("", folded)
    tokens = [*_mark_tokens(folded)] if letters != folded else []
    readings = hanja.readings()
    if readings.keys().isdisjoint(letters):
        tokens += letters
        tokens += map(add, letters, letters[1:])
        for run in letters.translate(_INITIALS).split():
            pairs = list(map(add, run, run[1:]))
            tokens += pairs
            tokens += map(add, pairs, run[2:])
    else:
        choices = [char + readings.get(char, "") for char in letters]
        initials = [choice.translate(_INITIALS).replace(_NO_INITIAL, "") for choice in choices]
        for options, size in ((choices, 1), (choices, 2), (initials, 2), (initials, 3)):
            tokens += _spellings(options, size)
    if role != "caption":  # nearly every line is a caption, so that token would narrow nothing
        tokens.append(role_token(role))
    elif kind not in (None, "subtitle"):
        tokens.append(kind_token(kind or ""))
    return " ".join(tokens)


def word_tokens(folded: str, *, initials: bool = False) -> set[str]:
    """Tokens that every line holding this word has. With `initials`, a lone consonant stands for a syllable."""
    letters = _MARKS.sub("", folded)
    tokens = _mark_tokens(folded)
    for run in re.split(f"[{hangul.INITIALS}]", letters) if initials else [letters]:
        tokens.update(map(add, run, run[1:]) if len(run) > 1 else run)
    if initials:
        for run in letters.translate(_INITIALS).split():
            if len(run) > 1:
                tokens.update(run[start : start + 3] for start in range(max(1, len(run) - 2)))
    return tokens
