"""What the learned models can do beyond `Inference`, since they work on any part of a picture, at any scale."""

from collections.abc import Sequence
from dataclasses import replace

from jamak.picture.crops import Rect, resized, straighten, surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference
from jamak.stages.base import Piece, Sighting, Text
from jamak.stages.choose import central, distinct
from jamak.stages.fuse import ROOM
from jamak.stages.watch import Zone
from jamak.video.frames import Pixels

_BEST_SIZE = 24  # pixels across a line at which the detector places its box best
_SMALL = 10  # pixels across a line, as the detector saw it, under which it finds only fragments
_SMALL_ZOOM = 1.9  # by which the rows of such a line are enlarged
_LARGE = 44  # pixels across a line, likewise, over which it may miss one
_LARGE_ZOOM = 0.36  # by which the picture is shrunk for those
_LARGE_ZONE = 0.45  # the share of the rows that must have changed for that
_ZONE_ROOM = 24  # detector pixels above and below a changed zone
_SURE = 0.9  # a confidence that needs no second reading
_CONVINCED, _STEADY = 0.7, 0.8  # the score, and the seconds, of a line that is read though a closer look misses it
_LOST, _LOST_ZOOM = 0.3, 1.6  # the confidence under which a steady line gets one more look, enlarged by so much
_STRETCH = 1.3  # narrow faces are often read better when widened
# Further views of a still's doubtful line: its box's height and shift, in line sizes; its stretch; and if negative.
_VIEWS = (
    (1, 0, 1.12, True),
    (1.14, 0, 1.14, False),
    (0.9, 0, 1, False),
    (1.05, -0.05, 1, True),
    (1.05, 0.05, 1.15, False),
)
_STEPS = (32, 128)  # a picture's rows and columns are padded to multiples of these, since each new shape costs
# With `fixed_shapes`, smallest first: a line, a band, a small copy, then frames that are wide, tall, and nearly square.
_SHAPES = ((64, 512), (128, 1408), (288, 288), (416, 736), (736, 416), (608, 640))


class CloserInference(Inference):
    """Detects only where the picture changed, looks again at each line, and reads a doubtful one twice."""

    def shape_for(self, rows: int, columns: int) -> tuple[int, int]:
        if not self.fixed_shapes:
            return rows + -rows % _STEPS[0], columns + -columns % (_STEPS[1] if rows <= 64 else _STEPS[0])
        fitting = (shape for shape in _SHAPES if rows <= shape[0] and columns <= shape[1])
        return next(fitting, (rows + -rows % 256, columns + -columns % 256))

    def detect_in_film(
        self, film: Film, zones: dict[int, list[Zone]], scale: float, tracked: Sequence[Line]
    ) -> dict[int, list[Line]]:
        changed: dict[int, list[Zone]] = {
            sample: [(0, film.height)] if self.fixed_shapes else [(a * film.height, b * film.height) for a, b in own]
            for sample, own in zones.items()
        }
        found = self._detect_in_rows(film, changed, _ZONE_ROOM / scale, scale)
        whole = [sample for sample, own in zones.items() if sum(bottom - top for top, bottom in own) > _LARGE_ZONE]
        self._add_large(film, whole, found, scale)
        self._mend_small(film, found, scale, tracked)
        return found

    def _add_large(self, film: Film, samples: Sequence[int], found: dict[int, list[Line]], scale: float) -> None:
        """Titles are found best in a small copy of the picture."""
        size = (max(1, round(film.width * scale * _LARGE_ZOOM)), max(1, round(film.height * scale * _LARGE_ZOOM)))
        views = [film.rgb(sample, (0, 0, film.width, film.height), size) for sample in samples]
        for sample, lines in zip(samples, self.detect(views), strict=True):
            large = [line.mapped(1 / scale / _LARGE_ZOOM) for line in lines if line.size > _LARGE * _LARGE_ZOOM]
            found[sample] += [line for line in large if not any(other.covers(line) for other in found[sample])]

    def _mend_small(self, film: Film, found: dict[int, list[Line]], scale: float, tracked: Sequence[Line]) -> None:
        """Detect new small print again, enlarged."""
        known, small = list(tracked), {}
        for sample, lines in found.items():
            new = [n for n in lines if n.size * scale < _SMALL and not any(old.covers(n) for old in known)]
            if long := [line for line in new if line.width > 5 * line.size]:
                small[sample], known = [line.box[1::2] for line in long], known + long
        for sample, lines in self._detect_in_rows(film, small, 8 / scale, _SMALL_ZOOM * scale).items():
            lines = [line for line in lines if line.size * scale < 1.5 * _SMALL]
            kept = [n for n in found[sample] if n.size * scale >= _SMALL or all(n.overlap(o) < 0.5 for o in lines)]
            found[sample] = kept + lines

    def _detect_in_rows(
        self, film: Film, bands: dict[int, list[Zone]], room: float, scale: float
    ) -> dict[int, list[Line]]:
        """The lines in some bands of some samples. The bands and their `room` are in the frame's pixels."""
        views = [(sample, *rows) for sample, own in bands.items() for rows in _rows(own, room, scale, film.height)]
        columns = max(1, round(film.width * scale))
        pictures = [
            film.rgb(s, (0, y0, film.width, y1), (columns, max(1, round((y1 - y0) * scale)))) for s, y0, y1 in views
        ]
        found: dict[int, list[Line]] = {sample: [] for sample in bands}
        for (sample, y0, y1), lines in zip(views, self.detect(pictures), strict=True):
            placed = (line.mapped(1 / scale, 0, y0) for line in lines)
            # A line that the band's edge cuts is left for a look at the whole picture.
            found[sample] += [
                p for p in placed if (not y0 or p.box[1] > y0 + 1) and (y1 == film.height or p.box[3] < y1 - 1)
            ]
        return found

    def read(self, pieces: Sequence[Piece], *, thorough: bool = True) -> list[Sighting]:
        closer = iter(self._look_closer([piece for piece in pieces if not piece.stays[0].crawls]))
        lines = [[piece.line] if piece.stays[0].crawls else next(closer) for piece in pieces]
        readings = self._readings(pieces, lines, thorough)
        # The track's own box gets its turn where the closer look lost a part of it, or reads no better.
        own = [
            distinct([*found, piece.line])[len(found) :] if _may_do_better(piece, read, thorough) else []
            for piece, found, read in zip(pieces, lines, readings, strict=True)
        ]
        lost = [i for i, read in enumerate(readings) if thorough and _is_lost(pieces[i], read)]
        for i, found in zip(lost, self._look_closer([pieces[i] for i in lost], _LOST_ZOOM), strict=True):
            own[i] = distinct([*lines[i], pieces[i].line, *found])[len(lines[i]) :]
        more = self._readings(pieces, own, False)
        return self.sightings(pieces, [first + second for first, second in zip(readings, more, strict=True)])

    def read_still(self, pieces: Sequence[Piece]) -> list[Sighting]:
        closer = self._look_closer(pieces)
        confirmed = [piece.line for piece, again in zip(pieces, closer, strict=True) if again]
        lines = distinct([line for again in closer for line in again] + confirmed)
        chosen = super().read_still([replace(pieces[0], line=line) for line in lines])
        return [replace(one, text=self._settled(pieces[0].picture, one)) for one in chosen]

    def _settled(self, picture: Pixels, one: Sighting) -> Text:
        """A still has no other frames to pool, so a doubtful line is read in several views."""
        first, line = one.text, one.line
        if first.confidence >= _SURE or line.vertical:
            return first
        views = []
        for height, shift, stretch, negative in _VIEWS:
            box = replace(line, y=line.y + shift * line.size, height=height * line.size)
            (crop,) = straighten(picture, box, self.stages.recogniser.height, self.stages.recogniser.margin)
            views.append([resized(~crop if negative else crop, round(crop.shape[1] * stretch), len(crop))])
        best = central([first, *(text for text in self.recognise(views) if text.text)])
        if best.letters == first.letters:
            return replace(best, confidence=first.confidence)
        return replace(best, confidence=best.confidence * (1 - first.confidence / 2))

    def texts(self, pieces: Sequence[Piece]) -> list[Text]:
        """A doubtful line is read a second time, widened, and the better reading stands."""
        crops = self.crops(pieces)
        texts = self.recognise(crops)
        again = [i for i, text in enumerate(texts) if _in_doubt(text)]
        wider = [[resized(c, round(c.shape[1] * _STRETCH), len(c)) for c in crops[i]] for i in again]
        for i, second in zip(again, self.recognise(wider), strict=True):
            texts[i] = _agree(texts[i], second)
        return texts

    def _readings(
        self, pieces: Sequence[Piece], lines: Sequence[Sequence[Line]], thorough: bool
    ) -> list[list[tuple[Line, Text]]]:
        each = [replace(piece, line=line) for piece, found in zip(pieces, lines, strict=True) for line in found]
        texts = iter(self.texts(each) if thorough else super().texts(each))
        return [[(line, next(texts)) for line in found] for found in lines]

    def _look_closer(self, pieces: Sequence[Piece], zoom: float = 1) -> list[list[Line]]:
        """Detect again round each line, at the detector's best scale, and give the lines that lie on it."""
        views, places = [], []
        for piece in pieces:
            x0, y0, x1, y1 = surroundings(piece.line, *ROOM, *piece.picture.shape[1::-1])
            scale = zoom * _BEST_SIZE / max(piece.line.size, 6)
            if not piece.line.vertical:  # so that a long line of small print is not blown up beyond need
                scale = min(scale, max(_SHAPES[1][1] / (x1 - x0), 0.5 * scale))
            views.append(resized(piece.picture[y0:y1, x0:x1], round((x1 - x0) * scale), round((y1 - y0) * scale)))
            places.append(((x0, y0, x1, y1), scale))
        found = []
        for piece, lines, (rect, scale) in zip(pieces, self.detect(views, "closer"), places, strict=True):
            placed = (line.mapped(1 / scale, *rect[:2]) for line in lines)
            found.append(
                distinct([piece.line if _cut(p, rect, piece) else p for p in placed if p.overlap(piece.line) > 0.5])
            )
        return found


def _rows(bands: Sequence[Zone], room: float, scale: float, height: int) -> list[tuple[int, int]]:
    """The frame's rows for some bands, with their room. Bands that then touch are one."""
    joined: list[tuple[float, float]] = []
    for top, bottom in sorted(bands):
        if joined and top - room <= joined[-1][1] + _STEPS[0] / scale:
            joined[-1] = joined[-1][0], max(joined[-1][1], bottom + room)
        else:
            joined.append((top - room, bottom + room))
    rows = []
    for top, bottom in joined:
        size = min(height, int(-((max(top, 0) - min(bottom, height)) * scale // _STEPS[0]) * _STEPS[0] / scale))
        first = min(max(0, round((top + bottom - size) / 2)), height - size)
        rows.append((first, first + size))
    return rows


def _cut(line: Line, view: Rect, piece: Piece) -> bool:
    """Whether a line runs out of the view that it was found in, where the picture goes on."""
    near = 0.15 * line.size
    left, right = line.box[0] < view[0] + near, line.box[2] > view[2] - near
    return (left and view[0] > 0) or (right and view[2] < piece.picture.shape[1])


def _in_doubt(text: Text) -> bool:
    """A long line is seldom wholly sure, and would cost the most to read again."""
    return bool(text.text) and text.confidence < _SURE and len(text.letters) <= 30


def _may_do_better(piece: Piece, read: Sequence[tuple[Line, Text]], thorough: bool) -> bool:
    if any(text.foreign for _, text in read):
        return False
    if not read:  # most such finds are false
        return piece.line.score > _CONVINCED and sum(stay.seconds for stay in piece.stays) > _STEADY
    whole = [text for line, text in read if line.covers(piece.line)]
    return not whole or (thorough and (not whole[0].text or _in_doubt(whole[0])))


def _is_lost(piece: Piece, read: Sequence[tuple[Line, Text]]) -> bool:
    """It stands still as a caption does, and yet hardly reads: most often, its box is wrong."""
    confidences = [text.confidence for _, text in read if text.text]
    seconds = sum(stay.seconds for stay in piece.stays if not stay.travel and not stay.crawls)
    return seconds > _STEADY and max(confidences, default=1) < _LOST


def _agree(first: Text, second: Text) -> Text:
    if first.letters == second.letters:
        return replace(first, confidence=(first.confidence + second.confidence) / 2)
    best, other = sorted((first, second), key=lambda text: -text.confidence)
    # Two readings that differ are themselves a reason for doubt.
    return replace(best, confidence=best.confidence * (1 - other.confidence / 2))
