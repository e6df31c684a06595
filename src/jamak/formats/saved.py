"""Take back the JSON that `jamak read` or `jamak export` wrote, to choose its lines again without a second reading."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from jamak import textfile
from jamak.errors import InputError
from jamak.results import Reading

_OPENING = re.compile(rb'(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\[]*\{\s*"')
_BETWEEN = re.compile(r"\s*")
_NOT_OURS = "not a reading that jamak saved"


def is_saved(path: str) -> bool:
    """Whether a file holds JSON, whatever its name."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return bool(_OPENING.match(file.read(1024).replace(b"\0", b"")))
    return False


def load_saved(path: str) -> list[Reading | InputError]:
    """Each reading in the file, or for an input that had failed, its error. Raises InputError for any other JSON."""
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    readings = TypeAdapter(tuple[Reading], config=ConfigDict(allow_inf_nan=False))
    found: list[Reading | InputError] = []
    for fields in _objects(path):
        if isinstance(fields, dict) and "captions" not in fields and {"source", "error"} <= fields.keys():
            source = str(fields["source"])
            cause = str(fields["error"]).removeprefix(f"{source}: ")
            found.append(InputError(source, f"{path} holds no reading of it, since that failed: {cause}"))
            continue
        try:
            (reading,) = readings.validate_python((fields,))
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"][1:]))
            raise InputError(path, f"{_NOT_OURS}: {place}: {fault['msg'].lower()}") from None
        if min(reading.width, reading.height) < 1 or any(caption.start < 0 for caption in reading.captions):
            raise InputError(path, f"{_NOT_OURS}: it has a size under 1, or a time under 0")
        found.append(reading)
    return found


def _objects(path: str) -> Iterator[Any]:
    """One a line as jamak writes them, or as another tool has indented them or put them in a list."""
    text, at, decoder = textfile.read_text(path).strip(), 0, json.JSONDecoder()
    while at < len(text):
        try:
            value, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise InputError(path, f"its JSON is damaged or cut off: {error}") from None
        yield from value if isinstance(value, list) else [value]
        at = match.end() if (match := _BETWEEN.match(text, at)) else at
