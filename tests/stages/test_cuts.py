import numpy as np
import pytest
import torch

from jamak.ops.histogram import histogram
from jamak.stages.cuts import AdaptiveCuts, change, describe


def shot(seed, frames, pan=0):
    coarse = torch.rand(1, 3, 4, 40, generator=torch.Generator().manual_seed(seed))
    wide = (torch.nn.functional.interpolate(coarse, (36, 640), mode="bilinear")[0] * 255).byte()
    return torch.stack([wide[..., pan * n : pan * n + 64] for n in range(frames)])


def cuts_in(frames, batch=16, rate=25):
    finder = AdaptiveCuts()
    for first in range(0, len(frames), batch):
        part = frames[first : first + batch]
        finder.feed(part, list(np.arange(first, first + len(part)) / rate))
    return [round(rate * time) for time in finder.flush()]


def test_a_description_is_the_histograms_of_the_zones():
    frames = shot(0, 3, pan=9)
    zones = [zone for band in frames.split(12, 2) for zone in band.split(16, 3)]
    assert torch.allclose(describe(frames), torch.stack([histogram(zone, 16).flatten(1) for zone in zones], 1))


@pytest.mark.parametrize("batch", [1, 5, 13, 100])
def test_cuts_do_not_depend_on_the_batches(batch):
    assert cuts_in(torch.cat([shot(0, 3), shot(1, 20, pan=1), shot(2, 9), shot(3, 2)]), batch) == [3, 23, 32]


def test_a_cut_between_the_fields_of_a_frame_is_one_cut():
    frames = torch.cat([shot(0, 15), shot(1, 15)])
    frames[14, :, ::2] = frames[15, :, ::2]
    assert cuts_in(frames) == [14]


def test_between_key_frames_quick_cuts_are_found_and_a_long_fast_pan_is_none():
    assert cuts_in(torch.cat([shot(seed, 2) for seed in range(6)]), rate=2) == [2, 4, 6, 8, 10]
    pan = shot(0, 9, pan=64)
    assert set(cuts_in(torch.cat([pan[:1]] * 8 + [pan] + [pan[-1:]] * 8), rate=2)) <= {9, 16}  # at most its two ends


def test_between_key_frames_a_swing_of_a_moving_camera_is_no_cut():
    frames = shot(0, 140, pan=2)[[0, 2, 4, 6, 8, 10, 16, 18, 20, 22, 24, 26]]
    steps = change(describe(frames[1:]), describe(frames[:-1]))
    assert steps[5] > max(1.6 * steps[4], 0.35)
    assert cuts_in(frames, rate=2) == []


def test_a_flash_is_no_cut():
    frames = shot(0, 30)
    frames[12:15] = 255
    assert cuts_in(frames) == []


def test_a_caption_bar_is_no_cut():
    frames = shot(0, 30)
    frames[15:, :, 26:34] = 240
    assert cuts_in(frames) == []


def test_a_fast_pan_with_repeated_frames_is_no_cut():
    assert cuts_in(shot(0, 20, pan=12).repeat_interleave(2, 0)) == []


def test_a_jerk_of_a_moving_camera_is_no_cut():
    frames = shot(0, 60, pan=1)
    assert cuts_in(torch.cat([frames[:20], frames[23:]])) == []


def test_no_frames_give_no_cuts():
    assert AdaptiveCuts().flush() == []
