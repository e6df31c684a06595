"""Directional distance distribution features (Ham et al. 2010, section II.1)."""

import torch
from torch import Tensor

from jamak.errors import UsageError
from jamak.ops.checks import expect

# (dy, dx), anticlockwise from east
DIRECTIONS = ((0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1))
# Distances are counted in bytes, and may reach twice the longer side before they are capped.
MAX_SIDE = 64


def ddd(glyphs: Tensor, block: int = 8) -> Tensor:
    """Block means of each pixel's distance to the other colour, in eight directions, wrapping round the edges.

    A ray that never meets the other colour counts the picture's longer side.

    Args:
        glyphs: (N, 1, H, W), above 0.5 for ink. H and W are multiples of `block`, and at most 64.

    Returns:
        float32 (N, 16, H / block, W / block), in pixels. Channels 0 to 7 hold the distances from ink pixels in the
        order of DIRECTIONS, with paper pixels counting 0; channels 8 to 15 hold those from paper pixels.

    >>> ddd(torch.tensor([[[[1, 1, 0, 0]]]]), block=1)[0, 0, 0].tolist()
    [2.0, 1.0, 0.0, 0.0]
    """
    expect("glyphs", glyphs, "N, 1, H, W")
    count, _, height, width = glyphs.shape
    if height % block or width % block or max(height, width) > MAX_SIDE:
        raise UsageError(f"sides must be multiples of {block} up to {MAX_SIDE}, got {height}x{width}")
    # With the batch innermost, every roll is a few long copies.
    ink = (glyphs.squeeze(1) > 0.5).permute(1, 2, 0).to(torch.uint8, memory_format=torch.contiguous_format)
    from_ink, from_all = [], []
    for direction in DIRECTIONS:
        distance = _distance(ink, direction, max(height, width))
        from_ink.append(_block_sums(distance * ink, block))
        from_all.append(_block_sums(distance, block))
    black = torch.stack(from_ink)
    sums = torch.cat([black, torch.stack(from_all) - black])
    return sums.permute(3, 0, 1, 2).reshape(count, 16, height // block, width // block) / block**2


def _distance(ink: Tensor, direction: tuple[int, int], limit: int) -> Tensor:
    """Steps from each pixel of (H, W, N) to the other colour, by doubling: log2(limit) passes, not `limit`."""
    dy, dx = direction
    unbroken = ink ^ ink.roll((-dy, -dx), (0, 1)) ^ 1
    run, reach = unbroken.clone(), 1
    while reach < limit:
        shift = (-dy * reach, -dx * reach)
        run += unbroken * run.roll(shift, (0, 1))
        unbroken &= unbroken.roll(shift, (0, 1))
        reach *= 2
    return (run + 1).clamp(max=limit)


def _block_sums(values: Tensor, block: int) -> Tensor:
    rows = values.unflatten(0, (-1, block)).sum(1, dtype=torch.int16)
    return rows.unflatten(1, (-1, block)).sum(2, dtype=torch.float32)
