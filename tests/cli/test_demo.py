"""The sample newscast, and the parts of the demo and the benchmark that need no models."""

import runpy
from pathlib import Path

import pytest

from jamak import Caption, Reading
from jamak.synth import sample
from jamak.video import open_video

ROOT = Path(__file__).parents[2]


def reading(*texts, start=0.0):
    return Reading("a.mp4", 9, 9, 9, (), tuple(Caption(text, start, 5, (0, 0, 9, 9), 1) for text in texts))


def test_the_sample_is_a_whole_720p_video(tmp_path):
    path = sample.write_sample(tmp_path / "new" / "a.mp4", seconds=0.2)
    with open_video(path) as video:
        assert (video.width, video.height, len(list(video.frames()))) == (1280, 720, 5)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("texts", "word"),
    [
        (["첫눈 온 서울", "서울에서는"], "서울"),
        (["- 첫눈 소식"], "첫눈"),
        (["-LIVE-"], "LIVE"),
        (["..."], None),
        ([], None),
    ],
)
def test_the_demo_searches_for_a_word_that_was_read(texts, word):
    assert runpy.run_path(str(ROOT / "scripts" / "demo.py"))["word_to_find"](reading(*texts)) == word


def test_the_benchmark_sees_where_a_quick_reading_strays():
    agreement = runpy.run_path(str(ROOT / "benchmarks" / "speed.py"))["agreement"]
    said = agreement(reading("첫눈 소식", "귀성길 정체"), reading("첫눈 소식", "귀성 정채", start=0.3), "--fast", 0.2)
    assert "2 captions of a second or more, --fast finds 1 with their kinds, and 0 within 0.2 s" in said
