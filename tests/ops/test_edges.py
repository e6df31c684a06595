import pytest
import torch
from support.fake_cuda import assert_runs_on_cuda

from jamak.ops.edges import edge_densities

Y, X = torch.meshgrid(torch.arange(64), torch.arange(64), indexing="ij")
BARS = torch.stack([(offset.abs() < 3).float() for offset in (Y - 32, X - 32, X + Y - 63, X - Y)]).unsqueeze(1)


def test_each_direction_has_its_plane():
    densities = edge_densities(BARS)
    assert densities.square().sum((2, 3)).argmax(1).tolist() == [0, 1, 2, 3]
    assert densities.flatten(1).norm(dim=1).tolist() == pytest.approx([1] * 4)


def test_a_small_shift_is_a_small_change_and_a_blank_has_no_edge():
    bar, near, far, blank = edge_densities(torch.stack([BARS[0], BARS[0].roll(1, 1), BARS[0].roll(16, 1), 0 * BARS[0]]))
    assert (bar - near).norm() < 0.2 * (bar - far).norm()
    assert not blank.any()


def test_cuda():
    assert_runs_on_cuda(edge_densities, BARS)
