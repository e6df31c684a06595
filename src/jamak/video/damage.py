"""Tell a whole file from one that was damaged or cut short."""

from contextlib import suppress
from dataclasses import dataclass

import av

from jamak.video.packets import Packets

_SHORTFALL = 0.5  # seconds by which a whole file's pictures may fall short of its header's word
_TAIL = 0.1, 1 << 20  # the share of a broadcast file, and the bytes, that may follow its last picture
_JOIN_PACKETS = 3  # FFmpeg marks a break up to this many packets early
_SILENT_AT_A_JOIN = ("rm", "nut", "mxf", "ogg", "wtv")  # FFmpeg may stop where a second such file follows the first
_TS_PACKET_SIZES = (188, 192, 204)


@dataclass
class Damage:
    """The faults met while decoding."""

    count: int = 0
    first: float = 0.0  # seconds

    def note(self, time: float) -> None:
        if not self.count:
            self.first = time
        self.count += 1

    def describe(self, packets: Packets, end: float | None) -> str | None:
        """What was lost, if anything. `end` is where the pictures ran out, or None if reading stopped before that."""
        faults = []
        if self.count:
            faults.append(f"damaged near {self.first:.1f} s" + (" and later" if self.count > 1 else ""))
        elif packets.errors:
            faults.append("damaged")
        if end is not None and (cut := _cut_short(packets, end)):
            faults.append(cut)
        return ", and ".join(faults) + "; read all that could be decoded" if faults else None


class Breaks:
    """Tells lost packets in a transport stream from a clean join of two recordings. FFmpeg marks both as corrupt."""

    def __init__(self, period: float) -> None:
        self._period = period  # ticks a frame
        self._waiting = 0  # packets within which a join's key frame must come
        self._since = 0  # the timestamp of the marked packet

    def lost_something(self, packet: av.Packet) -> bool:
        if not self._waiting:
            if packet.is_corrupt:
                self._waiting, self._since = _JOIN_PACKETS, packet.dts or 0
            return False
        self._waiting -= 1
        if packet.is_keyframe:
            self._waiting = 0
            return (packet.dts or 0) - self._since > 2 * _JOIN_PACKETS * self._period
        return not self._waiting


def _cut_short(packets: Packets, end: float) -> str | None:
    size = packets.container.size or 0
    has_tail = size - packets.position > max(_TAIL[0] * size, _TAIL[1])
    if has_tail and (packets.clock_may_jump or packets.container.format.name in _SILENT_AT_A_JOIN):
        return f"the picture stops at {end:.1f} s, well before the file does"
    if packets.clock_may_jump:
        if packets.container.format.name == "mpegts" and all(size % unit for unit in _TS_PACKET_SIZES):
            return f"cut off at {end:.1f} s"
    elif (promised := _promised_end(packets)) and promised - end > max(_SHORTFALL, 2 * packets.period):
        return f"cut off at {end:.1f} s of {promised:.1f} s"
    return None


def _promised_end(packets: Packets) -> float | None:
    """Where the header says that the pictures end. The file's own duration will not do: the sound may run longer."""
    container, stream = packets.container, packets.stream
    kind = container.format.name.split(",")[0]
    if kind == "avi":
        return stream.frames * packets.tick + packets.input.part.time
    if kind == "mov" and len(entries := stream.index_entries):
        last = entries[len(entries) - 1]
        if last.pos + last.size <= (container.size or 0):  # all there, though an editor may hold its last frame long
            return None
    if kind in ("mov", "mxf") and stream.duration:
        return ((stream.start_time or 0) + stream.duration) * packets.tick - packets.origin
    with suppress(KeyError, ValueError):  # Matroska's tag
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        return hours * 3600 + minutes * 60 + seconds - packets.origin
    if len(container.streams) == 1 and container.duration:
        return container.duration / av.time_base - max(packets.origin, -packets.input.part.time)
    return None
