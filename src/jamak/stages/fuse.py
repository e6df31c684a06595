"""Average a line over time, so that it is read once. The text stays sharp, while noise and backgrounds fade.

`Mean` averages the frames of one track. `Fuser` then pools the pieces that show the same strokes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.picture.crops import resized, surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.stages.base import Piece, Stay
from jamak.video.frames import Pixels

ROOM = (1.6, 0.8)  # line sizes kept along and across a line, so that a second look can mend its box
_MOST_FRAMES = 5
_LARGEST = 48  # pixels across a line; larger text is averaged at this size
_COMPARED = 20  # pixels across a line when two are compared, at most


@dataclass(frozen=True)
class FuseSettings:
    """Differences are between strokes, half a character at a time: 0 for the same ones, 1 for unrelated ones."""

    wait: float = 3.0  # seconds for which a piece waits for another like it
    longest: float = 120.0  # seconds after which it is read all the same
    candidates: int = 3  # the latest pieces at a place, with which a new one is compared
    same: float = 0.04  # a difference too small for one changed stroke
    spread: float = 2.5  # a changed background differs all along, so the worst part may be this many times the median
    most: float = 0.12  # but no more than this, in a line that can be read from one piece
    most_when_weak: float = 0.6  # and in one that cannot
    small: float = 15  # pixels across a line, under which it is weak
    notice: float = 25  # line sizes; small print this long is replaced whole, never a character at a time
    faint: float = 9  # the strength of its strokes in grey levels, likewise


class Mean:
    """The mean of a few frames, at ever wider intervals: so that its cost does not grow with a caption's life."""

    def __init__(self, film: Film, line: Line, frame: int) -> None:
        self.film, self.line = film, line
        self.rect = x0, y0, x1, y1 = surroundings(line, *ROOM, film.width, film.height)
        self.scale = min(1.0, _LARGEST / line.size)
        self.size = (max(2, round((x1 - x0) * self.scale)), max(2, round((y1 - y0) * self.scale)))
        self.total = film.rgb(frame, self.rect, self.size).astype(np.float32)
        self.added, self.offered = 1, 0

    def offer(self, frame: int) -> None:
        self.offered += 1
        if self.added < _MOST_FRAMES and self.offered >= self.added**2:
            cv2.accumulate(self.film.rgb(frame, self.rect, self.size), self.total)
            self.added += 1

    def piece(self, stay: Stay) -> Piece:
        line = self.line.mapped(1, -self.rect[0], -self.rect[1]).mapped(self.scale)
        mean = cv2.convertScaleAbs(self.total, alpha=1 / self.added)
        return Piece(mean, line, (stay,), self.rect[:2], self.scale, self.added)


class Fuser:
    """Holds each piece for a while, and gives it up with all that looked the same."""

    def __init__(self, settings: FuseSettings | None = None) -> None:
        self.settings = settings or FuseSettings()
        self._held: list[tuple[Line, Piece]] = []  # each with its place in the frame

    def feed(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            place = piece.in_frame(piece.line)
            near = [i for i, (other, _) in enumerate(self._held) if _same_box(other, place)]
            for i in near[: -self.settings.candidates - 1 : -1] if not piece.stays[0].crawls else ():
                if pooled := self._pooled(self._held[i][1], piece):
                    del self._held[i]
                    piece, place = pooled, pooled.in_frame(pooled.line)
                    break
            self._held.append((place, piece))

    def ripe(self, now: float, tracked: Sequence[Line]) -> list[Piece]:
        """The pieces that have waited long enough, and whose place no track is still following."""
        held, self._held, done = self._held, [], []
        for place, piece in held:
            awaited = now - piece.stays[-1].end < self.settings.wait or any(_same_box(place, t) for t in tracked)
            if awaited and now - piece.stays[0].end < self.settings.longest:
                self._held.append((place, piece))
            else:
                done.append(piece)
        return done

    def flush(self) -> list[Piece]:
        held, self._held = self._held, []
        return [piece for _, piece in held]

    def _pooled(self, one: Piece, other: Piece) -> Piece | None:
        """Both as one, if they show the same strokes."""
        s = self.settings
        main, more = (one, other) if one.frames >= other.frames else (other, one)
        zoom, shift = main.scale / more.scale, np.subtract(more.corner, main.corner) * main.scale
        onto = np.array([[zoom, 0, shift[0] + (zoom - 1) / 2], [0, zoom, shift[1] + (zoom - 1) / 2]])
        moved = cv2.warpAffine(more.picture, onto, main.picture.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)
        (ours, strength), (theirs, other_strength) = (_strokes(p, main.line) for p in (main.picture, moved))
        usual, worst = _difference(ours, theirs)
        weak = main.line.size / main.scale < s.small or max(strength, other_strength) < s.faint
        limit = max(s.same, min(s.spread * usual, s.most_when_weak if weak else s.most))
        if weak and main.line.width > s.notice * main.line.size and usual < s.most_when_weak / 2:
            limit = 1
        if worst > limit:
            return None
        weight = more.frames * other_strength**2  # the faint start of a fade must not dim the rest
        share = weight / (weight + main.frames * strength**2)
        picture = cv2.addWeighted(main.picture, 1 - share, moved, share, 0)
        return replace(
            main, picture=picture, stays=_unbroken(one.stays + other.stays), frames=one.frames + other.frames
        )


def _same_box(one: Line, other: Line) -> bool:
    size = min(one.size, other.size)
    if abs(one.y - other.y) > size or one.vertical != other.vertical:
        return False
    slack = (0.25, 0.6) if one.vertical else (0.6, 0.25)
    return all(abs(a - b) < slack[i % 2] * size for i, (a, b) in enumerate(zip(one.box, other.box, strict=True)))


def _strokes(picture: Pixels, line: Line) -> tuple[NDArray[np.float32], float]:
    """The line's fine detail, lying level and at a strength of 1; and the strength that it had."""
    x0, y0, x1, y1 = surroundings(line, 0.6, 0, *picture.shape[1::-1])
    scale = min(1.0, _COMPARED / line.size)
    grey = cv2.cvtColor(picture[y0:y1, x0:x1], cv2.COLOR_RGB2GRAY)
    grey = resized(grey, round((x1 - x0) * scale), round((y1 - y0) * scale)).astype(np.float32)
    detail = cv2.GaussianBlur(grey, (3, 3), 0.6) - cv2.blur(grey, (5, 5))
    strength = float(np.sqrt(np.mean(detail**2))) + 0.1
    detail = detail.T if line.vertical else detail
    # White letters are strong over a dark coat and weak over the sky, so each stretch gets a gain of its own.
    local = cv2.blur((detail**2).mean(0)[None], (3 * len(detail), 1))
    return detail / np.sqrt(local + 0.05 * strength**2), strength


def _difference(one: NDArray[np.float32], other: NDArray[np.float32]) -> tuple[float, float]:
    """Between two lines' strokes: the median along the line, and the worst. Gaps between words count for little."""
    window = np.ones(min(max(2, len(one) // 2), one.shape[1]))
    apart, both = (np.convolve(v.mean(0), window, "valid") for v in ((one - other) ** 2, one**2 + other**2))
    along = np.sort(apart / (both + 0.4 * len(window)))
    return float(along[len(along) // 2]), float(along[-1])


def _unbroken(stays: Iterable[Stay]) -> tuple[Stay, ...]:
    joined: list[Stay] = []
    for stay in sorted(stays, key=lambda stay: stay.start):
        if joined and stay.start <= joined[-1].end:
            joined[-1] = joined[-1].including(stay)
        else:
            joined.append(stay)
    return tuple(joined)
