"""Windows' shells expand nothing, so jamak does. These run on any system."""

import errno
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated

import typer
from typer.testing import CliRunner

from jamak.cli import windows


def test_wildcards_are_expanded_in_files_alone_and_brackets_never(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("뉴스1.mp4", "뉴스[1].mp4", "a.ts"):
        Path(name).touch()
    seen, app = [], typer.Typer()

    @app.command()
    @windows.with_wildcards
    def command(
        query: Annotated[str, typer.Argument(metavar="QUERY")],
        inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...")],
        path: Annotated[list[str], typer.Option("--path")],
        db: Annotated[Path, typer.Option("--db")],
    ):
        seen.extend([query, [str(one) for one in inputs], path, db])

    CliRunner().invoke(app, ["*", "뉴스[1].mp4", "뉴스[1].*", "*.mp4", "*.avi", "--path", "*.ts", "--db", "~/a.db"])
    files = ["뉴스[1].mp4", "뉴스[1].mp4", "뉴스1.mp4", "뉴스[1].mp4", "*.avi"]
    assert seen == ["*", files, ["*.ts"], Path.home() / "a.db"]


def test_a_closed_pipe_is_an_invalid_argument_on_windows_alone(monkeypatch):
    errors = BrokenPipeError(), OSError(errno.EINVAL, "Invalid"), OSError(errno.EINVAL, "Invalid", "a?.srt")
    for name, expected in (("nt", [True, True, False]), ("posix", [True, False, False])):
        monkeypatch.setattr(windows, "os", SimpleNamespace(name=name))
        assert list(map(windows.is_closed_pipe, errors)) == expected
