"""What the commands that use an index share."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from jamak.archive import Appearance, Hit

DEFAULT_DB = "jamak.db"
Db = Annotated[str, typer.Option("--db", metavar="FILE", help="The index.")]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def path_filter(text: str) -> str | Path:
    """A file or folder that exists means itself. Anything else is looked for in the indexed paths."""
    return Path(text) if os.path.exists(text) else text


def plain(text: str) -> str:
    """Text that cannot steer a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def shown(path: str) -> str:
    """A path for the terminal: short if it is under the current folder."""
    from jamak.index.files import readable

    return plain(readable(path.removeprefix(os.path.join(os.getcwd(), ""))))


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def moment(seconds: float) -> str:
    minutes, hundredths = divmod(round(seconds * 100), 6000)
    return f"{minutes // 60}:{minutes % 60:02}:{hundredths / 100:05.2f}"


def shown_date(aired: str | None) -> str:
    return (aired or "").replace("T", " ")[: len("2019-04-12 21:00")]


def place_cells(found: "Hit | Appearance") -> list[str]:
    """When, on what channel, and in which file."""
    return [shown_date(found.aired)[:10], plain(found.channel or ""), shown(found.source)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
