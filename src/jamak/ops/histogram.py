"""Histograms, and the test for a cut of Koo (2002), section 2.2."""

import torch
from torch import Tensor

from jamak.errors import UsageError
from jamak.ops.checks import expect, floats

LUMA = (0.299, 0.587, 0.114)  # ITU-R BT.601


def to_grey(images: Tensor) -> Tensor:
    """The luma of RGB (..., 3, H, W), as (..., 1, H, W) of the same dtype and range.

    >>> to_grey(torch.tensor([255, 0, 0], dtype=torch.uint8).view(3, 1, 1)).item()
    76
    """
    expect("images", images, "..., 3, H, W")
    red, green, blue = images.split(1, dim=-3)
    grey = LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue
    return grey if images.is_floating_point() else grey.round().to(images.dtype)


def histogram(images: Tensor, bins: int) -> Tensor:
    """The share of each channel's pixels in each of `bins` equal bins.

    Takes uint8 (N, C, H, W). Gives float32 (N, C, bins), summing to 1 along the bins.

    >>> histogram(torch.tensor([[[[0, 127, 128, 3]]]], dtype=torch.uint8), 2)
    tensor([[[0.7500, 0.2500]]])
    """
    expect("images", images, "N, C, H, W", torch.uint8)
    if not 1 <= bins <= 256:
        raise UsageError(f"bins must be from 1 to 256, not {bins}")
    pixels = images.flatten(2)
    # Counting all 256 levels and then merging them spares a pass over the pixels.
    ones = pixels.new_ones((), dtype=torch.float32).expand(pixels.shape)
    levels = ones.new_zeros(*pixels.shape[:2], 256).scatter_add_(2, pixels.long(), ones)
    bin_of_level = torch.arange(256, device=images.device) * bins // 256
    return levels.new_zeros(*pixels.shape[:2], bins).index_add_(2, bin_of_level, levels) / pixels.shape[2]


def soft_histogram(images: Tensor, bins: int) -> Tensor:
    """A differentiable histogram: each pixel is shared between the two nearest bin centres, by its distance to them.

    Takes float (N, C, H, W) from 0 to 1. Gives (N, C, bins), summing to 1 along the bins.

    >>> soft_histogram(torch.tensor([[[[0.5]]]]), 2)
    tensor([[[0.5000, 0.5000]]])
    """
    expect("images", images, "N, C, H, W")
    if not images.is_floating_point():
        raise UsageError(f"images must be floats from 0 to 1, not {images.dtype}")
    if bins < 2:
        raise UsageError(f"bins must be 2 or more, not {bins}")
    place = (images.flatten(2) * bins - 0.5).clamp(0, bins - 1)
    below = place.detach().floor().clamp(max=bins - 2)
    upper_share, index = place - below, below.long()
    counts = place.new_zeros(*place.shape[:2], bins)
    return counts.scatter_add(2, index, 1 - upper_share).scatter_add(2, index + 1, upper_share) / place.shape[2]


def histogram_change(histograms: Tensor) -> Tensor:
    """The share of pixels that changed bin from each frame to the next, in the channel that changed most.

    Takes (..., T, C, bins). Gives (..., T - 1) from 0 to 1: a cut is where it passes a threshold.

    >>> histogram_change(torch.tensor([[[1.0, 0.0]], [[1.0, 0.0]], [[0.25, 0.75]]])).tolist()
    [0.0, 0.75]
    """
    histograms = floats("histograms", histograms, "..., T, C, bins")
    return histograms.diff(dim=-3).abs().sum(-1).amax(-1) / 2


def lasting_change(histograms: Tensor, span: int) -> Tensor:
    """`histogram_change` that a flash of fewer than `span` frames does not raise. Not in the paper.

    Each of the two frames is also compared with the `span` frames on the other's side, and the least change counts.
    """
    last = histograms.shape[-3] - 1
    before = torch.arange(last, device=histograms.device).unsqueeze(1)
    lags = torch.arange(span, device=histograms.device)
    earlier = torch.cat([before.expand(-1, span), (before - lags).clamp(min=0)], 1)
    later = torch.cat([(before + 1 + lags).clamp(max=last), (before + 1).expand(-1, span)], 1)
    return histogram_change(histograms[..., torch.stack([earlier, later], 2), :, :]).amin((-2, -1))
