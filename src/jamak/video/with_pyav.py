"""FFmpeg through PyAV: the default decoder, and the hardware one."""

import math
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import av
from av import VideoFrame
from av.codec.hwaccel import HWAccel

from jamak.errors import InputError, JamakWarning
from jamak.video.container import DECODER_LIMIT, not_for_hardware, open_stream, why_unreadable
from jamak.video.damage import Breaks, Damage
from jamak.video.files import check_size
from jamak.video.frames import Frame, Pixels, Video
from jamak.video.packets import ROUNDING, Packets, Thinner
from jamak.video.planes import Framer, Geometry
from jamak.video.skim import Skimmer

Timed = tuple[VideoFrame, float, float]  # a picture, its time and the next one's

LEAST_STEP = 0.001  # seconds between frames whose timestamps do not rise


@dataclass(frozen=True, kw_only=True)
class Manner:
    """How to decode. See `open_video`."""

    fast: bool = False
    skim: bool = False
    # No deblocking of frames that no other is made from. Text that stands still is copied from frames that had it.
    rough: bool = False
    threads: int = 0
    hardware: HWAccel | None = None


class Decoding:
    """One pass over a file: its pictures in order, each with its time."""

    def __init__(self, path: str | os.PathLike[str], manner: Manner) -> None:
        self.manner = manner
        self.container, self.stream = open_stream(path, manner.hardware)
        self.packets = Packets(self.container, self.stream)
        self.damage = Damage()
        self._codec = self.stream.codec_context
        self._codec.options = DECODER_LIMIT | ({"skip_loop_filter": "noref"} if manner.rough else {})
        self._codec.thread_type = av.codec.context.ThreadType.AUTO
        self._codec.thread_count = 1 if manner.hardware else manner.threads  # each thread would hold GPU memory
        # AVI stores no display times. Its frames come out at the decoding times, a fixed number of ticks late.
        self._by_dts = self.container.format.name == "avi" and bool(self._codec.has_b_frames)
        self.lag: int | None = None
        may_skip = self.packets.has_timestamps and not self._by_dts  # else times rest on counting frames
        tick, period = self.packets.tick, self.packets.period
        self._thinner = Thinner(tick) if may_skip and (manner.fast or manner.skim) else None
        self._skimmer = Skimmer(self._decode, tick, period) if may_skip and manner.skim else None
        self._thinning = False
        self._time: float | None = None

    def pictures(self, start: float = 0.0, *, hop: bool = False) -> Iterator[Timed]:
        """The pictures from some key frame at or before `start`."""
        seeks = start > 0 and self.packets.has_timestamps
        packets = self._sound(self.packets.since(start, skim=hop) if seeks else self.packets.all())
        if self._skimmer:
            return self._timed(self._skimmer.pictures(packets))
        return self._timed(chain.from_iterable(map(self._decode, chain(packets, [None]))))

    def _sound(self, packets: Iterator[av.Packet]) -> Iterator[av.Packet]:
        """The packets that are fit to decode."""
        breaks = Breaks(self.packets.period / self.packets.tick)
        for packet in packets:
            if packet.is_corrupt and not self.packets.clock_may_jump:
                self._note_damage()  # half a packet, whose error would cost the frames still in the decoder
                continue
            if breaks.lost_something(packet):
                self._note_damage()
            yield packet

    def _decode(self, packet: av.Packet | None) -> Iterator[VideoFrame]:
        """The pictures that a packet brings out. None drains the decoder, and leaves it ready to start anew."""
        codec = self._codec
        if packet is not None and self._thinner and self._thinner.may_skip(packet.pts) != self._thinning:
            self._thinning = not self._thinning
            codec.skip_frame = "NONREF" if self._thinning else "DEFAULT"
        try:
            if packet is not None:
                with suppress(BlockingIOError):  # an earlier error left frames inside, and only draining gets them out
                    yield from codec.decode(packet)
                    return
            try:
                pictures = codec.decode(None)
            finally:
                codec.flush_buffers()
            yield from pictures
        except av.FFmpegError:
            self._note_damage()

    def _note_damage(self) -> None:
        if self._time is not None:  # a recording may well begin between two key frames
            self.damage.note(self._time)

    def _timed(self, pictures: Iterator[VideoFrame]) -> Iterator[Timed]:
        """Give each picture a rising time. It is held until the next, whose time is its end and a check on its own."""
        tick, origin, period = self.packets.tick, self.packets.origin, self.packets.period
        held: VideoFrame | None = None
        before, time = -math.inf, 0.0
        for picture in pictures:
            stamp = picture.pts
            if self._by_dts and (stamp := picture.dts) is not None:
                if self.lag is None:
                    self.lag = stamp - (self.stream.start_time or 0)
                stamp -= self.lag
            if stamp is not None:
                if held is None and not self.packets.has_timestamps:  # FFmpeg made them up, and not from 0
                    origin = stamp * tick
                now = round(stamp * tick - origin, 6)
            else:
                now = 0.0 if held is None else round(time + self._length(held, period), 6)
            if held is None:
                now = max(0.0, now)  # in this order, since -0.0 would print as that
            else:
                if 0 <= before < now - 2 * LEAST_STEP and now < time:  # the held one was stamped too late
                    time = (before + now) / 2
                now = max(now, time + LEAST_STEP)
                yield held, time, now
                before = time
            held, time, self._time = picture, now, now
            if picture.is_corrupt:
                self._note_damage()
        if held is not None:
            end = self._skimmer.end * tick - origin if self._skimmer else 0.0
            yield held, time, round(max(time + self._length(held, period), end), 6)

    def _length(self, picture: VideoFrame, usual: float) -> float:
        return usual if self._by_dts or picture.duration <= 0 else picture.duration * self.packets.tick


def first_picture(path: str | os.PathLike[str], decoding: Decoding) -> tuple[Geometry, Iterator[Timed]]:
    """The shape of the file's first picture, which stands for all, and the pictures from that one on."""
    pictures = decoding.pictures()
    first = next(pictures, None)
    if first is None:
        if decoding.manner.hardware:  # engines take only some of a codec's profiles and sizes
            raise not_for_hardware(path, decoding.stream.codec_context.codec.canonical_name)
        raise why_unreadable(path)
    check_size(path, first[0].width, first[0].height)
    return Geometry.of(first[0], decoding.stream.sample_aspect_ratio), chain([first], pictures)


def past_the_end(path: str | os.PathLike[str], start: float) -> InputError:
    return InputError(path, f"it ends before the start that was asked for ({start:g} s)")


class PyAVVideo(Video):
    def __init__(self, path: str | os.PathLike[str], manner: Manner, *, start: float, end: float | None) -> None:
        self._path = os.fspath(path)
        self._start, self._end = start, math.inf if end is None else end
        self._lock = threading.Lock()  # closing the file under a running decoder would crash
        self._closed = False
        self._decoding = Decoding(path, manner)
        try:
            self._geometry, self._pictures = first_picture(path, self._decoding)
            if start > 0:
                self._decoding = _again(path, self._decoding, manner)
                self._pictures = self._decoding.pictures(start)
        except BaseException:
            self.close()
            raise
        self.width, self.height = self._geometry.displayed
        duration = self._decoding.container.duration
        self.duration = duration / av.time_base if duration and duration > 0 else None

    def frames(self) -> Iterator[Frame]:
        framer, start, end = Framer(self._geometry), self._start, self._end
        reached = None
        while True:
            with self._lock:
                if self._closed:
                    return
                timed = next(self._pictures, None)
                if timed is None or timed[1] >= end:
                    ran_out = timed is None and reached is not None and reached < end
                    fault = self._decoding.damage.describe(self._decoding.packets, reached if ran_out else None)
                    break
            picture, time, until = timed
            if until > start + ROUNDING:
                time, reached = max(time, start), until
                yield framer(picture, time, min(until, end) - time)
        if reached is None and timed is None and start > 0:
            raise past_the_end(self._path, start)
        if fault:
            warnings.warn(f"{self._path}: {fault}", JamakWarning, stacklevel=2)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._pictures = iter(())
            self._decoding.container.close()


def _again(path: str | os.PathLike[str], old: Decoding, manner: Manner) -> Decoding:
    """A fresh pass, since not every format can be rewound."""
    old.container.close()
    new = Decoding(path, manner)
    new.lag = old.lag
    return new


def picture_at(path: str | os.PathLike[str], seconds: float) -> Pixels:
    decoding = Decoding(path, Manner(threads=1))
    try:
        geometry, pictures = first_picture(path, decoding)
        if seconds > 0:
            decoding = _again(path, decoding, Manner())
            pictures = decoding.pictures(seconds, hop=True)
        shown = None
        for shown, _, until in pictures:  # noqa: B007 (the last is the one wanted)
            if until > seconds + ROUNDING:
                break
        if shown is None:
            raise InputError(path, f"no picture can be decoded at {seconds:g} s")
        return geometry.rgb(shown)
    finally:
        decoding.container.close()
