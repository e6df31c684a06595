"""Find the files that were laid end to end to make one, as by `cat`. FFmpeg would stop after the first."""

import os
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass

_HEAD = 32  # bytes that hold the header of any unit
_FLV_FIRST_TAGS = 2048  # bytes


@dataclass(frozen=True, slots=True)
class Part:
    """The bytes from `start` to `stop`, or to the end, whose first picture is shown at `time` seconds."""

    start: int = 0
    stop: int | None = None
    time: float = 0.0


WHOLE = Part()


# Each container is a run of units. These give the length of the one that starts a header, or 0 if it is no such unit.
def _box(head: bytes) -> int:
    size = int.from_bytes(head[:4])
    size = int.from_bytes(head[8:16]) if size == 1 else size
    return size if size >= 8 else 0


def _riff_chunk(head: bytes) -> int:
    size = int.from_bytes(head[4:8], "little")
    return 8 + size + size % 2 if head.startswith((b"RIFF", b"JUNK")) else 0


def _asf_object(head: bytes) -> int:
    size = int.from_bytes(head[16:24], "little")
    return size if size >= 24 else 0


def _flv_tag(head: bytes) -> int:
    if head.startswith(b"FLV"):
        return int.from_bytes(head[5:9]) + 4
    return 11 + int.from_bytes(head[1:4]) + 4 if head[0] & 0x1F in (8, 9, 18) else 0


def _ebml_element(head: bytes) -> int:
    """An element of unknown size, as live recorders write, is entered: its children are the next units."""
    name = 9 - head[0].bit_length()
    digits = 9 - head[name].bit_length()
    if name > 4 or digits > 8:
        return 0
    unknown = (1 << 7 * digits) - 1
    size = int.from_bytes(head[name : name + digits]) & unknown
    return name + digits + (0 if size == unknown else size)


_CONTAINERS: dict[bytes, Callable[[bytes], int]] = {
    rb"\0\0..ftyp": _box,
    rb"RIFF....AVI ": _riff_chunk,
    rb"0&\xb2u\x8ef\xcf\x11": _asf_object,
    rb"FLV\x01": _flv_tag,
    rb"\x1aE\xdf\xa3": _ebml_element,
}
_START = re.compile(b"|".join(b"(%b)" % magic for magic in _CONTAINERS), re.DOTALL)


def starts(path: str | os.PathLike[str]) -> list[int]:
    """The position at which each of the joined files starts: for most, only 0. Raises OSError."""
    found, at = [0], 0
    length_of: Callable[[bytes], int] | None = None
    with open(path, "rb") as file:
        size = file.seek(0, os.SEEK_END)
        while at + _HEAD <= size:
            file.seek(at)
            if len(head := file.read(_HEAD)) < _HEAD:
                break
            if start := _START.match(head):
                found += [at] if at else []
                length_of = list(_CONTAINERS.values())[(start.lastindex or 1) - 1]
                # An FLV's units are its frames, so spare the walk where it states its own size.
                if length_of is _flv_tag and b"filesize\0" + struct.pack(">d", size - at) in file.read(_FLV_FIRST_TAGS):
                    break
            if not (length := length_of(head) if length_of else 0):
                break
            at += length
    return found
