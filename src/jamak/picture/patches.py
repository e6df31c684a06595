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
    REPLACED = auto()  # it left, and the same strokes came back in another colour
    GONE = auto()


@dataclass(frozen=True)
class PatchSettings:
    likeness: float = 0.62  # the least cosine between the line's gradients and a patch's
    faintest: float = 0.14  # the least strength of a fading line
    stronger: float = 1.25  # the strength at which a line that fades in is taken anew
    flip: float = 0.42  # the share of the line's contrast by which a pixel must change to count
    edit: float = 0.012  # the share of one character's square that must flip
    busy: float = 3  # times that many moving pixels make a busy background
    intact: float = 0.95  # the likeness of a character that has not been edited


def _gradients(patch: Pixels) -> NDArray[np.int16]:
    return np.concatenate(cv2.spatialGradient(patch), axis=None)


def _middle(values: NDArray[np.float32]) -> float:
    ranked = sorted(values.tolist())
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2


class Template:
    """A line's strongest edges, which stay the same whatever moves behind it.

    They are judged a character at a time, so that one sharp edge of the background cannot stand in for the line.
    """

    def __init__(self, patch: Pixels, neighbour: Pixels | None, size: float, settings: PatchSettings) -> None:
        """`neighbour` is the same place a moment away. What differs there is background. `size` is in patch pixels."""
        self.patch, self.size, self.settings = patch, size, settings
        gradients = _gradients(patch).astype(np.float32)
        strength = np.abs(gradients)
        if patch.shape[1] > 3 * size:  # an edge that runs the whole length is a plate's, and outlasts the text
            down = gradients.reshape(2, *patch.shape)[1]
            rims = np.abs(down.mean(1)) > 0.8 * np.abs(down).mean(1)
            strength.reshape(2, *patch.shape)[1, rims] = 0
        if neighbour is not None:
            other = _gradients(neighbour).astype(np.float32)
            if other @ gradients > 0.6 * np.linalg.norm(other) * np.linalg.norm(gradients):
                strength -= np.abs(gradients - other * (gradients @ other) / (other @ other))
        parts = max(1, round(max(patch.shape) / size))
        count = max(1, len(strength) // 5 // parts) * parts
        edges = np.argpartition(strength, -count)[-count:]
        along = edges % patch.shape[1] if patch.shape[1] >= len(patch) else edges % patch.size
        self.edges = edges[np.argsort(along.astype(np.uint16), kind="stable")].reshape(parts, -1)
        self.values = gradients[self.edges]
        self.energy = np.einsum("ij,ij->i", self.values, self.values) + 1
        near = np.zeros(patch.size, np.uint8)
        near[edges % patch.size] = 255
        self.near = cv2.dilate(near.reshape(patch.shape), np.ones((3, 3), np.uint8))
        tones = np.sort(patch.ravel()[edges[::4] % patch.size])
        dark, bright = int(tones[len(tones) * 3 // 100]), int(tones[len(tones) * 97 // 100])
        self.flip = max(settings.flip * (bright - dark), 20)
        self.bright = cv2.compare(patch, (dark + 3 * bright) // 4, cv2.CMP_GE) & self.near  # its letters, or its plate
        self.least_edit = max(4, settings.edit * size**2)

    def _compare(self, patch: Pixels) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        values = _gradients(patch)[self.edges].astype(np.float32)
        products = np.einsum("ij,ij->i", values, self.values)
        return products / np.sqrt(self.energy * (np.einsum("ij,ij->i", values, values) + 1)), products / self.energy

    def match(self, patch: Pixels) -> tuple[float, float]:
        """How like the line `patch` is, from -1 to 1, and how strongly it shows there, 1 being as in the template."""
        likeness, strength = self._compare(patch)
        return _middle(likeness), _middle(strength)

    def worst(self, patch: Pixels) -> float:
        """The likeness of the character that is least like its old self."""
        return float(self._compare(patch)[0].min())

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

    def judge(self, patch: Pixels, following: Pixels | None, likeness: float, strength: float) -> State:
        """With what `match` gave. `following` is the next sample's patch: an edit stays, where a background moves."""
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
        if most < 255 * self.least_edit:
            return State.SAME
        # Where things pass behind the line, pixels flip all the time. Then an edit must also break its own edges.
        busy = cv2.countNonZero(moving) > self.settings.busy * self.least_edit
        return State.SAME if busy and self.worst(patch) > self.settings.intact else State.EDITED
