"""Choose which pieces are worth reading, so that a second of video has a bounded cost."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from jamak.stages.base import Piece


@dataclass(frozen=True)
class BudgetSettings:
    """Lengths are in line sizes: about characters."""

    rate: float = 250  # that may be read for each second of video
    store: float = 6000  # that may be saved up
    overhead: float = 6  # that each piece costs beyond its own length
    brief: float = 0.2  # seconds; a shorter piece is no caption by itself
    near: float = 0.15  # seconds between two pieces that follow one another


class Budget:
    def __init__(self, settings: BudgetSettings | None = None) -> None:
        self.settings = settings or BudgetSettings()
        self.left, self._time = self.settings.store, 0.0
        self.short_at: float | None = None  # when a piece was first refused for want of it

    @property
    def ample(self) -> bool:
        return self.left > self.settings.store / 2

    def split(self, pieces: Sequence[Piece], now: float) -> tuple[list[Piece], list[Piece]]:
        """The pieces to read, the longest-lived first; and the others. `now` counts from the start of the reading."""
        s = self.settings
        brief = min(s.brief, 0.99 * now)
        self.left, self._time = min(s.store, self.left + s.rate * (now - self._time)), now
        read: list[Piece] = []
        passed = []
        for piece in sorted(pieces, key=_seconds, reverse=True):
            cost = max(piece.line.width, piece.line.height) / piece.line.size + s.overhead
            # A brief piece alone is a flicker. Text that zooms or turns is one track of them, so every other is read.
            kin = (other for other in read if other.stays[0].chain == piece.stays[0].chain)
            if _seconds(piece) < brief and (self._beside(piece, kin) or not self._beside(piece, pieces)):
                passed.append(piece)
            elif cost > self.left:
                self.short_at = piece.stays[0].start if self.short_at is None else self.short_at
                passed.append(piece)
            else:
                self.left -= cost
                read.append(piece)
        return read, passed

    def _beside(self, piece: Piece, others: Iterable[Piece]) -> bool:
        """Whether one of `others` is at its place just before or after it."""
        own, near = piece.stays[0], self.settings.near
        stays = (stay for other in others if other is not piece for stay in other.stays)
        return any(
            s.start < own.end + near and own.start < s.end + near and own.last.overlap(s.last) > 0.5 for s in stays
        )


def _seconds(piece: Piece) -> float:
    return sum(stay.seconds for stay in piece.stays)
