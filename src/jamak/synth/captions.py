"""Dress stretches of text as captions are: with numbers, Latin, Hanja, quotes, and marks at their ends."""

import random
import string
from collections.abc import Callable

from jamak import charset, hangul
from jamak.synth.emoji import EMOJI
from jamak.synth.text import Corpus, common_word, number

SCRIPTS = {"korean": 0.8, "english": 0.1, "mixed": 0.075, "foreign": 0.025}  # and their shares of the lines

_PAIRS = (*("''", '""') * 4, *("()", "[]", "<>") * 2, "「」", "「」", "『』", "《》", "【】", "--", "**")
_ENDINGS = ("?", "?", "!", "!", "...", "...", "…", "…", "~", "!!", "?!", "??", "!!!", "..", "~!", "...?", ".", ".", ",")
_FACES = (*"♥♡♪♬★", "♥♥", "^^", ";;", "ㅋㅋ", "ㅋㅋㅋ", "ㅠㅠ", "ㅜㅜ", "ㅎㅎ", "ㄷㄷ", " ㅋㅋ", " ㅠㅠ", ":", " :")
_OPENINGS = ("- ", "- ", "- ", "-", "-", "…", "...", "※ ", "* ", "*", "▶ ", "■ ", "· ", "#", "● ", "1. ", "Q. ", "① ")
_JOINS = (", ", ", ", "…", "…", "·", "·", "... ", " - ", ": ", " : ", " / ", "/", " + ", " & ", "→", " | ")
_SIGNS = (" | ", " = ", "=", " > ", " → ", "~", " vs ")
_TITLES = ("議員", "長官", "敎授", "記者", "會長", "총재", "의원", "씨", "대표", "총리")
_SURNAMES = (
    "金金金李李朴崔鄭姜趙尹張林韓吳徐申權黃安宋柳全洪高文孫梁裵白曺許南沈劉盧河丁成車具郭禹朱任田羅辛閔兪池陳嚴元蔡"
)
_CASES: tuple[Callable[[str], str], ...] = (str, str.upper, string.capwords)
_DOMAINS = (".com", ".com", ".co.kr", ".net", ".or.kr", ".go.kr", ".org", ".kr", ".tv")


def caption(rng: random.Random, corpus: Corpus, room: float, nonsense: float = 0.2, script: str | None = None) -> str:
    """A line about `room` syllables wide. A share is `nonsense`, which teaches the rare characters."""
    script = script or rng.choices(list(SCRIPTS), list(SCRIPTS.values()))[0]
    if script == "foreign":
        text = corpus.foreign(rng)
        start = rng.randrange(max(1, len(text) - round(room)))
        return text[start : start + max(1, round(room))].strip() or text[0]
    words = {"korean": _korean, "english": _english, "mixed": _mixed}[script](rng, corpus, room, nonsense)
    if script != "english" and len(words) > 1 and words[0][-1].isalpha() and rng.random() < 0.08:
        words[0] += ","  # a headline's subject. The largest text of headlines has lost its commas
    joined = 0.02 if script == "english" else 0.06
    text = words[0] + "".join(
        (rng.choice(_JOINS + _SIGNS) if rng.random() < joined else " ") + word for word in words[1:]
    )
    before, after = _ends(rng, text)
    if (width := _width(before + text + after)) > room + 1:
        text = shortened(rng, text, max(1, round(len(text) * (1 - (width - room - 0.5) / _width(text)))))
    return charset.fold(before + text + after)


def with_emoji(rng: random.Random, text: str) -> str:
    """`text` with one to three emoji: most often after it, else before it or between two words."""
    emoji, words = EMOJI * rng.choice([1, 1, 1, 2, 3]), text.split()
    at = rng.choice([len(words), len(words), 0, rng.randint(0, len(words))])
    if at == len(words) and rng.random() < 0.5:
        return text + emoji
    return " ".join([*words[:at], emoji, *words[at:]])


def shortened(rng: random.Random, text: str, length: int) -> str:
    """`text` less some of its middle, since the ends have the marks."""
    at = rng.randint(min(1, length - 1), max(1, length - 1)) if length > 1 else 1
    return " ".join((text[:at] + text[len(text) - max(length - at, 0) :]).split()) or text[0]


def latin(rng: random.Random) -> str:
    word = common_word(rng, "en")
    match rng.randrange(13):
        case 0 | 1 | 2:
            return "".join(rng.choices(string.ascii_uppercase, k=rng.randint(2, 4)))
        case 3 | 4 | 5:
            return word.upper()
        case 6:
            return rng.choice([f"{rng.randint(1, 12)}{word.upper()}", f"{word[0].upper()}{rng.randint(1, 99)}"])
        case 7 | 8:
            return _address(rng)
        case 9:
            return f"({rng.choice([word, word.upper()[:3], word.upper()[:1], common_word(rng, 'ko')[:2]])})"
        case 10 | 11:
            return word.capitalize()
    return word


def _address(rng: random.Random) -> str:
    """A web or mail address, a handle, or a telephone number."""
    one, other, domain = common_word(rng, "en"), common_word(rng, "en"), rng.choice(_DOMAINS)
    address = rng.choice(
        [
            f"www.{one}{domain}",
            f"{one}{domain}/{other}",
            f"{rng.choice(['http', 'https'])}://{one}{domain}",
            f"{one}@{other[:5]}{domain}",
            f"{one}{rng.choice(['', rng.randrange(100), '.' + other[:3]])}@{other}{domain}",
            f"{rng.choice('@@#')}{one.capitalize()}{other.capitalize()}",
            f"@{one}{rng.choice('_.')}{rng.choice([other, rng.randrange(100)])}",
            f"0{rng.randint(2, 70)}-{rng.randint(100, 9999)}-{rng.randrange(10_000):04}",
        ]
    )
    return address.upper() if rng.random() < 0.12 else address


def _width(text: str) -> float:
    """Roughly, in syllables."""
    return sum(1 if c > "ÿ" else 0.65 if c.isupper() else 0.55 if c.isalnum() else 0.32 for c in text)


def _stretch(rng: random.Random, sentence: Callable[[random.Random], str], room: float) -> list[str]:
    """Words that fill `room`: the start of a sentence, its end, or some of its middle."""
    words = sentence(rng).split()
    backwards = (choice := rng.random()) < 0.3
    words = words[::-1] if backwards else words[rng.randrange(len(words)) * (choice > 0.6) :]
    taken: list[str] = []
    while room > 0.3 or not taken:
        words = words or sentence(rng).split()[:: -1 if backwards else 1]
        taken.append(words.pop(0))
        room -= _width(taken[-1]) + 0.3
    taken = taken[::-1] if backwards else taken
    at, spare = (0 if backwards else -1), min(round(-room / _width(taken[0 if backwards else -1][0])), 40)
    if 0 < spare < len(taken[at]):  # cut the word that overflows, on the side where the sentence goes on
        taken[at] = taken[at][spare:] if backwards else taken[at][:-spare]
    return taken


def _korean(rng: random.Random, corpus: Corpus, room: float, nonsense: float) -> list[str]:
    words = _stretch(rng, corpus.sentence, room)
    if rng.random() < nonsense:
        pool = rng.choices([hangul.COMMON_SYLLABLES, hangul.SYLLABLES], [3, 1])[0]
        words = ["".join(rng.choice(pool) if rng.random() < 0.75 else c for c in word) for word in words]
    if rng.random() < 1.25 * nonsense:  # spaces anywhere, so that the reader goes by the gaps and not by the words
        words = "".join(c + " " * (rng.random() < 0.4) for c in "".join(words)).split()
    return _sprinkled(rng, words, ((0.13, number), (0.1, latin), (0.03, _headline_hanja), (0.05, _stray_mark)))


def _english(rng: random.Random, corpus: Corpus, room: float, nonsense: float) -> list[str]:
    words = _stretch(rng, corpus.english, room)
    if rng.random() < nonsense / 3:
        words = ["".join(rng.choice(string.ascii_letters) if rng.random() < 0.4 else c for c in w) for w in words]
    case = rng.choices(_CASES, [72, 17, 11])[0]
    return _sprinkled(rng, [case(word) for word in words], ((0.08, _plain_number), (0.14, _address)))


def _mixed(rng: random.Random, corpus: Corpus, room: float, nonsense: float) -> list[str]:
    words = _stretch(rng, corpus.old_news, room)
    if rng.random() < 2.2 * nonsense:
        words = ["".join(corpus.mixed.any(rng) if c > "ÿ" and rng.random() < 0.9 else c for c in w) for w in words]
    if rng.random() < 0.1:
        name = rng.choice(_SURNAMES) + corpus.mixed.any(rng) + corpus.mixed.any(rng)
        words[:2] = [name, rng.choice(_TITLES)]
    return words


def _sprinkled(
    rng: random.Random, words: list[str], makers: tuple[tuple[float, Callable[[random.Random], str]], ...]
) -> list[str]:
    for chance, make in makers:
        while rng.random() < chance:
            at = rng.randrange(len(words))
            words[at] = make(rng) + words[at] * (rng.random() < 0.35 and not words[at].isascii())
            chance = 0.25
    if rng.random() < 0.12:
        (opening, closing), first = tuple(rng.choice(_PAIRS)), rng.randrange(len(words))
        words[first] = opening + words[first]
        words[rng.randrange(first, len(words))] += closing
    return words


def _ends(rng: random.Random, text: str) -> tuple[str, str]:
    """What stands before and after a line."""
    before = rng.choice(_OPENINGS) if rng.random() < 0.07 else ""
    after = rng.choices(["", rng.choice(_ENDINGS), rng.choice(_FACES)], [77, 19, 4])[0] * text[-1].isalnum()
    if text.isascii() and not after.isascii():
        after = ""
    if (choice := rng.random()) < 0.08:  # a quotation often runs over several lines
        pair = rng.choice(_PAIRS)
        return pair[0] * (choice < 0.06), after + pair[1] * (choice > 0.02)
    if choice < 0.105:
        gap = " " * (rng.random() < 0.7)
        return _notes(rng) + gap, (gap + _notes(rng)) * (rng.random() < 0.7)
    return before, after


def _notes(rng: random.Random) -> str:
    return "".join(rng.choices("♪♪♬", k=rng.choice([1, 1, 1, 2])))


def _plain_number(rng: random.Random) -> str:
    return "".join(c for c in number(rng) if c.isascii()).strip()


def _headline_hanja(rng: random.Random) -> str:
    return "".join(rng.choices(charset.HEADLINE_HANJA, k=rng.choice([1, 1, 1, 2])))


def _stray_mark(rng: random.Random) -> str:
    if rng.random() < 0.35:
        return rng.choice([rng.choice(charset.JAMO) * rng.randint(1, 3), "".join(rng.choices(hangul.INITIALS, k=2))])
    return rng.choice(charset.MARKS)
