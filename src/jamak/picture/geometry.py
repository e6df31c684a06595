"""Where a line of text lies in a picture."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Line:
    """A rectangle tight around one line of text, in pixels. It is turned clockwise by `angle` radians."""

    x: float  # centre
    y: float
    width: float
    height: float
    angle: float = 0.0
    score: float = 1.0
    vertical: bool = False  # upright syllables, stacked top to bottom
    overlay: float | None = None  # the chance that it was laid over the picture and not filmed, if the detector tells
    # Where it bends, or its words differ in size: its top and bottom at even steps, from 0 to 1 down the rectangle.
    edges: tuple[tuple[float, float], ...] = ()

    @classmethod
    def from_box(cls, left: float, top: float, right: float, bottom: float, score: float = 1.0) -> "Line":
        return cls((left + right) / 2, (top + bottom) / 2, right - left, bottom - top, score=score)

    @property
    def box(self) -> tuple[float, float, float, float]:
        """The upright (left, top, right, bottom) that holds the rectangle."""
        cos, sin = abs(math.cos(self.angle)), abs(math.sin(self.angle))
        dx, dy = (self.width * cos + self.height * sin) / 2, (self.width * sin + self.height * cos) / 2
        return self.x - dx, self.y - dy, self.x + dx, self.y + dy

    @property
    def size(self) -> float:
        """The size of its characters."""
        return self.width if self.vertical else self.height

    def mapped(self, scale: float = 1, dx: float = 0, dy: float = 0) -> "Line":
        """Scaled about the origin, then moved."""
        place = self.x * scale + dx, self.y * scale + dy, self.width * scale, self.height * scale
        return Line(*place, self.angle, self.score, self.vertical, self.overlay, self.edges)

    def share_in(self, other: "Line") -> float:
        """How much of this rectangle lies in `other`, from 0 to 1. Both are taken at `other`'s angle."""
        cos, sin = math.cos(other.angle), math.sin(other.angle)
        dx, dy = self.x - other.x, self.y - other.y
        dx, dy = dx * cos + dy * sin, dy * cos - dx * sin
        wide = min(dx + self.width / 2, other.width / 2) - max(dx - self.width / 2, -other.width / 2)
        high = min(dy + self.height / 2, other.height / 2) - max(dy - self.height / 2, -other.height / 2)
        return max(wide, 0) * max(high, 0) / max(self.width * self.height, 1e-6)

    def covers(self, other: "Line") -> bool:
        """Whether `other` adds nothing: it lies on this line, and reaches past its ends by under 0.6 characters."""
        if other.vertical != self.vertical or not 0.6 < other.size / self.size < 1.6:
            return other.share_in(self) > 0.9
        spine = replace(other, width=1) if other.vertical else replace(other, height=1)
        inside = spine.share_in(self)
        return inside > 0.97 or (inside > 0.5 and (1 - inside) * max(spine.width, spine.height) < 0.6 * other.size)

    def overlap(self, other: "Line") -> float:
        """How much of the smaller rectangle lies in the larger."""
        return max(self.share_in(other), other.share_in(self))
