"""Decode one open file with FFmpeg, on the CPU or on a GPU's video engine, and give each picture its time."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import av
from av import VideoFrame
from av.codec.hwaccel import HWAccel
from av.video.codeccontext import VideoCodecContext
from av.video.stream import VideoStream

from jamak.video.container import DECODER_LIMIT, not_for_hardware, open_input, why_unreadable
from jamak.video.damage import Breaks, Damage
from jamak.video.files import ReadFault, check_size
from jamak.video.hardware import ADVICE, SecondOpinion
from jamak.video.packets import Packets, Thinner
from jamak.video.parts import WHOLE, Part
from jamak.video.planes import Geometry
from jamak.video.skim import Skimmer

Timed = tuple[VideoFrame, float, float]  # a picture, its time and the next one's

LEAST_STEP = 0.001  # seconds between frames whose timestamps do not rise
_WITH_ALPHA = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own decoders pass over a WebM's transparency


@dataclass(frozen=True, kw_only=True)
class Manner:
    """How to decode. See `open_video`."""

    fast: bool = False
    skim: bool = False
    # No deblocking of frames that no other is made from. Text that stands still is copied from frames that had it.
    rough: bool = False
    threads: int = 0
    hardware: HWAccel | None = None
    stream: int | None = None


class Decoding:
    """One pass over a file, or one part of it: its pictures in order, each with its time. Close its `input`."""

    def __init__(self, path: str | os.PathLike[str], manner: Manner, part: Part = WHOLE) -> None:
        self.manner = manner
        self.input = open_input(path, manner.stream, part=part, hardware=manner.hardware)
        self.container, self.stream = self.input.container, self.input.stream
        self.packets = Packets(self.input)
        self.damage = Damage()
        self._second_opinion = SecondOpinion() if manner.hardware else None
        self._use(self.stream)
        # AVI stores no display times. Its frames come out at the decoding times, a fixed number of ticks late.
        self._by_dts = self.container.format.name == "avi" and bool(self._codec.has_b_frames)
        self.lag: int | None = None
        may_skip = self.packets.has_timestamps and not self._by_dts  # else times rest on counting frames
        tick, period = self.packets.tick, self.packets.period
        self._thinner = Thinner(tick) if may_skip and (manner.fast or manner.skim) else None
        self._skimmer = Skimmer(self._decode, tick, period) if may_skip and manner.skim else None
        self._time: float | None = None

    def _use(self, stream: VideoStream) -> None:
        """Decode this stream's packets from now on."""
        codec, manner = stream.codec_context, self.manner
        has_alpha = any(key.lower() == "alpha_mode" and value == "1" for key, value in stream.metadata.items())
        if has_alpha and not manner.hardware and _WITH_ALPHA.get(codec.name) in av.codecs_available:
            other = av.CodecContext.create(_WITH_ALPHA[codec.name], "r")
            assert isinstance(other, VideoCodecContext)
            codec = other
        if not codec.is_open:
            codec.options = DECODER_LIMIT | ({"skip_loop_filter": "noref"} if manner.rough else {})
            codec.thread_type = av.codec.context.ThreadType.AUTO
            codec.thread_count = 1 if manner.hardware else manner.threads  # each thread would hold GPU memory
        self._codec, self._codec_stream, self._thinning = codec, stream, False

    def pictures(self, start: float = 0.0, *, hop: bool = False) -> Iterator[Timed]:
        """The pictures from some key frame at or before `start`."""
        seeks = start > self.input.part.time and self.packets.has_timestamps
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
        if packet is not None and packet.stream is not self._codec_stream:  # the video has moved to another PID
            yield from self._decode(None)
            assert isinstance(packet.stream, VideoStream)
            self._use(packet.stream)
        codec = self._codec
        if packet is not None and self._second_opinion:
            self._second_opinion.note(packet)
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
        except av.FFmpegError as error:
            self._blame(error)
            self._note_damage()

    def _blame(self, error: av.FFmpegError) -> None:
        """Raise ReadFault if the error is the machine's, and not the file's."""
        near = f"near {self._time or 0:.1f} s"
        if isinstance(error, MemoryError) and not self.manner.hardware:
            raise ReadFault(self.input.path, f"the decoder ran out of memory {near}") from error
        if self._second_opinion and self._second_opinion.finds_no_damage(self._codec):
            if self._time is None and not isinstance(error, av.error.ExternalError | MemoryError):
                raise not_for_hardware(self.input.path, self._codec.codec.canonical_name) from error
            cause = f"the hardware decoder failed {near} ({error.strerror}); try again, or {ADVICE}"
            raise ReadFault(self.input.path, cause) from error

    def _note_damage(self) -> None:
        if self._time is not None:  # a recording may well begin between two key frames
            self.damage.note(self._time)

    def _timed(self, pictures: Iterator[VideoFrame]) -> Iterator[Timed]:
        """Give each picture a rising time. It is held until the next, whose time is its end and a check on its own."""
        tick, origin, period = self.packets.tick, self.packets.origin, self.packets.period
        begins = self.input.part.time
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
                now = begins if held is None else round(time + self._length(held, period), 6)
            if held is None:
                now = max(begins, now)  # in this order, since -0.0 would print as that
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
