"""Turn FFmpeg's pictures, of any pixel format, size and orientation, into upright arrays."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Self

import numpy as np
from av import VideoFormat, VideoFrame
from av.video.plane import VideoPlane
from av.video.reformatter import ColorRange, VideoReformatter

from jamak.video.backdrop import GREY, backdrop_for
from jamak.video.frames import Frame, Pixels

_MOST_STRETCH = 4  # a pixel aspect beyond this is a damaged header
_FULL_RANGE = int(ColorRange.JPEG)
# What video engines give: a plane of luma, and one of U and V in turn. By the bytes of a sample, high byte last.
_SEMI_PLANAR = {"nv12": 1, "p010le": 2, "p012le": 2, "p016le": 2}
# Matrices, by their numbers in ITU-T H.273. swscale refuses all but these, even to change the depth alone.
_KNOWN_MATRICES = {0, 1, 2, 4, 5, 6, 7, 9}
_BT709, _BT2020 = 1, 9
_WIDE_MATRICES = {10, 14}  # BT.2020 with constant luminance, and ICtCp


@dataclass(frozen=True)
class Geometry:
    """How a video's stored pictures map to the screen. The flips come after the transposition."""

    width: int  # stored pixels
    height: int
    pixel_aspect: Fraction = Fraction(1)
    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False

    @classmethod
    def of(cls, picture: VideoFrame, pixel_aspect: Fraction | None) -> Self:
        if not pixel_aspect or not 1 / _MOST_STRETCH <= pixel_aspect <= _MOST_STRETCH:
            pixel_aspect = Fraction(1)
        a, b, c, d = _display_matrix(picture)
        if abs(b) > abs(a):
            return cls(picture.width, picture.height, pixel_aspect, True, c < 0, b < 0)
        return cls(picture.width, picture.height, pixel_aspect, False, a < 0, d < 0)

    @property
    def stretched(self) -> tuple[int, int]:
        return max(1, round(self.width * self.pixel_aspect)), self.height

    @property
    def displayed(self) -> tuple[int, int]:
        width, height = self.stretched
        return (height, width) if self.transpose else (width, height)

    def shown_as(self, other: "Geometry") -> Self:
        """Turned in its own way, but with the size of another."""
        if self.transpose == other.transpose:
            return replace(self, width=other.width, height=other.height, pixel_aspect=other.pixel_aspect)
        width, height = other.stretched
        return replace(self, width=height, height=width, pixel_aspect=Fraction(1))

    def upright(self, pixels: Pixels) -> Pixels:
        turned = pixels.swapaxes(0, 1) if self.transpose else pixels
        return np.ascontiguousarray(turned[:: -1 if self.flip_y else 1, :: -1 if self.flip_x else 1])

    def rgb(self, picture: VideoFrame) -> Pixels:
        """RGB uint8 (H, W, 3) in displayed pixels."""
        picture = _Flattener()(picture)
        scaled = _with_known_matrix(picture).reformat(
            *self.stretched, "rgb24", src_color_range=picture.color_range, interpolation="BICUBIC"
        )
        return self.upright(np.asarray(scaled.to_ndarray(), dtype=np.uint8))


def _with_known_matrix(picture: VideoFrame) -> VideoFrame:
    """Tag it with the nearest matrix that swscale has. Hues may be off, but the first plane is still brightness."""
    if picture.colorspace not in _KNOWN_MATRICES:
        picture.colorspace = _BT2020 if picture.colorspace in _WIDE_MATRICES else _BT709
    return picture


def _display_matrix(picture: VideoFrame) -> tuple[float, float, float, float]:
    """(a, b, c, d), which take a stored (x, y) to (ax + cy, bx + dy) on the screen."""
    with suppress(ValueError):  # PyAV's, for a kind of side data that is newer than it is
        if (matrix := picture.side_data.get("DISPLAYMATRIX")) is not None:
            a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
            return a, b, c, d
    cos, sin = math.cos(math.radians(picture.rotation)), math.sin(math.radians(picture.rotation))
    return cos, -sin, sin, cos


class _Flattener:
    """Lays a video's transparent pictures on a grey, which changes only when their content would be lost in it."""

    def __init__(self) -> None:
        self._level = GREY
        self._has_shown = False  # whether any pixel so far was other than wholly transparent
        self._reformatter: VideoReformatter | None = None

    def __call__(self, picture: VideoFrame) -> VideoFrame:
        if not _may_be_transparent(name := picture.format.name):
            return picture
        import cv2

        self._reformatter = self._reformatter or VideoReformatter()
        rgba = self._reformatter.reformat(
            _with_known_matrix(picture), format="rgba", src_color_range=picture.color_range, threads=1
        ).to_ndarray()
        alpha = cv2.extractChannel(rgba, 3)
        least, most = cv2.minMaxLoc(alpha)[:2]
        self._has_shown |= most > 0
        # Screen recorders leave the fourth byte of an RGB pixel at 0, and mean nothing by it.
        if least == 255 or not (self._has_shown or name.startswith("yuva")):
            return picture
        greys = cv2.calcHist([cv2.cvtColor(rgba, cv2.COLOR_RGBA2GRAY)], [0], alpha, [256], [0, 256])
        self._level = backdrop_for(greys.ravel().tolist(), self._level)
        cover = cv2.cvtColor(alpha, cv2.COLOR_GRAY2RGB)
        content = cv2.multiply(cv2.cvtColor(rgba, cv2.COLOR_RGBA2RGB), cover, scale=1 / 255)
        laid = cv2.addWeighted(content, 1, cover, -self._level / 255, self._level)
        return VideoFrame.from_ndarray(np.asarray(laid, np.uint8), "rgb24")


@cache
def _may_be_transparent(name: str) -> bool:
    return name == "pal8" or len(VideoFormat(name).components) in (2, 4)


class Framer:
    """Makes a video's Frames. Upright 8-bit 4:2:0, the usual case, is not copied, nor is the luma of NV12."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self._flatten = _Flattener()
        self._size = max(2, geometry.width), max(2, geometry.height)
        self._half = self._size[0] // 2, self._size[1] // 2  # an odd side loses its last row or column
        self._turned = geometry.transpose or geometry.flip_x or geometry.flip_y
        self._reformatter = VideoReformatter()  # one for all frames: its tables are slow to set up

    def __call__(self, picture: VideoFrame, time: float, duration: float) -> Frame:
        interlaced, picture = picture.interlaced_frame, self._flatten(picture)
        resized = (picture.width, picture.height) != self._size
        if resized or picture.format.name not in ("yuv420p", *_SEMI_PLANAR) or picture.color_range == _FULL_RANGE:
            interlaced = interlaced and picture.height == self._size[1]  # scaling blends the fields
            picture = self._reformatter.reformat(
                _with_known_matrix(picture),
                *self._size,
                "yuv420p",
                src_color_range=picture.color_range,
                dst_color_range=ColorRange.MPEG,
                interpolation="BICUBIC",
                threads=1,
            )
        y, u, v = _planes(picture, *self._half)
        if self._turned:
            y, u, v = map(self.geometry.upright, (y, u, v))
            interlaced = interlaced and not self.geometry.transpose
        return Frame(time, duration, y, u, v, interlaced)


def _planes(picture: VideoFrame, width: int, height: int) -> tuple[Pixels, Pixels, Pixels]:
    """`width` and `height` are the chroma's."""
    if (size := _SEMI_PLANAR.get(picture.format.name)) is None:
        luma, blue, red = picture.planes
        return _view(luma, 2 * width, 2 * height), _view(blue, width, height), _view(red, width, height)
    import cv2

    # Views with gaps between their bytes would do, but OpenCV would copy them at every use.
    luma, chroma = picture.planes
    y = _view(luma, 2 * width * size, 2 * height)
    if size > 1:
        y = cv2.extractChannel(y.reshape(2 * height, 2 * width, size), size - 1)
    samples = cv2.split(_view(chroma, 2 * width * size, height).reshape(height, width, 2 * size))
    return y, samples[size - 1], samples[-1]


def _view(plane: VideoPlane, width: int, height: int) -> Pixels:
    stride = plane.line_size
    # The array holds the plane, and so the frame. Decoders predict later frames from this memory: keep it read-only.
    memory = memoryview(plane).toreadonly()
    if stride < 0:  # stored bottom up
        return np.frombuffer(memory, np.uint8).reshape(-1, -stride)[::-1][:height, :width].copy()
    return np.ndarray((height, width), np.uint8, memory, 0, (stride, 1))
