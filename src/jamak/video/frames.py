"""What every decoder gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]


@dataclass(frozen=True, slots=True)
class Frame:
    """One upright picture as 8-bit limited-range YUV 4:2:0, with even sides.

    The planes are read-only views of the decoder's memory where that is possible, and stay valid for as long as the
    frame is held. Pixels are as stored, so they may not be square: `Video.width` and `Video.height` give the shape.
    """

    time: float  # seconds as a player shows them; always rising
    duration: float  # seconds until the next frame that is given, or until the video ends
    y: Pixels  # (H, W)
    u: Pixels  # (H / 2, W / 2)
    v: Pixels
    interlaced: bool = False  # the two fields are left woven


class Video(Protocol):
    """An open video. All its frames have the size of the first."""

    width: int  # displayed pixels, after rotation and pixel aspect
    height: int
    duration: float | None  # the container's word for the whole file, which can be wrong or missing

    def frames(self) -> Iterator[Frame]:
        """The frames in order, once. A damaged file gives all that can be read, and then one JamakWarning."""

    def close(self) -> None:
        """Let go of the file. Safe while another thread is in `frames`, which then ends."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
