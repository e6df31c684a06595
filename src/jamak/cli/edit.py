"""`jamak edit`."""

import os
from typing import Annotated

import typer

from jamak.cli.archive_common import closing_on_sigterm
from jamak.cli.common import say, say_warning, with_read_options
from jamak.options import ReadOptions

_PORT = 8766  # not that of `jamak serve`, so that both can run


@with_read_options("explain")
def edit(
    videos: Annotated[
        list[str] | None, typer.Argument(metavar="VIDEO...", help="Videos to read. More can be dropped on the page.")
    ] = None,
    db: Annotated[
        str | None, typer.Option("--db", metavar="FILE", help="The index. By default one in your data folder.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option("--port", metavar="N", min=0, max=65535, help=f"By default {_PORT}, or any free port."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    *,
    options: ReadOptions,
) -> None:
    """Make subtitle files in the browser: drop a video, correct its cues, and save."""
    import platformdirs

    from jamak.index.database import opened
    from jamak.index.files import canonical
    from jamak.web import server
    from jamak.web.app import create_app
    from jamak.web.receiving import Intake

    index = str(platformdirs.user_data_path("jamak", appauthor=False) / "editor.db") if db is None else db
    with opened(index, create=True):
        pass
    listener = server.listen("127.0.0.1", _PORT if port is None else port, or_any=port is None)
    intake, ids = Intake(index, options, say_warning), []
    for video in videos or ():
        if os.path.isfile(video):
            ids.append(intake.take(canonical(video)))
        else:
            say_warning(f"{video}: {'a folder; name its videos' if os.path.isdir(video) else 'no such file'}")
    page = server.address_of("127.0.0.1", listener) + "?view=edit" + (f"&file={ids[0]}" if len(ids) == 1 else "")
    say(f"editing {index} at {page} (Ctrl-C stops)")
    with closing_on_sigterm():
        server.serve(create_app(index, intake=intake), listener, None if no_browser else page)
