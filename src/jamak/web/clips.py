"""Which files a browser can play, short clips of those that it cannot, and stretches to save."""

import os
import tempfile
import threading
from collections import OrderedDict
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Literal

import av
import cv2
import numpy as np

from jamak.archive.pictures import splices_of
from jamak.errors import InputError, cause_of
from jamak.index.files import File
from jamak.video import seeking
from jamak.video.container import open_input
from jamak.video.frames import Frame
from jamak.video.planes import Framer
from jamak.web.sound import add_sound

Format = Literal["mp4", "webm"]

SECONDS = 15  # of a clip to play
LONGEST = 600  # seconds of a clip to save
_LONGEST_SIDES = (960, 1920)  # pixels: to play, and to save
_MOST_FRAMES = 31  # a second
_KEPT = (32, 2)  # clips
_MILLISECOND = Fraction(1, 1000)
_ENCODERS = {
    "mp4": ("libx264", {"preset": "ultrafast", "crf": "24", "g": "30"}, "aac"),
    "webm": ("libvpx", {"deadline": "realtime", "cpu-used": "8", "b": "2M", "g": "30"}, "libopus"),
}
_PLAYABLE = {
    "video/mp4": ("mp4", {"h264", "vp9", "av1"}, {"aac", "mp3", "opus", "flac"}),
    "video/webm": ("webm", {"vp8", "vp9", "av1"}, {"opus", "vorbis"}),
}


def media_type(path: str) -> str | None:
    """The type under which browsers play the file as it is, with their clock the same as ours. None if they do not."""
    with open_input(path) as opened:
        if not seeking.is_plain(opened):
            return None
        container, picture = opened.container, opened.stream.codec_context
        sounds = {s.codec_context.codec.canonical_name for s in container.streams.audio[:1] if s.codec_context}
        is_plain = picture.pix_fmt in ("yuv420p", "yuvj420p") and abs(container.start_time or 0) < av.time_base / 10
        for kind, (name, pictures, audible) in _PLAYABLE.items():
            if is_plain and name in container.format.name and picture.codec.canonical_name in pictures:
                return kind if sounds <= audible else None
    return None


def write_clip(
    source: str,
    start: float,
    target: Path,
    format: Format,
    splices: seeking.Splices,
    end: float | None = None,
    video: int | None = None,
) -> None:
    """Encode `source` from `start`, upright, with square pixels and sound. The clip's clock starts at 0.

    Without an `end`, it is a small clip of SECONDS, to be played at once. `video` is as for `--stream`.
    """
    codec, options, sound_codec = _ENCODERS[format]
    muxing = {"movflags": "faststart"} if format == "mp4" else {}
    longest_side, end = _LONGEST_SIDES[end is not None], start + SECONDS if end is None else end
    with (
        seeking.pictures_from(source, start, splices, video) as (geometry, pictures),
        av.open(str(target), "w", format, container_options=muxing) as clip,
    ):
        scale = min(1.0, longest_side / max(geometry.displayed))
        width, height = (max(4, round(side * scale / 4) * 4) for side in geometry.displayed)
        stream = clip.add_stream(codec, rate=30, options=options)
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height, stream.codec_context.time_base = width, height, _MILLISECOND
        add_sound(clip, sound_codec, source, start, end - start, splices, video)
        framer, due = Framer(geometry), 0.0
        for decoded, time, until in pictures:
            if time >= end or until <= start:
                break
            if time >= due:
                picture = _scaled(framer(decoded, time, until - time), width, height)
                picture.pts, picture.time_base = round((time - start) * 1000) if due else 0, _MILLISECOND
                clip.mux(stream.encode(picture))
                due = max(time, start) + 1 / _MOST_FRAMES
        if not due:
            raise InputError(source, f"no picture can be decoded at {start:g} s")
        clip.mux(stream.encode(None))


def _scaled(frame: Frame, width: int, height: int) -> av.VideoFrame:
    step = 2 if frame.interlaced else 1  # one field, or movement would show combs
    sizes = (width, height), (width // 2, height // 2), (width // 2, height // 2)
    planes = [cv2.resize(p[::step], size).ravel() for p, size in zip((frame.y, frame.u, frame.v), sizes, strict=True)]
    return av.VideoFrame.from_ndarray(np.concatenate(planes).astype(np.uint8).reshape(-1, width), "yuv420p")


class Clips:
    """The latest clips, in a temporary folder. A player asks for one clip several times, in ranges."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="jamak-clips-", ignore_cleanup_errors=True)
        # Clips to play and clips to save are made apart, so that a long one does not stop the player.
        self._made = OrderedDict[Path, None](), OrderedDict[Path, None]()
        self._making = threading.Lock(), threading.Lock()
        self._listing = threading.Lock()

    def get(self, file: File, start: float, format: Format, end: float | None = None) -> Path:
        path, to_save = Path(self._folder.name, f"{file.id}-{file.read_at}-{start:.3f}-{end}.{format}"), end is not None
        if not path.exists():
            with self._making[to_save]:  # one at a time: each keeps every core busy
                if not path.exists():
                    self._make(file, start, end, path, format)
        with self._listing:
            made = self._made[to_save]
            made[path] = None
            made.move_to_end(path)
            while len(made) > _KEPT[to_save]:
                with suppress(OSError):
                    os.unlink(made.popitem(last=False)[0])
        return path

    def _make(self, file: File, start: float, end: float | None, path: Path, format: Format) -> None:
        partial = path.with_name(f"partial-{end is None}")
        try:
            path.parent.mkdir(mode=0o700, exist_ok=True)  # systems sweep their temporary folders
            write_clip(file.path, start, partial, format, splices_of(file), end, file.settings.get("stream"))
            partial.replace(path)
        except (av.FFmpegError, OSError) as error:
            raise InputError(file.path, f"no clip could be made of it: {cause_of(error)}") from error

    def close(self) -> None:
        self._folder.cleanup()
