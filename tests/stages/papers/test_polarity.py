import pytest
import torch

from jamak.models.thresholds import Growing
from jamak.ops.stroke import is_bright, stroke_filter, stroke_kernels
from jamak.stages.papers.binarise import Strokes


@pytest.mark.parametrize("bright", [True, False])
def test_the_rim_of_a_plate_does_not_outvote_the_text(bright):
    grey = torch.full((1, 1, 48, 200), 0.5)
    grey[..., 10:38, 60:63] = grey[..., 10:38, 120:123] = 1
    grey[..., 1:4, :] = grey[..., -4:-1, :] = 0
    stretched, kernels = grey if bright else 1 - grey, stroke_kernels([1, 3])
    assert is_bright(*stroke_filter(stretched, kernels), Growing.seed).item() != bright
    assert Strokes(kernels, Growing()).seeds(stretched)[0].item() == bright
