"""Run an experiment's steps on fake CUDA tensors that hold real numbers.

Torch's own fake tensors hold none, so a step stops at its first `.item()`, and never reaches the `.numpy()` after it.
Here the CPU does the work, and a mark on a tensor's storage says that it stands for one on a GPU. It then says `cuda`
when asked, and refuses what CUDA refuses: NumPy, and operands on the CPU. Kernels, autocast and memory are not tested.
"""

import pickle
from functools import wraps

import torch
from pytorch_lightning import Callback
from torch import Tensor
from torch.overrides import TorchFunctionMode
from torch.utils._pytree import tree_leaves, tree_map_only

GPU, CPU = torch.device("cuda", 0), torch.device("cpu")
_ANSWERS = {Tensor.device: GPU, Tensor.is_cuda: True, Tensor.is_cpu: False}
_MAY_MIX = {"copy_", "ctc_loss", "_has_compatible_shallow_copy_type", "__set__", "view_as", "expand_as", "reshape_as"}
_STEPS = ("training_step", "validation_step", "test_step")
_HOOKS = ("on_validation_epoch_end", "on_test_start", "on_test_epoch_end", "on_test_end", "export")


def _away(tensor):
    return getattr(tensor.untyped_storage(), "away", False)


def _marked(tensor):
    tensor.untyped_storage().away = True
    return tensor


def _moved(tensor, away):
    return tensor if _away(tensor) == away else _marked(tensor.clone()) if away else tensor.clone()


class PretendGpu(TorchFunctionMode):
    def __torch_function__(self, function, types, args=(), kwargs=None):
        kwargs, name = dict(kwargs or {}), getattr(function, "__name__", "")
        tensors = [leaf for leaf in tree_leaves((args, kwargs)) if isinstance(leaf, Tensor)]
        away = any(map(_away, tensors))
        if name == "__get__" and away and function.__self__ in _ANSWERS:
            return _ANSWERS[function.__self__]
        if name in ("numpy", "__array__") and away:
            raise TypeError("can't convert cuda:0 device type tensor to numpy")
        if name in ("cpu", "cuda"):
            return _moved(args[0], name == "cuda")
        if name == "pin_memory":
            return args[0]
        if name == "to":
            return self._to(*args, **kwargs)
        if kwargs.get("device") is not None and name != "_parse_to":
            away, kwargs["device"] = torch.device(kwargs["device"]).type == "cuda", CPU
            result = function(*args, **kwargs)
            return _moved(result, away)
        indexed = name in ("__getitem__", "__setitem__")
        mixed = not _away(args[0]) if indexed else any(t.dim() and not _away(t) for t in tensors)
        if away and mixed and name not in _MAY_MIX:
            raise RuntimeError(f"{name} got tensors on cuda:0 and on the cpu")
        result = function(*args, **kwargs)
        if away and name not in _MAY_MIX - {"ctc_loss"}:
            tree_map_only(Tensor, _marked, result)
        return result

    def _to(self, tensor, *args, **kwargs):
        like = args[0] if args and isinstance(args[0], Tensor) else None
        kwargs.pop("copy", None)
        device, dtype, _, layout = torch._C._nn._parse_to(*args, **kwargs)
        away = _away(like) if like is not None else _away(tensor) if device is None else device.type == "cuda"
        result = tensor.to(dtype or tensor.dtype, memory_format=layout or torch.preserve_format)
        return _moved(_marked(result) if _away(tensor) else result, away)


class OnPretendGpu(Callback):
    """Puts the module, and each batch, on the pretended GPU for the length of each step and each hook that reports."""

    def setup(self, trainer, pl_module, stage):
        if "log" in vars(pl_module):
            return
        pl_module.log = _outside(pl_module, pl_module.log)
        for name in (*_STEPS, *_HOOKS):
            if any(name in vars(kind) for kind in type(pl_module).__mro__ if kind.__module__.startswith("jamak")):
                setattr(pl_module, name, _inside(pl_module, getattr(pl_module, name)))

    def on_train_start(self, trainer, pl_module):
        """A spawned worker is sent these. The hooks above cannot be pickled, so it fails if they hold the Trainer."""
        loader = trainer.train_dataloader
        pickle.dumps((loader.dataset, loader.collate_fn, loader.worker_init_fn))


def _inside(module, hook):
    @wraps(hook)
    def run(*args, **kwargs):
        args = tree_map_only(Tensor, lambda tensor: _moved(tensor, True), args)
        for tensor in (*module.parameters(), *module.buffers()):
            _marked(tensor)
        module._device = GPU
        try:
            with PretendGpu():
                return hook(*args, **kwargs)
        finally:
            module._device = CPU

    return run


def _outside(module, hook):
    @wraps(hook)
    def run(*args, **kwargs):
        before, module._device = module._device, CPU
        try:
            with torch._C.DisableTorchFunction():
                return hook(*args, **kwargs)
        finally:
            module._device = before

    return run
