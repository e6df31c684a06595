"""Dates and filters, counts, people and rundowns."""

import random
from dataclasses import astuple
from datetime import date
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.indexes import line, put_lines

from jamak import JamakWarning
from jamak.archive import Count, Person, Story
from jamak.index import candidates

pytestmark = pytest.mark.filterwarnings("ignore:.*left out")
NAMES = ["KBS_20190412_2100_뉴스9", "undated", "MBC 2019-04-13 뉴스데스크", "KBS_20181231_뉴스 9"]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    db = tmp_path_factory.mktemp("research") / "a.db"
    ticker = [line("서울 대설 특보", start, "ticker") for start in (0, 50, 100, 200)]
    put_lines(db, f"/tv/{NAMES[0]}.ts", line("서울방송", 0, "logo", seconds=900), *ticker, line("서울역", 210, "scene"))
    put_lines(db, f"/tv/{NAMES[1]}.ts", line("서울 구경"))
    put_lines(db, f"/tv/{NAMES[2]}.ts", line("서울 대설 특보", 0, "headline"), line("부산", 5))
    return put_lines(db, f"/tv/{NAMES[3]}.ts", line("서울방송", 0, "logo"), line("부산"), duration=3600.0)


def files_of(found):
    return list(dict.fromkeys(NAMES.index(Path(each.source).stem) for each in found))


@pytest.mark.parametrize(
    ("options", "found"),
    [
        ({"sort": "newest"}, [2, 0, 3, 1]),
        ({"sort": "oldest"}, [3, 0, 2, 1]),
        ({"since": "2019-04-12", "until": date(2019, 4, 12)}, [0]),
        ({"since": "2019-04-12 21:30", "until": "2019-04-13 06:00"}, [2]),
        ({"since": "2019"}, [0, 2]),
        ({"until": "2019-04", "sort": "newest"}, [2, 0, 3]),
        ({"until": "2018"}, [3]),
        ({"channel": "kbs"}, [0, 3]),
        ({"channel": ["MBC", "KBS"], "programme": "뉴스9", "sort": "oldest"}, [3, 0]),
        ({"kinds": ["headline", "scene"], "sort": "oldest"}, [0, 2]),
    ],
)
def test_filters_and_orders(archive, options, found):
    assert files_of(archive.search("서울", **options)) == files_of(archive.files(**options)) == found


@pytest.mark.parametrize(
    ("filters", "hint"),
    [({"channel": "SBS"}, "the channels are KBS, MBC"), ({"since": "2020"}, "from 2018-12-31 to 2019-04-13")],
)
def test_a_filter_that_matches_no_file_says_so(archive, filters, hint):
    for ask in (archive.search, archive.count, archive.people):
        with pytest.warns(JamakWarning, match=f"no file matches the filters.*{hint}"):
            assert ask("서울", **filters) == []


def test_a_mention_is_a_hit_less_repeats_and_logos(archive):
    assert archive.count("서울", "부산", by="year") == [
        Count("서울", "2018", mentions=0, seconds=0.0, files=0, hours=1.0, hits=1),
        Count("서울", "2019", mentions=4, seconds=12.0, files=2, hours=1.0, hits=7),
        Count("서울", None, mentions=1, seconds=2.0, files=1, hours=0.5, hits=1),
        Count("부산", "2018", mentions=1, seconds=2.0, files=1, hours=1.0, hits=1),
        Count("부산", "2019", mentions=1, seconds=2.0, files=1, hours=1.0, hits=1),
        Count("부산", None, mentions=0, seconds=0.0, files=0, hours=0.5, hits=0),
    ]
    assert [row.mentions for row in archive.count("서울", by="channel", kinds="logo")] == [2, 0, 0]


@pytest.mark.parametrize(
    ("by", "groups"),
    [
        ("day", ["2018-12-31", "2019-04-12", "2019-04-13", None]),
        ("week", ["2019-W01", "2019-W15", None]),
        ("month", ["2018-12", "2019-04", None]),
        ("channel", ["KBS", "MBC", None]),
        ("programme", ["뉴스9", "뉴스데스크", None]),
    ],
)
def test_each_group_is_a_filter_that_finds_its_hits(archive, by, groups):
    counts = archive.count("서울", by=by)
    assert [row.group for row in counts] == groups
    for row in counts[:-1]:
        filters = {by: row.group} if by in ("channel", "programme") else {"since": row.group, "until": row.group}
        assert len(archive.search("서울", **filters)) == row.hits


@pytest.fixture(scope="module")
def shuffled(tmp_path_factory):
    rng, db = random.Random(0), tmp_path_factory.mktemp("shuffled") / "a.db"
    for number in range(30):
        words = rng.sample(["서울", "부산", "대구", "서올", "눈", "비"], 3)
        kinds = rng.choices(["subtitle", "headline", "logo"], k=3)
        lines = [line(" ".join(rng.choices(words, k=2)), n // 2, kinds[n // 2], n // 2, row=n % 2) for n in range(6)]
        archive = put_lines(db, f"/tv/{number}/2019-04-{rng.randint(1, 35):02}.ts", *lines)
    return archive


@pytest.mark.filterwarnings("ignore:no file matches")
@settings(max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.sampled_from(["서울", "부산", "눈", "ㅂ", "ㄷㄱ"]), min_size=1, max_size=3).map(" ".join),
    st.sampled_from([{}, {"any": True}, {"phrase": True}, {"fuzzy": True}, {"kinds": "headline"}]),
    st.integers(1, 30),
    st.sampled_from([(1, 0), (7, 2), (7, 99), (999, 0)]),
)
def test_every_plan_finds_the_same_hits(shuffled, monkeypatch, query, options, day, plan):
    monkeypatch.setattr(candidates, "_FIRST_LISTED", plan[0])
    monkeypatch.setattr(candidates, "_MOST_PROBES", plan[1])

    def found(**more):
        return shuffled.search(query, limit=None, **options, **more)

    def places(hits):
        return sorted((hit.source, hit.start, hit.exact) for hit in hits)

    everything, newest, since = found(), found(sort="newest"), f"2019-04-{day:02}"
    assert places(newest) == places(everything)
    assert (days := [hit.aired or "" for hit in newest if hit.exact]) == sorted(days, reverse=True)
    assert found(since=since) == [hit for hit in everything if (hit.aired or "") >= since]
    assert sum(row.hits for row in shuffled.count(query, **options)) == len(everything)


@pytest.fixture(scope="module")
def straps(tmp_path_factory):
    db = tmp_path_factory.mktemp("straps") / "a.db"
    put_lines(
        db,
        "/tv/KBS 1998-02-25.ts",
        line("새 정부", 0, "headline", 0),
        line("오늘 출범", 0, "headline", 0, row=1),
        line("앞사람의 말", 3.1),
        line("金大中", 5, "name", 1, seconds=4),
        line("大統領", 5, "name", 1, row=1, seconds=4),
        line("국민 여러분,", 5.1),
        line("흐르는 소식", 6, "ticker"),
        line("감사합니다", 7.1),
        line("새 정부 오늘 출범", 20, "headline", 2),
        line("朴正熙 前 大統領", 30, "name", 3),
        line("이영희", 59.5, "name", 4),
        line("기자", 59.6, "name", 6, row=1),
        line("날씨", 60, "headline", 5),
    )
    return put_lines(
        db, "/tv/MBC 1997-12-01.ts", line("김대중 후보", 0, "name", 0), line("김대중 / 후보", 9, "name", 1)
    )


def test_people_are_listed_under_one_name_in_either_script(straps):
    assert straps.people() == [
        Person("김대중", ("후보", "大統領"), 3, 8.0),
        Person("朴正熙", ("前 大統領",), 1, 2.0),
        Person("이영희", ("기자",), 1, 2.0),
    ]
    assert straps.people("金大中") == straps.people("대중") == straps.people()[:1]
    assert [person.name for person in straps.people("박정희")] == ["朴正熙"]
    assert straps.people(channel="MBC") == [Person("김대중", ("후보",), 2, 4.0)]


def test_an_appearance_has_what_was_said(straps):
    assert [each.aired for each in straps.appearances("김대중")] == ["1997-12-01", "1997-12-01", "1998-02-25"]
    (found,) = straps.appearances("김대중", since="1998")
    assert astuple(found) == (
        "김대중",
        "大統領",
        "/tv/KBS 1998-02-25.ts",
        5,
        9,
        "1998-02-25",
        "KBS",
        None,
        "국민 여러분, 감사합니다",
    )


def test_a_rundown(straps):
    assert straps.rundown("/tv/KBS 1998-02-25.ts") == [
        Story("새 정부 오늘 출범", 0, 60, ("金大中", "朴正熙")),
        Story("날씨", 60, 1800, ("이영희",)),
    ]
