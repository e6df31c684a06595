import csv
import json

import pytest
from PIL import Image
from typer.testing import CliRunner

from jamak.cli import app


def write_run(folder, rows, overrides=(), version=1, **more):
    folder.mkdir(parents=True)
    about = {"format": version, "experiment": folder.parent.name, "overrides": list(overrides), **more}
    (folder / "run.json").write_text(json.dumps(about), encoding="utf-8")
    (folder / "config.yaml").write_text("seed: 0\n")
    lines = ["step,time,metric,value", *(f"{step},0.0,{metric},{value}" for step, metric, value in rows)]
    (folder / "metrics.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


@pytest.fixture
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    resumed = [(1, "train/loss", 2), (2, "train/minutes", 1.5), (3, "train/loss", 1), (4, "train/minutes", 2)]
    write_run(tmp_path / "logs/hier6/첫 $[b]$", [*resumed, (4, "test/accuracy", 98.5)], ["model.net.flat=true"])
    write_run(tmp_path / "logs/femcbp/a", [(1, "train/loss", "nan"), (4, "test/accuracy", 91.25)], ["+x=1"])
    write_run(tmp_path / "logs/reader/live", [(9, "val/accuracy", 50)])
    return tmp_path / "logs"


def compare(*arguments):
    return CliRunner().invoke(app, ["compare", *map(str, arguments)])


def figures(result):
    return {row["run"]: row["metrics"] for row in map(json.loads, result.stdout.splitlines())}


def test_table_and_plot(logs):
    result = compare()
    assert result.exit_code == 0, result.output
    rows = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert "hier6/첫 $[b]$ 98.5 3.5 model.net.flat=true" in rows
    assert "reader/live (unfinished) 50" in rows
    with Image.open(logs / "compare.png") as picture:
        assert len(picture.getcolors(1 << 20)) > 10


def test_json_and_csv(logs):
    assert figures(compare("--format", "json", "--no-plot", "--metric", "train/loss")) == {
        "femcbp/a": {"train/loss": None},
        "hier6/첫 $[b]$": {"train/loss": 1},
        "reader/live": {},
    }
    rows = list(
        csv.reader(compare(logs / "femcbp", logs / "femcbp/a", "--format", "csv", "--no-plot").stdout.splitlines())
    )
    assert rows[0] == ["run", "test/accuracy", "train/minutes", "overrides", "status"]
    assert rows[1:] == [["femcbp/a", "91.25", "", "'+x=1", "finished"]]
    assert not (logs / "compare.png").exists()


def test_seeds_are_averaged_once_each_and_without_crashed_or_unlike_runs(tmp_path):
    runs = [(1, 10, {}), (1, 90, {}), (2, 92, {}), (3, 94, {}), (4, 0, {"status": "crashed"}), (5, 0, {"commit": "b"})]
    for number, (seed, accuracy, more) in enumerate(runs):
        write_run(
            tmp_path / f"hier6/{number}", [(4, "test/accuracy", accuracy)], [f"seed={seed}", "model.lr=1"], **more
        )
    write_run(tmp_path / "hier6/other", [(4, "test/accuracy", 0)], ["seed=6", "model.lr=2"])
    rows = [" ".join(line.split()) for line in compare(tmp_path, "--no-plot").stdout.splitlines()]
    assert [row for row in rows if "seeds" in row] == ["hier6, 3 of 4 seeds 92 ± 2 model.lr=1"]
    first, *_, last = map(json.loads, compare(tmp_path, "--no-plot", "--format", "json").stdout.splitlines())
    assert first["seeds"] == {"count": 3, "mean": {"test/accuracy": 92}, "std": {"test/accuracy": 2}}
    assert last["seeds"] is None
    first = next(csv.DictReader(compare(tmp_path, "--no-plot", "--format", "csv").stdout.splitlines()))
    assert (first["test/accuracy mean"], first["test/accuracy std"]) == ("92.0", "2.0")


def test_a_half_written_line_and_a_resaved_file_are_read(logs):
    with (logs / "reader/live/metrics.csv").open("a") as file:
        file.write("10,0.0,val/acc")
    resaved = logs / "femcbp/a/metrics.csv"
    resaved.write_bytes(resaved.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
    found = figures(compare("--format", "json", "--no-plot"))
    assert (found["reader/live"], found["femcbp/a"]) == ({"val/accuracy": 50}, {"test/accuracy": 91.25})


def test_a_bad_run_does_not_stop_the_others(logs):
    (logs / "femcbp/a/run.json").write_text("{")
    write_run(logs / "hier6/future", [], version=2)
    write_run(logs / "hier6/torn", [(1, "train/loss", "x"), (2, "train/loss", 1)])
    result = compare("nowhere", logs, "--format", "json", "--no-plot")
    assert result.exit_code == 1
    assert len(figures(result)) == 2
    for message in ("nowhere: no such folder", "run.json: damaged", "newer jamak", "line 2 is damaged"):
        assert message in result.stderr


@pytest.mark.usefixtures("logs")
@pytest.mark.parametrize("flags", [("--metric", "test/acuracy"), ("--format", "xml"), ("--plot", "plot.doc")])
def test_wrong_usage(flags):
    result = compare(*flags)
    assert result.exit_code == 2
    assert flags[0] in result.stderr
