"""The compressed packets of a video stream, on one rising clock, from any point in the file."""

import math
from bisect import bisect, insort
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import av
from av.format import Flags
from av.stream import Discard

from jamak.video.container import Input
from jamak.video.relay import Placed, relayed


@dataclass(frozen=True)
class Limits:
    step_back: float = 0.5  # seconds; a smaller one is only frames out of order
    step_ahead: float = 10.0  # seconds; a smaller one is lost signal, which a player waits out. FFmpeg's figure too
    fast_gap: float = 0.18  # seconds between decoded frames, so that times stay within 0.2 s
    skim_gap: float = 1.002  # seconds between key frames that may stand for all between: 30 frames at 29.97 too
    group: int = 1200  # packets held while looking for the key frame before a start
    read_errors: int = 100  # in a row, before giving up on the rest of the file
    hole: tuple[int, float] = (1024, 0.2)  # bytes and seconds that go missing together only by damage
    hop: float = 2.0  # seconds between looks at the clock when hopping through a transport stream
    run_up: float = 20.0  # seconds before its target at which hopping stops, to leave room for a key frame


LIMITS = Limits()
ROUNDING = 0.0006  # seconds; times are reported to the millisecond, and come back as starts


class Packets:
    """Reads the video stream of an open file. `errors` counts the places where the file made no sense.

    Where it is the disk that fails, they raise ReadFault.
    """

    def __init__(self, opened: Input) -> None:
        container, stream = opened.container, opened.stream
        self.input, self.container, self.stream = opened, container, stream
        self.errors = 0
        self.position = 0  # bytes
        self.tick = float(stream.time_base or 1 / av.time_base)  # seconds
        self.origin = opened.origin
        self.period = 1 / float(stream.guessed_rate or stream.average_rate or 25)  # seconds a frame, as a rule
        # Broadcast formats have no index, and their clock may be set anew at any packet.
        self.clock_may_jump = Flags.ts_discont in Flags(container.format.flags)
        self.has_timestamps = Flags.no_timestamps not in Flags(container.format.flags)
        self._is_matroska = container.format.name.startswith("matroska")

    def all(self) -> Iterator[av.Packet]:
        return self._spliced(self._read(), round(self.origin / self.tick) if self.clock_may_jump else None)

    def since(self, seconds: float, *, skim: bool = False) -> Iterator[av.Packet]:
        """The packets from the last key frame at or before a time.

        Where the clock may jump, a time depends on all that came before, so every packet up to it is read, though not
        decoded. `skim` hops over most of them, at the risk of missing a jump of less than `Limits.hop` backwards.
        """
        target = self._ticks(seconds)
        if not self.clock_may_jump:
            packets = self._seek(seconds)
        elif skim and seconds > 2 * LIMITS.run_up:
            packets = self._hop(seconds - LIMITS.run_up)
        else:
            packets = self.all()
        group: deque[av.Packet] = deque(maxlen=LIMITS.group)
        for packet in packets:
            if packet.is_keyframe and shown_at(packet) <= target:
                group.clear()
            group.append(packet)
            if _stamp(packet) > target:
                break
        while group:
            yield group.popleft()
        yield from packets

    def _ticks(self, seconds: float) -> int:
        return math.floor((self.origin + seconds + ROUNDING) / self.tick)

    def _seek(self, seconds: float) -> Iterator[av.Packet]:
        """Seek by the index. Some land after the time asked for, so back off until one does not."""
        begins = self.input.part.time
        for back in (0, 1, 10, 100, seconds + 1):
            try:
                self.container.seek(self._ticks(max(seconds - back, begins)), stream=self.stream)
            except av.FFmpegError:
                continue
            packets = self._spliced(self._read(), None)
            first = next(packets, None)
            if first and (back > seconds or (first.is_keyframe and shown_at(first) <= self._ticks(seconds))):
                return chain([first], packets)
        return self._spliced(self._read(), None)

    def _hop(self, seconds: float) -> Iterator[av.Packet]:
        """Hop through the file to a time. If the clock is seen to jump on the way, go back to the start."""
        position, stride, time = 0, 1 << 14, 0.0
        while time < seconds:
            position += stride
            self.jump(position)
            packet = next((p for p in self._read() if p.dts is not None), None)
            step = -1.0 if packet is None else _stamp(packet) * self.tick - self.origin - time
            if not -LIMITS.step_back < step < LIMITS.step_ahead:
                self.jump(0)
                return self.all()
            time += step
            stride = max(1 << 12, round(stride * LIMITS.hop / max(step, LIMITS.hop / 2)))
        return self._spliced(self._read(), None)

    def jump(self, position: int) -> None:
        """Go to a byte of a broadcast file."""
        try:
            self.container.seek(position, unsupported_byte_offset=True)
        finally:
            self.input.source.check()
        self.position = position

    def _read(self) -> Iterator[av.Packet]:
        placed: Iterator[Placed]
        if self.input.programme:
            placed = relayed(self.input, self._demux, self.position, self._note_error)
        else:
            placed = ((packet.pos, packet) for packet in self._demux(self.input))
        for position, packet in placed:
            self.position = position or self.position
            yield packet

    def _note_error(self) -> None:
        self.errors += 1

    def _demux(self, opened: Input) -> Iterator[av.Packet]:
        for other in opened.container.streams:
            if other is not opened.stream and not self._is_matroska:
                other.discard = Discard.all
        failures = 0
        while failures < LIMITS.read_errors:
            try:
                for packet in (
                    self._watching_for_holes() if self._is_matroska else opened.container.demux(opened.stream)
                ):
                    opened.source.check()
                    if packet.size:
                        failures = 0
                        yield packet
                    elif packet.dts is None and packet.pts is None:  # PyAV's mark for the end
                        break
                break
            except IndexError:  # PyAV's, at the end of a file in which new streams appeared
                break
            except av.FFmpegError:
                failures += 1
                self.errors += 1
        opened.source.check()

    def _watching_for_holes(self) -> Iterator[av.Packet]:
        """Matroska's demuxer steps over damage without an error. It shows as bytes that no stream accounts for."""
        end, skipped, latest = None, 0, None
        for packet in self.container.demux():
            if (position := packet.pos) is not None:
                skipped = max(skipped, 0 if end is None else position - end)
                end = max(end or 0, position) + packet.size  # laced packets share one position
            if packet.stream is self.stream:
                if (pts := packet.pts) is not None:
                    if latest is not None and skipped > LIMITS.hole[0] and (pts - latest) * self.tick > LIMITS.hole[1]:
                        self.errors += 1
                    skipped, latest = 0, pts if latest is None else max(latest, pts)
                yield packet

    def _spliced(self, packets: Iterator[av.Packet], last: int | None) -> Iterator[av.Packet]:
        """Shift timestamps so that time runs on where the clock jumps or wraps. `last` is the clock's first reading."""
        back = -LIMITS.step_back / self.tick
        ahead = LIMITS.step_ahead / self.tick if self.clock_may_jump else float("inf")
        period = step = max(1, round(self.period / self.tick))
        shift, latest = 0, None  # `latest` is the end of the last picture to be shown so far
        for packet, following in pairwise(chain(packets, [None])):
            assert packet is not None
            pts, dts = packet.pts, packet.dts
            if dts is not None:
                once = 0
                if last is not None and not back < dts + shift - last < -back:
                    gap, mend = dts + shift - last, last + step - dts - shift
                    after = None if following is None or following.dts is None else following.dts + shift - last
                    if latest is not None and after is not None and 0 < after < min(-back, abs(gap)):
                        once = mend  # one damaged timestamp, not a new clock
                    elif latest is None:
                        shift += mend - step if abs(gap) > ahead else 0
                    elif not 0 < gap < ahead:
                        shift += mend
                        if packet.is_keyframe and pts is not None:  # the new part may hold fewer frames back
                            shift = max(shift, latest - pts)
                last, step = dts + shift + once, packet.duration or period
                if shift or once:
                    packet.dts = last
                    packet.pts = pts = None if pts is None else pts + shift + once
                end = (last if pts is None else pts) + step
                latest = end if latest is None else max(latest, end)
            elif shift and pts is not None:
                packet.pts = pts + shift
            yield packet


def _stamp(packet: av.Packet) -> float:
    """When a packet is decoded, in ticks."""
    return next((stamp for stamp in (packet.dts, packet.pts) if stamp is not None), float("-inf"))


def shown_at(packet: av.Packet) -> float:
    """When a packet's picture is shown, in ticks."""
    return next((stamp for stamp in (packet.pts, packet.dts) if stamp is not None), float("inf"))


class Thinner:
    """Says which packets `fast` may leave out: those shown between two decoded frames that are close together."""

    def __init__(self, tick: float) -> None:
        self._gap = LIMITS.fast_gap / tick
        self._kept: list[int] = []  # the recent timestamps that are sure to be decoded, in order

    def may_skip(self, pts: int | None) -> bool:
        if pts is None:
            return False
        kept = self._kept
        place = bisect(kept, pts)
        if 0 < place < len(kept) and kept[place] - kept[place - 1] <= self._gap:
            return True
        insort(kept, pts)
        del kept[:-32]
        return False
