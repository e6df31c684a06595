"""Labels, as people save them."""

import json
import unicodedata

import pytest

from jamak import InputError, JamakWarning
from jamak.evaluation.labels import load_frames, load_lines


@pytest.mark.parametrize("version", [1, 1.0, "1", "1.0"])
def test_frames(tmp_path, version):
    (picture := tmp_path / unicodedata.normalize("NFD", "화면.png")).touch()
    entry = {"lines": [{"text": unicodedata.normalize("NFD", " 첫눈 "), "box": [1.2, 2, 30, 40]}], "note": "kept"}
    (tmp_path / "a.json").write_text(json.dumps({"version": version, "화면.png": entry}))
    (frame,) = load_frames(tmp_path / "a.json")
    assert frame.picture.samefile(picture)
    assert [(line.text, line.box) for line in frame.lines] == [("첫눈", (1, 2, 30, 40))]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a.png": ', "line 1"),
        ("[]", "one object"),
        ("{}", "no picture"),
        ('{"version": 2}', "newer jamak"),
        ('{"version": "one"}', "should be 1"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("9" * 100_000, "endless number", id="long"),
        ('{"a.png": {"lines": [{"text": "a", "box": [0, 0, 1e300, 9]}]}}', "in pixels"),
        ('{"a.png": {}}', 'a.png: needs "lines"'),
        ('{"a.png": {"lines": []}, "a.png": {"lines": []}}', "twice"),
        ('{"a.png": {"lines": [{"box": [0, 0, 9, 9]}]}}', "line 1 needs"),
        ('{"a.png": {"lines": [{"text": "a", "box": [50, 50, 20, 10]}]}}', "left, top, right, bottom"),
        ('{"a.png": {"lines": [{"text": "a", "box": [0.1, 0.1, 0.9, 0.9]}]}}', "in pixels"),
    ],
)
def test_bad_frames(tmp_path, text, words):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match=words):
        load_frames(tmp_path / "a.json")


def test_lines(tmp_path):
    rows = 'file\ttext\n\na.png\t"인용"\t\nb.png\t"""인용"" 끝"\n\t\n"c.png"\t"말"\n'
    (tmp_path / "labels.tsv").write_text(rows, "utf-16")
    found = [(picture.name, text) for picture, text in load_lines(tmp_path / "labels.tsv")]
    assert found == [("a.png", '"인용"'), ("b.png", '"인용" 끝'), ("c.png", "말")]
    (tmp_path / "labels.tsv").write_text("a.png,말", "utf-8")
    with pytest.raises(InputError, match="line 1"):
        load_lines(tmp_path / "labels.tsv")


def test_lines_with_a_third_column(tmp_path):
    (path := tmp_path / "labels.tsv").write_text("a.png\t첫눈\nb.png\t소식\t확인함\n", "utf-8")
    with pytest.warns(JamakWarning, match="line 2 has a third column"):
        assert [text for _, text in load_lines(path)] == ["첫눈", "소식"]
    path.write_text("파일\t날짜\t자막\t메모\na.png\t3월\t첫눈\t흐림\nb.png\t\t소식\n", "cp949")
    assert [text for _, text in load_lines(path)] == ["첫눈", "소식"]
