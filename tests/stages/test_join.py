from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sightings import DULL, seen

from jamak.stages.base import Text
from jamak.stages.join import join

SEA = "바다가 보인다"


def captions(*sightings):
    return [(one.text.text, one.stay.start, one.stay.end) for one in join(sightings)]


def test_a_doubtful_character_does_not_part_a_caption():
    assert captions(seen(SEA, 0, 2), seen("바다기 보인다", 2, 3, doubts={"기": 0.6})) == [(SEA, 0, 3)]


@pytest.mark.parametrize(
    ("one", "other", "doubts"),
    [
        (SEA, "바다도 보인다", {}),
        ("진짜?", "진짜!", {}),
        ("새로 나온 봄옷", "새로 나온 겉옷", {"새": 0.3}),
        ("관중 3만 명", "관중 4만 명", {"3": 0.6, "4": 0.6}),
        ("오늘의 산길 걷기", "오늘의 호수 걷기", dict.fromkeys("산길호수", 0.7)),
        ("그래서", "그래서 말인데요", {}),
    ],
)
def test_different_captions_stay_apart(one, other, doubts):
    assert captions(seen(one, 0, 1, doubts=doubts), seen(other, 1, 2, doubts=doubts)) == [(one, 0, 1), (other, 1, 2)]


@pytest.mark.parametrize(
    ("between", "until", "count"), [("바다기 보인다", 2.6, 1), ("바다기 보인다", 4, 3), ("산이 보인다", 2.6, 3)]
)
def test_a_brief_near_miss_in_the_middle_of_a_caption_is_a_misreading(between, until, count):
    found = captions(seen(SEA, 0, 2), seen(between, 2, until), seen(SEA, until, 6))
    assert (len(found), found[0][:2], found[-1][::2]) == (count, (SEA, 0), (SEA, 6))


def test_a_reading_that_lost_its_mark_does_not_bridge_two_captions():
    assert captions(seen("진짜?", 0, 1), seen("진짜!", 1, 1.4), seen("진짜", 1.4, 4, doubts={"짜": 0.8})) == [
        ("진짜?", 0, 1),
        ("진짜!", 1, 4),
    ]


def test_the_blend_of_a_dissolve_does_not_bridge_two_captions():
    blend = seen("바다가 높았다", 2, 2.2, doubts=dict.fromkeys("바다가높았", 0.4))
    assert [text for text, *_ in captions(seen(SEA, 0, 2), blend, seen("파도가 높았다", 2.2, 4))] == [
        SEA,
        "파도가 높았다",
    ]


def test_each_character_is_taken_from_the_pieces_that_saw_it_best():
    pieces = [seen("바다기 보인다", 0, 2, doubts={"기": 0.7}), seen("바다가 보인나", 2, 4, doubts={"나": 0.5})]
    assert captions(*pieces) == [(SEA, 0, 4)]


def test_a_typed_line_is_one_but_one_that_grows_after_a_long_wait_is_two():
    def grown(at):
        return captions(seen("정답은", 0, 6, left=100), seen("정답은 바로 고래", at, 6, left=100))

    assert grown(1) == [("정답은 바로 고래", 0, 6)]
    assert grown(3) == [("정답은", 0, 3), ("정답은 바로 고래", 3, 6)]


def test_a_line_that_rolls_up_a_row_is_one():
    assert captions(seen(SEA, 0, 2), seen(SEA, 2.1, 4, y=460)) == [(SEA, 0, 4)]


def test_two_cells_that_say_the_same_stay_two():
    assert len(captions(seen("맑음", 0, 4), seen("맑음", 0, 4, y=460))) == 2


def test_the_half_hidden_start_of_a_line_that_slides_in_is_no_caption():
    assert captions(seen("비디기 ㅂ이디", 0, 0.5, hurried=True), seen(SEA, 0.5, 3)) == [(SEA, 0, 3)]


def test_the_unreadable_start_of_a_fade_counts():
    blank = replace(seen(SEA, 1, 1.4, chain=1), text=Text("", 0))
    assert captions(blank, seen(SEA, 1.4, 3, chain=1)) == [(SEA, 1, 3)]


def test_a_clock_is_one_line_but_a_timetable_is_many():
    assert captions(*(seen(f"오후 3:07:{s:02}", s, s + 1) for s in range(50))) == [("오후 3:07:00", 0, 50)]
    assert len(captions(*(seen(f"부산행 열차 1{h}:30 출발", h, h + 1) for h in range(5)))) == 5


def test_what_passes_by_a_line_is_not_glued_to_it():
    assert captions(seen(SEA, 0, 3), seen(f"{SEA} 약국", 1.5, 1.9, left=400)) == [(SEA, 0, 3)]


def test_the_ends_of_a_sign_behind_a_subtitle_are_cut_off():
    sign = seen("떡집 새벽 배달 가능", 0, 1, look=DULL)
    assert captions(sign, seen(f"떡{SEA}요능", 1, 3))[1] == (f"{SEA}요", 1, 3)


def test_two_sure_lines_that_overlap_and_share_a_word_stay_two():
    assert len(captions(seen("바다 보며", 0, 4), seen("푸른 바다를 또 보며", 1, 3, y=510))) == 2


def test_a_line_starts_when_it_rolls_in_though_it_reads_as_nonsense_there():
    rolling = seen("ㅂ 2 프 스", 1.75, 2, y=520, to=(500, 500), doubts=dict.fromkeys("ㅂ2프스", 0.1), travel=1, chain=1)
    assert captions(rolling, seen(SEA, 2, 5, chain=1)) == [(SEA, 1.75, 5)]


def test_hanja_alone_are_refused_where_chinese_has_stood():
    chinese = replace(seen("", 0, 2, y=540), text=Text("", 0, foreign=True))
    lines = [seen(SEA, 0, 6), seen("天氣", 2, 4, y=540), seen("速報", 2, 4, y=60)]
    assert [text for text, *_ in captions(chinese, *lines)] == [SEA, "速報"]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([SEA, "첫눈 소식", "강물이 맑다"]), st.integers(1, 3)), min_size=1, max_size=8)
)
def test_no_sure_line_is_lost_and_none_is_split(programme):
    pieces, expected, time = [], [], 0
    for text, count in programme:
        pieces += [seen(text, time + n, time + n + 1) for n in range(count)]
        start = expected.pop()[1] if expected and expected[-1][0] == text else time
        expected.append((text, start, time := time + count))
    assert captions(*reversed(pieces)) == expected


def test_a_glimpse_of_a_tickers_item_is_no_caption_and_a_line_that_stands_in_its_band_is():
    item = seen("남부 지방에 밤새 많은 눈", 0, 7, crawls=True)
    glimpses = [seen("남부 지방에", start, start + 0.12, travel=0.9) for start in (0.84, 1.08)]
    assert [one.text.text for one in join([item, *glimpses])] == [item.text.text]
    assert len(join([item, seen("경제", 0, 7, x=60, travel=0.9)])) == 2
