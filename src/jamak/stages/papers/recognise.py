"""Read a line the way the papers do: binarise it, split it, and name each character by itself."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor

from jamak import hangul
from jamak.models.captions import CaptionRecogniser
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.glyphs import cut_glyphs, cut_many_glyphs, shapes
from jamak.ops.histogram import to_grey
from jamak.ops.projection import Split, line_of, split_characters
from jamak.stages.base import Show, Text
from jamak.stages.papers.binarise import HEIGHT, MARGIN, show_maps
from jamak.stages.papers.lattice import Costs, candidates, cheapest_way, script_bests

# Takes grey uint8 (1, 1, H, W). Gives its ink, and then any other ink to try if the first reads badly.
Binarise = Callable[[Tensor, Show | None], Iterable[Tensor]]


@dataclass(frozen=True)
class Rules:
    """Lengths are in line heights. A line's score is the mean of its letters' and digits' scores, from 0 to 1."""

    least_width: float = 0.52  # of a syllable, for a recogniser that knows no digits, letters or marks
    least_height: float = 0.6
    space: float = 0.33
    good_score: float = 0.8  # below it, the next ink is tried: the stroke paper's feedback
    least_score: float = 0.5  # below it, the crop is taken to hold no text
    least_letters: int = 3  # that differ, in a line without a syllable: posts and frames read as I and 1
    least_share: float = 0.25  # of the ink's width, that reads as letters or digits: in clutter some blot always does
    doubt: float = 0.3  # the score below which a character counts against its ink
    costs: Costs = field(default_factory=Costs)


@dataclass(frozen=True)
class Attempt:
    """What one ink (1, 1, H, W) reads as."""

    ink: Tensor
    text: str = ""
    scores: tuple[float, ...] = ()  # of its characters

    @property
    def score(self) -> float:
        """Marks take no part, since any speck is a sure full stop."""
        return statistics.fmean([score for char, score in self._scored() if char.isalnum()] or [0])

    def merit(self, doubt: float) -> float:
        """Ranks the inks of one line. The mean score would let one clear mark beat a sentence."""
        return sum((score - doubt) * (1 if hangul.is_syllable(char) else 0.4) for char, score in self._scored())

    def _scored(self) -> Iterable[tuple[str, float]]:
        return zip(self.text.replace(" ", ""), self.scores, strict=True)


@dataclass(frozen=True)
class InkReader:
    """Splits the ink of one line, bool (1, 1, H, W), and names its characters."""

    split: Split
    model: SyllableRecogniser
    rules: Rules = Rules()

    def attempts(self, inks: Iterable[Tensor], show: Show | None = None) -> list[Attempt]:
        """Read the inks in turn, until one reads well."""
        attempts = []
        for ink in inks:
            attempts.append(self.read(ink, show))
            if attempts[-1].score >= self.rules.good_score and attempts[-1].merit(self.rules.doubt) > 1:
                break
        return attempts

    def best(self, attempts: Iterable[Attempt]) -> Attempt:
        return max(attempts, key=lambda attempt: attempt.merit(self.rules.doubt))

    def read(self, ink: Tensor, show: Show | None = None) -> Attempt:
        show_maps(show, "ink", ink)
        boxes = split_characters(ink, self.split)[0]
        boxes = boxes[boxes[:, 2] > boxes[:, 0]]
        if not len(boxes):
            return Attempt(ink)
        if isinstance(self.model, CaptionRecogniser):
            return self._characters(self.model, ink, boxes, show)
        return self._syllables(ink, boxes, show)

    def _syllables(self, ink: Tensor, boxes: Tensor, show: Show | None) -> Attempt:
        widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
        size = max(heights.float().quantile(0.8).item(), ink.shape[2] / 3)
        syllabic = (widths >= self.rules.least_width * size) & (heights >= self.rules.least_height * size)
        if show:
            show("characters", outlined(ink[0], boxes, syllabic))
        boxes = boxes[syllabic]
        if not len(boxes):
            return Attempt(ink)
        glyphs = cut_glyphs(ink[0, 0], boxes, stretch=self.model.stretched)
        _show_glyphs(show, glyphs)
        indices, scores = self.model.classify(glyphs)
        chars = [hangul.COMMON_SYLLABLES[index] for index in indices.tolist()]
        return Attempt(ink, self._spaced(chars, boxes, size), tuple(scores.tolist()))

    def _characters(self, model: CaptionRecogniser, ink: Tensor, characters: Tensor, show: Show | None) -> Attempt:
        line, top, height = line_of(ink, self.split.row_share)
        size = max(int(height), ink.shape[2] // 3)
        spans, boxes = candidates(line, characters, size)
        glyphs, shape = cut_many_glyphs(line[0], boxes), shapes(boxes, top, height.clamp(min=size))
        bests = script_bests(model.characters(model.features(glyphs), shape), model.alphabet, len(model.prior))
        steps = cheapest_way(spans, widths := shape[:, 0].tolist(), bests, self.rules.costs)
        if show:
            show(
                "characters",
                outlined(ink[0], boxes[[s.span for s in steps]], torch.tensor([bool(s.char) for s in steps])),
            )
        chars = [step.char for step in steps if step.char]
        if not any(map(hangul.is_syllable, chars)) and len(set(filter(str.isalnum, chars))) < self.rules.least_letters:
            return Attempt(ink)
        lettered = sum(widths[step.span] for step in steps if step.char.isalnum())
        if lettered < self.rules.least_share * sum(widths[step.span] for step in steps):
            return Attempt(ink)
        kept = [step.span for step in steps if step.char]
        _show_glyphs(show, glyphs[kept])
        return Attempt(ink, self._spaced(chars, boxes[kept], size), tuple(step.score for step in steps if step.char))

    def _spaced(self, chars: Sequence[str], boxes: Tensor, size: float) -> str:
        spaces = [False, *(boxes[1:, 0] - boxes[:-1, 2] > self.rules.space * size).tolist()]
        return "".join(" " * gap + char for gap, char in zip(spaces, chars, strict=True))


def _show_glyphs(show: Show | None, glyphs: Tensor) -> None:
    if show:
        show_maps(show, "glyphs", torch.cat(torch.nn.functional.pad(glyphs, [2] * 4).unbind(), 2).unsqueeze(0))


@dataclass
class CharacterReader:
    """A `Recogniser` that takes a line at a time, since padding would change a line's histogram."""

    binarise: Binarise
    reader: InkReader
    device: torch.device
    height: int = HEIGHT
    margin: tuple[float, float] = MARGIN

    @torch.no_grad()
    def __call__(self, crops: Sequence[Tensor], show: Show | None = None) -> list[Text]:
        texts = []
        for crop in crops:
            inks = self.binarise(to_grey(crop.to(self.device)).unsqueeze(0), show)
            best = self.reader.best(self.reader.attempts(inks, show))
            is_text = best.score > self.reader.rules.least_score
            texts.append(Text(best.text, math.prod(best.scores)) if is_text else Text("", 0.0))
        return texts


def outlined(ink: Tensor, boxes: Tensor, syllabic: Tensor) -> Tensor:
    """The ink (1, H, W) as an RGB picture, with green behind the characters and red behind what is left out."""
    picture = ink.to(torch.uint8).repeat(3, 1, 1) * 255
    for (left, top, right, bottom), kept in zip(boxes.tolist(), syllabic.tolist(), strict=True):
        picture[int(kept), top:bottom, left : max(left + 1, right - 1)].clamp_(min=130)
    return picture
