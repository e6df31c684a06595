import json
import runpy
import subprocess
from pathlib import Path

import pytest

from jamak import paths


@pytest.fixture
def script():
    return runpy.run_path(str(paths.CONF.parent / "scripts" / "papers.py"))


def test_it_runs_what_is_missing_and_prints_each_runs_figures(script, tmp_path, monkeypatch, capsys):
    commands, failing = [], {"split"}

    def run(command, check):
        commands.append(settings := dict(argument.split("=") for argument in command[2:]))
        (folder := tmp_path / settings["experiment"] / "papers").mkdir(parents=True, exist_ok=True)
        (folder / "last.ckpt").touch()
        if folder.parent.name in failing:
            return subprocess.CompletedProcess(command, 130)
        (folder / "run.json").write_text(json.dumps({"format": 1, "experiment": folder.parent.name, "overrides": []}))
        rows = [f"0,0,{column},{len(commands) + n / 2}" for n, column in enumerate(script["COLUMNS"])]
        (folder / "metrics.csv").write_text("\n".join(["step,time,metric,value", *rows, ""]))
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(subprocess, "run", run)
    assert script["main"]([f"logs={tmp_path}"]) == 130
    failing.clear()
    assert script["main"]([f"logs={tmp_path}"]) == 0
    assert [c["experiment"] for c in commands if "resume" not in c] == list(script["PUBLISHED"])
    assert [c["experiment"] for c in commands if "resume" in c] == ["split"]
    assert {c["experiment"] for c in commands if c.get("data.train") == "0"} == {"cuts", "regions", "stroke", "split"}
    assert [Path(c["model.init"]).is_file() for c in commands if "model.init" in c] == [True]
    assert {c["logger.group"] for c in commands} == {"papers"}
    assert "| stroke | polarity | 97.4 | 3.00 | 3.50 |" in capsys.readouterr().out
