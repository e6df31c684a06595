"""The command line starts light, and the docs cover all of it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main
from support.canned import jamak

from jamak.cli import app

COMMANDS = typer.main.get_command(app).commands
DOCS = Path(__file__).parents[2] / "docs"


def flags(name):
    return {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("-")}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_is_documented(name):
    texts = (page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    pages = [text for text in texts if f"jamak {name}" in text]
    assert pages, f"no page in docs/ shows `jamak {name}`"
    mentioned = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", "\n".join(pages)))
    described_under_read = set() if name == "read" else flags("read")
    assert flags(name) - described_under_read - mentioned == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_has_help(name):
    assert COMMANDS[name].help
    assert [p.name for p in COMMANDS[name].params if not p.help] == []


def test_version():
    assert re.fullmatch(r"jamak \d+\.\d+\S*\n", jamak("--version").stdout)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "jamak", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert all(name in done.stdout for name in COMMANDS)
    assert imported & {"torch", "av", "cv2", "fastapi", "numpy", "PIL"} == set()
