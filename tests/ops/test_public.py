"""What every public operation owes a caller who brings the wrong tensor."""

import numpy as np
import pytest
import torch

from jamak import UsageError, ops

BAR = torch.zeros(2, 1, 16, 16, dtype=torch.uint8).index_fill(3, torch.tensor([7]), 200)
TAKING_FLOATS = {
    "stroke_filter": lambda x: ops.stroke_filter(x, ops.stroke_kernels([1, 3])),
    "upright_stroke_filter": ops.upright_stroke_filter,
    "edge_densities": ops.edge_densities,
    "mesh": ops.mesh,
    "centroid": ops.centroid,
    "log_polar": lambda x: ops.log_polar(x, (8, 8), (1, 8)),
    "correlate": lambda x: ops.correlate(x, x, (64, 16), softness=0.5),
}


@pytest.mark.parametrize("name", TAKING_FLOATS)
def test_uint8_gives_what_the_same_floats_give(name):
    torch.testing.assert_close(TAKING_FLOATS[name](BAR), TAKING_FLOATS[name](BAR.float()))


@pytest.mark.parametrize("name", TAKING_FLOATS)
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_gradients_are_finite_on_a_blank_glyph_and_on_a_bar(name, dtype):
    glyphs = torch.cat([0 * BAR, BAR]).to(dtype).div(200).requires_grad_()
    result = TAKING_FLOATS[name](glyphs)
    sum(part.sum() for part in result).backward()
    assert glyphs.grad.isfinite().all()


def test_the_gradient_of_edge_densities_is_right():
    glyph = torch.rand(1, 1, 8, 8, dtype=torch.float64, generator=torch.Generator().manual_seed(0))
    assert torch.autograd.gradcheck(lambda x: ops.edge_densities(x, 3), glyph.requires_grad_(), fast_mode=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ops.ddd(BAR[0]), r"glyphs must have the shape \(N, 1, H, W\), not \(1, 16, 16\)"),
        (lambda: ops.to_grey(BAR), r"\(\.\.\., 3, H, W\)"),
        (lambda: ops.label_components(BAR), "ink must be bool, not torch.uint8"),
        (lambda: ops.soft_histogram(BAR, 8), "floats from 0 to 1"),
        (lambda: ops.mesh(np.zeros((1, 1, 8, 8))), "must be a tensor .* not ndarray"),
    ],
)
def test_a_wrong_tensor_is_named(call, words):
    with pytest.raises(UsageError, match=words):
        call()
