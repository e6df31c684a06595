"""Find cuts from batched colour histograms, with a threshold that adapts to how much the picture moves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch
from torch import Tensor

_GRID = (3, 4)  # a histogram for each of these zones, so that shots of like colours still differ
_SPARE_BITS = 4  # of a level, which tell nothing of its bin
_BINS = 256 >> _SPARE_BITS
_SIDE = 6  # frames looked at on each side of a candidate


@dataclass(frozen=True)
class CutSettings:
    """Changes run from 0 (none) to 1 (nothing in common)."""

    least: float = 0.14  # the smallest change that can be a cut
    ratio: float = 2.6  # how many times the changes round it a cut must be
    small: float = 0.22  # a change under this may be a jerk of the camera
    small_ratio: float = 4.0  # and so must stand out by this much
    sparse: float = 0.25  # seconds between frames from which motion, too, changes much
    sparse_least: float = 0.2  # the smallest change that is then a cut
    sparse_calm: float = 3.0  # and how many times the lesser of the changes just before and after it a cut must be
    sparse_wild: float = 0.9  # and the greater, which is as large where the camera moves on
    briefest: float = 0.06  # seconds of a shot. A frame with a field, or a share, of each of two shots is none
    lasting: float = 0.7  # the share of the change that must remain between any frames on its two sides; a flash fails


def describe(thumbnails: Tensor) -> Tensor:
    """Each zone's RGB histograms, (N, zones, 3 * bins), of uint8 (N, 3, h, w)."""
    count, _, height, width = thumbnails.shape
    numbers = partial(torch.arange, dtype=torch.int32, device=thumbnails.device)
    zone = (numbers(height) * _GRID[0] // height)[:, None] * _GRID[1] + numbers(width) * _GRID[1] // width
    size = math.prod(_GRID) * 3 * _BINS
    # Every bin of every frame gets a number, so that one count does all: a third of the cost of `ops.histogram`.
    places = (thumbnails.permute(0, 2, 3, 1) >> _SPARE_BITS) + (zone[..., None] * 3 + numbers(3)) * _BINS
    counts = places.add_(numbers(count).view(-1, 1, 1, 1) * size).flatten().bincount(minlength=count * size)
    return counts.view(count, -1, 3 * _BINS) * (math.prod(_GRID) / (height * width))


def change(a: Tensor, b: Tensor) -> Tensor:
    """Between two descriptions: the mean over the zones that changed least, since a caption bar changes only a few."""
    zones = (a - b).abs().sum(-1) / 6
    return zones.topk(zones.shape[-1] * 2 // 3, largest=False).values.mean(-1)


class AdaptiveCuts:
    def __init__(self, settings: CutSettings | None = None) -> None:
        self.settings = settings or CutSettings()
        self._held: Tensor | None = None  # the last frames, which the next batch needs as its past
        self._times: list[float] = []
        self._cuts: list[float] = []

    def feed(self, thumbnails: Tensor, times: Sequence[float]) -> None:
        frames = describe(thumbnails)
        if self._held is None:
            self._held, self._times = frames[:1].expand(_SIDE, -1, -1), [times[0]] * _SIDE
        self._scan(torch.cat([self._held, frames]), [*self._times, *times])

    def flush(self) -> list[float]:
        if self._held is not None:
            self._scan(
                torch.cat([self._held, self._held[-1:].expand(_SIDE, -1, -1)]), self._times + self._times[-1:] * _SIDE
            )
        return self._cuts

    def _scan(self, frames: Tensor, times: list[float]) -> None:
        """Judge each frame that has _SIDE others on both sides, and keep the rest for later."""
        self._held, self._times = frames[-2 * _SIDE :], times[-2 * _SIDE :]
        if len(frames) <= 2 * _SIDE:
            return
        steps = change(frames[1:], frames[:-1]).unfold(0, 2 * _SIDE - 1, 1)[:-1]
        own = steps[:, _SIDE - 1]
        s, around = self.settings, torch.cat([steps[:, : _SIDE - 1], steps[:, _SIDE:]], 1)
        # The second largest, since repeated frames make half the steps zero, and another cut may be near.
        others = around.topk(2).values[:, 1] * torch.where(own < s.small, s.small_ratio, s.ratio)
        seconds = own.new_tensor(np.diff(times)[_SIDE - 2 : 1 - _SIDE])
        sparse = seconds[1:-1] > s.sparse
        calmer, wilder = around[:, _SIDE - 2 : _SIDE].aminmax(dim=1)
        calmer = torch.where(seconds[:-2] * seconds[2:] > 0, calmer, wilder)  # a video's ends are padded with stillness
        beside = torch.maximum(s.sparse_calm * calmer, s.sparse_wild * wilder)
        bar = torch.where(sparse, beside.clamp(min=s.sparse_least), others.clamp(min=s.least))
        for at in (own > bar).nonzero()[:, 0].tolist():
            reach = 2 if sparse[at] else _SIDE
            before, after = frames[at + _SIDE - reach : at + _SIDE], frames[at + _SIDE : at + _SIDE + reach]
            anew = not self._cuts or times[at + _SIDE] - self._cuts[-1] >= s.briefest
            if anew and change(before[:, None], after[None]).min() > s.lasting * own[at]:
                self._cuts.append(times[at + _SIDE])
