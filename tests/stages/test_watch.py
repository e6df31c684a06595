from support.clips import Burn
from support.films import frames

from jamak.stages.watch import Watch

SNOW = "첫눈이 내린 아침"


def calls(burns, seconds, regions=()):
    """When the watch calls, and for which rows."""
    watch = Watch(regions)
    asked = ((round(frame.time, 2), watch(frame)) for frame in list(frames(burns, seconds))[::3])
    return {time: zones for time, zones in asked if zones}


def test_a_picture_without_text_is_searched_only_now_and_then():
    assert calls([], 3) == {0.12: [(0, 1)], 2.16: [(0, 1)]}


def test_a_new_line_calls_once_and_for_its_own_rows():
    asked = calls([Burn(SNOW, 0.7)], 1.9)
    assert list(asked) == [0.12, 0.84]
    ((top, bottom),) = asked[0.84]
    assert 0.6 < top < 0.8 < 0.9 < bottom


def test_a_line_that_comes_back_calls_again():
    assert list(calls([Burn(SNOW, 0.4, 0.9), Burn(SNOW, 1.4)], 1.9)) == [0.12, 0.6, 1.56]


def test_a_line_outside_the_regions_does_not_call():
    assert calls([Burn(SNOW, 0.7)], 1.9, [(0, 0.1, 1, 0.5)]) == {0.12: [(0.1, 0.5)]}
