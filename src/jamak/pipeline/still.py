"""Read pictures: detect each at a few scales, and read every line at the scale that suits it, or at others too."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from jamak.picture.crops import resized
from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference
from jamak.pipeline.recognition import SURE, read_pieces
from jamak.stages.base import Detector, Piece, Sighting, Stay
from jamak.stages.choose import apart, choose, distinct, uncovered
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
        # A detector that is not local gives no scores, so all its boxes are read.
        firsts = [apart(lines) if inference.stages.detector.local else lines for lines in found]
        read = _read(pictures, firsts, inference, thorough=True)
        spares = list(map(_spare, found, firsts, read))
        more = _read(pictures, spares, inference, thorough=False)
        best = [choose(one + other) for one, other in zip(read, more, strict=True)]
    return [
        [one for one in own if inference.wanted(one.line, *picture.shape[1::-1])]
        for picture, own in zip(pictures, best, strict=True)
    ]


def _read(
    pictures: Sequence[Pixels], lines: Sequence[Sequence[Line]], inference: Inference, *, thorough: bool
) -> list[list[Sighting]]:
    pieces = [
        Piece(picture, line, (Stay(0, 0, line, line),))
        for picture, own in zip(pictures, lines, strict=True)
        for line in own
    ]
    read = iter(read_pieces(inference, pieces, thorough=thorough))
    return [[one for ones in islice(read, len(own)) for one in ones if one.text.text] for own in lines]


def _spare(found: Sequence[Line], tried: Sequence[Line], read: Sequence[Sighting]) -> list[Line]:
    """The other scales' boxes, where they hold something that has not been surely read."""
    done = set(tried)
    sure = [one.line for one in read if one.text.confidence >= SURE]
    return uncovered([line for line in found if line not in done], sure)


def _detect(pictures: Sequence[Pixels], inference: Inference) -> list[list[Line]]:
    """Each picture's lines at all scales, the most trusted first."""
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
    ranked = (sorted(own, key=lambda pair: -pair[0]) if detector.local else own for own in found)
    return [distinct([line for _, line in own]) for own in ranked]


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
