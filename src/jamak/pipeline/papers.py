"""The pipelines that read with the papers' stages."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import torch
from torch import Tensor, nn

from jamak import weights
from jamak.errors import UsageError
from jamak.models.captions import CaptionRecogniser
from jamak.models.detector import LineDetector
from jamak.models.syllables import SyllableRecogniser
from jamak.models.thresholds import Binarisers, CutThresholds, Level, RegionThresholds, SplitThresholds
from jamak.ops.morphology import clean_by_labelling
from jamak.ops.regions import Scan
from jamak.stages.base import Detector, Show, Stages
from jamak.stages.detect import LearnedDetector
from jamak.stages.papers.binarise import MARGIN, Strokes, by_level, by_tiles
from jamak.stages.papers.cuts import HistogramCuts
from jamak.stages.papers.detect import ScanDetector
from jamak.stages.papers.recognise import Binarise, CharacterReader, InkReader

Model = TypeVar("Model", bound=nn.Module)

_KINDS = (CutThresholds, RegionThresholds, Binarisers, SplitThresholds, SyllableRecogniser, LineDetector)
# A scan's box ends at the dense rows, and labelling would drop the brackets and finals that reach the crop's edge.
_SCAN_MARGIN = (MARGIN[0], 0.26)


def _both_ways(grey: Tensor) -> tuple[Tensor, Tensor]:
    """Koo and Jun know only bright text. Much of today's is dark, so they borrow the stroke paper's feedback."""
    return grey, 255 - grey


def koo2002(binarisers: Binarisers) -> tuple[str, Binarise]:
    """Colour segmentation and line scan; P-tile or mode; FE-MCBP."""
    tiles = binarisers.tiles.values()

    def binarise(grey: Tensor, show: Show | None) -> Iterator[Tensor]:
        # Without Jun's clean-up, the picture beyond a plate is cut into blocks and read as syllables.
        return (clean_by_labelling(by_tiles(view, tiles, show), Level.least_area) for view in _both_ways(grey))

    return "line_scan", binarise


def jun(binarisers: Binarisers) -> tuple[str, Binarise]:
    """Differential filters; one threshold and labelling; directional edges."""
    level = binarisers.level.values()
    return "differential", lambda grey, show: (by_level(view, level, show) for view in _both_ways(grey))


def stroke_hier6(binarisers: Binarisers) -> tuple[str, Binarise]:
    """Koo's line scan, since the stroke paper starts from given regions; its ink, growing and feedback; hier6."""
    return "line_scan", Strokes.fitted(binarisers)


BUILDERS = {"koo2002": koo2002, "jun": jun, "stroke-hier6": stroke_hier6}


def build(name: str, models: Mapping[str, nn.Module], device: torch.device) -> Stages:
    """`models` are the shipped ones and then the user's, by architecture. The last of each kind is used.

    So any recogniser of single syllables can stand in for the pipeline's own, and a learned detector for its scan.
    """
    for model in models.values():
        if not isinstance(model, _KINDS):
            kind = weights.architecture_of(model)
            raise UsageError(f"the {name} pipeline has no use for a {kind} checkpoint; see --pipeline")

    def last(kind: type[Model]) -> Model:
        return [model for model in models.values() if isinstance(model, kind)][-1]

    method, binarise = BUILDERS[name](last(Binarisers).to(device))
    scan = last(RegionThresholds).of(method).values()
    # Fitting refuses short boxes, which are often false. Here the recogniser can do that, and names are short.
    detector: Detector = ScanDetector(method, replace(scan, min_aspect=min(scan.min_aspect, Scan.min_aspect)))
    if any(isinstance(model, LineDetector) for model in models.values()):
        detector = LearnedDetector(last(LineDetector), device)
    reader = InkReader(last(SplitThresholds).values(), last(SyllableRecogniser).to(device))
    margin = (
        _SCAN_MARGIN if isinstance(detector, ScanDetector) and isinstance(reader.model, CaptionRecogniser) else MARGIN
    )
    recogniser = CharacterReader(binarise, reader, device, margin=margin)
    return Stages(lambda: HistogramCuts(last(CutThresholds)), detector, recogniser)
