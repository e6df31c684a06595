"""Run a chain of convolutions in 8-bit integers, which is twice as fast as float32 on an x86 CPU.

A net's `ceilings` are the values that stand for 255: one for the input of each link, and one for the last link's
output. Training measures them on renders. What rises above a ceiling is clipped.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

import torch
from torch import Tensor, nn

_MOST_WEIGHT = 63  # without VNNI, a CPU adds two products in 16 bits, which larger weights would overflow
_MIDDLE = 128  # what stands for 0 in the chain's input, which has a sign


class IntegerConv(nn.Module):
    """Convolution and ReLU from uint8 to uint8. The `first` of a chain also takes floats, and the `last` gives them."""

    def __init__(
        self, conv: nn.Conv2d, skip: bool, ceilings: Sequence[float], *, first: bool = False, last: bool = False
    ) -> None:
        super().__init__()
        self.skip, self.last, self.zero = skip, last, _MIDDLE * first
        self.step_in, self.step_out = ceilings[0] / (_MIDDLE if first else 255), ceilings[1] / 255
        self.weights = _packed(conv, self.step_in, self.zero)
        self.rest = (conv.bias, *_geometry(conv), self.step_out, 0, None)

    def forward(self, x: Tensor) -> Tensor:
        if x.is_floating_point():
            x = (x / self.step_in).add_(self.zero + 0.5).clamp_(0, 255).byte()
        convolve = torch.ops.onednn.qconv2d_pointwise
        if self.skip:  # the sum is written over its second term
            y = convolve.binary(x, *self.weights, x.clone(), *self.rest, self.step_in, 0, "sum", None, "relu", [], None)
        else:
            y = convolve(x, *self.weights, *self.rest, "relu", [], "")
        return y.float().mul_(self.step_out) if self.last else y


class IntegerHead(nn.Module):
    """A plain convolution from a chain's uint8 to floats. With few outputs, that spares most of the converting."""

    def __init__(self, conv: nn.Conv2d, ceiling: float) -> None:
        super().__init__()
        self.arguments = (*_packed(conv, ceiling / 255, 0), conv.bias, *_geometry(conv), 1.0, 0, torch.float32)

    def forward(self, x: Tensor) -> Tensor:
        return torch.ops.onednn.qconv2d_pointwise(x, *self.arguments, "none", [], "")


def _geometry(conv: nn.Conv2d) -> tuple[Any, ...]:
    return conv.stride, conv.padding, conv.dilation, 1


def _packed(conv: nn.Conv2d, step: float, zero: int) -> tuple[Any, ...]:
    """The operators' arguments that tell of the input, whose `step` and `zero` are given, and of the weights."""
    steps = conv.weight.abs().amax((1, 2, 3)).clamp(min=1e-8) / _MOST_WEIGHT
    weight = (conv.weight / steps[:, None, None, None]).round().to(torch.int8)
    usual = [1, conv.in_channels, 32, 96]
    packed = torch.ops.onednn.qconv_prepack(weight, steps, step, zero, *_geometry(conv), usual)
    return step, zero, packed, steps, torch.zeros_like(steps, dtype=torch.long)


def add(one: Tensor, other: Tensor) -> Tensor:
    """Of two floats, or of two integers under one ceiling."""
    return one + other if one.is_floating_point() else torch.minimum(one, ~other).add_(other)


@cache
def available() -> bool:
    """The operators are torch's own affair and are not in every build, so they must first show that they work."""
    if not torch.backends.cpu.get_cpu_capability().startswith("AVX"):
        return False
    with torch.random.fork_rng([]), torch.no_grad():
        one, two, head = (nn.Conv2d(8, 8, 3, padding=1).requires_grad_(False) for _ in range(3))
        x = torch.rand(1, 8, 8, 8).contiguous(memory_format=torch.channels_last) - 0.5
        try:
            chain = IntegerConv(one, False, (1, 1), first=True), IntegerConv(two, True, (1, 2)), IntegerHead(head, 2)
            found = nn.Sequential(*chain)(x)
        except (AttributeError, NotImplementedError, RuntimeError, TypeError):
            return False
        return torch.allclose(found, head((two(y := one(x).relu()) + y).relu()), atol=0.04)


@torch.no_grad()
def measure_ceilings(chain: Sequence[nn.Module], run: Callable[[Any], object], batches: Iterable[Any]) -> list[float]:
    """The median, over the `batches`, of the greatest value at each place while the net is `run`."""
    peaks: list[list[Tensor]] = [[] for _ in range(len(chain) + 1)]

    def note(place: int, _: nn.Module, inputs: tuple[Tensor], output: Tensor) -> None:
        peaks[place].append(inputs[0].abs().max())
        if place == len(chain) - 1:
            peaks[-1].append(output.max())

    hooks = [link.register_forward_hook(partial(note, place)) for place, link in enumerate(chain)]
    for batch in batches:
        run(batch)
    for hook in hooks:
        hook.remove()
    return [max(round(torch.stack(own).float().median().item(), 2), 0.01) for own in peaks]
