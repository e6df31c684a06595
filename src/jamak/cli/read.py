"""`jamak read`."""

from typing import Annotated

import typer

from jamak.cli.common import EXIT_FAILED, say_error, say_warning, with_read_options
from jamak.cli.loading import Reader
from jamak.errors import InputError, UsageError
from jamak.options import ReadOptions
from jamak.results import ROLES, Reading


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
    roles: Annotated[
        str,
        typer.Option("--roles", metavar="LIST", help=f"What subtitle files hold: any of {','.join(ROLES)}, or all."),
    ] = "caption",
    *,
    options: ReadOptions,
) -> None:
    """Read the captions of videos and stills, with their times."""
    from jamak import formats
    from jamak.cli.outputs import Outputs

    wanted = parse_roles(roles)
    outputs = Outputs(inputs, output, format)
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
            if outputs.format in formats.SUBTITLE_FORMATS:
                _explain_if_empty(reading, wanted)
            outputs.put(number, formats.render(reading, outputs.format, wanted))
        except InputError as error:
            say_error(error)
            failed = True
    outputs.finish()
    if failed:
        raise typer.Exit(EXIT_FAILED)


def parse_roles(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    if not set(names) <= {*ROLES, "all"}:
        raise UsageError(f"--roles takes any of {','.join(ROLES)}, or all, not {text!r}")
    return ROLES if "all" in names else names


def _explain_if_empty(reading: Reading, roles: tuple[str, ...]) -> None:
    if not reading.captions:
        say_warning(f"{reading.source}: no text was found")
    elif not any(caption.role in roles for caption in reading.captions):
        say_warning(f"{reading.source}: no text has the role {' or '.join(roles)}; --roles all keeps the rest")
