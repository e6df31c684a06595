"""`jamak restore`."""

from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm, shown
from jamak.cli.common import say


def restore(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A copy that `jamak backup` made.")], db: Db = DEFAULT_DB
) -> None:
    """Put a backup in the place of the index. The index that it replaces is kept beside it."""
    from jamak.archive import Archive

    with closing_on_sigterm():
        kept = Archive(db).restore(file)
    say(f"{db} was restored from {file}" + (f"; what it held is kept in {shown(str(kept))}" if kept else ""))
