"""`jamak people`."""

from collections.abc import Iterator
from dataclasses import astuple, fields
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, moment, place_cells, plain
from jamak.cli.common import say
from jamak.cli.filters import with_filters
from jamak.cli.tables import Format, Output, Printer, aligned

if TYPE_CHECKING:
    from jamak.archive import Appearance, Person

_TITLES_SHOWN = 3


@with_filters
def people(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Only names like this, each with its moments.")
    ] = None,
    db: Db = DEFAULT_DB,
    moments: Annotated[bool, typer.Option("--moments", help="A row for each appearance, not for each person.")] = False,
    format: Format = None,
    output: Output = None,
    *,
    filters: dict[str, Any],
) -> None:
    """List who was named in name straps, and what was said then."""
    from jamak.archive import Appearance, Archive, Person

    printer, archive = Printer(format, output, db), Archive(db)
    if moments:
        appearances = archive.appearances(name, **filters)
        printer.write_records(Appearance, appearances, lambda: _moments(appearances))
        found = bool(appearances)
    else:
        listed = archive.people(name, **filters)
        theirs = archive.appearances(name, **filters) if name and listed and printer.format != "csv" else []
        by_person: dict[str, list[Appearance]] = {person.name: [] for person in listed}
        for each in theirs:
            by_person.setdefault(each.name, []).append(each)
        objects = (
            person.to_dict() | ({"moments": [each.to_dict() for each in by_person[person.name]]} if name else {})
            for person in listed
        )
        columns = [field.name for field in fields(Person)]
        printer.write(lambda: _table(listed, theirs), objects, columns, map(astuple, listed))
        found = bool(listed)
    if not found and printer.format == "table":
        say("no name strap was found" + (" with that name" if name else ""))


def _table(listed: "list[Person]", theirs: "list[Appearance]") -> Iterator[str]:
    rows = [
        [plain(person.name), f"{person.appearances:,}", clock(person.seconds), plain(_titles(person.titles))]
        for person in listed
    ]
    yield from aligned([["name", "appearances", "on screen", "titles"], *rows] if rows else [], right=(1, 2))
    if theirs:
        yield ""
        yield from _moments(theirs)


def _titles(titles: tuple[str, ...]) -> str:
    more = len(titles) - _TITLES_SHOWN
    return "; ".join(titles[:_TITLES_SHOWN]) + (f"; and {more:,} more" if more > 0 else "")


def _moments(appearances: "list[Appearance]") -> Iterator[str]:
    return aligned(
        [
            [
                *place_cells(each),
                moment(each.start),
                plain(each.name),
                plain(each.title),
                plain(each.said and f"“{each.said}”"),
            ]
            for each in appearances
        ]
    )
