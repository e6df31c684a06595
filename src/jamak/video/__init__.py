"""Decode videos and stills. PyAV, Pillow and decord load on first use, so importing this costs next to nothing."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from jamak.errors import UsageError
from jamak.options import DECODERS
from jamak.video.files import MAX_PIXELS, STILL_SUFFIXES, SUFFIXES, VIDEO_SUFFIXES, is_still

if TYPE_CHECKING:
    from jamak.video.frames import Pixels, Video

__all__ = [
    "MAX_PIXELS",
    "STILL_SUFFIXES",
    "SUFFIXES",
    "VIDEO_SUFFIXES",
    "check_decoder",
    "frame_at",
    "is_still",
    "load_still",
    "open_video",
]


def open_video(
    path: str | os.PathLike[str],
    *,
    decoder: str = "pyav",
    start: float = 0.0,
    end: float | None = None,
    fast: bool = False,
    threads: int = 0,
    skim: bool = False,
    gpu: int | None = None,
    stream: int | None = None,
) -> Video:
    """Open a video, or raise InputError. Use it as a context manager.

    The frames cover `start` to `end`, in the file's own seconds. `fast` lets the decoder leave out frames that no other
    depends on. `skim` gives key frames alone where they are at most a second apart, and is `fast` elsewhere. A frame
    lasts until the next that is given. `threads` is the decoder's thread count, and 0 lets it choose. `gpu` is the
    number of the NVIDIA GPU that the hardware decoder uses. `stream` is the number of the video to read,
    where the file has several. If the disk or a driver fails, the frames raise ReadFault.
    """
    if decoder in ("pyav", "hardware"):
        from jamak.video.decoding import Manner
        from jamak.video.hardware import accelerator
        from jamak.video.with_pyav import PyAVVideo

        hardware = accelerator(gpu) if decoder == "hardware" else None
        threads = threads or int(skim)  # a key frame alone is not worth waking other threads for
        manner = Manner(fast=fast, skim=skim, rough=True, threads=threads, hardware=hardware, stream=stream)
        return PyAVVideo(path, manner, start=start, end=end)
    if decoder == "decord":
        from jamak.video.with_decord import DecordVideo

        return DecordVideo(path, start=start, end=end, threads=threads, stream=stream)
    raise UsageError(f"decoder must be one of {', '.join(DECODERS)}, not {decoder!r}")


def check_decoder(decoder: str, gpu: int | None = None) -> None:
    """Raise UsageError if this machine lacks a hardware decoder that is asked for, before any file is blamed for it."""
    if decoder == "hardware":
        from jamak.video.hardware import engine

        engine(gpu)


def load_still(path: str | os.PathLike[str]) -> Pixels:
    """A still as a viewer shows it: upright, opaque, RGB uint8 (H, W, 3)."""
    from jamak.video import stills

    return stills.load(path)


def frame_at(path: str | os.PathLike[str], seconds: float, stream: int | None = None) -> Pixels:
    """The picture on screen at a time, RGB uint8 (H, W, 3) in displayed pixels. Past the end, the last one."""
    if is_still(path):
        return load_still(path)
    from jamak.video.with_pyav import picture_at

    return picture_at(path, seconds, stream)
