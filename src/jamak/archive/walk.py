"""Find the videos and stills under some folders."""

import fnmatch
import os
import re
import stat
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from jamak.archive import sidecars
from jamak.errors import InputError, cause_of
from jamak.index.files import fold_path
from jamak.video.files import is_wanted

# Where systems keep deleted files and thumbnails. Names that start with a dot are passed over too.
_CLUTTER = frozenset({"$RECYCLE.BIN", "System Volume Information", "@eaDir", "#recycle", "lost+found", "__MACOSX"})
_BESIDE_AN_INDEX = ("", "-wal", "-shm", "-claims", "-journal")


def is_clutter(name: str) -> bool:
    return name.startswith(".") or name in _CLUTTER


class Exclusions:
    """The globs of `--exclude`, by folder. Letter case and Unicode form do not matter.

    A glob with no slash is for the name of a file or folder. One with a slash is for the end of its path from the
    indexed folder's own name on, or for its whole path.
    """

    def __init__(self, globs: Mapping[str, Sequence[str]]) -> None:
        self._rules: list[tuple[str, re.Pattern[str], re.Pattern[str], re.Pattern[str]]] = []
        for folder, given in globs.items():
            folded = [fold_path(glob).removeprefix("./").rstrip("/") for glob in given]
            folded += [glob.replace("[", "[[]") for glob in folded if "[" in glob]  # as in "[proxy] 뉴스.mp4"
            names = [glob for glob in folded if "/" not in glob]
            paths = [start + glob for glob in folded if "/" in glob for start in ("", "*/")]
            if folded:
                whole = [glob for glob in folded if os.path.isabs(glob)]
                self._rules.append((os.path.join(folder, ""), _any_of(names), _any_of(paths), _any_of(whole)))

    def __call__(self, path: str) -> bool:
        for folder, names, paths, whole in self._rules:
            if path.startswith(folder):
                tail = fold_path(os.sep + path[len(os.path.dirname(folder[:-1])) :].lstrip(os.sep))
                if names.match(tail.rpartition("/")[2]) or paths.match(tail) or whole.match(fold_path(path)):
                    return True
        return False


def _any_of(globs: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, globs)) or "(?!)")


class _Entry(NamedTuple):
    path: str
    route: str  # the path by which it was reached, before links to folders were resolved
    roots: tuple[str, ...]  # those that it lies in, the nearest last


class Walk:
    """Afterwards, the attributes tell what else was seen."""

    def __init__(
        self, index: str | os.PathLike[str], is_excluded: Exclusions, on_error: Callable[[InputError], None]
    ) -> None:
        self._own = {os.path.realpath(index) + ending for ending in _BESIDE_AN_INDEX}
        self._is_excluded, self._on_error = is_excluded, on_error
        self.passed_over = Counter[str]()  # the other files, by suffix, but for sidecars
        self.sidecars: dict[str, list[str]] = {}  # of each video that has any
        self._subtitle_files: set[str] = set()
        self.unreadable: dict[str, str] = {}  # the cause for each path
        self.excluded: list[str] = []  # files and folders
        self.filled: set[str] = set()  # the roots that hold a video or a still

    def __call__(self, roots: Sequence[str]) -> Iterator[tuple[str, os.stat_result, str]]:
        """Each file under the canonical `roots`, once, in order of name, with the nearest root.

        A file named outright always counts, and is its own root.
        """
        seen: set[str] = set()
        given, videos = set(roots), []
        stack = [_Entry(root, root, ()) for root in reversed(roots)]
        while stack:
            entry = stack.pop()
            path, named = entry.path, not entry.roots
            if path in seen:  # also ends loops of links
                if path in self.filled:
                    self.filled.update(entry.roots)
                continue
            if path in given:
                entry = _Entry(path, path, (*entry.roots, path))
            try:
                status = os.stat(path)
                if stat.S_ISDIR(status.st_mode):
                    seen.add(path)
                    stack += self._children(entry, given)
                elif stat.S_ISREG(status.st_mode):
                    seen.add(path)
                    self.filled.update(entry.roots)
                    videos.append(path)
                    yield path, status, entry.roots[-1]
                elif named:
                    self._on_error(InputError(path, "a pipe or a device, not a file"))
            except OSError as error:
                if not (named and isinstance(error, FileNotFoundError | NotADirectoryError)):  # a slip in typing
                    self.unreadable[path] = cause_of(error)
                self._on_error(InputError(path, cause_of(error)))
        walked = self._subtitle_files - given
        for path in {os.path.dirname(path): path for path in videos if path in given}.values():
            self._subtitle_files.update(each for each in sidecars.beside(path) if not self._is_excluded(each))
        self.sidecars = sidecars.pair(videos, self._subtitle_files)
        self.passed_over.update(map(_suffix, sorted(walked.difference(*self.sidecars.values()))))

    def _children(self, folder: _Entry, given: set[str]) -> Iterator[_Entry]:
        with os.scandir(folder.path) as entries:
            ordered = sorted(entries, key=lambda entry: entry.name, reverse=True)
        for entry in ordered:
            if is_clutter(entry.name) or entry.path in self._own:
                continue
            route = os.path.join(folder.route, entry.name)
            is_folder = os.path.isdir(entry.path) if entry.is_symlink() else entry.is_dir()
            path = os.path.realpath(entry.path) if is_folder and entry.is_symlink() else entry.path
            if path not in given and self._is_excluded(route):
                self.excluded.append(entry.path)
            elif is_folder or is_wanted(path):
                yield _Entry(path, route, folder.roots)
            elif sidecars.is_subtitle(entry.name):
                self._subtitle_files.add(path)
            elif path not in given:
                self.passed_over[_suffix(path)] += 1


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()
