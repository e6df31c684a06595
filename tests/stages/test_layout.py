import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sightings import DULL, OUTLINED, PLATE, lay_out, seen

from jamak.results import KINDS, role_of
from jamak.stages.layout import Recording

SPEECH = ["눈이 참 많이 왔어요", "길이 미끄럽거든요", "조심해서 다녀오세요"]
# Right answers that the shipped model does not give. Each is a gap in the simulator.
MISJUDGED = pytest.mark.xfail(reason="the shipped model misjudges this", strict=True)


def laid_out(sightings, seconds, cuts=()):
    return lay_out(sightings, Recording(1000, 562, 0, seconds, cuts))


def kinds(sightings, seconds, cuts=()):
    return {caption.text: caption.kind for caption in laid_out(sightings, seconds, cuts)}


def story(at):
    """Twenty seconds of news, with each line's kind."""
    return [
        (seen("강원 산지 폭설로 도로 통제", at + 1, at + 7, left=100, y=460, size=40, look=PLATE), "headline"),
        (seen("정다온", at + 9, at + 18, left=100, y=390, size=26, look=PLATE), "name"),
        (seen("기상청 예보관", at + 9, at + 18, left=230, y=392, size=20, look=PLATE), "name"),
        *((seen(text, at + 9 + 3 * n, at + 12 + 3 * n, y=460), "subtitle") for n, text in enumerate(SPEECH)),
        (seen("수출 석 달째 증가세 이어져", at, at + 10, left=190, y=540, size=19, look=PLATE), "ticker"),
        (seen("남해안 적조 주의보 해제", at + 10, at + 20, left=190, y=540, size=19, look=PLATE), "ticker"),
        (seen("행복 문구", at + 0, at + 8, x=700, y=200, size=20, look=DULL, moving=4, travel=1, carried=3), "scene"),
    ]


@pytest.mark.parametrize("stories", [1, 360], ids=["twenty seconds", "two hours"])
def test_a_bulletin(stories):
    seconds = 20 * stories
    lines = [line for n in range(stories) for line in story(20 * n)]
    lines += [
        (seen("누리방송", 0, seconds, x=900, y=45, size=26), "logo"),
        (seen("21:05", 0, seconds, x=50, y=540, size=18, look=PLATE), "logo"),
        (seen("오늘소식", 0, seconds, left=105, y=540, size=18, look=PLATE), "logo"),
    ]
    cuts = [20 * n + at for n in range(stories) for at in (8, 20)][:-1]
    captions = laid_out([line for line, _ in lines], seconds, cuts)
    assert sorted((c.text, c.start, c.kind) for c in captions) == sorted(
        (s.text.text, s.stay.start, k) for s, k in lines
    )
    name, title = (next(c for c in captions if c.text == text) for text in ("정다온", "기상청 예보관"))
    assert [c for c in captions if c.block == name.block] == [name, title]


@pytest.mark.parametrize("seconds", [1.5, 2.7, 2.9])
def test_a_brief_phrase_on_the_headlines_strap_is_a_headline(seconds):
    strap = {"left": 100, "y": 500, "size": 40, "look": PLATE}
    lines = [
        seen("강원 산지 폭설로 도로 통제", 0, 5, **strap),
        seen("동해 오징어 풍년", 6, 6 + seconds, **strap),
        seen("지하철 요금 다음 달 인상", 10, 15, **strap),
        seen("길이 미끄럽거든요", 16, 18, **strap),
    ]
    assert list(kinds(lines, 20).values()) == ["headline"] * 3 + ["subtitle"]


def test_a_still_of_that_bulletin():
    lines = [
        seen("강원 산지 폭설로 도로 통제", left=100, y=460, size=40, look=PLATE),
        seen("누리방송", x=900, y=45, size=26),
        seen("경제", left=130, y=540, size=18, look=PLATE),
        seen("수출 석 달째 증가세 이어져", left=190, y=540, size=19, look=PLATE),
    ]
    assert [kinds(lines, 0)[line.text.text] for line in lines] == ["headline", "logo", "logo", "ticker"]


@pytest.mark.parametrize("place", [{"left": 40, "y": 50, "size": 26}, {"y": 470, "size": 38}])
def test_a_headline_is_one_however_long_it_stays(place):
    assert kinds([seen("산불 사흘째 진화 작업 계속", 2, 90, **place)], 100, [20, 40, 60]).popitem()[1] == "headline"


@pytest.mark.parametrize("seconds", [0, pytest.param(8, marks=MISJUDGED)])
def test_small_print_at_the_foot_under_a_strap_is_a_ticker(seconds):
    strap = seen("강원 산지 폭설로 도로 통제", 0, seconds, left=100, y=480, size=40, look=PLATE)
    item = seen("수출 석 달째 증가세 이어져", 0, seconds, left=100, y=540, size=18, look=PLATE)
    assert list(kinds([strap, item], seconds).values()) == ["headline", "ticker"]
    tabbed = seen("21:05 경제 수출 석 달째 증가세", 0, seconds, left=40, y=540, size=18, look=PLATE)
    assert list(kinds([tabbed], seconds).values()) == ["ticker"]


def test_a_weather_corner_is_a_logo_whatever_it_flips_to():
    shown = ["서울 3.5℃", "대전 맑음", "강원 북부산지", "한파주의보"]
    lines = [seen(text, 1 + 4 * n, 5 + 4 * n, x=900, y=80, size=18, look=PLATE) for n, text in enumerate(shown)]
    assert kinds(lines, 40) == dict.fromkeys(shown, "logo")


def test_a_short_topic_in_a_corner_is_no_logo():
    place = {"left": 40, "y": 50, "size": 26}
    assert kinds([seen("한파 피해 확산", 0, 12, **place)], 12) == {"한파 피해 확산": "headline"}


@MISJUDGED
def test_a_short_mark_alone_in_a_corner_is_a_logo():
    assert kinds([seen("아침 마실 터", 0, 12, left=40, y=50, size=26)], 12) == {"아침 마실 터": "logo"}
    assert kinds([seen("첫눈", 0, 5), seen("누리", 0, 5, x=920, y=500, size=22)], 5)["누리"] == "logo"


def test_a_subtitle_that_fills_a_short_clip_is_no_logo_and_no_sign():
    assert kinds([seen("첫눈", 0, 5), seen("누리", 0, 5, x=920, y=500, size=22)], 5)["첫눈"] == "subtitle"


def test_a_logo_that_is_lost_and_misread_for_a_while_is_one_line():
    place = {"x": 900, "y": 45, "size": 26}
    parts = [seen("누리방송", 0, 20, **place), seen("누리밤송", 22, 24, **place), seen("누리방송", 27, 45, **place)]
    assert [(c.text, c.start, c.end, c.role) for c in laid_out(parts, 45, [10])] == [("누리방송", 0, 45, "persistent")]


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        (seen("잠시 후 시작합니다", 2, 6, y=280), "subtitle"),
        (seen("가을 특집", 2, 6, y=280, size=110), "graphic"),
        (seen("자료화면", 2, 6, x=900, y=90, size=18), "graphic"),
        (seen("행복 문구", 2, 6, y=280, look=DULL, moving=3, travel=2), "scene"),
        (seen("행복 문구", 1, 7, y=280, look=DULL), "graphic"),
        (seen("12나 3456", 3, 5, x=300, y=280, look=PLATE, moving=2, travel=9), "scene"),
        pytest.param(
            seen("별빛 영상관", 3, 5, x=300, y=280, look=DULL, moving=2, travel=9, carried=-4), "logo", marks=MISJUDGED
        ),
    ],
)
def test_a_lone_line_between_two_cuts(line, kind):
    assert kinds([line], 10, [2, 6]) == {line.text.text: kind}


def test_a_slides_columns_are_blocks_and_are_not_interleaved():
    columns = [[f"{side} 항목 {n}번 내용" for n in range(4)] for side in ("왼쪽", "오른쪽")]
    lines = [
        seen(t, 1, 6, left=80 + 450 * c, y=170 + 60 * r, size=26) for c in (0, 1) for r, t in enumerate(columns[c])
    ]
    captions = laid_out([seen("계절과 날씨", 1, 6, y=60, size=44), *reversed(lines)], 7)
    assert [c.text for c in captions] == ["계절과 날씨", *columns[0], *columns[1]]
    assert [(c.block, c.kind) for c in captions] == [(n, "graphic") for n in [0] + [1] * 4 + [2] * 4]


def test_a_strap_that_leaves_with_the_subtitle_under_it_stays_a_headline():
    strap = seen("산골 학교에 새 도서관", 1, 7.4, left=70, y=450, size=36, look=PLATE)
    said = [seen("아이들이 책을 고릅니다.", 1.4, 4, y=510), seen("오후 내내 붐볐습니다.", 4, 7.2, y=510)]
    captions = laid_out([strap, *said], 9)
    assert [(c.kind, c.block) for c in captions] == [("headline", 0), ("subtitle", 1), ("subtitle", 2)]


def test_a_line_that_outlasts_its_neighbour_is_a_block_of_its_own():
    lines = [seen("어제 만난 사람 말이야", 0, 6, y=460), seen("누구?", 0, 2), seen("아, 그 사람!", 2, 4)]
    assert [c.block for c in laid_out(lines, 7)] == [0, 1, 2]


any_line = st.builds(
    lambda text, start, seconds, **rest: seen(text, start, start + seconds, **rest),
    st.sampled_from([*SPEECH, "누리", "21:05", "정다온 기자", "KTV"]),
    st.integers(0, 9),
    st.integers(1, 9),
    x=st.integers(0, 1000),
    y=st.integers(0, 562),
    size=st.integers(8, 120),
    look=st.sampled_from([OUTLINED, PLATE, DULL]),
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(any_line, max_size=9))
def test_every_line_gets_a_kind_and_a_block_and_only_logos_are_merged(lines):
    captions = laid_out(lines, 18, [5])
    assert all(c.kind in KINDS and c.role == role_of(c.kind) for c in captions)
    assert len({(c.block, c.kind) for c in captions}) == len({c.block for c in captions})
    for line in lines:
        assert any(c.text == line.text.text and c.start <= line.stay.start and c.end >= line.stay.end for c in captions)
