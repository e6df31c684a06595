"""Read one picture: detect at several scales, read every candidate, and keep the best reading of each place."""

import math

from jamak.picture.crops import resized
from jamak.pipeline.inference import Inference
from jamak.stages.base import Piece, Sighting, Stay
from jamak.stages.choose import distinct
from jamak.video.frames import Pixels

_MOST_SIDE = 4096  # of a very narrow picture, once scaled


def scale_for(area: int, width: int, height: int, most: float = 2.0) -> float:
    """The factor that brings a picture to the `area` that a detector wants, up to `most`."""
    return min(math.sqrt(area / (width * height)), most, _MOST_SIDE / max(width, height))


def read_still(picture: Pixels, inference: Inference) -> list[Sighting]:
    height, width = picture.shape[:2]
    with inference.timed("detect"):
        scales = list(dict.fromkeys(scale_for(area, width, height) for area in inference.stages.detector.areas))
        views = [resized(picture, round(width * scale), round(height * scale)) for scale in scales]
        found = zip(scales, inference.detect(views), strict=True)
        lines = distinct([line.mapped(1 / scale) for scale, lines in found for line in lines])
    with inference.timed("recognise"):
        sightings = inference.read_still([Piece(picture, line, (Stay(0, 0, line, line),)) for line in lines])
    return [sighting for sighting in sightings if inference.wanted(sighting.line, width, height)]
