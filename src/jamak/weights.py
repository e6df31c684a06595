"""Save and load models as safetensors files, with no pickle.

The metadata holds `format` (FORMAT_VERSION), `architecture` (a key of ARCHITECTURES) and `config` (the JSON of the
constructor's arguments, character set included). A later release must keep opening every version released before it.
"""

import json
import os
from importlib import import_module
from pathlib import Path
from typing import TypeVar

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save as serialise
from torch import nn

from jamak.errors import InputError, JamakError

Model = TypeVar("Model", bound=nn.Module)

FORMAT_VERSION = 2  # 1 differs only in lacking some architectures and config keys, which have defaults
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


def architecture_of(model: nn.Module) -> str:
    home = f"{type(model).__module__}:{type(model).__name__}"
    return {place: name for name, place in ARCHITECTURES.items()}[home]


def save(model: nn.Module, path: str | os.PathLike[str], *, half: bool = False, eight_bits: bool = False) -> None:
    """Write `model`, whose `config` attribute holds its constructor's arguments.

    `half` stores float16. `eight_bits` stores large matrices as float8, which moves a weight by up to a sixteenth.
    """
    tensors = {name: tensor.detach().cpu().contiguous() for name, tensor in model.state_dict().items()}
    if broken := [name for name, tensor in tensors.items() if not tensor.isfinite().all()]:
        raise JamakError(f"{path} was not written: {broken[0]} holds numbers that are not finite")
    for name, tensor in tensors.items():
        large = eight_bits and tensor.dim() > 1 and tensor.numel() >= _LARGE
        dtype = torch.float8_e4m3fn if large else torch.float16
        if (large or half) and tensor.is_floating_point() and tensor.abs().max() < torch.finfo(dtype).max:
            tensors[name] = tensor.to(dtype)
    metadata = {
        "format": str(FORMAT_VERSION),
        "architecture": architecture_of(model),
        "config": json.dumps(model.config, ensure_ascii=False),
    }
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(serialise(tensors, metadata))
    partial.replace(path)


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
    if int(metadata["format"]) > FORMAT_VERSION or metadata["architecture"] not in ARCHITECTURES:
        raise InputError(path, "saved by a newer jamak; upgrade jamak to use it")
    module, name = ARCHITECTURES[metadata["architecture"]].split(":")
    try:
        model: nn.Module = getattr(import_module(module), name)(**json.loads(metadata["config"]))
        model.load_state_dict(tensors)
    except (KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(path, f"its tensors do not fit a {metadata['architecture']}") from error
    return model.eval()


def load_as(kind: type[Model], path: str | os.PathLike[str], example: str | None = None) -> Model:
    """`load`, where the model must be of one `kind`. The error names `example`, a file that holds such a model."""
    if not isinstance(model := load(path), kind):
        wanted = f"not a model such as {example}" if example else "which does not fit here"
        raise InputError(path, f"holds a {architecture_of(model)}, {wanted}")
    return model
