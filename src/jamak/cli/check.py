"""`jamak check`."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm, counted, plain
from jamak.cli.common import EXIT_FAILED
from jamak.cli.status import DOUBTFUL, PARTIAL, Everything, Format, check_format, file_lists, print_lists


def check(
    db: Db = DEFAULT_DB,
    hash: Annotated[
        bool, typer.Option("--hash", help="Also compare every byte of every video with what was read. Slow.")
    ] = False,
    everything: Everything = False,
    format: Format = "table",
) -> None:
    """Look for damage in the index, and for readings that may be wrong."""
    from jamak.archive import upkeep
    from jamak.cli.index_progress import showing
    from jamak.formats.tables import json_line

    check_format(format)
    with closing_on_sigterm(), showing() as show:
        found = upkeep.check(db, hash, lambda done, total: show(f"hashed {done:,} of {total:,} files", done / total))
    if format == "json":
        sys.stdout.write(json_line({"ok": found.ok, **asdict(found)}))
    elif found.damage:
        print_lists(
            {f"{plain(db)} is damaged; put a backup in its place with `jamak restore`": found.damage}, everything
        )
    else:
        print(f"{plain(db)} is not damaged" + (f"; {counted(found.hashed, 'file')} hashed" if hash else ""))
        lists: dict[str, Mapping[str, str] | Sequence[str]] = {
            "with other bytes than were read; `jamak index` reads again": found.mismatched,
            DOUBTFUL: {path: cause for path, cause in found.doubtful.items() if path not in found.mismatched},
            PARTIAL: found.partial,
            "could not be compared": found.unhashed,
        }
        print_lists(file_lists(lists), everything)
    if not found.ok:
        raise typer.Exit(EXIT_FAILED)
