"""`jamak files`."""

from collections.abc import Iterator
from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, plain, shown, shown_date
from jamak.cli.filters import Sort, with_filters
from jamak.cli.tables import Format, Output, Printer, aligned

if TYPE_CHECKING:
    from jamak.archive import Recording, Story

_DETAILS = ("aired", "channel", "programme")


@with_filters
def files(
    db: Db = DEFAULT_DB,
    sort: Sort = "archive",
    rundown: Annotated[
        bool, typer.Option("--rundown", help="Each file's headlines, with the names under them.")
    ] = False,
    format: Format = None,
    output: Output = None,
    *,
    filters: dict[str, Any],
) -> None:
    """List the archive's files, with their dates, channels and programmes."""
    from jamak.archive import Archive, Recording, Story
    from jamak.archive.tables import TIDY_COLUMNS, tidy_cells

    printer, archive = Printer(format, output, db), Archive(db)
    found = archive.files(sort=sort, **filters)
    if not rundown:
        old = [field.name for field in fields(Recording) if field.name != "sources"]
        header = [*old, *(f"{name}_from" for name in _DETAILS), *TIDY_COLUMNS]
        cells = ([*astuple(f)[: len(old)], *f.sources.values(), *tidy_cells(f.source, f.aired)] for f in found)
        return printer.write(lambda: _table(found), (file.to_dict() for file in found), header, cells)
    stories = [(file, archive.rundown(Path(file.source))) for file in found]
    about = ["source", "aired", "channel", "programme"]
    objects = [{key: getattr(file, key) for key in about} | story.to_dict() for file, own in stories for story in own]
    columns = [*about, *(field.name for field in fields(Story))]
    rows = ([*astuple(file)[: len(about)], *astuple(story)] for file, own in stories for story in own)
    return printer.write(lambda: _rundowns(stories), objects, columns, rows)


def _table(found: "list[Recording]") -> Iterator[str]:
    rows = [
        [
            shown_date(file.aired) or "-",
            plain(file.channel or "-"),
            plain(file.programme or "-"),
            _sources(file),
            clock(file.duration),
            f"{file.captions:,}",
            shown(file.source) + _note(file),
        ]
        for file in found
    ]
    return aligned(
        [["aired", "channel", "programme", "from", "length", "captions", "file"], *rows] if rows else [], right=(4, 5)
    )


def _sources(file: "Recording") -> str:
    """One word if all that is known has one source, or else one for each column."""
    known = set(filter(None, file.sources.values()))
    return ", ".join(source or "-" for source in file.sources.values()) if len(known) > 1 else "".join(known) or "-"


def _note(file: "Recording") -> str:
    note = f"failed: {file.error}" if file.error else "waiting" if file.state == "waiting" else file.warning
    return f"  ({plain(note)})" if note else ""


def _rundowns(stories: "list[tuple[Recording, list[Story]]]") -> Iterator[str]:
    for file, own in stories:
        place = shown(file.source) + _note(file)
        yield plain("  ".join(filter(None, [shown_date(file.aired), file.channel, file.programme, place])))
        rows = [[clock(int(story.start)), plain(story.headline), plain(", ".join(story.names))] for story in own]
        yield from (f"  {line}" for line in aligned(rows or [["no headlines"]]))
