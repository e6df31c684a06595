"""How a file was read, as the index records it."""

import hashlib
import json
import os
from dataclasses import asdict
from typing import Any

from jamak.options import ReadOptions

_WITHOUT_EFFECT = ("device", "explain")


def settings_of(options: ReadOptions) -> dict[str, Any]:
    """The options that bear on the result and are not at their defaults, so that a new option outdates no file."""
    defaults = asdict(ReadOptions())
    chosen = {
        name: value
        for name, value in asdict(options).items()
        if name not in _WITHOUT_EFFECT and value != defaults[name] and value != []
    }
    if options.decoder == "hardware":  # it gives the default decoder's pictures
        del chosen["decoder"]
    if options.checkpoints:
        chosen["checkpoints"] = [os.path.abspath(path) for path in options.checkpoints]
    if options.words:  # the list can be long, and every file has a copy of this
        chosen["words"] = hashlib.sha256("\n".join(sorted(options.words)).encode()).hexdigest()[:12]
    return dict(json.loads(json.dumps(chosen)))


def read_as_well(used: dict[str, Any], wanted: dict[str, Any]) -> bool:
    """Whether the settings that were `used` are as good as those `wanted`. A skim never replaces a fuller reading."""
    if wanted.get("skim"):
        pace = {"skim": None, "fast": None}
        return used | pace == wanted | pace
    return used == wanted
