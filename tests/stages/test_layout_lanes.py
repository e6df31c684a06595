"""Programmes that are written out by hand, and not drawn by the simulator that the shipped model learnt from."""

from dataclasses import replace

import numpy as np
import pytest
from support.sightings import DULL, PLATE, lay_out, seen

from jamak.lanes import lanes_of
from jamak.picture.looks import Look
from jamak.results import KINDS
from jamak.stages.layout import Recording, graph
from jamak.stages.layout.lanes import judge, linked_groups

PAPER, DARK = Look(20, 255, 255, 252, 1, 0), Look(25, 225, 228, 30, 1, 0)
SAID = [
    "자 이제 시작해 볼게요",
    "여기를 한번 보시면",
    "값이 조금씩 달라지죠",
    "왜 그런 걸까요?",
    "생각보다 간단합니다",
    "먼저 이 부분을",
]


def speech(texts=SAID, every=2.5, **place):
    return [(seen(text, n * every, (n + 1) * every, **place), "subtitle") for n, text in enumerate(texts)]


def staying(kind, texts, y, step, **place):
    return [(seen(text, 0, 15, y=y + n * step, **place), kind) for n, text in enumerate(texts)]


def short():
    title = staying("headline", ["퇴근길에 만난", "뜻밖의 손님"], 330, 95, size=80, look=DARK)
    return 1778, [*speech(y=1000, size=58), *title, *staying("logo", ["@haneul_clip"], 1400, 0, size=30)]


def word_by_word():
    words = [
        "오늘은",
        "집에서",
        "간단하게",
        "만드는",
        "감자",
        "요리",
        "알려",
        "드릴게요",
        "먼저",
        "껍질을",
        "벗기고",
        "얇게",
    ]
    return 1778, speech(words, 0.45, y=880, size=90)


def lecture():
    points = ["물의 세 가지 상태", "온도와 부피의 관계", "끓는점과 어는점", "생활 속의 예"]
    slide = staying("graphic", points, 170, 60, left=90, size=24, look=PAPER)
    return 562, [
        *speech(y=520, size=22),
        *slide,
        *staying("graphic", ["물질의 상태 변화"], 70, 0, left=70, size=38, look=PAPER),
    ]


def screen():
    menu = ["새 문서", "불러오기", "인쇄", "환경 설정", "Version 2.1", "최근 항목"]
    return 562, [*speech(y=500, size=28), *staying("scene", menu, 70, 32, left=20, size=11, look=PAPER)]


def stream():
    said = [
        "보리차: ㅋㅋㅋㅋㅋ",
        "달님: 이게 되네",
        "kim22: 와 대박",
        "구름빵: 안녕하세요",
        "솔방울: 한 판 더",
        "mango: ㄷㄷㄷ",
    ]
    rises = [(text, n, 5 - n) for n, text in enumerate(said)]
    chat = [
        (
            seen(text, 2 * n, 15, left=790, y=400, size=14, to=(850, 400 - 22 * up), travel=1.6 * up, moving=0.2 * up),
            "ticker",
        )
        for text, n, up in rises
    ]
    chat = [
        (replace(one, stay=replace(one.stay, last=replace(one.stay.last, x=one.line.x))), kind) for one, kind in chat
    ]
    return 562, [*speech(y=500, size=34), *chat]


def briefing():
    backdrop = [
        seen("한빛시청", 0, 15, x=240, y=110, size=70, look=DULL),
        seen("HANBIT CITY", 0, 15, x=240, y=185, look=DULL),
    ]
    name = seen("정다온 | 한빛시 대변인", 2.5, 10, left=80, y=430, size=26, look=PLATE)
    return 562, [*speech(y=500), (name, "name"), *((one, "scene") for one in backdrop)]


@pytest.mark.parametrize("programme", [short, word_by_word, lecture, screen, stream, briefing])
def test_each_sort_of_text_has_its_kind_and_speech_is_lane_0(programme):
    height, lines = programme()
    seconds = max(one.stay.end for one, _ in lines)
    captions = lay_out([one for one, _ in lines], Recording(1000, height, 0, seconds))
    assert {c.text: c.kind for c in captions} == {one.text.text: kind for one, kind in lines}
    assert all((c.lane == 0) == (c.kind == "subtitle") for c in captions)
    assert [lane.lane for lane in lanes_of(captions)] == list(range(len({kind for _, kind in lines})))


def test_a_band_that_falls_silent_for_minutes_is_still_one_lane():
    lines = [seen(text, at + 2 * n, at + 2 * n + 2) for at in (0, 600, 1800) for n, text in enumerate(SAID)]
    assert {(c.kind, c.lane) for c in lay_out(lines, Recording(1000, 562, 0, 1900))} == {("subtitle", 0)}


def test_a_stretch_of_a_video_is_judged_as_a_clip_is():
    def kinds(at):
        lines = [
            replace(one, stay=replace(one.stay, start=one.stay.start + at, end=one.stay.end + at))
            for one, _ in briefing()[1]
        ]
        return [(c.kind, c.lane) for c in lay_out(lines, Recording(1000, 562, at, at + 15, [at + 5]))]

    assert kinds(3600) == kinds(0)


@pytest.mark.parametrize("seconds", [0, 3000])
def test_a_line_is_compared_with_a_bounded_number_of_others(seconds):
    lines = [seen("누리", 0, seconds, x=900, y=40)] + [
        seen("말", n * bool(seconds), (n + 1) * bool(seconds)) for n in range(3000)
    ]
    batches = list(graph._batches(graph._Lines(lines, Recording(1000, 562, 0, seconds))))
    assert np.concatenate([own for own, _ in batches]).tolist() == list(range(len(lines)))
    assert max(len(others) for _, others in batches) <= 560
    assert all(0 in others for _, others in batches)  # the logo, which is still up


def test_one_wrong_link_does_not_chain_two_lanes():
    neighbours = np.array([[1, 2, 3], [0, 2, 3], [3, 0, 1], [2, 0, 1]])
    links = np.array([[3, 2, -3], [3, -3, -3], [3, 2, -3], [3, -3, -3]], np.float32)
    one, two, three, four = linked_groups(neighbours, links)
    assert one == two != three == four


def judged(*chances, link=-4.0):
    table = np.array([[row.get(kind, 0) for kind in KINDS] for row in chances], np.float32)
    neighbours = (np.arange(len(table))[:, None] + 1) % len(table)
    return [line.kind for line in judge([seen("말")] * len(table), table, neighbours, np.full(neighbours.shape, link))]


def test_a_line_is_dropped_only_when_the_model_is_sure():
    assert judged({"scene": 0.55, "subtitle": 0.45}, {"scene": 0.9, "subtitle": 0.1}) == ["subtitle", "scene"]


def test_a_lane_outvotes_a_line_that_is_in_doubt():
    chances = [{"subtitle": 1}] * 3 + [{"graphic": 0.6, "subtitle": 0.4}]
    assert (judged(*chances, link=4.0)[-1], judged(*chances)[-1]) == ("subtitle", "graphic")
