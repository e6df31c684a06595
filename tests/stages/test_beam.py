import itertools
import math
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import charset, paths, weights
from jamak.stages.base import Text
from jamak.stages.beam import BeamSearch, BeamSettings, Hypothesis
from jamak.stages.recognise import is_foreign, is_plainly_foreign, is_text, judge, tidied


@pytest.fixture(scope="module")
def language():
    return weights.load(paths.CHECKPOINTS / "language.safetensors")


def steps(*symbols):
    """A sure step for each character, a doubtful one for each dict, and blanks between."""
    for symbol in symbols:
        for step in [symbol] if isinstance(symbol, dict) else [{char: 1.0} for char in symbol]:
            yield sorted(step.items(), key=lambda item: -item[1])
            yield [("", 1.0)]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(*[st.floats(0.05, 1)] * 3), min_size=1, max_size=5))
def test_a_wide_beam_sums_every_path(rows):
    table = [
        sorted(zip(("", "가", "나"), (v / sum(row) for v in row), strict=True), key=lambda s: -s[1]) for row in rows
    ]
    expected = defaultdict(float)
    for path in itertools.product(*table):
        expected["".join(char for char, _ in itertools.groupby(c for c, _ in path))] += math.prod(p for _, p in path)
    found = BeamSearch(settings=BeamSettings(width=99, least_share=0))(table)
    assert {h.text: h.seen for h in found if h.seen} == pytest.approx(dict(expected))


def test_the_language_model_settles_a_doubtful_stroke(language):
    doubtful = list(steps({"데": 0.6, "대": 0.4}, "통령 선거"))
    assert BeamSearch()(doubtful)[0].text == "데통령 선거"
    assert BeamSearch(language)(doubtful)[0].text == "대통령 선거"


def test_a_syllable_is_not_favoured_merely_for_being_common(language):
    doubtful = list(steps({"뜰": 0.7, "들": 0.3}))
    assert BeamSearch(language)(doubtful)[0].text == "뜰"
    assert BeamSearch(language, settings=BeamSettings(twice=0))(doubtful)[0].text == "들"


def test_the_language_model_tells_o_from_zero(language):
    assert BeamSearch(language)(steps("2", {"O": 0.7, "0": 0.3}, "24년"))[0].text == "2024년"
    assert BeamSearch(language)(steps("W", {"0": 0.7, "O": 0.3}, "RLD"))[0].text == "WORLD"


def test_the_language_model_never_picks_a_digit(language):
    assert BeamSearch(language)(steps("2", {"9": 0.51, "0": 0.49}, "24년"))[0].text == "2924년"


def test_a_lone_foreign_mark_gives_way_to_a_likely_syllable_and_a_run_of_them_does_not(language):
    mark = charset.FOREIGN
    assert BeamSearch(language)(steps("홈페이지 참", {mark: 0.8, "조": 0.2}))[0].text == "홈페이지 참조"
    assert BeamSearch(language)(steps(mark, {mark: 0.6, "이": 0.4}))[0].text == 2 * mark


def test_a_clear_rare_hanja_in_a_korean_line_does_not_give_way_to_the_foreign_mark(language):
    rare = {"鑛": 0.95, charset.FOREIGN: 0.05}
    assert BeamSearch(language)(steps("옛 金銀銅", rare, "에서"))[0].text == "옛 金銀銅鑛에서"
    assert BeamSearch(language)(steps("今天", {"鑛": 0.5, charset.FOREIGN: 0.5}))[0].text == "今天" + charset.FOREIGN


def test_a_users_word_is_favoured_in_any_spacing(language):
    doubtful = list(steps("김 ", {"새": 0.9, "쇄": 0.1}, "롬 기자"))
    assert BeamSearch(language)(doubtful)[0].text == "김 새롬 기자"
    assert BeamSearch(language, ["김쇄롬"])(doubtful)[0].text == "김 쇄롬 기자"


def test_doubt_about_a_space_costs_no_confidence():
    spaced = judge(BeamSearch()(steps("첫", {" ": 0.6, "": 0.4}, "눈")))
    lettered = judge(BeamSearch()(steps("첫", {"눈": 0.6, "는": 0.4})))
    assert (spaced.text, spaced.confidence) == ("첫 눈", pytest.approx(1))
    assert (lettered.confidence, lettered.sureness) == (pytest.approx(0.6), pytest.approx((1, 0.6)))


@pytest.mark.parametrize(
    ("text", "confidence", "kept"),
    [
        ("응", 0.95, True),
        ("응", 0.3, False),
        ("I", 1, False),
        ("--", 1, False),
        ("긴 문장은 조금 틀려도 글이다", 0.1, True),
    ],
)
def test_guesses_at_things_that_are_not_text_are_dropped(text, confidence, kept):
    assert is_text(Text(text, confidence)) == kept


@pytest.mark.parametrize(
    ("text", "foreign"),
    [
        ("〓〓〓雪〓〓", True),
        ("我〓明天再〓", True),
        ("這是他的房子", True),
        ("大韓民國 臨時政府", False),
        ("目的", False),
        ("새 〓 발견된 絶滅 위기종", False),
        ("Open the 〓 and come inside", False),
    ],
)
def test_chinese_and_japanese_are_told_from_mixed_script(text, foreign):
    assert is_foreign(text) == foreign


@pytest.mark.parametrize(
    ("text", "plainly"), [("〓", False), ("〓〓", False), ("臨時 〓會 召集", False), ("今〓天〓很好", True)]
)
def test_a_smudge_or_one_odd_character_is_no_proof_of_chinese(text, plainly):
    assert is_foreign(text)
    assert is_plainly_foreign(text) == plainly


def test_an_old_headline_in_hanja_alone_is_told_from_chinese_by_its_words():
    language = weights.load(paths.CHECKPOINTS / "language.safetensors")
    assert not any(is_foreign(text, language) for text in ("首都圈 住宅 供給 擴大", "政府經濟政策轉換發表"))
    assert all(is_foreign(text, language) for text in ("他也是我的朋友", "今天下午我在家看書喝茶"))


def test_a_mirrored_line_is_refused_though_some_syllables_read_either_way():
    assert is_foreign("〓〓음 〓을〓")


def test_the_syllables_that_a_mirror_leaves_as_they_are():
    assert "".join(filter(charset.is_symmetric, "응봄유옷을가국A")) == "응봄유옷"


def test_a_long_line_of_hanja_may_be_as_doubtful_as_a_short_one_of_hangul():
    assert is_text(Text("臨時 國會 召集 合意", 0.05))
    assert not is_text(Text("山川", 0.3))


def test_tidying_keeps_each_characters_sureness():
    text = tidied(Text("봄 〓 비.….", 0.5, (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)))
    assert (text.text, text.sureness) == ("봄 비…", (0.1, 0.2, 0.5, 0.7))


@pytest.mark.parametrize(
    ("read", "sure", "expected"),
    [("NEWs TODAY", 0.7, "NEWS TODAY"), ("OLD DVDs", 0.99, "OLD DVDs"), ("OLD DVDs here", 0.7, "OLD DVDs here")],
)
def test_a_doubtful_small_letter_among_capitals_is_a_capital(read, sure, expected):
    assert tidied(Text(read, 0.5, tuple(sure if c == "s" else 1 for c in read))).text == expected


def test_small_letters_among_capitals_are_judged_together():
    assert tidied(Text("www.SAESOL.KR", 0.5, (0.3, 0.95, 0.9, *[1] * 10))).text == "WWW.SAESOL.KR"
    assert tidied(Text("www.SAESOL.KR", 0.5, (0.85, 0.99, 0.99, *[1] * 10))).text == "www.SAESOL.KR"


def test_a_readings_rivals_are_tidied_too_and_leave_out_the_far_fetched():
    reading = tidied(judge(BeamSearch()(steps("첫", {"눈": 0.745, "는": 0.25, "늘": 0.005}, ".…"))))
    assert reading.rivals == (Text("첫는…", pytest.approx(0.25 / 0.745)),)


def test_the_language_model_has_less_say_in_spaces_than_in_letters():
    def chosen(rival):
        return judge([Hypothesis("볼일", 0.25, 0.55), Hypothesis(rival, 0.75, 0.45)]).text

    assert (chosen("볼 일"), chosen("불일")) == ("볼 일", "볼일")
