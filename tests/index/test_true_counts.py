"""What a count may get wrong without a word: spaces, copies, and files that a range of dates cannot judge."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.indexes import line, put, put_lines, texts

from jamak import JamakWarning, Reading, UsageError, hangul
from jamak.index import store
from jamak.index.database import opened, transaction
from jamak.index.details import correct
from jamak.index.query import Query
from jamak.index.tokens import fold
from jamak.index.words import Word

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")
LINES = ["북한이 주적", "‘이주민’과 함께", "이주 노동자", "강제이주 정책", "이주민 센터", "이 주에 만나요"]


@pytest.fixture
def archive(tmp_path):
    put_lines(tmp_path / "a.db", "/tv/KBS_20190412.ts", *(line(text, 3 * n) for n, text in enumerate(LINES)))
    put_lines(tmp_path / "a.db", "/tv/MBC_20190501.ts", line("부산"))
    return put_lines(tmp_path / "a.db", "/tv/MBC_20200101.ts", line("이주민 센터"), duration=3600.0)


@pytest.mark.parametrize(
    ("options", "found", "across_space"),
    [
        ({}, [0, 1, 2, 3, 4, 5], 2),
        ({"word_start": True}, [1, 2, 4, 5], 1),
        ({"without": "주적"}, [1, 2, 3, 4, 5], 1),
        ({"without": ["이주민", "만나"], "word_start": True}, [2], 0),
    ],
)
def test_a_query_can_be_narrowed(archive, options, found, across_space):
    assert texts(archive.search("이주", channel="KBS", **options)) == [LINES[n] for n in found]
    (row,) = archive.count("이주", channel="KBS", **options)
    assert (row.mentions, row.hits, row.across_space) == (len(found), len(found), across_space)


def test_narrowing_holds_for_every_way_of_matching(tmp_path):
    block = [line("대한민국 정부는", 9, block=1), line("오늘 발표했다", 9, block=1, row=1)]
    archive = put_lines(
        tmp_path / "a.db", "/a.ts", line("北 도발, 탈북", 0), line("탈북자", 3), line("ＫＢＳ 뉴스", 6), *block
    )
    assert [hit.spans for hit in archive.search("북", word_start=True)] == [((0, 1),)]
    for query, options, count in [
        ("kbs", {"word_start": True}, 1),
        ("ㅂㅈ", {"word_start": True}, 0),
        ("정부 발표", {"word_start": True}, 1),
        ("민국 발표", {"word_start": True}, 0),
        ("정부 발표", {"without": "오늘"}, 0),
        ("민국 북자 뉴스", {"word_start": True, "any": True}, 1),
        ("탈복", {"fuzzy": True, "without": "도발"}, 1),
        ("한만국", {"fuzzy": True, "word_start": True}, 0),
    ]:
        assert len(archive.search(query, **options)) == archive.count(query, **options)[0].hits == count, query


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.text("가나ㄱ", min_size=1, max_size=3), st.text("가나간아 ·…,_1a", max_size=9), st.booleans())
def test_the_quick_ways_for_ordinary_lines_give_the_same_answers(word, text, forgiving):
    odd, query = f"{text}é", Query(word, fuzzy=forgiving)
    one = Word(word, forgiving=forgiving)
    one._checked = 1000
    assert (one.places(text), one.is_in(fold(text))) == (one.places(odd), one.is_in(fold(odd)))
    if len(one.places(text)) == 1:
        assert query.crosses_a_space(text) == query.crosses_a_space(odd)


def test_a_slip_that_moves_a_consonant_is_found_across_a_space():
    assert Word("대통령", forgiving=True).places("새 대토 영 취임") == [(2, 6)]


@pytest.mark.parametrize(("query", "found"), [("한미", 4), ("한", 5), ("미", 2), ("가힣", 1), ("힣가", 1)])
def test_a_word_may_start_with_marks_and_hanja_in_it(tmp_path, query, found):
    said = ["한미 회담", "한·미 회담", "韓美 회담", "오늘 한 美", "대한미", "한일", "가힣", "힣가"]
    archive = put_lines(tmp_path / "a.db", "/a.ts", *(line(text, 3 * n) for n, text in enumerate(said)))
    assert len(archive.search(query, word_start=True)) == found


@pytest.mark.parametrize("length", range(2, 13))
def test_a_slip_anywhere_in_a_word_of_any_length_is_forgiven(tmp_path, length):
    word = "대한민국임시정부수립백년"[:length]
    archive = put_lines(tmp_path / "a.db", "/a.ts", line(f"{word} 기념"))
    for place, char in enumerate(word):
        initial, vowel, final = hangul.decompose(char)
        typed = word[:place] + hangul.compose(initial, (vowel + 1) % 21, final) + word[place + 1 :]
        assert [len(archive.search(query, fuzzy=True)) for query in (typed, f"기녕 {typed}")] == [1, 1]


def test_a_space_that_the_query_has_is_not_crossed(tmp_path):
    archive = put_lines(tmp_path / "a.db", "/a.ts", line("미세 먼지"), line("초미세먼지", 5), line("재미 세 먼지", 9))
    for phrase in (False, True):
        (row,) = archive.count("미세 먼지", phrase=phrase)
        assert (row.mentions, row.across_space) == (3, 1)


def test_split_by_form(archive):
    rows = archive.count("이주", by="year", split="form")
    assert [(row.group, row.split, row.mentions, row.hours) for row in rows] == [
        ("2019", "이주민", 2, 1.0),
        ("2019", "강제이주", 1, 1.0),
        ("2019", "북한이 주적", 1, 1.0),
        ("2019", "이 주에", 1, 1.0),
        ("2019", "이주", 1, 1.0),
        ("2020", "이주민", 1, 1.0),
    ]


def test_split_by_channel(archive):
    rows = archive.count("이주민", by="year", split="channel")
    assert [(row.group, row.split, row.mentions, row.hours) for row in rows] == [
        ("2019", "KBS", 2, 0.5),
        ("2019", "MBC", 0, 0.5),
        ("2020", "MBC", 1, 1.0),
    ]
    with pytest.raises(UsageError, match="split must be one of programme, form"):
        archive.count("이주", by="channel", split="channel")


def test_copies_are_told_of_or_taken_once(tmp_path):
    for path in ("/link.ts", "/repeat 2020-01-01.ts", "/2019-04-12.ts"):
        archive = put(tmp_path / "a.db", Reading(path, 192, 96, 3600.0, (), (line("서울"),)), digest="same")
    with pytest.warns(JamakWarning, match="서울: 2 of the files counted are copies of others; --distinct"):
        assert [row.mentions for row in archive.count("서울", by="year")] == [1, 1, 1]
    assert [(row.group, row.mentions, row.hours) for row in archive.count("서울", by="year", distinct=True)] == [
        ("2019", 1, 1.0)
    ]
    assert [hit.source for hit in archive.search("서울", distinct=True)] == ["/2019-04-12.ts"]
    assert [hit.source for hit in archive.search("서울", distinct=True, path="repeat")] == ["/repeat 2020-01-01.ts"]


@pytest.fixture
def tapes(tmp_path):
    for number, aired in enumerate(["1987", "1987년 6월", "1987-06-29", "1988-01", ""], 1):
        archive = put_lines(tmp_path / "a.db", f"/tapes/{number}.avi", line("서울"))
        with opened(archive.db) as db, transaction(db):
            correct(db, number, {"aired": aired})
    return archive


@pytest.mark.parametrize(
    ("since", "until", "found", "imprecise"),
    [
        ("1987", "1987", ["1987", "1987-06", "1987-06-29"], 0),
        ("1987-06", "1987-06", ["1987-06", "1987-06-29"], 1),
        ("1987-06-29", None, ["1987-06-29", "1988-01"], 2),
        (None, "1987-06-28", [], 2),
        ("1987-01-01", "1988-01-31", ["1987", "1987-06", "1987-06-29", "1988-01"], 0),
    ],
)
def test_a_range_holds_the_years_and_months_that_are_wholly_in_it(tapes, since, until, found, imprecise):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert [hit.aired for hit in tapes.search("서울", since=since, until=until)] == found
    note = str(caught[-1].message)
    assert "1 without a date" in note
    assert (f"{imprecise} dated only by a year or month" in note) == bool(imprecise)


def test_old_tapes_count_by_year(tapes):
    def groups(by):
        return {row.group: row.mentions for row in tapes.count("서울", by=by)}

    assert groups("year") == {"1987": 3, "1988": 1, None: 1}
    assert groups("month") == {"1987-06": 2, "1988-01": 1, None: 2}
    assert groups("week") == {"1987-W27": 1, None: 4}


def test_a_count_tells_of_files_that_were_never_read(archive):
    with opened(archive.db) as db:
        store.fail(db, "/tv/SBS_20190101.ts", "not a video")
        store.enlist(db, ["/tv/SBS_20190102.ts", "/tv/SBS_20210102.ts"])
    with pytest.warns(JamakWarning, match="2 files were left out: 1 that failed to be read, 1 not read yet"):
        archive.count("이주", until="2019")
    assert archive.count("이주", channel="KBS")


def test_hits_and_repeats_go_by_time_whatever_the_ids(tmp_path):
    archive = put_lines(tmp_path / "a.db", "/a.ts", *(line("서울", start) for start in (100, 0, 200, 50)))
    assert [hit.start for hit in archive.search("서울")] == [0, 50, 100, 200]
    assert archive.count("서울")[0].mentions == 2
