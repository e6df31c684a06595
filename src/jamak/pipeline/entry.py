"""Load a pipeline's models once, and read videos and stills with them."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import cv2
import torch

from jamak.batching import Batcher
from jamak.devices import choose_device
from jamak.errors import JamakWarning
from jamak.options import ReadOptions
from jamak.pipeline import named
from jamak.pipeline.closer import CloserInference
from jamak.pipeline.explain import Explanation
from jamak.pipeline.inference import Inference
from jamak.pipeline.pace import pace_for
from jamak.pipeline.still import read_still
from jamak.pipeline.video import VideoRun
from jamak.results import Caption, Reading, Shot
from jamak.stages.base import Sighting
from jamak.stages.join import join
from jamak.stages.layout import Setting, lay_out
from jamak.video import check_decoder, is_still, load_still, open_video

Progress = Callable[[float, float | None], None]  # seconds done, and seconds in all if known


def read(path: str | os.PathLike[str], **options: Any) -> Reading:
    """The shots and captions of a video or a still. The keyword arguments are the fields of `ReadOptions`.

    Raises InputError for a file that cannot be read, and warns with JamakWarning when only a part could be.
    """
    return Pipeline(ReadOptions(**options)).read(path)


class Pipeline:
    def __init__(self, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.device = choose_device(self.options.device)
        self.gpu = self.device.index if self.device.type == "cuda" else None
        check_decoder(self.options.decoder, self.gpu)
        self.pace = pace_for(self.options, gpu=self.device.type != "cpu")
        self.batcher = Batcher(self.pace.pixels)
        self.timings: dict[str, float] = {}  # seconds by stage, over all inputs
        with _threads(1):
            self.stages = named.build(self.options, self.device)

    def read(self, path: str | os.PathLike[str], progress: Progress | None = None) -> Reading:
        source = os.fspath(path)
        if not is_still(source):
            return self._read_video(source, progress)
        picture = load_still(source)
        height, width = picture.shape[:2]
        inference = self._inference(source)
        with torch.inference_mode():
            sightings = read_still(picture, inference)
        captions = self._captions(sightings, Setting(width, height), inference)
        if inference.explanation:
            inference.explanation.save_layout(picture, captions)
        return Reading(source, width, height, 0.0, (), captions)

    def _inference(self, source: str) -> Inference:
        o = self.options
        explanation = None if o.explain is None else Explanation(o.explain, source)
        kind = CloserInference if o.pipeline == "default" else Inference
        return kind(
            self.stages, self.device, self.batcher, o.regions, self.timings, explanation, self.pace.fixed_shapes
        )

    def _read_video(self, source: str, progress: Progress | None) -> Reading:
        o = self.options
        # The decoder has most of the work, so the models leave it half the cores. On its one core of two, more
        # threads would only wait for each other.
        cores = torch.get_num_threads()
        manner: dict[str, Any] = {"fast": o.fast, "skim": o.skim, "threads": int(cores <= 2), "gpu": self.gpu}
        with (
            open_video(source, decoder=o.decoder, start=o.start, end=o.end, **manner) as video,
            _threads(max(1, cores // 2)),
            torch.inference_mode(),
        ):
            stop = min((t for t in (video.duration, o.end) if t is not None), default=None)
            total = None if stop is None else max(stop - o.start, 0)
            run = VideoRun(video, inference := self._inference(source), self.pace)
            run.run(lambda time: progress(time - o.start, total) if progress else None)
        if (time := run.ration.short_at) is not None:
            cause = f"from {time:.0f} s, more text changes than can be read, and the briefest lines were left out"
            warnings.warn(f"{source}: {cause}; --region narrows the reading", JamakWarning, stacklevel=3)
        edges = [round(time, 3) for time in (o.start, *run.cuts, run.end)]
        shots = tuple(Shot(start, end) for start, end in pairwise(edges) if end > start)
        with inference.timed("join"):
            joined = join(run.sightings)
        captions = self._captions(joined, Setting(video.width, video.height, o.start, run.end, run.cuts), inference)
        if inference.explanation:
            inference.explanation.save_video_layout(source, captions)
        duration = run.end if o.end is None else max(run.end, video.duration or 0)
        return Reading(source, video.width, video.height, round(duration, 3), shots, captions)

    def _captions(self, sightings: list[Sighting], setting: Setting, inference: Inference) -> tuple[Caption, ...]:
        with inference.timed("layout"):
            return tuple(c for c in lay_out(sightings, setting) if c.confidence >= self.options.min_confidence)


@contextmanager
def _threads(count: int) -> Iterator[None]:
    """Limit torch's threads and stop OpenCV's, then put the caller's settings back."""
    before = torch.get_num_threads(), cv2.getNumThreads()
    torch.set_num_threads(count)
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before[0])
        cv2.setNumThreads(before[1])
