from dataclasses import replace

import pytest

from jamak import paths
from jamak.picture.geometry import Line
from jamak.synth.programmes import Noise
from jamak.synth.scenes import Label
from jamak.training.default.layout import ProgrammeData
from jamak.training.default.mistakes import noise_of

LABEL, LINE = Label("", 100, 50, 160, 20, 0, False), Line(100, 50, 160, 20)


def test_the_noise_has_the_share_of_lines_that_were_missed_and_split():
    halves = [Line(x, 50, 70, 20) for x in (55, 145)]
    noise = noise_of([([LABEL], [LINE])] * 7 + [([LABEL], [])] * 2 + [([LABEL], halves)])
    assert noise == replace(Noise(), missed=0.2, split=0.1)


def test_the_noise_has_what_the_detector_says_of_overlays_and_of_signs():
    said = [(True, 0.8808), (True, 0.982), (False, 0.2689), (False, 0.7311)] * 50  # logits of 2, 4, -1 and 1
    noise = noise_of(([replace(LABEL, overlay=laid)], [replace(LINE, overlay=chance)]) for laid, chance in said)
    assert noise.overlay_logits == pytest.approx((0, 3), abs=0.01)
    assert sum(part**2 for part in noise.overlay_spread) == pytest.approx(1, abs=0.02)


def test_a_given_field_stands_over_what_was_measured():
    counts = {"batch_size": 1, "validation_batches": 1, "test_batches": 1, "download": False, "scenes": 20}
    data = ProgrammeData(**counts, detector=str(paths.CHECKPOINTS / "detector.safetensors"), noise={"missed": 0.5})
    assert data.noise.missed == 0.5
    assert data.noise.split != Noise().split
