"""The `jamak` command.

Each command is the function of its own name in the module of its own name. `jamak --help` imports them all, so a
command imports anything heavy (torch, av, cv2, numpy, fastapi, rich) inside its function.
"""

import gc
import io
import os
import sys
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from jamak import __version__
from jamak.cli.common import reporting
from jamak.cli.windows import with_wildcards

# In the order of `jamak --help`.
COMMANDS = [
    "read",
    "lanes",
    "edit",
    "index",
    "search",
    "count",
    "people",
    "files",
    "serve",
    "status",
    "export",
    "forget",
    "merge",
    "backup",
    "restore",
    "check",
    "eval",
    "train",
    "compare",
    "doctor",
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"jamak {__version__}")
        raise typer.Exit


def _jamak(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Read, time, index and search the Korean text burned into video."""


@cache
def _app(*commands: str) -> typer.Typer:
    app = typer.Typer(
        name="jamak",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # plain help loads faster, and leaves brackets in file names alone
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_jamak)
    for name in commands:
        command = getattr(import_module(f"{__name__}.{name}"), name)
        passes_on = {"ignore_unknown_options": name == "train"}  # to Hydra
        app.command(name, context_settings=passes_on)(
            reporting(with_wildcards(command) if os.name == "nt" else command)
        )
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command, and is made when it is first asked for."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _app(*COMMANDS)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe or an old locale would choke on Hangul
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    named = [name for name in sys.argv[1:2] if name in COMMANDS]  # making every command takes longer than a search
    if named != ["train"]:  # before torch is imported: on busy cores, threads that spin cost more than the work
        os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's, which spin too, and have only small sums to do
    try:
        # On Windows, Typer would expand each argument as a glob: `뉴스[1].mp4` would read `뉴스1.mp4`.
        _app(*named or COMMANDS)(prog_name="jamak", windows_expand_args=False)
    finally:
        gc.freeze()  # spares the interpreter its last sweeps over torch's objects
