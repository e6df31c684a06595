"""Read, time, index and search the Korean text burned into video.

The public Python interface is the names in `__all__`, here and in `jamak.ops` and `jamak.nets`. Other submodules are
internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jamak.errors import InputError, JamakError, JamakWarning, UsageError
from jamak.results import Caption, Reading, Shot

if TYPE_CHECKING:
    from jamak.archive import Archive
    from jamak.lanes import Lane, lanes_of
    from jamak.pipeline import Reader, Recognition, read
    from jamak.registry import register

__version__ = "0.1.0"
__all__ = [
    "Archive",
    "Caption",
    "InputError",
    "JamakError",
    "JamakWarning",
    "Lane",
    "Reader",
    "Reading",
    "Recognition",
    "Shot",
    "UsageError",
    "lanes_of",
    "read",
    "register",
]

# Loaded on first use, so that searching never pays for importing torch.
_LAZY = {
    "Archive": "jamak.archive",
    "Lane": "jamak.lanes",
    "Reader": "jamak.pipeline",
    "Recognition": "jamak.pipeline",
    "lanes_of": "jamak.lanes",
    "read": "jamak.pipeline",
    "register": "jamak.registry",
}
_SUBMODULES = ("nets", "ops")


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    if name in _SUBMODULES:
        return import_module(f"jamak.{name}")
    raise AttributeError(f"module 'jamak' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY, *_SUBMODULES})
