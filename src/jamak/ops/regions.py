"""Find caption regions by scanning rows and then columns (Koo 2002, 2.3.2 to 2.3.5; Jun et al., 2.1 and 2.2).

The methods differ in the change that they measure, and share the scan. Each `*_changes` function takes RGB uint8
(N, 3, H, W), and gives two float maps (N, H, W) from 0 to about 1: one for the scan of rows, one for that of columns.
"""

from dataclasses import dataclass

import torch
import torch.nn.functional as F
from torch import Tensor

from jamak.ops.colour import segment_colours
from jamak.ops.histogram import to_grey
from jamak.ops.runs import close_gaps, first_runs, heaviest_run, run_lengths, within
from jamak.ops.stroke import upright_stroke_filter
from jamak.ops.threshold import stretch_contrast

ZONES = 8  # across the picture; one more lies on each border between them, which would halve a name in the middle
BANDS = 12  # of rows in each zone, at most
CANDIDATES = 64  # of all those bands, the ones with the most change are followed up


@dataclass(frozen=True)
class Scan:
    """The thresholds of a scan of 640x360 pixels. A density is the share of pixels whose change passes `step`."""

    step: float = 0.2  # of the grey range
    h_min: float = 0.08  # density along a row of one zone
    h_max: float = 0.7
    v_min: float = 0.08  # density down a column of one band
    v_max: float = 0.7
    row_gap: float = 1.5  # pixels between rows of one line
    column_gap: float = 0.8  # line heights between columns of one line
    min_height: float = 9.0  # pixels
    max_height: float = 54.0
    min_aspect: float = 1.5  # width over height
    edge: float = 0.35  # a line ends at the rows with this share of its density
    contrast: float = 2.0  # a line's density over that of the rows just above and below it


@dataclass(frozen=True)
class Checks:
    """Koo's two tests of a candidate (sections 2.3.2 and 2.3.4), for which he gives no values."""

    level: float = 0.6  # of the grey range: a pixel above it is bright
    bright_share: float = 0.05  # of a caption's pixels, at least
    spike: float = 4.0  # no row of a caption changes more than so many times the mean of its rows


def differences(grey: Tensor) -> tuple[Tensor, Tensor]:
    """The horizontal and the vertical differential filter: each pixel's distance from the one before it."""
    return F.pad(grey.diff(dim=-1).abs(), (1, 0)), F.pad(grey.diff(dim=-2).abs(), (0, 0, 1, 0))


def segmented_changes(pictures: Tensor) -> tuple[Tensor, Tensor]:
    """Koo's line scan: the differences of the grey of the colour-segmented picture."""
    return differences(to_grey(segment_colours(pictures).float())[:, 0] / 255)


def high_frequency_changes(pictures: Tensor) -> tuple[Tensor, Tensor]:
    """Koo's baseline, which the paper names but does not define: here the size of the Laplacian."""
    grey = F.pad(to_grey(pictures.float()) / 255, (1, 1, 1, 1), mode="replicate")[:, 0]
    around = grey[:, :-2, 1:-1] + grey[:, 2:, 1:-1] + grey[:, 1:-1, :-2] + grey[:, 1:-1, 2:]
    energy = (around - 4 * grey[:, 1:-1, 1:-1]).abs() / 2
    return energy, energy


def differential_changes(pictures: Tensor, level: float = 200 / 255) -> tuple[Tensor, Tensor]:
    """Jun et al.: the differential filters on what is brighter than `level` after a contrast stretch.

    Only the bottom 40% and the upper right quarter are searched, and each is stretched by itself.
    """
    grey = to_grey(pictures)
    height, width = grey.shape[-2:]
    across, down = (torch.zeros_like(grey[:, 0], dtype=torch.float32) for _ in range(2))
    for rows, columns in ((slice(height * 3 // 5, None), slice(None)), (slice(height // 2), slice(width // 2, None))):
        binary = (stretch_contrast(grey[..., rows, columns])[:, 0] > level).float()
        across[:, rows, columns], down[:, rows, columns] = differences(binary)
    return across, down


def stroke_changes(pictures: Tensor) -> tuple[Tensor, Tensor]:
    """The stroke filter as a detector, which its paper mentions and leaves out: the strongest upright response."""
    grey = to_grey(pictures.float()) / 255
    thin, thick = (torch.maximum(*upright_stroke_filter(grey, width))[:, 0] for width in (1, 3))
    strength = torch.maximum(thin, thick) / 2
    return strength, strength


def scan_lines(row_changes: Tensor, column_changes: Tensor, scan: Scan) -> tuple[Tensor, Tensor]:
    """The lines of text in two maps of change (N, H, W).

    Gives boxes, long (N, CANDIDATES, 4) as (left, top, right, bottom), and bool (N, CANDIDATES), which says which
    of them are lines.
    """
    count, height, width = row_changes.shape
    # Running sums, so that the profile of any band is the difference of two of their rows.
    along_rows = F.pad((row_changes > scan.step).cumsum(2, dtype=torch.int16), (1, 0)).transpose(1, 2)
    down_columns = F.pad((column_changes > scan.step).cumsum(1, dtype=torch.int16), (0, 0, 1, 0))
    least, most = scan.min_height, scan.max_height

    borders = (torch.arange(2 * ZONES + 1, device=row_changes.device) * width // (2 * ZONES)).expand(count, -1)
    density = _profile(along_rows, borders[:, :-2], borders[:, 2:])
    rows = close_gaps((density > scan.h_min) & (density < scan.h_max), scan.row_gap)
    tops, bottoms = first_runs(run_lengths(rows) >= least * 0.7, BANDS)
    amounts = F.pad(density.cumsum(2), (1, 0))
    chosen = (amounts.gather(2, bottoms) - amounts.gather(2, tops)).flatten(1).topk(CANDIDATES).indices
    top, bottom = tops.flatten(1).gather(1, chosen), bottoms.flatten(1).gather(1, chosen)
    left, right = borders.gather(1, chosen // BANDS), borders.gather(1, chosen // BANDS + 2)

    # A zone sees only a part of a line. Its rows give the line's columns, those give truer rows, and so once more.
    for _ in range(2):
        density = _profile(down_columns, top, bottom)
        columns = (density > scan.v_min) & (density < scan.v_max)
        joined = close_gaps(columns, scan.column_gap * (bottom - top).unsqueeze(-1))
        left, right = heaviest_run(joined, (columns & within(left, right, width)).float())
        density = _profile(along_rows, left, right)
        band = within(top, bottom, height)
        rows = close_gaps(density > scan.edge * _mean(density, band).unsqueeze(-1), scan.row_gap)
        top, bottom = heaviest_run(rows, density * band)

    size, length = bottom - top, right - left
    band = within(top, bottom, height)
    inside = _mean(density, band)
    outside = _mean(density, within(top - size // 4 - 1, bottom + size // 4 + 1, height) & ~band)
    found = (size >= least) & (size <= most) & (length >= scan.min_aspect * size) & (inside > scan.contrast * outside)
    boxes = torch.stack([left, top, right, bottom], -1)
    return boxes, found & ~_covered(boxes, (inside - outside) * size * length * found)


def passes_checks(pictures: Tensor, row_changes: Tensor, boxes: Tensor, checks: Checks) -> Tensor:
    """Whether each of the boxes (N, B, 4) has enough bright pixels, and no row whose change spikes. Gives bool (N, B).

    Takes RGB uint8 (N, 3, H, W), and its map of change (N, H, W).
    """
    left, top, right, bottom = boxes.unbind(2)
    band = within(top, bottom, pictures.shape[2])
    bright, change = (
        _profile(F.pad(values.cumsum(2, dtype=torch.float32), (1, 0)).transpose(1, 2), left, right)
        for values in (to_grey(pictures)[:, 0] > 255 * checks.level, row_changes)
    )
    return (_mean(bright, band) >= checks.bright_share) & (
        (change * band).amax(2) <= checks.spike * _mean(change, band)
    )


def shared_areas(boxes: Tensor, others: Tensor) -> Tensor:
    """The area that each of the boxes (..., A, 4) shares with each of the others (..., B, 4). Gives (..., A, B)."""
    one, other = boxes.unsqueeze(-2), others.unsqueeze(-3)
    return (one[..., 2:].minimum(other[..., 2:]) - one[..., :2].maximum(other[..., :2])).clamp(min=0).prod(-1)


def _area(boxes: Tensor) -> Tensor:
    return (boxes[..., 2:] - boxes[..., :2]).prod(-1)


def _profile(sums: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """The means (N, B, L) between the rows `start` and `end` (N, B) of running sums (N, rows + 1, L)."""
    pictures = torch.arange(len(sums), device=sums.device).unsqueeze(1)
    return (sums[pictures, end] - sums[pictures, start]).float() / (end - start).clamp(min=1).unsqueeze(-1)


def _mean(values: Tensor, chosen: Tensor) -> Tensor:
    return (values * chosen).sum(-1) / chosen.sum(-1).clamp(min=1)


def _covered(boxes: Tensor, merit: Tensor) -> Tensor:
    """Whether half of each box lies under one of more merit. Several zones find the same line: the first wins."""
    order = torch.arange(boxes.shape[1], device=boxes.device)
    mine, theirs = merit.unsqueeze(2), merit.unsqueeze(1)
    better = (theirs > mine) | ((theirs == mine) & (order < order.unsqueeze(1)))
    return (better & (2 * shared_areas(boxes, boxes) > _area(boxes).unsqueeze(2))).any(2)
