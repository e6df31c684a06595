"""What an indexing run did."""

from dataclasses import dataclass, field, fields
from typing import Any

from jamak.errors import InputError

TIMEOUT = 300.0  # seconds without progress, after which a file is given up


@dataclass(frozen=True, slots=True)
class Summary:
    """Counts of files, but for the `captions` and the `duration` in seconds of those that were read.

    `copied` files took the reading of an indexed one with the same bytes. `catalogued` files were given values by the
    catalogue. `kept_corrections` lost their last file in this run. `passed_over` counts what is no video, by suffix.

    `restored` files got back the reading that they had when they were pruned. `waiting` ones are still being written.
    `excluded` counts a folder as one. Of `partial` files, a stretch of time is unread. `failed_again` is how many of
    `failed` had failed before, and have not changed since. `subtitled` files have new text from sidecars or tracks.
    """

    read: int = 0
    unchanged: int = 0
    moved: int = 0
    pruned: int = 0
    failed: tuple[InputError, ...] = ()
    captions: int = 0
    duration: float = 0.0
    copied: int = 0
    catalogued: int = 0
    kept_corrections: int = 0
    passed_over: dict[str, int] = field(default_factory=dict, compare=False)
    restored: int = 0
    waiting: int = 0
    excluded: int = 0
    subtitled: int = 0
    partial: int = field(default=0, compare=False)
    failed_again: int = field(default=0, compare=False)

    def to_dict(self) -> dict[str, Any]:
        failed = [{"path": error.path, "cause": error.cause} for error in self.failed]
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"failed": failed}
