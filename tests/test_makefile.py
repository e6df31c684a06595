import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and a Unix shell")
# Answers the version check with its verdict, and as `-m venv --clear .venv` puts a copy of itself there.
FAKE = '#!/bin/sh\n[ "$1" = -c ] && exit {old}\nmkdir -p .venv/bin && cp "$0" .venv/bin/python # {name}\n'


@pytest.fixture
def make(tmp_path):
    (tools := tmp_path / "bin").mkdir()
    for tool in ("make", "mkdir", "cp", "touch"):
        (tools / tool).symlink_to(shutil.which(tool))

    def run(pythons, *arguments):
        for name, fits in pythons.items():
            (file := tmp_path / name if "/" in name else tools / name).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(FAKE.format(old=int(not fits), name=name))
            file.chmod(0o755)
        command = [tools / "make", "-f", Path(__file__).parents[1] / "Makefile", ".venv/.fits", *arguments]
        return subprocess.run(command, cwd=tmp_path, env={"PATH": str(tools)}, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("pythons", "arguments", "chosen"),
    [
        ({"python3": False, "python3.12": True}, [], "python3.12"),
        ({".venv/bin/python": False, "python3": True, "mine": True}, ["PYTHON=mine"], "mine"),
        ({".venv/bin/python": True, "python3": True}, [], ".venv/bin/python"),
    ],
    ids=["a newer one is found", "an old venv is replaced", "a good venv is kept"],
)
def test_the_venv_gets_a_python_that_fits(make, tmp_path, pythons, arguments, chosen):
    assert make(pythons, *arguments).returncode == 0
    assert (tmp_path / ".venv/bin/python").read_text().endswith(f"# {chosen}\n")


def test_without_one_it_says_so_and_makes_nothing(make, tmp_path):
    result = make({"python3": False})
    assert result.returncode
    assert "needs Python 3.11 or later" in result.stderr
    assert not (tmp_path / ".venv").exists()
