"""Directional edge densities: Jun, Kang and Park's directions, measured where their paper counts them."""

import math

import torch
from torch import Tensor
from torch.nn import functional as F

from jamak.ops.checks import floats

_SAMPLES = 32  # gradients along each side
_BLUR = 1 / 36  # of the side
_RIM = 1 / 32  # of the side: the paper that is looked at round the glyph, whose outer edges lie on its border


def edge_densities(glyphs: Tensor, cells: int = 9) -> Tensor:
    """How much edge runs in each of four directions near each point of a `cells` x `cells` grid.

    A count changes by a whole step when a stroke crosses a threshold. A density changes as little as the glyph does.

    Args:
        glyphs: float (N, 1, H, W), 1 for ink.

    Returns:
        (N, 4, cells, cells) for ─ │ ╱ ╲: the roots of the densities, scaled to a length of 1 for each glyph with ink.

    >>> bar = torch.zeros(1, 1, 64, 64).index_fill(3, torch.arange(30, 34), 1.0)
    >>> edge_densities(bar).sum((2, 3)).argmax().item()
    1
    """
    glyphs = floats("glyphs", glyphs, "N, 1, H, W")
    glyphs = glyphs.to(torch.promote_types(glyphs.dtype, torch.float32))
    places = torch.linspace(-_RIM, 1 + _RIM, _SAMPLES, device=glyphs.device, dtype=glyphs.dtype)
    with torch.autocast(glyphs.device.type, enabled=False):
        (rows, row_slopes), (columns, column_slopes) = (_gaussians(places, side) for side in glyphs.shape[2:])
        down, across = row_slopes @ glyphs @ columns.T, rows @ glyphs @ column_slopes.T
        # A gradient is shared between the axis and the diagonal on either side of it.
        lead, diagonal = down.abs() - across.abs(), math.sqrt(2) * torch.minimum(down.abs(), across.abs())
        rising = diagonal * (down * across > 0)
        planes = torch.cat([lead.relu(), (-lead).relu(), rising, diagonal - rising], 1)
        centres = (torch.arange(cells, device=glyphs.device) + 0.5) / cells
        pool = (-2 * (cells * (centres.unsqueeze(1) - places)).square().clamp(max=9)).exp()
        densities = pool @ planes @ pool.T
        some = densities > 0  # a root has no slope at 0, and the gradient of a plane without edges would be NaN
        roots = torch.where(some, densities, 1).sqrt() * some
        return F.normalize(roots, dim=(1, 2, 3))  # type: ignore[arg-type]


def _gaussians(places: Tensor, side: int) -> tuple[Tensor, Tensor]:
    """Matrices (places, side) that give the blurred value and its slope at each place, from 0 to 1 along the side."""
    offsets = ((torch.arange(side, device=places.device) + 0.5) / side - places.unsqueeze(1)) / _BLUR
    weights = (-offsets.square() / 2).exp() * (offsets.abs() < 4)  # cut off, since denormal numbers are slow
    return weights, weights * offsets
