"""The copies of videos that were dropped on the page. Each has a folder of its own, so it can keep its name."""

import os
import re
import secrets
import shutil
import time
import unicodedata
from contextlib import suppress
from pathlib import Path

LIMIT = 50 * 10**9  # bytes of one video
_SPARE = 200 * 10**6  # bytes of the disk that are left for the index
_LONGEST_STEM = 150  # bytes
_PARTIAL = ".part"
_ABANDONED = 3600.0  # seconds
_FOLDER = re.compile(r"[0-9a-f]{8}")
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\.|$)", re.IGNORECASE)


def safe_name(name: str) -> str:
    """A name that any system can give a file, and that is no path."""
    name = _UNSAFE.sub("_", unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])).strip(" .")
    stem, suffix = os.path.splitext(name)
    name = (stem.encode()[:_LONGEST_STEM].decode(errors="ignore") or "video") + suffix[:12].rstrip(" ")
    return f"_{name}" if _DEVICE.match(name) else name


class Uploads:
    def __init__(self, index: str) -> None:
        self.folder = Path(f"{os.path.realpath(index)}-uploads")

    def holds(self, path: str) -> bool:
        parent = Path(path).parent
        return parent.parent == self.folder and bool(_FOLDER.fullmatch(parent.name))

    def _everything(self) -> list[Path]:
        return [path for path in self.folder.glob("*/*") if self.holds(str(path))]

    def paths(self) -> list[Path]:
        return [path for path in self._everything() if not path.name.startswith(".")]

    def used(self) -> int:
        total = 0
        for path in self._everything():
            with suppress(OSError):
                total += path.stat().st_size
        return total

    def room(self) -> int:
        """The size of the largest video that can be taken now."""
        free = shutil.disk_usage(self.folder if self.folder.is_dir() else self.folder.parent).free
        return max(0, min(LIMIT, free - _SPARE))

    def begin(self) -> Path:
        """Where to write an upload until it is whole."""
        folder = self.folder / secrets.token_hex(4)
        folder.mkdir(parents=True)
        return folder / _PARTIAL

    def remove(self, path: str | Path) -> None:
        assert self.holds(str(path))
        Path(path).unlink(missing_ok=True)
        with suppress(OSError):
            Path(path).parent.rmdir()

    def sweep(self) -> None:
        """Delete what a server that was killed had half received."""
        for path in self._everything():
            with suppress(OSError):
                if path.name == _PARTIAL and time.time() - path.stat().st_mtime > _ABANDONED:
                    self.remove(path)
