from pathlib import Path

from jamak import Caption
from jamak.evaluation.labels import Label, LabelledFrame
from jamak.evaluation.scoring import figures, match_cues, match_frame
from jamak.formats.cues import Cue

TOP, BOTTOM = (0, 0, 200, 30), (0, 28, 200, 58)


def on_frame(labels, *read, ignore=()):
    frame = LabelledFrame(Path("a.png"), tuple(Label(*label) for label in labels), ignore)
    return match_frame(frame, [Caption(text, 0, 0, box, 1) for text, box in read])


def on_video(cues, *read):
    captions = [Caption(text, start, end, box, 1, *role) for text, start, end, box, *role in read]
    return match_cues(Path("a.mp4"), [Cue(start, end, tuple(lines)) for start, end, *lines in cues], captions, 0.2)


def faults(outcomes):
    return [outcome.fault for outcome in outcomes]


def test_each_figure():
    labels = [("가나 다라", TOP), ("마바사아", BOTTOM), ("자차", (0, 100, 60, 130))]
    outcomes = on_frame(labels, ("가나다라", TOP), ("마바사어", BOTTOM), ("카", (300, 0, 330, 30)))
    assert faults(outcomes) == ["spacing or punctuation", "misread", "missed", "stray"]
    expected = {"letters": 70.0, "as_typed": 63.6, "exact_lines": 33.3, "found": 66.7, "on_time": None, "stray": 10.0}
    assert figures(outcomes) == {"lines": 3, **expected, "kind": None}


def test_kinds_are_scored_where_a_found_line_has_one():
    boxes = [(0, 40 * n, 200, 40 * n + 30) for n in range(4)]
    labels = tuple(map(Label, "가나다라", boxes, ["name", "headline", None, "name"]))
    read = [Caption(label.text, 0, 0, label.box, 1, kind="name") for label in labels[:3]]
    outcomes = match_frame(LabelledFrame(Path("a.png"), labels), read)
    assert (faults(outcomes), figures(outcomes)["kind"]) == ([None, "kind", None, "missed"], 50)


def test_a_shop_sign_is_no_stray_subtitle():
    assert on_video([], ("약국", 1, 2, TOP, "caption", "scene")) == []


def test_split_and_joined_lines_are_right():
    halves = [("다라", (110, 0, 200, 30)), ("가나", (0, 1, 90, 31))]
    assert faults(on_frame([("가나 다라", TOP)], *halves)) == faults(on_frame(halves, ("가나 다라", TOP))) == [None]
    assert figures(on_frame(halves, ("가나 다러", TOP)))["exact_lines"] == 50


def test_the_right_words_in_the_wrong_place_are_wrong():
    assert faults(on_frame([("가나", TOP)], ("가나", BOTTOM))) == ["missed", "stray"]


def test_ignored_places_hold_no_strays():
    assert on_frame([], ("로고", TOP), ignore=(TOP,)) == []


def test_a_line_costs_at_most_its_own_letters():
    assert figures(on_frame([("가", TOP), ("나", BOTTOM)], ("ABCDEFG", TOP), ("나", BOTTOM)))["letters"] == 50


def test_a_cue_may_break_its_lines_elsewhere():
    assert faults(
        on_video([(1000, 3000, "가나", "다라 마바")], ("마바", 1, 3, BOTTOM), ("가나 다라", 1.1, 3, TOP))
    ) == [None]


def test_late_missed_repeated_and_logo():
    cues = [(1000, 3000, "가나다"), (4000, 5000, "라마바"), (6000, 9000, "사아자")]
    read = (
        ("가나다", 1.5, 3, TOP),
        ("사아자", 6, 7, TOP),
        ("사아자", 7.1, 9, TOP),
        ("로고", 0, 60, BOTTOM, "persistent"),
    )
    assert faults(on_video(cues, *read)) == ["timing", "missed", "stray", "timing"]


def test_a_headline_that_spans_cues_is_on_time():
    cues = [(0, 1000, "제목"), (1000, 2000, "제목", "말씀"), (2000, 3000, "제목")]
    assert faults(on_video(cues, ("제목", 0, 3, TOP), ("말씀", 1, 2, BOTTOM))) == [None] * 3


def test_two_cues_read_as_one():
    assert faults(on_video([(0, 1000, "손님 3명"), (1000, 2000, "손님 4명")], ("손님 3명", 0, 2, TOP))) == [
        None,
        "misread",
    ]
