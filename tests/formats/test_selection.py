"""Which lines a subtitle file holds, and where."""

import pysubs2
import pytest

from jamak import Caption, Reading
from jamak.formats import render
from jamak.formats.selection import Selection
from jamak.results import DEFAULT_KINDS, KINDS, ROLES, role_of


def line(text, kind="subtitle", block=None, box=(100, 300, 300, 330), start=1, end=2, confidence=0.99):
    return Caption(text, start, end, box, confidence, role_of(kind), kind, block)


def reading(*captions):
    return Reading("a.mp4", 640, 360, 60, (), captions)


def kept(captions, **flags):
    return [caption.text for caption in Selection(**flags).apply(reading(*captions))[0].captions]


EACH = [*(line(kind, kind) for kind in KINDS), line("뷁쒧", confidence=1e-6)]


@pytest.mark.parametrize(
    ("flags", "texts"),
    [
        ({}, [*DEFAULT_KINDS]),
        ({"kinds": ["subtitle", "logo"]}, ["subtitle", "logo"]),
        ({"kinds": KINDS}, [*KINDS, "뷁쒧"]),
        ({"roles": ROLES}, [*KINDS, "뷁쒧"]),
        ({"roles": ["caption"]}, [*DEFAULT_KINDS, "scene", "뷁쒧"]),
        ({"roles": ["caption"], "kinds": ["name", "logo"]}, ["name"]),
    ],
)
def test_kinds_and_roles(flags, texts):
    assert kept(EACH, **flags) == texts


def test_what_is_left_out_is_counted_by_reason():
    assert Selection().apply(reading(*EACH))[1] == {"ticker": 1, "logo": 1, "scene": 1, "nonsense": 1}
    assert pysubs2.SSAFile.from_string(render(reading(*EACH), "srt"))[0].plaintext.split() == [*DEFAULT_KINDS]


def test_lines_without_a_kind_go_by_their_role():
    old = [Caption(role, 1, 2, (0, 0, 9, 9), 1e-6, role) for role in ROLES]
    assert kept(old) == ["caption"]
    assert kept(old, kinds=["name", "logo"]) == ["caption", "persistent"]


@pytest.mark.parametrize(
    ("block", "korean", "english"),
    [
        (["안녕하세요", "Hello there"], [0], [1]),
        (["Galaxy S24 Ultra 출시", "ㅋㅋㅋ"], [0, 1], []),
        (["I went to 서울 with him"], [0], [0]),
        (["창립", "1998", "KAIST"], [0, 1, 2], [2]),
        (["Founded in", "1998"], [], [0, 1]),
        (["3:0"], [0], [0]),
        (["大韓民國", "Korea"], [0], [1]),
    ],
)
def test_language(block, korean, english):
    captions = [line(text, block=7) for text in block]
    assert kept(captions, language="ko") == [block[n] for n in korean]
    assert kept(captions, language="en") == [block[n] for n in english]


def test_drop_takes_misreadings_but_not_other_words():
    gone = ["바다 영상실", "바다영샹실", "@BADA_tube", "안녕", "♥"]
    others = ["바다 영상실에 갔습니다", "바다", "안경", "♪"]
    assert kept(map(line, gone + others), drop=["바다 영상실", "bada tube", "안녕", "♥"]) == others


def test_a_slides_columns_are_not_interleaved():
    cells = [line(f"{x}-{y}", "graphic", x, (x, y, x + 200, y + 30)) for y in (50, 90) for x in (20, 320)]
    assert "\n20-50\n20-90\n320-50\n320-90\n" in render(reading(*cells), "srt")


STRAP = (
    line("제목", "headline", 0, (64, 36, 264, 66), 0, 6),
    line("둘째", "headline", 0, (64, 72, 164, 102), 0, 6),
    line("기자", "name", 1, (330, 290, 420, 310)),
    line("홍길동", "name", 1, (220, 288, 320, 312)),
)


@pytest.mark.parametrize(
    ("format", "first", "second"),
    [
        ("srt", "00:00:06,000\n{\\an8}제목\n둘째\n", "00:00:02,000\n홍길동 기자\n"),
        (
            "vtt",
            " line:10% position:10% align:left\n제목\n둘째\n",
            " line:80% position:50% align:center\n홍길동 기자\n",
        ),
        ("ass", r"{\an4\pos(64,69)\fs39\q2}제목\N둘째", r"{\an5\pos(320,300)\fs29\q2}홍길동 기자"),
    ],
)
def test_each_block_is_a_cue_at_its_place(format, first, second):
    written = render(reading(*STRAP), format, placed=True)
    assert first in written
    assert second in written
    assert [(cue.start, cue.end) for cue in pysubs2.SSAFile.from_string(written)] == [(0, 6000), (1000, 2000)]
    assert format != "ass" or "PlayResX: 640\nPlayResY: 360" in written


def test_a_vertical_line_is_placed_at_the_size_of_its_letters():
    assert r"\fs39\q2}세로 글" in render(reading(line("세로 글", box=(10, 10, 40, 200))), "ass", placed=True)


def test_sami_cannot_be_placed_and_loses_nothing():
    assert render(reading(*STRAP), "smi", placed=True) == render(reading(*STRAP), "smi")
