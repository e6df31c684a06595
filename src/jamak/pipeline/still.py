"""Read pictures: detect each at a few scales, take every line from the scale that suits it, and read it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from jamak.picture.crops import resized
from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference
from jamak.pipeline.recognition import read_pieces
from jamak.stages.base import Detector, Piece, Sighting, Stay
from jamak.stages.choose import apart, choose, distinct
from jamak.stages.detect import BEST_SIZE
from jamak.video.frames import Pixels

_MOST_SIDE = 4096  # of a very narrow picture, once scaled
_FINEST = 0.8  # a huge picture is also searched at this scale, at which text of 16 px is found
_FINER = 2.5  # the greatest ratio between two of its scales
_TILE_PIXELS, _TILE_ROWS, _TILE_COLUMNS = 2**20, 384, 16_384  # a tile's usual area, its least rows, its most columns
_OVERLAP = 128  # rows that two tiles share
_OFF_SIZE = 0.1  # the score that a line loses for each factor of e that it is from the best size
_LONGER = 0.04  # and gains for each such factor of length, so that a whole line beats its parts


def scale_for(area: int, width: int, height: int, most: float = 2.0) -> float:
    """The factor that brings a picture to the `area` that a detector wants, up to `most`."""
    return min(math.sqrt(area / (width * height)), most, _MOST_SIDE / max(width, height))


@dataclass(frozen=True)
class _Tile:
    """Some whole rows of a picture, at a scale. It answers for the lines whose centres lie in `own`."""

    picture: int
    scale: float
    top: int
    bottom: int
    own: tuple[float, float]


def read_stills(pictures: Sequence[Pixels], inference: Inference) -> list[list[Sighting]]:
    """The lines of each picture. The pictures share the nets' batches."""
    with inference.timed("detect"):
        found = _detect(pictures, inference)
    with inference.timed("recognise"):
        pieces = [
            [Piece(picture, line, (Stay(0, 0, line, line),)) for line in lines]
            for picture, lines in zip(pictures, found, strict=True)
        ]
        read = iter(read_pieces(inference, [piece for own in pieces for piece in own]))
        best = [choose([one for ones in islice(read, len(own)) for one in ones if one.text.text]) for own in pieces]
    return [
        [one for one in own if inference.wanted(one.line, *picture.shape[1::-1])]
        for picture, own in zip(pictures, best, strict=True)
    ]


def _detect(pictures: Sequence[Pixels], inference: Inference) -> list[list[Line]]:
    detector = inference.stages.detector
    tiles = (tile for i, picture in enumerate(pictures) for tile in _tiles(i, picture.shape[1], len(picture), detector))
    found: list[list[tuple[float, Line]]] = [[] for _ in pictures]
    at_once = max(3, 3 * inference.compute.detector_pixels // _TILE_PIXELS)  # so that only a few tiles are held
    while some := list(islice(tiles, at_once)):
        parts = ((pictures[tile.picture][tile.top : tile.bottom], tile.scale) for tile in some)
        views = [resized(part, round(part.shape[1] * scale), round(len(part) * scale)) for part, scale in parts]
        for tile, lines in zip(some, inference.detect(views), strict=True):
            placed = ((_fitness(line), line.mapped(1 / tile.scale, 0, tile.top)) for line in lines)
            found[tile.picture] += [pair for pair in placed if tile.own[0] <= pair[1].y < tile.own[1]]
    if not detector.local:  # its boxes have no scores, so all are read, and the best readings stand
        return [distinct([line for _, line in own]) for own in found]
    return [apart([line for _, line in sorted(own, key=lambda pair: -pair[0])]) for own in found]


def _fitness(line: Line) -> float:
    """How far to trust a line as the detector saw it, against what other scales make of that place."""
    length = line.width * line.height / line.size**2
    return line.score - _OFF_SIZE * abs(math.log(line.size / BEST_SIZE)) + _LONGER * math.log(length)


def _tiles(number: int, width: int, height: int, detector: Detector) -> Iterator[_Tile]:
    scales = list(dict.fromkeys(scale_for(area, width, height) for area in detector.areas))
    if detector.local:
        finest, scale = max(scales), min(_FINEST, _TILE_COLUMNS / width)
        while scale > 1.4 * finest:
            scales.append(scale)
            scale /= _FINER
    for scale in scales:
        rows = math.ceil(max(_TILE_PIXELS / (width * scale), _TILE_ROWS) / scale)
        if rows >= height or not detector.local:
            yield _Tile(number, scale, 0, height, (-math.inf, math.inf))
            continue
        shared = round(_OVERLAP / scale)
        for top in range(0, height - shared, rows - shared):
            bottom = min(top + rows, height)
            own = (top + shared / 2 if top else -math.inf, bottom - shared / 2 if bottom < height else math.inf)
            yield _Tile(number, scale, top, bottom, own)
