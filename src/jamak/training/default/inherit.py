"""Start a net from what earlier ones know: a deeper one, one with more outputs, or their mean."""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import nn

from jamak import charset, weights
from jamak.errors import InputError, UsageError
from jamak.models import detector
from jamak.models.reader import LineReader

_UNKNOWN_BIAS = -4.0  # a new character starts out unlikely, so that the known ones read as before


def blend_in(net: nn.Module, files: str | Sequence[str]) -> None:
    """Give `net` the mean of its weights and those in `files`. That is of use only among stages of one training."""
    if not files:
        return
    states = [own := net.state_dict()]
    for file in [files] if isinstance(files, str) else files:
        states.append(theirs := weights.load(Path(file).expanduser()).state_dict())
        if theirs.keys() != own.keys() or any(theirs[name].shape != own[name].shape for name in own):
            raise InputError(file, "model.blend needs nets with the same layers as the one that is trained")
    learnt = (name for name in own if own[name].is_floating_point())
    net.load_state_dict(own | {name: torch.stack([state[name] for state in states]).mean(0) for name in learnt})


@torch.no_grad()
def inherit_reader(net: LineReader, parent: LineReader) -> None:
    """Copy the trunk, and the heads' rows of the characters that both have. New layers start as the identity."""
    for key in ("channels", "hierarchy", "strokes"):
        if net.config[key] != parent.config[key]:
            raise UsageError(f"model.grow needs model.network.{key}={parent.config[key]}, as in model.init")
    for layer in net.extra:
        layer.get_parameter("norm.weight").zero_()
    same_hanja = all(net.config[key] == parent.config[key] for key in ("hanja", "hanja_width"))
    kept = ("trunk", "extra", *("hanja", "head_hanja") * same_hanja)
    net.load_state_dict({k: v for k, v in parent.state_dict().items() if k.startswith(kept)}, strict=False)

    new, old = net.alphabet, parent.alphabet
    rows = {
        new.numbers[c]: [old.numbers[c]] for c in old.symbols[: old.plain] if new.numbers.get(c, new.plain) < new.plain
    }
    rows |= {new.plain + kind: [old.plain + kind] for kind in range(new.kinds)}
    rows |= {new.first_head + row: [old.first_head + row] for row in range(new.outputs - new.first_head)}
    hanja = [old.first_head - 1] if parent.config["hanja"] else []
    hanja = hanja or [number for number in range(old.plain) if charset.is_hanja(old.symbols[number])]
    if net.config["hanja"] and hanja:
        rows[new.first_head - 1] = hanja
    net.head.weight.zero_()
    net.head.bias.fill_(_UNKNOWN_BIAS)
    for row, sources in rows.items():
        net.head.weight[row], net.head.bias[row] = parent.head.weight[sources].mean(0), parent.head.bias[sources].mean()


@torch.no_grad()
def inherit_detector(net: detector.LineDetector, parent: detector.LineDetector) -> None:
    """Copy the layers and the outputs that both have. New layers start as the identity, and links as the bands."""
    if net.config["channels"] != parent.config["channels"]:
        raise UsageError(f"model.grow needs model.channels={parent.config['channels']}, as in model.init")
    known = {name: tensor for name, tensor in parent.state_dict().items() if not name.startswith("head")}
    for name, parameter in net.named_parameters():
        if name.endswith("norm.weight") and name not in known:
            parameter.zero_()
    net.load_state_dict(known, strict=False)
    shared = min(net.head.out_channels, parent.head.out_channels)
    for name, own in net.head.named_parameters():
        theirs = parent.head.get_parameter(name)
        own[:shared] = theirs[:shared]
        if shared == detector.LINK < len(own):
            own[detector.LINK] = theirs[detector.LEVEL]
