"""`jamak count`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, counted, plain
from jamak.cli.common import say
from jamak.cli.filters import AnyWord, Fuzzy, Phrase, Without, WordStart, with_filters
from jamak.cli.tables import Format, Output, Printer, aligned, check_target

if TYPE_CHECKING:
    from jamak.archive import Count

_BAR = 24  # characters


@with_filters
def count(
    queries: Annotated[
        list[str], typer.Argument(metavar="QUERY...", help="Each is a series. Put quotes around one of several words.")
    ],
    db: Db = DEFAULT_DB,
    by: Annotated[
        str, typer.Option("--by", metavar="NAME", help="day, week, month, year, channel or programme.")
    ] = "month",
    split: Annotated[
        str | None, typer.Option("--split", metavar="NAME", help="Part each group by channel, programme or form.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option("--plot", metavar="FILE", help="Also draw it: .png, .svg or .pdf.")
    ] = None,
    per_hour: Annotated[bool, typer.Option("--per-hour", help="Draw mentions per hour of video.")] = False,
    fuzzy: Fuzzy = False,
    any_word: AnyWord = False,
    phrase: Phrase = False,
    without: Without = None,
    word_start: WordStart = False,
    format: Format = None,
    output: Output = None,
    *,
    filters: dict[str, Any],
) -> None:
    """Count how often words were on screen: over time, by channel or by programme."""
    from jamak.archive import Archive, Count, chart

    printer = Printer(format, output, db)
    if plot is not None:
        check_target(plot, db, "--plot")
        chart.check(plot)
    counts = Archive(db).count(
        *queries,
        by=by,
        fuzzy=fuzzy,
        any=any_word,
        phrase=phrase,
        without=without or (),
        word_start=word_start,
        split=split,
        **filters,
    )
    if plot is not None and counts:  # first, since `| head` ends the command at the table
        chart.save(chart.draw(counts, by, split, per_hour=per_hour), plot)
    printer.write_records(Count, counts, lambda: _table(counts, by, split, per_hour))
    _tell_of_spaces(counts)
    if counts and all(row.group is None for row in counts):
        what = by if by in ("channel", "programme") else "date" if by == "year" else f"date that tells its {by}"
        say(f"none of these files has a {what}; `jamak index --catalogue FILE.csv` gives them one")
    if plot is not None and not counts:
        say(f"there is nothing to draw, so {plot} was not written")


def _tell_of_spaces(counts: "list[Count]") -> None:
    for query in dict.fromkeys(row.query for row in counts):
        own = [row for row in counts if row.query == query]
        if crossing := sum(row.across_space for row in own):
            total = counted(sum(row.mentions for row in own), "mention")
            say(
                f"{plain(query)}: {crossing:,} of {total} cross{'es' * (crossing == 1)} a space; --split form shows "
                "the words, and --word-start or --without leaves wrong ones out"
            )


def _table(counts: "list[Count]", by: str, split: str | None, per_hour: bool) -> Iterator[str]:
    tallest = max((row.per_hour if per_hour else row.mentions for row in counts), default=0) or 1
    rows = [
        [
            plain(row.query),
            "(none)" if row.group is None else plain(row.group),
            plain(row.split or "(none)") if split else "",
            f"{row.mentions:,}",
            clock(row.seconds),
            f"{row.files:,}",
            f"{row.hours:,.2f}",
            f"{row.per_hour:,.1f}" if row.hours else "",
            "█" * round(_BAR * (row.per_hour if per_hour else row.mentions) / tallest),
        ]
        for row in counts
    ]
    header = ["query", by, split or "", "mentions", "on screen", "files", "hours", "per hour", ""]
    return aligned([header, *rows] if rows else [], right=range(3, 8))
