"""Follow a transport stream's video when it moves to another packet id (PID), as it may at a change of programme.

FFmpeg makes a new stream of it, which PyAV cannot reach. So wherever the packets pause, the tables of that stretch are
read, and if they name another PID, the file is opened anew from there.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import av

from jamak.errors import InputError
from jamak.video import tables
from jamak.video.container import Input, open_input
from jamak.video.files import ReadFault, disk_faults
from jamak.video.parts import Part

_PAUSE = 0.5  # seconds between two packets, from which the tables are looked at
_LEAST_GAP = 1 << 10  # bytes, likewise
_PATIENCE = 8 << 20  # bytes that FFmpeg may go through without a packet, before the same is done

Demux = Callable[[Input], Iterator[av.Packet]]
Placed = tuple[int | None, av.Packet]  # a packet after its position in the file


@dataclass(frozen=True, slots=True)
class _Move:
    position: int
    pid: int


def _find_move(opened: Input, start: int, stop: int) -> _Move | None:
    """Where the programme names another PID, or has given way to one that was not on the air beside it."""
    assert opened.programme
    number, beside = opened.programme.number, {programme.number for programme in opened.on_air}
    for position, listed, programme in tables.announced(opened.path, start, stop):
        is_heir = listed is not None and number not in listed and programme.number not in beside
        if (programme.number == number or is_heir) and programme.video and opened.stream.id not in programme.pids:
            return _Move(position, programme.video[0])
    return None


def _until_move(opened: Input, demux: Demux, position: int) -> Generator[Placed, None, _Move | None]:
    source, tick = opened.source, float(opened.stream.time_base or 0)
    searched, move = position, None  # the tables before `searched` are known to name no other PID
    widest, last = 0, None  # the widest gap that hid nothing, and the last timestamp

    def has_moved(reached: int) -> bool:
        nonlocal searched, move
        if move is None and reached - searched > _PATIENCE:
            searched, move = reached, _find_move(opened, searched, reached)
        return move is not None

    source.ends_at = has_moved
    try:
        for packet in demux(opened):
            place = None if packet.pos is None else source.start + packet.pos
            if place is not None:
                pauses = last is not None and packet.dts is not None and abs(packet.dts - last) * tick > _PAUSE
                if pauses or place - position > 2 * widest + _LEAST_GAP:
                    with disk_faults(opened.path):
                        if found := _find_move(opened, position, place):
                            return found
                    widest = max(widest, place - position)
                position, last = place + packet.size, packet.dts
                searched = max(searched, position)
            yield place, packet
    finally:
        source.ends_at = None
    with disk_faults(opened.path):
        return move or _find_move(opened, searched, source.start + (opened.container.size or 0))


def relayed(first: Input, demux: Demux, position: int, lost: Callable[[], None]) -> Iterator[Placed]:
    """The video's packets from a position to which `first` has been moved. `lost` is called if any are."""
    move = yield from _until_move(first, demux, position)
    opened = first
    while move:
        try:
            opened = open_input(first.path, part=Part(move.position), pid=move.pid, hardware=first.hardware)
        except ReadFault:
            raise
        except InputError:
            if first.hardware:  # it may be the engine that cannot take it
                raise
            return lost()
        try:
            start, move = move.position, (yield from _until_move(opened, demux, move.position))
            if move and move.position <= start:  # tables that contradict each other
                return lost()
        finally:
            opened.source.close()  # not the container, whose decoder still has packets to come
    return None
