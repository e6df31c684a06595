import itertools

import numpy as np
import pytest
import torch
from support.fake_cuda import assert_runs_on_cuda
from torchvision.ops import box_iou

from jamak.ops import regions
from jamak.ops.colour import segment_colours
from jamak.ops.regions import Checks, Scan, passes_checks, scan_lines

CHANGES = [
    regions.segmented_changes,
    regions.high_frequency_changes,
    regions.differential_changes,
    regions.stroke_changes,
]


def noise(*shape):
    return torch.randint(256, shape, dtype=torch.uint8, generator=torch.Generator().manual_seed(0))


def grey_of(picture):
    return np.tensordot([0.299, 0.587, 0.114], picture.numpy(), 1)


def frame_with(*boxes):
    """A dark frame with a white lattice in each box, which changes along rows and columns as text does."""
    frame = torch.full((1, 3, 120, 240), 30, dtype=torch.uint8)
    for left, top, right, bottom in boxes:
        frame[..., top:bottom, left:right:6] = 255
        frame[..., top:bottom:6, left:right] = 255
    return frame


def lines(changes, frame, **thresholds):
    boxes, found = scan_lines(*changes(frame), Scan(**{"row_gap": 2, **thresholds}))
    return boxes[0][found[0]]


def slow_runs(flags, gap):
    runs = []
    for place in np.flatnonzero(flags):
        if runs and place - runs[-1][1] <= gap:
            runs[-1][1] = place + 1
        else:
            runs.append([place, place + 1])
    return runs


def slow_scan(across, down, scan):
    """The scan of one picture: zone by zone, and band by band."""
    across, down = across > scan.step, down > scan.step
    width = across.shape[1]
    candidates = []
    borders = np.arange(2 * regions.ZONES + 1) * width // (2 * regions.ZONES)
    for zone in zip(borders, borders[2:], strict=False):
        change = across[:, slice(*zone)].mean(1)
        bands = slow_runs((scan.h_min < change) & (change < scan.h_max), scan.row_gap)
        for top, bottom in [b for b in bands if b[1] - b[0] >= 0.7 * scan.min_height][: regions.BANDS]:
            left, right = zone
            for _ in range(2):
                change = down[top:bottom].mean(0)
                good = (scan.v_min < change) & (change < scan.v_max)
                if not good[left:right].any():
                    break
                runs = slow_runs(good, scan.column_gap * (bottom - top))
                left, right = runs[np.argmax([good[max(a, left) : min(b, right)].sum() for a, b in runs])]
                change = across[:, left:right].mean(1)
                runs = slow_runs(change > scan.edge * change[top:bottom].mean(), scan.row_gap)
                top, bottom = runs[np.argmax([change[max(a, top) : min(b, bottom)].sum() for a, b in runs])]
            else:
                size, reach = bottom - top, (bottom - top) // 4 + 1
                inside = change[top:bottom].mean()
                outside = np.r_[change[max(top - reach, 0) : top], change[bottom : bottom + reach], []]
                if (
                    scan.min_height <= size <= scan.max_height
                    and right - left >= scan.min_aspect * size
                    and inside > scan.contrast * outside.mean()
                ):
                    candidates.append(((inside - outside.mean()) * size * (right - left), (left, top, right, bottom)))

    def covers(b, a):
        shared = max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))
        return 2 * shared > (a[2] - a[0]) * (a[3] - a[1])

    return {box for merit, box in candidates if not any(m > merit and covers(b, box) for m, b in candidates)}


def test_a_short_line_on_the_border_of_two_zones_is_found():
    across = torch.zeros(1, 60, 240)
    across[:, 20:30, 110:130:2] = 1  # a sixth of each of those zones, and a third of the one between them
    boxes, found = scan_lines(across, across / 2 + across.roll(1, 2) / 2, Scan(h_min=0.25, v_max=2))
    assert boxes[found].tolist() == [[110, 20, 130, 30]]


def test_the_scan_is_the_slow_one():
    rng = np.random.default_rng(0)
    density = np.full((6, 100, 200), 0.02)
    for picture in density:
        for left, top in rng.integers(0, (150, 90), (5, 2)):
            picture[top : top + rng.integers(3, 15), left : left + rng.integers(10, 90)] = rng.uniform(0.2, 0.6)
    across, down = rng.random((2, *density.shape)) < density
    scan = Scan(h_min=0.13, v_min=0.13, v_max=0.83, h_max=0.83, min_height=3.5, max_height=15.5)
    boxes, found = scan_lines(torch.from_numpy(across).float(), torch.from_numpy(down).float(), scan)
    assert found.sum() > 12
    for n in range(6):
        assert sorted(map(tuple, boxes[n][found[n]].tolist())) == sorted(slow_scan(across[n], down[n], scan))


def test_the_changes_are_the_slow_ones():
    picture = noise(1, 3, 10, 12)
    grey, segmented = grey_of(picture[0]) / 255, grey_of(segment_colours(picture)[0]) / 255
    (across, down), (energy, _) = regions.segmented_changes(picture), regions.high_frequency_changes(picture)
    for y, x in itertools.product(range(1, 9), range(1, 11)):
        assert across[0, y, x] == pytest.approx(abs(segmented[y, x] - segmented[y, x - 1]), abs=1e-5)
        assert down[0, y, x] == pytest.approx(abs(segmented[y, x] - segmented[y - 1, x]), abs=1e-5)
        laplacian = grey[y - 1, x] + grey[y + 1, x] + grey[y, x - 1] + grey[y, x + 1] - 4 * grey[y, x]
        assert energy[0, y, x] == pytest.approx(abs(laplacian) / 2, abs=1e-5)


def test_the_differential_filters_are_the_slow_ones():
    picture = noise(1, 3, 10, 12) // 2
    zone = grey_of(picture[0]).round()[6:]
    binary = (zone - zone.min()) / (zone.max() - zone.min()) * 255 > 200
    across, down = regions.differential_changes(picture)
    assert across[0, 6:, 1:].tolist() == (binary[:, 1:] != binary[:, :-1]).tolist()
    assert down[0, 7:].tolist() == (binary[1:] != binary[:-1]).tolist()


@pytest.mark.parametrize("changes", CHANGES)
def test_each_method_finds_each_line_once(changes):
    truth = torch.tensor([[20, 80, 111, 93], [150, 80, 217, 93], [20, 100, 201, 113]])
    found = lines(changes, frame_with(*truth.tolist()))
    assert len(found) == 3
    assert box_iou(truth, found).amax(1).min() > 0.7
    assert len(lines(changes, frame_with())) == 0


def test_jun_searches_only_the_bottom_and_the_upper_right():
    found = lines(regions.differential_changes, frame_with((10, 10, 101, 23), (130, 30, 221, 43)))
    assert found[:, 1].tolist() == [31]


def test_too_much_change_is_no_text():
    frame = frame_with((20, 80, 111, 93))
    assert len(lines(regions.segmented_changes, frame, h_max=0.09)) == 0


@pytest.mark.parametrize("changes", CHANGES)
def test_cuda(changes):
    assert_runs_on_cuda(lambda pictures: scan_lines(*changes(pictures), Scan()), noise(2, 3, 20, 32))


def test_koos_checks_refuse_a_dim_candidate_and_one_with_a_spike():
    pictures, changes = torch.zeros(1, 3, 20, 90, dtype=torch.uint8), torch.full((1, 20, 90), 0.1)
    pictures[..., :60:4], changes[:, 9, 30:60] = 255, 1
    boxes = torch.tensor([[[0, 0, 30, 20], [30, 0, 60, 20], [60, 0, 90, 20]]])
    assert passes_checks(pictures, changes, boxes, Checks()).tolist() == [[True, False, False]]
    assert_runs_on_cuda(passes_checks, pictures, changes, boxes, Checks())
