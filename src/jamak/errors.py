"""The errors and warnings that users see: one line, no traceback."""

import os


class JamakError(Exception):
    """Something that the user can mend. The message says what."""


class UsageError(JamakError, ValueError):
    """An option has a value that cannot work."""


class InputError(JamakError):
    """A file cannot be used. The message names the file and the cause."""

    def __init__(self, path: str | os.PathLike[str], cause: str) -> None:
        super().__init__(os.fspath(path), cause)  # both in args, so that it survives pickling between workers
        self.path = os.fspath(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class JamakWarning(UserWarning):
    """The work went on, but a part was lost: a damaged video, say."""


def cause_of(error: Exception) -> str:
    """An error's own reason, worded to follow a file's name."""
    if isinstance(error, FileNotFoundError) and error.errno:  # Windows has several wordings, in the user's language
        return os.strerror(error.errno).lower()
    words = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return words[0].lower() + words[1:].split("\n")[0]
