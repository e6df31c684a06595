"""Find the lines in a video's samples: only in the rows that changed, where the detector can work on a part."""

from collections.abc import Sequence

from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.pipeline.inference import ROW_STEP, Inference
from jamak.stages.watch import Zone

_ZONE_ROOM = 24  # pixels above and below a changed zone, as the detector sees them


def detect_in_film(
    inference: Inference, film: Film, zones: dict[int, list[Zone]], scale: float
) -> dict[int, list[Line]]:
    """The lines in some samples, each of which has changed in its `zones`."""
    if not inference.stages.detector.local:
        return _in_whole(inference, film, list(zones), scale)
    views = [(sample, *rows) for sample, own in zones.items() for rows in _rows(own, scale, film.height)]
    columns = max(1, round(film.width * scale))
    pictures = [
        film.rgb(s, (0, y0, film.width, y1), (columns, max(1, round((y1 - y0) * scale)))) for s, y0, y1 in views
    ]
    found: dict[int, list[Line]] = {sample: [] for sample in zones}
    for (sample, y0, y1), lines in zip(views, inference.detect(pictures), strict=True):
        placed = (line.mapped(1 / scale, 0, y0) for line in lines)
        # A line that the band's edge cuts is left for a look at the whole picture.
        found[sample] += [
            p for p in placed if (not y0 or p.box[1] > y0 + 1) and (y1 == film.height or p.box[3] < y1 - 1)
        ]
    return found


def _in_whole(inference: Inference, film: Film, samples: Sequence[int], scale: float) -> dict[int, list[Line]]:
    size = (max(1, round(film.width * scale)), max(1, round(film.height * scale)))
    found = inference.detect([film.rgb(sample, (0, 0, film.width, film.height), size) for sample in samples])
    return {sample: [line.mapped(1 / scale) for line in lines] for sample, lines in zip(samples, found, strict=True)}


def _rows(zones: Sequence[Zone], scale: float, height: int) -> list[tuple[int, int]]:
    """The frame's rows for some zones, with their room. Zones that then touch are one."""
    room = _ZONE_ROOM / scale
    joined: list[tuple[float, float]] = []
    for top, bottom in sorted((a * height, b * height) for a, b in zones):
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
