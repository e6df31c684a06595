"""The user's own net classes. A weights file names its class, but only one that is registered here is ever used.

Free of torch, so that the indexer can pass the classes on to its workers without importing them.
"""

import os
import pickle
import re
import sys
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import TypeVar

from jamak.errors import UsageError

Class = TypeVar("Class", bound=type)

# By `module:Class`. Until it is first wanted, a class may be that name, or a pickle that another process sent.
_classes: dict[str, type | str | bytes] = {}


def name_of(cls: type) -> str:
    module = "__main__" if cls.__module__ == "__mp_main__" else cls.__module__  # a spawned process's name for it
    return f"{module}:{cls.__qualname__}"


def register(cls: Class) -> Class:
    """Let weights files that were exported from the net `cls` be loaded. It works as a decorator too."""
    from torch import nn

    if not (isinstance(cls, type) and issubclass(cls, nn.Module)):
        raise UsageError(f"register takes a subclass of torch.nn.Module, not {cls!r}")
    _classes[name_of(cls)] = cls
    return cls


def register_named(name: str) -> None:
    """What `--net module:Class` does. The module is imported only when a weights file asks for the class."""
    if not re.fullmatch(r"\w+(\.\w+)*:\w+(\.\w+)*", name) or name.partition(":")[0].endswith(".py"):
        raise UsageError(f"--net takes MODULE:CLASS, as in mynets:MyReader for mynets.py, not {name!r}")
    import_from_here()
    if find_spec(package := re.split("[.:]", name)[0]) is None:
        raise UsageError(f"--net {name}: there is no module {package} in this folder or on PYTHONPATH")
    _classes.setdefault(name, name)


def import_from_here() -> None:
    """An installed command does not look in the current folder. Last in the path, that can hide no library."""
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())


def find(name: str) -> type | None:
    """The class of that name; or else the only one so called in any module, since code moves out of notebooks."""
    namesakes = [known for known in _classes if _bare(known) == _bare(name)]
    if name not in _classes and len(namesakes) != 1:
        return None
    name = name if name in _classes else namesakes[0]
    if not isinstance(found := _classes[name], type):
        try:
            found = resolve_name(found) if isinstance(found, str) else pickle.loads(found)
        except Exception as error:  # the user's module can raise anything
            raise UsageError(f"the net {name} cannot be imported: {type(error).__name__}: {error}") from error
        if not isinstance(found, type):
            raise UsageError(f"the net {name} is not a class")
        _classes[name] = found
    return found


def _bare(name: str) -> str:
    return re.split("[.:]", name)[-1]


def packed() -> dict[str, str | bytes]:
    """The registry, for `unpack` in another process. A class of a script or a notebook travels with its code."""
    return {name: _pickled(cls) if isinstance(cls, type) else cls for name, cls in _classes.items()}


def _pickled(cls: type) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(cls))
    except (pickle.PicklingError, TypeError) as error:
        raise UsageError(f"the net {name_of(cls)} cannot be sent to workers ({error}); move it to a module") from error


def unpack(classes: dict[str, str | bytes]) -> None:
    for name, cls in classes.items():
        _classes.setdefault(name, cls)
