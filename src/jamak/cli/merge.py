"""`jamak merge`."""

import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, closing_on_sigterm, counted, log, moment, plain, shown
from jamak.cli.status import Format, check_format
from jamak.errors import UsageError

if TYPE_CHECKING:
    from jamak.archive import Conflict


def merge(
    others: Annotated[
        list[str] | None, typer.Argument(metavar="OTHER.db...", help="Indexes to take in. They are not changed.")
    ] = None,
    db: Db = DEFAULT_DB,
    conflicts: Annotated[
        bool, typer.Option("--conflicts", help="Merge nothing, and list the conflicts of earlier merges.")
    ] = False,
    format: Format = "table",
) -> None:
    """Take other indexes' files, corrections and dates into this one, and list where they differ."""
    from jamak.archive import merging
    from jamak.cli.index_progress import showing
    from jamak.formats.tables import json_line

    check_format(format)
    if conflicts and others:
        raise UsageError("--conflicts lists those of earlier merges, so it takes no index to merge")
    if conflicts:
        found, counts = merging.conflicts(db), {}
    else:
        with closing_on_sigterm(), showing() as show:
            merged = merging.merge(
                db, others or [], lambda done, total: show(f"{done:,} of {total:,} files", done / total)
            )
        found, counts = list(merged.conflicts), asdict(merged)
        improved = f", {merged.improved:,} given a fuller reading" if merged.improved else ""
        log(f"{counted(merged.added, 'file')} added{improved}, {merged.known:,} already here")
    if format == "json":
        sys.stdout.write(json_line(counts | {"conflicts": list(map(asdict, found))}))
    elif found:
        print(f"{counted(len(found), 'conflict')}; both values are kept, and the first is in force:")
        print("\n".join(map(_describe, found)))
    elif conflicts:
        log("no conflicts")


def _describe(conflict: "Conflict") -> str:
    place = shown(conflict.path) + ("" if conflict.start is None else f"  {moment(conflict.start)}")
    return f"  {place}  {conflict.field}: “{plain(conflict.kept)}”, not “{plain(conflict.other)}”"
