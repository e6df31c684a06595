"""Draw most often the glyphs that the net still gets wrong. Nine in ten are soon learned, and teach nothing more."""

from collections.abc import Iterator

import torch
from torch import Tensor
from torch.utils.data import DistributedSampler

from jamak.training.papers.fresh import FreshScans
from jamak.training.papers.glyphsets import GlyphSet

_MOST_LOSS = 2.0  # beyond it a glyph is likelier to be illegible than instructive
_RATE = 0.3  # of the running mean of a kind's loss
_GROUP_MEMORY = 500  # glyphs


class FocusSampler(DistributedSampler):
    """A kind is one syllable in one font. The first `focus` of each batch is drawn by the kinds' recent losses, and the
    rest evenly over the kinds. Judging kinds, not single glyphs, keeps a few blots from taking over.

    Where kinds are many, each is seldom drawn, and its record is thin and stale. So `pooled` of its weight is the
    mean loss of its group, and a group's losses rise and fall together, with those of its kinds that are drawn.

    An epoch has as many glyphs as the set, shared out among the processes. Each process keeps its own `losses`.
    """

    def __init__(
        self,
        glyphs: GlyphSet | FreshScans,
        batch_size: int,
        focus: float,
        seed: int,
        processes: int,
        rank: int,
        pooled: float = 0.0,
    ) -> None:
        super().__init__(glyphs, processes, rank, seed=seed)
        keys = glyphs.groups * (glyphs.syllables.max() + 1) + glyphs.syllables
        _, self.kinds, self.sizes = keys.unique(return_inverse=True, return_counts=True)
        self.members, self.starts = self.kinds.argsort(stable=True), self.sizes.cumsum(0) - self.sizes
        self.groups, self.pooled = glyphs.groups[self.members[self.starts]], pooled
        self.losses = torch.full((len(self.sizes),), _MOST_LOSS / 4)
        self.batch_size, self.hard = batch_size, round(focus * batch_size)

    def __iter__(self) -> Iterator[int]:
        generator = torch.Generator().manual_seed(hash((self.seed, self.epoch, self.rank)) % 2**63)
        for start in range(0, len(self), self.batch_size):
            draws, within = torch.rand(2, self.batch_size, generator=generator, dtype=torch.float64)
            sums = (self.losses.lerp(self._group_means(), self.pooled).double() + 1e-6).cumsum(0)
            hard = torch.searchsorted(sums, draws[: self.hard] * sums[-1])
            kinds = torch.cat([hard, (draws[self.hard :] * len(sums)).long()])
            chosen = self.members[self.starts[kinds] + (within * self.sizes[kinds]).long()]
            yield from chosen[: len(self) - start].tolist()

    def note(self, indices: Tensor, losses: Tensor) -> None:
        """Take the losses (N,) of the glyphs at `indices`."""
        kinds = self.kinds[indices.cpu()]
        losses = losses.detach().float().cpu().nan_to_num(_MOST_LOSS).clamp(max=_MOST_LOSS)
        if self.pooled:
            surprise = self.groups[kinds].bincount(losses - self.losses[kinds], int(self.groups.max()) + 1)
            change = surprise[self.groups] / _GROUP_MEMORY / (self._group_means() + 1e-6)
            self.losses.mul_(1 + change.clamp(-0.5, 1))
        self.losses.lerp_(self.losses.scatter_reduce(0, kinds, losses, "mean", include_self=False), _RATE)

    def _group_means(self) -> Tensor:
        """For each kind, the mean loss of its group."""
        return (self.groups.bincount(self.losses) / self.groups.bincount())[self.groups]
