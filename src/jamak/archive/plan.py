"""Bring the index's list of files into line with the disk: what has moved, failed or gone."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from jamak.archive import folders
from jamak.archive.content import Found
from jamak.archive.matching import is_missing
from jamak.archive.walk import is_clutter
from jamak.index import details, files, store
from jamak.index.database import transaction
from jamak.video.service import service_name


@dataclass(slots=True)
class Pruned:
    files: int = 0
    corrections: int = 0  # that were left without a file
    last_copies: list[str] = field(default_factory=list)  # the paths of missing files whose text has left the index


def note_times(db: sqlite3.Connection, untouched: Iterable[Found]) -> None:
    """Complete the record of files that an earlier release, or another machine, has read."""
    contents = {
        file.id: found.holding(file.content)
        for found in untouched
        if (file := found.known) and file.content and file.content.ctime_ns is None
    }
    if contents:
        store.confirm(db, contents, hashed=False)


def record_moves(db: sqlite3.Connection, moves: Mapping[int, Found]) -> int:
    """Returns how many corrections lost their file. A remembered folder that has moved away whole is forgotten."""
    with transaction(db):
        moved = [file for file_id in moves if (file := files.by_id(db, file_id))]
        places = {f.id: (moves[f.id].path, moves[f.id].holding(f.content)) for f in moved if f.content}
        orphaned = store.relocate(db, places)
        for folder in folders.remembered(db):
            if any(folders.is_within(file.path, folder.path) for file in moved) and is_missing(folder.path):
                paths = (files.unstored(path) for (path,) in db.execute("SELECT path FROM files WHERE read_at"))
                if not any(folders.is_within(path, folder.path) for path in paths):
                    folders.forget(db, [folder.path])
    return orphaned


def failures(db: sqlite3.Connection) -> dict[str, tuple[int, int]]:
    """The size and the time of change with which each failed file was tried."""
    rows = db.execute("SELECT path, failed_size, failed_mtime_ns FROM files WHERE error IS NOT NULL")
    return {files.unstored(path): (size, mtime_ns) for path, size, mtime_ns in rows}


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
        path = files.unstored(stored)
        place = places.get((size, mtime_ns)) or places.get((size, os.path.basename(path)))
        if place and is_missing(path):
            there = files.by_path(db, place)
            if there is None or (there.read_at is None and read_at is not None):
                store.relocate(db, {file_id: (place, None)})
            elif read_at is None:
                store.forget(db, file_id)


def name_services(
    db: sqlite3.Connection, everything: Iterable[Found], unread: Mapping[str, int | None], alive: Callable[[], None]
) -> None:
    """Look for the name that a transport stream gives its channel: once a file, and again whenever it is read.

    `unread` has the `--stream` with which each file is about to be read.
    """
    known = {files.unstored(path): rest for path, *rest in db.execute("SELECT path, id, service FROM files")}
    names = {}
    for found in everything:
        file_id, service = known.get(found.path, (None, ""))
        if file_id is None or (service is not None and found.path not in unread):
            continue
        alive()
        stream = unread.get(found.path, found.known.settings.get("stream") if found.known else None)
        try:
            names[file_id] = service_name(found.path, stream)
        except OSError:
            continue  # reading it will report the cause
    if names:
        with transaction(db):
            for file_id, name in names.items():
                details.set_service(db, file_id, name)


def forget_missing(db: sqlite3.Connection, roots: Sequence[str], excluded: Collection[str], *, prune: bool) -> Pruned:
    """Forget missing and `excluded` files under the roots that are there, or missing ones anywhere if none is given.

    Without `prune`, only files go of which nothing is known: those that were waiting for their first attempt, and
    excluded ones that failed.
    """
    there, unwanted = tuple(os.path.join(root, "") for root in roots if os.path.isdir(root)), set(excluded)

    @cache
    def is_excluded(path: str) -> bool:
        parent = os.path.dirname(path)
        return path not in roots and (path in unwanted or (parent != path and is_excluded(parent)))

    pruned = Pruned()
    for file in files.select(db, "1" if prune else "read_at IS NULL AND coalesce(catalogued, corrected) IS NULL"):
        if roots and not file.path.startswith(there):
            continue
        is_unwanted = bool(unwanted) and is_excluded(file.path)
        if is_unwanted or ((prune or file.error is None) and is_missing(file.path)):
            if file.content and not is_unwanted and not files.copies_of(db, file.id):
                pruned.last_copies.append(file.path)
            pruned.corrections += store.forget(db, file.id)
            pruned.files += file.read_at is not None or file.error is not None
    return pruned


def emptied(paths: Iterable[str], roots: Collection[str]) -> Counter[str]:
    """How many of the missing `paths` lay in each place that looks like a disk that is not mounted.

    That is one of the `roots`, which hold no videos, or any folder with nothing in it.
    """

    @cache
    def place(folder: str) -> str | None:
        if root := next((root for root in roots if folders.is_within(folder, root)), None):
            return root
        try:
            return folder if all(map(is_clutter, os.listdir(folder))) else None
        except OSError:
            return None if os.path.dirname(folder) == folder else place(os.path.dirname(folder))

    return Counter(filter(None, (place(os.path.dirname(path)) for path in paths)))


def note_unreadable(db: sqlite3.Connection, roots: Sequence[str], causes: dict[str, str]) -> None:
    """Keep what a walk of `roots` could not read, in place of what earlier walks there could not."""
    walked = tuple(os.path.join(root, "") for root in roots if not is_missing(root))
    known = store.unreadable(db)
    mended = [path for path in known if (os.path.join(path, "").startswith(walked) if roots else is_missing(path))]
    if mended or causes:
        store.note_unreadable(db, mended, causes)
