"""Turn whatever a caller holds (a path, bytes, a file, an image, an array, a tensor) into pixels or a video's path."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import IO, Any

import numpy as np
import torch
from numpy.typing import NDArray
from PIL import Image
from torch import Tensor

from jamak.errors import InputError, UsageError, cause_of
from jamak.video import MAX_PIXELS, is_still, load_still
from jamak.video.frames import Pixels
from jamak.video.stills import pixels_of

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | Image.Image | NDArray[np.uint8] | Tensor

_SLACK = 1e-3  # by which rounding may take a float past 0 or 1


@dataclass(frozen=True)
class Still:
    name: str
    pixels: Pixels


@dataclass(frozen=True)
class VideoFile:
    name: str
    path: str


@contextmanager
def opened(source: Source) -> Iterator[Still | VideoFile]:
    """A source that has no name is called by its kind, as in `<array>`."""
    if isinstance(source, str | os.PathLike):
        yield _from_path(os.fsdecode(source), os.fsdecode(source))
    elif isinstance(source, Image.Image):
        yield _from_image(source)
    elif isinstance(source, np.ndarray):
        yield Still("<array>", _from_array(source))
    elif isinstance(source, Tensor):
        yield Still("<tensor>", _from_tensor(source))
    elif isinstance(source, bytes) and _is_path(source):
        yield _from_path(os.fsdecode(source), os.fsdecode(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        yield from _from_file(BytesIO(source), "<bytes>")
    elif callable(getattr(source, "read", None)):
        name = getattr(source, "name", None)
        yield from _from_file(source, name if isinstance(name, str) else "<file>")
    else:
        raise UsageError(
            f"a source is a path, bytes, a binary file, a PIL image, an array or a tensor, not {type(source).__name__}"
        )


def each_of(sources: Iterable[Source], method: str) -> Iterator[Source]:
    """The sources in a list or a batch. One source is refused: its letters or rows would pass for sources."""
    single = isinstance(sources, str | bytes | bytearray | memoryview | os.PathLike | Image.Image)
    if isinstance(sources, np.ndarray) and sources.dtype.kind not in "OSU":
        single = sources.ndim < 3 or (sources.ndim == 3 and sources.shape[2] <= 4)
    elif isinstance(sources, Tensor):
        single = sources.dim() < 4
    if single or hasattr(sources, "read") or not (isinstance(sources, Iterable) or hasattr(sources, "__getitem__")):
        raise UsageError(f"{method} takes a list or a batch of sources, not one {type(sources).__name__}; put it in []")
    return iter(sources)


def _is_path(data: bytes) -> bool:
    """Python lets a path be bytes."""
    return len(data) < 4096 and b"\0" not in data and os.path.isfile(data)


def _from_path(path: str, name: str) -> Still | VideoFile:
    return Still(name, load_still(path)) if is_still(path) else VideoFile(name, path)


def _from_file(file: IO[bytes], name: str) -> Iterator[Still | VideoFile]:
    """By way of a temporary copy, since a video is opened more than once, and a stream may not be able to seek."""
    try:
        binary = isinstance(file.read(0), bytes)
    except (OSError, ValueError) as error:  # closed, or open for writing
        raise InputError(name, f"cannot be read: {cause_of(error)}") from error
    if not binary:
        raise UsageError(f"{name} is open as text; open it with mode 'rb'")
    with tempfile.TemporaryDirectory(prefix="jamak-", ignore_cleanup_errors=True) as folder:
        path = os.path.join(folder, "source")
        try:
            with open(path, "wb") as copy:
                shutil.copyfileobj(file, copy)
        except OSError as error:
            raise InputError(name, f"cannot be copied to {folder}: {cause_of(error)}") from error
        try:
            yield _from_path(path, name)
        except InputError as error:
            raise InputError(name, error.cause) if error.path == path else error from None


def _from_image(image: Image.Image) -> Still:
    name = os.fsdecode(getattr(image, "filename", "") or "<image>")
    _check_size("image", image.height, image.width)
    try:
        return Still(name, pixels_of(image))
    except (OSError, ValueError, SyntaxError, EOFError) as error:  # Pillow decodes only now
        raise InputError(name, f"the picture is damaged or closed: {cause_of(error)}") from error


def _from_array(array: NDArray[Any]) -> Pixels:
    if array.dtype != np.uint8:
        raise UsageError(f"an array must be uint8, from 0 to 255, not {array.dtype}")
    if not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (1, 3))):
        raise UsageError(f"an array must be RGB (H, W, 3) or grey (H, W), not of shape {array.shape}")
    _check_size("array", *array.shape[:2])
    return np.array(np.broadcast_to(np.atleast_3d(array), (*array.shape[:2], 3)), order="C")


def _from_tensor(tensor: Tensor) -> Pixels:
    if tensor.dim() != 3 or len(tensor) not in (1, 3):
        raise UsageError(f"a tensor must be RGB (3, H, W) or grey (1, H, W), not of shape {tuple(tensor.shape)}")
    _check_size("tensor", *tensor.shape[1:])
    tensor = tensor.detach()
    if tensor.is_floating_point():
        low, high = map(float, tensor.aminmax())
        if not -_SLACK <= low <= high <= 1 + _SLACK:
            raise UsageError(f"a float tensor must lie from 0 to 1, not from {low:g} to {high:g}")
        tensor = (tensor.float() * 255).round_().clamp_(0, 255).byte()
    elif tensor.dtype != torch.uint8:
        raise UsageError(f"a tensor must be uint8, or floats from 0 to 1, not {tensor.dtype}")
    return _from_array(tensor.permute(1, 2, 0).cpu().numpy())


def _check_size(what: str, height: int, width: int) -> None:
    if not 0 < height * width <= MAX_PIXELS:
        raise UsageError(f"the {what} is {width}x{height}; a picture has from 1 to {MAX_PIXELS:,} pixels")
