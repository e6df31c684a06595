"""The subtitles that an MKV or an MP4 holds as text."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import av
from av.stream import Discard

from jamak.errors import InputError
from jamak.video.container import Input, open_input
from jamak.video.files import ReadFault, read_head
from jamak.video.with_pyav import parts_of

Markup = Literal["srt", "vtt", "ass", "plain"]

_MAY_HAVE_TRACKS = re.compile(rb"\x1aE\xdf\xa3|....(ftyp|moov|mdat|wide|free)", re.DOTALL)
_MARKUPS: dict[str, Markup] = {
    "subrip": "srt",
    "srt": "srt",
    "text": "srt",
    "webvtt": "vtt",
    "ass": "ass",
    "ssa": "ass",
    "mov_text": "plain",
}
_ASS_FIELDS = 8  # before an event's text


@dataclass(frozen=True, slots=True)
class Event:
    """One subtitle. Its times are in seconds, on the captions' clock."""

    start: float
    end: float
    text: str
    markup: Markup


def events(path: str | os.PathLike[str], warn: Callable[[str], None], alive: Callable[[], None]) -> Iterator[Event]:
    """Those of every text track. An MKV that has one is read through, but no picture is decoded. Raises InputError."""
    if not _MAY_HAVE_TRACKS.match(read_head(path)):
        return
    for part in parts_of(path):
        try:
            with open_input(path, part=part) as opened:
                yield from _events(opened, warn, alive)
        except ReadFault:
            raise
        except InputError:
            continue  # the reading of its pictures has told of that


def _events(opened: Input, warn: Callable[[str], None], alive: Callable[[], None]) -> Iterator[Event]:
    container, origin = opened.container, opened.origin
    codecs = {
        s.index: s.codec_context.codec.canonical_name if s.codec_context else "?" for s in container.streams.subtitles
    }
    if others := sorted(set(codecs.values()) - _MARKUPS.keys()):
        warn(f"a subtitle track that is not plain text was not read ({', '.join(others)})")
    wanted = [stream for stream in container.streams.subtitles if codecs[stream.index] in _MARKUPS]
    if not wanted:
        return

    def still_going(position: int) -> bool:
        alive()  # an hour may pass between two subtitles
        return False

    opened.source.ends_at = still_going
    for stream in container.streams:
        stream.discard = Discard.default if stream in wanted else Discard.all
    try:
        for packet in container.demux(wanted):
            if packet.size and packet.pts is not None and packet.time_base:
                markup = _MARKUPS[codecs[packet.stream.index]]
                start = float(packet.pts * packet.time_base) - origin
                end = start + float((packet.duration or 0) * packet.time_base)
                if end >= 0:
                    yield Event(round(max(0.0, start), 3), round(end, 3), _text(bytes(packet), markup), markup)
    except av.FFmpegError:
        warn("a text track is damaged; read all that could be")
    opened.source.check()


def _text(raw: bytes, markup: Markup) -> str:
    if markup == "plain":  # its length, the text, and then its styles
        raw = raw[2 : 2 + int.from_bytes(raw[:2])]
    elif markup == "ass":
        raw = raw.split(b",", _ASS_FIELDS)[-1]
    if raw.startswith((b"\xfe\xff", b"\xff\xfe")):
        return raw.decode("utf-16", "ignore")
    with suppress(UnicodeDecodeError):
        return raw.decode()
    return raw.decode("cp949", "ignore")  # a muxer that was not told the encoding copies the bytes
