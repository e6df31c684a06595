"""The last few seconds of a video, with cheap views of any part of any frame."""

from collections import deque
from dataclasses import replace

import cv2
import numpy as np

from jamak.picture.crops import Rect, resized
from jamak.picture.geometry import Line
from jamak.video.frames import Frame, Pixels

_MOST_PIXELS = 2560 * 1440  # larger frames are halved: no caption needs more, and the buffer must stay small
_MOST_BYTES = 400 * 2**20
# BT.709 from limited-range YUV. The models do not care that older video is BT.601.
YUV_TO_RGB = np.array([[1.164, 0, 1.793], [1.164, -0.213, -0.533], [1.164, 2.112, 0]], np.float32)
YUV_TO_RGB = np.hstack([YUV_TO_RGB, -YUV_TO_RGB @ np.array([[16], [128], [128]], np.float32)])


def shrunk(frame: Frame) -> Frame:
    while frame.y.size > _MOST_PIXELS:
        height, width = frame.y.shape[0] // 4, frame.y.shape[1] // 4
        y, u, v = (cv2.resize(p, (k * width, k * height)) for p, k in ((frame.y, 2), (frame.u, 1), (frame.v, 1)))
        frame = Frame(frame.time, frame.duration, y, u, v)
    return frame


class Film:
    """Frames by their number since the start. Rectangles are in displayed pixels.

    Some frames, `step` seconds or more apart, are samples. Watching and tracking look at those, and at the frames
    between only to time a change.
    """

    def __init__(self, width: int, height: int, step: float, memory: float) -> None:
        self.width, self.height, self.step, self.memory = width, height, step, memory
        self._frames: deque[Frame] = deque()
        self.first = 0  # the oldest frame still held
        self.samples: deque[int] = deque()

    @property
    def stop(self) -> int:
        return self.first + len(self._frames)

    def __getitem__(self, number: int) -> Frame:
        return self._frames[number - self.first]

    def append(self, frame: Frame) -> bool:
        """Add the next frame, and say whether it is a sample."""
        sampled = not self.samples or frame.time - self[self.samples[-1]].time >= self.step
        if sampled:
            self.samples.append(self.stop)
        self._frames.append(frame)
        return sampled

    def sample_last(self) -> bool:
        """At the end, make the last frame a sample. False if it is one already."""
        if fresh := bool(self.samples) and self.samples[-1] != self.stop - 1:
            self.samples.append(self.stop - 1)
        return fresh

    def crowded(self, oldest: int) -> bool:
        """Whether the frames since `oldest` take over half the room that there is."""
        return 2 * (self.stop - oldest) > self._room()

    def _room(self) -> int:
        return _MOST_BYTES // (self._frames[-1].y.size * 3 // 2)

    def forget(self, now: int) -> None:
        """Drop what lies over `memory` seconds before the sample `now`, or does not fit. One earlier sample stays."""
        most = self._room()
        while self.samples[1 if len(self.samples) > 1 else 0] < now and (
            self[now].time - self[self.samples[1]].time > self.memory or len(self._frames) > most
        ):
            self.samples.popleft()
            while self.first < self.samples[0]:
                self._frames.popleft()
                self.first += 1

    def beside(self, sample: int, direction: int) -> int | None:
        """The next sample (1) or the one before (-1), if it is held."""
        at = self.samples.index(sample) + direction
        return self.samples[at] if 0 <= at < len(self.samples) else None

    def time(self, number: int) -> float:
        """When a frame comes on screen. One past the last, when that one leaves."""
        return self[number].time if number < self.stop else self[number - 1].time + self[number - 1].duration

    def seconds(self, number: int) -> float:
        """For which a frame is on screen."""
        return self.time(number + 1) - self.time(number)

    def seen(self, line: Line) -> Line:
        return line

    def _stored(self, frame: Frame, rect: Rect) -> tuple[int, int, int, int]:
        """`rect` in the frame's own pixels."""
        rows, columns = frame.y.shape
        x0, y0, x1, y1 = rect
        if (
            (columns, rows) == (self.width, self.height)
            and 0 <= x0 <= x1 - 2 < columns - 1
            and 0 <= y0 <= y1 - 2 < rows - 1
        ):
            return rect
        x0, x1 = (round(x * columns / self.width) for x in rect[::2])
        y0, y1 = (round(y * rows / self.height) for y in rect[1::2])
        x0, y0 = min(max(x0, 0), columns - 2), min(max(y0, 0), rows - 2)
        return x0, y0, min(max(x1, x0 + 2), columns), min(max(y1, y0 + 2), rows)

    def luma(self, number: int, rect: Rect, size: tuple[int, int], *, moving: bool = False) -> Pixels:
        """A grey patch of `size` (width, height). What is `moving` is taken from one field, as two would comb it."""
        frame = self[number]
        x0, y0, x1, y1 = self._stored(frame, rect)
        return cv2.resize(frame.y[y0 : y1 : 1 + (moving and frame.interlaced), x0:x1], size)

    def tint(self, number: int, rect: Rect, mask: Pixels | None = None) -> tuple[float, float]:
        """The mean U and V of a rectangle, or of a `mask` that is stretched over it."""
        frame = self[number]
        x0, y0, x1, y1 = self._stored(frame, rect)
        planes = (plane[y0 // 2 : (y1 + 1) // 2, x0 // 2 : (x1 + 1) // 2] for plane in (frame.u, frame.v))
        u, v = (cv2.mean(p if mask is None else cv2.resize(p, mask.shape[::-1]), mask)[0] for p in planes)
        return u, v

    def rgb(self, number: int, rect: Rect, size: tuple[int, int] | None = None, *, moving: bool = False) -> Pixels:
        """A colour patch, of `size` or else of its displayed size."""
        frame = self[number]
        size = size or (rect[2] - rect[0], rect[3] - rect[1])
        x0, y0, x1, y1 = self._stored(frame, rect)
        step = 1 + (moving and frame.interlaced)
        chroma = np.s_[y0 // 2 : (y1 + 1) // 2 : step, x0 // 2 : (x1 + 1) // 2]
        y = resized(frame.y[y0:y1:step, x0:x1], *size)
        return cv2.transform(
            cv2.merge([y, cv2.resize(frame.u[chroma], size), cv2.resize(frame.v[chroma], size)]), YUV_TO_RGB
        )


class Mirrored:
    """A film with left and right exchanged."""

    def __init__(self, film: Film) -> None:
        self._film, self.width, self.height = film, film.width, film.height
        self.beside, self.time = film.beside, film.time

    def seen(self, line: Line) -> Line:
        """A line of the film in the mirror, or one of the mirror in the film."""
        return replace(line, x=self.width - line.x)

    def _behind(self, rect: Rect) -> Rect:
        return self.width - rect[2], rect[1], self.width - rect[0], rect[3]

    def luma(self, number: int, rect: Rect, size: tuple[int, int], *, moving: bool = False) -> Pixels:
        return cv2.flip(self._film.luma(number, self._behind(rect), size, moving=moving), 1)

    def rgb(self, number: int, rect: Rect, *, moving: bool = False) -> Pixels:
        return cv2.flip(self._film.rgb(number, self._behind(rect), moving=moving), 1)


def thumbnails(frames: list[Frame], width: int, height: int) -> Pixels:
    """RGB (N, height, width, 3). Only the pixels that are needed are read, so the cost does not grow with the frame."""
    planes = [np.vstack([cv2.resize(getattr(f, plane), (width, height)) for f in frames]) for plane in "yuv"]
    return cv2.transform(cv2.merge(planes), YUV_TO_RGB).reshape(len(frames), height, width, 3)
