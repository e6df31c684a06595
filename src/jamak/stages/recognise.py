"""The learned recogniser: the line reader in batches, beam search, and a calibrated confidence."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from jamak import hangul
from jamak.devices import upload
from jamak.models import reader as net
from jamak.models.layers import for_inference
from jamak.stages.base import Show, Text, letters_of
from jamak.stages.beam import BeamSearch, Hypothesis

_WIDTH_STEP = 64  # crops are padded to a multiple of this, so that few shapes need compiling
_BATCH_PIXELS = 16_384  # of width, in one batch
_CANDIDATES = 6  # symbols a step
_LEAST_SURE = (0.8, 0.75, 0.5, 0.35, 0.25)  # the confidence a letter that a line needs, by its count of syllables
_RIVAL = 0.01  # the share of the belief that makes another reading a rival


def logit(chance: float) -> float:
    chance = min(max(chance, 1e-6), 1 - 1e-4)
    return math.log(chance / (1 - chance))


def calibrated(chance: float, slope: float, offset: float) -> float:
    return 1 / (1 + math.exp(-slope * logit(chance) - offset))


def judge(hypotheses: Sequence[Hypothesis]) -> Text:
    """The best reading. Its raw confidence is its letters' share of the beam, times the belief that the beam holds."""
    shares: dict[str, float] = defaultdict(float)
    total = sum(hypothesis.weight for hypothesis in hypotheses) or 1
    for hypothesis in hypotheses:
        shares[letters_of(hypothesis.text)] += hypothesis.weight / total
    best = max(shares, key=lambda letters: shares[letters])
    text = next(hypothesis.text for hypothesis in hypotheses if letters_of(hypothesis.text) == best)
    rivals = tuple(letters for letters, share in shares.items() if share > _RIVAL and letters != best)
    return Text(text, shares[best] * min(1.0, sum(hypothesis.seen for hypothesis in hypotheses)), rivals)


def is_text(reading: Text) -> bool:
    """False for what the reader makes of windows, leaves and stripes: a few letters, none of them sure."""
    letters = reading.letters
    syllables = sum(map(hangul.is_syllable, letters))
    if not letters or (len(letters) == 1 and not syllables and not letters.isdigit()):
        return False  # alone, I, ㅁ and 日 are posts and windows
    least = _LEAST_SURE[min(syllables, len(_LEAST_SURE) - 1)]
    return bool(reading.confidence ** (1 / len(letters)) >= least)


class LearnedRecogniser:
    height = net.HEIGHT
    margin = net.MARGIN

    def __init__(self, model: net.LineReader, device: torch.device, search: BeamSearch | None = None) -> None:
        self.model, self.device, self.search = for_inference(model, device), device, search or BeamSearch()
        self.calibration = model.calibration
        self.symbols = ["", *model.alphabet.symbols[1:]]

    def __call__(self, crops: Sequence[Tensor], show: Show | None = None) -> list[Text]:
        return [
            replace(text, confidence=calibrated(text.confidence, *self.calibration)) if is_text(text) else Text("", 0.0)
            for text in self.raw(crops)
        ]

    @torch.inference_mode()
    def raw(self, crops: Sequence[Tensor]) -> list[Text]:
        """Each crop's reading, unfiltered and uncalibrated."""
        by_width = defaultdict(list)
        for i, crop in enumerate(crops):
            by_width[-(-crop.shape[2] // _WIDTH_STEP) * _WIDTH_STEP].append(i)
        results = []
        for width, members in by_width.items():
            count = max(1, _BATCH_PIXELS // width)
            for batch in (members[i : i + count] for i in range(0, len(members), count)):
                pixels, widths = net.stack_crops([crops[i] for i in batch], width)
                heads = self.model(upload(pixels, self.device), upload(widths, self.device))
                results.append((batch, *self.model.alphabet.top(heads, _CANDIDATES)))
        readings = {}
        for batch, scores, numbers in results:  # only now does anything wait for the device
            for i, chances, symbols in zip(batch, scores.exp().tolist(), numbers.tolist(), strict=True):
                steps = -(-crops[i].shape[2] // net.STRIDE)
                readings[i] = judge(self.search(map(self._step, chances[:steps], symbols[:steps])))
        return [readings[i] for i in range(len(crops))]

    def _step(self, chances: list[float], numbers: list[int]) -> list[tuple[str, float]]:
        least = min(self.search.settings.least_chance, chances[0])
        return [(self.symbols[n], chance) for n, chance in zip(numbers, chances, strict=True) if chance >= least]
