"""The name that a transport stream gives its channel."""

import os

from jamak.errors import InputError
from jamak.video import tables
from jamak.video.files import ReadFault


def service_name(path: str | os.PathLike[str], stream: int | None = None) -> str:
    """The name of the programme that is read. Empty if it has none, or is no transport stream. Raises OSError."""
    shown = [programme for programme in tables.programmes(path) if programme.video]
    if len(shown) < 2:
        return tables.name_of(path, shown[0].number if shown else None)
    from jamak.video.container import open_input  # only FFmpeg can tell which picture is the largest

    try:
        with open_input(path, stream) as opened:
            return tables.name_of(path, opened.programme.number if opened.programme else None)
    except ReadFault as error:
        raise OSError(error.cause) from error
    except InputError:
        return ""
