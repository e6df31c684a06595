"""Follow each detected line back and forth in time, and cut its life into pieces in which it does not change.

A piece ends at any doubt. `fuse` pools the pieces that look the same, and `join` those that say the same.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import cv2

from jamak.picture.crops import Rect, surroundings
from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.picture.motion import carried, locate
from jamak.picture.patches import SIZE, PatchSettings, State, Template
from jamak.stages.base import Piece, Stay
from jamak.stages.crawl import Crawl
from jamak.stages.fuse import Mean
from jamak.video.frames import Pixels


@dataclass(frozen=True)
class TrackSettings:
    most: int = 64  # tracks at a time, which bounds the work on a page full of text
    reach: float = 1.3  # line sizes by which a line may stray from its course between two samples
    window: float = 6  # line sizes of it that are searched for
    found: float = 0.7  # the correlation at which a line counts as found in a new place
    unmoved: float = 0.97  # the likeness from which a line that has changed is not searched for
    drifted: float = 0.94  # the same for one that has not
    least_move: float = 0.4  # pixels of its patch
    stale: float = 0.85  # the likeness under which a moving line's template is taken anew
    uneven: float = 0.2  # by which one character may be less like itself than the rest, after such a move
    jump: float = 1.3  # pixels of its patch, from which one move between two rests ends a piece
    telling: float = 0.12  # line sizes of movement that tell whether its surroundings move too
    witnesses: int = 4  # checks of that which settle it
    rest: int = 3  # samples without a move, after which a line that has moved is taken anew
    edge: float = 0.15  # line sizes from the frame's edge, within which a moving line may be cut by it
    clear: float = 0.8  # and from which it is surely whole
    regrown: float = 1.2  # the ratio of sizes at which a moving line's new box replaces the old
    slide: float = 0.6  # seconds; in a frame that stays so long nothing is passing by, so any change is an edit
    tinge: float = 8  # the change of mean chroma, between two samples, at which the frames between are looked at
    recoloured: float = 40  # the difference of chroma between two speakers' letters
    pause: float = 0.4  # the most seconds between their lines
    hasty: float = 0.8  # seconds; where so brief a line leaves, the next may be too brief for the watch to notice
    patches: PatchSettings = field(default_factory=PatchSettings)


class Track:
    """One line while it does not change, followed in one direction of time."""

    def __init__(self, film: Film, line: Line, sample: int, chain: int, settings: TrackSettings) -> None:
        self.film, self.line, self.chain, self.settings = film, line, chain, settings
        self.at = sample  # the sample that it has reached
        self._taken, self.start, self.first = sample, film.time(sample), line
        self.course = (0.0, 0.0)  # pixels a second
        self.travel = self.moving = 0.0
        self.moves = self.carried = self.rested = 0
        self.underway = False  # it was moving when its picture was taken
        self._witnessed = sample, line
        self.rect: Rect = surroundings(line, 0.12, 0.04, film.width, film.height)
        self.scale = min(1.0, SIZE / line.size)
        self.size = [max(3, round((b - a) * self.scale)) for a, b in zip(self.rect[:2], self.rect[2:], strict=True)]
        other = self._beyond(sample, 1) or self._beyond(sample, -1)
        self.template = self._template(self.patch(sample), None if other is None else self.patch(other))
        self.colour = film.tint(sample, self.rect, self.template.bright)
        self.tint, self.anew = film.tint(sample, self.rect), False
        self.mean = Mean(film, line, sample)

    def _beyond(self, sample: int, direction: int) -> int | None:
        """The frame that shows what is merely passing by in `sample`."""
        return sample if self.film.seconds(sample) > self.settings.slide else self.film.beside(sample, direction)

    def _template(self, patch: Pixels, neighbour: Pixels | None = None) -> Template:
        return Template(patch, neighbour, self.line.size * self.scale, self.settings.patches)

    def patch(self, frame: int, dx: int = 0, dy: int = 0) -> Pixels:
        x0, y0, x1, y1 = self.rect
        return self.film.luma(frame, (x0 + dx, y0 + dy, x1 + dx, y1 + dy), (self.size[0], self.size[1]))

    def step(self, sample: int, direction: int) -> tuple[State, int]:
        """Go on to the neighbouring `sample`. If the line changes on the way, give the first frame that differs."""
        patch, state, likeness = self.patch(sample), State.SAME, 1.0
        if not self.template.untouched(patch):
            beyond = self._beyond(sample, direction)
            likeness, strength = self.template.match(patch)
            state = self.template.judge(patch, None if beyond is None else self.patch(beyond), likeness, strength)
        # A slow drift blurs the match long before it flips a pixel, and is what tells a sign from an overlay.
        suspect = likeness < (self.settings.drifted if state is State.SAME else self.settings.unmoved)
        if (
            suspect
            and (state is not State.SAME or self.rested % 3 == 2 or self.moves)
            and self._follow(sample, likeness)
        ):
            self.at = sample
            return State.SAME, sample
        between = range(self.at + direction, sample, direction)
        # In another colour, it may have left and come back between the two samples, which luma alone would not show.
        doubted = between if state is State.SAME and self._recoloured(sample) else ()
        if (absent := next((f for f in doubted if not self._shows(f)), None)) is not None:
            return State.REPLACED, absent
        if state is State.SAME:
            self.at, self.course, self.rested = sample, (0, 0), self.rested + 1
            if likeness > 0.9 and self.line == self.mean.line:  # once it has moved, more frames would blur it
                self.mean.offer(sample)
            return state, sample
        if state is State.GONE:
            return state, next((f for f in between if not self._shows(f)), sample)
        changed = flipped if (flipped := self.template.flipped(patch)).any() else self.template.near
        return state, next((f for f in between if self._nearer(f, patch, changed)), sample)

    def _recoloured(self, sample: int) -> bool:
        s, before, self.tint = self.settings, self.tint, self.film.tint(sample, self.rect)
        if math.dist(before, self.tint) < s.tinge:
            return False
        return math.dist(self.colour, self.film.tint(sample, self.rect, self.template.bright)) > s.recoloured

    def first_shown(self, frames: range) -> int:
        return next((frame for frame in frames if self._shows(frame)), frames.stop)

    def _shows(self, frame: int) -> bool:
        if self.template.shows(self.patch(frame)):
            return True
        return bool(self.moves) and self._search(frame)[2] >= self.settings.found

    def _nearer(self, frame: int, edited: Pixels, changed: Pixels) -> bool:
        """Whether `frame` is more like the edited line than the old one."""
        patch = self.patch(frame)
        new, old = (cv2.norm(patch, other, cv2.NORM_L1, changed) for other in (edited, self.template.patch))
        return bool(new < old)

    def _search(self, frame: int) -> tuple[float, float, float]:
        """How far the line has moved by `frame`, going by its middle; and the correlation there."""
        s, (x0, y0, x1, y1) = self.settings, self.rect
        seconds = self.film.time(frame) - self.film.time(self.at)
        dx, dy = (round(speed * seconds) for speed in self.course)
        spare = max(0, round((self.size[0] - s.window * self.line.size * self.scale) / 2))
        inset = round(spare * (x1 - x0) / self.size[0])
        middle, reach = self.template.patch[:, spare : self.size[0] - spare], round(s.reach * self.line.size)
        x, y, best = locate(
            self.film, frame, middle, (x0 + inset + dx, y0 + dy, x1 - inset + dx, y1 + dy), (reach,) * 2
        )
        return x + dx, y + dy, best

    def _follow(self, sample: int, likeness: float) -> bool:
        """Go with a line that shakes, slides or rolls. `likeness` is that of its old place."""
        s, (x0, y0, x1, y1) = self.settings, self.rect
        x, y, best = self._search(sample)
        dx, dy = min(max(round(x), -x0), self.film.width - x1), min(max(round(y), -y0), self.film.height - y1)
        if best < s.found or math.hypot(x, y) * self.scale < s.least_move:
            return False
        patch = self.patch(sample, dx, dy)
        if (there := self.template.match(patch)[0]) < max(likeness, s.patches.likeness):
            return False
        # A centred line also shifts, once, when one of its characters gives way to a wider one.
        beyond = self.film.beside(sample, 1 if sample > self.at else -1)
        once = (
            (self.rested > 1 or not self.moves)
            and beyond is not None
            and self.template.match(self.patch(beyond, dx, dy))[0] > there - 0.05
        )
        if once and (math.hypot(x, y) * self.scale > s.jump or self.template.worst(patch) < there - s.uneven):
            return False
        self.underway |= self.at == self._taken < sample
        self._witness(sample, self.line.mapped(1, dx, dy))
        seconds = self.film.time(sample) - self.film.time(self.at)
        self.course, self.moves, self.rested = (x / seconds, y / seconds), self.moves + 1, 0
        self.travel, self.moving = self.travel + math.hypot(dx, dy) / self.line.size, self.moving + abs(seconds)
        self.line, self.rect = self.line.mapped(1, dx, dy), (x0 + dx, y0 + dy, x1 + dx, y1 + dy)
        if there < s.stale or not self.template.untouched(patch):
            self.template = self._template(patch)
        return True

    def _witness(self, sample: int, line: Line) -> None:
        """Once the line has moved far enough to tell, see whether its surroundings have too."""
        frame, was = self._witnessed
        dx, dy = round(line.x - was.x), round(line.y - was.y)
        if frame < self.film.first or not self.moves:
            self._witnessed = frame, was = self.at, self.line
            dx, dy = round(line.x - was.x), round(line.y - was.y)
        if math.hypot(dx, dy) > self.settings.telling * line.size and abs(self.carried) < self.settings.witnesses:
            self.carried += carried(self.film, was, frame, sample, dx, dy)
            self._witnessed = sample, line

    def _clearance(self, line: Line) -> float:
        """From the nearest edge of the frame, in line sizes."""
        left, top, right, bottom = line.box
        return min(left, top, self.film.width - right, self.film.height - bottom) / line.size

    @property
    def clipped(self) -> bool:
        return self.travel > 0.2 and self._clearance(self.mean.line) < self.settings.edge

    @property
    def arrived(self) -> bool:
        """It was taken on its way, blurred or half hidden, and has now come to rest or into full view."""
        s, taken = self.settings, self.mean.line
        far = math.hypot(self.line.x - taken.x, self.line.y - taken.y) > s.telling * taken.size
        return far and (
            (self.underway and self.rested == s.rest) or (self.clipped and self._clearance(self.line) > s.clear)
        )

    @property
    def drifts(self) -> bool:
        """Sideways, as a ticker would."""
        return abs(self.course[0]) > 4 * abs(self.course[1])

    def outgrown_by(self, line: Line) -> bool:
        """Whether it was taken in motion, and `line` shows more of it."""
        return (
            self.travel > 0.5 and self.line.overlap(line) > 0.6 and line.size > self.settings.regrown * self.line.size
        )

    def piece(self, end: float, *, outgrown: bool = False) -> Piece:
        stay = Stay(self.start, end, self.first, self.line, self.chain, self.travel, self.moving, self.carried)
        return self.mean.piece(replace(stay, hurried=outgrown or self.clipped or self.arrived, anew=self.anew))


def _outranks(one: Track, other: Track) -> bool:
    """Of two tracks on one line, only the longer goes on after an edit."""
    return (one.line.width * one.line.height, one.chain) > (other.line.width * other.line.height, other.chain)


class Tracker:
    def __init__(self, film: Film, settings: TrackSettings | None = None) -> None:
        self.film, self.settings = film, settings or TrackSettings()
        self.tracks: list[Track] = []
        self.crawls: list[Crawl] = []
        self._ended: list[tuple[Track, float]] = []  # lately, with their ends: going back stops at them
        self.vacated: list[Line] = []  # the places that brief lines left at the latest sample
        self._chains = count()

    @property
    def lines(self) -> list[Line]:
        return [track.line for track in self.tracks]

    def advance(self, sample: int, lines: Sequence[Line]) -> Iterator[Piece]:
        """Bring every track to `sample`, start tracks for the `lines` found there, and give the pieces that ended."""
        tracks, self.tracks, self.vacated = self.tracks, [], []
        for track in tracks:
            if track.drifts and any(crawl.established and crawl.absorb(track.line) for crawl in self.crawls):
                continue
            state, frame = track.step(sample, 1)
            line = track.line
            if state is State.SAME:
                better = [new for new in lines if track.outgrown_by(new)]
                if not better and not track.arrived:
                    self.tracks.append(track)
                    continue
                line = better[0] if better else line
            end = self.film.time(frame)
            yield track.piece(end, outgrown=line is not track.line)
            self._ended.append((track, end))
            if state is State.GONE and not track.moves and end - track.start < self.settings.hasty:
                self.vacated.append(line)
            others = (other for other in tracks if other is not track and other.line.covers(line))
            if state is not State.GONE and not any(_outranks(other, track) for other in others):
                self.tracks.append(following := Track(self.film, line, sample, track.chain, self.settings))
                following.start, following.course = end, track.course
                if state is State.REPLACED:
                    following.start = self.film.time(following.first_shown(range(frame, sample)))
                    following.anew = True
        for crawl in self.crawls:
            yield from crawl.advance(sample)
        self.crawls = [crawl for crawl in self.crawls if crawl.running]
        self._ended = [(track, end) for track, end in self._ended if end > self.film.time(self.film.first)]
        yield from self.begin(sample, lines)

    def begin(self, sample: int, lines: Sequence[Line]) -> Iterator[Piece]:
        """Start tracks for those `lines` that none follows yet, and give the pieces found on going back."""
        for line in sorted(lines, key=lambda line: -line.score * line.size):
            covering = [track for track in self.tracks if track.line.covers(line)]
            if any(c.established and c.holds(line) and c.absorb(line) for c in self.crawls) or any(
                not track.drifts for track in covering
            ):
                continue
            # A young crawl may turn out to be a caption that slides in, so a track follows it too.
            if not self._crawls(line, sample) and not covering and len(self.tracks) < self.settings.most:
                yield from self._start(line, sample)

    def _crawls(self, line: Line, sample: int) -> bool:
        """Start a crawl if `line` is one, and say whether it belongs to one that is beyond doubt."""
        if not (crawl := Crawl.of(self.film, line, sample)):
            return False
        if not (band := next((running for running in self.crawls if running.absorb(line)), None)):
            self.crawls.append(band := crawl.rewound())
        return band.established

    def _start(self, line: Line, sample: int) -> Iterator[Piece]:
        track = newest = Track(self.film, line, sample, next(self._chains), self.settings)
        end = None
        while True:
            state, edited_at = self._go_back(track)
            track.anew = self._follows_another_colour(track)
            if end is not None:
                yield track.piece(end)
            # Before an edit lies another line, or the same one on another background. It may not have been seen yet.
            if state is not State.EDITED or self._seen(track.first, track.start):
                break
            track, end = Track(self.film, track.first, edited_at, track.chain, self.settings), track.start
        self.tracks.append(newest)

    def _go_back(self, track: Track) -> tuple[State, int]:
        """Find a new track's start, and leave it where it was. Gives what stopped it, and the sample at which."""
        home = (track.at, track.line, track.rect, track.template, track.tint)
        state, frame, course = State.SAME, track.at, None
        while state is State.SAME and (earlier := self.film.beside(track.at, -1)) is not None:
            state, frame = track.step(earlier, -1)
            course = course or track.course
        track.start, track.first = self.film.time(frame + (state is not State.SAME)), track.line
        stopped_at = self.film.beside(track.at, -1)
        (track.at, track.line, track.rect, track.template, track.tint), track.course = home, course or (0, 0)
        return state, track.at if stopped_at is None else stopped_at

    def _follows_another_colour(self, track: Track) -> bool:
        s = self.settings
        before = (other for other, end in self._ended if 0 < track.start - end < s.pause)
        return any(o.line.covers(track.first) and math.dist(o.colour, track.colour) > s.recoloured for o in before)

    def _seen(self, line: Line, time: float) -> bool:
        """Whether another track was at this place just before `time`."""
        lives = [other.line for other, end in self._ended if end > time - self.film.step]
        lives += [track.line for track in self.tracks if track.start < time]
        return any(line.overlap(other) > 0.6 for other in lives)

    def flush(self) -> Iterator[Piece]:
        """The pieces that last to the end of the video."""
        for track in self.tracks:
            yield track.piece(self.film.time(self.film.stop))
        for crawl in self.crawls:
            yield from crawl.finish(self.film.time(self.film.stop))
