"""Fit the reader's confidence, so that it is the chance that every letter of a line is right."""

from collections.abc import Iterable, Sequence
from typing import Any

import torch
from torch.nn import functional

from jamak.compute import Compute
from jamak.models.language import CharacterNgrams
from jamak.models.reader import LineReader
from jamak.pipeline.named import suiting
from jamak.stages.base import letters_of
from jamak.stages.beam import BeamSearch
from jamak.stages.recognise import LearnedRecogniser, is_foreign, is_text, lengthiness, logit


def outcomes(
    reader: LineReader, language: CharacterNgrams | None, batches: Iterable[dict[str, Any]]
) -> tuple[list[float], list[int], list[bool]]:
    """For each line that the pipeline would keep: its raw confidence, its letters, and whether they are right."""
    compute = suiting(reader, Compute.on(next(reader.parameters()).device))
    recogniser = LearnedRecogniser(reader, compute, BeamSearch(language))
    confidences, lengths, right = [], [], []
    for batch in batches:
        crops = [crop[..., :width] for crop, width in zip(batch["crops"], batch["widths"].tolist(), strict=True)]
        for truth, reading in zip(batch["texts"], recogniser.raw(crops), strict=True):
            if is_text(reading) and not is_foreign(reading.text):
                confidences.append(reading.confidence)
                lengths.append(len(reading.letters))
                right.append(reading.letters == letters_of(truth))
    return confidences, lengths, right


@torch.inference_mode(False)
def platt(confidences: Sequence[float], lengths: Sequence[int], right: Sequence[bool]) -> tuple[float, ...]:
    """The terms of `calibrated` that fit best. With little evidence, they change little."""
    x = torch.tensor([[logit(c), 1.0, lengthiness(n)] for c, n in zip(confidences, lengths, strict=True)]).view(-1, 3)
    y, unchanged = torch.tensor(right, dtype=torch.float32), torch.tensor([1.0, 0.0, 0.0])
    fitted = unchanged.clone().requires_grad_()
    optimiser = torch.optim.LBFGS([fitted], max_iter=50, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        value = functional.binary_cross_entropy_with_logits(x @ fitted, y, reduction="sum")
        value = value + 2 * (fitted - unchanged).square().sum()
        value.backward()
        return value

    optimiser.step(loss)
    return tuple(round(term, 4) for term in fitted.tolist())


def trust(confidences: Sequence[float], right: Sequence[bool]) -> dict[str, float]:
    """In percent: the exact lines among those at 0.9 or more, and the wrong lines that the lowest fifth holds."""
    ranked = [ok for _, ok in sorted(zip(confidences, right, strict=True))]
    sure = [ok for confidence, ok in zip(confidences, right, strict=True) if confidence >= 0.9]
    return {
        "exact_when_sure": 100 * sum(sure) / max(1, len(sure)),
        "wrong_in_lowest_fifth": 100 * ranked[: len(ranked) // 5].count(False) / max(1, ranked.count(False)),
    }
