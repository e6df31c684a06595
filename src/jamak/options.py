"""The settings of a reading. Free of torch, and picklable, so that workers can be handed them."""

import hashlib
import math
import operator
import os
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from jamak import paths
from jamak.errors import InputError, UsageError, cause_of

Region = tuple[float, float, float, float]

DECODERS = ("pyav", "decord", "hardware")
_PAPERS = ("cuts.safetensors", "regions.safetensors", "stroke.safetensors", "split.safetensors", "layout.safetensors")
# Each pipeline's shipped weights, as files in checkpoints/.
PIPELINES: dict[str, tuple[str, ...]] = {
    "default": ("detector.safetensors", "reader.safetensors", "language.safetensors", "layout.safetensors"),
    "koo2002": (*_PAPERS, "femcbp_captions.safetensors"),
    "jun": (*_PAPERS, "directional_captions.safetensors"),
    "stroke-hier6": (*_PAPERS, "hier6_captions.safetensors"),
}


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return str(value)


def _device(value: Any) -> str:
    """A torch.device gives its name. Only CUDA's have numbers that matter."""
    kind = getattr(value, "type", None)
    return _text(value) if kind is None else str(value if kind == "cuda" else kind)


def _each(convert: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda values: tuple(map(convert, values))


# Each brings what a caller may give to the field's own type, and says what that is.
_CONVERSIONS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "device": (_device, "a name or a torch.device"),
    "pipeline": (_text, "a name"),
    "decoder": (_text, "a name"),
    "regions": (_each(_each(_number)), "a list of (X0, Y0, X1, Y1)"),
    "start": (_number, "a number of seconds"),
    "end": (lambda end: None if end is None else _number(end), "a number of seconds, or None"),
    "checkpoints": (_each(Path), "a list of paths"),
    "words": (_each(_text), "a list of strings"),
    "stream": (lambda stream: None if stream is None else operator.index(stream), "a whole number, or None"),
    "min_confidence": (_number, "a number from 0 to 1"),
    "explain": (lambda folder: None if folder is None else Path(folder), "a folder's path, or None"),
}


class UnknownOptionError(UsageError, TypeError):
    """Also a TypeError, as Python's own for an unknown keyword is."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keyword arguments of `jamak.read`, and the flags that `read` and `index` share."""

    device: str = "auto"  # auto, cpu, mps, cuda or cuda:N
    pipeline: str = "default"
    decoder: str = "pyav"
    regions: tuple[Region, ...] = ()  # (left, top, right, bottom) as fractions of the picture
    fast: bool = False
    start: float = 0.0  # seconds
    end: float | None = None
    checkpoints: tuple[Path, ...] = ()  # each replaces the pipeline's model of its role
    language_model: bool = True
    words: tuple[str, ...] = ()  # names and terms to favour
    min_confidence: float = 0.0
    explain: Path | None = None  # a folder for each stage's pictures
    skim: bool = False  # decode key frames only, where they are at most a second apart; else as `fast`
    stream: int | None = None  # the video to read, where a file holds several

    @classmethod
    def of(cls, **keywords: Any) -> "ReadOptions":
        """From a caller's keywords, of which some may be unknown."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise UnknownOptionError(f"there is no option {unknown[0]!r}; the options are {', '.join(known)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        if isinstance(self.words, str | bytes) or isinstance(self.checkpoints, str | os.PathLike):
            raise UsageError("words and checkpoints each take a list")
        for name, (convert, wanted) in _CONVERSIONS.items():
            try:
                object.__setattr__(self, name, convert(getattr(self, name)))
            except (TypeError, ValueError):
                raise UsageError(f"{name} must be {wanted}, not {getattr(self, name)!r}") from None
        kind, _, number = self.device.partition(":")
        if kind not in ("auto", "cpu", "cuda", "mps") or (number and not (kind == "cuda" and number.isdigit())):
            raise UsageError(f"device must be auto, cpu, cuda, cuda:N or mps, not {self.device!r}")
        if self.pipeline not in PIPELINES:
            raise UsageError(f"pipeline must be one of {', '.join(PIPELINES)}, not {self.pipeline!r}")
        if self.decoder not in DECODERS:
            raise UsageError(f"decoder must be one of {', '.join(DECODERS)}, not {self.decoder!r}")
        for region in self.regions:
            if len(region) != 4 or not (0 <= region[0] < region[2] <= 1 and 0 <= region[1] < region[3] <= 1):
                raise UsageError(f"a region is X0,Y0,X1,Y1 from 0 to 1, with X0 < X1 and Y0 < Y1, not {region}")
        if not (0 <= self.start < (math.inf if self.end is None else self.end)):
            raise UsageError(f"the start ({self.start} s) must be 0 or more, and before the end")
        if self.stream is not None and self.stream < 1:
            raise UsageError(f"streams are counted from 1, so stream cannot be {self.stream}")
        if not 0 <= self.min_confidence <= 1:
            raise UsageError(f"the least confidence (min_confidence) must be from 0 to 1, not {self.min_confidence}")

    def weights_files(self) -> list[Path]:
        """The shipped files, then the user's: a later file replaces an earlier one of its role."""
        return [paths.CHECKPOINTS / name for name in PIPELINES[self.pipeline]] + [Path(c) for c in self.checkpoints]

    def weights_id(self) -> str:
        """A short hash of the weights, by which an index tells the files that older ones read."""
        digest = hashlib.sha256()
        for file in self.weights_files():
            try:
                digest.update(file.read_bytes())
            except OSError as error:
                raise InputError(file, cause_of(error)) from error
        return digest.hexdigest()[:12]
