import math

import torch

from jamak.stages.papers.lattice import Costs, candidates, cheapest_way


def way(*spans):
    """Each span is its first cut, its last, and the probability of each reading."""
    bests = [[(char, math.log(p)) for char, p in readings.items()] for *_, readings in spans]
    steps = cheapest_way([span[:2] for span in spans], [0.5 * (b - a) for a, b, _ in spans], bests, Costs())
    return "".join(step.char for step in steps)


def test_gaps_and_the_waist_of_a_character_are_cuts():
    line = torch.zeros(1, 20, 80, dtype=torch.bool)
    line[..., 2:10] = line[..., 12:20] = line[..., 40:58] = True
    line[:, 2:, 49] = False
    spans, boxes = candidates(line, torch.tensor([[2, 0, 20, 20], [40, 0, 58, 20]]), 20)
    assert spans == [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)]
    assert boxes[:, ::2].tolist() == [[2, 10], [2, 20], [12, 20], [40, 49], [40, 58], [49, 58]]


def test_two_digits_beat_a_poor_syllable_and_a_fair_syllable_beats_two_digits():
    assert way((0, 1, {"2": 0.9}), (0, 2, {"끠": 0.05}), (1, 2, {"0": 0.9})) == "20"
    assert way((0, 1, {"0": 0.9}), (0, 2, {"이": 0.5}), (1, 2, {"1": 0.9})) == "이"


def test_a_run_keeps_its_script_across_a_mark():
    assert way((0, 1, {"3": 0.9}), (1, 2, {".": 0.9}), (2, 3, {"O": 0.6, "0": 0.4})) == "3.0"


def test_clutter_is_left_out_but_a_doubtful_syllable_is_not():
    assert way((0, 2, {"가": 0.2, "": 0.8}), (2, 4, {"나": 0.001, "": 0.99})) == "가"
