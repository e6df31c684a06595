"""Pictures from late in a broadcast recording, without reading what comes before.

Transport and program streams have no index, and their clock may jump. But between two jumps it rises with the place in
the file, so a time can be found by bisection. `find_splices` lists the jumps once, and an index keeps them.
"""

import os
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import chain, pairwise

import av
from av.stream import Disposition

from jamak.video.container import Input, open_input
from jamak.video.decoding import Decoding, Manner, Timed, first_picture
from jamak.video.frames import Pixels
from jamak.video.packets import LIMITS, Packets, shown_at
from jamak.video.planes import Geometry
from jamak.video.with_pyav import Playback, on_screen, parts_of

# From this byte on, which is this many seconds in, timestamps are to be shifted by this many ticks.
Splices = tuple[tuple[int, float, int], ...]

_LOOKS = 16  # at the clock, to tell that it never jumps
_AGREEMENT = 0.3  # seconds between the container's duration and the frames'; less than `Limits.step_back`
_RUN_UPS = (1.5, 6.0, 24.0, 96.0)  # seconds before a time at which to start looking for its key frame
_CLOSE_ENOUGH = 1.0  # seconds
_LEAST_SPAN = 1 << 15  # bytes
_WRAP = 1 << 33  # ticks


class Seeker(Packets):
    """Packets of a stream whose `splices` are known."""

    def __init__(self, opened: Input, splices: Splices) -> None:
        super().__init__(opened)
        self._splices = ((0, 0.0, 0), *splices)
        self._size = opened.container.size or 0

    def _raw_time(self, position: int) -> float | None:
        self.jump(position)
        return next((packet.dts * self.tick - self.origin for packet in self._read() if packet.dts is not None), None)

    def go_to(self, seconds: float) -> int:
        """Move to a time, or shortly before it. Returns the ticks by which the timestamps there are to be shifted."""
        place = max(0, bisect_right(self._splices, seconds, key=lambda splice: splice[1]) - 1)
        low, time, shift = self._splices[place]
        high = self._splices[place + 1][0] if place + 1 < len(self._splices) else self._size
        while high - low > _LEAST_SPAN and seconds - time > _CLOSE_ENOUGH:
            middle = (low + high) // 2
            raw = self._raw_time(middle)
            found = None if raw is None else raw + (shift + self._wraps(raw + shift * self.tick, seconds)) * self.tick
            if found is not None and time <= found <= seconds:
                low, time = middle, found
            else:
                high = middle
        self.jump(low)
        return shift

    def _wraps(self, seconds: float, near: float) -> int:
        """The ticks by which a time is off, where the video has moved: FFmpeg counts wraps from where it was opened."""
        return _WRAP * round((near - seconds) / self.tick / _WRAP) if self.input.programme else 0

    def _from(self, seconds: float) -> Iterator[av.Packet]:
        shift, is_first = self.go_to(seconds), True
        for packet in self._read():
            if is_first and packet.dts is not None:
                shift, is_first = shift + self._wraps((packet.dts + shift) * self.tick - self.origin, seconds), False
            packet.pts = None if packet.pts is None else packet.pts + shift
            packet.dts = None if packet.dts is None else packet.dts + shift
            yield packet

    def since(self, seconds: float, *, skim: bool = False) -> Iterator[av.Packet]:
        target = self._ticks(seconds)
        for run_up in (run_up for run_up in _RUN_UPS if run_up < seconds):
            packets = self._spliced(self._from(seconds - run_up), None)
            group: deque[av.Packet] = deque(maxlen=LIMITS.group)
            for packet in packets:
                if packet.is_keyframe and shown_at(packet) <= target:
                    group.clear()
                group.append(packet)
                if packet.dts is not None and packet.dts > target:
                    break
            # Some streams mend their picture bit by bit, and have no key frames: the longest run-up has to do.
            if group and ((group[0].is_keyframe and shown_at(group[0]) <= target) or run_up == _RUN_UPS[-1]):
                return chain(group, packets)
        self.jump(0)
        return super().since(seconds)

    def is_steady(self, duration: float) -> bool:
        """Whether the clock rises throughout, and by just the `duration` that its frames were found to have."""
        if abs((self.container.duration or 0) / av.time_base - duration) > _AGREEMENT:
            own = (self.stream.start_time or 0) + (self.stream.duration or 0)  # the sound may go on for longer
            if abs(own * self.tick - self.origin - duration) > _AGREEMENT:
                return False
        times = (self._raw_time(self._size * look // _LOOKS) for look in range(_LOOKS))
        known = [0.0, *(time for time in times if time is not None), duration]
        return all(later > earlier - LIMITS.step_back for earlier, later in pairwise(known))

    def scan(self, alive: Callable[[], None]) -> Iterator[tuple[int, float, int]]:
        """Read the whole file, and give each place at which `Packets` starts to shift the clock by another amount."""
        stamps: deque[tuple[int | None, int | None]] = deque()

        def noted() -> Iterator[av.Packet]:
            for packet in self._read():
                alive()
                stamps.append((packet.dts, None if packet.pos is None else self.position))
                yield packet

        shift = 0
        for packet in self._spliced(noted(), round(self.origin / self.tick)):
            raw, position = stamps.popleft()
            if raw is not None and packet.dts is not None and position is not None and packet.dts - raw != shift:
                shift = packet.dts - raw
                yield position, round(packet.dts * self.tick - self.origin, 6), shift


def find_splices(
    path: str | os.PathLike[str], duration: float, alive: Callable[[], None] = lambda: None, stream: int | None = None
) -> Splices:
    """The jumps of a file's clock. It is read through only if it has some, or `duration` is not all of it."""
    with open_input(path, stream) as opened:
        seeker = Seeker(opened, ())
        if not seeker.clock_may_jump or seeker.is_steady(duration):
            return ()
    with open_input(path, stream) as opened:
        return tuple(Seeker(opened, ()).scan(alive))


def is_plain(opened: Input) -> bool:
    """Whether any player shows the pictures that were read: the file is not several joined, and has one video."""
    videos = [each for each in opened.container.streams.video if not each.disposition & Disposition.attached_pic]
    return len(videos) == 1 and len(parts_of(opened.path)) == 1


def open_at(path: str | os.PathLike[str], seconds: float, stream: int | None = None) -> Input:
    """The file, or of several that were joined, the one that is on screen at a time."""
    parts = parts_of(path, stream)
    return open_input(path, stream, part=next((part for part in parts[::-1] if part.time <= seconds), parts[0]))


@contextmanager
def pictures_from(
    path: str | os.PathLike[str], seconds: float, splices: Splices, stream: int | None = None
) -> Iterator[tuple[Geometry, Iterator[Timed]]]:
    """The file's shape, and its pictures from the one that is on screen at a time. Past the end, the last one."""
    if len(parts_of(path, stream)) > 1:
        with closing(Playback(path, Manner(stream=stream))) as playback:
            pictures = on_screen(path, playback.pictures(seconds), seconds)
            yield playback.geometry, pictures
        return
    status = os.stat(path)
    geometry, lag = _start_of(os.fspath(path), status.st_size, status.st_mtime_ns, stream)
    decoding = Decoding(path, Manner(stream=stream))
    with decoding.input:
        decoding.lag = lag
        if decoding.packets.clock_may_jump:
            decoding.packets = Seeker(decoding.input, splices)
        yield geometry, on_screen(path, decoding.pictures(seconds), seconds)


@lru_cache(maxsize=256)
def _start_of(path: str, size: int, mtime_ns: int, stream: int | None) -> tuple[Geometry, int | None]:
    """What only a file's first picture tells."""
    decoding = Decoding(path, Manner(threads=1, stream=stream))
    with decoding.input:
        return first_picture(path, decoding)[0], decoding.lag


def picture_at(path: str | os.PathLike[str], seconds: float, splices: Splices, stream: int | None = None) -> Pixels:
    with pictures_from(path, seconds, splices, stream) as (geometry, pictures):
        return geometry.rgb(next(pictures)[0])
