"""Tell which files are still being copied or recorded."""

import os
import stat
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from glob import glob

from jamak.archive.content import Found, stamp_of

QUIET_SECONDS = 2.0  # for which a file must stay as it is
RECENT_SECONDS = 600.0  # since its last change, within which a writer may only have paused


def age(mtime_ns: int, ctime_ns: int) -> float:
    """Seconds since a file's last change. A copier may set `mtime_ns` back, and Windows has no `ctime_ns` of ours."""
    return time.time() - max(mtime_ns, ctime_ns) / 1e9


def has_changed(found: Found) -> bool:
    try:
        return stamp_of(os.stat(found.path))[:2] != found.stamp[:2]
    except OSError:
        return False  # reading it will report the cause


def unfinished(candidates: Sequence[Found]) -> set[str]:
    """The paths of those that change while they are watched, or changed lately and are open for writing."""
    recent = [found for found in candidates if age(found.mtime_ns, found.ctime_ns) < RECENT_SECONDS]
    if not recent:
        return set()
    youngest = min(age(found.mtime_ns, found.ctime_ns) for found in recent)
    time.sleep(min(QUIET_SECONDS, max(0.0, QUIET_SECONDS - youngest)))  # a file server's clock may be ahead
    return {found.path for found in recent if has_changed(found)} | set(_being_written({f.path for f in recent}))


def _being_written(paths: Collection[str]) -> Iterator[str]:
    """Linux shows which files the programs of this user have open. Elsewhere, this finds none."""
    for link in glob("/proc/[0-9]*/fd/*"):
        with suppress(OSError):
            if (path := os.readlink(link)) in paths and os.lstat(link).st_mode & stat.S_IWUSR:
                yield path
