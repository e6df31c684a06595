"""The bytes that FFmpeg reads. They pass through here, since FFmpeg takes a failing disk for the end of the file."""

import os
from collections.abc import Callable

from jamak.errors import InputError, cause_of
from jamak.video.files import disk_fault


class Source:
    """A stretch of a file, as a file of its own. After a fault it gives nothing more, and `check` raises."""

    def __init__(self, path: str | os.PathLike[str], start: int = 0, stop: int | None = None) -> None:
        self.path, self.start = path, start
        # FFmpeg takes a hint from the suffix. "file:" keeps a colon in the name from being taken for a protocol's.
        self.name = "file:" + os.path.join(os.getcwd(), path)
        self.ends_at: Callable[[int], bool] | None = None  # may end the file early, at a position in the whole file
        self._stop, self._at = stop, 0
        self._fault: OSError | None = None
        try:
            self._file = open(path, "rb", buffering=0)  # noqa: SIM115 (`close` does)
        except (FileNotFoundError, PermissionError) as error:
            raise InputError(path, cause_of(error)) from error
        except OSError as error:
            raise disk_fault(path, error) from error

    def read(self, size: int) -> bytes:
        position = self.start + self._at
        if self._stop is not None:
            size = min(size, self._stop - position)
        try:
            if self._fault or size <= 0 or (self.ends_at and self.ends_at(position)):
                return b""
            if self._file.tell() != position:
                self._file.seek(position)
            data = self._file.read(size)
        except OSError as error:
            self._fault = error
            return b""
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            size = (os.fstat(self._file.fileno()).st_size if self._stop is None else self._stop) - self.start
        except OSError as error:
            self._fault = error
            return -1
        target = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._at, os.SEEK_END: size}[whence]
        if target < 0:
            return -1
        self._at = min(target, max(size, 0))  # a damaged header may point further than the system can seek
        return target

    def tell(self) -> int:
        return self._at

    def check(self) -> None:
        """Raise ReadFault if the system failed to give some bytes."""
        if self._fault:
            raise disk_fault(self.path, self._fault) from self._fault

    def close(self) -> None:
        self._file.close()
