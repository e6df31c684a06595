"""The flags by which `search`, `count`, `people`, `files` and `export` choose their files and lines."""

import functools
import inspect
from typing import Annotated, Any

import typer

from jamak.cli.archive_common import path_filter
from jamak.cli.common import Command
from jamak.results import KINDS, ROLES

Fuzzy = Annotated[bool, typer.Option("--fuzzy", help="Forgive one wrong jamo a word; exact hits first.")]
AnyWord = Annotated[bool, typer.Option("--any", help="One of the words is enough.")]
Phrase = Annotated[bool, typer.Option("--phrase", help="Only the words together, in this order.")]
Without = Annotated[
    list[str] | None, typer.Option("--without", metavar="WORD", help="Leave out lines with this word. Repeatable.")
]
WordStart = Annotated[bool, typer.Option("--word-start", help="Match only where a word begins.")]
Sort = Annotated[str, typer.Option("--sort", metavar="ORDER", help="archive, newest or oldest.")]


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def _split(lists: list[str] | None) -> list[str]:
    return [name.strip() for names in lists or () for name in names.split(",")]


def _filters(
    since: Annotated[
        str | None, _option("--since", "DATE", "Aired on this day or later; or a month, or a year.")
    ] = None,
    until: Annotated[
        str | None, _option("--until", "DATE", "Aired on this day or earlier; or a month, or a year.")
    ] = None,
    channel: Annotated[list[str] | None, _option("--channel", "NAME", "Only this channel. Repeatable.")] = None,
    programme: Annotated[list[str] | None, _option("--programme", "NAME", "Only this programme. Repeatable.")] = None,
    kind: Annotated[list[str] | None, _option("--kind", "NAME", f"Only {', '.join(KINDS)}. Repeatable.")] = None,
    path: Annotated[str | None, _option("--path", "PATH", "Only this file or folder, or paths with this text.")] = None,
    role: Annotated[list[str] | None, _option("--role", "NAME", f"Only {', '.join(ROLES)}. Repeatable.")] = None,
    min_confidence: Annotated[float, _option("--min-confidence", "0..1", "Only lines at least this sure.")] = 0.0,
    origin: Annotated[
        list[str] | None, _option("--origin", "NAME", "Lines from the picture, a sidecar or a track. Repeatable.")
    ] = None,
    distinct: Annotated[bool, typer.Option("--distinct", help="Take copies of one video once.")] = False,
) -> dict[str, Any]:
    return {
        "since": since,
        "until": until,
        "channel": channel or (),
        "programme": programme or (),
        "kinds": _split(kind),
        "path": None if path is None else path_filter(path),
        "roles": _split(role),
        "min_confidence": min_confidence,
        "origin": _split(origin),
        "distinct": distinct,
    }


def with_filters(command: Command) -> Command:
    """Give a command these flags, in place of its keyword-only parameter `filters`: keywords for `jamak.Archive`."""
    shared = inspect.signature(_filters).parameters

    @functools.wraps(command)
    def wrapped(**flags: Any) -> None:
        filters = _filters(**{name: flags.pop(name) for name in shared})
        command(**flags, filters=filters)

    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "filters"]
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*own, *shared.values())]
    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped
