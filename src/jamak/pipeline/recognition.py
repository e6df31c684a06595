"""Read each piece once. Only one that reads doubtfully is looked at again; docs/pipeline.md says what that gains."""

from collections.abc import Sequence

from jamak.picture.crops import Rect, resized, surroundings
from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference, at_every_stay, sighting
from jamak.stages.base import Piece, Sighting, Text
from jamak.stages.choose import choose, distinct
from jamak.stages.detect import BEST_SIZE
from jamak.stages.fuse import ROOM

SURE = 0.9  # a confidence that needs no second look
_CONVINCED = 0.8  # the detector's score from which a line that reads as nothing gets one
_FILMED = 0.25  # the chance of an overlay under which a line gets none
_WIDEST = 1408  # pixels, past which a long line of small print is enlarged less


def read_pieces(inference: Inference, pieces: Sequence[Piece], *, thorough: bool = True) -> list[list[Sighting]]:
    """What each piece says, at each of its stays. One that cannot be read gives a blank."""
    texts = inference.recognise([(piece.picture, piece.line) for piece in pieces])
    readings = [[(piece.line, text)] for piece, text in zip(pieces, texts, strict=True)]
    if thorough and inference.stages.detector.local:
        doubtful = [i for i, piece in enumerate(pieces) if _in_doubt(piece, texts[i])]
        again = zip(doubtful, _detect_again(inference, [pieces[i] for i in doubtful]), strict=True)
        others = [(i, line) for i, lines in again for line in distinct([pieces[i].line, *lines])[1:]]
        more = inference.recognise([(pieces[i].picture, line) for i, line in others])
        for (i, line), text in zip(others, more, strict=True):
            readings[i].append((line, text))
    found = []
    for piece, read in zip(pieces, readings, strict=True):
        if inference.explanation and piece.stays[0].seconds:
            inference.explanation.save("fused", piece.picture, [line for line, _ in read])
        chosen = choose([sighting(piece, line, text) for line, text in read if text.text])
        found.append(at_every_stay(piece, chosen) if chosen else unread(piece, any(t.foreign for _, t in read)))
    return found


def unread(piece: Piece, foreign: bool = False) -> list[Sighting]:
    """Blanks, which may still belong to a caption's time."""
    return at_every_stay(piece, [Sighting(Text("", 0, foreign=foreign), piece.in_frame(piece.line), piece.stays[0])])


def _in_doubt(piece: Piece, text: Text) -> bool:
    line = piece.line
    if text.foreign or piece.stays[0].crawls or (line.overlay is not None and line.overlay < _FILMED):
        return False
    return text.confidence < SURE if text.text else line.score > _CONVINCED


def _detect_again(inference: Inference, pieces: Sequence[Piece]) -> list[list[Line]]:
    """The lines that lie on each piece's own, in its fused picture and at the detector's best scale."""
    views, places = [], []
    for piece in pieces:
        x0, y0, x1, y1 = surroundings(piece.line, *ROOM, *piece.picture.shape[1::-1])
        scale = BEST_SIZE / max(piece.line.size, 6)
        if not piece.line.vertical:
            scale = min(scale, max(_WIDEST / (x1 - x0), 0.5 * scale))
        views.append(resized(piece.picture[y0:y1, x0:x1], round((x1 - x0) * scale), round((y1 - y0) * scale)))
        places.append(((x0, y0, x1, y1), scale))
    found = []
    for piece, lines, (rect, scale) in zip(pieces, inference.detect(views, "closer"), places, strict=True):
        placed = (line.mapped(1 / scale, *rect[:2]) for line in lines)
        found.append([line for line in placed if line.overlap(piece.line) > 0.5 and not _cut(line, rect, piece)])
    return found


def _cut(line: Line, view: Rect, piece: Piece) -> bool:
    """Whether a line runs out of the view that it was found in, where the picture goes on."""
    near = 0.15 * line.size
    left, right = line.box[0] < view[0] + near, line.box[2] > view[2] - near
    return (left and view[0] > 0) or (right and view[2] < piece.picture.shape[1])
