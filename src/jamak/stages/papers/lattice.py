"""Let the recogniser choose among the ways to cut a line. The papers cut once, so two digits pass for a syllable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import torch
from torch import Tensor

from jamak.ops.projection import span_boxes

WIDEST = 1.3  # line heights, of one character
_SCRIPTS = ("syllable", "digit", "capital", "mark")


@dataclass(frozen=True)
class Costs:
    """In nats, beside each character's negative log-probability."""

    drop: float = 3.0  # of leaving out ink as wide as the line is high
    switch: float = 1.5  # of starting a run of digits or of capitals: 이 is likelier than 01, and 10 than 1O


class Step(NamedTuple):
    """One span of the cheapest way. `char` is empty where the ink is left out."""

    span: int
    char: str
    score: float


def candidates(line: Tensor, characters: Tensor, size: int) -> tuple[list[tuple[int, int]], Tensor]:
    """The spans that could be characters: their first and last cut, by number and rising; and their boxes (S, 4).

    The cuts are those of Koo's `characters` (K, 4), every blank column of the `line` (1, H, W), and the thinnest column
    in the middle of each character that has no blank one there.
    """
    counts = line[0].sum(0).tolist()
    cuts = {x for x, count in enumerate(counts) if count and not (x and counts[x - 1])}
    for left, _, right, _ in characters.tolist():
        cuts.add(left)
        middle = range(left + (right - left) // 3, right - (right - left) // 3)
        if right - left > size / 2 and counts[thinnest := min(middle, key=counts.__getitem__)]:
            cuts.add(thinnest)
    starts = sorted(cuts)
    ends = [
        max(x for x in range(a, b) if counts[x]) + 1 for a, b in zip(starts, [*starts[1:], len(counts)], strict=True)
    ]
    spans = [
        (first, last)
        for first, last in combinations(range(len(starts) + 1), 2)
        if last == first + 1 or ends[last - 1] - starts[first] <= WIDEST * size
    ]
    sides = torch.tensor([(starts[first], ends[last - 1]) for first, last in spans], device=line.device)
    return spans, span_boxes(line, *sides.T.unsqueeze(1))[0]


def script_bests(scores: Tensor, alphabet: str, syllables: int) -> list[list[tuple[str, float]]]:
    """For each row of log-probabilities, the likeliest character of each script, and then no character."""
    others = alphabet[syllables:]
    groups = [[syllables + i for i, char in enumerate(others) if _script(char) == script] for script in _SCRIPTS[1:]]
    best, index = scores[:, :syllables].max(1)
    rows = []
    for row, syllable, score in zip(scores[:, syllables:].tolist(), index.tolist(), best.tolist(), strict=True):
        tops = [
            max(((alphabet[i], row[i - syllables]) for i in group), key=lambda top: top[1]) for group in groups if group
        ]
        rows.append([(alphabet[syllable], score), *tops, ("", row[-1])])
    return rows


def cheapest_way(
    spans: Sequence[tuple[int, int]],
    widths: Sequence[float],
    bests: Sequence[Sequence[tuple[str, float]]],
    costs: Costs,
) -> list[Step]:
    """Viterbi's search from the first cut to the last, with the script of the latest letter as its state."""
    ways: dict[int, dict[str, tuple[float, tuple[Step, ...]]]] = {0: {"syllable": (0.0, ())}}
    for span, ((first, last), width, options) in enumerate(zip(spans, widths, bests, strict=True)):
        onward = ways.setdefault(last, {})
        for before, (cost, steps) in ways[first].items():
            for char, score in options:
                script = _script(char) if char.isalnum() else before
                total = cost - score + (0 if char else costs.drop * width)
                total += costs.switch * (script not in (before, "syllable"))
                if script not in onward or total < onward[script][0]:
                    onward[script] = (total, (*steps, Step(span, char, math.exp(score))))
    return list(min(ways[max(ways)].values())[1])


def _script(char: str) -> str:
    return "digit" if char.isdigit() else "capital" if char.isupper() else "syllable" if char.isalpha() else "mark"
