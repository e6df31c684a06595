import os
import random
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.fake_reader import reading_of
from support.indexes import archive_of, line, put, put_lines, texts

from jamak import Caption, Reading, Shot, UsageError, hangul
from jamak.index import hanja
from jamak.index.tokens import fold
from jamak.index.words import Word

LINES = [
    "서울에서 첫눈",
    "횡단보도 앞 정지",
    "어린이 보호 구역",
    "대통령 오늘 담화",
    "北, 미사일 발사",
    "李 대표와 金 위원장",
    "女子 배구 勞使 합의",
    "ＫＢＳ News 9",
    '[속보] "별*표" OR (괄호)',
    "한·미 정상 1,000명 3.5%",
    "쿠키 굽기",
    "웃겨 ㅋㅋ",
    "‘감사’ 인사",
]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return archive_of(tmp_path_factory.mktemp("search") / "jamak.db", *LINES)


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("서울", [0]),
        ("눈", [0]),
        ("울에", [0]),
        ("횡단 보도", [1]),
        ("보호구역", [2]),
        ("담화 대통령", [3]),
        ("대 통 령", [3]),
        ("담화 서울", []),
        (unicodedata.normalize("NFD", "대통령"), [3]),
        ("kbs NEWS", [7]),
        ("ｎｅｗｓ　９", [7]),
        ("서\u200b울", [0]),
        ("ㄷㅌㄹ", [3]),
        (unicodedata.normalize("NFKD", "ㄷㅌㄹ"), [3]),
        ("대통ㄹ", [3]),
        ("ㄷ통령 ㄷㅎ", [3]),
        ("ㄳ ㅇㅅ", [12]),
        ("ㅋㅋ", [11, 10]),
        ("ㅊ", [0]),
        ("북", [4]),
        ("北", [4]),
        ("북미사일", [4]),
        ("ㅂㅁㅅㅇ", [4]),
        ("이대표", [5]),
        ("리 대표", [5]),
        ("\uf9e1", [5]),
        ("김 위원장", [5]),
        ("여자", [6]),
        ("노사합의", [6]),
        ("梨", []),
        ("한미", [9]),
        ("한ㆍ미", [9]),
        ("1000명", [9]),
        ("3.5", [9]),
        ("35", []),
        ("'감사'", [12]),
        ("[속보]", [8]),
        ('"별*표"', [8]),
        ("*", [8]),
        ("or", [8]),
        ("서*", []),
        ("서울 OR 대통령", []),
        ("NEAR(서울 첫눈)", []),
        ("line:서울", []),
        ("_", []),
        ("'; DROP TABLE captions; --", []),
        ("😀", []),
    ],
)
def test_finds_what_koreans_type(archive, query, found):
    assert texts(archive.search(query)) == [LINES[number] for number in found]


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("대톤령", 3),
        ("데통령", 3),
        ("태통령", 3),
        ("대토령", 3),
        ("댁통령", 3),
        ("대토영", 3),
        ("댙ㅇ령", 3),
        ("대톨영", 3),
        ("담하 대통렁", 3),
        ("대 톤 령", 3),
        ("서올", 0),
        ("휭단보도", 1),
        ("북 미사얼", 4),
        ("kb5", 7),
        ("tjdnf", 0),
        ("눔", 0),
    ],
)
def test_fuzzy_forgives_one_slip(archive, query, found):
    assert archive.search(query) == []
    (hit,) = archive.search(query, fuzzy=True)
    assert (hit.text, hit.exact) == (LINES[found], False)


@pytest.mark.parametrize("query", ["데톤령", "소올", "대머령"])
def test_fuzzy_does_not_forgive_two(archive, query):
    assert archive.search(query, fuzzy=True) == []


def test_hits_come_best_first_and_pages_join_up(tmp_path):
    archive = archive_of(tmp_path / "a.db", "횡단보드", "보도를 횡단", "횡단 보도", "횡단보도", "상관없음")
    hits = archive.search("횡단 보도", fuzzy=True)
    assert texts(hits) == ["횡단 보도", "횡단보도", "보도를 횡단", "횡단보드"]
    assert [hit.exact for hit in hits] == [True, True, True, False]
    assert [hit for n in range(5) for hit in archive.search("횡단 보도", fuzzy=True, limit=1, offset=n)] == hits


@pytest.mark.parametrize(
    ("query", "marked"),
    [
        ("보호구역", ["보호 구역"]),
        ("발사 북", ["北", "발사"]),
        ("kbs", ["ＫＢＳ"]),
        ("한미", ["한·미"]),
        ("서올", ["서울"]),
    ],
)
def test_spans_mark_the_match(archive, query, marked):
    hit = archive.search(query, fuzzy=True)[0]
    assert [hit.text[start:stop] for start, stop in hit.spans] == marked


def test_initials_that_start_a_word_come_first(tmp_path, monkeypatch):
    archive = archive_of(tmp_path / "a.db", "코드 트리", "골드 타령", "새 대통령", "(도토리)")
    assert texts(archive.search("ㄷㅌㄹ")) == ["새 대통령", "(도토리)", "코드 트리", "골드 타령"]
    monkeypatch.setattr("jamak.index.search._MOST_HELD", 1)
    assert texts(archive.search("ㄷㅌㄹ")) == ["코드 트리", "골드 타령", "새 대통령", "(도토리)"]


def test_a_hit_carries_its_file_time_and_shot(archive):
    (hit,) = archive.search("대통령")
    assert (hit.source, hit.start, hit.end, hit.shot) == ("/videos/news.mp4", 3.0, 3.8, Shot(2.0, 4.0))


def test_a_still_has_no_shot(tmp_path):
    archive = put(tmp_path / "a.db", Reading("/a.png", 9, 9, 0.0, (), (Caption("사진", 0, 0, (0, 0, 9, 9), 0.5),)))
    assert archive.search("사진")[0].shot is None


@pytest.mark.parametrize(
    ("filters", "found"),
    [
        ({"path": os.path.abspath("/tv/뉴스")}, [0, 3]),
        ({"path": Path("/tv/뉴스/a.ts")}, [0]),
        ({"path": "뉴스"}, [0, 1, 3]),
        ({"path": "[특집]"}, [2]),
        ({"path": "*.TS"}, [0, 3]),
        ({"path": "0%_"}, [2]),
        ({"path": "_.ts"}, []),
        ({"roles": ["ticker"]}, [1]),
        ({"roles": ["caption", "persistent"]}, [0, 3, 2]),
        ({"min_confidence": 0.6}, [3, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore:no file matches")
def test_filters(tmp_path, filters, found):
    paths = ["/tv/뉴스/a.ts", "/tv/뉴스2/b.mp4", "/tv/[특집] 100%_c.mp4", unicodedata.normalize("NFD", "/tv/뉴스/d.ts")]
    paths = list(map(os.path.abspath, paths))
    for number, (path, role) in enumerate(zip(paths, ["caption", "ticker", "persistent", "caption"], strict=True)):
        reading = reading_of(["날씨"], path)
        caption = replace(reading.captions[0], role=role, confidence=0.2 + number / 5)
        archive = put(tmp_path / "a.db", replace(reading, captions=(caption,)))
    for query in ("날씨", "ㄴ"):
        assert [hit.source for hit in archive.search(query, **filters)] == [paths[number] for number in found]


@pytest.mark.parametrize(
    ("query", "options"),
    [
        (" ", {}),
        ("가" * 201, {}),
        ("가", {"roles": ["logo"]}),
        ("가", {"limit": -1}),
        ("가", {"kinds": "caption"}),
        ("가", {"sort": "best"}),
        ("가", {"any": True, "phrase": True}),
        ("가", {"since": "어제"}),
        ("가", {"since": "2020", "until": "2019"}),
    ],
)
def test_wrong_usage(archive, query, options):
    with pytest.raises(UsageError):
        archive.search(query, **options)


def test_the_longest_query_is_forgiven_too(tmp_path):
    line = hangul.COMMON_SYLLABLES[::11][:200]
    assert texts(archive_of(tmp_path / "a.db", line).search(line[:-1] + chr(ord(line[-1]) + 1), fuzzy=True)) == [line]


@pytest.mark.parametrize(("reading", "first"), [("리", "이"), ("로", "노"), ("녀", "여"), ("남", "남"), ("북", "북")])
def test_initial_sound_rule(reading, first):
    assert hanja.word_initial(reading) == first


def test_every_hanja_of_ks_x_1001_is_found_by_its_reading(tmp_path):
    """The standard lists its 4,888 Hanja in the order of their readings, which checks ours against another source."""
    codes = [bytes([row, cell]) for row in range(0xCA, 0xFE) for cell in range(0xA1, 0xFF)]
    unified = unicodedata.normalize("NFC", b"".join(codes).decode("euc_kr"))
    assert len(unified) == 4888
    assert set(unified) <= hanja.readings().keys()
    archive = archive_of(tmp_path / "a.db", *(unified[at : at + 8] for at in range(0, 4888, 8)))
    reached = "가"
    for at in range(0, 4888, 8):
        spoken = ""
        for char in unified[at : at + 8]:
            reached = min(sound for sound in hanja.readings()[char] if sound >= reached)
            spoken += reached
        assert unified[at : at + 8] in texts(archive.search(spoken, limit=None))
    assert reached == "힐"


@pytest.mark.parametrize("query", ["노태우 대통령", "국회 연설", "물가안정 역점", "ㄱㅎ ㅇㅅ", "연설서 물가"])
def test_mixed_script_is_found_in_hangul(tmp_path, query):
    lines = line("盧泰愚 大統領 國會 演說서", block=1), line("物價安定에 力點, 物價安定 力點", block=1, row=1)
    assert len(put_lines(tmp_path / "a.db", "/a.ts", *lines).search(query)) == 1


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    return put_lines(
        tmp_path_factory.mktemp("blocks") / "a.db",
        "/a.mp4",
        line("못하게 하네", 0.0, block=1, row=1),  # the lower line is found a frame before the upper
        line("무슨 말을", 0.04, block=1),
        line("무슨 말을 못하게 방송", 0.04, "logo", block=2, row=3),
        line("못하게 막은 무슨 말을", 5, block=3),
        line("공원에서", 10, block=4),
        line("울산까지 횡단", 10, block=4, row=1),
        line("보도 설치", 10, block=4, row=2, confidence=0.5),
        line("가까운 간판", 10, "scene", block=5, row=3),
        line("가까운 곳", 15, block=6),
    )


@pytest.mark.parametrize(
    ("query", "options", "found"),
    [
        ("무슨 말을 못하게", {}, ["못하게 막은 무슨 말을", "무슨 말을 못하게 하네", "무슨 말을 못하게 방송"]),
        ("무슨 말을 못하게", {"phrase": True}, ["무슨 말을 못하게 하네", "무슨 말을 못하게 방송"]),
        ("하네 무슨", {}, ["무슨 말을 못하게 하네"]),
        ("하게하네 무손", {"fuzzy": True}, ["무슨 말을 못하게 하네"]),
        ("하네 무슨", {"phrase": True}, []),
        ("하네 무슨", {"kinds": "headline"}, []),
        ("하네 방송", {}, []),
        ("횡단보도", {}, ["울산까지 횡단 보도 설치"]),
        ("횡단보도", {"min_confidence": 0.8}, []),
        ("공원 울산", {"min_confidence": 0.8}, ["공원에서 울산까지 횡단"]),
        ("서울", {}, []),
        ("가까운", {}, ["가까운 곳", "가까운 간판"]),
        ("공원 가까운 곳", {"any": True}, ["공원에서", "가까운 곳", "가까운 간판"]),
        ("설치 보도 횡단", {"any": True}, ["울산까지 횡단", "보도 설치"]),
    ],
)
def test_words_match_across_the_lines_of_a_block(blocks, query, options, found):
    assert texts(blocks.search(query, **options)) == found
    assert sum(row.hits for row in blocks.count(query, **options)) == len(found)


def test_a_hit_across_lines_holds_them_all(blocks):
    (hit,) = blocks.search("말을 못하게 하네")
    assert (hit.start, hit.end, hit.box, hit.kind, hit.block) == (0.0, 2.04, (16, 8, 176, 50), "subtitle", 1)
    assert [hit.text[start:stop] for start, stop in hit.spans] == ["말을 못하게 하네"]


ALPHABET = "가각간나아이리북北李ㄱㅇㅏa1,.· "
RELAXED = {"derandomize": True, "deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}


@pytest.fixture(scope="module")
def dense(tmp_path_factory):
    rng = random.Random(0)
    lines = ["".join(rng.choices(ALPHABET, k=rng.randint(1, 9))) + "끝" for _ in range(600)]
    return lines, archive_of(tmp_path_factory.mktemp("dense") / "a.db", *lines)


@settings(max_examples=150, **RELAXED)
@given(st.text(ALPHABET.strip(), min_size=1, max_size=5), st.booleans())
def test_the_tokens_never_lose_a_line_that_a_scan_would_find(dense, query, fuzzy):
    lines, archive = dense
    word = Word(fold(query), forgiving=fuzzy)
    scanned = {line for line in lines if any(word.spans(fold(line)))}
    assert set(texts(archive.search(query, fuzzy=fuzzy, limit=None))) == scanned


@settings(max_examples=100, **RELAXED)
@given(st.text(min_size=1, max_size=12).filter(fold))
def test_any_text_finds_itself(tmp_path_factory, text):
    line = unicodedata.normalize("NFC", f"앞 {text} 뒤")
    archive = archive_of(tmp_path_factory.getbasetemp() / "any.db", line)
    assert texts(archive.search(text, fuzzy=True)) == [line]
