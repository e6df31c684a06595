"""Find the lines in a video's samples: only in the rows that changed, where the detector can work on a part."""

from collections.abc import Sequence

from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.pipeline.inference import ROW_STEP, Inference
from jamak.stages.watch import Zone

# In pixels as the detector sees them:
_ZONE_ROOM = 24  # above and below a changed zone
_SMALL = 10  # across a line, under which it finds only fragments
_LARGE = 44  # across a line, over which it may miss one

_SMALL_ZOOM = 1.9  # by which the rows of small print are enlarged
_LARGE_ZOOM = 0.36  # by which the picture is shrunk for titles
_LARGE_ZONE = 0.45  # the share of the rows that must have changed for that


def detect_in_film(
    inference: Inference, film: Film, zones: dict[int, list[Zone]], scale: float, tracked: Sequence[Line]
) -> dict[int, list[Line]]:
    """The lines in some samples, each of which has changed in its `zones`. The `tracked` lines are known."""
    if not inference.stages.detector.local:
        return _in_whole(inference, film, list(zones), scale)
    changed = {sample: [(a * film.height, b * film.height) for a, b in own] for sample, own in zones.items()}
    found = _in_rows(inference, film, changed, _ZONE_ROOM / scale, scale)
    much = [sample for sample, own in zones.items() if sum(bottom - top for top, bottom in own) > _LARGE_ZONE]
    for sample, lines in _in_whole(inference, film, much, _LARGE_ZOOM * scale).items():
        large = [line for line in lines if line.size * scale > _LARGE]
        found[sample] += [line for line in large if not any(other.covers(line) for other in found[sample])]
    _mend_small(inference, film, found, scale, tracked)
    return found


def _in_whole(inference: Inference, film: Film, samples: Sequence[int], scale: float) -> dict[int, list[Line]]:
    size = (max(1, round(film.width * scale)), max(1, round(film.height * scale)))
    found = inference.detect([film.rgb(sample, (0, 0, film.width, film.height), size) for sample in samples])
    return {sample: [line.mapped(1 / scale) for line in lines] for sample, lines in zip(samples, found, strict=True)}


def _mend_small(
    inference: Inference, film: Film, found: dict[int, list[Line]], scale: float, tracked: Sequence[Line]
) -> None:
    """Detect new small print again, enlarged."""
    known, small = list(tracked), {}
    for sample, lines in found.items():
        new = [n for n in lines if n.size * scale < _SMALL and not any(old.covers(n) for old in known)]
        if long := [line for line in new if line.width > 5 * line.size]:
            small[sample], known = [line.box[1::2] for line in long], known + long
    for sample, lines in _in_rows(inference, film, small, 8 / scale, _SMALL_ZOOM * scale).items():
        lines = [line for line in lines if line.size * scale < 1.5 * _SMALL]
        kept = [n for n in found[sample] if n.size * scale >= _SMALL or all(n.overlap(o) < 0.5 for o in lines)]
        found[sample] = kept + lines


def _in_rows(
    inference: Inference, film: Film, bands: dict[int, list[Zone]], room: float, scale: float
) -> dict[int, list[Line]]:
    """The lines in some bands of some samples. The bands and their `room` are in the frame's pixels."""
    views = [(sample, *rows) for sample, own in bands.items() for rows in _rows(own, room, scale, film.height)]
    columns = max(1, round(film.width * scale))
    pictures = [
        film.rgb(s, (0, y0, film.width, y1), (columns, max(1, round((y1 - y0) * scale)))) for s, y0, y1 in views
    ]
    found: dict[int, list[Line]] = {sample: [] for sample in bands}
    for (sample, y0, y1), lines in zip(views, inference.detect(pictures), strict=True):
        placed = (line.mapped(1 / scale, 0, y0) for line in lines)
        # A line that the band's edge cuts is left for a look at the whole picture.
        found[sample] += [
            p for p in placed if (not y0 or p.box[1] > y0 + 1) and (y1 == film.height or p.box[3] < y1 - 1)
        ]
    return found


def _rows(bands: Sequence[Zone], room: float, scale: float, height: int) -> list[tuple[int, int]]:
    """The frame's rows for some bands, with their room. Bands that then touch are one."""
    joined: list[tuple[float, float]] = []
    for top, bottom in sorted(bands):
        if joined and top - room <= joined[-1][1] + ROW_STEP / scale:
            joined[-1] = joined[-1][0], max(joined[-1][1], bottom + room)
        else:
            joined.append((top - room, bottom + room))
    rows = []
    for top, bottom in joined:
        size = min(height, int(-((max(top, 0) - min(bottom, height)) * scale // ROW_STEP) * ROW_STEP / scale))
        first = min(max(0, round((top + bottom - size) / 2)), height - size)
        rows.append((first, first + size))
    return rows
