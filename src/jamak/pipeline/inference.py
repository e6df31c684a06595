"""Run the detector and the recogniser over many pictures at once, for stills and videos alike."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import cv2
import torch

from jamak.batching import Batcher
from jamak.devices import as_batch
from jamak.options import Region
from jamak.picture.crops import straighten
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.picture.looks import look_of
from jamak.pipeline.explain import Explanation
from jamak.stages.base import Piece, Sighting, Stages, Text
from jamak.stages.choose import choose
from jamak.stages.watch import Zone
from jamak.video.frames import Pixels

_GREY = (128,) * 3  # what the detector takes for nothing


@dataclass
class Inference:
    """The models, as one input uses them: on whole pictures, and once for each line. That suits any stages."""

    stages: Stages
    device: torch.device
    batcher: Batcher
    regions: Sequence[Region]
    timings: dict[str, float]
    explanation: Explanation | None = None
    fixed_shapes: bool = False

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
            groups[self.shape_for(*picture.shape[:2]), i if self.explanation else 0].append(i)
        found: dict[int, list[Line]] = {}
        for ((rows, columns), _), members in groups.items():
            padded = [_padded(pictures[i], rows, columns) for i in members]
            batches = self.batcher(self._detect_batch, padded, rows * columns)
            found.update(zip(members, (lines for batch in batches for lines in batch), strict=True))
            if self.explanation:
                self.explanation.save(stage, pictures[members[0]], found[members[0]])
        return [found[i] for i in range(len(pictures))]

    def _detect_batch(self, pictures: Sequence[Pixels]) -> list[list[Line]]:
        return self.stages.detector(as_batch(pictures, self.device), self.explanation)

    def shape_for(self, rows: int, columns: int) -> tuple[int, int]:
        return rows, columns

    def detect_in_film(
        self, film: Film, zones: dict[int, list[Zone]], scale: float, tracked: Sequence[Line]
    ) -> dict[int, list[Line]]:
        """The lines in some samples, each of which has changed in its `zones`. The `tracked` lines are known."""
        size = (max(1, round(film.width * scale)), max(1, round(film.height * scale)))
        found = self.detect([film.rgb(sample, (0, 0, film.width, film.height), size) for sample in zones])
        return {sample: [line.mapped(1 / scale) for line in lines] for sample, lines in zip(zones, found, strict=True)}

    def read(self, pieces: Sequence[Piece], *, thorough: bool = True) -> list[Sighting]:
        """Each piece's sightings. One that cannot be read gives a blank. Only `thorough` spends more on doubt."""
        return self.sightings(
            pieces, [[pair] for pair in zip([p.line for p in pieces], self.texts(pieces), strict=True)]
        )

    def read_still(self, pieces: Sequence[Piece]) -> list[Sighting]:
        """The best of what was found in one picture at several scales."""
        read = zip(pieces, self.texts(pieces), strict=True)
        return choose([sighting(piece, piece.line, text) for piece, text in read if text.text])

    def sightings(self, pieces: Sequence[Piece], readings: Sequence[Sequence[tuple[Line, Text]]]) -> list[Sighting]:
        found = []
        for piece, read in zip(pieces, readings, strict=True):
            if self.explanation and read:
                self.explanation.save("fused", piece.picture, [line for line, _ in read])
            chosen = choose([sighting(piece, line, text) for line, text in read if text.text])
            blank = Text("", 0, foreign=any(text.foreign for _, text in read))
            for one in chosen or [Sighting(blank, piece.in_frame(piece.line), piece.stays[0])]:
                found += [replace(one, stay=stay, line=stay.first if stay.crawls else one.line) for stay in piece.stays]
        return found

    def texts(self, pieces: Sequence[Piece]) -> list[Text]:
        return self.recognise(self.crops(pieces))

    def crops(self, pieces: Sequence[Piece]) -> list[list[Pixels]]:
        recogniser = self.stages.recogniser
        return [straighten(piece.picture, piece.line, recogniser.height, recogniser.margin) for piece in pieces]

    def recognise(self, choices: Sequence[Sequence[Pixels]]) -> list[Text]:
        """For each line, the surest reading of its crops."""
        crops = [crop for crops in choices for crop in crops]
        if self.explanation:
            for crop in crops:
                self.explanation.save("line", crop)
        tensors = [torch.from_numpy(crop).permute(2, 0, 1) for crop in crops]
        texts = iter(self.stages.recogniser(tensors, self.explanation) if crops else ())
        # A line's crops all hold the same pixels, so more letters from one of them is no gain.
        return [max((next(texts) for _ in crops), key=lambda text: text.confidence) for crops in choices]


def sighting(piece: Piece, line: Line, text: Text) -> Sighting:
    look, overhangs = look_of(piece.picture, line), not piece.line.covers(line)
    return Sighting(text, piece.in_frame(line), piece.stays[0], look, overhangs)


def _padded(picture: Pixels, rows: int, columns: int) -> Pixels:
    below, beside = rows - len(picture), columns - picture.shape[1]
    return cv2.copyMakeBorder(picture, 0, below, 0, beside, cv2.BORDER_CONSTANT, value=_GREY)
