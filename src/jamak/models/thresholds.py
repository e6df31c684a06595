"""The thresholds and kernels of the papers' stages, as modules that training fits and a weights file holds.

A module that has not been fitted holds the fixed form: the paper's values, and ours where it gives none.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeVar

import torch
from torch import Tensor, nn

from jamak.ops.projection import Split
from jamak.ops.regions import Scan
from jamak.ops.stroke import stroke_kernels

Values = TypeVar("Values")


@dataclass(frozen=True)
class Cuts:
    """The share of pixels that must change bin for a cut."""

    colour: float = 0.25  # between frames a second apart
    grey: float = 0.25
    colour_each_frame: float = 0.25
    grey_each_frame: float = 0.25
    lasting: float = 0.25  # of colour at each frame, where a flash does not count


@dataclass(frozen=True)
class Tiles:
    """Koo's choice between the P-tile and the mode threshold."""

    share: float = 0.25  # of a line's pixels that are ink
    least_depth: float = 0.5  # of a valley, as a share of its lower rim
    leeway: float = 2.0  # the factor by which the mode's ink may differ from `share`


@dataclass(frozen=True)
class Level:
    """Jun's binarisation."""

    level: float = 200 / 255  # after the contrast stretch
    least_area: float = 8.0  # pixels of a component


@dataclass(frozen=True)
class Growing:
    """From the stroke filter's response to ink."""

    seed: float = 0.5  # the response above which a pixel is text, in a line stretched from 0 to 1
    t1: float = 0.05  # the share of the seeds in a pixel's intensity bin
    t2: float = 0.15  # a pixel's distance from a text neighbour, as a share of the grey range


class Thresholds(nn.Module, Generic[Values]):
    """A dataclass of positive numbers as parameters. They are logarithms, so that one step size suits all."""

    def __init__(self, start: Values) -> None:
        super().__init__()
        self.kind = type(start)
        fields: dict[str, float] = asdict(start)  # type: ignore[call-overload]
        self.logs = nn.ParameterDict([(name, torch.tensor(math.log(value))) for name, value in fields.items()])

    def vector(self) -> Tensor:
        return torch.stack(list(self.logs.values()))

    def values(self, nudge: Tensor | float = 0.0) -> Values:
        """The dataclass, after adding `nudge` to the logarithms."""
        return self.kind(**dict(zip(self.logs, (self.vector() + nudge).exp().tolist(), strict=True)))


class CutThresholds(Thresholds[Cuts]):
    """For histograms of `bins` soft bins, and flashes of fewer than `span` frames."""

    def __init__(self, bins: int = 16, span: int = 4) -> None:
        super().__init__(Cuts())
        self.bins, self.span = bins, span
        self.config = {"bins": bins, "span": span}


class RegionThresholds(nn.Module):
    """A `Scan` for each way of measuring change."""

    def __init__(self) -> None:
        super().__init__()
        self.config: dict[str, Any] = {}
        self.line_scan = Thresholds(Scan())
        self.high_frequency = Thresholds(Scan(step=0.1))
        self.differential = Thresholds(Scan(min_height=15.0, max_height=30.0))  # 10 to 20 of MPEG-1's 240 rows
        self.stroke = Thresholds(Scan(h_min=0.15, h_max=0.95, v_min=0.15, v_max=0.95))

    def of(self, method: str) -> Thresholds[Scan]:
        return getattr(self, method)


class StrokeKernels(nn.Module):
    """The paper's rectangles, and what fitting adds to them."""

    fixed: Tensor

    def __init__(self, widths: Sequence[int], directions: int) -> None:
        super().__init__()
        self.register_buffer("fixed", stroke_kernels(widths, directions))
        self.adjustment = nn.Parameter(torch.zeros_like(self.fixed))

    def forward(self) -> Tensor:
        """The fitted kernels. Each still sums to 1, so a plain ground gives no response."""
        return self.fixed + self.adjustment - self.adjustment.mean((2, 3), keepdim=True)


class Binarisers(nn.Module):
    """The stroke filter for strokes of `widths` pixels, with its thresholds, and those of Koo's and Jun's methods.

    Polarity has kernels of its own, for the line at half its size: those that find ink best take an outline for ink.
    """

    def __init__(self, widths: Sequence[int] = (1, 3, 5), directions: int = 4) -> None:
        super().__init__()
        self.config = {"widths": list(widths), "directions": directions}
        self.ink = StrokeKernels(widths, directions)
        self.polarity = StrokeKernels((1, 3), 2 * directions)
        self.growing = Thresholds(Growing())
        self.tiles = Thresholds(Tiles())
        self.level = Thresholds(Level())


class SplitThresholds(Thresholds[Split]):
    def __init__(self) -> None:
        super().__init__(Split())
        self.config: dict[str, Any] = {}
        self.register_load_state_dict_pre_hook(SplitThresholds._add_stems)

    def _add_stems(self, tensors: dict[str, Tensor], prefix: str, *_: object) -> None:
        """Format 1 lacks these two, which then keep their fixed values."""
        for name in ("stem", "stemless_cost"):
            tensors.setdefault(f"{prefix}logs.{name}", self.logs[name].detach())
