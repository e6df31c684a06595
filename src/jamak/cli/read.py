"""`jamak read`."""

from typing import Annotated

import typer

from jamak.cli.choosing import Chooser, Drop, Kinds, Lanes, Language, Placed, Roles
from jamak.cli.common import EXIT_FAILED, say_error, say_warning, with_read_options
from jamak.cli.inputs import Inputs
from jamak.errors import InputError
from jamak.options import ReadOptions


@with_read_options()
def read(
    paths: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Videos, still images, and JSON that `read` wrote.")
    ],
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
    lanes: Lanes = None,
    language: Language = None,
    drop: Drop = None,
    placed: Placed = False,
    *,
    options: ReadOptions,
) -> None:
    """Read the captions of videos and stills, with their times."""
    from jamak import formats
    from jamak.cli.outputs import Outputs

    chooser = Chooser(roles, kinds, language, drop, placed, lanes)
    inputs = Inputs(paths, options)
    outputs = Outputs(inputs.names, output, format, stills=inputs.are_stills, spared=paths)
    chooser.warn_of_idle_flags(outputs.format)
    failed = False
    for number, source in enumerate(inputs.names):
        try:
            try:
                reading = inputs.reading(number)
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
