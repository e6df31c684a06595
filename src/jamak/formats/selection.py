"""Which lines a subtitle file holds, and why the others are left out."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

from rapidfuzz.distance import Levenshtein

from jamak.formats.nonsense import is_nonsense
from jamak.results import DEFAULT_KINDS, KINDS, Caption, Reading, role_of

LANGUAGES = ("ko", "en")
# Why a line is left out, where the reason is not its kind or its role.
NONSENSE, OTHER_LANGUAGE, DROPPED, OTHER_LANE = "nonsense", "language", "drop", "lane"

_HANGUL = re.compile("[가-힣ㄱ-ㅣ]+")
_HANJA = re.compile("[\u4e00-\u9fff\uf900-\ufaff]")
_LATIN = re.compile("[A-Za-z]+")
_ENGLISH_WORDS = 3  # lower-case words to each Korean one, from which a mixed line may be English with a Korean name
_JAMO_AN_ERROR = 5  # a line is like another with one wrong jamo or Latin letter in so many
_EXACT_JAMO = 2  # these earn no error, so that a short word is never taken for its neighbour


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A line must pass every test that is given. With none, it is the default: DEFAULT_KINDS, less nonsense.

    `roles` takes every line of a role, nonsense too, and so does a `kinds` that names them all. `lanes` takes
    every line of those lanes, whatever its kind.
    """

    roles: Collection[str] | None = None
    kinds: Collection[str] | None = None
    language: str | None = None  # one of LANGUAGES
    drop: Collection[str] = ()  # lines like these are left out
    lanes: Collection[int] | None = None

    def apply(self, reading: Reading) -> tuple[Reading, Counter[str]]:
        """The reading with the chosen lines alone, and how many were left out for each reason."""
        marks = {_spelt(text) for text in self.drop}
        dropped = {text for text in {c.text for c in reading.captions} if marks and _is_like(_spelt(text), marks)}
        blocks: defaultdict[int | None, set[str]] = defaultdict(set)
        for caption in reading.captions:
            if self.language and caption.block is not None and not _is_acronym(caption.text):
                blocks[caption.block] |= _own_languages(caption.text)
        kept, left_out = [], Counter[str]()
        for caption in reading.captions:
            if reason := self._unwanted_as(caption):
                left_out[reason] += 1
            elif self.language and self.language not in _languages(caption.text, blocks[caption.block]):
                left_out[OTHER_LANGUAGE] += 1
            elif caption.text in dropped:
                left_out[DROPPED] += 1
            else:
                kept.append(caption)
        return replace(reading, captions=tuple(kept)), left_out

    def _unwanted_as(self, caption: Caption) -> str | None:
        if self.lanes is not None and caption.lane not in self.lanes:
            return OTHER_LANE
        if self.roles is not None and caption.role not in self.roles:
            return caption.kind or caption.role
        by_kind = self.roles is None and self.lanes is None
        usual = DEFAULT_KINDS if by_kind else KINDS
        kinds = [kind for kind in KINDS if kind in (usual if self.kinds is None else self.kinds)]
        if caption.kind is None:
            return None if caption.role in map(role_of, kinds) else caption.role
        if caption.kind not in kinds:
            return caption.kind
        return NONSENSE if by_kind and len(kinds) < len(KINDS) and is_nonsense(caption) else None


def _is_acronym(text: str) -> bool:
    return text.isascii() and text.isupper() and " " not in text


def _own_languages(text: str) -> set[str]:
    korean, latin = _HANGUL.findall(text), _LATIN.findall(text)
    if not korean:
        return {"en"} if latin else set()
    return {"ko", "en"} if sum(map(str.islower, latin)) >= _ENGLISH_WORDS * len(korean) else {"ko"}


def _languages(text: str, of_block: set[str]) -> set[str]:
    """What is in doubt, such as a number or an acronym on a line of its own, goes with its block, or with both."""
    if own := _own_languages(text):
        return own | of_block if _is_acronym(text) else own
    return {"ko"} if _HANJA.search(text) else of_block or set(LANGUAGES)


def _spelt(text: str) -> str:
    """Its letters and digits, with Hangul as jamo, since a misreading is seldom a whole syllable."""
    plain = unicodedata.normalize("NFKD", text).casefold()
    return "".join(filter(str.isalnum, plain)) or "".join(plain.split())


def _is_like(text: str, marks: Collection[str]) -> bool:
    errors = (max(0, len(mark) - _EXACT_JAMO) // _JAMO_AN_ERROR for mark in marks)
    return any(Levenshtein.distance(text, m, score_cutoff=most) <= most for m, most in zip(marks, errors, strict=True))
