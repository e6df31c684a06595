"""Refuse a tensor of the wrong shape or dtype by name, before torch does so from deep inside."""

import torch
from torch import Tensor

from jamak.errors import UsageError


def expect(name: str, tensor: Tensor, shape: str, dtype: torch.dtype | None = None) -> None:
    """`shape` is as in `N, 1, H, W` or `..., 3, H, W`, where a letter stands for any size."""
    if not isinstance(tensor, Tensor):
        raise UsageError(f"{name} must be a tensor ({shape}), not {type(tensor).__name__}")
    sizes = shape.removeprefix("..., ").split(", ")
    enough = tensor.dim() >= len(sizes) if shape.startswith("...") else tensor.dim() == len(sizes)
    own = tensor.shape[-len(sizes) :]
    if not enough or any(size.isdigit() and int(size) != found for size, found in zip(sizes, own, strict=True)):
        raise UsageError(f"{name} must have the shape ({shape}), not {tuple(tensor.shape)}")
    if dtype is not None and tensor.dtype != dtype:
        raise UsageError(f"{name} must be {str(dtype).removeprefix('torch.')}, not {tensor.dtype}")


def floats(name: str, tensor: Tensor, shape: str) -> Tensor:
    """`expect`; then integers and bools as float32 of the same values, since their own arithmetic would wrap."""
    expect(name, tensor, shape)
    return tensor if tensor.is_floating_point() else tensor.float()
