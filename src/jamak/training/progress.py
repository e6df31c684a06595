"""Say what is being made and how far along it is: as a bar on a terminal, and as lines in a log."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

from rich.console import Console
from rich.progress import track

log = logging.getLogger(__name__)

Item = TypeVar("Item")

LINE_SECONDS = 10.0  # between the lines of a log


def progress(items: Collection[Item], description: str) -> Iterator[Item]:
    console = Console(stderr=True)
    if console.is_terminal:
        yield from track(items, description, total=len(items), console=console, transient=True)
        return
    log.info("%s", description)
    started = said = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if (now := time.monotonic()) - said >= LINE_SECONDS and done < len(items):
            left, said = (now - started) * (len(items) / done - 1), now
            log.info("%s: %d%%, about %d s left", description, 100 * done // len(items), left)
