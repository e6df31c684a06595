"""`jamak eval`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.common import EXIT_FAILED, say, say_error, with_read_options
from jamak.cli.loading import Reader
from jamak.errors import InputError, UsageError
from jamak.options import ReadOptions
from jamak.results import Caption

if TYPE_CHECKING:
    from jamak.evaluation.trials import Trial


@with_read_options()
def eval(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Labels (.json, labels.tsv), videos and their subtitles, or folders."),
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="The page of errors.")] = Path(
        "eval.html"
    ),
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="The figures, as table or json.")] = "table",
    tolerance: Annotated[
        float, typer.Option("--tolerance", metavar="SECONDS", help="How far a time may be from its cue's.")
    ] = 0.2,
    *,
    options: ReadOptions,
) -> None:
    """Score a pipeline against your own labels or subtitles."""
    from jamak import formats
    from jamak.cli.outputs import check_targets
    from jamak.evaluation import report, scoring, trials

    if format not in ("table", "json"):
        raise UsageError(f"--format must be table or json, not {format!r}")
    if not tolerance >= 0:
        raise UsageError(f"--tolerance must be 0 or more, not {tolerance}")
    if output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"-o {output}: the page's name must end in .html")
    check_targets([output], [])
    planned = trials.plan(paths, options, tolerance)
    reader = Reader(options)
    outcomes, failures = [], []
    for number, trial in enumerate(planned, 1):
        try:
            outcomes += trial.judge(_captions(reader, trial, options, f"{number}/{len(planned)}"))
        except InputError as error:
            say_error(error)
            failures.append(error)
    if len(failures) < len(planned):
        rows = scoring.figures_by_kind(outcomes)
        sys.stdout.write(formats.json_line(rows) if format == "json" else _table(report.table_rows(rows)))
        formats.write_sparing(output, report.page(outcomes, _settings(paths, options), failures))
        say(f"Errors: {sum(outcome.fault is not None for outcome in outcomes)}. See {output}")
    if failures:
        raise typer.Exit(EXIT_FAILED)


def _captions(reader: Reader, trial: "Trial", options: ReadOptions, place: str) -> Sequence[Caption]:
    if not trial.is_line:
        return reader.read(str(trial.source), place).captions
    from jamak.video import load_still

    picture = load_still(trial.source)
    (read,) = reader.pipeline().recognise([picture])
    caption = Caption(read.text, 0.0, 0.0, (0, 0, picture.shape[1], len(picture)), read.confidence)
    return [caption] if read.text and read.confidence >= options.min_confidence else []


def _table(rows: list[list[str]]) -> str:
    from rich.cells import cell_len, set_cell_size

    first, *widths = (max(map(cell_len, column)) for column in zip(*rows, strict=True))
    return "".join(
        "  ".join([set_cell_size(kind, first), *map(str.rjust, cells, widths)]) + "\n" for kind, *cells in rows
    )


def _settings(paths: Sequence[Path], options: ReadOptions) -> str:
    usual = vars(ReadOptions())
    changed = {name: value for name, value in vars(options).items() if value != usual[name]}
    changed |= {"words": len(options.words)} if options.words else {}
    changed |= {"checkpoints": ", ".join(map(str, options.checkpoints))} if options.checkpoints else {}
    shown = {"pipeline": options.pipeline, "weights": options.weights_id(), **changed}
    return " · ".join([", ".join(map(str, paths)), *(f"{name}: {value}" for name, value in shown.items())])
