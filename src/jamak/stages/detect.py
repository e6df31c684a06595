"""The learned detector: from the net's maps to turned rectangles."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from jamak.models import detector as net
from jamak.models.layers import for_inference
from jamak.picture.geometry import Line
from jamak.stages.base import Show


@dataclass(frozen=True)
class DetectorSettings:
    band: float = 0.35  # the probability at which a cell belongs to a line
    piece: float = 0.45  # the probability that the best cell of each of its pieces must reach
    peak: float = 0.6  # the probability that a line's best cell must reach
    join_gap: float = 0.55  # line sizes between two pieces of one line
    least_turn: float = 0.12  # line sizes by which a line's ends must differ for it to count as tilted


class LearnedDetector:
    areas: tuple[int, ...] = (704 * 396, 1280 * 720, 384 * 216)

    def __init__(
        self, model: net.LineDetector, device: torch.device | None = None, settings: DetectorSettings | None = None
    ) -> None:
        self.model = for_inference(model, device or model.head.weight.device)
        self.settings = settings or DetectorSettings()

    @torch.inference_mode()
    def __call__(self, pictures: Tensor, show: Show | None = None) -> list[list[Line]]:
        maps = self.model(pictures)
        if show:
            show("centre bands", (maps[0, :2].amax(0, keepdim=True).sigmoid() * 255).byte().cpu())
        return lines_in(maps, self.settings)


def lines_in(maps: Tensor, settings: DetectorSettings | None = None) -> list[list[Line]]:
    """The lines in each of `LineDetector`'s maps (N, 6, h, w)."""
    settings = settings or DetectorSettings()
    found = []
    for one in torch.cat([maps[:, :2].sigmoid(), maps[:, 2:]], 1).cpu().numpy():
        level, upright = one[net.LEVEL], one[net.VERTICAL]
        lines = _level_lines(level * (level >= upright), one, settings) if level.max() >= settings.peak else []
        if upright.max() >= settings.peak:  # a vertical line is a level one in the transposed maps
            columns = _level_lines((upright * (upright > level)).T, one.transpose(0, 2, 1), settings)
            lines += [Line(c.y, c.x, c.height, c.width, -c.angle, c.score, vertical=True) for c in columns]
        found.append(lines)
    return found


def _level_lines(chance: NDArray[np.float32], maps: NDArray[np.float32], settings: DetectorSettings) -> list[Line]:
    count, labels, stats, _ = cv2.connectedComponentsWithStats(
        (chance > settings.band).astype(np.uint8), connectivity=4
    )
    pieces = []
    for label in range(1, count):
        left, top, width, height, _ = stats[label]
        if chance[top : top + height, left : left + width].max() < settings.piece:
            continue
        rows, columns = np.nonzero(labels[top : top + height, left : left + width] == label)
        cells = np.vstack([chance[rows + top, columns + left], maps[2:, rows + top, columns + left]])
        cells = np.vstack([cells, (columns + left + 0.5) * net.STRIDE, (rows + top + 0.5) * net.STRIDE])
        pieces.append((_fit(cells, settings), cells))
    joined: list[tuple[Line, NDArray[np.float64]]] = []
    for line, cells in sorted(pieces, key=lambda piece: piece[0].x):
        for i, (earlier, earlier_cells) in enumerate(joined):
            if _continues(earlier, line, settings):
                cells = np.hstack([earlier_cells, cells])
                joined[i] = _fit(cells, settings), cells
                break
        else:
            joined.append((line, cells))
    return [line for line, cells in joined if cells[0].max() >= settings.peak]


def _fit(cells: NDArray[np.float64], settings: DetectorSettings) -> Line:
    """The rectangle that a band's cells vote for. Rows: chance, the four measures of the net, x and y."""
    chance, log_size, across, to_start, to_end, x, y = cells
    weight = chance**2 / (chance**2).sum()
    sizes = net.TYPICAL_SIZE * np.exp(log_size.clip(-3, 3))
    size = float(weight @ sizes)
    y = y + across * sizes
    mid_x, mid_y = float(weight @ x), float(weight @ y)
    # The ridge term keeps a line of one or two syllables level.
    slope = float(weight @ ((x - mid_x) * (y - mid_y)) / (weight @ (x - mid_x) ** 2 + 0.03 * size**2))
    angle = math.atan(slope) if abs(slope) * np.ptp(x) > settings.least_turn * size else 0.0
    along = (x - mid_x) / math.cos(angle)
    ends = []
    for sign, reach in ((-1, to_start), (1, to_end)):
        near = weight * (sign * along >= (sign * along).max() - max(0.5 * size, net.STRIDE))
        ends.append(float(near @ (along + sign * reach.clip(0, 0.9) * sizes) / near.sum()))
    centre = sum(ends) / 2
    line = Line(mid_x, mid_y, max(ends[1] - ends[0], 0.3 * size), size, angle, float(weight @ chance))
    return replace(line, x=mid_x + centre * math.cos(angle), y=mid_y + centre * math.sin(angle))


def _continues(left: Line, right: Line, settings: DetectorSettings) -> bool:
    small, large = sorted((left.height, right.height))
    angle = (left if left.width > right.width else right).angle
    off_line = abs(right.y - left.y - math.tan(angle) * (right.x - left.x))
    gap = (right.x - right.width / 2) - (left.x + left.width / 2)
    return large < 1.5 * small and off_line < 0.3 * small and gap < settings.join_gap * small
