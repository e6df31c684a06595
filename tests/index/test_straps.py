from dataclasses import astuple

import pytest

from jamak import lexicon
from jamak.index.straps import people_in


@pytest.mark.parametrize(
    ("strap", "expected"),
    [
        ("황희 문체부 장관", [("황희", "문체부 장관")]),
        ("허준 한빛대학교 의과대학 교수", [("허준", "한빛대학교 의과대학 교수")]),
        ("이준 KTV 기자", [("이준", "KTV 기자")]),
        ("조지 워싱턴 대통령", [("조지 워싱턴", "대통령")]),
        ("정다온 | 기상청 대변인", [("정다온", "기상청 대변인")]),
        ("정다온|기상청 대변인", [("정다온", "기상청 대변인")]),
        ("정다온 I 기상청 대변인", [("정다온", "기상청 대변인")]),
        ("정다온\n기상청 예보관", [("정다온", "기상청 예보관")]),
        ("문재인, 유승민 후보", [("문재인", "후보"), ("유승민", "후보")]),
        ("김철수·이영희·박민수 기자", [("김철수", "기자"), ("이영희", "기자"), ("박민수", "기자")]),
        ("김철수, 이영희\n망원동 주민", [("김철수", "망원동 주민"), ("이영희", "망원동 주민")]),
        ("김철수, 이영희", [("김철수", ""), ("이영희", "")]),
        ("김철수, 정치부 기자", [("김철수", "정치부 기자")]),
        ("김철수, 이영희 씨 아들", [("김철수", "이영희 아들")]),
    ],
)
def test_short_names_bars_and_lists(strap, expected):
    assert list(map(astuple, people_in(strap.split("\n")))) == expected


def test_the_lexicon_tells_names_titles_and_bodies():
    tests = lexicon.is_full_name, lexicon.is_title, lexicon.is_body
    words = {"남궁민수": 0, "정다온": 0, "수석연구원": 1, "CEO": 1, "한빛대학교": 2, "오늘": None}
    assert {word: [test(word) for test in tests] for word in words} == {
        word: [at == place for at in range(3)] for word, place in words.items()
    }
