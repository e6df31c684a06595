"""Tell the name from the title in a name strap.

Indexes hold what `people_in` gave when each file was read, so a better rule reaches a file when it is read again.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from jamak import lexicon
from jamak.index import hanja

_LONGEST_STRAP = 120  # characters; more is a panel that was taken for a strap
_UNNAMED, _PLACES = "|".join(lexicon.UNNAMED), "|".join(lexicon.PLACES)
_NAMELESS = r"^[A-Za-z] ?(?:씨|군|양|$)|^\w\s?[모某](?:\s?씨|\s|$)|[○◯●OoＯ0ㅇ*xX×△□]{2}|[○◯*]"
_ASIDE = r"(?:만 ?)?\d+ ?[세살대]?|[남여]|가명|씨"
_DIVIDER = r"[/|│ㅣ｜:;,()\[\]<>〈〉]| [-–—·] |(?<=[가-힣]) [Il] "  # a bar may be read as a letter


@dataclass(frozen=True, slots=True)
class Rule:
    """What each sign counts for, in judging whether a word is a Korean name."""

    length: tuple[float, ...] = (0.5, 2.0, -1.0)  # a given name of 1, 2 or 3 syllables
    common_surname: float = 1.0
    given_syllable: float = 0.5
    like_a_body: float = -1.0  # it ends as places and organisations do
    alone: float = 1.0  # a divider or a line's end on each side
    least: float = 1.5
    sure: float = 3.0


RULE = Rule()


@dataclass(frozen=True, slots=True)
class Named:
    name: str
    title: str  # may be empty


def _is_title(word: str) -> bool:
    return lexicon.is_title(word) or word in lexicon.PLACES


def _is_organisation(word: str) -> bool:
    return lexicon.is_body(word) or (word.isascii() and word.isupper() and len(word) > 1)


def _score(word: str) -> float:
    """How much a word is like a Korean name, in Hangul or in Hanja."""
    spoken = [char if "가" <= char <= "힣" else hanja.readings().get(char, "") for char in word]
    given = spoken[2:] if word.startswith(lexicon.DOUBLE_SURNAMES) and len(word) > 2 else spoken[1:]
    if not all(spoken) or not 1 <= len(given) <= len(RULE.length) or not set(spoken[0]) & set(lexicon.SURNAMES):
        return 0.0
    if re.fullmatch(f"(?:{_PLACES})[시군구도]", word):
        return 0.0
    if _is_title(word):
        # 김시민 is a name and 안산시민 is not: only the commonest surnames make a name of a title.
        return (
            RULE.least
            if len(word) == 3 and word[0] in "김이박최" and set(word[1:]) <= set(lexicon.GIVEN_SYLLABLES)
            else 0.0
        )
    score = RULE.length[len(given) - 1] + RULE.common_surname * bool(set(spoken[0]) & set(lexicon.COMMON_SURNAMES))
    score += RULE.given_syllable * sum(bool(set(readings) & set(lexicon.GIVEN_SYLLABLES)) for readings in given[:2])
    return score + RULE.like_a_body * lexicon.is_body(word)


def _words(part: str) -> list[str]:
    """A part's words, with a spaced-out name closed up, and a title parted from the name that it touches."""
    for spaced in re.findall(r"(?<!\S)\w \w (?![씨군양])\w(?!\S)", part):
        if _score(spaced.replace(" ", "")):
            part = part.replace(spaced, spaced.replace(" ", ""))
    words: list[str] = []
    for word in part.split():
        word = word.strip("\"'“”‘’.·-▶▷■●☎")
        joined = re.fullmatch(rf"(\w{{3}})(씨|{lexicon.TITLE})", word)
        words += joined.groups() if joined and _score(joined[1]) >= RULE.sure else [word]
    return [word for word in words if word and not re.fullmatch(_ASIDE, word)]


def _best(parts: list[list[str]]) -> tuple[float, int, int]:
    """The likeliest Korean name: its score, its part, and its place there. Of equals, the first."""
    scored = [
        (score + RULE.alone * (len(words) == 1), row, place)
        for row, words in enumerate(parts)
        for place, word in enumerate(words)
        if (score := _score(word))
    ]
    return max(scored, key=lambda found: found[0], default=(0.0, 0, 0))


def _without(parts: list[list[str]], row: int, start: int, stop: int) -> Named:
    name = " ".join(parts[row][start:stop])
    rest = [word for at, words in enumerate(parts) for word in (words[:start] + words[stop:] if at == row else words)]
    # 홍길동(洪吉童) is one name, written twice.
    name = next((word for word in rest if hanja.spells(name, word)), name)
    return Named(name, " ".join(word for word in rest if word != name and not hanja.spells(word, name)))


def _other_name(parts: list[list[str]]) -> Named | None:
    """A foreign or a stage name: a part with no title in it, or else what stands before the title."""
    for row, words in sorted(enumerate(parts), key=lambda part: any(map(_is_title, part[1]))):
        stop = next((at for at, word in enumerate(words) if _is_title(word)), len(words))
        start = 0
        if not stop:  # 가수 아이유
            start, stop = max(at for at, word in enumerate(words) if _is_title(word)) + 1, len(words)
        elif _score(words[0]) > RULE.least:  # 황희 문체부 장관: a short name ends where an organisation begins
            stop = next((at for at in range(1, stop) if _is_organisation(words[at])), stop)
        name = " ".join(words[start:stop])
        is_body = stop < len(words) and (
            re.search(f"(?:{_UNNAMED})$", words[-1]) or (stop == 1 and lexicon.is_body(name))
        )
        if 1 <= stop - start <= 4 and len(name) > 1 and re.fullmatch(r"(?:[^\W\d_]|[ .·'-])+", name) and not is_body:
            return _without(parts, row, start, stop)
    return None


def _one(parts: list[list[str]]) -> Named | None:
    score, row, place = _best(parts)
    other = _other_name(parts)
    # In 조 바이든 or 마크 저커버그, a word can look Korean by chance.
    is_unnamed = parts and re.search(f"(?:{_UNNAMED})$", parts[row][-1]) and len(parts[row][place]) == 2  # 마을 주민
    if score >= RULE.sure or (score >= RULE.least and not is_unnamed and not (other and " " in other.name)):
        return _without(parts, row, place, place + 1)
    return other


def _sharing_a_title(text: str) -> list[Named]:
    """문재인, 유승민 후보: names in a list, and after the last of them one title for all."""
    if not (match := re.fullmatch(r"((?:\w{3,4}, ?)+\w{3,4})[ /|]+(.+)", text)):
        return []
    names, title = re.split(", ?", match[1]), _words(re.sub(_DIVIDER, " ", match[2]))
    if not title or min(map(_score, names)) < RULE.sure or any(map(lexicon.is_full_name, title)):
        return []
    return [Named(name, " ".join(title)) for name in names] if lexicon.is_title(title[-1]) else []


def people_in(lines: Sequence[str]) -> list[Named]:
    """Who the lines of one strap name: as a rule one person, and nobody if the name is withheld.

    >>> people_in(["서울시장 홍길동"])
    [Named(name='홍길동', title='서울시장')]
    """
    text = unicodedata.normalize("NFC", "/".join(lines))
    if len(text) > _LONGEST_STRAP:
        return []
    text = re.sub(r"(?<=\w{3}) ?· ?(?=\w{3})", ",", text)
    if sharing := _sharing_a_title(text):
        return sharing
    parts = [words for part in re.split(_DIVIDER, text) if (words := _words(part))]
    if any(re.search(_NAMELESS, part.strip()) for part in re.split(_DIVIDER, text)) and _best(parts)[0] <= RULE.sure:
        return []
    sure = [row for row, words in enumerate(parts) if max(map(_score, words)) > RULE.sure + RULE.given_syllable]
    # Several people are written alike: each with a title, or each without. 김민수 / 이정희 씨 아들 is one.
    is_list = len(sure) > 1 and len({len(parts[row]) > 1 for row in sure}) == 1
    if is_list and not any(hanja.spells(parts[b][0], parts[a][0]) for a in sure for b in sure):
        groups = [parts[start:stop] for start, stop in zip([0, *sure[1:]], [*sure[1:], len(parts)], strict=True)]
        return [named for group in groups if (named := _one(group))]
    return [named] if (named := _one(parts)) else []
