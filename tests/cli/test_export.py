"""What `jamak export` writes, leaves out and replaces. The flags for subtitles are tested with `read`."""

import csv
import io
import os
from pathlib import Path
from unicodedata import normalize

import pytest
from support.canned import jamak
from support.indexes import line, put

from jamak import Caption, Reading

# As an older release indexed them: without kinds.
CAPTIONS = (
    Caption("오래 머문 제목", 0, 40, (0, 0, 90, 20), 0.9, "persistent"),
    Caption("안녕", 1, 2, (0, 40, 90, 60), 0.9),
    Caption("Hello", 1, 2, (0, 70, 90, 90), 0.9),
)


@pytest.fixture(autouse=True)
def _index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
    for name in "ab":
        put("jamak.db", Reading(f"/videos/{name}.mp4", 99, 99, 40, (), CAPTIONS), digest=name)


def test_one_line_tells_of_all_files_and_the_broadcasters_own_survives():
    Path("a.smi").write_text("theirs")
    kept, note = jamak("export", "-o", ".", "--format", "smi", "--language", "ko").stderr.splitlines()
    assert kept.endswith("kept as a.original.smi")
    assert note.startswith("2 files: left out 4 of 6 lines (2 persistent, 2 by --language); ")
    assert (Path("a.original.smi").read_text(), ">안녕\n" in Path("a.smi").read_text("utf-8")) == ("theirs", True)


def test_asking_an_old_index_for_kinds_is_explained():
    result = jamak("export", "a.mp4", "--kinds", "subtitle")
    assert result.stdout.endswith("안녕\nHello\n\n")
    assert "have no kind, so they went by their role" in result.stderr


@pytest.fixture
def dated():
    for path in ("KBS_20190412_2100_뉴스9.ts", "MBC 2020-01-07 뉴스데스크.ts", "디지털화/대한뉴스 1987.avi"):
        captions = line("서울"), line("첫눈", 3, "headline")
        archive = put("dated.db", Reading(normalize("NFD", f"/tv/{path}"), 192, 96, 9.0, (), captions))
    return archive


@pytest.mark.parametrize("format", ["csv", "json", "parquet"])
def test_pandas_needs_no_cleaning(dated, format):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    assert jamak("export", "--db", "dated.db", "--kind", "headline", "-o", f"all.{format}").exit_code == 0
    dated.export(f"python.{format}", kinds="headline")
    assert Path(f"all.{format}").read_bytes() == Path(f"python.{format}").read_bytes()
    table = getattr(pandas, f"read_{format}")(f"all.{format}", **({"lines": True} if format == "json" else {}))
    assert pandas.to_datetime(table.aired).dt.day.tolist()[:2] == [12, 7]
    assert (table.aired_year.tolist(), table.time_of_day[0]) == ([2019, 2020, 1987], "21:00:00")
    assert table.path.str.contains("뉴스").all()
    assert (table.channel[1], table.programme[1]) == ("MBC", "뉴스데스크")


def test_filters_choose_the_files_and_say_what_they_left_out(dated):
    result = jamak("export", "--db", "dated.db", "--since", "1987-06", "--until", "2019", "--format", "csv")
    assert [row["channel"] for row in csv.DictReader(io.StringIO(result.stdout))] == ["KBS", "KBS"]
    assert "1 dated only by a year" in result.stderr
    assert "첫눈" not in jamak("export", "--db", "dated.db", "--channel", "MBC", "--kind", "subtitle").stdout
    nothing = jamak("export", "--db", "dated.db", "--channel", "SBS", "--format", "csv")
    assert (nothing.stdout.count("\n"), "no file matches" in nothing.stderr) == (1, True)


def test_an_export_that_fails_leaves_the_last_one(dated, monkeypatch):
    dated.export("all.csv")
    before = Path("all.csv").read_bytes()
    monkeypatch.setattr("os.fsync", lambda _: os.read(-1, 1))
    result = jamak("export", "--db", "dated.db", "--channel", "MBC", "-o", "all.csv")
    assert (result.exit_code, Path("all.csv").read_bytes(), list(Path().glob(".jamak*"))) == (1, before, [])


def test_a_split_count_is_one_table_and_one_plot(dated):
    result = jamak(
        "count", "울 첫", "--any", "--db", "dated.db", "--by", "year", "--split", "channel", "--plot", "a.svg"
    )
    assert [row.split()[2:5] for row in result.stdout.splitlines()[1:]] == [
        ["1987", "(none)", "2"],
        ["2019", "KBS", "2"],
        ["2020", "MBC", "2"],
    ]
    assert all(name in Path("a.svg").read_text("utf-8") for name in ("KBS", "MBC", "by year and channel"))
