"""Open a file with FFmpeg safely, pick its video stream, and say in plain words why a file cannot be read."""

import os
import re
from contextlib import suppress

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from jamak.errors import InputError
from jamak.video.files import MAX_PIXELS, check_size, read_head
from jamak.video.hardware import ADVICE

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
_NOT_MEDIA = "not a video or a picture, or damaged beyond reading"


def _open(path: str | os.PathLike[str], options: dict[str, str], hardware: HWAccel | None = None) -> InputContainer:
    # "file:" keeps a colon in the name from being taken for a protocol's.
    url = "file:" + os.path.join(os.getcwd(), path)
    return av.open(url, container_options=_SAFE, options=options, metadata_errors="replace", hwaccel=hardware)


def open_stream(path: str | os.PathLike[str], hardware: HWAccel | None = None) -> tuple[InputContainer, VideoStream]:
    """The file and its main video stream. The caller closes the container."""
    head = read_head(path)
    if _PLAYLIST.match(head):
        raise InputError(path, "a playlist, not a video; give the local files that it names")
    if _HEIC.match(head):  # FFmpeg would give one tile of it
        raise InputError(path, "HEIC pictures cannot be read; save it as JPEG or PNG")
    try:
        container = _open(path, DECODER_LIMIT)
    except av.FFmpegError as error:
        raise why_unreadable(path) from error
    try:
        stream = _main_stream(path, container)
        check_size(path, stream.codec_context.width, stream.codec_context.height)
    except InputError:
        container.close()
        raise
    if hardware is None:
        return container, stream
    codec, index = stream.codec_context.codec.canonical_name, stream.index
    container.close()  # it is vetted, so whatever fails from here on is the engine's doing
    return _on_hardware(path, hardware, codec, index)


def _on_hardware(
    path: str | os.PathLike[str], hardware: HWAccel, codec: str, index: int
) -> tuple[InputContainer, VideoStream]:
    try:
        container = _open(path, DECODER_LIMIT, hardware)
    except RuntimeError as error:  # PyAV's, where no stream has a hardware decoder
        raise not_for_hardware(path, codec) from error
    except av.FFmpegError as error:
        raise InputError(path, f"the hardware decoder did not start: {error.strerror}; {ADVICE}") from error
    stream = container.streams[index]
    if not (isinstance(stream, VideoStream) and stream.codec_context.is_hwaccel):
        container.close()
        raise not_for_hardware(path, codec)
    return container, stream


def not_for_hardware(path: str | os.PathLike[str], codec: str) -> InputError:
    return InputError(path, f"the hardware decoder cannot take this {codec} video; {ADVICE}")


def _main_stream(path: str | os.PathLike[str], container: InputContainer) -> VideoStream:
    """The largest moving picture: not cover art, nor the small copy that broadcasts carry for phones."""
    pictures = Disposition.attached_pic | Disposition.timed_thumbnails
    moving = [stream for stream in container.streams.video if not stream.disposition & pictures]
    if not moving:
        has_sound = any(s.codec_context and s.codec_context.sample_rate for s in container.streams.audio)
        raise InputError(path, "sound only: it has no video stream" if has_sound else _NOT_MEDIA)
    known = [stream for stream in moving if stream.codec_context is not None]
    if not known:
        raise InputError(path, "its video is in a codec that FFmpeg cannot decode, or is encrypted")
    return max(known, key=lambda stream: stream.codec_context.width * stream.codec_context.height)


def why_unreadable(path: str | os.PathLike[str]) -> InputError:
    """The error for a file that gave no frame."""
    if _lacks_index(path):
        return InputError(path, "the MP4 has no index (moov atom): its recording or its copy was cut short")
    # A decoder forgets a size that it refuses, so ask again with no decoder.
    with suppress(av.FFmpegError), _open(path, {"codec_whitelist": "none"}) as container:
        for stream in container.streams.video:
            try:
                if stream.codec_context is not None:
                    check_size(path, stream.codec_context.width, stream.codec_context.height)
            except InputError as error:
                return error
    return InputError(path, _NOT_MEDIA)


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
