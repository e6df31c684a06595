"""Save and load models as safetensors files, with no pickle.

The metadata holds `format` (FORMAT_VERSION), `architecture` (a key of ARCHITECTURES) and `config` (the JSON of the
constructor's arguments, character set included). A later release must keep opening every version released before it.

A user's own net has the architecture OWN, and two more entries: `net`, its class as `module:Class`, and `arguments`,
the JSON that it was built with. That class must be registered: a file never chooses what is imported.
"""

import json
import os
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeVar

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save as serialise
from torch import nn

from jamak import registry
from jamak.errors import InputError, JamakError

Model = TypeVar("Model", bound=nn.Module)

FORMAT_VERSION = 3  # 1 and 2 differ only in lacking some architectures and config keys, which have defaults
OWN = "own"
_LARGE = 4096  # numbers

# The names are part of the format and never change; the classes may move.
ARCHITECTURES = {
    "cut-thresholds": "jamak.models.thresholds:CutThresholds",
    "region-thresholds": "jamak.models.thresholds:RegionThresholds",
    "binarisers": "jamak.models.thresholds:Binarisers",
    "split-thresholds": "jamak.models.thresholds:SplitThresholds",
    "line-detector": "jamak.models.detector:LineDetector",
    "line-reader": "jamak.models.reader:LineReader",
    "character-ngrams": "jamak.models.language:CharacterNgrams",
    "line-layout": "jamak.models.layout:LayoutNet",
    "hier6": "jamak.models.hier6:Hier6",
    "hier6-cnn": "jamak.models.hier6:Hier6Cnn",
    "fe-mcbp": "jamak.models.femcbp:FeMcbp",
    "stroke-table": "jamak.models.directional:StrokeTable",
    "edge-table": "jamak.models.directional:EdgeTable",
    "mellin-table": "jamak.models.mellin:MellinTable",
    "caption-recogniser": "jamak.models.captions:CaptionRecogniser",
}
# The part that a model plays in a pipeline, by its class or a base of it. A file replaces the model of its role.
ROLES = {
    "jamak.models.thresholds:CutThresholds": "cuts",
    "jamak.models.thresholds:RegionThresholds": "regions",
    "jamak.models.thresholds:Binarisers": "binarisers",
    "jamak.models.thresholds:SplitThresholds": "split",
    "jamak.models.syllables:SyllableRecogniser": "syllables",
    "jamak.models.detector:LineDetector": "detector",
    "jamak.nets:DetectorNet": "detector",
    "jamak.models.reader:LineReader": "reader",
    "jamak.models.language:CharacterNgrams": "language",
    "jamak.models.layout:LayoutNet": "layout",
}
_NAMES = {place: name for name, place in ARCHITECTURES.items()}


def is_own(model: nn.Module) -> bool:
    """Whether its class is the user's."""
    return registry.name_of(type(model)) not in _NAMES


def architecture_of(model: nn.Module) -> str:
    """Its name in ARCHITECTURES, or for a user's net its class."""
    place = registry.name_of(type(model))
    return _NAMES.get(place, place)


def role_of(model: nn.Module) -> str:
    """One of ROLES, or for a model that plays no part in a pipeline, its architecture."""
    places = map(registry.name_of, type(model).__mro__)
    return next((ROLES[place] for place in places if place in ROLES), architecture_of(model))


def save(model: nn.Module, path: str | os.PathLike[str], *, half: bool = False, eight_bits: bool = False) -> None:
    """Write `model`, whose `config` attribute holds its constructor's arguments.

    `half` stores float16. `eight_bits` stores large matrices as float8, which moves a weight by up to a sixteenth.
    """
    # Copies, since a net may use one tensor under two names, which safetensors refuses.
    tensors = {name: tensor.detach().cpu().contiguous().clone() for name, tensor in model.state_dict().items()}
    if broken := [name for name, tensor in tensors.items() if not tensor.isfinite().all()]:
        raise JamakError(f"{path} was not written: {broken[0]} holds numbers that are not finite")
    for name, tensor in tensors.items():
        large = eight_bits and tensor.dim() > 1 and tensor.numel() >= _LARGE
        dtype = torch.float8_e4m3fn if large else torch.float16
        if (large or half) and tensor.is_floating_point() and tensor.abs().max() < torch.finfo(dtype).max:
            tensors[name] = tensor.to(dtype)
    config = getattr(model, "config", {})
    metadata = {"format": str(FORMAT_VERSION), "architecture": architecture_of(model), "config": _json(config)}
    if is_own(model):
        arguments = _json(getattr(model, "built_with", config))
        metadata |= {"architecture": OWN, "net": architecture_of(model), "arguments": arguments}
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(serialise(tensors, metadata))
    partial.replace(path)


def _json(values: Any) -> str:
    return json.dumps(values, ensure_ascii=False)


def load(path: str | os.PathLike[str]) -> nn.Module:
    """The model in a weights file, on the CPU, in evaluation mode."""
    if not Path(path).is_file():
        raise InputError(path, "no such weights file")
    try:
        with safe_open(path, framework="pt") as file:
            metadata = file.metadata() or {}
            tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118 (not a dict)
    except (SafetensorError, OSError) as error:
        raise InputError(path, "not a weights file; use the .safetensors file that train.py exports") from error
    if not metadata.get("format", "").isdigit() or "architecture" not in metadata:
        raise InputError(path, "not a jamak weights file")
    if int(metadata["format"]) > FORMAT_VERSION or metadata["architecture"] not in (*ARCHITECTURES, OWN):
        raise InputError(path, "saved by a newer jamak; upgrade jamak to use it")
    kind = metadata.get("net", "") if metadata["architecture"] == OWN else metadata["architecture"]
    cls = registry.find(kind) if metadata["architecture"] == OWN else resolve_name(ARCHITECTURES[kind])
    if cls is None:
        named = kind.replace("__main__:", "MODULE:")
        raise InputError(path, f"holds a net of your own, {kind}; name it with --net {named}, or jamak.register(CLASS)")
    try:
        config = json.loads(metadata["config"])
        model = _own(cls, json.loads(metadata["arguments"]), config) if kind not in ARCHITECTURES else cls(**config)
        model.load_state_dict(tensors)
    except (AttributeError, KeyError, RuntimeError, TypeError, ValueError) as error:
        detail = "" if kind in ARCHITECTURES else f" as it is now: {' '.join(str(error).split())[:200]}"
        raise InputError(path, f"its tensors do not fit a {kind}{detail}") from error
    return model.eval()


def _own(cls: type, arguments: dict[str, Any], config: dict[str, Any]) -> nn.Module:
    model = cls(**arguments)
    model.built_with, model.config = arguments, getattr(model, "config", {}) | config
    if "calibration" in config:  # measured after it was built
        model.calibration = tuple(config["calibration"])
    return model


def load_as(kind: type[Model], path: str | os.PathLike[str], example: str | None = None) -> Model:
    """`load`, where the model must be of one `kind`. The error names `example`, a file that holds such a model."""
    if not isinstance(model := load(path), kind):
        wanted = f"not a model such as {example}" if example else "which does not fit here"
        raise InputError(path, f"holds a {architecture_of(model)}, {wanted}")
    return model
