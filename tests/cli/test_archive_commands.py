"""`jamak index`, `search`, `status`, `export` and `serve`."""

import csv
import io
import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.clips import Burn, make_clip
from support.fake_reader import fake_video, reading_of, use_fake_reader
from support.indexes import line, put, put_lines, put_real
from support.numbered import number_of, numbered_clip
from typer.testing import CliRunner

from jamak import Archive, Caption, Reading, formats
from jamak.cli import app
from jamak.cli.index_progress import describe
from jamak.evaluation.labels import load_lines
from jamak.index import corrections
from jamak.index.database import opened


def jamak(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def slashed(text):
    """With the paths of Windows as they are elsewhere. An escape such as \\x1b stays."""
    return re.sub(r"\\(?!x[0-9a-f]{2})", "/", text)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def readings(tmp_path):
    """Of files that are not on the disk."""
    made = [
        reading_of(["=1+1 행사", "서울에서 첫눈", "서울 \x1b[2J 날씨"], str(tmp_path / "월요일" / "news.mp4")),
        reading_of(["서울역 앞"], str(tmp_path / "tuesday" / "news.mp4")),
    ]
    for reading in made:
        put(tmp_path / "jamak.db", reading)
    return made


def test_index_ends_with_a_summary_and_status_tells_the_rest(tmp_path, monkeypatch):
    use_fake_reader(monkeypatch, tmp_path)
    fake_video(tmp_path / "tv" / "a.mp4", "하나", "둘")
    fake_video(tmp_path / "tv" / "b.mp4", does="fail")
    (tmp_path / "tv" / "lone.smi").write_text("<SAMI>")
    result = jamak("index", "tv", "nowhere")
    assert (result.exit_code, result.stdout) == (1, "")
    *errors, passed, summary = result.stderr.splitlines()
    assert passed == "passed over 1 other file: 1 .smi"
    assert [slashed(error) for error in errors[1:]] == ["error: tv/b.mp4: not a video"]
    assert errors[0].startswith("error: nowhere: ")
    assert summary.startswith("1 file read (0:00:02 of video, 2 captions), 2 failed, in ")

    monkeypatch.setenv("FAKE_WEIGHTS", "w2")
    *said, folder = slashed(jamak("status").stdout).splitlines()
    assert folder.startswith("  tv: last indexed 20")
    assert said == [
        "1 file, 0:00:02 of video: 1 shot, 2 captions, 0 corrections",
        "",
        "1 file failed; `jamak index` tries again:",
        "  tv/b.mp4: not a video",
        "",
        "1 file read by older weights; `jamak index --outdated` reads again:",
        "  tv/a.mp4",
        "",
        "1 folder remembered:",
    ]
    assert json.loads(jamak("status", "--format", "json").stdout)["outdated"] == [str(tmp_path / "tv" / "a.mp4")]
    (tmp_path / "tv" / "b.mp4").unlink()
    (tmp_path / "tv" / "lone.smi").unlink()
    result = jamak("index", "tv", "--prune")
    assert (result.exit_code, result.stderr[:36]) == (0, "0 files read, 1 unchanged, 1 pruned,")


def test_time_left():
    assert describe(12, 4800, 0.25, 600) == "12 of 4,800 files, 25%, 0:30:00 left"
    assert describe(0, 1, 0.0, 5) == "0 of 1 file, 0%"


def test_search_prints_the_file_the_time_and_the_line(readings):
    assert slashed(jamak("search", "서울").stdout).splitlines() == [
        "월요일/news.mp4   0:00:01.00  서울에서 첫눈",
        "월요일/news.mp4   0:00:02.00  서울 \\x1b[2J 날씨",
        "tuesday/news.mp4  0:00:00.00  서울역 앞",
    ]
    assert jamak("search", "앞", "서올역", "--fuzzy").stdout.endswith("서울역 앞  (near)\n")


def test_search_as_json_and_csv(readings):
    result = jamak("search", "서울", "--format", "json", "--limit", 1)
    more = {"shot": {"start": 0.0, "end": 2.0}, "spans": [[0, 2]], "exact": True, "origin": "picture"}
    more |= dict.fromkeys(["aired", "channel", "programme"])
    assert json.loads(result.stdout) == {"source": readings[0].source, **readings[0].captions[1].to_dict(), **more}
    assert "--limit 0" in result.stderr
    (row,) = csv.DictReader(io.StringIO(jamak("search", "행사", "--format", "csv").stdout))
    assert (row["text"], row["shot_end"]) == ("'=1+1 행사", "2.0")
    assert len(jamak("search", "서울", "--path", "월요일", "--limit", 0).stdout.splitlines()) == 2


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("search 부산", 0, "no hits"),
        ("search 서울 --role ticker", 0, "no hits"),
        ("search 서울 --min-confidence 0.95", 0, "no hits"),
        ("search 서울 --db other.db", 1, "no such index"),
        ("search 서울 --format xml", 2, "table, json, csv"),
        ("search 서울 --role logo", 2, "caption, ticker, persistent"),
        ("search 서울 --channel KBS", 0, "no file matches the filters; no file has a channel"),
        ("search 서울 --since 2019", 0, "no file matches the filters; no file has a date"),
        ("search 서울 --since 01/02/2019", 2, "ambiguous"),
        ("search 서울 -o hits.xlsx", 2, ".csv, which Excel opens"),
        ("search 서울 -o jamak.db --format csv", 2, "write over the index"),
        ("count 서울 --by hour", 2, "day, week, month, year, channel, programme"),
        ("count 서울 --plot a.doc", 2, ".png, .svg, .pdf"),
        ("people", 0, "no name strap"),
        ("files --path friday", 0, "no file matches"),
        ("index --catalogue none.csv", 1, "none.csv: no such file"),
        ("index", 2, "name the files"),
        ("export", 2, "give -o a folder"),
        ("export friday", 1, "not in the index"),
        ("export -o jamak.db --format json", 2, "write over the index"),
        ("export --format labels", 2, "give -o DIR"),
        ("serve --db other.db", 1, "no such index"),
        ("serve --token short", 2, "at least 12"),
    ],
)
def test_what_users_are_told(readings, arguments, code, message):
    result = jamak(*arguments.split())
    assert (result.exit_code, result.stdout, message in result.stderr) == (code, "", True)


@pytest.fixture
def news(tmp_path):
    strap = line("홍길동", 3, "name", 1), line("=서울시 교통과장", 3, "name", 1, row=1)
    lines = line("서울에 첫눈", 2, "headline"), *strap, line("길이 미끄럽습니다", 3, row=2)
    put_lines(tmp_path / "jamak.db", str(tmp_path / "KBS_20190412_2100_뉴스9.ts"), *lines)
    put_lines(tmp_path / "jamak.db", str(tmp_path / "MBC" / "2019-06-01.ts"), line("서울 $1$ 부산", 61))


def test_hits_export_for_excel(news):
    result = jamak("search", "서울", "--sort", "newest", "--kind", "subtitle,headline", "-o", "hits.csv")
    assert (result.stdout, result.stderr) == ("", "2 hits written to hits.csv\n")
    assert (
        Path("hits.csv")
        .read_bytes()
        .startswith("\ufeffsource,start,end,text,role,confidence,left,top,right,bottom,shot_start,shot_end,".encode())
    )
    _, row = csv.DictReader(io.StringIO(Path("hits.csv").read_text("utf-8-sig")))
    assert (row["kind"], row["aired"], row["channel"]) == ("headline", "2019-04-12T21:00:00", "KBS")
    assert row["citation"] == "“서울에 첫눈” KBS, 뉴스9, 2019-04-12 21:00, 0:00:02 (KBS_20190412_2100_뉴스9.ts)"


def test_count(news):
    assert jamak("count", "서울", "부산", "--by", "channel").stdout.replace("█" * 12, "#").splitlines() == [
        "query  channel  mentions  on screen  files  hours  per hour",
        "서울   KBS             2    0:00:04      1   0.50       4.0  ##",
        "서울   MBC             1    0:00:02      1   0.50       2.0  #",
        "부산   KBS             0    0:00:00      0   0.50       0.0",
        "부산   MBC             1    0:00:02      1   0.50       2.0  #",
    ]
    row = json.loads(jamak("count", "서울", "--by", "year", "--format", "json").stdout)
    old = {"query": "서울", "group": "2019", "mentions": 3, "seconds": 6.0, "files": 2, "hours": 1.0, "hits": 3}
    assert row == old | {"split": None, "across_space": 0, "copies": 0}


@pytest.mark.parametrize("by", ["month", "channel"])
def test_a_plot_has_a_glyph_for_every_letter(news, by):
    result = jamak("count", "서울", "$1$", "大統領", "--by", by, "--plot", "plots/a.png", "--format", "csv")
    assert (result.exit_code, "glyph" in result.stderr.lower()) == (0, False)  # Matplotlib warns of each that it lacks
    assert Image.open("plots/a.png").width == 1350


def test_a_plot_says_what_to_install(news, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = jamak("count", "서울", "--plot", "a.png")
    assert (result.exit_code, "pip install matplotlib" in result.stderr) == (2, True)


def test_people_lead_to_their_moments(news):
    assert jamak("people", "홍길동").stdout.splitlines()[1:] == [
        "홍길동            1    0:00:02  =서울시 교통과장",
        "",
        "2019-04-12  KBS  KBS_20190412_2100_뉴스9.ts  0:00:03.00  홍길동  =서울시 교통과장  “길이 미끄럽습니다”",
    ]
    assert (
        jamak("people", "--format", "csv").stdout == "name,titles,appearances,seconds\n홍길동,'=서울시 교통과장,1,2.0\n"
    )
    (moment,) = json.loads(jamak("people", "ㅎㄱㄷ", "--format", "json").stdout)["moments"]
    assert moment == json.loads(jamak("people", "--moments", "--format", "json").stdout)


def test_files_and_their_rundowns(news):
    assert slashed(jamak("files", "--sort", "newest").stdout).splitlines()[1:] == [
        "2019-06-01        MBC      -          name, folder, -  0:30:00         1  MBC/2019-06-01.ts",
        "2019-04-12 21:00  KBS      뉴스9      name             0:30:00         4  KBS_20190412_2100_뉴스9.ts",
    ]
    assert jamak("files", "--kind", "headline", "--rundown").stdout.splitlines()[1:] == [
        "  0:00:02  서울에 첫눈  홍길동"
    ]


def test_a_port_in_use(readings):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = jamak("serve", "--port", taken.getsockname()[1])
    assert (result.exit_code, "--port" in result.stderr) == (1, True)


@pytest.mark.parametrize(("format", "more"), [("json", set()), ("table", {"jamak.formats"})])
def test_search_imports_nothing_heavy(readings, format, more):
    heavy = {"torch", "numpy", "av", "fastapi", "rich", "PIL", "pysubs2", *more}
    check = f"import atexit, sys, typer; heavy = {heavy} - set(sys.modules)"  # an old Typer imports Rich itself
    check += "; atexit.register(lambda: print(heavy & set(sys.modules)))"
    command = [sys.executable, "-c", f"{check}; from jamak.cli import main; main()", "search", "역", "--format", format]
    assert subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()[1:] == [
        "set()"
    ]


def test_export_needs_no_video(readings):
    exported = map(json.loads, jamak("export", "--format", "json").stdout.splitlines())
    assert list(map(Reading.from_dict, exported)) == readings
    assert jamak("export", "tuesday").stdout == formats.render(readings[1], "srt")
    jamak("export", "-o", "subs", "--format", "vtt")
    assert sorted(path.name for path in Path("subs").iterdir()) == ["tuesday-news.vtt", "월요일-news.vtt"]
    jamak("export", "-o", "all.csv")
    assert len(list(csv.DictReader(io.StringIO(Path("all.csv").read_text("utf-8-sig"))))) == 4


def test_reviewed_lines_export_as_labelled_crops(tmp_path):
    clip = numbered_clip(tmp_path / "a.mp4", 100)
    captions = tuple(Caption(text, n, n + 0.8, (0, 0, 192, 60), 0.5) for n, text in enumerate("갸냐댜랴"))
    put_real(tmp_path / "jamak.db", Reading(str(clip), 192, 96, 4.0, (), captions))
    Path("lines").mkdir()
    Image.new("RGB", (40, 20)).save("lines/mine.png")
    Path("lines/labels.tsv").write_bytes("mine.png\t내 것\r\n".encode("cp949"))

    def export(changes):
        with opened("jamak.db") as db:
            for number, text in changes.items():
                corrections.correct(db, (1 << 22) + number, text)
        assert jamak("export", "--format", "labels", "-o", "lines").exit_code == 0
        return [row.split("\t") for row in Path("lines/labels.tsv").read_text("utf-8").splitlines()]

    rows = export({0: "가", 1: "냐", 2: ""})
    assert [text for _, text in rows] == ["내 것", "가", "냐"]
    crops = [np.asarray(Image.open(Path("lines", name))) for name, _ in rows[1:]]
    assert [(crop.shape, number_of(crop)) for crop in crops] == [((60, 192, 3), 10), ((60, 192, 3), 35)]
    assert [text for _, text in export({0: "", 1: "나"})] == ["내 것", "나"]
    assert len(load_lines(Path("lines/labels.tsv"))) == 2


def test_from_a_video_to_a_hit_with_the_real_models(tmp_path):
    clip = make_clip(tmp_path / "news.mp4", [Burn("서울에서 첫눈이 내렸다", 0.4, 1.6, plate="navy")], cuts=[1.0])
    (tmp_path / "broken.mp4").write_text("not a video at all")
    result = jamak("index", tmp_path, "--device", "cpu")
    assert (result.exit_code, "1 file read" in result.stderr, "broken.mp4: " in result.stderr) == (1, True, True)
    (hit,) = Archive().search("서울")
    assert (hit.source, hit.start, hit.shot.end) == (str(clip), pytest.approx(0.4, abs=0.05), pytest.approx(1.0))
    assert Archive().status().outdated == ()
