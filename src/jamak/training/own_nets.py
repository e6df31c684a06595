"""Build a user's own net for one of our experiments, and find its faults before the first step."""

import inspect
import logging
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import torch
from hydra.utils import get_object
from torch import Tensor, nn

from jamak import charset, hangul, registry, weights
from jamak.compute import Compute
from jamak.errors import InputError, JamakError, UsageError
from jamak.isolation import OwnRandomness
from jamak.models import detector, reader
from jamak.models.layers import for_inference

log = logging.getLogger(__name__)

MEASURED = ("calibration", "ceilings")  # keys of a net's config that training finds, and no user sets


def _pictures(*shape: int) -> Tensor:
    return torch.randint(256, shape, dtype=torch.uint8).contiguous(memory_format=torch.channels_last)


def _try_detector(net: Any) -> tuple[Tensor, tuple[int, ...]]:
    maps = net(_pictures(2, 3, 70, 100))
    older = maps.shape[1:2] == (detector.LINK,)  # it starts from weights that lack the last maps
    return maps, (2, detector.LINK if older else detector.CHANNELS, 18, 25)


def _try_reader(net: Any) -> tuple[Tensor, tuple[int, ...]]:
    steps = net(_pictures(2, 3, reader.HEIGHT, 96), torch.tensor([96, 50]))
    return steps.heads, (2, 96 // reader.STRIDE, net.alphabet.outputs + 1)


def _try_syllables(net: Any) -> tuple[Tensor, tuple[int, ...]]:
    return net(net.features(torch.rand(2, 1, 64, 64).round())), (2, len(hangul.COMMON_SYLLABLES))


@dataclass(frozen=True)
class Slot:
    """The place of a net in one of our training modules."""

    bases: tuple[str, ...]  # the net derives from one of these. With none, only the shipped class is taken
    trial: Callable[[Any], tuple[Tensor, tuple[int, ...]]] | None  # its output for a small batch, and the right shape
    shipped: str | None = None  # the weights file's stem, unless the experiment names it
    defaults: tuple[tuple[str, Any], ...] = ()  # what the module gives the shipped net, beyond the experiment's keys


SLOTS = {
    "jamak.training.default.reader:ReaderModule": Slot(
        ("jamak.nets:LineReader", "jamak.nets:ReaderNet"), _try_reader, "reader", (("hanja", charset.HANJA),)
    ),
    "jamak.training.default.detector:DetectorModule": Slot(
        ("jamak.nets:LineDetector", "jamak.nets:DetectorNet"), _try_detector, "detector", (("links", True),)
    ),
    "jamak.training.default.layout:LayoutModule": Slot((), None, "layout"),
    "jamak.training.papers.sixtypes:SixTypeModule": Slot(
        ("jamak.nets:Hier6", "jamak.nets:Hier6Cnn", "jamak.nets:FeMcbp", "jamak.models.heads:SixTypeRecogniser"),
        _try_syllables,
    ),
    "jamak.training.papers.captions:CaptionModule": Slot(("jamak.models.captions:CaptionRecogniser",), _try_syllables),
}


def located(key: str, target: Any) -> Any:
    """What a `_target_` names, as `module.Class` or `module:Class`."""
    try:
        return get_object(str(target).replace(":", "."))
    except (ImportError, ValueError) as error:
        cause = str(error.__cause__ or error).splitlines()[0]
        raise UsageError(f"{key}={target} cannot be imported from this folder or PYTHONPATH: {cause}") from error


def slot_of(model: Mapping[str, Any]) -> Slot | None:
    """None for a module that does not derive from ours: its keys mean what its author says."""
    module = located("model._target_", model["_target_"]) if "_target_" in model else None
    return next((SLOTS[name] for c in getattr(module, "__mro__", ()) if (name := registry.name_of(c)) in SLOTS), None)


def net_class(model: Mapping[str, Any]) -> Any:
    """The class that `model.net._target_` names, if any. To name it is to register it."""
    if "_target_" not in (model.get("net") or ()):
        return None
    cls = located("model.net._target_", model["net"]["_target_"])
    if not (isinstance(cls, type) and issubclass(cls, nn.Module)):
        raise UsageError(f"model.net._target_={model['net']['_target_']} is not a subclass of torch.nn.Module")
    return registry.register(cls) if is_own(cls) else cls


def is_own(cls: type) -> bool:
    return registry.name_of(cls) not in weights.ARCHITECTURES.values()


def parameters_of(cls: type) -> set[str]:
    """The names that a constructor takes, and those that its `**` passes on to a base class."""
    names: set[str] = set()
    for base in cls.__mro__:
        if "__init__" in vars(base):
            own = list(inspect.signature(vars(base)["__init__"]).parameters.values())[1:]
            names |= {p.name for p in own if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
            if not any(p.kind == p.VAR_KEYWORD for p in own):
                break
    return names


def build(cls: type, slot: Slot, arguments: dict[str, Any], parent: nn.Module | None, init: str | None) -> nn.Module:
    """The net, with what fits it of `parent`, the model in the file `init`."""
    if not issubclass(cls, tuple(map(resolve_name, slot.bases))):
        bases = " or ".join(base.replace(":", ".") for base in slot.bases[:3])
        raise UsageError(f"in this experiment, {cls.__name__} must derive from {bases}; see docs/nets.md")
    try:
        net: Any = cls(**arguments)
    except TypeError as error:
        cure = "give it an argument with +model.net.NAME=VALUE"
        raise UsageError(f"{cls.__name__} cannot be built from {list(arguments)}: {error}; {cure}") from error
    net.built_with = arguments
    if parent is not None and init:
        _copy_what_fits(net, parent, init)
    _check(net, slot)
    return net


def _copy_what_fits(net: Any, parent: Any, init: str) -> None:
    own, name = net.state_dict(), type(net).__name__
    fitting = {key: t for key, t in parent.state_dict().items() if key in own and own[key].shape == t.shape}
    if weights.role_of(net) != weights.role_of(parent) or not any(tensor.dim() > 1 for tensor in fitting.values()):
        raise InputError(init, f"holds a {weights.architecture_of(parent)}, no layer of which fits {name}")
    net.load_state_dict(fitting, strict=False)
    if "calibration" in parent.config:
        net.config["calibration"] = net.calibration = parent.calibration
    fresh = list(dict.fromkeys(key.rpartition(".")[0] or key for key in own if key not in fitting))
    rest = f" These start afresh: {', '.join(fresh[:8])}{', …' * (len(fresh) > 8)}" if fresh else ""
    log.info("%s takes %d of its %d tensors from %s.%s", name, len(fitting), len(own), init, rest)


@torch.no_grad()
def _check(net: nn.Module, slot: Slot) -> None:
    """Run it, export it, load the file and run that as a reading would."""

    def output(model: nn.Module) -> Tensor:
        assert slot.trial
        with OwnRandomness():
            found, shape = slot.trial(model)
        if found.shape != shape:
            raise ValueError(f"its output is {tuple(found.shape)}, and must be {shape}")
        return found

    stage = "run"
    try:
        with torch.random.fork_rng([]), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            expected, stage = output(net.eval()), "be exported and loaded again"
            weights.save(net, file := Path(folder, "net.safetensors"))
            if not torch.allclose(output(loaded := weights.load(file)), expected, atol=1e-4):
                raise ValueError("the copy gives another output; keep all that it holds in parameters or buffers")
            stage = "be prepared for reading"
            output(for_inference(loaded, Compute(torch.device("cpu"))) if slot.shipped else loaded)
    except Exception as error:  # the user's code can raise anything
        cause = getattr(error, "cause", error) if isinstance(error, JamakError) else f"{type(error).__name__}: {error}"
        raise UsageError(f"{type(net).__name__} cannot {stage}: {cause}; see docs/nets.md") from error
    finally:
        net.train()
