"""Random changes of shape and weight, so that nine fonts stand for many."""

import torch
from torch import Tensor
from torch.nn import functional as F
from torchvision.transforms import v2

from jamak.ops.glyphs import normalise

_SHARING = 32  # glyphs that share one draw of a transform, which draws once for whatever it is given
_PLACE = v2.RandomAffine(3, scale=(0.88, 0.94), shear=1, interpolation=v2.InterpolationMode.BILINEAR)
_BLUR = v2.GaussianBlur(5, sigma=(0.8, 1.4))
_GRAIN = v2.Compose([v2.GaussianNoise(sigma=0.09, clip=False), v2.Resize(64)])
_LEVELS = (0.22, 0.6)  # the grey above which a copy is ink: from a dark copy to a faint one


def photocopy(glyphs: Tensor) -> Tensor:
    """Float (N, 1, 64, 64) of 0 and 1 after one more copy: a little turned, frayed, and darker or fainter."""
    with torch.autocast(glyphs.device.type, enabled=False):
        # As the channels of one picture, a group needs only one sampling grid.
        grey = torch.cat([_BLUR(_PLACE(group)) for group in glyphs.squeeze(1).split(_SHARING)]).unsqueeze(1)
        grain = _GRAIN(grey.new_zeros(len(grey), 1, 24, 24)) * (grey > 0.02)
        return normalise(grey + grain > grey.new_empty(len(grey), 1, 1, 1).uniform_(*_LEVELS))


def distort(glyphs: Tensor, strength: float) -> Tensor:
    """Bend, shear, thicken or thin float (N, 1, 64, 64) of 0 and 1. `strength` 1 moves strokes some 3 pixels."""
    count, side = len(glyphs), glyphs.shape[-1]

    def noise(*shape: int) -> Tensor:
        return torch.randn(count, *shape, device=glyphs.device) * strength

    with torch.autocast(glyphs.device.type, enabled=False):
        knots = torch.linspace(-1, 1, 5, device=glyphs.device)
        y, x = torch.meshgrid(knots, knots, indexing="ij")
        # Fonts differ most in how they share out the rows and columns, and those shifts keep strokes straight.
        slide = 0.02 + 0.06 * (knots.abs() < 1)
        across = x + (noise(1, 5) * slide) + 0.04 * noise(1, 1) * y + 0.03 * noise(5, 5)
        down = y + (noise(1, 5) * slide).mT + 0.03 * noise(1, 1) * x + 0.03 * noise(5, 5)
        spread = F.interpolate(torch.eye(5, device=glyphs.device).unsqueeze(0), side, mode="linear", align_corners=True)
        grid = (spread.mT @ torch.stack([across, down], 1) @ spread).permute(0, 2, 3, 1) * (1 - 1 / side)
        bent = F.grid_sample(glyphs, grid, align_corners=False)

        steps = torch.arange(side, device=glyphs.device)
        blur = (-((steps.unsqueeze(1) - steps) ** 2) / (2 * 1.3**2)).exp() * ((steps.unsqueeze(1) - steps).abs() < 5)
        blur = blur / blur.sum(1).max()
        level = (0.42 + 0.18 * noise(1, 1, 1)).clamp(0.1, 0.6)
        return (blur @ bent @ blur > level).float()
