import numpy as np
import pytest
import torch

from jamak.stages.cuts import AdaptiveCuts


def shot(seed, frames, pan=0):
    coarse = torch.rand(1, 3, 4, 40, generator=torch.Generator().manual_seed(seed))
    wide = (torch.nn.functional.interpolate(coarse, (36, 640), mode="bilinear")[0] * 255).byte()
    return torch.stack([wide[..., pan * n : pan * n + 64] for n in range(frames)])


def cuts_in(frames, batch=16):
    finder = AdaptiveCuts()
    for first in range(0, len(frames), batch):
        part = frames[first : first + batch]
        finder.feed(part, list(np.arange(first, first + len(part)) / 25))
    return [round(25 * time) for time in finder.flush()]


@pytest.mark.parametrize("batch", [1, 5, 13, 100])
def test_cuts_do_not_depend_on_the_batches(batch):
    assert cuts_in(torch.cat([shot(0, 3), shot(1, 20, pan=1), shot(2, 9), shot(3, 2)]), batch) == [3, 23, 32]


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
