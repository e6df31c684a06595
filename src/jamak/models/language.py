"""The language model: character n-grams in back-off form, looked up in one sorted table."""

import string
from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property

import torch
from torch import Tensor, nn

from jamak import charset

BITS = 16  # a key holds one code point in each 16 bits, the last character lowest
MOST_ORDER = 4

# A model knows where a digit comes, but never which: those come out as drawn. Format 1 had more such classes.
DIGITS = {"0": string.digits}
_FORMAT_1 = DIGITS | {"A": string.ascii_uppercase, "a": string.ascii_lowercase, "中": charset.HEADLINE_HANJA}


def class_table(classes: Mapping[str, str]) -> dict[int, int]:
    """For `str.translate`: each member of a class to the character that stands for it."""
    return {ord(member): ord(name) for name, members in classes.items() for member in members}


class CharacterNgrams(nn.Module):
    keys: Tensor  # int64, sorted as unsigned
    scores: Tensor  # the log-probability of the last character after the others
    backoffs: Tensor  # the log-weight of the shorter context, when the whole n-gram is the context

    def __init__(self, order: int, entries: int, unknown: float, classes: Mapping[str, str] = _FORMAT_1) -> None:
        """`unknown` is the log-probability of a character that the text never held."""
        super().__init__()
        self.config = {"order": order, "entries": entries, "unknown": unknown, "classes": dict(classes)}
        self.to_class = class_table(classes)
        self.order, self.unknown = order, unknown
        self.register_buffer("keys", torch.zeros(entries, dtype=torch.int64))
        self.register_buffer("scores", torch.zeros(entries))
        self.register_buffer("backoffs", torch.zeros(entries))

    @cached_property
    def _tables(self) -> tuple[memoryview, memoryview, memoryview]:
        # Beam search asks for one value at a time, which a tensor answers a hundred times more slowly.
        keys, scores, backoffs = (table.cpu().numpy() for table in (self.keys, self.scores, self.backoffs))
        return keys.view("uint64").data, scores.data, backoffs.data

    def _find(self, key: int) -> int | None:
        keys = self._tables[0]
        at = bisect_left(keys, key)
        return at if at < len(keys) and keys[at] == key else None

    def alone(self, char: str) -> float:
        """The log-probability of `char`, whatever comes before it."""
        return self.unknown if (at := self._find(ord(char))) is None else self._tables[1][at]

    def log_probability(self, context: str, char: str) -> float:
        """Of `char` after `context`. A line starts as a word does."""
        _, scores, backoffs = self._tables
        gram = (" " + context + char)[-self.order :].translate(self.to_class)
        key = int.from_bytes(gram.encode("utf-16-be"))
        total = 0.0
        for length in range(len(gram), 0, -1):
            key &= (1 << BITS * length) - 1
            if (at := self._find(key)) is not None:
                return total + scores[at]
            if (at := self._find(key >> BITS)) is not None:
                total += backoffs[at]
        return total + self.unknown
