"""Separate a line's characters by row and column projections, with width heuristics (Koo 2002, section 2.4)."""

import math
from dataclasses import dataclass

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.ops.runs import close_gaps, first_runs, heaviest_run, next_true, previous_true, within

PITCHES = (0.8, 0.9, 1.0, 1.12)  # the widths that a line's syllables are tried at, as multiples of `Split.width`
_CHARACTERS_A_SQUARE = 4  # at most so many start in as many columns as the picture has rows


@dataclass(frozen=True)
class Split:
    """The heuristics. Lengths are in line heights, and each cost is paid by one character."""

    row_share: float = 0.1  # a row belongs to the line if it crosses this share of the most strokes that any does
    width: float = 0.9  # of a syllable
    wide_cost: float = 10.0  # times the square of the share by which it is wider than that
    narrow_cost: float = 2.0  # times the square of the share by which it is narrower
    most_narrow_cost: float = 0.4  # so that digits and marks can stand alone
    cut_cost: float = 3.0  # times the ink in the column where it is cut from the next
    gap: float = 0.2  # blank columns that a syllable may hold
    gap_cost: float = 3.0  # times the blank columns beyond that
    pitch_cost: float = 1.0  # times the square of the logarithm of the line's pitch
    stem: float = 0.92  # the height of an upright vowel, which every syllable with a blank column has, as 가 does
    stemless_cost: float = 1.0  # of a blank column without one: two digits, or a digit and a mark


def text_rows(ink: Tensor, row_share: float) -> tuple[Tensor, Tensor]:
    """The top and the bottom (N,) of the line in bool (N, 1, H, W), by its row projection.

    It projects the strokes that a row crosses, not their pixels, or the picture beyond a plate would outweigh the text.
    """
    projection = (ink[:, 0, :, 1:] & ~ink[:, 0, :, :-1]).sum(2).float()
    rows = projection > row_share * projection.amax(1, keepdim=True)
    # Syllables such as 을 are stacks of flat strokes, with blank rows between them.
    return heaviest_run(close_gaps(rows, ink.shape[2] // 12), projection)


def split_at_gaps(ink: Tensor, row_share: float = Split.row_share) -> Tensor:
    """`split_characters` without heuristics: every blank column separates, so that 가 falls in two."""
    line = line_of(ink, row_share)[0]
    return _boxes(line, *first_runs(line.any(1), _most_characters(ink)))


def split_characters(ink: Tensor, split: Split) -> Tensor:
    """The tight box of each character in bool (N, 1, H, W), from the left.

    Gives long (N, K, 4) as (left, top, right, bottom), filled up with empty boxes. Of all the ways to cut the column
    projection, it takes the one with the least cost under `split`.
    """
    line, _, size = line_of(ink, split.row_share)
    count, height, width = line.shape
    longest = height + height // 8
    size = size.clamp(min=1).view(-1, 1, 1)
    projection = F.pad(line.sum(1), (0, longest + 1)).float()
    inked = projection > 0
    following = next_true(inked).clamp(max=width)  # column `width` stands for the line's end
    ends = previous_true(inked) + 1

    def spans(values: Tensor) -> Tensor:
        """The value at the last column of every character that could be: (..., its length - 1, its first column)."""
        return values.unfold(-1, width + 1, 1)[..., :longest, :]

    filled = inked.cumsum(1).float()
    widths = spans(ends.float()) - torch.arange(width + 1, device=ink.device)
    blank = (widths - 1 - spans(filled) + filled[:, None, : width + 1]) / size
    severed = spans(torch.minimum(projection[:, :-1], projection[:, 1:])) / size
    cost = split.cut_cost * severed + split.gap_cost * (blank - split.gap).relu()
    rows = (line.cumsum(1) > 0) & (line.flip(1).cumsum(1).flip(1) > 0)  # from each column's first ink to its last
    stems = F.pad(rows.sum(1) >= split.stem * size[:, 0], (1, longest + 1)).cumsum(1).float()
    cost = cost + split.stemless_cost * ((blank > 0) & (spans(stems[:, 1:-1]) == stems[:, None, : width + 1]))

    pitches = torch.tensor(PITCHES, device=ink.device).view(-1, 1, 1, 1)
    excess = widths / (size * split.width * pitches) - 1
    narrow = (split.narrow_cost * excess.clamp(max=0).square()).clamp(max=split.most_narrow_cost)
    cost = cost + narrow + split.wide_cost * excess.relu().square() + split.pitch_cost * pitches.log().square()

    # The least cost from each column to the line's end, square by square from the right. Each round allows one more
    # character to start in the square, in all its columns and all lines at once.
    remaining = cost.new_zeros(len(PITCHES), count, width + 1)
    lengths = torch.zeros_like(remaining, dtype=torch.long)
    for left in reversed(range(0, width, height)):
        here = slice(left, min(left + height, width))
        onward = following[:, left + 1 : here.stop + longest].expand(len(PITCHES), -1, -1)
        remaining[..., here] = torch.inf
        for _ in range(_CHARACTERS_A_SQUARE):
            totals = cost[..., here] + remaining.gather(2, onward).unfold(2, here.stop - left, 1)
            remaining[..., here] = totals.amin(2)
        lengths[..., here] = totals.argmin(2) + 1

    lines = torch.arange(count, device=ink.device)
    lefts = [following[:, :1]]
    cuts = lengths[remaining[:, lines, lefts[0][:, 0]].argmin(0), lines] + torch.arange(width + 1, device=ink.device)
    nexts = following.gather(1, cuts)
    for _ in range(_most_characters(ink) - 1):
        lefts.append(nexts.gather(1, lefts[-1]))
    starts = torch.cat(lefts, 1)
    return _boxes(line, starts, ends.gather(1, (cuts.gather(1, starts) - 1).clamp(min=0)))


def _most_characters(ink: Tensor) -> int:
    return _CHARACTERS_A_SQUARE * math.ceil(ink.shape[3] / ink.shape[2])


def line_of(ink: Tensor, row_share: float) -> tuple[Tensor, Tensor, Tensor]:
    """The ink (N, H, W) of the line's rows in bool (N, 1, H, W), and the line's top and height (N,)."""
    top, bottom = text_rows(ink, row_share)
    rows, fill = within(top, bottom, ink.shape[2]), ink[:, 0].sum(2)
    # The rows just outside hold the tips of strokes, unless they are full: then they are a plate's edge.
    slack = (bottom - top) // 10
    tips = within(top - slack, bottom + slack, ink.shape[2]) & (fill <= (fill * rows).amax(1, keepdim=True))
    return ink[:, 0] & (rows | tips).unsqueeze(2), top, bottom - top


def span_boxes(line: Tensor, left: Tensor, right: Tensor) -> Tensor:
    """The tight boxes (N, K, 4) of the ink (N, H, W) between the columns `left` and `right` (N, K), or empty."""
    inked, last = line.any(1), line.shape[2] - 1
    first = next_true(inked).gather(1, left.clamp(0, last))
    return _boxes(line, first, previous_true(inked).gather(1, (right - 1).clamp(0, last)) + 1)


def _boxes(line: Tensor, left: Tensor, right: Tensor) -> Tensor:
    rows = within(left, right, line.shape[2]).float() @ line.float().transpose(1, 2) > 0
    boxes = torch.stack([left, next_true(rows)[..., 0], right, previous_true(rows)[..., -1] + 1], -1)
    return boxes * (right > left).unsqueeze(-1)
