"""Replace an output file, but keep what was there under another name unless jamak wrote it.

SRT has no place for a mark, and a mark would stay in a file that someone has since edited. So jamak notes a digest of
each file that it writes, in its cache. Where that note is lost, a file is kept needlessly, but never lost.
"""

import filecmp
import hashlib
import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from jamak import paths
from jamak.errors import InputError, JamakWarning, cause_of
from jamak.formats.files import encoded, shortened, write_whole


def write_sparing(path: str | os.PathLike[str], text: str) -> None:
    """As `write_whole`. If another's file is in the way, `news.smi` becomes `news.original.smi`, with a warning."""
    digest = hashlib.sha256(encoded(path, text)).hexdigest()
    _spare(path, digest)
    write_whole(path, text)
    _note(digest)


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """As `write_sparing`, for what is too large to hold in memory. The file appears when the block ends."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".jamak-{os.urandom(6).hex()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or /dev/null must not be replaced
            with open(path, "wb") as device:
                yield device
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(partial, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _spare(path, digest := _digest(partial))
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
        _note(digest)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def was_written(path: str | os.PathLike[str]) -> bool:
    """Whether jamak wrote the file, and nobody has changed it since. Raises OSError."""
    return _is_noted(_digest(path))


def note_written(content: bytes) -> None:
    """For subtitles that someone else saves: a shell from standard output, or a browser."""
    _note(hashlib.sha256(content).hexdigest())


def _digest(path: str | os.PathLike[str]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _spare(path: str | os.PathLike[str], digest: str) -> None:
    """Before a file with this digest takes the path."""
    try:
        if not (os.path.isfile(path) and os.path.getsize(path)):
            return
        if (present := _digest(path)) == digest or _is_noted(present):
            return
        kept = _keep(Path(os.path.realpath(path) if os.path.islink(path) else path))
    except OSError as error:
        raise InputError(path, f"not replaced, since it could not be kept first: {cause_of(error)}") from error
    note = f"{os.fspath(path)}: jamak did not write the file that was there, so it is kept as {kept}"
    warnings.warn(note, JamakWarning, stacklevel=3)


def _keep(path: Path) -> Path:
    """A copy under the first name that is free, or that holds these bytes already."""
    for number in count(1):
        copy = path.with_name(f"{shortened(path.stem)}.original{f'-{number}' * (number > 1)}{path.suffix}")
        if copy.is_file() and not copy.is_symlink() and filecmp.cmp(path, copy, shallow=False):
            break
        with suppress(FileExistsError), open(copy, "xb") as target:
            try:
                with open(path, "rb") as source:
                    shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())
            except BaseException:
                target.close()
                copy.unlink()
                raise
            with suppress(OSError):
                shutil.copystat(path, copy)
            break
    return copy


def _ledger(digest: str) -> Path:
    """One of 256 files, so that a look-up stays quick after a million exports."""
    return paths.data_home() / "cache" / "written" / digest[:2]


def _is_noted(digest: str) -> bool:
    try:
        return digest.encode() in _ledger(digest).read_bytes()
    except (OSError, RuntimeError):  # the latter where a user has no home
        return False


def _note(digest: str) -> None:
    if not _is_noted(digest):
        with suppress(OSError, RuntimeError):
            _ledger(digest).parent.mkdir(parents=True, exist_ok=True)
            with open(_ledger(digest), "ab") as file:
                file.write(f"{digest}\n".encode())
