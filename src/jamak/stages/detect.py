"""The learned detector: from the net's maps to turned rectangles."""

import copy
import math
from dataclasses import dataclass, replace
from itertools import compress
from statistics import median
from typing import NamedTuple, Self

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from jamak.compute import Compute
from jamak.models import detector as net
from jamak.models.layers import for_inference
from jamak.picture.geometry import Line
from jamak.stages.base import Show
from jamak.stages.recognise import logit

Maps = NDArray[np.float32]  # the net's outputs, (channels, h, w), or one of them
Cells = NDArray[np.float64]  # (8, n): a band's chance, the net's four measures, the chance of an overlay, x and y

BEST_SIZE = 23  # pixels across a line at which the detector places its box best


@dataclass(frozen=True)
class DetectorSettings:
    band: float = 0.35  # the probability at which a cell belongs to a line
    piece: float = 0.45  # the probability that the best cell of each of its pieces must reach
    peak: float = 0.65  # the probability that a line's best cell must reach
    link: float = 0.35  # the probability of a link at which the cells on both sides are one line
    link_in_stills: float = 0.5
    widest_gap: float = 3.0  # line sizes that a link may cross
    unlinked_gap: float = 0.55  # the same for a net of an earlier release, which gives no links
    least_turn: float = 0.12  # line sizes by which a line's ends must differ for it to count as tilted
    uneven: float = 0.15  # line sizes by which its top or bottom must vary for its words to differ in size or place
    dwarfed: float = 0.8  # the share of a line's height under which a word of it is also read at its own size


class LearnedDetector:
    areas: tuple[int, ...] = (704 * 396, 1280 * 720, 384 * 216)
    local = True

    def __init__(
        self, model: nn.Module, compute: Compute | torch.device | None = None, settings: DetectorSettings | None = None
    ) -> None:
        """It runs where the model lies, unless `compute` says otherwise."""
        self.model = for_inference(model, compute or next(model.parameters()).device)
        self.settings = settings or DetectorSettings()

    def for_stills(self) -> Self:
        """The same net, slower to link. A still is searched at several scales, and each may link what it should not."""
        other = copy.copy(self)
        other.settings = replace(self.settings, link=self.settings.link_in_stills)
        return other

    @torch.inference_mode()
    def __call__(self, pictures: Tensor, show: Show | None = None) -> list[list[Line]]:
        maps = self.model(pictures)
        if show:
            show("centre bands", (maps[0, :2].amax(0, keepdim=True).sigmoid() * 255).byte().cpu())
        return lines_in(maps, self.settings)


def lines_in(maps: Tensor, settings: DetectorSettings | None = None) -> list[list[Line]]:
    """The lines in each of `LineDetector`'s maps (N, 8, h, w), or (N, 6, h, w) without links and overlays."""
    settings = settings or DetectorSettings()
    found = []
    for one in maps.cpu().numpy():
        level, upright = np.ascontiguousarray(one[[net.LEVEL, net.VERTICAL]])
        lines = _level_lines(level, upright, one, settings)
        columns = _level_lines(upright.T, level.T, one.transpose(0, 2, 1), settings)  # level, in the transposed maps
        found.append(lines + [Line(c.y, c.x, c.height, c.width, -c.angle, c.score, True, c.overlay) for c in columns])
    return found


def _level_lines(band: Maps, rival: Maps, maps: Maps, settings: DetectorSettings) -> list[Line]:
    """`band` holds the logits of this direction's centre bands, and `rival` those of the other's."""
    if band.max() < logit(settings.peak):
        return []
    inside = (band > logit(settings.band)) & (band >= rival)
    if len(maps) > net.LINK:
        inside &= maps[net.LINK] > logit(settings.link)
    joined: list[tuple[_End, Cells]] = []
    for start, end, cells in _pieces(inside, band, maps, settings) if inside.any() else ():
        for i, (earlier, earlier_cells) in enumerate(joined):
            if _linked(earlier, start, maps, settings):
                joined[i] = max(earlier, end, key=lambda one: one.x), np.hstack([earlier_cells, cells])
                break
        else:
            joined.append((end, cells))
    return [_fit(cells, settings) for _, cells in joined if cells[0].max() >= settings.peak]


class _End(NamedTuple):
    """The middle of a band's first or last column, and the line's size there."""

    x: float
    y: float
    size: float


def _pieces(
    inside: NDArray[np.bool_], band: Maps, maps: Maps, settings: DetectorSettings
) -> list[tuple[_End, _End, Cells]]:
    """Each patch of cells that are `inside` a band, with its two ends, from left to right."""
    _, labels = cv2.connectedComponents(np.ascontiguousarray(inside).view(np.uint8), connectivity=4)
    rows, columns = np.divmod(np.flatnonzero(inside), inside.shape[1])
    order = np.argsort(patch := labels[rows, columns] - 1, kind="stable")
    rows, columns, patch = rows[order], columns[order], patch[order]
    firsts = np.flatnonzero(np.diff(patch, prepend=-1))
    cells = np.full((8, len(rows)), np.nan)
    cells[0], cells[1:5] = band[rows, columns], maps[net.LOG_SIZE : net.LINK, rows, columns]
    if len(maps) > net.OVERLAY:
        cells[5] = maps[net.OVERLAY, rows, columns]
    cells[[0, 5]] = (1 + np.tanh(cells[[0, 5]] / 2)) / 2
    cells[6], cells[7] = (columns + 0.5) * net.STRIDE, (rows + 0.5) * net.STRIDE

    def ends(outermost: np.ufunc) -> list[_End]:
        chosen = columns == outermost.reduceat(columns, firsts)[patch]
        sums = np.add.reduceat(cells * chosen, firsts, 1)
        _, log_size, across, *_, x, y = sums / np.bincount(patch, chosen)
        size = net.TYPICAL_SIZE * np.exp(log_size.clip(-3, 3))
        return list(map(_End, x.tolist(), (y + across * size).tolist(), size.tolist()))

    pieces = zip(ends(np.minimum), ends(np.maximum), np.split(cells, firsts[1:], 1), strict=True)
    strong = np.maximum.reduceat(cells[0], firsts) >= settings.piece
    return sorted(compress(pieces, strong), key=lambda piece: piece[0].x)


def _linked(left: _End, right: _End, maps: Maps, settings: DetectorSettings) -> bool:
    """Whether two pieces are one line: they share a row, and the net links them all the way."""
    small, large = sorted((left.size, right.size))
    gap, step = right.x - left.x, abs(right.y - left.y)
    if gap < -small or gap > settings.widest_gap * large or step > (large - small) / 2 + 0.35 * small:
        return False
    if len(maps) <= net.LINK:
        return large < 1.5 * small and gap < settings.unlinked_gap * small + 0.3 * large
    first, last = sorted((int(left.x // net.STRIDE), int(right.x // net.STRIDE)))
    top, bottom = (min(max(int(y // net.STRIDE), 0), maps.shape[1] - 1) for y in sorted((left.y, right.y)))
    return bool(maps[net.LINK, top : bottom + 1, first : last + 1].max(0).min() > logit(settings.link))


def _fit(cells: Cells, settings: DetectorSettings) -> Line:
    """The rectangle that a band's cells vote for."""
    chance, log_size, across, to_start, to_end, overlay, x, y = cells
    weight = chance**2 / (chance**2).sum()
    sizes = net.TYPICAL_SIZE * np.exp(log_size.clip(-3, 3))
    size, mid_x = float(weight @ sizes), float(weight @ x)
    x, edges = x - mid_x, y + np.array([across - 0.5, across + 0.5]) * sizes
    # The ridge term keeps a line of one or two syllables level. A large word tilts one edge, and a turn tilts both.
    slopes = (edges - (edges @ weight)[:, None]) @ (weight * x) / (weight @ x**2 + 0.03 * size**2)
    span, (upper, lower) = x.max() - x.min(), slopes.tolist()
    slope = (upper + lower) / 2 if abs(upper - lower) * span < settings.uneven * size else median([upper, lower, 0])
    angle = math.atan(slope) if abs(slope) * span > settings.least_turn * size else 0.0
    cos, sin = math.cos(angle), math.sin(angle)
    edges = edges - x * sin / cos
    middles, tops, bottoms = _stretches(np.vstack([x, edges]), weight, size)
    # The mean of the cells' votes, or where they vary along the line, the outermost.
    top = float(tops.min() if np.ptp(tops) > settings.uneven * size else edges[0] @ weight)
    bottom = float(bottoms.max() if np.ptp(bottoms) > settings.uneven * size else edges[1] @ weight)
    along, ends = x * cos + (y - (top + bottom) / 2) * sin, []
    for sign, reach in ((-1, to_start), (1, to_end)):
        near = weight * (sign * along >= (sign * along).max() - max(0.5 * size, net.STRIDE))
        ends.append(float(near @ (along + sign * reach.clip(0, 1) * sizes) / near.sum()))
    centre, length = sum(ends) / 2, max(ends[1] - ends[0], 0.3 * size)
    laid = None if np.isnan(overlay[0]) else float(weight @ overlay)
    place = mid_x + centre * cos, (top + bottom) / 2 + centre * sin
    line = Line(*place, length, bottom - top, angle, float(weight @ chance), overlay=laid)
    if np.sort(bottoms - tops)[len(tops) // 4] > settings.dwarfed * line.height:
        return line
    steps = np.linspace(ends[0], ends[1], len(middles) + 1) * cos
    shares = ((np.interp(steps, middles, edge) - top) / line.height for edge in (tops, bottoms))
    return replace(line, edges=tuple(zip(*(share.tolist() for share in shares), strict=True)))


def _stretches(votes: NDArray[np.float64], weight: NDArray[np.float64], size: float) -> NDArray[np.float64]:
    """The cells' mean votes in each half character along a line. The first row of `votes` is their x."""
    stretch = ((votes[0] - votes[0].min()) // max(0.5 * size, net.STRIDE)).astype(int)
    totals = np.bincount(stretch, weight)
    heard = totals > 0.15 * totals.max()
    return np.array([np.bincount(stretch, weight * row)[heard] / totals[heard] for row in votes])
