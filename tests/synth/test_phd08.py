import unicodedata

import pytest

from jamak.errors import InputError
from jamak.synth.phd08 import records, syllable_files

TWO = "S_0_0_0_0_0\n2 3\n1 0 1\n0 1 0\n\nS_4_0_0_0_1\n1 2\n01\n"


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", " \r\n")])
def test_reads_records_as_people_save_them(encoding, end, tmp_path):
    (tmp_path / "가.txt").write_bytes(TWO.replace("\n", end).encode(encoding))
    found = [(record.font, record.ink().tolist()) for record in records(tmp_path / "가.txt")]
    assert found == [(0, [[1, 0, 1], [0, 1, 0]]), (4, [[0, 1]])]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no id line"),
        (TWO[:-3], "1 rows of 2"),
        (TWO.replace("01\n", "02\n"), "zeros and ones"),
        ("S_0\nx\n", "height"),
    ],
)
def test_damage_names_the_file(text, cause, tmp_path):
    (tmp_path / "가.txt").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"가.txt: .*{cause}"):
        [record.ink() for record in records(tmp_path / "가.txt")]


def test_finds_files_by_syllable(tmp_path):
    (tmp_path / "readme.txt").touch()
    with pytest.raises(InputError, match="no file named for a syllable"):
        syllable_files(tmp_path)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / unicodedata.normalize("NFD", "각.txt")).touch()
    (tmp_path / "가.TXT").touch()
    assert list(syllable_files(tmp_path)) == [0, 1]
