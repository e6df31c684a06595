from itertools import groupby, product

import numpy as np
import pytest
import torch
from support.fake_cuda import assert_runs_on_cuda

from jamak.ops.strokecounts import STROKES, TICKS, StrokeThresholds, both_parses, count_strokes, split_final

WHOLE = torch.tensor([[[0, 0, 32, 32]]])
TOP, BOTTOM, LEFT, RIGHT, MIDDLE = np.s_[:3], np.s_[-3:], np.s_[:, :3], np.s_[:, -3:], np.s_[14:17]


def drawn(*strokes):
    ink = torch.zeros(32, 32)
    for stroke in strokes:
        ink[stroke] = 1
    return ink[None, None]


def plain_counts(ink, zone, t):
    x0, y0, x1, y1 = zone
    part = ink[y0:y1, x0:x1]
    counts = [sum(key for key, _ in groupby(part.mean(axis) > t.line)) for axis in (1, 0)]
    on = set(map(tuple, np.argwhere(ink).tolist()))
    reach = range(t.arm + 1)
    shapes = [
        ({(0, right * i) for i in reach} | {(down * i, 0) for i in reach}, [(0, -right * t.arm), (-down * t.arm, 0)])
        for down, right in ((1, 1), (1, -1), (-1, 1), (-1, -1))
    ]
    shapes.append(({(i, -i) for i in range(1 - t.arm, t.arm)}, [(0, t.arm), (0, -t.arm), (t.arm, 0), (-t.arm, 0)]))
    for hit, miss in shapes:
        found = {
            (y, x)
            for y, x in product(range(32), range(32))
            if sum((y + dy, x + dx) not in on for dy, dx in hit) <= t.gaps
            and not any((y + dy, x + dx) in on for dy, dx in miss)
        }
        firsts = [(y, x) for y, x in found if not found & {(y - 1, x - 1), (y - 1, x), (y - 1, x + 1), (y, x - 1)}]
        counts.append(sum(x0 <= x < x1 and y0 <= y < y1 for y, x in firsts))
    return counts


@pytest.mark.parametrize(
    ("strokes", "expected"),
    [
        ((TOP, RIGHT), "─│┐"),
        ((LEFT, BOTTOM), "─│└"),
        ((TOP, BOTTOM, LEFT, RIGHT), "──││┌┐└┘"),
        ((LEFT, MIDDLE), "─│"),
        ((torch.eye(32).flip(0).bool(),), "╱"),
        ((), ""),
    ],
)
def test_known_shapes(strokes, expected):
    counts = count_strokes(drawn(*strokes), WHOLE, StrokeThresholds())[0, 0]
    assert counts.tolist() == [expected.count(stroke) for stroke in STROKES]


@pytest.mark.parametrize("thresholds", [StrokeThresholds(), StrokeThresholds(line=0.3, arm=3, gaps=1)])
def test_matches_a_plain_count(thresholds):
    ink = np.kron(np.random.default_rng(0).random((16, 16)) < 0.45, np.ones((2, 2), np.float32))
    zones = [(0, 0, 32, 32), (4, 8, 20, 32)]
    counts = count_strokes(torch.from_numpy(ink)[None, None], torch.tensor([zones]), thresholds)
    assert counts[0].tolist() == [plain_counts(ink, zone, thresholds) for zone in zones]


def test_the_final_splits_off_at_the_gap():
    ink = torch.cat([drawn(np.s_[:19], np.s_[21:]), drawn(np.s_[:, :8])])
    assert split_final(ink).tolist() == [[[0, 0, 32, 19], [0, 19, 32, 32]], [[0, 0, 32, 32], [0, 32, 32, 32]]]


def test_the_tick_of_a_vowel_is_counted_as_in_the_papers_figure_4():
    da = drawn(np.s_[4:7, :16], np.s_[4:25, :3], np.s_[22:25, :19], np.s_[:, 23:26], np.s_[13:16, 23:])
    assert count_strokes(da, WHOLE, TICKS)[0, 0, :2].tolist() == [3, 2]


def test_both_parses_are_offered_whatever_the_glyph():
    ink = torch.cat([drawn(np.s_[:19], np.s_[21:]), drawn(np.s_[:, :8])])
    whole = [0, 0, 32, 32]
    assert both_parses(ink).tolist() == [[whole, [0, 0, 32, cut], [0, cut, 32, 32]] for cut in (19, 16)]


def test_cuda():
    assert_runs_on_cuda(lambda ink: count_strokes(ink, both_parses(ink), TICKS), drawn())
    assert_runs_on_cuda(lambda ink: count_strokes(ink, split_final(ink), StrokeThresholds()), drawn())
