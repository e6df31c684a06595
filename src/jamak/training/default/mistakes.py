"""Measure a detector's mistakes on rendered scenes, so that the layout model's simulator can make the same."""

import random
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import torch

from jamak import weights
from jamak.models.detector import LineDetector
from jamak.picture.geometry import Line
from jamak.stages.detect import LearnedDetector
from jamak.stages.recognise import logit
from jamak.synth.programmes import Noise
from jamak.synth.scenes import Label, SceneRenderer
from jamak.training.default import boxes
from jamak.training.default.base import RenderedData

Seen = tuple[Sequence[Label], Sequence[Line]]  # a scene's lines, and those that were found in it

_SCENE = (384, 192)
_ENOUGH = 10  # lines of a sort, to take a mean from


def seen_by(detector: str, scenes: int, *, download: bool) -> list[Seen]:
    """What a weights file finds in scenes with fonts that it was not trained on."""
    data = RenderedData(batch_size=1, validation_batches=0, test_batches=0, download=download)
    data.prepare_data()
    detect, rng = LearnedDetector(weights.load_as(LineDetector, detector)), random.Random(0)
    render = SceneRenderer(data.unseen, data.unseen_corpus, data.backgrounds)
    drawn = (render(rng, *_SCENE) for _ in range(scenes))
    return [(labels, detect(torch.from_numpy(picture).permute(2, 0, 1)[None])[0]) for picture, labels in drawn]


def noise_of(scenes: Iterable[Seen]) -> Noise:
    """The usual noise, with all that these scenes tell of: missed and split lines, and the chance of an overlay."""
    counts = Counter[str]()
    logits: dict[bool, list[float]] = {False: [], True: []}
    for labels, lines in scenes:
        counts += boxes.tally(labels, lines)
        for label, own in zip(labels, boxes.lines_on(labels, lines), strict=True):
            if label.legible and own and own[0].overlay is not None:
                logits[label.overlay].append(logit(own[0].overlay))
    noise = Noise()
    if (usual := counts["medium"]) >= _ENOUGH:  # the simulator loses small lines by their size
        noise = replace(noise, missed=counts["missed_medium"] / usual, split=counts["split_medium"] / usual)
    if min(map(len, logits.values())) < _ENOUGH:
        return noise
    filmed, drawn = (statistics.fmean(logits[overlay]) for overlay in (False, True))
    # A scene has one line of each style, so it tells the whole spread, and not its parts.
    whole = statistics.fmean(map(statistics.variance, logits.values())) ** 0.5
    a, b, c = (part * whole / sum(part**2 for part in noise.overlay_spread) ** 0.5 for part in noise.overlay_spread)
    return replace(noise, overlay_logits=(filmed, drawn), overlay_spread=(a, b, c))
