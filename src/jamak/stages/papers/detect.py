"""The papers' caption detectors: one scan, over four measures of change."""

import torch
from torch import Tensor

from jamak.ops import regions
from jamak.ops.colour import segment_colours
from jamak.ops.regions import Scan, scan_lines
from jamak.picture.geometry import Line
from jamak.stages.base import Show

# By their names in `RegionThresholds`.
CHANGES = {
    "line_scan": regions.segmented_changes,
    "high_frequency": regions.high_frequency_changes,
    "differential": regions.differential_changes,
    "stroke": regions.stroke_changes,
}


class ScanDetector:
    """A `Detector` of upright lines."""

    areas: tuple[int, ...] = (640 * 360, 960 * 540, 448 * 252, 320 * 180)  # its thresholds suit a narrow range of sizes
    local = False

    def __init__(self, method: str, scan: Scan) -> None:
        self._method, self._scan = method, scan

    def __call__(self, pictures: Tensor, show: Show | None = None) -> list[list[Line]]:
        changes = CHANGES[self._method](pictures)
        boxes, found = scan_lines(*changes, self._scan)
        if show:
            if self._method == "line_scan":
                for segmented in segment_colours(pictures):
                    show("colour-segmentation", segmented)
            for name, maps in zip(("row-changes", "column-changes"), changes, strict=True):
                for changed in maps > self._scan.step:
                    show(name, changed.unsqueeze(0).to(torch.uint8) * 255)
        return [[Line.from_box(*box) for box in some[kept].tolist()] for some, kept in zip(boxes, found, strict=True)]
