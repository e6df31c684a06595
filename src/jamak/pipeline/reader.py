"""The library's front door: `jamak.Reader` and `jamak.read`."""

import inspect
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import islice
from pathlib import Path
from typing import Any, TypedDict, Unpack

import torch

from jamak import registry
from jamak.errors import UsageError
from jamak.options import ReadOptions
from jamak.pipeline.entry import Pipeline
from jamak.pipeline.sources import Source, Still, each_of, opened
from jamak.results import Reading

_CROPS = 512  # that are held at once
_WAITING_PIXELS = 2**26  # of pictures that wait for their batch to fill


class Keywords(TypedDict, total=False):
    """`ReadOptions`, with the types that a caller may give."""

    device: str | torch.device
    pipeline: str
    decoder: str
    regions: Iterable[Sequence[float]]
    fast: bool
    start: float
    end: float | None
    checkpoints: Iterable[str | os.PathLike[str]]
    language_model: bool
    words: Iterable[str]
    min_confidence: float
    explain: str | os.PathLike[str] | None
    skim: bool
    stream: int | None


@dataclass(frozen=True, slots=True)
class Recognition:
    """What one crop says. `confidence` estimates the chance that every letter is right. No text gives "" and 0."""

    text: str
    confidence: float


class Reader:
    """Loads the models once, and reads videos and pictures with them. Threads may share one, and it can be pickled.

    A source is a path, bytes or a binary file, a PIL image, an RGB or grey uint8 array (H, W[, 3]), or a tensor
    (3, H, W) of uint8 or of floats from 0 to 1. docs/library.md describes the keywords.

    >>> import numpy as np
    >>> reading = Reader(device="cpu").read(np.zeros((90, 160, 3), np.uint8))
    >>> reading.source, reading.width, reading.captions
    ('<array>', 160, ())
    """

    def __init__(self, **options: Unpack[Keywords]) -> None:
        chosen = ReadOptions.of(**options)
        # A pickled copy loads its models again, perhaps from another folder.
        self._options = replace(chosen, checkpoints=tuple(Path(os.path.abspath(c)) for c in chosen.checkpoints))
        self._lock = threading.Lock()
        self._loaded: Pipeline | None = Pipeline(chosen)

    @property
    def device(self) -> torch.device:
        """Where the nets run."""
        return self._pipeline.device

    def read(self, source: Source) -> Reading:
        """The shots and captions of a video or a picture.

        Raises InputError for a file that cannot be read, and warns with JamakWarning when only a part could be.
        """
        return self._pipeline.read(source)

    def read_many(self, sources: Iterable[Source]) -> list[Reading]:
        """A reading of each source, in order. Pictures share batches, whatever their sizes."""
        pipeline, readings = self._pipeline, []
        waiting: list[Still] = []
        for source in each_of(sources, "read_many"):
            with opened(source) as one:
                if isinstance(one, Still):
                    waiting.append(one)
                pixels = sum(still.pixels.size // 3 for still in waiting)
                if not isinstance(one, Still) or len(waiting) >= pipeline.compute.stills or pixels >= _WAITING_PIXELS:
                    readings += pipeline.read_stills(waiting)
                    waiting = []
                if not isinstance(one, Still):
                    readings.append(pipeline.read_video(one))
        return readings + pipeline.read_stills(waiting)

    def recognise(self, crops: Iterable[Source]) -> list[Recognition]:
        """The text of each picture, which holds one horizontal line, closely cropped. The detector is not run."""
        pictures, found = _pictures(each_of(crops, "recognise")), []
        while some := list(islice(pictures, _CROPS)):
            found += self._pipeline.recognise([still.pixels for still in some])
        least = self._options.min_confidence
        return [Recognition(t.text, t.confidence) if t.confidence >= least else Recognition("", 0.0) for t in found]

    @property
    def _pipeline(self) -> Pipeline:
        with self._lock:
            if self._loaded is None:
                self._loaded = Pipeline(self._options)
            return self._loaded

    def __getstate__(self) -> dict[str, Any]:
        """The options alone: the loaded nets are laid out for this process's device."""
        return {"options": self._options, "nets": registry.packed() if self._options.checkpoints else {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        registry.unpack(state["nets"])
        self._options, self._lock, self._loaded = state["options"], threading.Lock(), None

    def __repr__(self) -> str:
        usual = vars(ReadOptions())
        changed = (f"{name}={value!r}" for name, value in vars(self._options).items() if value != usual[name])
        return f"jamak.Reader({', '.join(changed)})"


def _pictures(sources: Iterable[Source]) -> Iterator[Still]:
    for source in sources:
        with opened(source) as one:
            if not isinstance(one, Still):
                raise UsageError(f"recognise takes pictures of single lines, and {one.name} is not a picture")
        yield one


def read(path: Source, **options: Unpack[Keywords]) -> Reading:
    """The shots and captions of one video or picture, from any source that `Reader` takes.

    It loads the models at each call. For several sources, make a `Reader`.
    """
    return Reader(**options).read(path)


def _spell_out_keywords(function: Any) -> None:
    """Show each keyword and its default to `help` and `inspect.signature`, in place of `**options`."""
    signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    keywords = [
        inspect.Parameter(field.name, kind, default=field.default, annotation=Keywords.__annotations__[field.name])
        for field in fields(ReadOptions)
    ]
    function.__signature__ = signature.replace(parameters=[*list(signature.parameters.values())[:-1], *keywords])


_spell_out_keywords(Reader.__init__)
_spell_out_keywords(read)
