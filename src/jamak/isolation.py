"""Load and run models without changing the caller's process: its threads, random numbers and precision."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import cv2
import torch
from torch import Tensor, nn
from torch.overrides import TorchFunctionMode

from jamak.compute import Compute

_lock = threading.RLock()


class _Shared:
    """A setting of the whole process. The first thread to enter changes it, and the last to leave puts it back."""

    def __init__(self, get: Callable[[], Any], put: Callable[[Any], None], value: Any) -> None:
        self._get, self._put, self._value = get, put, value
        self._users, self._before = 0, None

    def __enter__(self) -> None:
        with _lock:
            if not self._users:
                self._before = self._get()
                self._put(self._value)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with _lock:
            self._users -= 1
            if not self._users:
                self._put(self._before)


def _float32_backends() -> list[Any]:
    backends: Any = torch.backends
    return [backends.cudnn.conv, backends.cudnn.rnn, backends.cuda.matmul]


def _set_float32(precisions: list[str]) -> None:
    for backend, precision in zip(_float32_backends(), precisions, strict=True):
        backend.fp32_precision = precision


WITHOUT_TF32 = _Shared(lambda: [backend.fp32_precision for backend in _float32_backends()], _set_float32, ["ieee"] * 3)
# OpenCV's threads only fight torch's over pictures this small.
_OPENCV_ON_ONE_THREAD = _Shared(cv2.getNumThreads, cv2.setNumThreads, 1)


def available_threads() -> int:
    """torch's count for the calling thread."""
    with _lock:
        return torch.get_num_threads()


def _set_own_threads(count: int) -> None:
    """`torch.set_num_threads` also sets the count that new threads start with. A passing thread puts that back."""
    with _lock:
        if torch.get_num_threads() == count:
            return
        default: list[int] = []
        _in_new_thread(lambda: default.append(torch.get_num_threads()))
        torch.set_num_threads(count)
        _in_new_thread(lambda: torch.set_num_threads(default[0]))


def _in_new_thread(action: Callable[[], None]) -> None:
    thread = threading.Thread(target=action)
    thread.start()
    thread.join()


@contextmanager
def running(compute: Compute, threads: int) -> Iterator[None]:
    """What the nets need while they run in this thread, whatever the caller has set."""
    with ExitStack() as stack:
        stack.callback(_set_own_threads, available_threads())
        _set_own_threads(threads)
        stack.enter_context(_OPENCV_ON_ONE_THREAD)
        if compute.device.type == "cuda" and compute.device.index is not None:
            stack.enter_context(torch.cuda.device(compute.device))  # or pinning memory would start CUDA on GPU 0
        if not compute.tf32:
            stack.enter_context(WITHOUT_TF32)
        if torch.get_default_device().type != "cpu":
            stack.enter_context(torch.device("cpu"))
        for kind in {"cpu", compute.device.type}:
            if torch.is_autocast_enabled(kind):
                stack.enter_context(torch.autocast(kind, enabled=False))
        yield


class OwnRandomness(TorchFunctionMode):
    """New layers draw their first weights from a private generator.

    `torch.random.fork_rng` would also wind back what the caller's other threads drew meanwhile.
    """

    _DRAWS = frozenset(
        [Tensor.uniform_, Tensor.normal_, Tensor.random_, Tensor.bernoulli_]
        + [getattr(torch, name) for name in ("rand", "randn", "randint", "randperm", "normal")]
        + [getattr(nn.init, name) for name in ("uniform_", "normal_", "kaiming_uniform_")]
    )

    def __init__(self) -> None:
        super().__init__()
        self._generator = torch.Generator().manual_seed(0)

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        kwargs = kwargs or {}
        if function in self._DRAWS and kwargs.get("generator") is None:
            kwargs = {**kwargs, "generator": self._generator}
        return function(*args, **kwargs)
