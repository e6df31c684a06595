"""FFmpeg through PyAV: the default decoder, and the hardware one."""

import math
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from itertools import chain

import av

from jamak.errors import InputError, JamakWarning
from jamak.video.container import open_input
from jamak.video.decoding import Decoding, Manner, Timed, first_picture
from jamak.video.files import ReadFault, disk_faults, read_head
from jamak.video.frames import Frame, Pixels, Video
from jamak.video.packets import ROUNDING, Packets, shown_at
from jamak.video.parts import WHOLE, Part, starts
from jamak.video.planes import Framer

_FAR = 1e7  # seconds: past the end of any file


def parts_of(path: str | os.PathLike[str], stream: int | None = None) -> tuple[Part, ...]:
    """The files that were joined to make this one. Each starts where the pictures of the one before end."""
    read_head(path)
    with disk_faults(path):
        status = os.stat(path)
        return _parts_of(os.path.abspath(path), status.st_size, status.st_mtime_ns, stream)


@lru_cache(maxsize=256)
def _parts_of(path: str, size: int, mtime_ns: int, stream: int | None) -> tuple[Part, ...]:
    parts = [WHOLE]
    for start in starts(path)[1:]:
        parts[-1] = replace(parts[-1], stop=start)
        parts.append(Part(start, None, _end_of(path, parts[-1], stream)))
    return tuple(parts)


def _end_of(path: str, part: Part, stream: int | None) -> float:
    try:
        with open_input(path, stream, part=part) as opened:
            packets = Packets(opened)
            if opened.container.format.name == "avi":  # which stores no display times
                return round(part.time + opened.stream.frames * packets.tick, 6)
            usual = packets.period / packets.tick
            ends = (
                (shown_at(packet) + (packet.duration or usual)) * packets.tick - packets.origin
                for packet in packets.since(_FAR)
            )
            return round(max([part.time, *filter(math.isfinite, ends)]), 6)
    except ReadFault:
        raise
    except InputError:
        return part.time  # reading it will say why


class Playback:
    """One pass over a whole file, through each of its parts. `geometry` is that of the latest picture."""

    def __init__(self, path: str | os.PathLike[str], manner: Manner) -> None:
        self._path, self._manner = path, manner
        self._parts = parts_of(path, manner.stream)
        self._faults: list[str] = []
        self._decoding = Decoding(path, manner, self._parts[0])
        try:
            self._shape, self._pictures = first_picture(path, self._decoding)
            self.geometry, self.unread = self._shape, self._decoding.input.unread
            self.duration = max(self._decoding.container.duration or 0, 0) / av.time_base or None
            if len(self._parts) > 1:
                self.duration = _end_of(os.fspath(path), self._parts[-1], manner.stream)
        except BaseException:
            self.close()
            raise

    def _open(self, part: Part) -> None:
        self.close()
        self._decoding = Decoding(self._path, self._manner, part)

    def pictures(self, start: float = 0.0, *, hop: bool = False) -> Iterator[Timed]:
        """The pictures from some key frame at or before `start`."""
        first = max(0, sum(part.time <= start + ROUNDING for part in self._parts) - 1)
        for number, part in enumerate(self._parts[first:], first + 1):
            if number > 1 and not self._begin(number, part):
                continue
            if start > part.time:  # with a fresh pass, since not every format can be rewound
                lag = self._decoding.lag
                self._open(part)
                self._decoding.lag = lag
                self._pictures = self._decoding.pictures(start, hop=hop)
            timed = None
            for timed in self._pictures:
                yield timed
            self._note_faults(timed and timed[2])

    def _begin(self, number: int, part: Part) -> bool:
        try:
            self._open(part)
            geometry, self._pictures = first_picture(self._path, self._decoding)
        except InputError as error:
            if isinstance(error, ReadFault) or self._manner.hardware:
                raise
            self._faults.append(f"it is {len(self._parts)} files joined, of which number {number} could not be read")
            return False
        self.geometry, self.unread = geometry.shown_as(self._shape), self.unread or self._decoding.input.unread
        return True

    def _note_faults(self, end: float | None) -> None:
        if fault := self._decoding.damage.describe(self._decoding.packets, end):
            self._faults.append(fault)

    def faults(self, *, ran_out: bool) -> list[str]:
        """What was lost, once the last picture that is wanted has been taken."""
        if not ran_out:
            self._note_faults(None)
        return self._faults

    def close(self) -> None:
        self._pictures = iter(())
        self._decoding.input.close()


def past_the_end(path: str | os.PathLike[str], start: float) -> InputError:
    return InputError(path, f"it ends before the start that was asked for ({start:g} s)")


class PyAVVideo(Video):
    def __init__(self, path: str | os.PathLike[str], manner: Manner, *, start: float, end: float | None) -> None:
        self._path = os.fspath(path)
        self._start, self._end = start, math.inf if end is None else end
        self._lock = threading.Lock()  # closing the file under a running decoder would crash
        self._closed = False
        self._playback = Playback(path, manner)
        self._pictures = self._playback.pictures(start)
        self.width, self.height = self._playback.geometry.displayed
        self.duration = self._playback.duration

    def frames(self) -> Iterator[Frame]:
        playback, start, end = self._playback, self._start, self._end
        framer, reached = Framer(playback.geometry), 0.0
        while True:
            with self._lock:
                if self._closed:
                    return
                timed = None if reached >= end else next(self._pictures, None)
                if timed is None or timed[1] >= end:
                    faults = playback.faults(ran_out=timed is None and reached < end)
                    break
            picture, time, until = timed
            if until > start + ROUNDING:
                time, reached = max(time, start), until
                framer = framer if framer.geometry is playback.geometry else Framer(playback.geometry)
                yield framer(picture, time, min(until, end) - time)
        if not reached and timed is None and start > 0:
            raise past_the_end(self._path, start)
        for note in filter(None, [playback.unread, "; ".join(faults[:3])]):
            warnings.warn(f"{self._path}: {note}", JamakWarning, stacklevel=2)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._pictures = iter(())
            self._playback.close()


def on_screen(path: str | os.PathLike[str], pictures: Iterator[Timed], seconds: float) -> Iterator[Timed]:
    """The pictures from the one that is on screen at a time. Past the end, the last one."""
    shown = None
    for shown in pictures:
        if shown[2] > seconds + ROUNDING:
            break
    if shown is None:
        raise InputError(path, f"no picture can be decoded at {seconds:g} s")
    return chain([shown], pictures)


def picture_at(path: str | os.PathLike[str], seconds: float, stream: int | None = None) -> Pixels:
    with closing(Playback(path, Manner(threads=0 if seconds else 1, stream=stream))) as playback:
        picture = next(on_screen(path, playback.pictures(seconds, hop=True), seconds))[0]
        return playback.geometry.rgb(picture)
