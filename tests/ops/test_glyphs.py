import numpy as np
import pytest
import torch
from PIL import Image
from support.fake_cuda import assert_runs_on_cuda
from torch.nn import functional as F

from jamak.ops.glyphs import cut_glyphs, cut_many_glyphs, normalise


def blots(height, width, seed=0):
    return (torch.rand(1, 1, height, width, generator=torch.Generator().manual_seed(seed)) > 0.5).float()


@pytest.mark.parametrize("shape", [(11, 13), (64, 64), (40, 100), (150, 90)])
def test_matches_pillows_bilinear_resize_whatever_the_margin(shape):
    ink = blots(*shape)
    grey = np.asarray(Image.fromarray(ink[0, 0].numpy()).resize((64, 64), Image.Resampling.BILINEAR))
    clear = np.abs(grey - 0.5) > 0.002
    result = normalise(F.pad(ink, (3, 9, 5, 0)))[0, 0].numpy()
    assert np.array_equal(result[clear], (grey > 0.5)[clear])


def test_blank_stays_blank_and_a_dot_fills_the_square():
    ink = torch.zeros(2, 1, 9, 9)
    ink[1, 0, 4, 7] = 1
    assert normalise(ink).mean((1, 2, 3)).tolist() == [0, 1]


def test_cut_glyphs_is_normalise_of_each_box():
    line = F.pad(blots(20, 70)[0, 0], (4, 4, 3, 3)).bool()
    boxes = torch.tensor([[0, 0, 25, 26], [25, 5, 50, 20], [50, 0, 90, 40], [0, 0, 3, 26]])
    expected = torch.cat([normalise(line[None, None, y0:y1, x0:x1]) for x0, y0, x1, y1 in boxes])
    assert torch.equal(cut_glyphs(line, boxes), expected)
    assert cut_glyphs(line, boxes[:0]).shape == (0, 1, 64, 64)


def test_rejects_other_shapes():
    with pytest.raises(ValueError, match="N, 1, H, W"):
        normalise(torch.zeros(8, 8))


def test_cuda():
    assert_runs_on_cuda(normalise, blots(9, 9))
    assert_runs_on_cuda(cut_glyphs, blots(9, 9)[0, 0], torch.tensor([[0, 0, 5, 5]]))


def test_the_quick_cut_gives_the_same_glyphs():
    ink, boxes = blots(20, 90)[0, 0] > 0, torch.tensor([[0, 0, 9, 20], [5, 3, 40, 12], [88, 1, 90, 19]])
    assert torch.equal(cut_many_glyphs(ink, boxes), cut_glyphs(ink, boxes))
    assert cut_many_glyphs(ink, boxes[:0]).shape == (0, 1, 64, 64)


def test_unstretched_ink_keeps_its_proportions():
    glyph = normalise(F.pad(torch.ones(1, 1, 32, 8), (9, 1, 0, 4)), stretch=False)[0, 0]
    assert glyph.any(1).all()
    assert glyph.any(0).nonzero().flatten().tolist() == list(range(24, 40))
