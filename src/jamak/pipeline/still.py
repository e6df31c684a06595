"""Read one picture: detect at several scales, read every candidate, and keep the best reading of each place."""

import math

from jamak.picture.crops import resized
from jamak.pipeline.inference import Inference
from jamak.stages.assemble import Sighting
from jamak.stages.choose import choose, distinct
from jamak.stages.fuse import Spot
from jamak.video.frames import Pixels

_MOST_ENLARGED = 2.0
_MOST_SIDE = 4096  # of a very narrow picture, once scaled


def scale_for(area: int, width: int, height: int) -> float:
    """The factor that brings a picture to the `area` that a detector wants."""
    return min(math.sqrt(area / (width * height)), _MOST_ENLARGED, _MOST_SIDE / max(width, height))


def read_still(picture: Pixels, inference: Inference) -> list[Sighting]:
    height, width = picture.shape[:2]
    with inference.timed("detect"):
        scales = list(dict.fromkeys(scale_for(area, width, height) for area in inference.stages.detector.areas))
        views = [resized(picture, round(width * scale), round(height * scale)) for scale in scales]
        found = zip(scales, inference.detect(views), strict=True)
        lines = distinct([line.mapped(1 / scale) for scale, lines in found for line in lines])
        if inference.stages.closer_looks:
            closer = inference.look_closer([Spot(picture, line) for line in lines])
            confirmed = [line for line, again in zip(lines, closer, strict=True) if again]
            lines = distinct([line for again in closer for line in again] + confirmed)
        lines = [line for line in lines if inference.wanted(line, width, height)]
    with inference.timed("recognise"):
        texts = inference.recognise([Spot(picture, line) for line in lines])
    return choose([Sighting(text, line, 0, 0) for text, line in zip(texts, lines, strict=True) if text.text])
