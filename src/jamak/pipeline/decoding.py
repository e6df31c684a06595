"""Decode on a thread of its own."""

import queue
import threading
from collections.abc import Iterator

from jamak.picture.film import shrunk, thumbnails
from jamak.video.frames import Frame, Pixels, Video

_THUMBNAIL = (64, 36)
_HANDFUL = 8  # frames that the decoding thread hands over at once


def decoded(video: Video) -> Iterator[tuple[list[Frame], Pixels]]:
    """Handfuls of frames with their thumbnails, decoded on another thread while the caller works."""
    handfuls: queue.Queue[tuple[list[Frame], Pixels] | BaseException | None] = queue.Queue(3)
    wanted = True

    def decode() -> None:
        frames: list[Frame] = []
        try:
            for frame in video.frames():
                frames.append(shrunk(frame))
                if len(frames) == _HANDFUL:
                    handfuls.put((frames, thumbnails(frames, *_THUMBNAIL)))
                    frames = []
                if not wanted:
                    break
            if frames:
                handfuls.put((frames, thumbnails(frames, *_THUMBNAIL)))
            handfuls.put(None)
        except BaseException as error:  # raised again in the caller's thread
            handfuls.put(error)

    thread = threading.Thread(target=decode, name="decode", daemon=True)
    thread.start()
    try:
        while (handful := handfuls.get()) is not None:
            if isinstance(handful, BaseException):
                raise handful
            yield handful
    finally:
        wanted = False
        while not handfuls.empty():  # makes room, so that the thread can end
            handfuls.get()
        thread.join(2)  # not for ever: a decoder can hang
