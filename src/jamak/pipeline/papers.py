"""The pipelines that read with the papers' stages."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from torch import Tensor

from jamak import weights
from jamak.compute import Compute
from jamak.errors import UsageError
from jamak.models.captions import CaptionRecogniser
from jamak.models.thresholds import Binarisers, Level
from jamak.ops.morphology import clean_by_labelling
from jamak.ops.regions import Scan
from jamak.pipeline.named import suiting
from jamak.stages.base import Detector, Show, Stages
from jamak.stages.detect import LearnedDetector
from jamak.stages.papers.binarise import MARGIN, Strokes, by_level, by_tiles
from jamak.stages.papers.cuts import HistogramCuts
from jamak.stages.papers.detect import ScanDetector
from jamak.stages.papers.recognise import Binarise, CharacterReader, InkReader

_ROLES = ("cuts", "regions", "binarisers", "split", "syllables", "detector", "layout")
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


def build(name: str, models: Mapping[str, Any], compute: Compute) -> Stages:
    """`models` are by role. So any recogniser of single syllables can serve, and a learned detector for the scan."""
    for role, model in models.items():
        if role not in _ROLES:
            kind = weights.architecture_of(model)
            raise UsageError(f"the {name} pipeline has no use for a {kind} checkpoint; see --pipeline")
    device = compute.device
    method, binarise = BUILDERS[name](models["binarisers"].to(device))
    scan = models["regions"].of(method).values()
    # Fitting refuses short boxes, which are often false. Here the recogniser can do that, and names are short.
    detector: Detector = ScanDetector(method, replace(scan, min_aspect=min(scan.min_aspect, Scan.min_aspect)))
    if "detector" in models:
        detector = LearnedDetector(models["detector"], suiting(models["detector"], compute))
    reader = InkReader(models["split"].values(), models["syllables"].to(device))
    margin = (
        _SCAN_MARGIN if isinstance(detector, ScanDetector) and isinstance(reader.model, CaptionRecogniser) else MARGIN
    )
    recogniser = CharacterReader(binarise, reader, device, margin=margin)
    return Stages(lambda: HistogramCuts(models["cuts"]), detector, recogniser)
