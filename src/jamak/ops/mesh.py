"""Mesh features (Koo 2002, section 2.5)."""

from torch import Tensor
from torch.nn import functional as F

from jamak.errors import UsageError
from jamak.ops.checks import floats


def mesh(glyphs: Tensor, cells: int = 8) -> Tensor:
    """The share of ink in each cell of a `cells` x `cells` mesh. Differentiable.

    Where `cells` does not divide a side, a pixel on a cell's border counts in both cells.

    Args:
        glyphs: float (N, 1, H, W), from 0 for paper to 1 for ink.

    Returns:
        (N, 1, cells, cells), from 0 to 1.

    >>> import torch
    >>> mesh(torch.eye(4)[None, None], cells=2)[0, 0].tolist()
    [[0.5, 0.0], [0.0, 0.5]]
    """
    glyphs = floats("glyphs", glyphs, "N, 1, H, W")
    if not 1 <= cells <= min(glyphs.shape[-2:]):
        raise UsageError(f"cells must be from 1 to {min(glyphs.shape[-2:])}, got {cells}")
    return F.adaptive_avg_pool2d(glyphs, cells)
