from jamak.picture.geometry import Line
from jamak.stages.assemble import Sighting, assemble
from jamak.stages.base import Text


def seen(text, start, end, confidence=0.99, y=300, rivals=(), chain=None):
    line = Line.from_box(100, y, 100 + 20 * max(len(text), 1), y + 20)
    return Sighting(Text(text, confidence, rivals), line, start, end, hash((text, start)) if chain is None else chain)


def captions(*sightings, cuts=()):
    return [(g.best.text.text, g.start, g.end, g.role) for g in assemble(sightings, cuts)]


def test_a_misreading_does_not_part_a_caption():
    sure, unsure = seen("바다가 보인다", 0, 2), seen("바다기 보인다", 2, 3, 0.6, rivals=("바다가보인다",))
    assert captions(sure, unsure) == [("바다가 보인다", 0, 3, "caption")]


def test_sure_captions_one_letter_apart_stay_apart():
    assert len(captions(seen("바다가 보인다", 0, 2), seen("바다도 보인다", 2, 3))) == 2


def test_a_changed_digit_parts_even_doubtful_captions():
    assert len(captions(seen("관중 3만 명", 0, 2, 0.2), seen("관중 4만 명", 2, 3, 0.2))) == 2


def test_a_line_that_grows_after_a_long_wait_is_a_new_caption():
    assert captions(seen("정답은", 0, 6), seen("정답은 바로 고래", 3, 6)) == [
        ("정답은", 0, 3, "caption"),
        ("정답은 바로 고래", 3, 6, "caption"),
    ]


def test_the_unreadable_start_of_a_fade_counts():
    assert captions(seen("", 1, 1.2, chain=1), seen("새벽 안개", 1.2, 3, chain=1)) == [("새벽 안개", 1, 3, "caption")]


def test_a_clock_is_one_persistent_line():
    ticks = [seen(f"오후 3:07:{second:02}", second, second + 1) for second in range(50)]
    assert captions(*ticks) == [("오후 3:07:00", 0, 50, "persistent")]


def test_a_timetable_is_no_clock():
    rows = [seen(f"부산행 열차 1{hour}:30 출발", hour, hour + 1) for hour in range(5)]
    assert len(captions(*rows)) == 5


def test_a_logo_is_persistent_even_when_it_is_lost_for_a_while():
    parts = [seen("누리방송", 0, 20), seen("누리방송", 22, 45)]
    assert captions(*parts, cuts=[10, 30]) == [("누리방송", 0, 45, "persistent")]


def test_a_long_title_over_one_quiet_shot_is_a_caption():
    assert captions(seen("잠시 후 시작합니다", 0, 45)) == [("잠시 후 시작합니다", 0, 45, "caption")]


def test_a_brief_doubtful_tail_of_latin_does_not_win():
    sure, tailed = seen("바다가 보인다", 0, 2), seen("바다가 보인다 IL", 1.5, 2, 0.2)
    assert captions(sure, tailed) == [("바다가 보인다", 0, 2, "caption")]


def test_doubtful_readings_a_few_strokes_apart_are_one_caption():
    assert len(captions(seen("꽉 잡아", 0, 1, 0.5), seen("꽉 집어", 1, 2, 0.5))) == 1
