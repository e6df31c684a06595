"""Prove that a file on the disk has the bytes of a reading in the index: as itself, as moved, or as a copy."""

import os
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from jamak.archive.content import Found
from jamak.index import files, store
from jamak.index.database import transaction
from jamak.index.files import File
from jamak.index.store import Result

SMALL_BYTES = 64 << 20  # a hash of so many costs less than loading the models
_SETTLED_BY_HASH = ("copy", "mismatch")


def is_missing(path: str) -> bool:
    """Whether the file is certainly not there. One that cannot be looked at is not missing."""
    try:
        os.stat(path)
    except (OSError, UnicodeError) as error:  # the second, of a name that this locale cannot spell
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def is_untouched(found: Found) -> bool:
    """Whether the file's size and times alone show that it is what was read at its path."""
    file = found.known
    if not file or not file.content or not file.content.digest or file.doubt in _SETTLED_BY_HASH:
        return False
    return found.is_stamped and file.content.ctime_ns in (None, found.ctime_ns)


def _needs_hash(db: sqlite3.Connection, found: Found, file: File) -> bool:
    """Whether a file that has another's size, time and sample could still differ from it.

    Frames that are saved without compression do, when only their captions differ. A large video that has no known
    look-alike is taken on trust, or an archive would be hashed whole after each `chown` or change of disks.
    """
    assert file.content
    query = "SELECT 1 FROM files WHERE size = ? AND sample = ? AND digest != ?"
    if file.doubt in _SETTLED_BY_HASH:
        return True
    if db.execute(query, [found.size, file.content.sample, file.content.digest]).fetchone():
        return True
    same_name = os.path.basename(file.path) == os.path.basename(found.path)
    same_inode = file.content.inode == found.inode
    if same_name and same_inode and file.content.ctime_ns == found.ctime_ns:  # its folder moved, and not it
        return False
    return found.size <= SMALL_BYTES or not file.duration or not (same_name or same_inode)


def confirm(db: sqlite3.Connection, found: Found) -> bool:
    """Whether a file that was touched, or is in doubt, has the bytes that were read at its path. Records the answer."""
    file = found.known
    if not file or not file.content or not file.content.digest or file.content.size != found.size:
        return False
    if file.content.ctime_ns is None and file.content.mtime_ns < found.mtime_ns <= (file.read_at or 0) * 1e9:
        return False  # it changed while an earlier release read it, which then stored the hash of the new bytes
    try:
        hashed = not found.is_stamped or _needs_hash(db, found, file)
        same = found.sample == file.content.sample and (not hashed or found.digest == file.content.digest)
    except OSError:
        return False  # reading it will report the cause
    if same:
        store.confirm(db, {file.id: found.holding(file.content)}, hashed=hashed)
    elif found.is_stamped:
        store.refute(db, file)
    return same


def find_moves(db: sqlite3.Connection, unknown: Sequence[Found], changed: Collection[str]) -> dict[int, Found]:
    """Which of the `unknown` files are indexed ones that have left their path, by the indexed one's id.

    The `changed` paths are known not to hold what was read there, whatever their size and time.
    """

    def has_left(file: File) -> bool:
        try:
            status = os.stat(file.path)
        except (OSError, UnicodeError):
            return is_missing(file.path)
        return file.path in changed or not file.has_stamp(status.st_size, status.st_mtime_ns)

    @cache
    def departed(size: int) -> dict[str, dict[str, list[File]]]:
        """By sample, and then by digest."""
        found: dict[str, dict[str, list[File]]] = defaultdict(lambda: defaultdict(list))
        for file in files.select(db, "size = ? AND digest != ''", [size]):
            if file.content and has_left(file):
                found[file.content.sample][file.content.digest].append(file)
        return found

    stamps = Counter((found.size, found.mtime_ns) for found in unknown)

    def origin(found: Found) -> File | None:
        def best(twins: list[File]) -> File | None:
            name = os.path.basename(found.path)
            return min(
                (file for file in twins if file.id not in moves and file.path != found.path),
                key=lambda file: (not file.has_stamp(found.size, found.mtime_ns), os.path.basename(file.path) != name),
                default=None,
            )

        alike = departed(found.size).get(found.sample, {})
        if len(alike) == 1:
            twin = best(*alike.values())
            is_alone = stamps[found.size, found.mtime_ns] == 1
            if not twin or (
                is_alone and twin.has_stamp(found.size, found.mtime_ns) and not _needs_hash(db, found, twin)
            ):
                return twin
        return best(alike.get(found.digest, [])) if alike else None

    moves: dict[int, Found] = {}
    for found in unknown:
        with suppress(OSError):  # reading it will report the cause
            if departed(found.size) and (file := origin(found)):
                moves[file.id] = found
    return moves


def reading_for(db: sqlite3.Connection, found: Found, will_do: Callable[[Result], bool]) -> tuple[Result, bool] | None:
    """A reading of the same bytes that `will_do`, as this file's own, and whether it is that of a pruned file."""

    def has(condition: str, *values: object) -> bool:
        queries = (f"SELECT 1 FROM {table} WHERE {condition}" for table in ("files", "pruned"))
        return any(db.execute(query, values).fetchone() for query in queries)

    try:
        if not has("size = ?", found.size) or not has("size = ? AND sample = ?", found.size, found.sample):
            return None
        digest = found.digest
    except OSError:
        return None  # reading it will report the cause
    with transaction(db, write=False):
        others = files.select(db, "digest = ? AND error IS NULL AND path != ?", [digest, files.stored(found.path)])
        pruned = store.pruned(db, digest)
        for result in [pruned] if pruned else (store.result_of(db, file) for file in others):
            if will_do(result):
                doubt = None if result.doubt in _SETTLED_BY_HASH else result.doubt
                return replace(result, content=found.holding(result.content), doubt=doubt), pruned is not None
    return None


def repeats(unread: Sequence[Found], key: Callable[[Found], str]) -> set[str]:
    """The paths of those that have the size and the `key` of an earlier one."""
    sizes = Counter(found.size for found in unread)
    firsts: dict[tuple[int, str], str] = {}
    later = set()
    for found in unread:
        with suppress(OSError):  # reading it will report the cause
            if sizes[found.size] > 1 and firsts.setdefault((found.size, key(found)), found.path) != found.path:
                later.add(found.path)
    return later
