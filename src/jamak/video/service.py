"""The name that a transport stream gives its channel.

PyAV does not pass on FFmpeg's programmes, and FFmpeg does not read ATSC's table, which Korea's terrestrial channels
use. So the tables are read here: ISO 13818-1's PAT, DVB's SDT (EN 300 468) and ATSC's VCT (A/65).
"""

import os
from collections.abc import Iterator
from contextlib import suppress

_SYNC = 0x47
_PACKET = 188
_STRIDES = (188, 192, 204)  # bare; with a time code, as on discs; with error correction
_IN_A_ROW = 5  # packets, to be sure that a file is a transport stream
_CHUNK_BYTES = 1 << 16
_MOST_BYTES = 6 << 20  # the tables come round every two seconds at most
_PAT, _SDT, _PSIP = 0x0000, 0x0011, 0x1FFB
_SERVICE_TABLE, _CHANNEL_TABLES, _SERVICE_DESCRIPTOR = 0x42, (0xC8, 0xC9), 0x48
_ENCODINGS = {0x11: "utf-16-be", 0x12: "cp949", 0x13: "gbk", 0x15: "utf-8"}


def framing(head: bytes) -> tuple[int, int] | None:
    """Where a transport stream's first packet starts, and the bytes from one to the next. None if it is not one."""
    for stride in _STRIDES:
        for start in range(stride):
            # The sync byte is a G, so text must be told apart: it has no bytes this low.
            if head[start::stride][:_IN_A_ROW] == bytes([_SYNC]) * _IN_A_ROW and min(head) < ord("\t"):
                return start, stride
    return None


def _sections(path: str | os.PathLike[str]) -> Iterator[tuple[int, bytes]]:
    """The whole sections near the file's start that may name its services, each with its packet id."""
    with open(path, "rb") as file:
        if not (frame := framing(file.read(max(_STRIDES) * (_IN_A_ROW + 1)))):
            return
        file.seek(frame[0])
        unfinished: dict[int, bytes] = {}
        while file.tell() < _MOST_BYTES and (chunk := file.read(_CHUNK_BYTES // frame[1] * frame[1])):
            for at in range(0, len(chunk) - _PACKET + 1, frame[1]):
                pid = (chunk[at + 1] & 0x1F) << 8 | chunk[at + 2]
                if pid not in (_PAT, _SDT, _PSIP) or chunk[at] != _SYNC or chunk[at + 1] & 0x80:
                    continue
                payload = chunk[at + 4 + (chunk[at + 4] + 1 if chunk[at + 3] & 0x20 else 0) : at + _PACKET]
                if chunk[at + 1] & 0x40 and payload:  # a section starts here, after the end of the last
                    pieces = [(False, payload[1 : 1 + payload[0]]), (True, payload[1 + payload[0] :])]
                else:
                    pieces = [(False, payload)]
                for is_start, piece in pieces:
                    if is_start or pid in unfinished:
                        held = piece if is_start else unfinished[pid] + piece
                        while len(held) >= 3 and len(held) >= (size := 3 + (int.from_bytes(held[1:3]) & 0xFFF)):
                            yield pid, held[:size]
                            held = held[size:]
                        unfinished[pid] = held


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


def service_name(path: str | os.PathLike[str]) -> str:
    """The name of the stream's first programme. Empty if it has none, or is no transport stream. Raises OSError."""
    programmes: list[int] = []
    names: dict[int, str] = {}
    for pid, section in _sections(path):
        if pid == _PAT and section[0] == 0:
            numbers = (int.from_bytes(section[at : at + 2]) for at in range(8, len(section) - 4, 4))
            programmes = list(filter(None, numbers))
        with suppress(IndexError):
            names.update(_names(pid, section))
        if name := next((names[number] for number in programmes if number in names), None):
            return " ".join("".join(filter(str.isprintable, name)).split())
    return ""
