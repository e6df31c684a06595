"""Colour segmentation by local maxima (Koo 2002, section 2.3.1)."""

import torch
from torch import Tensor

from jamak.ops.checks import expect
from jamak.ops.histogram import histogram


def segment_colours(images: Tensor, bands: int = 4, bright_weight: float = 1.5) -> Tensor:
    """Snap each pixel to the nearest of its channel's local maxima: the commonest level of each band.

    Takes and gives uint8 (N, C, H, W). Level `v` lies in band `floor(bands (v / 256) ** bright_weight)`, so a weight
    above 1 narrows the bands at the bright end, where captions are. The squared distance of equation 2 is a sum over
    the channels, so the nearest colour is the nearest level in each.

    >>> segment_colours(torch.tensor([[[[10, 10, 14, 250, 250, 246]]]], dtype=torch.uint8)).flatten().tolist()
    [10, 10, 10, 250, 250, 250]
    """
    expect("images", images, "N, C, H, W", torch.uint8)
    counts = histogram(images, 256)
    levels = torch.arange(256, device=images.device)
    band_of_level = (bands * (levels / 256) ** bright_weight).long()
    in_band = band_of_level == torch.arange(bands, device=images.device).unsqueeze(1)
    heights, peaks = (counts.unsqueeze(2) * in_band).max(-1)
    distances = (levels - peaks.unsqueeze(-1)).abs().masked_fill(heights.unsqueeze(-1) == 0, 256)
    table = peaks.gather(2, distances.argmin(2)).to(torch.uint8)
    return table.gather(2, images.flatten(2).long()).view(images.shape)
