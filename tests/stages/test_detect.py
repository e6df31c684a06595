import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak.models import detector as net
from jamak.picture.crops import straighten
from jamak.picture.geometry import Line
from jamak.stages.detect import lines_in
from jamak.synth.scenes import Label
from jamak.training.default.boxes import box_error, figures, tally
from jamak.training.default.targets import detection_loss, targets


def perfect_maps(labels):
    maps = torch.from_numpy(targets(labels, 384, 384))[None, : net.CHANNELS]
    for channels in (slice(2), slice(net.LINK, None)):
        maps[:, channels] = maps[:, channels].logit(1e-4)
    return maps


def perfect_lines(labels):
    return lines_in(perfect_maps(labels))[0]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(9, 50), st.floats(3, 7), st.sampled_from([0, 0.15, -0.3]), st.booleans(), st.floats(0, 4))
def test_perfect_maps_give_back_the_line(size, length, angle, vertical, offset):
    sides = (size, size * length) if vertical else (size * length, size)
    label = Label("", 190 + offset, 192 - offset, *sides, angle, vertical)
    (line,) = perfect_lines([label])
    assert line.vertical == vertical
    assert box_error(label, [line]) == pytest.approx([0] * 5, abs=0.08)


def test_close_rows_and_close_neighbours_stay_apart():
    rows = [Label("", 100, y, 120, 10, 0, False) for y in (50, 62)]
    tabs = [Label("", x, 200, 40, 10, 0, False) for x in (100, 143)]
    lines = perfect_lines(rows + tabs)
    assert len(lines) == 4
    assert all(box_error(label, lines) for label in rows + tabs)


@pytest.mark.parametrize(("link", "count"), [(5.0, 1), (-5.0, 2)])
def test_the_link_says_whether_a_band_that_broke_is_one_line(link, count):
    maps = perfect_maps([Label("", 190, 200, 200, 20, 0, False)])
    maps[:, net.LEVEL, :, 43:51], maps[:, net.LINK, :, 43:51] = -5, link
    assert len(lines_in(maps)[0]) == count


def test_a_net_without_links_joins_what_broke_at_a_space():
    maps = perfect_maps([Label("", x, 200, 80, 20, 0, False) for x in (100, 186, 300)])
    joined, _ = lines_in(maps[:, : net.LINK])[0]
    assert (joined.box, joined.overlay) == (pytest.approx((60, 190, 226, 210), abs=1), None)


uneven = pytest.mark.parametrize(
    "edges",
    [[(0.6, 1)] * 40 + [(0, 1)] * 24, [(0.5 * x * x, 0.5 + 0.5 * x * x) for x in torch.linspace(-1, 1, 64).tolist()]],
    ids=["a large last word", "an arc"],
)


@uneven
def test_a_box_holds_all_of_an_uneven_line_and_stays_level(edges):
    label = Label("", 190, 200, 260, 50, 0, False, edges=tuple(edges))
    (line,) = perfect_lines([label])
    assert box_error(label, [line]) == pytest.approx([0] * 5, abs=0.1)


@uneven
def test_an_uneven_line_is_also_cut_out_so_that_it_fills_its_crop(edges):
    (line,) = perfect_lines([Label("", 190, 200, 260, 50, 0, False, edges=tuple(edges))])
    picture = np.zeros((384, 384, 3), np.uint8)
    for x in range(260):
        top, bottom = edges[x * len(edges) // 260]
        picture[round(175 + 50 * top) : round(175 + 50 * bottom), 60 + x] = 255
    plain, evened = ((crop[..., 0] > 127) for crop in straighten(picture, line, 32, (0.0, 0.25)))
    assert plain[6:26].mean() < 0.7
    assert evened[6:26].mean() > 0.9
    assert evened[[0, 1, 2, -3, -2, -1]].mean() < 0.05


def test_a_very_thin_stretch_does_not_make_a_huge_crop():
    line = Line(190, 200, 260, 50, edges=((0, 1), (0.5, 0.501), (0.5, 0.501), (0, 1)))
    plain, evened = straighten(np.zeros((384, 384, 3), np.uint8), line, 32, (0.25, 0.11))
    assert evened.shape[1] <= 5 * plain.shape[1]


def test_an_even_line_is_cut_out_once():
    (line,) = perfect_lines([Label("", 190, 200, 260, 30, 0.1, False)])
    assert len(straighten(np.zeros((384, 384, 3), np.uint8), line, 32, (0.25, 0.11))) == 1


def test_a_line_tells_whether_it_was_filmed():
    lines = perfect_lines([Label("", 190, y, 90, 20, 0, False, overlay) for y, overlay in ((50, True), (150, False))])
    assert [round(line.overlay) for line in sorted(lines, key=lambda line: line.y)] == [1, 0]


def test_an_illegible_line_may_be_found_or_not():
    label = Label("", 190, 200, 90, 20, 0, False)
    wanted = torch.from_numpy(targets([Label(**{**vars(label), "legible": False})], 384, 384))[None]
    found, missed = (detection_loss(perfect_maps(labels), wanted).item() for labels in ([label], []))
    assert found == pytest.approx(missed, abs=1e-3)


def test_each_fault_is_counted_by_size():
    labels = [Label("", x, y, 100, 20, 0, False) for x, y in ((50, 10), (50, 50), (50, 90), (170, 90), (50, 130))]
    boxes = [(0, 40, 45, 60), (55, 40, 100, 60), (0, 80, 220, 100), (0, 120, 70, 140)]
    found = figures(tally(labels, [Line.from_box(*box) for box in boxes]))
    assert [found[f"{fault}_medium"] for fault in ("missed", "split", "joined", "clipped")] == [20, 20, 40, 20]
    assert found["recall"] == found["missed_small"] == 0
