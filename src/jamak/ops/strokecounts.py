"""The seven stroke counts of Jun, Kang and Park, "A Hangeul Recognition Method Using Directional Edges", section 3."""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn import functional as F

from jamak.ops.glyphs import box_masks

STROKES = "─│┌┐└┘╱"


@dataclass(frozen=True)
class StrokeThresholds:
    """The values that the paper leaves open, for glyphs of 32x32."""

    line: float = 0.5  # share of a zone's width or height that a row or column must fill to be a stroke
    arm: int = 4  # pixels: how far each arm of a bent stroke must reach
    gaps: int = 0  # pixels of the arms that may be paper, which lets a rounded corner pass
    run: int = 0  # pixels: a row or column projects only its unbroken runs of ink that are so long


# The tick of ㅏ fills less of its row than the stems that cross the other rows, so no threshold on plain projections
# finds it. The paper counts it in its 다 (figure 4), so the runs that are only a stem's thickness must be left out.
TICKS = StrokeThresholds(line=0.1, run=7)


def bend_kernels(arm: int, device: torch.device | None = None) -> tuple[Tensor, Tensor]:
    """Hit and miss masks, each (5, 1, 2 * arm + 1, 2 * arm + 1), for ┌ ┐ └ ┘ and ╱.

    A corner hits its two arms, and misses the tips of the two arms that it lacks: so ├ and ┼ are no corners, and
    nor is the inside of a thick stroke. The diagonal misses all four tips.
    """
    steps = torch.arange(-arm, arm + 1, device=device)
    y, x = torch.meshgrid(steps, steps, indexing="ij")
    hits, misses = [], []
    for down, right in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        hits.append(((y == 0) & (x * right >= 0)) | ((x == 0) & (y * down >= 0)))
        misses.append(((y == 0) & (x == -right * arm)) | ((x == 0) & (y == -down * arm)))
    hits.append((x == -y) & (x.abs() < arm))
    misses.append((x * y == 0) & ((x + y).abs() == arm))
    return torch.stack(hits).unsqueeze(1).float(), torch.stack(misses).unsqueeze(1).float()


def hit_or_miss(ink: Tensor, hits: Tensor, misses: Tensor, gaps: int = 0) -> Tensor:
    """Where all but `gaps` of a hit mask lies on ink and its miss mask on paper: (N, 1, H, W) to (N, K, H, W)."""
    wanted = hits.sum((1, 2, 3)).view(-1, 1, 1)
    with torch.autocast(ink.device.type, enabled=False):
        response = F.conv2d(ink, hits - misses * (gaps + 1), padding=hits.shape[-1] // 2)
    return (response > wanted - gaps - 0.5).float()


def count_strokes(ink: Tensor, zones: Tensor, thresholds: StrokeThresholds) -> Tensor:
    """How many of each of STROKES lie in each zone.

    A straight stroke is a run of rows or columns that pass the projection threshold. A bent one is a patch of
    hit-or-miss responses, and belongs to the zone that holds its first pixel.

    Args:
        ink: float (N, 1, H, W) of 0 and 1.
        zones: long (N, Z, 4) of x0, y0, x1, y1, the ends exclusive.

    Returns:
        float (N, Z, 7).
    """
    rows, columns = box_masks(zones, *ink.shape[2:])
    plane = ink.squeeze(1)
    flat, upright = (_long_runs(plane, dim, thresholds.run) for dim in (2, 1))
    across = rows * (columns @ flat.mT) > thresholds.line * columns.sum(2, keepdim=True)
    down = columns * (rows @ upright) > thresholds.line * rows.sum(2, keepdim=True)
    bends = _first_pixels(hit_or_miss(ink, *bend_kernels(thresholds.arm, ink.device), thresholds.gaps))
    inside = (rows.unsqueeze(3) * columns.unsqueeze(2)).flatten(2)
    return torch.cat([_runs(across), _runs(down), (inside @ bends.flatten(2).mT).float()], 2)


def split_final(ink: Tensor, gap: float = 0.1) -> Tensor:
    """The zones above and below the emptiest row between a half and three quarters of the height (figure 6).

    If more than `gap` of that row is ink, there is no final consonant and the lower zone is empty.

    Returns:
        long (N, 2, 4) for float (N, 1, H, W).
    """
    height, width = ink.shape[2:]
    least, row = ink.squeeze(1).narrow(1, height // 2, height // 4).mean(2).min(1)
    cut = torch.where(least <= gap, row + height // 2, height)
    zero = torch.zeros_like(cut)
    return torch.stack([zero, zero, zero + width, cut, zero, cut, zero + width, zero + height], 1).view(-1, 2, 4)


def both_parses(ink: Tensor) -> Tensor:
    """The whole glyph, and the two zones of `split_final` whatever ink the cut crosses: long (N, 3, 4).

    The gap between ㄱ and ㅗ in 고 looks like that above a final, so the glyph alone cannot say which parse is right.
    """
    return torch.cat([split_final(ink, gap=-1).narrow(1, 0, 1), split_final(ink, gap=1)], 1)


def _long_runs(plane: Tensor, dim: int, least: int) -> Tensor:
    """The opening of (N, H, W) by a bar of `least` pixels along `dim`."""
    if least < 2:
        return plane
    places = torch.arange(plane.shape[dim], device=plane.device)
    offsets = places.unsqueeze(1) - places[: len(places) - least + 1]
    bars = ((offsets >= 0) & (offsets < least)).float()
    filled = (plane.transpose(dim, 2) @ bars > least - 0.5).float()
    return (filled @ bars.T > 0.5).float().transpose(dim, 2)


def _runs(marks: Tensor) -> Tensor:
    steps = F.pad(marks.float(), (1, 0)).diff(dim=2)
    return steps.clamp(min=0).sum(2, keepdim=True)


def _first_pixels(marks: Tensor) -> Tensor:
    """Marked pixels with no mark among the four neighbours that a raster scan has passed: one for a compact patch."""
    height, width = marks.shape[2:]
    padded = F.pad(marks, (1, 1, 1, 0))
    passed = sum(padded.narrow(2, y, height).narrow(3, x, width) for y, x in ((0, 0), (0, 1), (0, 2), (1, 0)))
    return (marks - passed).clamp(min=0)
