"""CUDA without a GPU: tensors that hold no data and raise on mixed devices, and GPUs that torch only tells of."""

import warnings

import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode
from torch.utils._pytree import tree_leaves, tree_map_only

from jamak import devices


def pretend_gpus(monkeypatch, *capabilities, complaint=None, error=None):
    """GPUs under the CUDA 13 build. With a `complaint`, CUDA does not start; with an `error`, computing raises it."""

    def is_available():
        if complaint:
            warnings.warn(complaint, stacklevel=1)
        return bool(capabilities) and not complaint

    def try_out(device):
        if error:
            raise error

    def capability(device):
        return capabilities[device if isinstance(device, int) else device.index or 0]

    monkeypatch.setattr(torch.version, "cuda", "13.0")
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: False)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: len(capabilities))
    monkeypatch.setattr(torch.cuda, "is_available", is_available)
    monkeypatch.setattr(torch.cuda, "get_device_capability", capability)
    monkeypatch.setattr(torch.cuda, "get_device_name", lambda device: "Card")
    monkeypatch.setattr(torch.cuda, "get_arch_list", lambda: ["sm_75", "sm_80", "sm_86", "sm_90", "sm_100", "sm_120"])
    monkeypatch.setattr(devices, "_try_out", try_out)
    monkeypatch.setattr(devices, "_warned", set())


def fake_tensors():
    try:
        with FakeTensorMode():
            torch.empty(2, device="cuda")[:1]
    except RuntimeError as error:  # a build without CUDA, or an older PyTorch on a machine without a driver
        pytest.skip(f"this PyTorch cannot pretend to use CUDA: {error}")
    return FakeTensorMode()


def assert_runs_on_cuda(function, *args, **kwargs):
    """With its tensor arguments on CUDA, `function` gives CUDA tensors of the shapes and types it gives on the CPU."""
    expected = tree_leaves(function(*args, **kwargs))
    with fake_tensors():
        args, kwargs = tree_map_only(
            torch.Tensor, lambda t: torch.empty(t.shape, dtype=t.dtype, device="cuda"), (args, kwargs)
        )
        results = tree_leaves(function(*args, **kwargs))
    assert [(r.device.type, r.shape, r.dtype) for r in results] == [("cuda", e.shape, e.dtype) for e in expected]
