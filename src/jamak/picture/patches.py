"""Tell whether a line of text is still there, from its own patch of luma."""

from dataclasses import dataclass
from enum import Enum, auto

import cv2
import numpy as np
from numpy.typing import NDArray

from jamak.video.frames import Pixels

SIZE = 22  # pixels across a line in its patch, at most


class State(Enum):
    SAME = auto()
    EDITED = auto()  # most of it is there, but some strokes have changed
    GONE = auto()


@dataclass(frozen=True)
class PatchSettings:
    likeness: float = 0.62  # the least cosine between the line's gradients and a patch's
    faintest: float = 0.14  # the least strength of a fading line
    stronger: float = 1.25  # the strength at which a line that fades in is taken anew
    flip: float = 0.42  # the share of the line's contrast by which a pixel must change to count
    edit: float = 0.012  # the share of one character's square that must flip


def _gradients(patch: Pixels) -> NDArray[np.int16]:
    return np.concatenate(cv2.spatialGradient(patch), axis=None)


class Template:
    """A line's strongest edges, which stay the same whatever moves behind it."""

    def __init__(self, patch: Pixels, neighbour: Pixels | None, size: float, settings: PatchSettings) -> None:
        """`neighbour` is the same place a moment away. What differs there is background. `size` is in patch pixels."""
        self.patch, self.size, self.settings = patch, size, settings
        gradients = _gradients(patch).astype(np.float32)
        strength = np.abs(gradients)
        if neighbour is not None:
            other = _gradients(neighbour).astype(np.float32)
            if other @ gradients > 0.6 * np.linalg.norm(other) * np.linalg.norm(gradients):
                strength -= np.abs(gradients - other * (gradients @ other) / (other @ other))
        count = max(1, len(strength) // 5)
        self.edges = np.argpartition(strength, -count)[-count:]
        self.values = gradients[self.edges]
        self.energy = float(self.values @ self.values) + 1
        near = np.zeros(patch.size, np.uint8)
        near[self.edges % patch.size] = 255
        self.near = cv2.dilate(near.reshape(patch.shape), np.ones((3, 3), np.uint8))
        dark, bright = np.percentile(patch.ravel()[self.edges[::4] % patch.size], (3, 97))
        self.flip = max(settings.flip * (bright - dark), 20)
        self.least_edit = max(4, settings.edit * size**2)

    def match(self, patch: Pixels) -> tuple[float, float]:
        """How like the line `patch` is, from -1 to 1, and how strongly it shows there, 1 being as in the template."""
        values = _gradients(patch)[self.edges].astype(np.float32)
        product = float(values @ self.values)
        return product / (self.energy * (float(values @ values) + 1)) ** 0.5, product / self.energy

    def shows(self, patch: Pixels) -> bool:
        likeness, strength = self.match(patch)
        return likeness >= self.settings.likeness and strength >= self.settings.faintest

    def flipped(self, patch: Pixels) -> Pixels:
        """The pixels on or beside the line's strokes that have changed a lot."""
        return cv2.threshold(cv2.absdiff(patch, self.patch), self.flip, 255, cv2.THRESH_BINARY)[1] & self.near

    def untouched(self, patch: Pixels) -> bool:
        """The quick answer for most frames."""
        difference = cv2.absdiff(patch, self.patch)
        if cv2.mean(difference, self.near)[0] > 0.2 * self.flip:
            return False
        return cv2.countNonZero(self.flipped(patch)) < self.least_edit

    def judge(self, patch: Pixels, following: Pixels | None) -> State:
        """`following` is the next sample's patch. An edit stays, where a moving background changes again."""
        likeness, strength = self.match(patch)
        if likeness < self.settings.likeness or strength < self.settings.faintest:
            return State.GONE
        if following is None:
            return State.SAME
        moving = cv2.threshold(cv2.absdiff(patch, following), self.flip / 3, 255, cv2.THRESH_BINARY)[1]
        if strength > self.settings.stronger and cv2.countNonZero(moving & self.near) < 0.2 * cv2.countNonZero(
            self.near
        ):
            return State.EDITED
        settled = self.flipped(patch) & ~cv2.dilate(moving, np.ones((3, 3), np.uint8))
        side = max(2, round(self.size))
        most = cv2.boxFilter(settled, cv2.CV_32F, (side, side), normalize=False, borderType=cv2.BORDER_CONSTANT).max()
        return State.EDITED if most >= 255 * self.least_edit else State.SAME
