"""`jamak backup`."""

from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm, log


def backup(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The copy to make, or to replace.")], db: Db = DEFAULT_DB
) -> None:
    """Copy the index to one file, and check the copy. It is safe while the index is in use."""
    from jamak.archive import Archive

    with closing_on_sigterm():
        Archive(db).backup(file)
    log(f"{db} was copied to {file}")
