"""Stitch a ticker that crawls sideways into one long strip, and cut that into its items."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from jamak.picture.crops import surroundings
from jamak.picture.film import Film, Mirrored
from jamak.picture.geometry import Line
from jamak.picture.motion import carried
from jamak.stages.base import Piece, Stay
from jamak.video.frames import Pixels


@dataclass(frozen=True)
class CrawlSettings:
    """Lengths are in line sizes."""

    speeds: tuple[float, float] = (0.8, 18)  # a second
    window: float = 8  # the stretch that is matched from one sample to the next
    likeness: float = 0.7  # the least correlation of that match
    gap: float = 1.5  # the empty stretch that parts two items
    longest: float = 160  # an item longer than this is parted at its widest gap
    shortest_run: float = 1.5  # seconds; anything briefer is a caption that slides in
    shortest_way: float = 0.2  # picture widths; likewise
    outer: float = 0.25  # the share of the picture, at its top and its bottom, where even a short line may be a ticker
    patience: float = 6  # seconds of empty band before it counts as over


SETTINGS = CrawlSettings()
_ROOM = 0.3  # line sizes kept above and below


class Crawl:
    """New columns are taken where they pass a slit near the right end, so a fixed label on the left does no harm.

    It always runs to the left: one that runs to the right is followed in a mirror.
    """

    def __init__(self, film: Film | Mirrored, line: Line, sample: int, speed: float) -> None:
        self.film, self.line, self.at, self.speed = film, line, sample, speed  # pixels a second
        self.left, self.top, self.right, self.bottom = surroundings(line, 0.3, _ROOM, film.width, film.height)
        self.slit = max(self.left + 2, min(round(line.box[2]), film.width - round(0.5 * line.size)))
        self.running = True
        self._begin(sample, self.left)

    def _begin(self, sample: int, left: int) -> None:
        self.at, self.started = sample, self.film.time(sample)
        self._last_ink = self.started
        self.strip = [self._band(sample, left, self.slit)]
        self.passed = [(float(self.slit - left), self.started)]  # the strip's length at each sample's time
        self._cut = 0  # columns already given out

    @classmethod
    def of(cls, film: Film, line: Line, sample: int) -> "Crawl | None":
        """A crawl, if `line` moves sideways at one steady speed round `sample`, and the picture does not go with it."""
        inner = SETTINGS.outer < line.y / film.height < 1 - SETTINGS.outer and line.width < film.width / 2
        before, after = film.beside(sample, -1), film.beside(sample, 1)
        if line.vertical or line.angle or line.width < 1.5 * line.size or inner or before is None or after is None:
            return None
        x0, y0, x1, y1 = surroundings(line, 0, 0.05, film.width, film.height)
        speeds = []
        for other in (before, after):
            seconds = film.time(other) - film.time(sample)
            reach = round(SETTINGS.speeds[1] * line.size * abs(seconds))
            window = _inner(x0, x1, reach, film.width, round(SETTINGS.window * line.size))
            moved, likeness = _shift(film, sample, other, (window[0], y0, window[1], y1), (-reach, reach))
            if likeness < SETTINGS.likeness or abs(moved / seconds) < SETTINGS.speeds[0] * line.size:
                return None
            speeds.append(-moved / seconds)
        if not 1 / 1.6 < speeds[0] / speeds[1] < 1.6 or carried(film, line, sample, after, moved, 0) > 0:
            return None
        view = film if speeds[0] > 0 else Mirrored(film)
        return cls(view, view.seen(line), sample, abs(sum(speeds)) / 2)

    def rewound(self) -> "Crawl":
        """Start from the oldest sample in which it already ran, so that a late detection loses nothing."""
        now = self.at
        while (earlier := self.film.beside(self.at, -1)) is not None and self._travel(earlier) is not None:
            self.at = earlier
        self._begin(self.at, self.left)
        while self.at != now and self.running:
            self._extend(self.film.beside(self.at, 1) or now)
        return self

    @property
    def established(self) -> bool:
        """It has run longer and further than a caption that slides in."""
        seconds = self._last_ink - self.started
        return seconds >= SETTINGS.shortest_run and seconds * self.speed > SETTINGS.shortest_way * self.film.width

    def holds(self, line: Line) -> bool:
        """Whether `line` lies in the band, near the slit, where nothing stands still."""
        line = self.film.seen(line)
        return self._level_with(line) and line.box[0] < self.slit < line.box[2] + line.size

    def _level_with(self, line: Line) -> bool:
        return abs(line.y - self.line.y) < 0.6 * self.line.size

    def absorb(self, line: Line) -> bool:
        """Take another moving detection, if it is in this band, as word of how far the band reaches."""
        line = self.film.seen(line)
        if inside := self._level_with(line):
            self.left, self.right = min(self.left, max(0, round(line.box[0]))), max(self.right, round(line.box[2]))
            self.right = min(self.right, self.film.width)
        return inside

    def _band(self, sample: int, left: int, right: int) -> Pixels:
        return self.film.rgb(sample, (left, self.top, right, self.bottom), moving=True)

    def _travel(self, other: int) -> int | None:
        """Pixels moved to the left from the current sample to `other`, or None if the crawl does not go on there."""
        size = self.line.size
        expected = self.speed * (self.film.time(other) - self.film.time(self.at))
        slack = round(0.6 * abs(expected)) + 1
        limits = (round(-expected) - slack, round(-expected) + slack)
        right = min(self.slit, self.film.width - max(limits[1], 0))
        left = max(right - round(SETTINGS.window * size), -limits[0], 0)
        rect = (min(left, right - 2), round(self.line.box[1]), right, round(self.line.box[3]))
        moved, likeness = _shift(self.film, self.at, other, rect, limits)
        if likeness >= SETTINGS.likeness and limits[0] < moved < limits[1]:
            self._last_ink = self.film.time(other)
            self.speed *= 1 + 0.1 * (-moved / expected - 1)
            return -moved
        patch = self.film.luma(self.at, rect, (rect[2] - rect[0], rect[3] - rect[1]))
        empty = _ink(patch).mean() < 0.08
        return round(expected) if empty and self.film.time(other) - self._last_ink < SETTINGS.patience else None

    def _extend(self, sample: int) -> None:
        travel = self._travel(sample)
        if travel is None:
            self.running = False
            return
        if travel >= 2:  # less waits for the next sample
            self.strip.append(self._band(sample, max(0, self.slit - travel), self.slit))
            self.passed.append((self.passed[-1][0] + self.strip[-1].shape[1], self.film.time(sample)))
        self.at = sample

    def advance(self, sample: int) -> Iterator[Piece]:
        self._extend(sample)
        if not self.running:
            yield from self.finish(self.film.time(sample))
        elif self.passed[-1][0] - self._cut > 2 * SETTINGS.longest * self.line.size:
            yield from self._items(None)

    def finish(self, end: float) -> Iterator[Piece]:
        if self.established:
            if self.right - self.slit >= 2:
                self.strip.append(self._band(self.at, self.slit, self.right))
            yield from self._items(end)

    def _items(self, end: float | None) -> Iterator[Piece]:
        """The strip's items. Without an `end` the crawl goes on, and those that are still on screen wait."""
        strip, size = np.hstack(self.strip), self.line.size
        top, bottom = (round(y) - self.top for y in self.line.box[1::2])
        spans = _spans(_ink(cv2.cvtColor(strip[max(top, 0) : bottom], cv2.COLOR_RGB2GRAY)), size)
        done = strip.shape[1] - (self.slit - self.left + round(SETTINGS.gap * size))
        columns, times = np.array(self.passed).T
        for x0, x1 in spans:
            if end is None and x1 > done:
                done = min(done, x0 - round(size / 2))
                break
            enters, leaves = self._cut + x0 - (self.right - self.slit), self._cut + x1 + (self.slit - self.left)
            start, stop = np.interp((enters, leaves), columns, times, right=times[-1] if end is None else end)
            left = max(0, x0 - round(size))
            line = Line.from_box(x0 - left, self.line.box[1] - self.top, x1 - left, self.line.box[3] - self.top)
            picture = strip[:, left : x1 + round(size)]
            if isinstance(self.film, Mirrored):
                picture, line = cv2.flip(picture, 1), replace(line, x=picture.shape[1] - line.x)
            band = self.film.seen(replace(self.line, x=(self.left + self.right) / 2, width=self.right - self.left))
            yield Piece(picture, line, (Stay(start, stop, band, band, crawls=True),))
        done = max(done, 0)
        self.strip, self._cut = [strip[:, done:]], self._cut + done
        self.passed = [mark for mark in self.passed if mark[0] > self._cut - self.film.width] or self.passed[-1:]


def _inner(left: int, right: int, reach: int, width: int, most: int) -> tuple[int, int]:
    """The part of a line to match: near its right end, and far enough from the picture's edges to move."""
    right = min(right, max(width - reach // 2, (left + right) // 2))
    return min(max(left, right - most, min(reach // 2, (left + right) // 2)), right - 2), right


def _shift(
    film: Film | Mirrored, frame: int, other: int, rect: tuple[int, int, int, int], limits: tuple[int, int]
) -> tuple[int, float]:
    """How far right the contents of `rect` lie in frame `other`, within `limits`; and the correlation there."""
    x0, y0, x1, y1 = rect
    left, right = max(0, min(x0 + limits[0], film.width - (x1 - x0))), min(film.width, max(x1 + limits[1], x1 - x0))
    rows = min(10, max(2, y1 - y0))
    patch = film.luma(frame, rect, (x1 - x0, rows), moving=True).astype(np.float32)
    band = film.luma(other, (left, y0, right, y1), (max(right - left, x1 - x0), rows), moving=True).astype(np.float32)
    # Upright edges alone: the band's own borders and shading match at every shift.
    patch, band = np.diff(cv2.blur(patch, (3, 1))), np.diff(cv2.blur(band, (3, 1)))
    if np.abs(patch).max() < 8:
        return 0, 0.0
    _, best, _, (x, _) = cv2.minMaxLoc(cv2.matchTemplate(band, patch, cv2.TM_CCORR_NORMED))
    return left + x - x0, best


def _ink(grey: Pixels) -> np.typing.NDArray[np.bool_]:
    """Which columns hold an upright edge."""
    strength = np.abs(cv2.Sobel(grey, cv2.CV_16S, 1, 0, ksize=1)).max(0)
    return strength > max(36, 0.3 * np.percentile(strength, 95))


def _spans(ink: np.typing.NDArray[np.bool_], size: float) -> list[tuple[int, int]]:
    """The first and last columns of each item."""
    spans = []
    columns = np.flatnonzero(ink)
    parts = np.split(columns, np.flatnonzero(np.diff(columns) > SETTINGS.gap * size) + 1)
    while parts:
        part = parts.pop(0)
        if part.size and part[-1] - part[0] > SETTINGS.longest * size:
            gaps = np.diff(part) * (
                abs(part[:-1] - part[0] - 0.6 * SETTINGS.longest * size) < 0.3 * SETTINGS.longest * size
            )
            parts[:0] = np.split(part, [int(gaps.argmax()) + 1])
        elif part.size and part[-1] - part[0] > 0.6 * size:
            spans.append((int(part[0]), int(part[-1]) + 1))
    return spans
