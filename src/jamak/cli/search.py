"""`jamak search`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, counted, moment, place_cells, plain
from jamak.cli.common import say
from jamak.cli.filters import AnyWord, Fuzzy, Phrase, Sort, Without, WordStart, with_filters
from jamak.cli.tables import Format, Output, Printer, aligned

if TYPE_CHECKING:
    from jamak.archive import Hit

_SHOWN = 50


@with_filters
def search(
    query: Annotated[list[str], typer.Argument(metavar="QUERY", help="Words, initials or Hanja, in any order.")],
    db: Db = DEFAULT_DB,
    fuzzy: Fuzzy = False,
    any_word: AnyWord = False,
    phrase: Phrase = False,
    without: Without = None,
    word_start: WordStart = False,
    sort: Sort = "archive",
    limit: Annotated[
        int | None,
        typer.Option(
            "--limit", metavar="N", min=0, help=f"At most this many hits; 0 for all. {_SHOWN}, or all with -o."
        ),
    ] = None,
    format: Format = None,
    output: Output = None,
    *,
    filters: dict[str, Any],
) -> None:
    """Find the moments when words were on screen."""
    from jamak.archive import Archive
    from jamak.archive.tables import HIT_COLUMNS, hit_row

    printer = Printer(format, output, db)
    if limit is None:
        limit = 0 if printer.file else _SHOWN
    hits = Archive(db).search(
        " ".join(query),
        fuzzy=fuzzy,
        any=any_word,
        phrase=phrase,
        without=without or (),
        word_start=word_start,
        sort=sort,
        limit=limit + 1 if limit else None,
        **filters,
    )
    page = hits[: limit or None]
    printer.write(lambda: _table(page), (hit.to_dict() for hit in page), HIT_COLUMNS, map(hit_row, page))
    if printer.file:
        say(f"{counted(len(page), 'hit')} written to {printer.file}")
    if len(hits) > len(page):
        say(f"stopped after {counted(limit, 'hit')}; --limit 0 gives them all")
    elif not hits and printer.format == "table":
        say("no hits" if fuzzy else "no hits; --fuzzy forgives a wrong jamo")


def _table(hits: "list[Hit]") -> Iterator[str]:
    return aligned([[*place_cells(hit), moment(hit.start), _highlighted(hit) + _notes(hit)] for hit in hits])


def _notes(hit: "Hit") -> str:
    facts = hit.kind or hit.role, hit.origin, "" if hit.exact else "near"
    notes = [note for note in facts if note not in ("caption", "subtitle", "picture", "")]
    return typer.style(f"  ({', '.join(notes)})", dim=True) if notes else ""


def _highlighted(hit: "Hit") -> str:
    pieces, at = [], 0
    for start, stop in hit.spans:
        pieces += [plain(hit.text[at:start]), typer.style(plain(hit.text[start:stop]), fg="yellow", bold=True)]
        at = stop
    return "".join([*pieces, plain(hit.text[at:])])
