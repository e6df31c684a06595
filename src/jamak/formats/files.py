"""Output files that appear whole or not at all, under names that do not collide."""

import os
import shutil
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from jamak.errors import InputError, cause_of

_STEM_BYTES = 230  # most file systems allow 255, and a number and a suffix follow


def encoded(path: str | os.PathLike[str], text: str) -> bytes:
    """UTF-8. A .csv file gets a byte-order mark, without which Excel garbles Hangul."""
    mark = "\ufeff" if Path(path).suffix.lower() == ".csv" and not text.startswith("\ufeff") else ""
    return (mark + text).encode("utf-8", "backslashreplace")


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 through a temporary file, making the folder if need be. Raises InputError."""
    content = encoded(path, text)
    target = Path(os.path.realpath(path))  # write through a link, not over it
    partial = target.parent / f".jamak-{os.urandom(6).hex()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or /dev/null must not be replaced
            Path(path).write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(partial, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def output_names(sources: Sequence[str | os.PathLike[str]], format: str) -> list[str]:
    """A different file name for each source, even where case and Unicode form do not count.

    `news.mp4` gives `news.srt`. Sources that would share a name keep their own suffix (`news.mp4.srt`), or failing that
    take their folder's name (`monday-news.srt`), or failing that a number.
    """
    paths = [Path(os.path.abspath(source)) for source in sources]
    stems = [path.stem for path in paths]
    for spell in (lambda p: p.name, lambda p: f"{p.parent.name}-{p.stem}"):
        counts = Counter(map(_key, stems))
        stems = [spell(path) if counts[_key(stem)] > 1 else stem for path, stem in zip(paths, stems, strict=True)]
    names, taken = [], set()
    for stem in map(shortened, stems):
        name, number = stem, 1
        while _key(name) in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(_key(name))
        names.append(f"{name}.{format}")
    return names


def shortened(stem: str) -> str:
    while len(os.fsencode(stem)) > _STEM_BYTES:
        stem = stem[:-1]
    return stem


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
