"""Read a video: the way of a frame from the decoder to sightings and cuts."""

from collections.abc import Callable, Iterable
from contextlib import closing

import torch

from jamak.picture.film import Film
from jamak.picture.geometry import Line
from jamak.pipeline.budget import Budget
from jamak.pipeline.decoding import decoded
from jamak.pipeline.detection import detect_in_film
from jamak.pipeline.inference import Inference
from jamak.pipeline.pace import Pace
from jamak.pipeline.recognition import read_pieces, unread
from jamak.pipeline.still import scale_for
from jamak.stages.base import Piece, Sighting
from jamak.stages.fuse import Fuser
from jamak.stages.track import Tracker
from jamak.stages.watch import Watch, Zone
from jamak.video.frames import Pixels, Video

_MOST_ENLARGED = 1.0  # a small video has no detail to gain
_UNMISTAKABLE = 0.8  # the detector's score for a line


class VideoRun:
    """One pass over one video. Afterwards, `sightings`, `cuts` and `end` hold the result."""

    def __init__(self, video: Video, inference: Inference, pace: Pace) -> None:
        self.video, self.inference, self.pace = video, inference, pace
        self.film = Film(video.width, video.height, pace.step, pace.memory)
        self.cut_finder = inference.stages.cuts()
        self.watch, self.tracker = Watch(inference.regions, pace.watch), Tracker(self.film)
        self.fuser, self.budget = Fuser(), Budget()
        self.scale = scale_for(inference.stages.detector.areas[0], video.width, video.height, _MOST_ENLARGED)
        self.sightings: list[Sighting] = []
        self.cuts: list[float] = []
        self.end = self._start = 0.0
        self._samples: list[tuple[int, list[Zone]]] = []
        self._pieces: list[Piece] = []
        self._thumbnails: list[Pixels] = []
        self._times: list[float] = []

    def run(self, progress: Callable[[float], None]) -> None:
        film, timed = self.film, self.inference.timed
        with closing(decoded(self.video)) as handfuls:  # type: ignore[type-var]
            while True:
                with timed("wait for the decoder"):
                    frames, small = next(handfuls, ([], None))
                if small is None:
                    break
                if not film.stop:
                    self._start = frames[0].time
                self._thumbnails.append(small)
                self._times += [frame.time for frame in frames]
                if len(self._times) >= self.pace.frames:
                    self._find_cuts()
                for frame in frames:
                    if film.append(frame):
                        with timed("watch"):
                            self._samples.append((film.stop - 1, self.watch(frame)))
                        if self._batch_is_due():
                            self._follow(len(self._samples) - 1)  # the newest stays: tracks look one sample ahead
                progress(film.time(film.stop))
        if film.stop:
            self._finish()

    @property
    def seconds(self) -> float:
        """From the first frame that was read to the end of the last."""
        return self.end - self._start

    def _batch_is_due(self) -> bool:
        waiting, compute = self._samples[:-1], self.inference.compute
        full = sum(bool(zones) for _, zones in waiting) >= compute.looks
        return bool(waiting) and (full or len(waiting) >= compute.patience or self.film.crowded(waiting[0][0]))

    def _finish(self) -> None:
        film = self.film
        if film.sample_last():
            self._samples.append((film.stop - 1, []))
        self._samples[-1] = (film.stop - 1, [self.watch.everything])  # the safety net's last look
        self._follow(len(self._samples))
        self.end = film.time(film.stop)
        self.fuser.feed(self.tracker.flush())
        self._pieces += self.fuser.flush()
        self._read(self.end)
        self._find_cuts()
        self.cuts = self.cut_finder.flush()

    def _find_cuts(self) -> None:
        with self.inference.timed("cuts"):
            if self._times:
                batch = torch.cat([torch.from_numpy(small) for small in self._thumbnails]).permute(0, 3, 1, 2)
                self.cut_finder.feed(batch, self._times)
            self._thumbnails, self._times = [], []

    def _follow(self, count: int) -> None:
        """Detect where the watch asked in the oldest `count` samples, and bring the tracks through them."""
        samples, self._samples = self._samples[:count], self._samples[count:]
        film, inference = self.film, self.inference
        with inference.timed("detect"):
            asked = {sample: zones for sample, zones in samples if zones}
            found = detect_in_film(inference, film, asked, self.scale)
        for sample, zones in samples:
            with inference.timed("track"):
                pieces = list(self.tracker.advance(sample, self._wanted(found.get(sample, ()))))
            if rows := self._unwatched(zones):  # captions of one word may be in this sample alone
                with inference.timed("detect"):
                    more = detect_in_film(inference, film, {sample: rows}, self.scale)
                with inference.timed("track"):
                    pieces += self.tracker.begin(sample, self._wanted(more[sample]))
            with inference.timed("fuse"):
                self.fuser.feed(pieces)
                # Sample by sample, so that the size of a batch does not change what is pooled or remembered.
                self._pieces += self.fuser.ripe(film.time(sample), self.tracker.lines)
            film.forget(sample)
        if len(self._pieces) >= inference.compute.pieces:
            self._read(film.time(samples[-1][0]))

    def _wanted(self, lines: Iterable[Line]) -> list[Line]:
        return [line for line in lines if self.inference.wanted(line, self.film.width, self.film.height)]

    def _unwatched(self, searched: list[Zone]) -> list[Zone]:
        """The rows that a brief and unmistakable line has just left, and that were not searched."""
        left = (line for line in self.tracker.vacated if line.score > _UNMISTAKABLE)
        rows = [(line.box[1] / self.film.height, line.box[3] / self.film.height) for line in left]
        new = [row for row in rows if not any(top <= sum(row) / 2 <= bottom for top, bottom in searched)]
        return new if self.inference.stages.detector.local else []

    def _read(self, now: float) -> None:
        with self.inference.timed("recognise"):
            wanted, passed = self.budget.split(self._pieces, now - self._start)
            read = read_pieces(self.inference, wanted, thorough=self.budget.ample)
            self.sightings += [one for own in (*read, *map(unread, passed)) for one in own]
            self._pieces = []
