"""`jamak status`."""

import sys
from dataclasses import asdict
from typing import Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, counted, plain, shown
from jamak.errors import UsageError

_LISTED = 20


def status(
    db: Db = DEFAULT_DB,
    everything: Annotated[bool, typer.Option("--all", help=f"List every file, not the first {_LISTED}.")] = False,
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="table or json.")] = "table",
) -> None:
    """Show the index's totals, its failures, and the files that older weights read."""
    from jamak.archive import Archive
    from jamak.formats.tables import json_line

    if format not in ("table", "json"):
        raise UsageError(f"--format must be table or json, not {format!r}")
    found = Archive(db).status()
    if format == "json":
        sys.stdout.write(json_line(asdict(found)))
        return
    counts = (found.shots, "shot"), (found.captions, "caption"), (found.corrections, "correction")
    print(f"{counted(found.files, 'file')}, {clock(found.duration)} of video:", ", ".join(counted(*c) for c in counts))
    if found.waiting:
        print(f"{counted(found.waiting, 'file')} waiting to be read")
    lists = {
        "failed; `jamak index` tries again": [f"{shown(p)}: {plain(c)}" for p, c in found.failures.items()],
        "read with a warning": [f"{shown(p)}: {plain(c)}" for p, c in found.warnings.items()],
        "read by older weights; `jamak index --outdated` reads again": list(map(shown, found.outdated)),
        "only skimmed; `jamak index --outdated` reads in full": list(map(shown, found.skimmed)),
        "pruned, whose corrections are kept; indexing the video again brings them back": [
            f"{shown(path)}: {counted(count, 'correction')}" for path, count in found.kept_corrections.items()
        ],
    }
    headed = {f"{counted(len(entries), 'file')} {heading}": entries for heading, entries in lists.items()}
    unreadable = [f"{shown(path)}: {plain(cause)}" for path, cause in found.unreadable.items()]
    folders = f"{counted(len(unreadable), 'folder')} or link{'s' * (len(unreadable) > 1)}"
    headed[f"{folders} could not be read, so videos may be missing"] = unreadable
    for heading, entries in headed.items():
        if entries:
            print(f"\n{heading}:")
            for entry in entries if everything else entries[:_LISTED]:
                print(f"  {entry}")
            if len(entries) > _LISTED and not everything:
                print(f"  and {len(entries) - _LISTED:,} more; --all lists them")
