"""jamak compare"""

import csv
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.common import EXIT_FAILED, say, say_error
from jamak.errors import InputError, UsageError

if TYPE_CHECKING:
    from jamak.training.compare import Run, Seeds

FORMATS = ("table", "csv", "json")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def compare(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="[FOLDER]...", help="Runs, or folders of them. [default: logs]")
    ] = None,
    metric: Annotated[
        list[str] | None, typer.Option("--metric", metavar="NAME", help="Show this, as in test/accuracy. Repeatable.")
    ] = None,
    format: Annotated[str, typer.Option("--format", metavar="NAME", help=f"One of: {', '.join(FORMATS)}.")] = "table",
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="PNG, SVG or PDF. [default: FOLDER/compare.png]")
    ] = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Print the table only.")] = False,
) -> None:
    """Compare training runs from their local logs, as a table and a plot."""
    from jamak.training import compare as logs

    if format not in FORMATS:
        raise UsageError(f"--format is {format!r}; use one of {', '.join(FORMATS)}")
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise UsageError(f"--plot {plot}: the name must end in {', '.join(PLOT_SUFFIXES)}")
    found: dict[Path, Run] = {}
    errors, homes = [], []
    for place in folders or [Path("logs")]:
        try:
            inside = logs.run_folders(place)
        except InputError as error:
            errors.append(error)
            continue
        homes.append(place)
        for folder in inside:
            try:
                found[folder.resolve()] = logs.load_run(folder)
            except InputError as error:
                errors.append(error)
    for problem in errors:
        say_error(problem)
    if runs := list(found.values()):
        metrics = list(dict.fromkeys(metric or ()))
        logs.check_metrics(runs, metrics)
        if format == "table":
            _print_tables(runs, metrics)
        else:
            _print_rows(runs, metrics or [*sorted({m for run in runs for m in run.results}), logs.MINUTES], format)
        if not no_plot:
            plot = plot or homes[0] / "compare.png"
            logs.plot(runs, metrics, plot)
            say(f"Plot: {plot}")
    if errors:
        raise typer.Exit(EXIT_FAILED)


def _print_tables(runs: Sequence["Run"], metrics: Sequence[str]) -> None:
    """Runs that report the same metrics share a table. Below come the means over seeds, and why any run crashed."""
    from jamak.training.compare import MINUTES, over_seeds

    def figure(value: float | None) -> str:
        return "" if value is None else f"{value:.4g}"

    def summary(seeds: "Seeds", metric: str) -> str:
        return figure(seeds.mean(metric)) + ("" if (spread := seeds.spread(metric)) is None else f" ± {spread:.2g}")

    tables: dict[tuple[str, tuple[str, ...]], list[list[str]]] = defaultdict(list)
    for run in runs:
        columns = tuple(metrics or (*run.results, MINUTES))
        name = run.name if run.status == "finished" else f"{run.name} ({run.status})"
        tables["run", columns].append([name, *(figure(run.final(c)) for c in columns), " ".join(run.telling)])
    for seeds in over_seeds(runs):
        if counted := seeds.counted:
            columns, tried = tuple(metrics or (*counted[0].results, MINUTES)), len({run.seed for run in seeds.runs})
            name = f"{counted[0].experiment}, {len(counted)}{f' of {tried}' * (tried > len(counted))} seeds"
            row = [name, *(summary(seeds, column) for column in columns), " ".join(seeds.overrides)]
            tables["mean ± standard deviation", columns].append(row)
    for (heading, columns), rows in tables.items():
        _print_table(heading, columns, rows)
    for run in runs:
        if run.error:
            say(f"{run.name} crashed: {run.error}")


def _print_table(heading: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(heading, overflow="fold")
    for column in columns:
        table.add_column(column.replace("/", "/\n").replace("_", "\n", 1), justify="right", overflow="fold")
    table.add_column("overrides", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 10_000).print(table)


def _print_rows(runs: Sequence["Run"], metrics: Sequence[str], format: str) -> None:
    """A row for each run, which repeats the figures of its group of seeds if it has one."""
    from jamak.formats import csv_cell, json_line
    from jamak.training.compare import Seeds, over_seeds

    groups = {run.folder: seeds for seeds in over_seeds(runs) for run in seeds.runs}
    if format == "json":
        for run in runs:
            row: dict[str, object] = {"run": run.name, "folder": str(run.folder), "overrides": list(run.overrides)}
            row["metrics"] = {m: run.final(m) for m in metrics if m in run.history}
            row |= {"status": run.status, "error": run.error, "seeds": None}
            if seeds := groups.get(run.folder):
                means = {m: mean for m in metrics if (mean := seeds.mean(m)) is not None}
                row["seeds"] = {"count": len(seeds.counted), "mean": means, "std": {m: seeds.spread(m) for m in means}}
            print(json_line(row).rstrip("\n"))
        return
    writer, summed = csv.writer(sys.stdout, lineterminator="\n"), metrics if groups else ()
    more = [f"{metric} {figure}" for metric in summed for figure in ("mean", "std")]
    writer.writerow(["run", *map(csv_cell, metrics), "overrides", "status", *map(csv_cell, more)])
    for run in runs:
        seeds = groups.get(run.folder, Seeds(()))
        figures = [figure for metric in summed for figure in (seeds.mean(metric), seeds.spread(metric))]
        overrides = csv_cell(" ".join(run.overrides))
        writer.writerow([csv_cell(run.name), *map(run.final, metrics), overrides, run.status, *figures])
