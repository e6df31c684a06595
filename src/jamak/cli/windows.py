"""What the commands must do for themselves on Windows."""

import errno
import functools
import glob
import inspect
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from typer.models import ArgumentInfo

_NAMES_FILES = re.compile(r"PATH|INPUT|VIDEO|FOLDER|FILE|OTHER")  # in an argument's metavar


def is_closed_pipe(error: BaseException) -> bool:
    """On Windows, writing to a pipe whose reader has gone is an "invalid argument" that names no file."""
    if isinstance(error, BrokenPipeError):
        return True
    return os.name == "nt" and isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename


def matching(pattern: str) -> list[str]:
    """The files that `*` and `?` match, or else the pattern itself. No name on Windows holds those, but many hold [."""
    if not re.search(r"[*?]", pattern.removeprefix("\\\\?\\")):
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]


def with_wildcards(command: Callable[..., None]) -> Callable[..., None]:
    """Do what a Unix shell would have: expand a leading ~, and wildcards in the arguments that name files."""
    parameters = inspect.signature(command, eval_str=True).parameters
    naming_files = {
        name
        for name, parameter in parameters.items()
        for info in getattr(parameter.annotation, "__metadata__", ())
        if isinstance(info, ArgumentInfo) and _NAMES_FILES.search(info.metavar or "")
    }

    @functools.wraps(command)
    def wrapped(**values: Any) -> None:
        for name, value in values.items():
            if isinstance(value, list):
                each = [_at_home(one) for one in value]
                values[name] = [type(o)(m) for o in each for m in matching(str(o))] if name in naming_files else each
            else:
                values[name] = _at_home(value)
        command(**values)

    return wrapped


def _at_home(value: Any) -> Any:
    if isinstance(value, str | Path) and re.match(r"~[\\/]", str(value)):
        return type(value)(os.path.expanduser(value))
    return value
