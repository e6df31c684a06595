"""Open a file with FFmpeg safely, and say in plain words why a file cannot be read."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from typing import Self

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer
from av.video.stream import VideoStream

from jamak.errors import InputError
from jamak.video import streams, tables
from jamak.video.files import MAX_PIXELS, ReadFault, check_size, disk_faults, read_head
from jamak.video.hardware import ADVICE
from jamak.video.parts import WHOLE, Part
from jamak.video.source import Source
from jamak.video.tables import Programme

# Decoders pad rows before they check the size, so theirs is a looser limit behind ours.
DECODER_LIMIT = {"max_pixels": str(MAX_PIXELS * 9 // 8)}

_PLAYLIST = re.compile(rb"(\xef\xbb\xbf)?\s*(#EXTM3U|ffconcat |v=0\s|\[playlist\]|<ASX|(<\?xml.*)?<MPD)", re.I | re.S)
_HEIC = re.compile(rb"....ftyp(hei[cxms]|mif1)", re.S)
# Demuxers that open other files or addresses, or that draw a text file as if it were a video.
_REFUSED = {"concat", "dash", "hls", "imf", "rtp", "rtsp", "sap", "sdp", "adf", "bin", "idf", "tty", "xbin"}
_SAFE = {
    "protocol_whitelist": "file",
    "format_whitelist": ",".join(sorted(name for name in av.formats_available if name not in _REFUSED)),
    "pattern_type": "none",  # or a %d in a name would stand for a series of pictures
}
_READ_BYTES = 1 << 17  # at a time: each read takes Python's lock


@dataclass(frozen=True)
class Input:
    """An open file, or part of one, and the video stream that is read. Use it as a context manager."""

    path: str | os.PathLike[str]
    part: Part
    source: Source
    container: InputContainer
    stream: VideoStream
    hardware: HWAccel | None
    on_air: Sequence[Programme]  # a transport stream's programmes
    unread: str | None  # a note on its other videos

    @property
    def programme(self) -> Programme | None:
        return streams.programme_of(self.stream, self.on_air)

    @property
    def origin(self) -> float:
        """The timestamp, in seconds, that stands for a time of 0."""
        if self.part.time:
            return float((self.stream.start_time or 0) * (self.stream.time_base or 0)) - self.part.time
        return streams.start_of(self.container, self.programme)

    def close(self) -> None:
        self.container.close()
        self.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def open_container(source: Source, options: dict[str, str], hardware: HWAccel | None = None) -> InputContainer:
    """From the source's start. Raises ReadFault, or FFmpeg's error."""
    source.seek(0)
    try:
        return av.open(
            source,
            "r",
            container_options=_SAFE,
            options=options,
            metadata_errors="replace",
            buffer_size=_READ_BYTES,
            hwaccel=hardware,
        )
    finally:
        source.check()


def open_input(
    path: str | os.PathLike[str],
    number: int | None = None,
    *,
    part: Part = WHOLE,
    pid: int | None = None,
    hardware: HWAccel | None = None,
) -> Input:
    """The file, with the video stream that has a `number` or a `pid`, or else its main one. Raises InputError."""
    head = read_head(path)
    if _PLAYLIST.match(head):
        raise InputError(path, "a playlist, not a video; give the local files that it names")
    if _HEIC.match(head):  # FFmpeg would give one tile of it
        raise InputError(path, "HEIC pictures cannot be read; save it as JPEG or PNG")
    with ExitStack() as unless_whole:
        source = unless_whole.enter_context(closing(Source(path, part.start, part.stop)))
        container = unless_whole.enter_context(_in_software(source))
        is_broadcast = container.format.name == "mpegts"
        with disk_faults(path):
            on_air = tables.programmes(path, part.start) if is_broadcast else []
            videos = streams.candidates(path, container, on_air)
            if was_read := len(videos) > 1 and not is_broadcast:
                videos = streams.moving(container, videos)
            stream, unread = streams.choose(path, videos, on_air, number)
        if pid is not None:
            if not (named := [each for each in container.streams.video if each.id == pid and each.codec_context]):
                raise InputError(path, streams.NOT_MEDIA)
            stream = named[0]
        check_size(path, stream.codec_context.width, stream.codec_context.height)
        if was_read or hardware:
            codec, index = stream.codec_context.codec.canonical_name, stream.index
            container.close()  # it is vetted, so whatever fails from here on is the engine's doing
            container = _on_hardware(source, hardware, codec, index) if hardware else _in_software(source)
            stream = next(each for each in container.streams.video if each.index == index)
        unless_whole.pop_all()
    return Input(path, part, source, container, stream, hardware, on_air, unread)


def _in_software(source: Source) -> InputContainer:
    try:
        return open_container(source, DECODER_LIMIT)
    except av.FFmpegError as error:
        raise why_unreadable(source.path) from error


def _on_hardware(source: Source, hardware: HWAccel, codec: str, index: int) -> InputContainer:
    try:
        container = open_container(source, DECODER_LIMIT, hardware)
    except RuntimeError as error:  # PyAV's, where no stream has a hardware decoder
        raise not_for_hardware(source.path, codec) from error
    except av.FFmpegError as error:
        raise ReadFault(source.path, f"the hardware decoder did not start: {error.strerror}; {ADVICE}") from error
    stream = container.streams[index]
    if not (isinstance(stream, VideoStream) and stream.codec_context.is_hwaccel):
        container.close()
        raise not_for_hardware(source.path, codec)
    return container


def not_for_hardware(path: str | os.PathLike[str], codec: str) -> InputError:
    return InputError(path, f"the hardware decoder cannot take this {codec} video; {ADVICE}")


def why_unreadable(path: str | os.PathLike[str]) -> InputError:
    """The error for a file that gave no frame."""
    with disk_faults(path):
        if _lacks_index(path):
            return InputError(path, "the MP4 has no index (moov atom): its recording or its copy was cut short")
    # A decoder forgets a size that it refuses, so ask again with no decoder.
    with (
        closing(Source(path)) as source,
        suppress(av.FFmpegError),
        open_container(source, {"codec_whitelist": "none"}) as container,
    ):
        for stream in container.streams.video:
            try:
                if stream.codec_context is not None:
                    check_size(path, stream.codec_context.width, stream.codec_context.height)
            except InputError as error:
                return error
    return InputError(path, streams.NOT_MEDIA)


def _lacks_index(path: str | os.PathLike[str]) -> bool:
    """Whether the file starts as an MP4 does, and none of its top-level boxes is a whole `moov`."""
    with open(path, "rb") as file:
        if file.read(8)[4:] != b"ftyp":
            return False
        offset, total = 0, file.seek(0, os.SEEK_END)
        while offset + 8 <= total:
            file.seek(offset)
            header = file.read(16)
            size = int.from_bytes(header[:4])
            size = int.from_bytes(header[8:]) if size == 1 else size
            if header[4:8] == b"moov":
                return offset + size > total
            if size < 8:
                break
            offset += size
    return True
