"""What the commands that use an index share."""

import os
import re
import signal
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.common import say

if TYPE_CHECKING:
    from jamak.archive import Appearance, Hit

DEFAULT_DB = "jamak.db"
Db = Annotated[str, typer.Option("--db", metavar="FILE", help="The index.")]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class _Terminated(BaseException):
    pass


@contextmanager
def closing_on_sigterm() -> Iterator[None]:
    """On SIGTERM or SIGHUP, leave the block, which closes the index and empties its log, and then die of the signal."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]  # not under nohup
    heard: list[int] = []

    def stop(number: int, frame: object) -> None:
        heard.append(number)
        if len(heard) == 1:  # `timeout` sends it twice
            raise _Terminated

    try:
        for number in ours:
            signal.signal(number, stop)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if heard:
            from jamak.index.database import remove_copies

            remove_copies()
            signal.raise_signal(heard[0])
            raise SystemExit(128 + heard[0])  # the first process of a container outlives its own signals


def now() -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S")


def logs_to_a_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stderr.fileno()).st_mode)
    except (OSError, ValueError):
        return False


def log(message: object, *, timed: bool = False) -> None:
    """A line on standard error, after the time if it is `timed` or goes to a file."""
    say(f"{now()} {message}" if timed or logs_to_a_file() else message)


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
