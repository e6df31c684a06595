"""Fingerprints, by which a file is known again."""

import hashlib
import os
from collections.abc import Callable
from functools import cached_property

from jamak.index.files import Content, File

Stamp = tuple[int, int, int, str]  # size, mtime_ns, ctime_ns, inode

_SAMPLE_BLOCKS = 5
_SAMPLE_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 20


def sample(path: str) -> str:
    """A hash of a few blocks from start to end: as quick for a day's recording as for a still."""
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        last = max(0, file.seek(0, os.SEEK_END) - _SAMPLE_BYTES)
        for block in range(_SAMPLE_BLOCKS if last else 1):
            file.seek(last * block // (_SAMPLE_BLOCKS - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()


def digest(path: str, alive: Callable[[], None] = lambda: None) -> str:
    """A hash of every byte. `alive` is called after each chunk."""
    whole = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            whole.update(chunk)
            alive()
    return whole.hexdigest()


class Found:
    """A file on the disk when it was looked at, and what the index knew of its path. Each hash is made at most once."""

    def __init__(
        self, path: str, status: os.stat_result, known: File | None, root: str, alive: Callable[[], None]
    ) -> None:
        self.path, self.known, self.root, self._alive = path, known, root, alive
        self.size, self.mtime_ns, self.ctime_ns, self.inode = stamp_of(status)

    @property
    def stamp(self) -> Stamp:
        return self.size, self.mtime_ns, self.ctime_ns, self.inode

    @property
    def is_named(self) -> bool:
        """Whether it was named outright, and not found in a folder."""
        return self.path == self.root

    @property
    def is_stamped(self) -> bool:
        """Whether it has the size and the time of change with which it was read."""
        return self.known is not None and self.known.has_stamp(self.size, self.mtime_ns)

    @cached_property
    def sample(self) -> str:
        self._alive()
        return sample(self.path)

    @cached_property
    def digest(self) -> str:
        return digest(self.path, self._alive)

    def holding(self, content: Content) -> Content:
        """The record of this file, once it is known to have those bytes."""
        return Content(self.size, self.mtime_ns, content.sample, content.digest, self.ctime_ns, self.inode)


def stamp_of(status: os.stat_result) -> Stamp:
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, str(status.st_ino)  # an inode may need 128 bits
