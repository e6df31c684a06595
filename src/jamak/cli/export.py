"""`jamak export`."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, counted, path_filter, shown
from jamak.cli.choosing import Chooser, Drop, Kinds, Lanes, Language, Placed, Roles
from jamak.cli.common import EXIT_FAILED, say, say_error
from jamak.cli.filters import with_filters
from jamak.cli.tables import check_target
from jamak.errors import InputError, UsageError

if TYPE_CHECKING:
    from jamak.archive.exporting import Exported
    from jamak.index.filters import Filters


@with_filters
def export(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PATH]...", help="Indexed files or folders, or text in their paths. By default, all."),
    ] = None,
    db: Db = DEFAULT_DB,
    output: Annotated[
        str | None,
        typer.Option("-o", "--output", metavar="FILE_OR_DIR", help="A file, or a folder for one file a video."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="srt, vtt, ass, smi, json, csv or txt, as for `read`; parquet; or labels, for reviewed lines.",
        ),
    ] = None,
    roles: Roles = None,
    kinds: Kinds = None,
    language: Language = None,
    drop: Drop = None,
    placed: Placed = False,
    lanes: Lanes = None,
    *,
    filters: dict[str, Any],
) -> None:
    """Write subtitles, CSV, JSON or Parquet from the index, without reading the video again."""
    from jamak.archive.queries import filters_of

    chooser, narrowing = Chooser(roles, kinds, language, drop, placed, lanes), filters_of(filters)  # type: ignore[arg-type]
    output = None if output == "-" else output
    if output is not None:
        check_target(output, db, "-o")
    chosen, errors = _choose(db, paths or [""], narrowing)
    if format == "labels":
        chooser.warn_of_idle_flags(format)
        errors += _export_labels(db, list(chosen), output)
    elif chosen or not errors:
        errors += _export_readings(db, chosen, narrowing, output, format, chooser)
    for error in errors:
        say_error(error)
    if errors:
        raise typer.Exit(EXIT_FAILED)


def _choose(index: str, paths: list[str], filters: "Filters") -> tuple[dict[int, str], list[InputError]]:
    """The path of each file by its id, and an error for each of `paths` that the index lacks."""
    from jamak.archive.queries import advise
    from jamak.index import files
    from jamak.index.database import opened

    named: dict[int, str] = {}
    errors = []
    with opened(index) as db:
        for path in paths:
            where, values = files.path_condition(path_filter(path))
            found = db.execute(f"SELECT id, path FROM files WHERE read_at IS NOT NULL AND {where} ORDER BY id", values)
            named |= (own := {file_id: files.unstored(stored) for file_id, stored in found})
            if not own:
                errors.append(InputError(path, "not in the index") if path else InputError(index, "the index is empty"))
        passing = set(replace(filters, among=named.keys() if any(paths) else None).file_ids(db))
        advise(db, filters)
    return {file_id: path for file_id, path in named.items() if file_id in passing}, errors


def _export_readings(
    index: str, chosen: dict[int, str], filters: "Filters", output: str | None, format: str | None, chooser: Chooser
) -> list[InputError]:
    from jamak import formats
    from jamak.archive import exporting
    from jamak.cli.outputs import Outputs, means_folder

    table, sources = exporting.format_of(output, format), list(chosen.values())
    everything = exporting.exported(index, list(chosen), filters)
    is_folder = output is not None and means_folder(output)
    if table and not is_folder:
        chooser.warn_of_idle_flags(table)
        _write_table(everything, table, output, sources)
        return []
    if table == "parquet":
        raise UsageError("Parquet is one file for all the videos: give -o FILE.parquet")
    if not chosen:
        return []
    outputs = Outputs(sources, output, format)
    if output is None and len(chosen) > 1 and outputs.format in formats.SUBTITLE_FORMATS:
        raise UsageError(f"{len(chosen):,} files need a subtitle file each: give -o a folder, or --format json or csv")
    chooser.warn_of_idle_flags(outputs.format)
    errors, places = [], {source: place for place, source in enumerate(sources)}
    for each in (each for each in everything if each.reading.source in places):  # else it has moved since
        try:
            text = each.text(table) if table else chooser.render(each.reading, outputs.format)
            outputs.put(places[each.reading.source], text)
        except InputError as error:
            errors.append(error)
    outputs.finish()
    chooser.report(shown(sources[0]) if len(sources) == 1 else counted(len(sources), "file"))
    return errors


def _write_table(everything: "Iterable[Exported]", format: str, output: str | None, sources: list[str]) -> None:
    from jamak.archive import exporting
    from jamak.cli.outputs import check_targets
    from jamak.formats.replacing import writing
    from jamak.video import SUFFIXES

    if output is None:
        if format == "parquet":
            raise UsageError("Parquet is not text: give -o FILE.parquet")
        sys.stdout.writelines(chunk.decode() for chunk in exporting.chunks(everything, format))
        sys.stdout.flush()
        return
    if Path(output).suffix.lower() in SUFFIXES:
        raise UsageError(f"-o {output}: jamak writes text, not video or pictures; end the name in .{format}")
    check_targets([Path(output)], sources)
    with writing(output) as file:
        exporting.write(everything, format, file, mark=output.lower().endswith(".csv"))


def _export_labels(index: str, chosen: list[int], output: str | None) -> list[InputError]:
    from jamak.archive.pictures import export_labels
    from jamak.index import files
    from jamak.index.database import opened

    if output is None or Path(output).is_file():
        raise UsageError("--format labels needs a folder: give -o DIR")
    errors: list[InputError] = []
    with opened(index) as db:
        count = export_labels(db, filter(None, (files.by_id(db, key) for key in chosen)), Path(output), errors.append)
    say(f"{counted(count, 'labelled line')} written" + ("" if count or errors else "; review some in `jamak serve`"))
    return errors
