"""Clean binary pictures: the isolated-point mask (Koo 2002, section 2.4) and labelling (Jun et al., section 2.2)."""

import itertools
from collections.abc import Callable

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.ops.checks import expect


def neighbours(pictures: Tensor) -> list[Tensor]:
    """The nine views of (..., H, W) that make each pixel's 3x3 window, row by row. Outside the picture lies 0."""
    height, width = pictures.shape[-2:]
    padded = F.pad(pictures, (1, 1, 1, 1))
    return [padded[..., y : y + height, x : x + width] for y in range(3) for x in range(3)]


def window_max(pictures: Tensor) -> Tensor:
    """The largest value in each 3x3 window of (..., H, W), which must not be negative."""
    padded = F.pad(pictures, (1, 1, 1, 1))
    rows = padded[..., :-2].maximum(padded[..., 1:-1]).maximum(padded[..., 2:])
    return rows[..., :-2, :].maximum(rows[..., 1:-1, :]).maximum(rows[..., 2:, :])


def settle(step: Callable[[Tensor], Tensor], state: Tensor, rounds: int | None) -> Tensor:
    """Apply `step` until nothing changes, or exactly `rounds` times, which never has to wait for a GPU."""
    for _ in itertools.count() if rounds is None else range(rounds):
        state, before = step(state), state
        if rounds is None and torch.equal(state, before):
            break
    return state


def isolated_point_mask(ink: Tensor) -> Tensor:
    """Koo's Table 1: ink where three of the six pixels above and below are ink, or three of the six at the sides.

    Takes and gives bool (..., H, W). As printed, it also thickens each straight edge by a pixel.

    >>> speck = torch.tensor([[0, 0, 0], [0, 1, 0], [0, 0, 0]]).bool()
    >>> isolated_point_mask(speck).any().item()
    False
    """
    expect("ink", ink, "..., H, W", torch.bool)
    a1, b1, c1, a2, _, c2, a3, b3, c3 = neighbours(ink.byte())
    corners = a1 + c1 + a3 + c3
    return (corners + b1 + b3 >= 3) | (corners + a2 + c2 >= 3)


def label_components(ink: Tensor, rounds: int | None = None) -> Tensor:
    """Number the 8-connected components of bool (N, 1, H, W): each by its last pixel, counting from 1; paper is 0.

    >>> label_components(torch.tensor([[[[1, 1, 0, 1]]]]).bool()).flatten().tolist()
    [2, 2, 0, 4]
    """
    expect("ink", ink, "N, 1, H, W", torch.bool)
    height, width = ink.shape[-2:]

    def spread(labels: Tensor) -> Tensor:
        # A label names a pixel. Handing the best label nearby to that pixel, and then taking that pixel's label,
        # crosses a component in a number of rounds that grows with the logarithm of its length.
        own = F.pad(labels.flatten(1), (1, 0)).long()
        best = F.pad((window_max(labels) * ink).flatten(1), (1, 0)).long()
        best = best.scatter_reduce(1, own, best, "amax")
        best = best.gather(1, best)
        return best.gather(1, best)[:, 1:].view(ink.shape).int()

    numbers = torch.arange(1, height * width + 1, device=ink.device, dtype=torch.int32).view(height, width)
    return settle(spread, numbers * ink, rounds).long()


def clean_by_labelling(ink: Tensor, least_area: float, rounds: int | None = None) -> Tensor:
    """Drop the components that cannot be strokes of a line with a margin round it.

    Those are specks of fewer than `least_area` pixels, and whatever reaches the top or the bottom row. Takes and gives
    bool (N, 1, H, W).
    """
    labels = label_components(ink, rounds)
    flat = labels.flatten(1)
    areas = flat.new_zeros(len(flat), flat.shape[1] + 1).scatter_add(1, flat, torch.ones_like(flat))
    areas = areas.scatter(1, torch.cat([labels[:, 0, 0], labels[:, 0, -1]], 1), 0)
    return ink & (areas.gather(1, flat) >= max(least_area, 1)).view(ink.shape)
