import functools
import math

import pytest
import torch
from support.fake_cuda import assert_runs_on_cuda

from jamak.ops.projection import PITCHES, Split, split_at_gaps, split_characters, text_rows


def line(*spans, width=120):
    """Blocks of ink, 20 pixels high, between the given columns."""
    ink = torch.zeros(1, 1, 28, width, dtype=torch.bool)
    for left, right in spans:
        ink[..., 4:24, left:right] = True
    return ink


def columns(boxes):
    return [(left, right) for left, _, right, _ in boxes.tolist() if right > left]


def slow_cost(ink, size, longest, split, spans=None):
    """The least cost of any split, by recursion; or the cost of the given spans."""
    projection = [*ink.sum(0).tolist(), 0]
    stems = [bool(len(rows := column.nonzero()) and rows[-1] - rows[0] + 1 >= split.stem * size) for column in ink.T]
    inked = [x for x, ink in enumerate(projection) if ink]

    def cost(left, right, pitch):
        excess = (right - left) / (size * split.width * pitch) - 1
        narrow = min(split.narrow_cost * excess**2, split.most_narrow_cost)
        return (
            (split.wide_cost * excess**2 if excess > 0 else narrow)
            + split.cut_cost * min(projection[right - 1 : right + 1]) / size
            + split.gap_cost * max(0, projection[left:right].count(0) / size - split.gap)
            + split.stemless_cost * (0 in projection[left:right] and not any(stems[left:right]))
            + split.pitch_cost * math.log(pitch) ** 2
        )

    @functools.cache
    def least(start, pitch):
        rest = [x for x in inked if x >= start]
        ends = [x + 1 for x in rest if x < rest[0] + longest]
        return min((cost(rest[0], end, pitch) + least(end, pitch) for end in ends), default=0)

    return min(sum(cost(*span, pitch) for span in spans) if spans else least(0, pitch) for pitch in PITCHES)


def test_the_split_has_the_least_cost():
    generator = torch.Generator().manual_seed(0)
    ink = (torch.rand(5, 1, 10, 50, generator=generator) < 0.5) & (torch.rand(5, 1, 1, 50, generator=generator) < 0.7)
    ink[..., 1], ink[..., 0] = True, False  # so that every row belongs to the line
    for one, boxes in zip(ink, split_characters(ink, Split()), strict=True):
        projection = one[0].sum(0).tolist()
        assert sum(sum(projection[a:b]) for a, b in columns(boxes)) == sum(projection)
        assert slow_cost(one[0], 10, 11, Split(), columns(boxes)) == pytest.approx(slow_cost(one[0], 10, 11, Split()))


def test_a_consonant_joins_its_vowel_and_a_mark_stands_alone():
    ink = line((2, 12), (15, 20), (23, 33), (36, 41), (52, 55))
    assert columns(split_characters(ink, Split())[0]) == [(2, 20), (23, 41), (52, 55)]
    assert columns(split_at_gaps(ink)[0]) == [(2, 12), (15, 20), (23, 33), (36, 41), (52, 55)]


def test_two_digits_part_although_they_are_as_wide_as_a_syllable():
    ink = line((2, 12), (15, 20), (28, 36), (38, 46))
    ink[..., : ink[0, 0].any(1).nonzero()[3], 28:] = False
    assert columns(split_characters(ink, Split())[0]) == [(2, 20), (28, 36), (38, 46)]


def test_touching_syllables_part_where_they_are_thinnest():
    ink = line((2, 19), (20, 38))
    ink[..., 12, 19] = True
    (_, end), (start, _) = columns(split_characters(ink, Split())[0])
    assert start == end
    assert end in (19, 20)


def test_boxes_are_tight_and_leave_out_a_neighbouring_line_and_a_plates_edge():
    ink = torch.zeros(1, 1, 40, 60, dtype=torch.bool)
    ink[..., 12:32, 2:20] = ink[..., 16:28, 24:42] = ink[..., :3, 5::9] = ink[..., 33:, :] = True
    assert [end.item() for end in text_rows(ink, 0.1)] == [12, 32]
    assert split_characters(ink, Split())[0, :3].tolist() == [[2, 12, 20, 32], [24, 16, 42, 28], [0, 0, 0, 0]]


def test_a_blank_line_has_no_characters_and_a_solid_one_loses_no_ink():
    blank, solid = split_characters(torch.cat([line(), line((1, 120))]), Split())
    assert columns(blank) == []
    assert sum(right - left for left, right in columns(solid)) == 119


def test_cuda():
    assert_runs_on_cuda(split_characters, line((2, 12), width=30), Split())
    assert_runs_on_cuda(split_at_gaps, line((2, 12), width=30))
