import pytest

from jamak.picture.geometry import Line
from jamak.stages.base import Sighting, Stay, Text
from jamak.stages.choose import apart, choose


def at(text, left, right, confidence=0.95, top=0):
    line = Line.from_box(left, top, right, top + 20)
    return Sighting(Text(text, confidence), line, Stay(0, 0, line, line))


@pytest.mark.parametrize(
    ("sightings", "expected"),
    [
        ([at("봄 소식", 0, 70), at("봄", 0, 20), at("소식", 30, 70)], ["봄 소식"]),
        ([at("봄 소석", 0, 70, 0.02), at("봄", 0, 20), at("소식", 30, 70)], ["봄", "소식"]),
        ([at("봄 소식 왔다", 0, 120, 0.6), at("봄 소", 0, 50), at("소식 왔다", 42, 120)], ["봄 소식 왔다"]),
        ([at("소식", 0, 40, 0.5), at("소식", 1, 41, 0.5), at("소석", 0, 41, 0.6)], ["소식"]),
        ([at("윗줄", 0, 40), at("아랫줄", 0, 60, top=19)], ["윗줄", "아랫줄"]),
    ],
    ids=["whole beats parts", "sure parts beat a doubtful whole", "no syllable twice", "agreement", "rows"],
)
def test_the_best_set_of_readings(sightings, expected):
    assert sorted(s.text.text for s in choose(sightings)) == sorted(expected)


def test_of_boxes_that_collide_the_earlier_stands():
    whole, part, below = (Line.from_box(0, top, right, top + 20) for top, right in ((0, 120), (1, 50), (19, 60)))
    assert apart([whole, part, below]) == [whole, below]
    assert apart([part, below, whole]) == [part, below]
