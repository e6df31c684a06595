"""`jamak export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, counted, path_filter, shown
from jamak.cli.choosing import Chooser, Drop, Kinds, Language, Placed, Roles
from jamak.cli.common import EXIT_FAILED, say, say_error
from jamak.errors import InputError, UsageError

if TYPE_CHECKING:
    import sqlite3

    from jamak.index.files import File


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
            help="srt, vtt, ass, smi, json, csv or txt, as for `read`; or labels, for a folder of reviewed lines.",
        ),
    ] = None,
    roles: Roles = None,
    kinds: Kinds = None,
    language: Language = None,
    drop: Drop = None,
    placed: Placed = False,
) -> None:
    """Write subtitles, CSV or JSON from the index, without reading the video again."""
    from jamak.index import files
    from jamak.index.database import opened

    chooser = Chooser(roles, kinds, language, drop, placed)
    errors: list[InputError] = []
    with opened(db) as connection:
        chosen: dict[int, File] = {}
        for path in paths or [""]:
            where, values = files.path_condition(path_filter(path))
            found = {file.id: file for file in files.select(connection, f"read_at IS NOT NULL AND {where}", values)}
            chosen |= found
            if not found:
                errors.append(InputError(path, "not in the index") if path else InputError(db, "the index is empty"))
        if format == "labels":
            chooser.warn_of_idle_flags(format)
            errors += _export_labels(connection, list(chosen.values()), output)
        elif chosen:
            errors += _export_readings(connection, list(chosen.values()), db, output, format, chooser)
    for error in errors:
        say_error(error)
    if errors:
        raise typer.Exit(EXIT_FAILED)


def _export_readings(
    db: "sqlite3.Connection",
    chosen: "list[File]",
    index: str,
    output: str | None,
    format: str | None,
    chooser: Chooser,
) -> list[InputError]:
    from jamak import formats
    from jamak.cli.outputs import Outputs
    from jamak.index import lines
    from jamak.index.database import transaction

    if output and Path(output).exists() and Path(output).samefile(index):
        raise UsageError(f"-o would write over the index {index}")
    outputs = Outputs([file.path for file in chosen], output, format)
    if output in (None, "-") and len(chosen) > 1 and outputs.format in formats.SUBTITLE_FORMATS:
        raise UsageError(f"{len(chosen):,} files need a subtitle file each: give -o a folder, or --format json or csv")
    chooser.warn_of_idle_flags(outputs.format)
    errors = []
    for number, file in enumerate(chosen):
        with transaction(db, write=False):
            reading = lines.reading_of(db, file)
        try:
            outputs.put(number, chooser.render(reading, outputs.format))
        except InputError as error:
            errors.append(error)
    outputs.finish()
    chooser.report(shown(chosen[0].path) if len(chosen) == 1 else counted(len(chosen), "file"))
    return errors


def _export_labels(db: "sqlite3.Connection", chosen: "list[File]", output: str | None) -> list[InputError]:
    from jamak.archive.pictures import export_labels

    if output in (None, "-") or Path(output).is_file():
        raise UsageError("--format labels needs a folder: give -o DIR")
    errors: list[InputError] = []
    count = export_labels(db, chosen, Path(output), errors.append)
    say(f"{counted(count, 'labelled line')} written" + ("" if count or errors else "; review some in `jamak serve`"))
    return errors
