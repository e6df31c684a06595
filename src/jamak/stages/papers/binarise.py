"""The papers' ways from a line's grey picture to its ink.

Each takes uint8 (N, 1, H, W) and gives bool of that shape. Koo's and Jun's take the text to be bright.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.models.thresholds import Binarisers, Growing, Level, Tiles
from jamak.ops.histogram import histogram
from jamak.ops.morphology import clean_by_labelling, isolated_point_mask
from jamak.ops.stroke import grow, is_bright, response_ratio, stroke_filter
from jamak.ops.threshold import p_tile_or_mode, stretch_contrast
from jamak.stages.base import Show

HEIGHT = 48  # of a line's picture, in pixels
MARGIN = (0.3, 0.17)  # at its ends, and above and below it, in line heights


def region(grey: Tensor) -> Tensor:
    """The pictures without their margins, which often reach beyond a plate and would mislead a histogram."""
    dx, dy = (round(margin * grey.shape[2] / (1 + 2 * MARGIN[1])) for margin in MARGIN)
    dx = min(dx, (grey.shape[3] - 1) // 2)
    return grey[..., dy : grey.shape[2] - dy, dx : grey.shape[3] - dx]


def stretch(grey: Tensor) -> Tensor:
    return stretch_contrast(grey, part=region(grey))


def by_tiles(grey: Tensor, tiles: Tiles, show: Show | None = None) -> Tensor:
    """Koo (2002), section 2.4: the P-tile or the mode threshold, then the mask for isolated points."""
    threshold = p_tile_or_mode(histogram(region(grey), 256), tiles.share, tiles.least_depth, tiles.leeway)
    ink = grey > threshold[..., None, None]
    show_maps(show, "p-tile-or-mode", ink)
    # As printed, the mask also adds a pixel to each side of a stroke, which fills the counters of a bold syllable.
    return ink & isolated_point_mask(ink)


def by_level(grey: Tensor, level: Level, show: Show | None = None) -> Tensor:
    """Jun et al., section 2.2: one threshold after a contrast stretch, then a clean-up by labelling."""
    ink = stretch(grey) > level.level
    show_maps(show, "stretch-and-threshold", ink)
    return clean_by_labelling(ink, level.least_area)


def polarity_ratio(stretched: Tensor, kernels: Tensor) -> Tensor:
    """F_R (N,) of lines at half their size, by the kernels that are fitted for it. Above 1, the text is bright."""
    return response_ratio(*stroke_filter(F.avg_pool2d(stretched, 2, ceil_mode=True), kernels))


@dataclass(frozen=True)
class Strokes:
    """The stroke filter's method (2008). Without `polarity` kernels, the paper's equation 5 decides."""

    kernels: Tensor
    growing: Growing
    polarity: Tensor | None = None

    @classmethod
    def fitted(cls, binarisers: Binarisers) -> Self:
        return cls(binarisers.ink().detach(), binarisers.growing.values(), binarisers.polarity().detach())

    def seeds(self, stretched: Tensor, show: Show | None = None) -> tuple[Tensor, Tensor, Tensor]:
        """Whether each line is bright (N,); its seeds in that polarity; and those in the other."""
        bright, dark = stroke_filter(stretched, self.kernels)
        show_maps(show, "bright-strokes", bright)
        show_maps(show, "dark-strokes", dark)
        if self.polarity is None:
            # On the line alone: in its margins, the rim of a plate is a long stroke of the other polarity.
            decided = is_bright(region(bright), region(dark), self.growing.seed)
        else:
            decided = polarity_ratio(stretched, self.polarity) > 1
        flags, bright, dark = decided.view(-1, 1, 1, 1), bright > self.growing.seed, dark > self.growing.seed
        return decided, torch.where(flags, bright, dark), torch.where(flags, dark, bright)

    def grown(self, stretched: Tensor, seeds: Tensor) -> Tensor:
        return grow(stretched, seeds, self.growing.t1, self.growing.t2)

    def __call__(self, grey: Tensor, show: Show | None = None) -> Iterator[Tensor]:
        """The ink in the polarity that it decides on, and if asked again, in the other."""
        stretched = stretch(grey)
        for seeds in self.seeds(stretched, show)[1:]:
            show_maps(show, "seeds", seeds)
            ink = self.grown(stretched, seeds)
            show_maps(show, "grown", ink)
            # Jun's clean-up, which this paper lacks: the rim of a plate is a stroke too, and joins all the characters.
            yield clean_by_labelling(ink, Level.least_area)


def show_maps(show: Show | None, name: str, maps: Tensor) -> None:
    """Show each of (N, 1, H, W), with 1 as white."""
    if show:
        for one in maps:
            show(name, (one.float().clamp(0, 1) * 255).to(torch.uint8))
