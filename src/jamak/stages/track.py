"""Follow each detected line back and forth in time, and cut its life into pieces in which it does not change.

A piece ends at any doubt. That costs one more reading, and `assemble` joins pieces that say the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import cv2

from jamak.picture.crops import Rect, surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.picture.patches import SIZE, PatchSettings, State, Template
from jamak.stages.crawl import Crawl
from jamak.stages.fuse import Fusion, Piece
from jamak.video.frames import Pixels

_MOST_TRACKS = 96  # bounds the work on a page full of text
_REACH = 0.6  # line sizes by which a line may move between two samples and still be followed
_MOVED = 0.8  # the correlation at which a line counts as found in a new place


@dataclass
class Track:
    """One line while it does not change, followed in one direction of time."""

    film: Film
    line: Line
    at: int  # the sample that it has reached
    chain: int  # shared by the pieces that came from one detection
    settings: PatchSettings
    start: float = 0.0
    born: bool = False  # its start was seen, and is not just the oldest frame held
    fusion: Fusion = field(init=False)

    def __post_init__(self) -> None:
        self.rect: Rect = surroundings(self.line, 0.12, 0.04, self.film.width, self.film.height)
        scale = min(1.0, SIZE / self.line.size)
        self.size = tuple(max(3, round((b - a) * scale)) for a, b in zip(self.rect[:2], self.rect[2:], strict=True))
        other = self.film.beside(self.at, 1) or self.film.beside(self.at, -1)
        neighbour = None if other is None else self.patch(other)
        self.template = Template(self.patch(self.at), neighbour, self.line.size * scale, self.settings)
        self.fusion = Fusion(self.film, self.line)
        self.fusion.add(self.at)

    def patch(self, frame: int) -> Pixels:
        return self.film.luma(frame, self.rect, (self.size[0], self.size[1]))

    def step(self, sample: int, direction: int) -> tuple[State, int]:
        """Go on to the neighbouring `sample`. If the line changes on the way, give the first frame that differs."""
        patch = self.patch(sample)
        if self.template.untouched(patch):
            state = State.SAME
            self.fusion.offer(sample)
        else:
            beyond = self.film.beside(sample, direction)
            state = self.template.judge(patch, None if beyond is None else self.patch(beyond))
            if state is State.GONE and self._find_moved(sample):
                state = State.SAME
            elif state is State.SAME and self.template.match(patch)[0] > 0.9:
                self.fusion.offer(sample)
        if state is State.SAME:
            self.at = sample
            return state, sample
        between = range(self.at + direction, sample, direction)
        if state is State.GONE:
            return state, next((f for f in between if not self.template.shows(self.patch(f))), sample)
        changed = flipped if (flipped := self.template.flipped(patch)).any() else self.template.near
        return state, next((f for f in between if self._nearer(f, patch, changed)), sample)

    def _nearer(self, frame: int, edited: Pixels, changed: Pixels) -> bool:
        """Whether `frame` is more like the edited line than the old one."""
        patch = self.patch(frame)
        return cv2.norm(patch, edited, cv2.NORM_L1, changed) < cv2.norm(
            patch, self.template.patch, cv2.NORM_L1, changed
        )

    def _find_moved(self, sample: int) -> bool:
        """Look nearby for a line that shakes, drifts or rolls."""
        x0, y0, x1, y1 = self.rect
        reach, scale = round(_REACH * self.line.size), (self.size[0] / (x1 - x0), self.size[1] / (y1 - y0))
        wide = (
            max(x0 - reach, 0),
            max(y0 - reach, 0),
            min(x1 + reach, self.film.width),
            min(y1 + reach, self.film.height),
        )
        size = (round((wide[2] - wide[0]) * scale[0]), round((wide[3] - wide[1]) * scale[1]))
        scores = cv2.matchTemplate(self.film.luma(sample, wide, size), self.template.patch, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(scores)
        dx, dy = round(wide[0] + x / scale[0]) - x0, round(wide[1] + y / scale[1]) - y0
        if best < _MOVED or (dx, dy) == (0, 0):
            return False
        self.line, self.rect = self.line.mapped(1, dx, dy), (x0 + dx, y0 + dy, x1 + dx, y1 + dy)
        self.fusion.close()
        return True

    def piece(self, start: float, end: float) -> Piece:
        return self.fusion.piece(start, end, self.chain, self.born)


class Tracker:
    def __init__(self, film: Film, settings: PatchSettings | None = None) -> None:
        self.film, self.settings = film, settings or PatchSettings()
        self.tracks: list[Track] = []
        self.crawls: list[Crawl] = []
        self._ended: list[tuple[Line, float]] = []  # lately, with their ends: going back stops at them
        self._chains = count()

    def advance(self, sample: int, lines: Sequence[Line]) -> Iterator[Piece]:
        """Bring every track to `sample`, start tracks for the `lines` found there, and give the pieces that ended."""
        tracks, self.tracks = self.tracks, []
        for track in tracks:
            state, frame = track.step(sample, 1)
            if state is State.SAME:
                self.tracks.append(track)
                continue
            end = self.film.time(frame)
            yield track.piece(track.start, end)
            self._ended.append((track.line, end))
            if state is State.EDITED:
                self.tracks.append(Track(self.film, track.line, sample, track.chain, self.settings, end, born=True))
        for crawl in self.crawls:
            yield from crawl.advance(sample)
        self.crawls = [crawl for crawl in self.crawls if crawl.running]
        self._ended = [(line, end) for line, end in self._ended if end > self.film.time(self.film.first)]
        for line in lines:
            if not any(track.line.covers(line) for track in self.tracks) and len(self.tracks) < _MOST_TRACKS:
                yield from self._start(line, sample)

    def _start(self, line: Line, sample: int) -> Iterator[Piece]:
        if crawl := Crawl.of(self.film, line, sample):
            if not any(running.absorb(line) for running in self.crawls):
                self.crawls.append(crawl.rewound())
            return
        if any(crawl.holds(line) for crawl in self.crawls):
            return
        track = first = Track(self.film, line, sample, next(self._chains), self.settings)
        place, end = (track.line, track.rect), None
        while True:
            state, track.start, edited_at = self._go_back(track)
            track.born = state is not State.SAME
            if end is not None:
                yield track.piece(track.start, end)
            # Before an edit lies another line, or the same one on another background. It may not have been seen yet.
            if state is not State.EDITED or self._seen(track.line, track.start):
                break
            track, end = Track(self.film, track.line, edited_at, track.chain, self.settings), track.start
        first.at, (first.line, first.rect) = sample, place
        self.tracks.append(first)

    def _go_back(self, track: Track) -> tuple[State, float, int]:
        """What stops a track that goes back in time, its start, and the sample before that."""
        while (earlier := self.film.beside(track.at, -1)) is not None:
            state, frame = track.step(earlier, -1)
            if state is not State.SAME:
                return state, self.film.time(frame + 1), earlier
        return State.SAME, self.film.time(track.at), track.at

    def _seen(self, line: Line, time: float) -> bool:
        """Whether another track was at this place just before `time`."""
        lives = [other for other, end in self._ended if end > time - self.film.step]
        lives += [track.line for track in self.tracks if track.start < time]
        return any(line.overlap(other) > 0.6 for other in lives)

    def flush(self) -> Iterator[Piece]:
        """The pieces that last to the end of the video."""
        for track in self.tracks:
            yield track.piece(track.start, self.film.time(self.film.stop))
        for crawl in self.crawls:
            yield from crawl.finish(self.film.time(self.film.stop))
