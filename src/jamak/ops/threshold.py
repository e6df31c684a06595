"""Thresholds from a grey histogram: P-tile and mode (Koo 2002, section 2.4), Otsu (1979), and the contrast stretch.

Each takes histograms (..., bins) that sum to 1 and gives bins (...): text is bright, and is what lies above the bin.
"""

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.ops.checks import expect, floats
from jamak.ops.histogram import histogram


def p_tile(histograms: Tensor, share: float) -> Tensor:
    """The lowest bin that leaves at most `share` of the pixels above it.

    >>> p_tile(torch.tensor([0.5, 0.3, 0.1, 0.1]), share=0.2).item()
    1
    """
    histograms = floats("histograms", histograms, "..., bins")
    return (histograms.cumsum(-1) < 1 - share - 1e-6).sum(-1).clamp(max=histograms.shape[-1] - 1)


def otsu(histograms: Tensor) -> Tensor:
    """The bin that makes the variance between the two classes largest.

    >>> otsu(torch.tensor([0.3, 0.3, 0.0, 0.0, 0.4])).item()
    1
    """
    histograms = floats("histograms", histograms, "..., bins")
    levels = torch.arange(histograms.shape[-1], device=histograms.device)
    below, moment = histograms.cumsum(-1), (histograms * levels).cumsum(-1)
    balance = below * (1 - below)
    variance = (moment[..., -1:] * below - moment).square() / balance.clamp(min=1e-6)
    return variance.masked_fill(balance < 1e-6, 0).argmax(-1)


def mode(histograms: Tensor, smoothing: int = 15) -> tuple[Tensor, Tensor]:
    """The bottom of the deepest valley, and its depth as a share of the lower of the peaks on its two sides.

    The histogram is first smoothed twice over an odd number of bins. With a single peak, the depth is 0.
    """
    smooth = histograms.reshape(-1, 1, histograms.shape[-1])
    for _ in range(2):
        smooth = F.avg_pool1d(smooth, smoothing, 1, smoothing // 2)
    smooth = smooth.view(histograms.shape)
    rim = torch.minimum(smooth.cummax(-1).values, smooth.flip(-1).cummax(-1).values.flip(-1))
    depth, valley = (rim - smooth).max(-1)
    return valley, depth / rim.gather(-1, valley.unsqueeze(-1)).squeeze(-1).clamp(min=1e-9)


def p_tile_or_mode(histograms: Tensor, share: float, least_depth: float, leeway: float) -> Tensor:
    """The mode threshold where the histogram has the shape of text on a plain ground, and the P-tile elsewhere.

    That shape is a valley of `least_depth` or more, with `share` of the pixels above it, within a factor of `leeway`.
    """
    valley, depth = mode(histograms)
    above = 1 - histograms.cumsum(-1).gather(-1, valley.unsqueeze(-1)).squeeze(-1)
    two_peaks = (depth >= least_depth) & (above > share / leeway) & (above < share * leeway)
    return torch.where(two_peaks, valley, p_tile(histograms, share))


def stretch_contrast(grey: Tensor, clipped: float = 0.01, part: Tensor | None = None) -> Tensor:
    """Spread each picture over the whole range, clipping that share of its pixels at each end (Jun et al., 2.1).

    Takes uint8 (N, 1, H, W). Gives float32 from 0 to 1. A flat picture becomes 0. If a `part` of each picture
    is given, that sets the range.

    >>> stretch_contrast(torch.tensor([[[[100, 110, 120]]]], dtype=torch.uint8)).flatten().tolist()
    [0.0, 0.5, 1.0]
    """
    expect("grey", grey, "N, 1, H, W", torch.uint8)
    counts = histogram(grey if part is None else part, 256)
    low, high = (p_tile(counts, share)[..., None, None] for share in (1 - clipped, clipped))
    return ((grey.float() - low) / (high - low).clamp(min=1)).clamp(0, 1)
