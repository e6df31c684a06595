"""Dates, channels and programmes in paths; dates in cells; and names in straps."""

from dataclasses import astuple
from datetime import date, datetime
from unicodedata import normalize

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import UsageError
from jamak.index import dates, patterns
from jamak.index.naming import details_of
from jamak.index.straps import people_in

SEEDED = settings(max_examples=200, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("KBS_20190412_2100_뉴스9.ts", ("2019-04-12T21:00:00", "KBS", "뉴스9")),
        ("MBC/2019-04-13 뉴스데스크.mp4", ("2019-04-13", "MBC", "뉴스데스크")),
        ("SBS 8뉴스.E1203.210305.720p.mp4", ("2021-03-05", "SBS", "8뉴스")),
        ("2020년 1월 7일/clip001.mp4", ("2020-01-07", None, None)),
        (normalize("NFD", "2020년 1월 7일/YTN 뉴스특보.mp4"), ("2020-01-07", "YTN", "뉴스특보")),
        ("KBS20190412.ts", ("2019-04-12", "KBS", None)),
        ("KBS1/뉴스 9/19870629.ts", ("1987-06-29", "KBS1", "뉴스 9")),
        ("KBS 2TV 개그콘서트 990412.avi", ("1999-04-12", "KBS2", "개그콘서트")),
        ("KBS 1박2일.mp4", (None, "KBS", "1박2일")),
        ("KBS_20190412_2100_화제집중.ts", ("2019-04-12T21:00:00", "KBS", "화제집중")),
        ("[jtbc] 뉴스룸 (2019.4.12).mp4", ("2019-04-12", "JTBC", "뉴스룸")),
        ("부산MBC 뉴스데스크 20190412 1920x1080.ts", ("2019-04-12", "부산MBC", "뉴스데스크")),
        ("새솔방송_20240105_1900_저녁 소식.mp4", ("2024-01-05T19:00:00", "새솔방송", "저녁 소식")),
        ("런닝맨.E543.210221.720p-NEXT.mp4", ("2021-02-21", None, "런닝맨")),
        ("2019-04-12(금) 9시 뉴스.mp4", ("2019-04-12", None, "9시 뉴스")),
        ("2019/04/12/뉴스.ts", ("2019-04-12", None, "뉴스")),
        ("2019년/4월 12일 뉴스.ts", ("2019-04-12", None, "뉴스")),
        ("2019-04-12/120305.ts", ("2019-04-12T12:03:05", None, None)),
        ("2023-01-05/SBS 8뉴스.210305.mp4", ("2021-03-05", "SBS", "8뉴스")),
        ("VID_20190412_210005.mp4", ("2019-04-12T21:00:05", None, None)),
        ("20190412 1440p.mp4", ("2019-04-12", None, None)),
        ("무한도전.E123.1080p.mp4", (None, None, "무한도전")),
        ("Newsroom 13.04.2019.mkv", ("2019-04-13", None, "Newsroom")),
        ("old_kbs_interview.mp4", (None, "KBS", None)),
        ("JTBC/뉴스룸/20170904 MBC 총파업 돌입.mp4", ("2017-09-04", "JTBC", "뉴스룸")),
        ("JTBC/뉴스룸/MBC 총파업 돌입 20170904.mp4", ("2017-09-04", "JTBC", "뉴스룸")),
        ("JTBC/뉴스룸/20170905 북핵 위기 고조.mp4", ("2017-09-05", "JTBC", "뉴스룸")),
        ("JTBC 뉴스룸/20170904 KBS 파업.mp4", ("2017-09-04", "JTBC", "뉴스룸")),
        ("MBC/예능/20190412 나 혼자 산다.mp4", ("2019-04-12", "MBC", "나 혼자 산다")),
        ("MBC/SBS_20190412_8뉴스.ts", ("2019-04-12", "SBS", "8뉴스")),
        ("KBS/KBS1 뉴스9 20190412.ts", ("2019-04-12", "KBS1", "뉴스9")),
        ("MBC/신비한TV 서프라이즈 20190414.mp4", ("2019-04-14", "MBC", "신비한TV 서프라이즈")),
        ("MBC/신비한TV 서프라이즈/20190414.mp4", ("2019-04-14", "MBC", "신비한TV 서프라이즈")),
        ("KBS1/뉴스9/2019/04/12/210000.mp4", ("2019-04-12T21:00:00", "KBS1", "뉴스9")),
        ("KBS1/뉴스9/2019/04/12/210105.mp4", ("2019-04-12T21:01:05", "KBS1", "뉴스9")),
        ("2019/04/12/190412.mp4", ("2019-04-12", None, None)),
        ("디지털화_20230510/뉴스데스크 1995.mp4", ("1995", None, "뉴스데스크")),
        ("digitised 2023-05-10/MBC 뉴스데스크 1987년 6월.mp4", ("1987-06", "MBC", "뉴스데스크")),
        ("디지털화_20230510/tape17.mp4", (None, None, None)),
        ("2015-11-06/응답하라 1988.mp4", ("2015-11-06", None, "응답하라 1988")),
        ("holiday_jumbc.mp4", (None, None, None)),
    ],
)
def test_what_a_path_tells(path, expected):
    assert astuple(details_of(f"/mnt/disk/{path}")) == expected


@pytest.mark.parametrize(
    "path",
    [
        "EP.120305.mp4",
        "드라마 E190412.mp4",
        "드라마 제120305회.mp4",
        "드라마 2019 1 2화.mp4",
        "IMG_120305.jpg",
        "000123.ts",
        "20191345.ts",
        "20990101.ts",
        "1555070400.ts",
        "뉴스 12.04.2019.mp4",
        "2019/04/12.mp4",
        "backup-20240101/a.mp4",
        "3f20190412ab4c5d9e01.mp4",
        "응답하라 1988.E01.1920x1080.mp4",
    ],
)
def test_what_is_no_date(path):
    assert details_of(f"/mnt/disk/{path}").aired is None


@pytest.mark.parametrize(
    ("path", "service", "channel"),
    [
        ("/a.ts", "KBS 1TV", "KBS1"),
        ("/a.ts", "새솔 HD", "새솔 HD"),
        ("/MBC/a.ts", "Service01", "MBC"),
        ("/SBS a.ts", "TBC", "SBS"),
        ("/신비한TV 서프라이즈 20190414.ts", "문화방송", "MBC"),
    ],
)
def test_a_streams_own_name(path, service, channel):
    assert details_of(path, service).channel == channel


@pytest.mark.parametrize(
    "text",
    [
        "2019-04-12",
        "2019. 4. 12.",
        "2019/4/12",
        "20190412",
        "190412",
        "'19.4.12",
        "2019년 4월 12일 (금)",
        "２０１９．４．１２",
        "12-Apr-19",
        "12 April 2019",
        "Friday, April 12th, 2019",
        "43567",
        "43567.0",
        "19년 04월 12일",
    ],
)
def test_a_date_in_any_spelling(text):
    assert dates.parse(text) == "2019-04-12"


@pytest.mark.parametrize(
    "text",
    [
        "2019-04-13 21:30",
        "2019-04-13T21:30:00+09:00",
        "2019-04-13 오후 9:30:00",
        "4/13/2019 9:30 PM",
        "13.04.2019 21:30",
        "201904132130",
        "2019년 4월 13일 밤 9시 30분",
    ],
)
def test_a_time_in_any_spelling(text):
    assert dates.parse(text) == "2019-04-13T21:30:00"


@pytest.mark.parametrize("text", ["1987", "1987년", "1987.0", "1987-00-00", "19870000", "1987.??.??"])
def test_a_year_alone(text):
    assert dates.parse(text) == "1987"


@pytest.mark.parametrize("text", ["1987-06", "1987. 6.", "1987년 6월", "198706", "1987-06-00", "June 1987", "6/1987"])
def test_a_month_alone(text):
    assert dates.parse(text) == "1987-06"


@pytest.mark.parametrize(
    ("pattern", "path", "expected"),
    [
        (
            "{channel}/{programme}/{year}/{month}/{day}/{time}",
            normalize("NFD", "새솔/저녁_소식/2019/4/12/2100.ts"),
            {"aired": "2019-04-12T21:00:00", "channel": "새솔", "programme": "저녁 소식"},
        ),
        ("{day}.{month}.{year} *", "a/b/04.12.2019 news.mp4", {"aired": "2019-12-04"}),
        ("{year}/{channel}", "1987/MBC/box 3/a.avi", {"aired": "1987", "channel": "MBC"}),
        ("*\\[{date}] {programme}.MP4", "a/[950629] 뉴스.mp4", {"aired": "1995-06-29", "programme": "뉴스"}),
        ("{channel}/{year}/{month}", "MBC/2019/13.ts", {}),
        ("{channel}/{year}", "a.ts", {}),
    ],
)
def test_what_a_pattern_tells(pattern, path, expected):
    assert patterns.stated_by(pattern, path) == expected


@pytest.mark.parametrize("pattern", ["", "news", "{chanel}", "{year", "{year}/{year}", "{day}", "* * * {channel}"])
def test_a_pattern_that_cannot_work_is_refused(pattern):
    with pytest.raises(UsageError, match="pattern"):
        patterns.check_pattern(pattern)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("04/12/2019", "ambiguous"),
        ("12.04.19", "ambiguous"),
        ("2019-02-30", "not a date"),
        ("2019-13", "not a date"),
        ("2019-04-12 99:00", "time"),
        ("9" * 65, "too long"),
    ],
)
def test_what_is_in_doubt_is_refused(text, fault):
    with pytest.raises(dates.DateError, match=fault):
        dates.parse(text)


@SEEDED
@given(
    st.dates(date(1961, 1, 1), date(2025, 12, 31)),
    st.sampled_from(["{}{}{}", "{}-{}-{}", "{}.{}.{}", "{}_{}_{}", "{}년 {}월 {}일"]),
    st.sampled_from(
        ["{}.ts", "KBS_{}_뉴스.ts", "뉴스.E1203.{}.1080p.mkv", "{}/E12 720p.mp4", "뉴스9 ({}) 1920x1080.mp4"]
    ),
)
def test_any_day_is_found_in_a_name(day, spelling, name):
    assert details_of("/tv/" + name.format(spelling.format(*day.isoformat().split("-")))).aired == day.isoformat()


PIECES = st.sampled_from(
    [*"0123456789-._/ :()년월일시분회E\0٣²", "2019", "9999", "04", "31", "KBS", "KBS1", "apr", "pm", "오후", "W53"]
)
SCRAPS = st.lists(PIECES | st.characters(), max_size=14).map("".join)


@SEEDED
@given(SCRAPS, st.sampled_from(["", "2019-04-12", "20191231", "9999년 12월 31일", "43567"]))
def test_any_text_gives_a_date_or_none(text, start):
    if aired := details_of(start + text).aired:
        datetime.fromisoformat(dates.period(aired)[0])
    for parse in (dates.parse, lambda text: dates.period(text)[1], lambda text: dates.with_time("2019-04-12", text)):
        try:
            aired = parse(start + text)
        except dates.DateError:
            continue
        datetime.fromisoformat(f"{aired}-01-01"[:10] + aired[10:])


@pytest.mark.parametrize("piece", ["1", "a ", "12-1", "clip", "KBS/", "ﷺ"])
def test_only_so_much_of_a_name_is_looked_at(piece):
    assert details_of(f"/20190412 {piece * 100_000}.ts").aired == (None if "/" in piece else "2019-04-12")


@pytest.mark.parametrize(
    ("strap", "expected"),
    [
        ("홍길동 / 서울시 교통과장", [("홍길동", "서울시 교통과장")]),
        ("서울시 교통과장\n홍길동", [("홍길동", "서울시 교통과장")]),
        ("홍길동 기자", [("홍길동", "기자")]),
        ("홍길동기자", [("홍길동", "기자")]),
        ("홍 길 동 기자", [("홍길동", "기자")]),
        ("서울시장 홍길동", [("홍길동", "서울시장")]),
        ("홍길동(45) 주민", [("홍길동", "주민")]),
        ("정치부 김철수 기자", [("김철수", "정치부 기자")]),
        ("강원도 강릉시 | 최영구", [("최영구", "강원도 강릉시")]),
        ("김영희\n신림동", [("김영희", "신림동")]),
        ("김구 선생", [("김구", "선생")]),
        ("남궁민수 배우", [("남궁민수", "배우")]),
        ("KBS 뉴스 홍길동", [("홍길동", "KBS 뉴스")]),
        ("가수 아이유", [("아이유", "가수")]),
        ("조 바이든 미국 대통령", [("조 바이든", "미국 대통령")]),
        ("미국 대통령\n도널드 트럼프", [("도널드 트럼프", "미국 대통령")]),
        ("Jane Doe / CEO", [("Jane Doe", "CEO")]),
        ("大統領 金泳三", [("金泳三", "大統領")]),
        ("李會昌 총재", [("李會昌", "총재")]),
        ("홍길동(洪吉童) 교수", [("홍길동", "교수")]),
        ("영상취재 김철수 / 영상편집 이영희", [("김철수", "영상취재"), ("이영희", "영상편집")]),
        ("김민수 / 이정희 씨 아들", [("김민수", "이정희 아들")]),
        *(
            (nobody, [])
            for nobody in (
                "김OO / 피해자",
                "김 모 씨 / 주민",
                "A씨(45)",
                "서울시 관계자",
                "마을 주민",
                "도매 시장 상인",
                "서울시 교통과장",
                "/",
            )
        ),
    ],
)
def test_a_strap_is_parted_into_name_and_title(strap, expected):
    assert list(map(astuple, people_in(strap.split("\n")))) == expected


@SEEDED
@given(
    st.lists(
        st.lists(st.sampled_from([*"김이수 /(·)A金大1", "기자", "주민", "홍길동"]) | st.characters(), max_size=9).map(
            "".join
        ),
        max_size=3,
    )
)
def test_any_strap_names_someone_or_nobody(lines):
    assert all(named.name.strip() for named in people_in(lines))
