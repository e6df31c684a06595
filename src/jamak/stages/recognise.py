"""The learned recogniser: the line reader in batches, beam search, and a calibrated confidence."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import torch
from torch import Tensor

from jamak import charset, hangul
from jamak.batching import Batcher
from jamak.compute import Compute
from jamak.devices import upload
from jamak.models import reader as net
from jamak.models.language import CharacterNgrams
from jamak.models.layers import as_compute, for_inference
from jamak.stages.base import Show, Text, letters_of
from jamak.stages.beam import BeamSearch, Hypothesis

_CANDIDATES, _JAMO = 10, 5  # symbols a step, and the jamo of each place that they are made of
_LEAST_SURE = (0.8, 0.75, 0.5, 0.35, 0.25)  # the confidence a letter that a line needs, by its count of syllables
_USUAL_LETTERS = 8
_LEAST_ODDS = 0.01  # of a rival that is kept
_SAY_IN_MARKS = 0.7  # of the language model's weight, between readings that differ only in their spaces and marks
_TWINS = "cosuvwxz"  # differ from their capitals in size alone
_CAPITALS, _SURE_CASE = 6, 0.9  # so many make a line of capitals, whose small letters must be this sure on average
_DOTS = re.compile(r"\.*…[.…]*")
# Chinese in characters that Korean has too: its commonest little words, or a long run without a space.
_CHINESE = re.compile("[是了我這他沒都也吧們]|的[一-鿿]|[一-鿿]{9}")
# Old headlines have both too. They are told by their words: 19 in 20 Chinese lines score under this log-probability
# a character, and 1 in 25 lines of Korean in Hanja alone.
_SINO_KOREAN = -7.0


def logit(chance: float) -> float:
    chance = min(max(chance, 1e-6), 1 - 1e-4)
    return math.log(chance / (1 - chance))


def lengthiness(letters: int) -> float:
    """0 for a line of a usual length."""
    return math.log(max(letters, 1) / _USUAL_LETTERS)


def calibrated(chance: float, letters: int, slope: float, offset: float, by_length: float = 0) -> float:
    """The raw share sinks with every letter, right or wrong, so length has a term of its own."""
    return 1 / (1 + math.exp(-slope * logit(chance) - offset - by_length * lengthiness(letters)))


def judge(hypotheses: Sequence[Hypothesis]) -> Text:
    """The best reading. Its raw confidence is its letters' share of the beam, times the belief that the beam holds."""
    shares: dict[str, float] = defaultdict(float)
    total = sum(hypothesis.weight for hypothesis in hypotheses) or 1
    for hypothesis in hypotheses:
        shares[letters_of(hypothesis.text)] += hypothesis.weight / total
    best = max(shares, key=lambda letters: shares[letters])
    chosen = max((one for one in hypotheses if letters_of(one.text) == best), key=_weight_for_marks)
    seen = min(1.0, sum(hypothesis.seen for hypothesis in hypotheses))
    others = (one for one in hypotheses if one is not chosen and one.weight > _LEAST_ODDS * chosen.weight)
    rivals = tuple(Text(one.text, _odds(one, chosen), one.sureness) for one in others)
    return Text(chosen.text, shares[best] * seen, chosen.sureness, rivals=rivals)


def _weight_for_marks(hypothesis: Hypothesis) -> float:
    return float(hypothesis.weight**_SAY_IN_MARKS * hypothesis.seen ** (1 - _SAY_IN_MARKS))


def _odds(rival: Hypothesis, chosen: Hypothesis) -> float:
    if letters_of(rival.text) == letters_of(chosen.text):
        return _weight_for_marks(rival) / _weight_for_marks(chosen)
    return rival.weight / max(chosen.weight, rival.weight)


def is_text(reading: Text) -> bool:
    """False for what the reader makes of windows, leaves and stripes: a few letters, none of them sure."""
    letters = reading.letters
    syllables = sum(map(hangul.is_syllable, letters))
    if not letters or (len(letters) == 1 and not syllables and not letters.isdecimal()):
        return False  # alone, I, ㅁ and 日 are posts and windows
    syllables += min(sum(map(charset.is_hanja, letters)) // 3, 2)  # a fence reads as Hanja more readily
    least = _LEAST_SURE[min(syllables, len(_LEAST_SURE) - 1)]
    return bool(reading.confidence ** (1 / len(letters)) >= least)


def is_foreign(text: str, language: CharacterNgrams | None = None) -> bool:
    """Whether a reading is of a Chinese, Japanese or mirrored line."""
    marks, hanja = text.count(charset.FOREIGN), sum(map(charset.is_hanja, text))
    syllables = sum(map(hangul.is_syllable, text))
    if marks > max(syllables, 1):  # some mirrored syllables look the same as before
        return True
    if 4 * syllables >= marks + hanja or sum(map(str.islower, text)) > 3 * (marks + hanja):
        return False
    if marks or hanja < 4 or not _CHINESE.search(text):
        return marks > 0
    places = [i for i, char in enumerate(text) if charset.is_hanja(char)]
    if language is None or ord(text[places[0]]) in language.to_class:  # in format 1, it knows no Hanja words
        return True
    return sum(language.log_probability(text[:i], text[i]) for i in places) < _SINO_KOREAN * hanja


def is_plainly_foreign(text: str) -> bool:
    """Enough to speak against the lines beside it, which one odd character, or a smudge that reads as one, is not."""
    return is_foreign(text) and len(text) > 3 and (text.count(charset.FOREIGN) > 1 or bool(_CHINESE.search(text)))


def tidied(reading: Text) -> Text:
    """Without the marks for foreign characters, with each ellipsis spelt one way, and with doubtful case settled."""
    pairs = [(c, sure) for c, sure in zip(reading.text, reading.sureness, strict=True) if c != charset.FOREIGN]
    small = [(c, sure) for c, sure in pairs if c.islower()]
    doubtful = all(c in _TWINS for c, _ in small) and sum(sure for _, sure in small) < _SURE_CASE * len(small)
    if doubtful and sum(c.isupper() for c, _ in pairs) >= _CAPITALS:
        pairs = [(c.upper(), sure) for c, sure in pairs]
    pairs = [pair for i, pair in enumerate(pairs) if pair[0] != " " or (i and pairs[i - 1][0] != " ")]
    text = "".join(c for c, _ in pairs).rstrip()
    strays = {i for dots in _DOTS.finditer(text) for i in range(*dots.span()) if text[i] == "."}
    pairs = [pair for i, pair in enumerate(pairs[: len(text)]) if i not in strays]
    rivals = tuple(Text(rival.text, rival.confidence) for rival in map(tidied, reading.rivals) if rival.letters)
    return Text("".join(c for c, _ in pairs), reading.confidence, tuple(sure for _, sure in pairs), rivals=rivals)


class LearnedRecogniser:
    height = net.HEIGHT
    margin = net.MARGIN

    def __init__(
        self, model: net.LineReader, compute: Compute | torch.device, search: BeamSearch | None = None
    ) -> None:
        compute = as_compute(compute)
        self.model, self.device, self.search = for_inference(model, compute), compute.device, search or BeamSearch()
        self.calibration = model.calibration
        self.widths = compute.reader_widths
        self.batcher = Batcher(compute.reader_pixels, few_sizes=compute.few_sizes)
        self.symbols = ["", *model.alphabet.symbols[1:]]

    def __call__(self, crops: Sequence[Tensor], show: Show | None = None) -> list[Text]:
        return [self._finished(reading) for reading in self.raw(crops)]

    def _finished(self, reading: Text) -> Text:
        if is_foreign(reading.text, self.search.language):
            return Text("", 0.0, foreign=is_plainly_foreign(reading.text))
        if not is_text(reading := tidied(reading)):
            return Text("", 0.0)
        return replace(reading, confidence=calibrated(reading.confidence, len(reading.letters), *self.calibration))

    def raw(self, crops: Sequence[Tensor]) -> list[Text]:
        """Each crop's reading, unfiltered and uncalibrated."""
        return [self.spell(*own) for own in self.candidates(crops)]

    @torch.inference_mode()
    def candidates(self, crops: Sequence[Tensor]) -> list[tuple[list[list[float]], list[list[int]]]]:
        """For each crop, the chances and the numbers of the likeliest symbols at each step."""
        by_width, step = defaultdict(list), self.widths[-1] - self.widths[-2]
        for i, crop in enumerate(crops):
            own = crop.shape[2]
            by_width[next((width for width in self.widths if own <= width), own + -own % step)].append(i)

        def run(width: int, batch: Sequence[int]) -> tuple[Sequence[int], Tensor, Tensor]:
            pixels, widths = net.stack_crops([crops[i] for i in batch], width)
            steps = self.model(upload(pixels, self.device), upload(widths, self.device))
            return batch, *self.model.alphabet.top(steps, _CANDIDATES, _JAMO)

        results = [result for w, members in by_width.items() for result in self.batcher(partial(run, w), members, w)]
        readings = {}
        for batch, scores, numbers in results:  # only now does anything wait for the device
            for i, chances, symbols in zip(batch, scores.exp().tolist(), numbers.tolist(), strict=True):
                steps = -(-crops[i].shape[2] // net.STRIDE)
                readings[i] = chances[:steps], symbols[:steps]
        return [readings[i] for i in range(len(crops))]

    def spell(self, chances: list[list[float]], numbers: list[list[int]]) -> Text:
        likeliest = "".join(self.symbols[number] for number, _ in groupby(step[0] for step in numbers))
        if likeliest.count(charset.FOREIGN) > 1 and is_foreign(likeliest):  # not worth a search
            return Text(likeliest, 0.0)
        return judge(self.search(map(self._step, chances, numbers)))

    def _step(self, chances: list[float], numbers: list[int]) -> list[tuple[str, float]]:
        if chances[1] < self.search.settings.least_chance:
            return [(self.symbols[numbers[0]], chances[0])]
        least = min(self.search.settings.least_chance, chances[0])
        return [(self.symbols[n], chance) for n, chance in zip(numbers, chances, strict=True) if chance >= least]
