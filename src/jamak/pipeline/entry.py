"""Load a pipeline's models once, and read videos and stills with them."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

import torch

from jamak import isolation
from jamak.batching import Batcher
from jamak.compute import Compute
from jamak.devices import choose_device
from jamak.errors import JamakWarning
from jamak.options import ReadOptions
from jamak.pipeline import named
from jamak.pipeline.crops import framed
from jamak.pipeline.explain import Explanation
from jamak.pipeline.inference import Inference
from jamak.pipeline.pace import pace_for
from jamak.pipeline.sources import Source, Still, VideoFile, opened
from jamak.pipeline.still import read_stills
from jamak.pipeline.video import VideoRun
from jamak.results import Caption, Reading, Shot
from jamak.stages.base import Sighting, Stages, Text
from jamak.stages.echoes import with_echoes
from jamak.stages.join import join
from jamak.stages.layout import Recording, lay_out
from jamak.video import check_decoder, open_video
from jamak.video.frames import Pixels

Progress = Callable[[float, float | None], None]  # seconds done, and seconds in all if known


class Pipeline:
    def __init__(self, options: ReadOptions | None = None, compute: Compute | None = None) -> None:
        self.options = options or ReadOptions()
        self.compute = compute or Compute.on(choose_device(self.options.device))
        self.device = self.compute.device
        self.gpu = self.device.index if self.device.type == "cuda" else None
        check_decoder(self.options.decoder, self.gpu)
        self.pace = pace_for(self.options)
        self.batcher = Batcher(self.compute.detector_pixels, few_sizes=self.compute.few_sizes)
        self.timings: dict[str, float] = {}  # seconds by stage, over all inputs
        with isolation.running(self.compute, threads=1), isolation.OwnRandomness(), torch.inference_mode(False):
            models = named.load_models(self.options)
            self.stages = named.build(self.options, models, self.compute)
        self._layout = models["layout"]  # it is small, and stays on the CPU

    def read(self, source: Source, progress: Progress | None = None) -> Reading:
        with opened(source) as one:
            return self.read_stills([one])[0] if isinstance(one, Still) else self.read_video(one, progress)

    def read_stills(self, stills: Sequence[Still]) -> list[Reading]:
        if self.options.explain is not None and len(stills) > 1:  # each has a folder of its own
            return [reading for still in stills for reading in self.read_stills([still])]
        if not stills:
            return []
        stages = replace(self.stages, detector=self.stages.still_detector or self.stages.detector)
        inference, readings = self._inference(stills[0].name, stages), []
        with self._running(video=False):
            found = read_stills([still.pixels for still in stills], inference)
            for still, sightings in zip(stills, found, strict=True):
                height, width = still.pixels.shape[:2]
                captions = self._captions(sightings, Recording(width, height), inference)
                if inference.explanation:
                    inference.explanation.save_layout(still.pixels, captions)
                readings.append(Reading(still.name, width, height, 0.0, (), captions))
        return readings

    def recognise(self, crops: Sequence[Pixels]) -> list[Text]:
        """The text of each tight crop of one line."""
        with self._running(video=False):
            return self.stages.recogniser([framed(crop, self.stages.recogniser) for crop in crops])

    @contextmanager
    def _running(self, *, video: bool) -> Iterator[None]:
        threads = self.compute.threads(isolation.available_threads(), video=video)
        with isolation.running(self.compute, threads), torch.inference_mode():
            yield

    def _inference(self, source: str, stages: Stages) -> Inference:
        o = self.options
        explanation = None if o.explain is None else Explanation(o.explain, source.strip("<>"))
        return Inference(stages, self.compute, self.batcher, o.regions, self.timings, explanation)

    def read_video(self, file: VideoFile, progress: Progress | None = None) -> Reading:
        o, source = self.options, file.name
        # On its one core of two, more threads of the decoder would only wait for each other.
        threads = int(isolation.available_threads() <= 2)
        manner: dict[str, Any] = {"fast": o.fast, "skim": o.skim, "threads": threads, "gpu": self.gpu}
        with (
            open_video(file.path, decoder=o.decoder, start=o.start, end=o.end, stream=o.stream, **manner) as video,
            self._running(video=True),
        ):
            stop = min((t for t in (video.duration, o.end) if t is not None), default=None)
            total = None if stop is None else max(stop - o.start, 0)
            run = VideoRun(video, inference := self._inference(source, self.stages), self.pace)
            run.run(lambda time: progress(time - o.start, total) if progress else None)
        if (time := run.budget.short_at) is not None:
            cause = f"from {time:.0f} s, more text changes than can be read, and the briefest lines were left out"
            warnings.warn(f"{source}: {cause}; --region narrows the reading", JamakWarning, stacklevel=3)
        edges = [round(time, 3) for time in (o.start, *run.cuts, run.end)]
        shots = tuple(Shot(start, end) for start, end in pairwise(edges) if end > start)
        with inference.timed("join"):
            joined = join(run.sightings, seconds=run.seconds)
        with self._running(video=False):
            recording = Recording(video.width, video.height, o.start, run.end, run.cuts)
            captions = self._captions(joined, recording, inference)
        if inference.explanation:
            inference.explanation.save_video_layout(file.path, captions)
        duration = run.end if o.end is None else max(run.end, video.duration or 0)
        return Reading(source, video.width, video.height, round(duration, 3), shots, captions)

    def _captions(self, sightings: list[Sighting], recording: Recording, inference: Inference) -> tuple[Caption, ...]:
        with inference.timed("join"):
            sightings = with_echoes(sightings, self.stages.language)
        with inference.timed("layout"):
            captions = lay_out(sightings, recording, self._layout)
        return tuple(caption for caption in captions if caption.confidence >= self.options.min_confidence)
