"""`jamak doctor`."""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.common import EXIT_FAILED
from jamak.errors import JamakError, UsageError

if TYPE_CHECKING:
    from jamak.evaluation.checkup import Part, Run


def doctor(
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="table or json.")] = "table",
) -> None:
    """Say which devices and decoders work here, and how fast."""
    if format not in ("table", "json"):
        raise UsageError(f"--format must be table or json, not {format!r}")
    try:
        from jamak.evaluation import checkup
    except (ImportError, OSError) as error:  # on Windows, a library that does not load is an OSError
        raise JamakError(f"the install is broken: {error}; see docs/install.md") from error
    from jamak.formats import json_line

    def show(*lines: str) -> None:
        if format == "table":  # at once, so that a driver that crashes the process leaves all that went before
            print(*lines, sep="\n", flush=True)

    versions = checkup.versions()
    show("Versions", *(f"  {name:9} {value}" for name, value in versions.items()))
    devices, decoders = checkup.devices(), checkup.decoders()
    show("\nDevices", *map(_part, devices), "\nDecoders", *map(_part, decoders))
    show("\nReading the sample (5 s of 720p H.264)")
    runs = []
    for run in checkup.runs(devices, decoders):
        runs.append(run)
        show(_run(run, compared=len(runs) > 1 and not runs[0].fault))
    flags = checkup.best_flags(runs)
    show("", *_advice(runs, flags))
    if format == "json":
        lists = {"devices": devices, "decoders": decoders, "runs": runs}
        found = {name: [asdict(entry) for entry in entries] for name, entries in lists.items()}  # type: ignore[attr-defined]
        sys.stdout.write(json_line({"versions": versions, **found, "flags": flags}))
    if flags is None:
        raise typer.Exit(EXIT_FAILED)


def _part(part: "Part") -> str:
    return f"  {part.name:9} {part.fault or part.detail}"


def _run(run: "Run", compared: bool) -> str:
    speed = "" if run.speed is None else f"{run.speed:6.1f}x real time   "
    return f"  {run.device:9} {run.decoder:9} {speed}{run.fault or ('same as the CPU' if compared else 'right')}"


def _advice(runs: Sequence["Run"], flags: list[str] | None) -> list[str]:
    if flags is None:
        return ["Reading does not work here. See docs/install.md."]
    lines = [f"Best flags here: {' '.join(flags) or 'none; the defaults will do'}."]
    lines.append("For an archive of broadcast recordings, --skim costs much less, with coarser times.")
    if any(run.fault and run.speed for run in runs):
        lines.append("Where a reading is wrong or differs, try again with JAMAK_PRECISION=float32.")
    if any(run.device != "cpu" or run.decoder == "hardware" for run in runs):
        lines.append("No GPU run had been made when this jamak was released: trust the rows above over its manual.")
    return lines
