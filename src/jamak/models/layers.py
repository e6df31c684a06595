"""Building blocks that the line detector and the line reader share."""

import copy
from typing import TypeVar

import torch
from torch import Tensor, nn
from torch.nn.utils.fusion import fuse_conv_bn_eval

from jamak.devices import fastest_dtype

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


def for_inference(model: Model, device: torch.device) -> Model:
    """A copy on `device` with batch norm folded into the convolutions, in the fastest layout and precision."""
    model = copy.deepcopy(model).eval().requires_grad_(False)
    for block in list(model.modules()):
        if isinstance(block, Conv) and isinstance(block.norm, nn.BatchNorm2d):
            block.conv, block.norm = fuse_conv_bn_eval(block.conv, block.norm), nn.Identity()
    return model.to(device=device, dtype=fastest_dtype(device), memory_format=torch.channels_last)  # type: ignore[call-overload]
