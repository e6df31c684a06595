"""Load a pipeline's models once, and read videos and stills with them."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

import cv2
import torch

from jamak.devices import choose_device
from jamak.options import ReadOptions
from jamak.order import in_time_order
from jamak.pipeline import named
from jamak.pipeline.explain import Explanation
from jamak.pipeline.inference import Inference
from jamak.pipeline.still import read_still
from jamak.pipeline.video import FAST, Pace, VideoRun
from jamak.results import Caption, Reading, Shot
from jamak.stages.assemble import Group, assemble
from jamak.video import is_still, load_still, open_video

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
        self.timings: dict[str, float] = {}  # seconds by stage, over all inputs
        with _threads(1):
            self.stages = named.build(self.options, self.device)

    def read(self, path: str | os.PathLike[str], progress: Progress | None = None) -> Reading:
        source = os.fspath(path)
        if not is_still(source):
            return self._read_video(source, progress)
        picture = load_still(source)
        height, width = picture.shape[:2]
        with torch.inference_mode():
            groups = map(Group.of, read_still(picture, self._inference(source)))
        return Reading(source, width, height, 0.0, (), self._captions(groups, width, height))

    def _inference(self, source: str) -> Inference:
        explanation = None if self.options.explain is None else Explanation(self.options.explain, source)
        return Inference(self.stages, self.device, self.options.regions, self.timings, explanation)

    def _read_video(self, source: str, progress: Progress | None) -> Reading:
        o = self.options
        pace = FAST if o.fast else Pace()
        if self.device.type != "cpu":
            pace = replace(pace, samples=2 * pace.samples, pieces=4 * pace.pieces)
        # The decoder has most of the work, so the models leave it half the cores.
        with (
            open_video(source, decoder=o.decoder, start=o.start, end=o.end, fast=o.fast) as video,
            _threads(max(1, torch.get_num_threads() // 2)),
            torch.inference_mode(),
        ):
            stop = min((t for t in (video.duration, o.end) if t is not None), default=None)
            total = None if stop is None else max(stop - o.start, 0)
            run = VideoRun(video, self._inference(source), pace)
            run.run(lambda time: progress(time - o.start, total) if progress else None)
        edges = [round(time, 3) for time in (o.start, *run.cuts, run.end)]
        shots = tuple(Shot(start, end) for start, end in pairwise(edges) if end > start)
        captions = self._captions(assemble(run.sightings, run.cuts), video.width, video.height)
        duration = run.end if o.end is None else max(run.end, video.duration or 0)
        return Reading(source, video.width, video.height, round(duration, 3), shots, captions)

    def _captions(self, groups: Iterable[Group], width: int, height: int) -> tuple[Caption, ...]:
        captions = []
        for group in groups:
            text, sides = group.best.text, zip(group.best.line.box, (width, height) * 2, strict=True)
            x0, y0, x1, y1 = (min(max(round(side), 0), limit) for side, limit in sides)
            start, end = round(float(group.start), 3), round(float(group.end), 3)
            if (confidence := round(text.confidence, 3)) >= self.options.min_confidence:
                captions.append(Caption(text.text, start, end, (x0, y0, x1, y1), confidence, group.role))
        return tuple(in_time_order(captions))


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
