"""Building blocks that the line detector and the line reader share."""

import copy
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import torch
from torch import Tensor, nn
from torch.nn.utils.fusion import fuse_conv_bn_eval

from jamak.compute import Compute
from jamak.models import integers

Pair = int | tuple[int, int]
Model = TypeVar("Model", bound=nn.Module)


class Conv(nn.Module):
    """Convolution, batch norm and ReLU. With `skip`, the input is added before the ReLU."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        kernel: Pair = 3,
        stride: Pair = 1,
        *,
        dilation: tuple[int, int] = (1, 1),
        padding: Pair | None = None,
        skip: bool = False,
    ) -> None:
        super().__init__()
        rows, columns = (kernel, kernel) if isinstance(kernel, int) else kernel
        if padding is None:
            padding = ((rows - 1) // 2 * dilation[0], (columns - 1) // 2 * dilation[1])
        self.conv = nn.Conv2d(inputs, outputs, kernel, stride, padding, dilation, bias=False)
        self.norm: nn.Module = nn.BatchNorm2d(outputs)
        self.skip = skip

    def forward(self, x: Tensor) -> Tensor:
        y = self.norm(self.conv(x))
        return (y.add_(x) if self.skip else y).relu_()


def without_padding(inside: Tensor) -> Callable[[Tensor], Tensor]:
    """A function that zeroes a layer's output, in place, outside each picture's own blocks: bool (N, 1, rows, columns).

    The next layer then meets the picture's end as if it were alone, so the shape of a batch changes no answer.
    Training leaves it as it is.
    """
    if torch.is_grad_enabled() or (inside.device.type == "cpu" and inside.all()):  # a GPU would make the host wait
        return lambda x: x

    @cache
    def mask(size: torch.Size, dtype: torch.dtype) -> Tensor:
        return nn.functional.interpolate(inside.to(dtype), size)

    return lambda x: x.mul_(mask(x.shape[2:], x.dtype))


class _Packed(nn.Module):
    """A folded `Conv` as one oneDNN call, with its weights laid out once and not at each call: up to a third faster."""

    def __init__(self, block: Conv) -> None:
        super().__init__()
        conv, self.skip = block.conv, block.skip
        geometry = (conv.padding, conv.stride, conv.dilation, 1)
        weight = torch.ops.mkldnn._reorder_convolution_weight(conv.weight, *geometry, [1, conv.in_channels, 32, 96])
        self.arguments = (weight, conv.bias, *geometry)

    def forward(self, x: Tensor) -> Tensor:
        if self.skip:
            return torch.ops.mkldnn._convolution_pointwise.binary(x, x, *self.arguments, "add", None, "relu", [], None)
        return torch.ops.mkldnn._convolution_pointwise(x, *self.arguments, "relu", [], "")


@cache
def _can_pack(dtype: torch.dtype) -> bool:
    """Those operators are torch's own affair and are not in every build, so they must first show that they work."""
    with torch.random.fork_rng([]):
        block, x = Conv(8, 8, skip=True).eval().requires_grad_(False), torch.rand(1, 8, 8, 8)
    _fold(block)
    block, x = block.to(dtype), x.to(dtype, memory_format=torch.channels_last)
    try:
        return torch.allclose(_Packed(block)(x), block(x), atol=0.05)
    except (AttributeError, NotImplementedError, RuntimeError, TypeError):
        return False


def _fold(block: Conv) -> None:
    if isinstance(block.norm, nn.BatchNorm2d):
        block.conv, block.norm = fuse_conv_bn_eval(block.conv, block.norm), nn.Identity()


def as_compute(compute: Compute | torch.device | str) -> Compute:
    return compute if isinstance(compute, Compute) else Compute.on(compute)


def for_inference(model: Model, compute: Compute | torch.device) -> Model:
    """A copy on the device, with batch norm folded into the convolutions, in the fastest layout and precision."""
    compute = as_compute(compute)
    rounded = bool(getattr(model, "ceilings", None)) and in_integers(type(model), compute)
    device, dtype = compute.device, torch.float32 if rounded else compute.dtype
    model = copy.deepcopy(model).eval().requires_grad_(False)
    blocks = {name: block for name, block in model.named_modules() if isinstance(block, Conv)}
    for block in blocks.values():
        _fold(block)
    model.to(device=device, dtype=dtype, memory_format=torch.channels_last)  # type: ignore[call-overload]
    if rounded:
        _round(model, blocks)
    for name, block in blocks.items():
        if device.type == "cpu" and model.get_submodule(name) is block and _can_pack(dtype):
            model.set_submodule(name, _Packed(block))
    return model


def in_integers(net: type[nn.Module], compute: Compute | torch.device) -> bool:
    """Whether such a net, if it knows its ceilings, runs in 8-bit integers."""
    compute = as_compute(compute)
    gains = getattr(net, "integers_beat_bfloat16", False) or compute.dtype == torch.float32
    return gains and compute.integers and integers.available()


def _round(model: Any, blocks: dict[str, Conv]) -> None:
    to_head = getattr(model, "chain_ends_at_head", False)
    if to_head:
        model.head = integers.IntegerHead(model.head, model.ceilings[-1])
    for place, name in enumerate(model.chain):
        block, ends = blocks[name], {"first": not place, "last": name == model.chain[-1] and not to_head}
        model.set_submodule(name, integers.IntegerConv(block.conv, block.skip, model.ceilings[place:], **ends))
