"""Run the detector and the recogniser over many pictures at once, for stills and videos alike."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import cv2
import torch

from jamak.devices import as_batch
from jamak.options import Region
from jamak.picture.crops import Rect, resized, straighten, surroundings
from jamak.picture.geometry import Line
from jamak.pipeline.explain import Explanation
from jamak.stages.base import Stages, Text
from jamak.stages.fuse import ROOM, Spot
from jamak.video.frames import Pixels

_BEST_SIZE = 24  # pixels across a line at which the detector places its box best
_SHAPE_STEP = 64  # a second look's picture is padded to a multiple of this, so that more of them share a batch
_SURE = 0.9  # a confidence that needs no second reading
_STRETCH = 1.3  # narrow faces are often read better when widened


@dataclass
class Inference:
    """The models, as one input uses them."""

    stages: Stages
    device: torch.device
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
        """The lines in each picture. Pictures of one size share a batch."""
        batches = defaultdict(list)
        for i, picture in enumerate(pictures):
            batches[i if self.explanation else picture.shape].append(i)
        found: dict[int, list[Line]] = {}
        for members in batches.values():
            batch = as_batch([pictures[i] for i in members], self.device)
            found.update(zip(members, self.stages.detector(batch, self.explanation), strict=True))
            if self.explanation:
                self.explanation.save(stage, pictures[members[0]], found[members[0]])
        return [found[i] for i in range(len(pictures))]

    def look_closer(self, spots: Sequence[Spot]) -> list[list[Line]]:
        """Detect again round each line, at the detector's best scale, and give the lines that lie on it."""
        views, places = [], []
        for spot in spots:
            x0, y0, x1, y1 = surroundings(spot.line, *ROOM, *spot.picture.shape[1::-1])
            scale = _BEST_SIZE / max(spot.line.size, 6)
            view = resized(spot.picture[y0:y1, x0:x1], round((x1 - x0) * scale), round((y1 - y0) * scale))
            spare = (-side % _SHAPE_STEP for side in view.shape[:2])
            views.append(
                cv2.copyMakeBorder(view, 0, next(spare), 0, next(spare), cv2.BORDER_CONSTANT, value=(128,) * 3)
            )
            places.append(((x0, y0, x1, y1), scale))
        found = []
        for spot, lines, (rect, scale) in zip(spots, self.detect(views, "closer"), places, strict=True):
            placed = (line.mapped(1 / scale, *rect[:2]) for line in lines)
            found.append([spot.line if _cut(p, rect, spot) else p for p in placed if p.overlap(spot.line) > 0.5])
        return found

    def recognise(self, spots: Sequence[Spot]) -> list[Text]:
        """Each spot's text. A doubtful line is read a second time, widened, and the better reading stands."""
        recogniser = self.stages.recogniser
        crops = [straighten(s.picture, s.line, recogniser.height, recogniser.margin) for s in spots]
        texts = self._best_of(crops)
        again = [
            i for i, text in enumerate(texts) if self.stages.closer_looks and text.text and text.confidence < _SURE
        ]
        wider = [[resized(c, round(c.shape[1] * _STRETCH), len(c)) for c in crops[i]] for i in again]
        for i, second in zip(again, self._best_of(wider), strict=True):
            texts[i] = _agree(texts[i], second)
        return texts

    def _best_of(self, choices: Sequence[Sequence[Pixels]]) -> list[Text]:
        crops = [crop for crops in choices for crop in crops]
        if self.explanation:
            for crop in crops:
                self.explanation.save("line", crop)
        tensors = [torch.from_numpy(crop).permute(2, 0, 1) for crop in crops]
        texts = iter(self.stages.recogniser(tensors, self.explanation) if crops else ())
        # A line's crops all hold the same pixels, so more letters from one of them is no gain.
        return [max((next(texts) for _ in crops), key=lambda text: text.confidence) for crops in choices]


def _cut(line: Line, view: Rect, spot: Spot) -> bool:
    """Whether a line runs out of the view that it was found in, where the picture goes on."""
    near = 0.15 * line.size
    return (view[0] > 0 and line.box[0] < view[0] + near) or (
        view[2] < spot.picture.shape[1] and line.box[2] > view[2] - near
    )


def _agree(first: Text, second: Text) -> Text:
    if first.letters == second.letters:
        return replace(first, confidence=(first.confidence + second.confidence) / 2)
    best, other = sorted((first, second), key=lambda text: -text.confidence)
    # Two readings that differ are themselves a reason for doubt.
    return Text(best.text, best.confidence * (1 - other.confidence / 2), (*best.rivals, other.letters))
