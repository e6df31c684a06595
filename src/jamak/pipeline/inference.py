"""Run the detector and the recogniser over many pictures at once, for stills and videos alike."""

import re
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import cv2
import torch

from jamak.batching import Batcher
from jamak.compute import Compute
from jamak.devices import as_batch
from jamak.options import Region
from jamak.picture.crops import straighten
from jamak.picture.geometry import Line
from jamak.picture.looks import look_of
from jamak.pipeline.explain import Explanation
from jamak.stages.base import Piece, Sighting, Stages, Text
from jamak.video.frames import Pixels

ROW_STEP, _COLUMN_STEP = 32, 128  # a picture's rows, and a strip's columns, are padded to multiples of these
_GREY = (128,) * 3  # what the detector takes for nothing
_TORN = re.compile("[가-힣] ?[ㄱ-ㅣ] ?[가-힣]")  # a column that was divided through a syllable
# With fixed shapes, smallest first: a line, a band, a square, then frames that are wide, tall, and nearly square.
_SHAPES = ((64, 512), (128, 1408), (288, 288), (416, 736), (736, 416), (608, 640))


@dataclass
class Inference:
    """The models, as one input or one batch of stills uses them."""

    stages: Stages
    compute: Compute
    batcher: Batcher
    regions: Sequence[Region]
    timings: dict[str, float]
    explanation: Explanation | None = None

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.timings[stage] = self.timings.get(stage, 0.0) + time.perf_counter() - started

    def wanted(self, line: Line, width: int, height: int) -> bool:
        """Whether a line's centre lies in one of the user's regions."""
        x, y = line.x / width, line.y / height
        return not self.regions or any(x0 <= x <= x1 and y0 <= y <= y1 for x0, y0, x1, y1 in self.regions)

    def detect(self, pictures: Sequence[Pixels], stage: str = "detected") -> list[list[Line]]:
        """The lines in each picture. Pictures that are padded to one shape share a batch."""
        groups = defaultdict(list)
        for i, picture in enumerate(pictures):
            groups[self._shape_for(*picture.shape[:2]), i if self.explanation else 0].append(i)
        found: dict[int, list[Line]] = {}
        for ((rows, columns), _), members in groups.items():
            padded = [_padded(pictures[i], rows, columns) for i in members]
            batches = self.batcher(self._detect_batch, padded, rows * columns)
            found.update(zip(members, (lines for batch in batches for lines in batch), strict=True))
            if self.explanation:
                self.explanation.save(stage, pictures[members[0]], found[members[0]])
        return [found[i] for i in range(len(pictures))]

    def _detect_batch(self, pictures: Sequence[Pixels]) -> list[list[Line]]:
        return self.stages.detector(as_batch(pictures, self.compute.device), self.explanation)

    def _shape_for(self, rows: int, columns: int) -> tuple[int, int]:
        """Each new shape costs, so there are few."""
        if not self.stages.detector.local:
            return rows, columns
        if not self.compute.fixed_shapes:
            return rows + -rows % ROW_STEP, columns + -columns % (_COLUMN_STEP if rows <= 64 else ROW_STEP)
        fitting = (shape for shape in _SHAPES if rows <= shape[0] and columns <= shape[1])
        return next(fitting, (rows + -rows % 256, columns + -columns % 256))

    def recognise(self, lines: Sequence[tuple[Pixels, Line]]) -> list[Text]:
        """The text of each line in its picture."""
        recogniser = self.stages.recogniser
        choices = [straighten(picture, line, recogniser.height, recogniser.margin) for picture, line in lines]
        crops = [crop for own in choices for crop in own]
        if self.explanation:
            for crop in crops:
                self.explanation.save("line", crop)
        tensors = [torch.from_numpy(crop).permute(2, 0, 1) for crop in crops]
        texts = iter(recogniser(tensors, self.explanation) if crops else ())
        return [_best(line, [next(texts) for _ in own]) for (_, line), own in zip(lines, choices, strict=True)]


def _best(line: Line, texts: Sequence[Text]) -> Text:
    """A line's crops all hold the same pixels, so more letters from one of them is no gain."""
    whole = (text for text in texts if not (line.vertical and _TORN.search(text.text)))
    return max(whole, key=lambda text: text.confidence, default=Text("", 0.0))


def sighting(piece: Piece, line: Line, text: Text) -> Sighting:
    """What was read at `line` in a piece's picture."""
    look, overhangs = look_of(piece.picture, line), not piece.line.covers(line)
    return Sighting(text, piece.in_frame(line), piece.stays[0], look, overhangs)


def at_every_stay(piece: Piece, sightings: Sequence[Sighting]) -> list[Sighting]:
    return [
        replace(one, stay=stay, line=stay.first if stay.crawls else one.line)
        for one in sightings
        for stay in piece.stays
    ]


def _padded(picture: Pixels, rows: int, columns: int) -> Pixels:
    below, beside = rows - len(picture), columns - picture.shape[1]
    return cv2.copyMakeBorder(picture, 0, below, 0, beside, cv2.BORDER_CONSTANT, value=_GREY)
