"""From a command line to the settings that a run really uses, and from those to its data and its module."""

import logging
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

import hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import InstantiationException, OverrideParseException
from omegaconf import DictConfig, OmegaConf, open_dict

from jamak import paths, weights
from jamak.errors import JamakError, UsageError
from jamak.training import own_nets

log = logging.getLogger(__name__)

NET_TARGET = "model.net._target_"


def quoted(argument: str) -> str:
    """An override that Hydra can parse. Unquoted, it rejects Hangul and brackets, which paths are full of."""
    key, equals, value = argument.partition("=")
    if key == NET_TARGET:  # not every experiment has this key yet
        key, argument = f"++{key}", f"++{argument}"
    if not equals or key.startswith("-") or value.startswith(("'", '"', "{")):
        return argument
    try:
        OverridesParser.create().parse_overrides([argument])
    except OverrideParseException:
        listed = value.startswith("[") and value.endswith("]")
        items = [item.strip().strip("'\"") for item in value[1:-1].split(",")] if listed else [value]
        text = ",".join(QuotedString(item, Quote.single).with_quotes() for item in items)
        return f"{key}=[{text}]" if listed else f"{key}={text}"
    return argument


def leaves(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted key."""
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def is_within(key: str, keys: Collection[str]) -> bool:
    """Whether a dotted key is one of `keys`, or lies below one."""
    return any(f"{key}.".startswith(f"{other}.") for other in keys)


def settle(config: DictConfig, typed: Collection[str]) -> dict[str, Any]:
    """The config as plain containers. The smoke block and `model.init` replace no `typed` key of the command line."""
    config = config.copy()
    with open_dict(config):
        smoke = config.pop("smoke")
        OmegaConf.set_struct(config, False)
        if config.use_smoke:
            plain = config.copy()
            config.merge_with(smoke)
            for key in typed:
                if (value := OmegaConf.select(plain, key, default=...)) is not ...:
                    OmegaConf.update(config, key, value, merge=False)
        # Before interpolation, since other keys follow the net's.
        for key, value in _shape_of_net(_plain(config)["model"], typed).items():
            OmegaConf.update(config, key, value, merge=False)
    return _plain(config)


def _plain(config: DictConfig) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def _init_file(model: Mapping[str, Any], slot: own_nets.Slot) -> str | None:
    init = model.get("init") or ("shipped" if "FinetuneModule" in model["_target_"] else None)
    if init == "shipped":
        return str(paths.CHECKPOINTS / f"{slot.shipped or model['export_as']}.safetensors")
    return init and str(Path(str(init)).expanduser())


def _shape_of_net(model: Mapping[str, Any], typed: Collection[str]) -> dict[str, Any]:
    """The keys whose values `model.init` decides, since the net is the one in that file. A typed one must agree."""
    if (slot := own_nets.slot_of(model)) is None:
        return {}
    cls = own_nets.net_class(model)
    if cls is not None and not slot.bases:
        raise UsageError(f"this experiment takes no {NET_TARGET}; see docs/nets.md for those that do")
    if cls is None and model.get("net") and slot.bases:
        raise UsageError(f"in this experiment, model.net is for a class of your own; name it with {NET_TARGET}=")
    if not (init := _init_file(model, slot)) or model.get("grow"):
        return {}
    parent: Any = weights.load(init)
    if cls is not None and not issubclass(cls, type(parent)):
        return {}
    saved = {**parent.config, **getattr(parent, "built_with", {})}
    decided = {}
    for key, value in leaves(model, "model."):
        section, _, name = key.rpartition(".")
        if section in ("model", "model.net", "model.network") and name in saved and saved[name] != value:
            if not is_within(key, typed):
                decided[key] = saved[name]
            elif cls is None or not own_nets.is_own(cls):
                cure = "drop one of the two" + ", or add model.grow=true" * ("grow" in model)
                raise UsageError(f"{key}={value} would not be used: model.init holds a net with {saved[name]}; {cure}")
    if decided:
        log.info("As in model.init: %s", " ".join(f"{key}={value}" for key, value in decided.items()))
    return decided


def build(settings: Mapping[str, Any], **objects: Any) -> Any:
    """Instantiate a config's `_target_`, with `objects` as further arguments."""
    try:
        if not objects:
            return hydra.utils.instantiate(settings, _convert_="all")
        return hydra.utils.instantiate(settings, _convert_="all", _partial_=True)(**objects)
    except InstantiationException as error:
        if isinstance(error.__cause__, JamakError):
            raise error.__cause__ from None
        raise


def build_module(model: Mapping[str, Any], typed: Collection[str]) -> Any:
    """The Lightning module. Where it is ours and its net is the user's, the net is built and checked here."""
    if (slot := own_nets.slot_of(model)) is None:
        return build(model)
    model, cls = dict(model), own_nets.net_class(model)
    if init := _init_file(model, slot):
        model["init"] = init
    if cls is None or not (own_nets.is_own(cls) or slot.shipped):
        return build(model)
    parent: Any = weights.load(init) if init else None
    net = own_nets.build(cls, slot, _arguments(cls, slot, model, parent, typed), parent, init)
    del model["net"]
    if "init" in model:
        model["init"] = None
    if "features" in model and not cls.features.__module__.startswith("jamak.models."):
        model["features"] = None  # the cache under that name holds the shipped net's
    return build(model, net=net)


def _arguments(
    cls: type, slot: own_nets.Slot, model: Mapping[str, Any], parent: Any, typed: Collection[str]
) -> dict[str, Any]:
    """What the class takes of: the shipped net's arguments, those of `model.init`'s net, and the experiment's keys."""
    arguments = dict(slot.defaults)
    if parent is not None and issubclass(cls, type(parent)):
        arguments |= getattr(parent, "built_with", parent.config)
    usual = own_nets.parameters_of(resolve_name(slot.bases[0])) if slot.shipped else ()
    keys = {f"model.{name}": value for name, value in model.items() if name in usual}
    keys |= {f"model.{part}.{name}": v for part in ("network", "net") for name, v in (model.get(part) or {}).items()}
    del keys[NET_TARGET]
    taken = own_nets.parameters_of(cls)
    for key, value in keys.items():
        if (name := key.rpartition(".")[2]) not in taken and is_within(key, typed):
            raise UsageError(f"{key} would not be used: {cls.__name__} takes {', '.join(sorted(taken)) or 'nothing'}")
        arguments[name] = value
    return {name: value for name, value in arguments.items() if name in taken and name not in own_nets.MEASURED}
