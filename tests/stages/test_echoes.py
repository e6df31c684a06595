from dataclasses import replace

import pytest
from support.sightings import seen

from jamak import paths, weights
from jamak.stages.base import Text
from jamak.stages.echoes import with_echoes
from jamak.stages.join import join

READ, RIVAL = "솔뫼곰 축제가 열렸다", "솔뫼골 축제가 열렸다"
LANGUAGE = weights.load(paths.CHECKPOINTS / "language.safetensors")


def doubtful(text=READ, rival=RIVAL, odds=0.2, start=10):
    one = seen(text, start, start + 2)
    return replace(one, text=replace(one.text, confidence=0.6, rivals=(Text(rival, odds),)))


def settled(one, *others):
    return with_echoes([one, *others], LANGUAGE)[0].text


@pytest.mark.parametrize("start", [0, 10, 60])
def test_a_name_that_is_surely_read_elsewhere_settles_a_doubtful_one_and_adds_no_confidence(start):
    found = settled(doubtful(), seen("솔뫼골 주민", start, start + 2, y=300))
    assert (found.text, found.confidence) == (RIVAL, 0.6)


@pytest.mark.parametrize(
    "other",
    [
        seen("솔뫼골 주민", 400, 402),
        seen("솔뫼골 주민", 20, 22, doubts={"골": 0.5}),
        seen("바닷가 주민", 20, 22),
        seen(RIVAL, 12, 14),
    ],
    ids=["long after", "itself in doubt", "of other words", "the next slide"],
)
def test_some_lines_have_no_say(other):
    assert settled(doubtful(), other).text == READ


def test_a_reading_that_is_echoed_as_well_stands():
    assert settled(doubtful(), seen("솔뫼골 주민", 20, 22), seen("솔뫼곰 인형", 30, 32)).text == READ


def test_a_common_ending_gains_too_little_to_overrule_a_rare_one():
    others = [seen(f"{word}했습니다", 20 + i, 21 + i) for i, word in enumerate(["출발", "도착", "발표"])]
    assert settled(doubtful("가겠습니더", "가겠습니다"), *others).text == "가겠습니더"


def test_one_number_is_never_preferred_to_another():
    assert settled(doubtful("제38회 대회", "제33회 대회", 0.99), seen("제33회 총회", 20, 22)).text == "제38회 대회"


def test_nothing_changes_without_a_language_model():
    lines = [doubtful(), seen("솔뫼골 주민", 20, 22)]
    assert with_echoes(lines, None) == lines


def test_rivals_last_through_joining():
    assert settled(*join([doubtful(), doubtful(start=12), seen("솔뫼골 주민", 20, 22)])).text == RIVAL
