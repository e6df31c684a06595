"""What the layout model is told of a line's text: its scripts and marks, and how its words end."""

import math
import re
from zlib import crc32

from jamak import lexicon
from jamak.models.layout import BUCKETS, ENDING_TOKENS, WORD_TOKENS
from jamak.stages.base import Text
from jamak.stages.join import is_clock

_SCRIPTS = tuple(map(re.compile, ("[가-힣]", "[a-z]", "[A-Z]", "[0-9]", "[一-鿿]", "[ㄱ-ㅣ]")))
_MARKS = tuple(map(re.compile, ("[?!~]", "…|\\.\\.", "['\"]", ", ", "[/|(]| I ", ":", "@|www|\\.com|\\.kr", "[·▲▼%℃]")))
_WORD = re.compile(r"[^\W_]+")
_SHAPES = str.maketrans("123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", "0" * 9 + "A" * 26)
_LONGEST = 80  # characters that are looked at, half at each end


def describe(text: Text) -> tuple[list[float], list[int]]:
    """Measures from about 0 to 1, and hashed tokens, which 0 pads.

    The tokens are endings and particles, never whole long words: the model is to learn how speech and headlines are
    worded, and not what the training texts are about.
    """
    line = text.text if len(text.text) <= _LONGEST else text.text[: _LONGEST // 2] + text.text[-_LONGEST // 2 :]
    words = _WORD.findall(line) or [""]
    letters = max(sum(map(len, words)), 1)
    names, titles = list(map(lexicon.is_full_name, words)), list(map(lexicon.is_title, words))
    measures = [
        math.log(letters) / 2 - 1,
        min(letters, 30) / 15 - 1,
        math.log(len(words)) - 0.7,
        text.confidence,
        max(text.confidence, 1e-4) ** (1 / letters) * 4 - 3,
        *(len(script.findall(line)) / letters for script in _SCRIPTS),
        *(bool(mark.search(line)) for mark in _MARKS),
        is_clock(text),
        *(names[0], names[-1], any(names), titles[-1], any(titles)),
        any(map(lexicon.is_body, words)),
    ]
    shapes = [word.translate(_SHAPES) for word in words[-WORD_TOKENS // 2 :]]
    last, first = shapes[-1], line[:1] if not line[:1].isalpha() else ""
    tail = line[line.rfind(words[-1]) + len(words[-1]) :][:2]
    tokens = [f"1{last[-1:]}", f"2{last[-2:]}", f"3{tail}", f"4{first.translate(_SHAPES)}"]
    tokens += [token for shape in shapes for token in (f"5{shape[-1:]}", f"6{shape[-2:]}")]
    hashed = [1 + crc32(token.encode("utf-8", "replace")) % (BUCKETS - 1) for token in tokens]
    return measures, hashed + [0] * (ENDING_TOKENS + WORD_TOKENS - len(hashed))
