"""The Mellin, or log-polar, transform about the centroid (Seo, Ko and Lee 2003, section II)."""

import math

import torch
from torch import Tensor
from torch.nn import functional as F

from jamak.errors import UsageError
from jamak.ops.checks import floats


def centroid(ink: Tensor) -> Tensor:
    """Equations 4 and 5: (N, 2) of x and y, in pixels, for float (N, 1, H, W). The middle for a blank picture.

    >>> centroid(torch.tensor([[[[0, 0, 1], [0, 0, 1]]]])).tolist()
    [[2.0, 0.5]]
    """
    ink = floats("ink", ink, "N, 1, H, W")
    ink = ink + 1e-12
    centres = []
    for profile in (ink.sum((1, 2)), ink.sum((1, 3))):
        places = torch.arange(profile.shape[1], device=ink.device, dtype=ink.dtype)
        centres.append((profile * places).sum(1) / profile.sum(1))
    return torch.stack(centres, 1)


def spread(ink: Tensor) -> Tensor:
    """The root mean square distance (N,) of the ink from its centroid, in pixels. No rotation changes it."""
    ink, variances = ink + 1e-12, []
    for profile, centre in zip((ink.sum((1, 2)), ink.sum((1, 3))), centroid(ink).unbind(1), strict=True):
        places = torch.arange(profile.shape[1], device=ink.device, dtype=ink.dtype)
        variances.append((profile * (places - centre.unsqueeze(1)).square()).sum(1) / profile.sum(1))
    return torch.add(*variances).sqrt()


def log_polar(
    ink: Tensor,
    size: tuple[int, int] = (512, 256),
    radii: tuple[float, float] = (2.0, 128.0),
    turns: int = 2,
    units: Tensor | None = None,
) -> Tensor:
    """Resample about the centroid, bilinearly, so that a rotation shifts the rows and a change of size the columns.

    Differentiable, through the centroid too.

    Args:
        ink: float (N, 1, H, W).
        size: rows of angle, from 0 to `turns` full turns clockwise from east; and columns of log radius.
        radii: of the first and last column, in pixels.
        units: (N,), a length for each picture that takes the pixel's place in `radii`.

    Returns:
        (N, 1, *size).

    >>> log_polar(torch.ones(1, 1, 9, 9), size=(4, 2), radii=(2, 8), turns=1)[0, 0, 0].round().tolist()
    [1.0, 0.0]
    """
    ink = floats("ink", ink, "N, 1, H, W")
    if not 0 < radii[0] < radii[1]:
        raise UsageError(f"radii must be positive and rising, got {radii}")
    device, dtype = ink.device, ink.dtype
    angles = torch.arange(size[0], device=device, dtype=dtype).unsqueeze(1) * (2 * math.pi * turns / size[0])
    rings = torch.linspace(math.log(radii[0]), math.log(radii[1]), size[1], device=device, dtype=dtype).exp()
    rings = rings if units is None else rings * units.view(-1, 1, 1)
    x, y = centroid(ink).view(-1, 2, 1, 1).unbind(1)
    height, width = ink.shape[2:]
    across, down = x + rings * angles.cos(), y + rings * angles.sin()
    grid = torch.stack([(2 * across + 1) / width - 1, (2 * down + 1) / height - 1], 3)
    return F.grid_sample(ink, grid, align_corners=False)


def dissimilarity(features: Tensor) -> tuple[Tensor, Tensor]:
    """Equation 10: for each of (N, 1, H, W), the mean percentage of its pixels in which the others differ from it.

    The paper does not say which pixels are a letter's own. The first result counts all, the second its ink alone.
    """
    ink = (features.flatten(1) > 0.5).float()
    lost = ink @ (1 - ink).T
    others = max(len(ink) - 1, 1)
    return 100 * (lost + lost.T).sum(1) / ink.shape[1] / others, 100 * lost.sum(1) / ink.sum(1).clamp(min=1) / others
