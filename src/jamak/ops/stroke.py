"""The stroke filter, polarity and local region growing (Journal of KICS 33(2), 2008, sections 2.2 to 2.4).

With the mean m1 of a centre rectangle and the means m2 and m3 of its two flanks:

    bright = (m1 - m2) + (m1 - m3) - |m2 - m3| = 2 (m1 - max(m2, m3))      equation 1
    dark   = (m2 - m1) + (m3 - m1) - |m2 - m3| = 2 (min(m2, m3) - m1)      equation 2, misprinted in the paper

So a stroke responds, and an edge does not. For a stroke `d` pixels wide, the centre is `d` by `2 d + 1`, and each flank
is `(d + 1) // 2` wide and `d // 2` away from it.
"""

import math
from collections.abc import Sequence
from functools import reduce

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.errors import UsageError
from jamak.ops.checks import expect, floats
from jamak.ops.morphology import neighbours, settle, window_max


def stroke_kernels(widths: Sequence[int], directions: int = 4, device: torch.device | None = None) -> Tensor:
    """The kernels that take the means m1, m2 and m3, for each odd stroke width in pixels and each direction.

    Gives float32 (widths x directions, 3, S, S). Each kernel sums to 1.

    >>> stroke_kernels([1, 3]).shape
    torch.Size([8, 3, 11, 11])
    """
    if not widths or any(width < 1 or width % 2 == 0 for width in widths):
        raise UsageError(f"stroke widths must be odd numbers of pixels, not {list(widths)}")
    reach = int((2.5 * max(widths) + 0.5) / math.sqrt(2))  # to a diagonal flank's far corner
    steps = torch.arange(-reach, reach + 1, device=device)
    y, x = steps.view(-1, 1), steps.view(1, -1)
    angles = (torch.arange(directions, device=device) * math.pi / directions).view(-1, 1, 1)
    along, across = x * angles.cos() + y * angles.sin(), y * angles.cos() - x * angles.sin()
    d = torch.tensor(list(widths), device=device).view(-1, 1, 1, 1)
    near, far = d / 2 + d // 2, 1.5 * d
    regions = [across.abs() < d / 2, (across > near) & (across < far), (-across > near) & (-across < far)]
    kernels = (torch.stack(regions, 2) & (along.abs() < d + 0.5).unsqueeze(2)).flatten(0, 1).float()
    return kernels / kernels.sum((2, 3), keepdim=True)


def stroke_filter(grey: Tensor, kernels: Tensor) -> tuple[Tensor, Tensor]:
    """The bright and the dark response: the largest over the kernels, and never below 0.

    Takes (N, 1, H, W) of any range, and kernels (K, 3, S, S). Gives two float (N, 1, H, W): a stroke that differs from
    its background by `c` gives `2 c`. Differentiable in both arguments.

    >>> line = torch.zeros(1, 1, 9, 9).index_fill(3, torch.tensor(4), 1.0)
    >>> [round(response.max().item()) for response in stroke_filter(line, stroke_kernels([1], directions=2))]
    [2, 0]
    """
    grey = floats("grey", grey, "N, 1, H, W")
    expect("kernels", kernels, "K, 3, S, S")
    differences = (kernels[:, :1] - kernels[:, 1:]).transpose(0, 1).flatten(0, 1).unsqueeze(1)
    padded = F.pad(grey, [kernels.shape[-1] // 2] * 4, mode="replicate")
    over_one, over_other = F.conv2d(padded, differences.to(grey)).chunk(2, dim=1)
    bright = torch.minimum(over_one, over_other).amax(1, keepdim=True)
    dark = -torch.maximum(over_one, over_other).amin(1, keepdim=True)
    return 2 * bright.relu(), 2 * dark.relu()


def upright_stroke_filter(grey: Tensor, width: int = 1) -> tuple[Tensor, Tensor]:
    """`stroke_filter` for horizontal and vertical strokes of one odd `width`, by sums of shifted views.

    Takes (N, 1, H, W). Gives the bright and the dark response, each float (N, 1, H, W). It is many times cheaper than
    the convolutions, and so suits whole frames.

    >>> line = torch.full((1, 1, 9, 9), 200, dtype=torch.uint8).index_fill(3, torch.tensor(4), 50)
    >>> [round(response.max().item()) for response in upright_stroke_filter(line)]
    [0, 300]
    """
    grey = floats("grey", grey, "N, 1, H, W")
    if width < 1 or width % 2 == 0:
        raise UsageError(f"the stroke width must be an odd number of pixels, not {width}")
    reach, flank = width + width // 2, (width + 1) // 2
    padded = F.pad(grey, [reach] * 4, mode="replicate")
    bright, dark = [], []
    for along, across in ((2, 3), (3, 2)):
        strips = _sums(padded, along, reach - width, 2 * width + 1, grey.shape[along])
        size = grey.shape[across]
        centre = _sums(strips, across, reach - width // 2, width, size)
        flanks = _sums(strips, across, 0, flank, size + 2 * reach + 1 - flank)
        if width > 1:
            flanks = flanks * (width / flank)
        one, other = flanks.narrow(across, 0, size), flanks.narrow(across, 2 * reach + 1 - flank, size)
        bright.append(centre - torch.maximum(one, other))
        dark.append(torch.minimum(one, other) - centre)
    scale = 2 / (width * (2 * width + 1))
    return torch.maximum(*bright).relu() * scale, torch.maximum(*dark).relu() * scale


def _sums(values: Tensor, dim: int, start: int, count: int, size: int) -> Tensor:
    """`size` running sums of `count` neighbours along `dim`."""
    total = values.narrow(dim, start, size)
    for offset in range(1, count):
        total = total + values.narrow(dim, start + offset, size)
    return total


def response_ratio(bright: Tensor, dark: Tensor) -> Tensor:
    """F_R, equation 3: the summed bright response over the summed dark one. Takes two (N, 1, H, W); gives (N,)."""
    return (bright.sum((1, 2, 3)) + 1e-6) / (dark.sum((1, 2, 3)) + 1e-6)


def crossings(ink: Tensor) -> Tensor:
    """N of equation 4: how often the rows of bool (N, 1, H, W) change between ink and paper. Gives (N,)."""
    return (ink[..., 1:] != ink[..., :-1]).sum((1, 2, 3))


def is_bright(bright: Tensor, dark: Tensor, seed: float, low: float = 0.9, high: float = 1.1) -> Tensor:
    """The polarity of equation 5, from the two responses (N, 1, H, W). Gives bool (N,).

    F_R decides outside `low` to `high`. Between them F_E does, on the responses above `seed`.

    >>> line = torch.zeros(1, 1, 9, 9).index_fill(3, torch.tensor(4), 1.0)
    >>> is_bright(*upright_stroke_filter(torch.cat([line, 1 - line])), seed=0.5).tolist()
    [True, False]
    """
    bright, dark = floats("bright", bright, "N, 1, H, W"), floats("dark", dark, "N, 1, H, W")
    ratio = response_ratio(bright, dark)
    return (ratio > high) | ((ratio >= low) & (crossings(bright > seed) >= crossings(dark > seed)))


def grow(grey: Tensor, seeds: Tensor, t1: float, t2: float, bins: int = 16, rounds: int | None = None) -> Tensor:
    """Local region growing, section 2.4.

    A pixel joins the text if it lies in a 3x3 window with 4 to 8 text pixels, its intensity's bin holds more than `t1`
    of the seeds, and it differs by less than `t2` from a text neighbour. That repeats until nothing changes, or
    `rounds` times. Takes float (N, 1, H, W) from 0 to 1, and bool seeds of that shape. Gives bool.
    """
    index = (grey.flatten(1) * bins).long().clamp(max=bins - 1)
    counts = grey.new_zeros(len(grey), bins).scatter_add(1, index, seeds.flatten(1).to(grey.dtype))
    likely = (counts > t1 * counts.sum(1, keepdim=True)).gather(1, index).view(grey.shape)
    alike = [(beside - grey).abs() < t2 for beside in neighbours(grey)]

    def step(text: Tensor) -> Tensor:
        window = neighbours(text)
        # A window of 9 holds nothing to add, so only the lower bound needs testing.
        crowded = window_max(reduce(torch.add, neighbours(text.byte()))) >= 4
        return text | (crowded & likely & reduce(torch.bitwise_or, map(torch.bitwise_and, window, alike)))

    return settle(step, seeds, rounds)
