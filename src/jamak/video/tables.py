"""A transport stream's tables: its programmes, their streams and their names.

PyAV does not pass on FFmpeg's programmes, and FFmpeg does not read ATSC's table, which Korea's terrestrial channels
use. So they are read here: ISO 13818-1's PAT and PMT, DVB's SDT (EN 300 468) and ATSC's VCT (A/65). Each function that
takes a path raises OSError.
"""

import os
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

_SYNC = 0x47
_PACKET = 188
_STRIDES = (188, 192, 204)  # bare; with a time code, as on discs; with error correction
_IN_A_ROW = 5  # packets, to be sure that a file is a transport stream
_CHUNK_BYTES = 1 << 16
_MOST_BYTES = 6 << 20  # the tables come round every two seconds at most
_ROUNDS = 4  # of one programme's table, after which no other's is waited for
_PAT, _SDT, _PSIP = 0x0000, 0x0011, 0x1FFB
_PROGRAMME_TABLE, _SERVICE_TABLE, _CHANNEL_TABLES, _SERVICE_DESCRIPTOR = 0x02, 0x42, (0xC8, 0xC9), 0x48
_VIDEO_TYPES = {0x01, 0x02, 0x10, 0x1B, 0x21, 0x24, 0x33, 0x42, 0xD1, 0xD2, 0xD4, 0xEA}
_ENCODINGS = {0x11: "utf-16-be", 0x12: "cp949", 0x13: "gbk", 0x15: "utf-8"}
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@dataclass(frozen=True, slots=True)
class Programme:
    """A programme's number, the packet ids (PIDs) of all its streams, and those of its video."""

    number: int
    pids: tuple[int, ...]
    video: tuple[int, ...]


def framing(head: bytes) -> tuple[int, int] | None:
    """Where a transport stream's first packet starts, and the bytes from one to the next. None if it is not one."""
    for stride in _STRIDES:
        for start in range(stride):
            # The sync byte is a G, so text must be told apart: it has no bytes this low.
            if head[start::stride][:_IN_A_ROW] == bytes([_SYNC]) * _IN_A_ROW and min(head) < ord("\t"):
                return start, stride
    return None


def _packets(path: str | os.PathLike[str], start: int, stop: int) -> Iterator[tuple[int, bytes]]:
    """The packets that start between two positions, each with its own. It finds its feet again after a cut."""
    with open(path, "rb") as file:
        if not (frame := framing(file.read(max(_STRIDES) * (_IN_A_ROW + 1)))):
            return
        stride = frame[1]
        while start < stop:
            file.seek(start)
            chunk = file.read(min(_CHUNK_BYTES, stop - start) + stride)
            at, last = 0, min(len(chunk) - _PACKET, _CHUNK_BYTES - 1, stop - start - 1)
            if last < 0:
                return
            while at <= last:
                if chunk[at] == _SYNC and (at + stride >= len(chunk) or chunk[at + stride] == _SYNC):
                    yield start + at, chunk[at : at + _PACKET]
                    at += stride
                elif (at := chunk.find(_SYNC, at + 1)) < 0:
                    at = len(chunk)
            start += at


def _sections(
    path: str | os.PathLike[str], start: int = 0, stop: int | None = None
) -> Iterator[tuple[int, int, bytes]]:
    """The whole sections of the tables, each after the position at which it starts, and its packet id."""
    unfinished: dict[int, tuple[int, bytes]] = {}
    for position, packet in _packets(path, start, start + _MOST_BYTES if stop is None else stop):
        pid, is_start = (packet[1] & 0x1F) << 8 | packet[2], packet[1] & 0x40
        if packet[1] & 0x80 or not (is_start or pid in unfinished):
            continue
        payload = packet[4 + (packet[4] + 1 if packet[3] & 0x20 else 0) :]
        since, held = unfinished.pop(pid, (position, b""))
        pieces = [(since, held + payload)]
        if is_start and payload:  # a section starts here, after the end of the last
            new = payload[1 + payload[0] :]
            pieces = [(since, held + payload[1 : 1 + payload[0]])] if held else []
            pieces += [(position, new)] if pid in (_PAT, _SDT, _PSIP) or new[:1] == bytes([_PROGRAMME_TABLE]) else []
        for since, held in pieces:
            while len(held) >= 3 and len(held) >= (size := 3 + (int.from_bytes(held[1:3]) & 0xFFF)):
                yield since, pid, held[:size]
                held = held[size:]
            if held and held[0] != 0xFF:  # which is padding
                unfinished[pid] = since, held


def _is_sound(section: bytes) -> bool:
    """Whether it is in force, and its checksum right. MPEG's is zlib's with the bits of each byte in reverse."""
    return len(section) >= 12 and bool(section[5] & 1) and zlib.crc32(section.translate(_MIRRORED)) == 0xFFFFFFFF


def _numbers(section: bytes) -> list[int]:
    return list(filter(None, (int.from_bytes(section[at : at + 2]) for at in range(8, len(section) - 4, 4))))


def _programme(section: bytes) -> Programme:
    streams, at = [], 12 + (int.from_bytes(section[10:12]) & 0xFFF)
    while at + 5 <= len(section) - 4:
        streams.append((section[at], int.from_bytes(section[at + 1 : at + 3]) & 0x1FFF))
        at += 5 + (int.from_bytes(section[at + 3 : at + 5]) & 0xFFF)
    video = tuple(pid for kind, pid in streams if kind in _VIDEO_TYPES)
    return Programme(int.from_bytes(section[3:5]), tuple(pid for _, pid in streams), video)


def announced(
    path: str | os.PathLike[str], start: int = 0, stop: int | None = None
) -> Iterator[tuple[int, list[int] | None, Programme]]:
    """Each programme's table as it comes round, after two things: the position from which a decoder can learn of it,
    and the numbers of all the programmes there, if they have been listed."""
    listed_at, listed = start, None
    for position, pid, section in _sections(path, start, stop):
        if pid == _PAT and section[0] == 0 and _is_sound(section):
            listed_at, listed = position, _numbers(section)
        elif section[0] == _PROGRAMME_TABLE and _is_sound(section):
            yield listed_at if listed and position - listed_at < _CHUNK_BYTES else position, listed, _programme(section)


def programmes(path: str | os.PathLike[str], start: int = 0) -> list[Programme]:
    """Those that are on the air at a position. None, if the file is no transport stream."""
    found: dict[int, Programme] = {}
    rounds, first = Counter[int](), None
    for _, listed, programme in announced(path, start):
        first = first or listed
        rounds[programme.number] += 1
        if listed != first or rounds[programme.number] > _ROUNDS:
            break
        found.setdefault(programme.number, programme)
        if first and found.keys() >= set(first):
            break
    return sorted(found.values(), key=lambda programme: programme.number)


def _text(raw: bytes) -> str:
    """DVB text starts with the number of its encoding. Korean recorders often leave that out."""
    if raw and raw[0] < 0x20:
        return raw[3 if raw[0] == 0x10 else 1 :].decode(_ENCODINGS.get(raw[0], "latin-1"), "ignore")
    for encoding in ("utf-8", "cp949"):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def _names(pid: int, section: bytes) -> Iterator[tuple[int, str]]:
    """Each programme's number and name. Raises IndexError if the section is damaged."""
    end = len(section) - 4  # a checksum follows
    if pid == _SDT and section[0] == _SERVICE_TABLE:
        at = 11
        while at + 5 <= end:
            number, stop = (
                int.from_bytes(section[at : at + 2]),
                at + 5 + (int.from_bytes(section[at + 3 : at + 5]) & 0xFFF),
            )
            at += 5
            while at < stop:
                if section[at] == _SERVICE_DESCRIPTOR:
                    length_at = at + 4 + section[at + 3]  # past the provider's name
                    yield number, _text(section[length_at + 1 : length_at + 1 + section[length_at]])
                at += 2 + section[at + 1]
    elif pid == _PSIP and section[0] in _CHANNEL_TABLES:
        at = 10
        for _ in range(section[9]):
            if at + 32 <= end:
                yield int.from_bytes(section[at + 24 : at + 26]), section[at : at + 14].decode("utf-16-be", "ignore")
                at += 32 + (int.from_bytes(section[at + 30 : at + 32]) & 0x3FF)


def name_of(path: str | os.PathLike[str], number: int | None = None) -> str:
    """The name of a programme, or else of the first that has one. Empty if there is none."""
    wanted = [] if number is None else [number]
    names: dict[int, str] = {}
    for _, pid, section in _sections(path):
        if number is None and pid == _PAT and section[0] == 0:
            wanted = _numbers(section)
        with suppress(IndexError):
            names.update(_names(pid, section))
        if name := next((names[each] for each in wanted if each in names), None):
            return " ".join("".join(filter(str.isprintable, name)).split())
    return ""
