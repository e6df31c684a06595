import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image
from support.canned import CannedPipeline, jamak
from support.numbered import numbered_clip

from jamak import Caption
from jamak.options import ReadOptions

BOX = (20, 50, 120, 80)


@pytest.fixture(autouse=True)
def pipeline(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ReadOptions, "weights_id", lambda _: "0")
    Image.new("RGB", (192, 96)).save("a.png")
    numbered_clip(tmp_path / "a.mp4")
    Path("a.srt").write_text(
        "1\n00:00:00,400 --> 00:00:01,000\n첫눈 소식\n\n2\n00:00:01,500 --> 00:00:02,000\n끝", "cp949"
    )
    return CannedPipeline(monkeypatch, [Caption("첫눈 소삭", 0.4, 1.0, BOX, 0.5)])


def scores(*arguments):
    return json.loads(jamak("eval", *arguments, "--format", "json").stdout)["all"]


def test_frames_get_figures_and_a_page_that_stands_alone():
    lines = [{"text": "첫눈 소식", "box": BOX}, {"text": "<script>", "box": [500, 500, 600, 600]}]
    labels = {"a.png": {"kind": "<b>", "lines": lines}, "./a.png": {"lines": []}, "gone.png": {"lines": lines}}
    Path("labels.json").write_text(json.dumps(labels))
    result = jamak("eval", ".")
    assert result.exit_code == 1
    assert "gone.png: no such file" in result.stderr
    assert result.stdout.splitlines()[-1].split() == ["all", "2", "30.0", "30.8", "0.0", "50.0", "40.0"]
    page = Path("eval.html").read_text("utf-8")
    assert [source[:10] for source in re.findall('src="(.*?)"', page)] == ["data:image"] * 3
    assert "첫눈 소<del>식</del>" in page
    assert not re.search("<script|<b>", page)


def test_kinds_are_reported_where_labels_have_them(pipeline):
    pipeline.captions = [Caption("첫눈", 0, 0, BOX, 1, kind="subtitle")]
    lines = [{"text": "첫눈", "box": BOX, "kind": "Headline"}, {"text": "끝", "box": [0, 0, 9, 9], "kind": "제목"}]
    Path("labels.json").write_text(json.dumps({"a.png": {"lines": lines}}))
    result = jamak("eval", ".")
    assert [row.split()[-1] for row in result.stdout.splitlines()] == ["kind", "0.0"]
    assert "'제목' is not scored" in result.stderr
    assert "labelled headline, read as subtitle" in Path("eval.html").read_text("utf-8")


@pytest.mark.parametrize("paths", [["a.mp4"], ["a.srt"], ["a.srt", "a.mp4"], ["."]])
def test_a_video_finds_its_subtitles(paths):
    assert scores(*paths).items() >= {"lines": 2, "letters": 60.0, "on_time": 50.0}.items()
    assert Path("eval.html").read_text("utf-8").count("<img") == 2


def test_only_the_stretch_that_was_read_is_scored():
    assert scores("a.mp4", "--to", "1.2").items() >= {"lines": 1, "letters": 75.0}.items()


def test_lines_go_to_the_recogniser_alone(pipeline):
    pipeline.recognise = lambda crops: [SimpleNamespace(text="x".join(map(str, c.shape)), confidence=1) for c in crops]
    Path("labels.tsv").write_text("a.png\t{1}x{0}x3\n".format(*Image.open("a.png").size), encoding="utf-8")
    assert scores("labels.tsv")["exact_lines"] == 100


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [("a.mp4 -o a.srt", 2, ".html"), ("b.json", 1, "no such file"), ("a.png a.png b.srt", 1, "b.srt")],
)
def test_mistakes_show_before_any_model_loads(pipeline, arguments, code, words):
    result = jamak("eval", *arguments.split())
    assert (result.exit_code, pipeline.loads) == (code, [])
    assert words in result.stderr
