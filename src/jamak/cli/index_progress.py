"""The progress of a whole indexing run: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jamak.archive.run import Observer
from jamak.cli.archive_common import clock, counted, log, shown
from jamak.cli.common import console
from jamak.errors import InputError

_LOG_SECONDS = 30

Show = Callable[[str, float | None], None]  # takes a text, and the fraction done if that is known


def describe(done: int, total: int, fraction: float, elapsed: float) -> str:
    """As in `12 of 480 files, 3%, 5:10:00 left`. The estimate goes by bytes, since lengths are not known beforehand."""
    left = f", {clock(elapsed * (1 - fraction) / fraction)} left" if fraction and elapsed > 1 else ""
    return f"{done:,} of {counted(total, 'file')}, {int(fraction * 100)}%{left}"


class Watcher(Observer):
    def __init__(self, show: Show, say: Callable[[str], None], *, unattended: bool) -> None:
        self._show, self._say, self._unattended = show, say, unattended
        self._began: float | None = None

    def looking(self, found: int) -> None:
        self._show(f"looking for changes: {counted(found, 'file')}", None)

    def reading(self, done: int, total: int, fraction: float, workers: int) -> None:
        if self._began is None and not workers:
            self._show(f"{counted(total, 'file')} to read; waiting for the workers to start", None)
            return
        self._began = self._began or time.monotonic()
        text = describe(done, total, fraction, time.monotonic() - self._began)
        self._show(f"{text}, {counted(workers, 'worker')}", fraction)

    def failed(self, error: InputError) -> None:
        self._say(f"error: {shown(error.path)}: {error.cause}")

    def failed_again(self, error: InputError) -> None:
        if self._unattended:  # so that a search of the log for errors finds what is new
            self._say(f"failed as before: {shown(error.path)}: {error.cause}")
        else:
            self.failed(error)

    def warned(self, message: str) -> None:
        self._say(f"warning: {message}")


@contextmanager
def showing() -> Iterator[Show]:
    if not sys.stderr.isatty():
        logged = time.monotonic()

        def show(text: str, fraction: float | None) -> None:
            nonlocal logged
            if time.monotonic() - logged >= _LOG_SECONDS:
                logged = time.monotonic()
                log(text, timed=True)

        yield show
        return

    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(bar_width=30), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console(), transient=True, refresh_per_second=4, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda text, part: bar.update(task, description=text, completed=part, total=None if part is None else 1)
