import pytest

from jamak.picture.geometry import Line
from jamak.stages.base import Sighting, Stay, Text
from jamak.stages.choose import central, choose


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


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ({"겨울 바디": 0.6, "겨울 바다": 0.4, "겨을 바다": 0.4, "거울 바다": 0.3}, "겨울 바다"),
        ({"겨울 바다": 0.8, "거울 바다": 0.02, "거울 바디": 0.02}, "겨울 바다"),
        ({"겨울 다": 0.5, "겨울 바다": 0.4}, "겨울 바다"),
        ({"겨울바다": 0.4, "겨울 바다": 0.5}, "겨울 바다"),
    ],
    ids=["nearest to all", "weighted", "a letter is easily dropped", "spaces from the surest"],
)
def test_the_central_reading_of_one_line(readings, expected):
    assert central([Text(*reading) for reading in readings.items()]).text == expected
