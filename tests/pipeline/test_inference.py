from types import SimpleNamespace

import numpy as np
import pytest

from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference
from jamak.stages.base import Text


@pytest.mark.parametrize(
    ("vertical", "readings", "chosen"),
    [
        (True, ["가ㅇ아지", "강아지"], "강아지"),
        (True, ["가ㅇ아지", "가ㅇ아지"], ""),
        (True, ["진짜ㅋㅋ", "진짜크"], "진짜ㅋㅋ"),
        (False, ["오ㅐ요"], "오ㅐ요"),
    ],
)
def test_a_column_that_was_divided_through_a_syllable_is_not_believed(vertical, readings, chosen):
    def recogniser(crops, show):
        assert len(crops) == len(readings)
        return [Text(text, 0.9 - 0.1 * n) for n, text in enumerate(readings)]

    recogniser.height, recogniser.margin = 32, (0.25, 0.11)
    inference = Inference(SimpleNamespace(recogniser=recogniser), None, None, (), {})
    line = Line(100, 100, 30, 100, vertical=True) if vertical else Line(100, 100, 100, 30)
    assert inference.recognise([(np.zeros((200, 200, 3), np.uint8), line)])[0].text == chosen
