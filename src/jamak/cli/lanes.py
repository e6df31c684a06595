"""`jamak lanes`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import clock, plain
from jamak.cli.common import EXIT_FAILED, say, say_error, say_warning, with_read_options
from jamak.cli.inputs import Inputs
from jamak.cli.tables import aligned
from jamak.errors import InputError, UsageError, cause_of
from jamak.lanes import Lane, lanes_of, why_no_lanes
from jamak.options import ReadOptions
from jamak.results import Reading

if TYPE_CHECKING:
    from PIL.Image import Image

_FORMATS, _PICTURES = ("table", "json"), (".png", ".jpg", ".jpeg", ".webp")
_EXAMPLE = 24  # characters of each that a table shows
_BLANK_SIDE = 1920  # pixels; the longest side of a picture that is drawn without the video


@with_read_options()
def lanes(
    source: Annotated[str, typer.Argument(metavar="INPUT", help="A video, a still, or the JSON that `read` wrote.")],
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="table or json.")] = "table",
    picture: Annotated[
        Path | None, typer.Option("--picture", metavar="FILE", help="Draw the lanes on a frame, as PNG, JPEG or WebP.")
    ] = None,
    *,
    options: ReadOptions,
) -> None:
    """List the places that hold text, to choose among them with `read --lanes`."""
    from jamak.cli.outputs import check_targets
    from jamak.formats import json_line

    if format not in _FORMATS:
        raise UsageError(f"--format must be {' or '.join(_FORMATS)}, not {format!r}")
    inputs, failed = Inputs([source], options), False
    several = len(inputs.names) > 1
    if picture:
        if picture.suffix.lower() not in _PICTURES:
            raise UsageError(f"--picture {picture}: end the name in one of {', '.join(_PICTURES)}")
        if several:
            raise UsageError(f"--picture draws one reading, and {source} holds {len(inputs.names):,}")
        check_targets([picture], [source], "--picture")
    for number, name in enumerate(inputs.names):
        try:
            reading = inputs.reading(number)
        except InputError as error:
            say_error(error)
            failed = True
            continue
        if not (found := lanes_of(reading.captions)):
            say(f"{name}: there are no lanes: {why_no_lanes(reading)}")
        elif format == "json":
            sys.stdout.writelines(json_line(lane.to_dict() | ({"source": name} if several else {})) for lane in found)
        else:
            print(*[plain(name)] * several, *_table(found), *[""] * several, sep="\n")
        if picture:
            _draw(reading, found, source, picture)
    if failed:
        raise typer.Exit(EXIT_FAILED)


def _table(found: list[Lane]) -> Iterator[str]:
    rows = [["lane", "kind", "lines", "on screen", "box", "examples"]]
    for lane in found:
        examples = (text if len(text) <= _EXAMPLE else f"{text[: _EXAMPLE - 1]}…" for text in lane.examples)
        counts = f"{lane.lines:,}", clock(lane.seconds)
        rows.append(
            [str(lane.lane), lane.kind or "", *counts, ",".join(map(str, lane.box)), plain(" | ".join(examples))]
        )
    return aligned(rows, right=(0, 2, 3))


def _draw(reading: Reading, found: list[Lane], given: str, target: Path) -> None:
    from jamak.cli.outputs import check_targets
    from jamak.formats.drawing import with_lanes

    # A saved reading names its video as it was typed then, perhaps in another folder.
    places = [reading.source, str(Path(given).parent / Path(reading.source).name)]
    check_targets([target], places, "--picture")
    drawn = with_lanes(_frame(reading, places), found, reading.width)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        drawn.save(target)
    except OSError as error:
        raise InputError(target, f"cannot be written: {cause_of(error)}") from error


def _frame(reading: Reading, places: list[str]) -> "Image":
    from PIL import Image

    from jamak.formats.drawing import fullest_moment
    from jamak.video import frame_at

    errors = []
    for place in places:
        try:
            return Image.fromarray(frame_at(place, fullest_moment(reading.captions)))
        except InputError as error:
            errors.append(error)
    say_warning(f"{errors[0]}; the lanes are drawn on a blank picture")
    scale = min(1, _BLANK_SIDE / max(reading.width, reading.height))
    return Image.new("RGB", (max(1, round(reading.width * scale)), max(1, round(reading.height * scale))), (40, 40, 46))
