import random
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import charset, hangul
from jamak.errors import InputError, JamakWarning
from jamak.textfile import read_lines, read_text

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")


@settings(derandomize=True, max_examples=100)
@given(st.sampled_from(hangul.SYLLABLES))
def test_jamo_agree_with_unicode(syllable):
    initial, vowel, final = hangul.decompose(syllable)
    assert hangul.compose(initial, vowel, final) == syllable
    expected = chr(0x1100 + initial) + chr(0x1161 + vowel) + (chr(0x11A7 + final) if final else "")
    assert unicodedata.normalize("NFD", syllable) == expected


def test_the_six_types_hold_the_papers_counts():
    types = [hangul.layout_type(syllable) for syllable in hangul.COMMON_SYLLABLES]
    assert [types.count(kind) for kind in range(6)] == [149, 91, 109, 1069, 585, 347]


def test_the_character_set_is_folded_and_has_no_repeats():
    assert len(set(charset.OTHERS)) == len(charset.OTHERS)
    assert charset.fold(charset.OTHERS) == charset.OTHERS.strip()
    assert len(charset.HANJA) >= 200
    assert charset.fold(" “봄”ㆍ여름  ∼ ") == '"봄"·여름 ~'
    assert charset.unknown("ㅋㅋ ㅠㅠ 美 A1 あ") == "あ"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp949"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_text_files_open_as_people_save_them(tmp_path, encoding, ending):
    (tmp_path / "a.txt").write_bytes(f"첫눈  소식{ending}{ending}똠방각하 2{ending}".encode(encoding))
    assert read_lines(tmp_path / "a.txt") == ["첫눈 소식", "똠방각하 2"]


def test_decomposed_text_is_composed(tmp_path):
    (tmp_path / "a.txt").write_text(unicodedata.normalize("NFD", "첫눈"), encoding="utf-8")
    assert read_lines(tmp_path / "a.txt") == ["첫눈"]


@pytest.mark.parametrize(
    "raw", [b"\xff\xff\xff", b"caf\xe9 au lait", random.Random(0).randbytes(4000), bytes(range(32))]
)
def test_a_file_that_is_not_text_is_named(tmp_path, raw):
    (tmp_path / "a.txt").write_bytes(raw)
    with pytest.raises(InputError, match=r"a\.txt: not text"):
        read_lines(tmp_path / "a.txt")


LINES = ["오늘 아침 서울에 첫눈", "김서윤 기자가 전합니다", "끝"]
TEXT = "\n".join(LINES) + "\n"


@pytest.mark.parametrize("encoding", ["utf-8", "cp949", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("zeros", [0, 8, 4096])
def test_padding_and_marks_are_no_text(tmp_path, encoding, zeros):
    (tmp_path / "a.txt").write_bytes((TEXT.replace("\n", "\r\r\n") + "\x1a").encode(encoding) + bytes(zeros))
    assert read_text(tmp_path / "a.txt") == TEXT
    (tmp_path / "a.txt").write_bytes(2 * TEXT.encode("utf-8-sig") + b"\0")
    assert read_text(tmp_path / "a.txt") == 2 * TEXT


@pytest.mark.parametrize("encoding", ["utf-8", "cp949"])
def test_a_stray_byte_is_named_and_the_rest_is_read(tmp_path, encoding):
    (tmp_path / "a.txt").write_bytes(TEXT.encode(encoding).replace(b"\n", b"\n\xb0 ", 1))
    with pytest.warns(JamakWarning, match="from line 2"):
        assert read_lines(tmp_path / "a.txt") == LINES


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("今天早上北京下了第一场雪\n记者报道", "gbk"),
        ("今天早上台北下雨\n記者報導", "big5"),
        ("きょうの東京ははれです", "shift_jis"),
        ("きょうの東京ははれです", "euc_jp"),
        ("Montréal señor Müller", "cp1252"),
        ("Москва погода", "cp1251"),
    ],
)
def test_another_code_page_is_never_taken_in_silence(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    with pytest.raises((JamakWarning, InputError), match="save it as UTF-8"):
        read_text(tmp_path / "a.txt")


@pytest.mark.parametrize(
    "text", ["大統領이 國會에서 演說했다", "곽윤희\n탁재훈\n엄홍길", "“Quoted” English", "ㅋㅋㅋㅋㅋㅋ 네"]
)
def test_korean_in_cp949_gets_no_warning(tmp_path, text):
    (tmp_path / "a.txt").write_bytes(text.encode("cp949"))
    assert read_text(tmp_path / "a.txt") == text


def test_a_long_decomposed_text_is_composed_across_its_stretches(tmp_path):
    (tmp_path / "a.txt").write_text(unicodedata.normalize("NFD", TEXT * 500), "utf-8")
    assert read_text(tmp_path / "a.txt") == TEXT * 500


def test_a_file_over_its_limit_is_refused(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"a" * (2**20 + 1))
    with pytest.raises(InputError, match="limit for such a file is 1 MB"):
        read_text(tmp_path / "a.txt", 2**20)
