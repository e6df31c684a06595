"""Compare the disk with the index: what is new, changed, moved or gone."""

import os
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from jamak.archive import content
from jamak.index import details, files, store
from jamak.index.database import transaction
from jamak.index.files import File
from jamak.video.service import service_name


@dataclass(frozen=True, slots=True)
class Found:
    """A file on the disk, and what the index knew of its path."""

    path: str
    size: int
    mtime_ns: int
    known: File | None

    @property
    def is_stamped(self) -> bool:
        return self.known is not None and self.known.has_stamp(self.size, self.mtime_ns)


def is_missing(path: str) -> bool:
    """Whether the file is certainly not there. One that cannot be looked at is not missing."""
    try:
        os.stat(path)
    except (OSError, UnicodeError) as error:  # the second, of a name that this locale cannot spell
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def _has_left(file: File) -> bool:
    try:
        status = os.stat(file.path)
    except (OSError, UnicodeError):
        return is_missing(file.path)
    return not file.has_stamp(status.st_size, status.st_mtime_ns)


def find_moves(db: sqlite3.Connection, unknown: Sequence[Found], alive: Callable[[], None]) -> dict[int, Found]:
    """Which of the `unknown` files are indexed ones that were moved or merely touched, by the indexed one's id.

    The same size, time and sample settle it. With another time, every byte must be the same.
    """

    @cache
    def departed(size: int) -> dict[str, list[File]]:
        by_sample = defaultdict(list)
        for file in files.select(db, "size = ?", [size]):
            if file.content and _has_left(file):
                by_sample[file.content.sample].append(file)
        return by_sample

    moves: dict[int, Found] = {}
    # Files still at a known path choose first, so that a copy cannot take its original's place.
    for found in sorted(unknown, key=lambda found: not (found.known and found.known.content)):
        if not departed(found.size):
            continue
        alive()
        try:
            twins = [file for file in departed(found.size).get(content.sample(found.path), []) if file.id not in moves]
            if twin := _best_twin(found, twins, alive):
                moves[twin.id] = found
        except OSError:
            continue  # reading it will report the cause
    return moves


def _best_twin(found: Found, twins: list[File], alive: Callable[[], None]) -> File | None:
    name = os.path.basename(found.path)
    twins.sort(
        key=lambda file: (
            file.path != found.path,
            not file.has_stamp(found.size, found.mtime_ns),
            os.path.basename(file.path) != name,
        )
    )
    whole = cache(lambda: content.digest(found.path, alive))
    for file in twins:
        if file.has_stamp(found.size, found.mtime_ns) or (file.content and file.content.digest == whole()):
            return file
    return None


def original_of(
    db: sqlite3.Connection, found: Found, will_do: Callable[[File], bool], alive: Callable[[], None]
) -> File | None:
    """An indexed file with the same bytes, judged as a move is, whose reading `will_do`."""
    if not db.execute("SELECT 1 FROM files WHERE size = ?", [found.size]).fetchone():
        return None
    alive()
    try:
        alike = files.select(db, "size = ? AND sample = ?", [found.size, content.sample(found.path)])
        return _best_twin(found, [file for file in alike if file.path != found.path and will_do(file)], alive)
    except OSError:
        return None  # reading it will report the cause


def likely_copies(unread: Sequence[Found], alive: Callable[[], None]) -> set[str]:
    """The paths of those that have the size and the sample of an earlier one."""
    sizes = Counter(found.size for found in unread)
    firsts: dict[tuple[int, str], str] = {}
    copies = set()
    for found in unread:
        if sizes[found.size] > 1:
            alive()
            with suppress(OSError):  # reading it will report the cause
                if firsts.setdefault((found.size, content.sample(found.path)), found.path) != found.path:
                    copies.add(found.path)
    return copies


def follow_failures(db: sqlite3.Connection, unread: Iterable[Found]) -> None:
    """Let each file that failed, and has since moved to one of the `unread` paths, be listed there alone.

    No more of it is read for this, since reading may be what failed: the size must match, and the time or the name.
    """
    failed = db.execute(
        "SELECT id, path, read_at, failed_size, failed_mtime_ns FROM files WHERE error IS NOT NULL"
    ).fetchall()
    places: dict[tuple[int | None, int | str], str] = {}
    for found in unread if failed else ():
        name = os.path.basename(found.path)
        places |= dict.fromkeys([(found.size, found.mtime_ns), (found.size, name), (None, name)], found.path)
    for file_id, stored, read_at, size, mtime_ns in failed:
        path = os.fsdecode(stored)
        place = places.get((size, mtime_ns)) or places.get((size, os.path.basename(path)))
        if place and is_missing(path):
            there = files.by_path(db, place)
            if there is None or (there.read_at is None and read_at is not None):
                store.relocate(db, {file_id: (place, None)})
            elif read_at is None:
                store.forget(db, file_id)


def name_services(db: sqlite3.Connection, everything: Iterable[Found], alive: Callable[[], None]) -> None:
    """Look for the name that a transport stream gives its channel: once a file, and again when it has changed."""
    known = {os.fsdecode(path): rest for path, *rest in db.execute("SELECT path, id, service FROM files")}
    names = {}
    for found in everything:
        file_id, service = known.get(found.path, (None, ""))
        if file_id is None or (service is not None and found.is_stamped):
            continue
        alive()
        try:
            names[file_id] = service_name(found.path)
        except OSError:
            continue  # reading it will report the cause
    if names:
        with transaction(db):
            for file_id, name in names.items():
                details.set_service(db, file_id, name)


def forget_missing(db: sqlite3.Connection, roots: Sequence[str], *, prune: bool) -> tuple[int, int]:
    """Forget missing files under the roots that are there, or anywhere if none is given.

    Without `prune`, only files that were still waiting for their first attempt go: nothing is known of them. Returns
    how many went, and how many corrections were left without a file.
    """
    folders = tuple(os.path.join(root, "") for root in roots if os.path.isdir(root))
    count = homeless = 0
    for file in files.select(
        db, "1" if prune else "read_at IS NULL AND error IS NULL AND coalesce(catalogued, corrected) IS NULL"
    ):
        if (not roots or file.path.startswith(folders)) and is_missing(file.path):
            homeless += store.forget(db, file.id)
            count += file.read_at is not None or file.error is not None
    return count, homeless


def note_unreadable(db: sqlite3.Connection, roots: Sequence[str], causes: dict[str, str]) -> None:
    """Keep what a walk of `roots` could not read, in place of what earlier walks there could not."""
    walked = tuple(os.path.join(root, "") for root in roots if not is_missing(root))
    known = store.unreadable(db)
    mended = [path for path in known if (os.path.join(path, "").startswith(walked) if roots else is_missing(path))]
    if mended or causes:
        store.note_unreadable(db, mended, causes)
