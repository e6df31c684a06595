"""Run a net over many inputs, in batches that shrink when the device runs out of memory."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import torch

Item = TypeVar("Item")
Result = TypeVar("Result")


class Batcher:
    def __init__(self, pixels: int) -> None:
        self.pixels = pixels  # in one batch, at most

    def __call__(self, run: Callable[[Sequence[Item]], Result], items: Sequence[Item], each: int) -> Iterator[Result]:
        """What `run` gives for each batch of `items`, which have `each` pixels. A smaller limit is kept for good."""
        while items:
            batches = -(-len(items) // max(1, self.pixels // each))
            count = -(-len(items) // batches)
            try:
                result = run(items[:count])
            except torch.OutOfMemoryError:
                if count == 1:
                    raise
                self.pixels = count // 2 * each
                continue
            items = items[count:]
            yield result
