"""`jamak read`."""

from typing import Annotated

import typer

from jamak.cli.choosing import Chooser, Drop, Kinds, Language, Placed, Roles
from jamak.cli.common import EXIT_FAILED, say_error, say_warning, with_read_options
from jamak.cli.loading import Reader
from jamak.errors import InputError
from jamak.options import ReadOptions


@with_read_options()
def read(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...", help="Videos and still images.")],
    output: Annotated[
        str | None,
        typer.Option("-o", "--output", metavar="FILE_OR_DIR", help="A file, or a folder for one file an input."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="srt, vtt, ass, smi, json, csv or txt. By default the suffix of -o, else srt (txt to print stills).",
        ),
    ] = None,
    roles: Roles = None,
    kinds: Kinds = None,
    language: Language = None,
    drop: Drop = None,
    placed: Placed = False,
    *,
    options: ReadOptions,
) -> None:
    """Read the captions of videos and stills, with their times."""
    from jamak import formats
    from jamak.cli.outputs import Outputs

    chooser = Chooser(roles, kinds, language, drop, placed)
    outputs = Outputs(inputs, output, format)
    chooser.warn_of_idle_flags(outputs.format)
    reader = Reader(options)
    failed = False
    for number, source in enumerate(inputs):
        try:
            try:
                reading = reader.read(source, f"{number + 1}/{len(inputs)}" if len(inputs) > 1 else "")
            except InputError as error:
                if outputs.format == "json":
                    outputs.put(number, formats.json_line({"source": source, "error": str(error)}), failed=True)
                raise
            if outputs.format in formats.SUBTITLE_FORMATS and not reading.captions:
                say_warning(f"{source}: no text was found")
            text = chooser.render(reading, outputs.format)
            chooser.report(source)
            outputs.put(number, text)
        except InputError as error:
            say_error(error)
            failed = True
    outputs.finish()
    if failed:
        raise typer.Exit(EXIT_FAILED)
