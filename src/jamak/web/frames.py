"""Frames for the editor's list, which asks for one after another down the video."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack

from PIL import Image

from jamak.archive import pictures
from jamak.index.files import File
from jamak.video import seeking
from jamak.video.packets import ROUNDING
from jamak.video.planes import Geometry
from jamak.video.with_pyav import Timed

_FARTHEST = 10.0  # seconds of video that may be decoded to spare a seek
_IDLE = 2.0  # seconds after which the file is let go


class FrameReader:
    """Goes on decoding from the last frame for as long as that is quicker than a seek.

    In web video the key frames are many seconds apart, and each seek decodes all the way from one.
    """

    def __init__(self) -> None:
        self._lock, self._open = threading.Lock(), ExitStack()
        self._timer: threading.Timer | None = None
        self._at: tuple[File, Geometry, Iterator[Timed], Timed] | None = None
        self._seek_cost = 0.0  # seconds: the most that a seek in this file has lately taken

    def frame_at(self, file: File, seconds: float) -> Image.Image:
        if not file.duration:
            return pictures.frame_at(file, seconds)
        with self._lock:
            if self._timer:
                self._timer.cancel()
            try:
                _, geometry, _, shown = self._at = self._go_on(file, seconds) or self._seek(file, seconds)
                return Image.fromarray(geometry.rgb(shown[0]))
            except BaseException:
                self._at = None
                raise
            finally:
                self._timer = threading.Timer(_IDLE, self.close)
                self._timer.daemon = True
                self._timer.start()

    def _go_on(self, file: File, seconds: float) -> tuple[File, Geometry, Iterator[Timed], Timed] | None:
        if self._at is None or self._at[0] != file:
            self._seek_cost = 0.0
            return None
        _, geometry, frames, shown = self._at
        if not -ROUNDING <= seconds - shown[1] <= _FARTHEST:
            return None
        deadline = time.monotonic() + self._seek_cost
        while shown[2] <= seconds + ROUNDING:
            following = next(frames, None) if time.monotonic() < deadline else None
            if following is None:
                return None
            shown = following
        return file, geometry, frames, shown

    def _seek(self, file: File, seconds: float) -> tuple[File, Geometry, Iterator[Timed], Timed]:
        self._open.close()
        splices, began = pictures.splices_of(file), time.monotonic()
        opened = seeking.pictures_from(file.path, seconds, splices, file.settings.get("stream"))
        geometry, frames = self._open.enter_context(opened)
        self._seek_cost = max(self._seek_cost, time.monotonic() - began)
        return file, geometry, frames, next(frames)

    def close(self) -> None:
        with self._lock:
            self._open.close()
            self._at = None
