"""What the detector should give for a scene, and its loss."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from jamak.models import detector as net
from jamak.synth.scenes import Label

# After the net's own channels come each cell's weights in the loss.
BAND_WEIGHT, MEASURE_WEIGHT, LINK_WEIGHT = range(net.CHANNELS, net.CHANNELS + 3)

# In line sizes:
_BAND = 0.24  # half the centre band's thickness
_INSET = 0.12  # by how much the band stops short of each end
_LINK_INSET = 0.25  # and the link, which so leaves a whole cell between close neighbours
_LINK_BAND = 0.42  # half the thickness over which the link is learnt
_LINK_REACH = 2.5  # how far beyond a line's ends it is learnt
_HALF_CELL = 0.6 * net.STRIDE  # pixels; a band that is any thinner could fall between two cells
_SIGN_WEIGHT = 3  # since signs are the rarer in the renders


def targets(labels: Sequence[Label], width: int, height: int) -> NDArray[np.float32]:
    """The maps that the net should give, with probabilities for logits, and then the three of weights."""
    maps = np.zeros((LINK_WEIGHT + 1, height // net.STRIDE, width // net.STRIDE), np.float32)
    maps[BAND_WEIGHT] = 1
    for label in sorted(labels, key=lambda label: label.legible):
        reach = np.array([label.width, label.height]).max() * abs(math.sin(label.angle)) / 2 + 2 * net.STRIDE
        reach += np.array([label.width, label.height]) / 2 + _LINK_REACH * label.size * np.eye(2)[int(label.vertical)]
        (x0, y0), (x1, y1) = (((label.x, label.y) + side * reach).clip(0).astype(int) // net.STRIDE for side in (-1, 1))
        part = maps[:, y0:y1, x0:x1]
        ys, xs = np.meshgrid(*(np.arange(n) * net.STRIDE + net.STRIDE / 2 for n in part.shape[1:]), indexing="ij")
        _mark(part, label, xs + x0 * net.STRIDE - label.x, ys + y0 * net.STRIDE - label.y)
    return maps


def _mark(maps: NDArray[np.float32], label: Label, dx: NDArray[np.float64], dy: NDArray[np.float64]) -> None:
    """Enter one line in some cells, which lie (dx, dy) from its centre."""
    cos, sin = math.cos(label.angle), math.sin(label.angle)
    along, across, length = dx * cos + dy * sin, dy * cos - dx * sin, label.width
    if label.vertical:
        along, across, length = across, along, label.height
    size = np.full_like(along, label.size)
    if label.edges:  # a cell is asked only what it can see: the top and bottom of the words round it
        steps = np.linspace(-length / 2, length / 2, len(label.edges))
        top, bottom = (np.interp(along, steps, edge) * label.size for edge in np.transpose(label.edges))
        size, across = np.maximum(bottom - top, 1), across - (top + bottom - label.size) / 2
    beyond = abs(along) - length / 2
    if not label.legible:
        maps[BAND_WEIGHT][(beyond < 3) & (abs(across) < size / 2 + 2)] = 0
        return

    def inside_ends(inset: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.maximum(length / 2 - inset, _HALF_CELL) - abs(along)

    depth = np.minimum(np.maximum(_BAND * size, _HALF_CELL) - abs(across), inside_ends(_INSET * size))
    band = maps[net.VERTICAL if label.vertical else net.LEVEL]
    np.maximum(band, (depth / 2 + 0.5).clip(0, 1), out=band)
    near = depth > -1.5
    weight = net.TYPICAL_SIZE / size  # or large text, with its many cells, would outweigh small
    short = min(max(3 * label.size / length, 1), 2.5)  # and long lines would outweigh lone syllables
    measures = {
        net.LOG_SIZE: np.log(size / net.TYPICAL_SIZE),
        net.ACROSS: -across / size / cos,
        net.TO_START: np.minimum((length / 2 + along) / size, net.END_REACH),
        net.TO_END: np.minimum((length / 2 - along) / size, net.END_REACH),
        net.OVERLAY: np.full_like(size, label.overlay),
        BAND_WEIGHT: weight.clip(0.7, 1.6) * short,
        MEASURE_WEIGHT: weight,
    }
    for channel, values in measures.items():
        maps[channel][near] = values[near]

    row = (abs(across) < np.maximum(_LINK_BAND * size, _HALF_CELL)) & (beyond < _LINK_REACH * size)
    linked = (inside_ends(np.maximum(_LINK_INSET * size, _HALF_CELL)) / 2 + 0.5).clip(0, 1) * row
    own = row & (linked >= maps[net.LINK])
    maps[net.LINK][own] = linked[own]
    maps[LINK_WEIGHT][own] = (weight * np.where(beyond < size, 1.5, 0.6))[own]  # a false break costs the most


def detection_loss(maps: Tensor, wanted: Tensor) -> Tensor:
    """Cross-entropy and Dice on the bands, a robust loss on the measures inside them, and cross-entropy on the rest."""
    bands, counted, inside = wanted[:, :2], wanted[:, BAND_WEIGHT, None], wanted[:, MEASURE_WEIGHT, None]
    chance = maps[:, :2].sigmoid() * (counted > 0)
    entropy = _hard_entropy(maps[:, :2], bands, counted) / (0.06 * counted.numel())
    dice = 1 - (2 * (chance * bands).sum() + 1) / ((chance.square() + bands.square()).sum() + 1)
    misses = functional.smooth_l1_loss(maps[:, 2:6], wanted[:, 2:6], reduction="none", beta=0.03)
    misses = misses * torch.cat([torch.full_like(misses[:, :2], 1.5), 0.3 + 1.2 * (wanted[:, 4:6] < 1)], 1)
    loss = entropy + dice + (misses * inside).sum() / (inside.sum() + 1)
    if maps.shape[1] > net.LINK:
        linking = wanted[:, LINK_WEIGHT]
        loss = loss + 2 * _hard_entropy(maps[:, net.LINK], wanted[:, net.LINK], linking) / (linking.sum() + 1)
        laid = wanted[:, net.OVERLAY]
        evened = inside[:, 0] * (laid + _SIGN_WEIGHT * (1 - laid))
        overlay = functional.binary_cross_entropy_with_logits(maps[:, net.OVERLAY], laid, evened, reduction="sum")
        loss = loss + 0.35 * overlay / (inside.sum() + 1)
    return loss


def _hard_entropy(logits: Tensor, wanted: Tensor, weight: Tensor) -> Tensor:
    """Summed cross-entropy in which mistakes weigh more than the many easy cells."""
    emphasis = (0.25 + 2 * (logits.detach().sigmoid() - wanted).abs()) * weight
    return functional.binary_cross_entropy_with_logits(logits, wanted, emphasis, reduction="sum")
