"""Size normalisation: the input of every single-character recogniser (Ham et al. 2010, section II.2)."""

import torch
from torch import Tensor
from torch.nn import functional as F

from jamak.ops.checks import expect

SIZE = 64


def normalise(ink: Tensor, size: int = SIZE, *, stretch: bool = True) -> Tensor:
    """Stretch the bounding box of each picture's ink to a square.

    Args:
        ink: (N, 1, H, W), 1 for ink and 0 for paper. Paper around the character changes nothing.
        stretch: off, the ink keeps its proportions, in the middle of the square.

    Returns:
        float32 (N, 1, size, size) of 0 and 1. A blank picture stays blank.

    >>> normalise(torch.tensor([[[[0, 0, 0], [0, 1, 0], [0, 0, 1]]]]), size=2)[0, 0].tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    expect("ink", ink, "N, 1, H, W")
    ink = ink.squeeze(1).float()
    return _resample(ink, ink.amax(2) > 0.5, ink.amax(1) > 0.5, size, stretch)


def cut_glyphs(ink: Tensor, boxes: Tensor, size: int = SIZE, *, stretch: bool = True) -> Tensor:
    """`normalise` for each box of one line.

    Args:
        ink: (H, W), 1 for ink.
        boxes: (N, 4) of x0, y0, x1, y1, the ends exclusive.

    Returns:
        float32 (N, 1, size, size) of 0 and 1.
    """
    ink = ink.float()
    rows, columns = (mask.squeeze(1) for mask in box_masks(boxes.unsqueeze(1), *ink.shape))
    inked_rows = rows * (columns @ ink.T) > 0.5
    inked_columns = columns * (rows @ ink) > 0.5
    return _resample(ink, inked_rows, inked_columns, size, stretch)


def cut_many_glyphs(ink: Tensor, boxes: Tensor) -> Tensor:
    """`cut_glyphs`, several times quicker on a long line. It has to wait for a GPU, to learn the widest box."""
    if not len(boxes):
        return cut_glyphs(ink, boxes)
    widest = max(int((boxes[:, 2] - boxes[:, 0]).max()), 1)
    windows = F.pad(ink, (0, widest)).unfold(1, widest, 1).transpose(0, 1)[boxes[:, 0]].float()
    rows, columns = box_masks((boxes - boxes[:, :1] * boxes.new_tensor([1, 0, 1, 0])).unsqueeze(1), len(ink), widest)
    return normalise((windows * rows.mT * columns).unsqueeze(1))


def shapes(boxes: Tensor, top: Tensor, height: Tensor) -> Tensor:
    """What normalising loses: the width, height and middle row (N, 3) of boxes (N, 4), in the heights of their line."""
    left, upper, right, lower = boxes.unbind(1)
    return torch.stack([right - left, lower - upper, (upper + lower) / 2 - top], 1) / height.clamp(min=1)


def box_masks(boxes: Tensor, height: int, width: int) -> tuple[Tensor, Tensor]:
    """The rows (N, Z, height) and columns (N, Z, width) inside boxes (N, Z, 4) of x0, y0, x1, y1, as 0 and 1."""
    x0, y0, x1, y1 = boxes.unsqueeze(3).unbind(2)
    y, x = torch.arange(height, device=boxes.device), torch.arange(width, device=boxes.device)
    return ((y >= y0) & (y < y1)).float(), ((x >= x0) & (x < x1)).float()


def _resample(ink: Tensor, rows: Tensor, columns: Tensor, size: int, stretch: bool) -> Tensor:
    rows, columns = ((inked.cumsum(1) > 0) & (inked.flip(1).cumsum(1).flip(1) > 0) for inked in (rows, columns))
    side = None if stretch else rows.sum(1).maximum(columns.sum(1)).view(-1, 1, 1)
    with torch.autocast(ink.device.type, enabled=False):
        grey = _stretch(rows, size, side) @ ink @ _stretch(columns, size, side).mT
    return (grey > 0.499).float().unsqueeze(1)  # just under a half, so that rounding never decides a tie


def _stretch(inside: Tensor, size: int, side: Tensor | None) -> Tensor:
    """Matrices (N, size, L) that resample the True span of (N, L), or `side` pixels about it, by a triangle filter."""
    centres = torch.arange(inside.shape[1], device=inside.device) + 0.5
    start, length = (inside.cumsum(1) == 0).sum(1).view(-1, 1, 1), inside.sum(1).view(-1, 1, 1)
    side = length if side is None else side
    step = side / size
    offsets = (torch.arange(size, device=inside.device).unsqueeze(1) + 0.5) * step - (side - length) / 2
    targets = (start + offsets).masked_fill((offsets < 0) | (offsets > length), -torch.inf)  # paper, beside the span
    weights = (centres - targets).abs_().div_(-step.clamp(min=1)).add_(1).clamp_(min=0).mul_(inside.unsqueeze(1))
    return weights.div_(weights.sum(2, keepdim=True).clamp(min=1e-6))
