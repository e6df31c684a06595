"""The text that is rendered: sentences of each language, and stretches of them."""

import copy
import os
import random
import re
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from pathlib import Path

import wordfreq

from jamak import charset
from jamak.errors import InputError
from jamak.synth.cleaning import downloaded_texts
from jamak.synth.mixed import MixedScript
from jamak.textfile import read_lines

_PARTICLES = "은 는 이 가 을 를 에 의 도 로 에서 으로 과 와 만 까지 한다 했다 하는 해요 입니다".split()  # noqa: SIM905
_UNITS = "% %p 명 원 년 월 일 시 분 위 회 개 억 만 조 대 세 차 호 km kg m ℃ 도 선 배 건".split()  # noqa: SIM905
_WORDS = {
    "ko": re.compile(f"[가-힣{charset.JAMO[:-2]}{charset.HEADLINE_HANJA}A-Za-z]+"),
    "en": re.compile("[a-z]+"),
    "zh": re.compile("[一-鿿]+"),
    "ja": re.compile("[ぁ-ヺー一-鿿]+"),
}


def read_sentences(places: Iterable[str | os.PathLike[str]]) -> list[list[str]]:
    """The lines of each text file, or of each .txt file in a folder, that the reader's characters can write."""
    texts = []
    for place in map(Path, places):
        found = sorted(place.rglob("*.txt")) if place.is_dir() else [place]
        if not found:
            raise InputError(place, "holds no .txt file")
        for path in found:
            lines = [line for line in map(charset.fold, read_lines(path)) if not charset.unknown(line)]
            if not lines:
                raise InputError(path, "holds no line of Korean text")
            texts.append(lines)
    return texts


@cache
def _vocabulary(language: str) -> tuple[list[str], list[float]]:
    """A language's commonest words, and cumulative weights that lift the rarer ones."""
    words = [w for w in wordfreq.top_n_list(language, 20_000) if _WORDS[language].fullmatch(w)]
    words = [w for w in words if language != "ko" or not w.isascii()]
    return words, list(accumulate((rank + 20) ** -0.8 for rank in range(len(words))))


def common_word(rng: random.Random, language: str) -> str:
    words, weights = _vocabulary(language)
    return rng.choices(words, cum_weights=weights)[0]


def number(rng: random.Random) -> str:
    n = rng.randrange(10 ** rng.randint(1, 5))
    if rng.random() < 0.2:  # round numbers are the commonest, and the most like letters
        n = rng.choice([1, 1, 1, 2, 3, 5, 11]) * 10 ** rng.randint(0, 3)
    match rng.randrange(8):
        case 0:
            return f"{rng.randrange(24):02}:{rng.randrange(60):02}"
        case 1:
            return f"{rng.choice(['', '', '▲', '▼', '▲ ', '▼ ', '+', '-', '±', '$', '₩'])}{n:,}"
        case 2:
            return f"{n / 10 ** (places := rng.randint(1, 2)):,.{places}f}{rng.choice(['', '%', *_UNITS[:4]])}"
        case 3:
            return f"{n % 2030}{rng.choice('.-/~')}{rng.randint(1, 31)}"
    return f"{n:,}{rng.choice(_UNITS)}"


class Corpus:
    """Draws sentences from the user's text files, and with `download`, from datasets/text.toml.

    Without any, they are made up from word frequencies.
    """

    def __init__(self, paths: Iterable[str | os.PathLike[str]] = (), *, download: bool = False) -> None:
        fetched = downloaded_texts() if download else {}
        self.texts = read_sentences(paths) + fetched.get("news", []) + fetched.get("korean", [])
        self._weights = [len(lines) ** 0.5 for lines in self.texts]  # so that one huge file does not drown the rest
        # Korean news is listed a second time, as what may be put into mixed script.
        self.by_kind = {kind: [line for lines in texts for line in lines] for kind, texts in fetched.items()}
        self.by_kind.pop("korean", None)
        self.mixed = MixedScript(self.by_kind.pop("hanja", []))
        self._news = fetched.get("news", [])

    def split(self) -> tuple["Corpus", "Corpus"]:
        """The text to train on, and every fiftieth line, held out to measure with."""
        kept, held_out = copy.copy(self), copy.copy(self)
        for part, take in ((kept, _most), (held_out, _every_fiftieth)):
            part.texts = [take(lines) for lines in self.texts]
            part.by_kind = {kind: take(lines) for kind, lines in self.by_kind.items()}
            part.by_kind["news"] = [line for lines in self._news for line in take(lines)]
        return kept, held_out

    def sentence(self, rng: random.Random) -> str:
        if self.texts:
            return rng.choice(rng.choices(self.texts, self._weights)[0])
        return " ".join(common_word(rng, "ko") + rng.choice(_PARTICLES) * (rng.random() < 0.4) for _ in range(8))

    def english(self, rng: random.Random) -> str:
        if self.by_kind.get("english") and rng.random() < 0.8:
            return rng.choice(self.by_kind["english"])
        return " ".join(common_word(rng, "en") for _ in range(7)).capitalize() + rng.choice("..?!")

    def foreign(self, rng: random.Random) -> str:
        """Chinese or Japanese."""
        if self.by_kind.get("foreign") and rng.random() < 0.6:
            return rng.choice(self.by_kind["foreign"])
        language = rng.choice(["zh", "ja"])
        return "".join(common_word(rng, language) for _ in range(10))

    def old_news(self, rng: random.Random) -> str:
        """News in mixed script."""
        return self.mixed(rng, rng.choice(self.by_kind["news"]) if self.by_kind.get("news") else self.sentence(rng))

    def line(self, rng: random.Random, length: int) -> str:
        """Plain text of 1 to `length` characters, from the start of a word."""
        words = self.sentence(rng).split()
        words = words[rng.randrange(max(1, len(words) - length // 4)) :]
        while sum(map(len, words)) + len(words) <= length:
            words += self.sentence(rng).split()
        return " ".join(words)[:length].strip()


def _most(lines: list[str]) -> list[str]:
    return [line for i, line in enumerate(lines, 1) if i % 50]


def _every_fiftieth(lines: list[str]) -> list[str]:
    return lines[49::50] or lines
