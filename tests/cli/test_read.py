import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from support.canned import CannedPipeline, jamak
from support.numbered import numbered_clip

from jamak import Caption
from jamak.cli.progress import status
from jamak.cli.words import words_in
from jamak.options import ReadOptions

CAPTIONS = [
    Caption("로고", 0, 2, (0, 0, 40, 20), 0.9, "persistent", "logo", 0),
    Caption("첫눈", 0.4, 1.6, (50, 60, 90, 80), 0.9, "caption", "subtitle", 1),
]
SRT = "1\n00:00:00,400 --> 00:00:01,600\n첫눈\n\n"


@pytest.fixture(autouse=True)
def pipeline(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.chdir(tmp_path)
    numbered_clip(tmp_path / "a.mp4", 5)
    return CannedPipeline(monkeypatch, CAPTIONS)


def test_subtitles_go_to_standard_output_and_nothing_else_does(pipeline):
    pipeline.captions = CAPTIONS[1:]
    result = jamak("read", "a.mp4")
    assert (result.exit_code, result.stdout, result.stderr) == (0, SRT, "")


def test_one_line_says_what_was_left_out_and_how_to_get_it():
    result = jamak("read", "a.mp4")
    assert (result.stdout, result.stderr.count("\n")) == (SRT, 1)
    assert result.stderr.startswith("a.mp4: left out 1 of 2 lines (1 logo); --kinds")
    result = jamak("read", "a.mp4", "--kinds", "subtitle, Logo")
    assert ("로고\n첫눈" in result.stdout, result.stderr) == (True, "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp949"])
def test_text_holds_everything_until_it_is_told_otherwise(encoding):
    Path("drop.txt").write_bytes("첫 눈!\r\n".encode(encoding))
    result = jamak("read", "a.mp4", "--format", "txt", "--drop", "drop.txt")
    assert (result.stdout, result.stderr) == ("로고\n", "a.mp4: left out 1 of 2 lines (1 by --drop)\n")
    assert jamak("read", "a.mp4", "--format", "txt", "--kinds", "subtitle").stdout == "첫눈\n"
    assert jamak("read", "a.mp4", "--format", "txt", "--roles", "caption").stdout == "로고\n첫눈\n"


def test_a_flag_that_the_format_cannot_follow_is_named():
    result = jamak("read", "a.mp4", "--format", "csv", "--language", "en", "--placed")
    assert [row.split(",")[-3:] for row in result.stdout.split()] == [
        ["kind", "block", "lane"],
        ["logo", "0", ""],
        ["subtitle", "1", ""],
    ]
    assert ("--language" in result.stderr, "--placed" in result.stderr) == (True, True)


def test_placed_cues_overlap():
    assert jamak("read", "a.mp4", "--placed", "--roles", "all").stdout == (
        "1\n00:00:00,000 --> 00:00:02,000\n{\\an8}로고\n\n2" + SRT[1:]
    )


def test_a_still_prints_as_text():
    Image.new("RGB", (9, 9)).save("a.png")
    assert jamak("read", "a.png").stdout == "로고\n첫눈\n"


@pytest.mark.parametrize(
    ("flags", "file", "start"),
    [
        (["-o", "x.VTT"], "x.VTT", "WEBVTT"),
        (["-o", "new/x.smi"], "new/x.smi", "<SAMI>"),
        (["-o", "x.out", "--format", "json"], "x.out", "{"),
        (["-o", "subs"], "subs/a.srt", SRT),
        (["-o", "v1.x/", "--format", "ass"], "v1.x/a.ass", "[Script Info]"),
        (["-o", ".", "--roles", "all"], "a.srt", "1\n00:00:00,000 --> 00:00:00,400\n로고"),
    ],
)
def test_where_and_how_it_writes(flags, file, start):
    assert jamak("read", "a.mp4", *flags).stdout == ""
    assert Path(file).read_text(encoding="utf-8").startswith(start)


def test_inputs_of_one_name_each_get_a_file():
    for day in ("mon", "tue"):
        os.mkdir(day)
        shutil.copy("a.mp4", day)
    assert jamak("read", "mon/a.mp4", "tue/a.mp4", "-o", "subs").exit_code == 0
    assert sorted(os.listdir("subs")) == ["mon-a.srt", "tue-a.srt"]


@pytest.mark.parametrize("output", [".", "a.smi"])
def test_the_broadcasters_own_subtitles_survive(output):
    Path("a.smi").write_bytes(theirs := "<SAMI>방송사".encode("cp949"))
    runs = [jamak("read", "a.mp4", "--format", "smi", "-o", output, "--kinds", kind) for kind in ("logo", "subtitle")]
    assert ["kept as a.original.smi" in run.stderr for run in runs] == [True, False]
    assert (sorted(os.listdir()), Path("a.original.smi").read_bytes()) == (["a.mp4", "a.original.smi", "a.smi"], theirs)
    assert "첫눈" in Path("a.smi").read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [
        "홍길동, 다도해,산골 도서관",
        "# 이름\n- 홍길동\n• 다도해\n*산골 도서관",
        "1. 홍길동\n2)다도해\n③ 산골 도서관\n----",
        "1 홍길동\n2 다도해\n3 산골 도서관",
        "홍길동 12\n다도해 7\n산골 도서관 3",
        'sep=;\n1;"홍길동";0,5\n2;"다도해";\n3;"산골 도서관";2024-03-01',
        "홍길동\t12\n다도해\t산골 도서관",
        "홍길동,120\n다도해 (산골 도서관)",
        "| 홍길동 | 다도해 |\n|---|---|\n가. 산골 도서관 - 3",
    ],
)
def test_word_lists_as_people_type_them(text):
    assert words_in(text) == ("홍길동", "다도해", "산골 도서관")


def test_a_words_own_marks_and_numbers_stay():
    words = ("3.1운동", "5·18", "63 빌딩", "2,400억", "(주)한빛", "K-POP", "코로나 19", "#첫눈", "S&P/500")
    assert words_in("\n".join(words)) == words


def test_csv_has_one_header():
    assert jamak("read", "a.mp4", "a.mp4", "--format", "csv").stdout.count("source,start") == 1


def test_a_bad_input_stops_no_other():
    Path("[b].mp4").touch()
    result = jamak("read", "[b].mp4", "a.mp4", "no\n.mp4", "--format", "json")
    first, second, third = map(json.loads, result.stdout.splitlines())
    assert first == {"source": "[b].mp4", "error": "[b].mp4: the file is empty"}
    assert (len(second["captions"]), third["source"], result.exit_code) == (2, "no\n.mp4", 1)
    empty, missing = result.stderr.splitlines()  # Windows gives another cause for such a name
    assert (empty, missing.startswith("error: no\\n.mp4: ")) == ("error: [b].mp4: the file is empty", True)


@pytest.mark.parametrize(("output", "kept"), [("b.srt", "b.srt"), ("b.json", "b.json"), (".", "b.json")])
def test_a_failure_loads_no_model_and_keeps_an_earlier_result(pipeline, output, kept):
    Path(kept).write_text("earlier")
    assert jamak("read", "b.mp4", "-o", output, "--format", kept[2:]).exit_code == 1
    assert (Path(kept).read_text(), pipeline.loads) == ("earlier", [])


def test_damage_is_one_warning_and_no_failure(pipeline):
    pipeline.captions = CAPTIONS[1:]
    path = numbered_clip(Path("a.ts"))
    path.write_bytes(path.read_bytes()[:-1001])
    result = jamak("read", "a.ts")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (0, SRT, 1)
    assert result.stderr.startswith("warning: a.ts: ")


def test_empty_subtitles_are_explained(pipeline):
    pipeline.captions = CAPTIONS[:1]
    assert re.fullmatch("warning: .*--roles all.*\n", jamak("read", "a.mp4").stderr)


@pytest.mark.parametrize(("fault", "code", "lines"), [(MemoryError(), 1, 2), (KeyboardInterrupt(), 130, 1)])
def test_a_crash_or_an_interrupt_leaves_no_file(pipeline, fault, code, lines):
    pipeline.captions = fault
    result = jamak("read", "a.mp4", "a.mp4", "-o", "a.txt")
    assert (result.exit_code, result.stderr.count("\n"), os.listdir()) == (code, lines, ["a.mp4"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_every_flag_reaches_the_pipeline(pipeline, encoding):
    Path("words.txt").write_bytes("다도해\r\n\r\n  산골  도서관\t\r\n다도해".encode(encoding))
    flags = "--device cpu --decoder decord --region 0,.5,1,1 --region 0,0,.5,.5 --fast --from 1:02.5 --to 1:00:00"
    more = "--checkpoint a.mp4 --no-language-model --words words.txt --min-confidence 0.5 --explain why --skim"
    jamak("read", "a.mp4", *flags.split(), *more.split())
    assert pipeline.loads == [
        ReadOptions(
            device="cpu",
            decoder="decord",
            regions=((0, 0.5, 1, 1), (0, 0, 0.5, 0.5)),
            fast=True,
            skim=True,
            start=62.5,
            end=3600,
            checkpoints=(Path("a.mp4"),),
            language_model=False,
            words=("다도해", "산골 도서관"),
            min_confidence=0.5,
            explain=Path("why"),
        )
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--format doc", "--format must be"),
        ("--region 0,0,1", "--region takes"),
        ("--region 0,0,640,360", "from 0 to 1"),
        ("--from soon", "--from takes"),
        ("--from 9 --to 3", "before the end"),
        ("--roles logo", "--roles takes"),
        ("--kinds caption", "--kinds takes"),
        ("--language jp", "ko or en"),
        ("--drop none.txt", "--drop none.txt"),
        ("--words none.txt", "none.txt"),
        ("--checkpoint none", "no such weights"),
        ("-o x.doc", "--format"),
        ("-o b.mp4 --format srt", "not video"),
        ("a.mp4 -o both.srt", "a folder"),
        ("x.txt -o x.txt", "over the input"),
        ("-o a.mp4/x.srt", "not a folder"),
    ],
)
def test_wrong_usage_is_one_line_before_any_work(pipeline, flags, words):
    result = jamak("read", "a.mp4", *flags.split())
    assert (result.exit_code, result.stdout, result.stderr.count("\n"), pipeline.loads) == (2, "", 1, [])
    assert words in result.stderr


def test_progress_tells_speed_and_time_left():
    assert status(60, 300, 4) == "0:01:00 of 0:05:00, 15.0x real time, 0:00:16 left"
    assert status(60, None, 4) == status(60, 30, 4) == "0:01:00, 15.0x real time"


COMMAND = [sys.executable, "-m", "jamak", "read", "없다.mp4", "--format", "json"]


def test_output_is_utf8_in_any_locale():
    done = subprocess.run(COMMAND, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (done.returncode, json.loads(done.stdout)["source"]) == (1, "없다.mp4")


def test_a_closed_pipe_ends_it_quietly():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = subprocess.run(COMMAND, stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, b"")
