"""`jamak status`."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, counted, plain, shown, shown_date
from jamak.errors import UsageError

if TYPE_CHECKING:
    from jamak.archive import Folder

_LISTED = 20
DOUBTFUL = "whose text may be wrong; `jamak index --doubtful` reads again"
PARTIAL = "with a partial reading (--from or --to); `jamak index PATH --outdated` reads in full"

Everything = Annotated[bool, typer.Option("--all", help=f"List every file, not the first {_LISTED}.")]
Format = Annotated[str, typer.Option("--format", metavar="NAME", help="table or json.")]


def status(db: Db = DEFAULT_DB, everything: Everything = False, format: Format = "table") -> None:
    """Show the index's totals, its folders, and the files that need attention."""
    from jamak.archive import Archive
    from jamak.formats.tables import json_line
    from jamak.index.store import PRUNED_DAYS

    check_format(format)
    found = Archive(db).status()
    if format == "json":
        sys.stdout.write(json_line(asdict(found)))
        return
    counts = (found.shots, "shot"), (found.captions, "caption"), (found.corrections, "correction")
    print(f"{counted(found.files, 'file')}, {clock(found.duration)} of video:", ", ".join(counted(*c) for c in counts))
    if found.subtitles:
        print(", ".join(f"{counted(lines, 'line')} from {origin}s" for origin, lines in found.subtitles.items()))
    if found.waiting:
        print(f"{counted(found.waiting, 'file')} waiting to be read")
    if found.pruned:
        print(f"{counted(found.pruned, 'reading')} of pruned files kept, each for {PRUNED_DAYS} days")
    lists = file_lists(
        {
            "failed; `jamak index` tries again": found.failures,
            "read with a warning": found.warnings,
            DOUBTFUL: found.doubtful,
            PARTIAL: found.partial,
            "read by older weights; `jamak index --outdated` reads again": found.outdated,
            "only skimmed; `jamak index PATH --outdated` reads in full": found.skimmed,
            "pruned, whose corrections are kept; indexing the video again brings them back": {
                path: counted(count, "correction") for path, count in found.kept_corrections.items()
            },
        }
    )
    unreadable = f"{counted(len(found.unreadable), 'folder')} or link{'s' * (len(found.unreadable) > 1)}"
    lists[f"{unreadable} could not be read, so videos may be missing"] = _entries(found.unreadable)
    lists[f"{counted(len(found.folders), 'folder')} remembered"] = list(map(_describe, found.folders))
    print_lists(lists, everything)


def _describe(folder: "Folder") -> str:
    from jamak.archive.folders import as_flags

    flags = as_flags(folder.options)
    when = f"last indexed {shown_date(folder.indexed_at)}" if folder.indexed_at else "not yet indexed to the end"
    rest = (f", with {flags}" if flags else "") + (f"; {folder.error}" if folder.error else "")
    return f"{shown(folder.path)}: {when}{plain(rest)}"


def check_format(format: str) -> None:
    if format not in ("table", "json"):
        raise UsageError(f"--format must be table or json, not {format!r}")


def _entries(paths: Mapping[str, str] | Sequence[str]) -> list[str]:
    if isinstance(paths, Mapping):
        return [f"{shown(path)}: {plain(cause)}" for path, cause in paths.items()]
    return list(map(shown, paths))


def file_lists(lists: Mapping[str, Mapping[str, str] | Sequence[str]]) -> dict[str, list[str]]:
    """Paths, or paths with causes, under headings that start with their number."""
    return {f"{counted(len(paths), 'file')} {heading}": _entries(paths) for heading, paths in lists.items()}


def print_lists(lists: Mapping[str, Sequence[str]], everything: bool) -> None:
    for heading, entries in lists.items():
        if entries:
            print(f"\n{heading}:")
            for entry in entries if everything else entries[:_LISTED]:
                print(f"  {entry}")
            if len(entries) > _LISTED and not everything:
                print(f"  and {len(entries) - _LISTED:,} more; --all lists them")
