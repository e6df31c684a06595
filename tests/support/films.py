"""Painted frames for the stages that come before any net, with the true place of each line in place of a detector."""

import cv2
import numpy as np
from support.clips import paint

from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.stages.track import Tracker
from jamak.video.frames import Frame

SIZE, RATE = (480, 272), 25


def frames(burns, seconds, **scene):
    for number in range(round(seconds * RATE)):
        planes = cv2.cvtColor(paint(burns, number / RATE, SIZE, **scene), cv2.COLOR_RGB2YUV_I420)
        u, v = planes[SIZE[1] :].reshape(2, SIZE[1] // 2, SIZE[0] // 2)
        yield Frame(number / RATE, 1 / RATE, planes[: SIZE[1]], u, v)


def film_of(burns, seconds, **scene):
    film = Film(*SIZE, 0.115, seconds)
    for frame in frames(burns, seconds, **scene):
        film.append(frame)
    return film


def place(burn, time):
    """The box of a line's white letters."""
    rows, columns = np.nonzero(paint([burn], time, SIZE).min(2) > 215)
    return Line.from_box(columns.min(), rows.min(), columns.max() + 1, rows.max() + 1)


def tracked(film, found):
    """The pieces of a film, where `found` maps a time to the lines that are detected at the first sample from then."""
    tracker, pieces, waiting = Tracker(film), [], dict(found)
    for sample in film.samples:
        due = [time for time in waiting if time <= film.time(sample)]
        lines = [place(burn, film.time(sample)) for time in due for burn in waiting.pop(time)]
        pieces += tracker.advance(sample, lines)
    return [*pieces, *tracker.flush()]


def times(pieces):
    return sorted((round(stay.start, 2), round(stay.end, 2)) for piece in pieces for stay in piece.stays)
