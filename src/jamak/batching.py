"""Run a net over many inputs, in batches that shrink when the device runs out of memory."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import torch

Item = TypeVar("Item")
Result = TypeVar("Result")


class Batcher:
    def __init__(self, pixels: int, *, few_sizes: bool = False) -> None:
        """With `few_sizes`, a batch holds 1, 4, 16 or another power of four. Otherwise the batches are alike."""
        self.pixels = pixels  # in one batch, at most
        self.few_sizes = few_sizes

    def __call__(self, run: Callable[[Sequence[Item]], Result], items: Sequence[Item], each: int) -> Iterator[Result]:
        """What `run` gives for each batch of `items`, which have `each` pixels. A smaller limit is kept for good."""
        while items:
            count = self._size(len(items), max(1, self.pixels // each))
            try:
                result = run(items[:count])
            except torch.OutOfMemoryError:
                if count == 1:
                    raise
                self.pixels = count // 2 * each
                continue
            items = items[count:]
            yield result

    def _size(self, waiting: int, most: int) -> int:
        if self.few_sizes:
            doublings = min(waiting, most).bit_length() - 1
            return 1 << (doublings - doublings % 2)
        batches = -(-waiting // most)
        return -(-waiting // batches)
