"""`jamak forget`."""

from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm, counted
from jamak.cli.common import say


def forget(
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Files and folders, which need not exist.")],
    db: Db = DEFAULT_DB,
) -> None:
    """Take files and remembered folders out of the index. No video is deleted."""
    from jamak.archive import Archive
    from jamak.index.store import PRUNED_DAYS

    with closing_on_sigterm():
        gone = Archive(db).forget(paths)
    say(f"forgot {counted(gone.files, 'file')} and {counted(gone.folders, 'remembered folder')}")
    if gone.files:
        kept = f", with {counted(gone.kept_corrections, 'correction')}" if gone.kept_corrections else ""
        say(f"if they are indexed again within {PRUNED_DAYS} days, their text comes back without reading{kept}")
