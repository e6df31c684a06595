"""Find the videos and stills under some folders."""

import os
import stat
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from jamak.errors import InputError
from jamak.video.files import cause_of, is_wanted

# Where systems keep deleted files and thumbnails. Names that start with a dot are passed over too.
_CLUTTER = frozenset({"$RECYCLE.BIN", "System Volume Information", "@eaDir", "#recycle", "lost+found", "__MACOSX"})
_BESIDE_AN_INDEX = ("", "-wal", "-shm", "-claims", "-journal")


class Walk:
    """Afterwards, `passed_over` counts the other files by suffix, and `unreadable` has the cause for each path."""

    def __init__(self, index: str | os.PathLike[str], on_error: Callable[[InputError], None]) -> None:
        self._own = {os.path.realpath(index) + ending for ending in _BESIDE_AN_INDEX}
        self._on_error = on_error
        self.passed_over = Counter[str]()
        self.unreadable: dict[str, str] = {}

    def __call__(self, roots: Iterable[str]) -> Iterator[tuple[str, os.stat_result]]:
        """Each file under the canonical `roots`, once, in order of name. A file named outright always counts."""
        seen: set[str] = set()
        stack = [(root, True) for root in reversed(list(roots))]
        given = {root for root, _ in stack}
        while stack:
            path, named = stack.pop()
            if path in seen:  # also ends loops of links
                continue
            try:
                status = os.stat(path)
                if stat.S_ISDIR(status.st_mode):
                    seen.add(path)
                    stack += [(child, False) for child in self._children(path, given)]
                elif stat.S_ISREG(status.st_mode):
                    seen.add(path)
                    yield path, status
                elif named:
                    self._on_error(InputError(path, "a pipe or a device, not a file"))
            except OSError as error:
                if not (named and isinstance(error, FileNotFoundError | NotADirectoryError)):  # a slip in typing
                    self.unreadable[path] = cause_of(error)
                self._on_error(InputError(path, cause_of(error)))

    def _children(self, folder: str, given: set[str]) -> Iterator[str]:
        with os.scandir(folder) as entries:
            ordered = sorted(entries, key=lambda entry: entry.name, reverse=True)
        for entry in ordered:
            if entry.name.startswith(".") or entry.name in _CLUTTER or entry.path in self._own:
                continue
            if os.path.isdir(entry.path) if entry.is_symlink() else entry.is_dir():
                yield os.path.realpath(entry.path) if entry.is_symlink() else entry.path
            elif is_wanted(entry.path):
                yield entry.path
            elif entry.path not in given:
                self.passed_over[os.path.splitext(entry.name)[1].lower()] += 1
