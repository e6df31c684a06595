"""`jamak serve`."""

from contextlib import nullcontext
from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm
from jamak.cli.common import say


def serve(
    db: Db = DEFAULT_DB,
    port: Annotated[int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8765,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen. Beyond loopback, a token is needed.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option("--token", metavar="SECRET", envvar="JAMAK_TOKEN", help="What visitors must give to get in."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    read_only: Annotated[
        bool, typer.Option("--read-only", help="Take no corrections, and write nothing to the index or beside it.")
    ] = False,
) -> None:
    """Open the search page."""
    from jamak.index import database
    from jamak.web.server import run

    def announce(url: str) -> None:
        say(f"searching {db} at {url} (Ctrl-C stops)")

    with closing_on_sigterm(), database.read_only(db) if read_only else nullcontext():
        run(db, host=host, port=port, token=token, browser=not no_browser, announce=announce, read_only=read_only)
