"""Read a video: the way of a frame from the decoder to sightings and cuts."""

import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import torch

from jamak.picture.film import Film, shrunk, thumbnails
from jamak.picture.geometry import Line
from jamak.pipeline.inference import Inference
from jamak.pipeline.still import scale_for
from jamak.stages.assemble import Sighting
from jamak.stages.base import Text
from jamak.stages.choose import choose, distinct
from jamak.stages.fuse import Piece
from jamak.stages.track import Tracker
from jamak.stages.watch import Watch, WatchSettings, Zone
from jamak.video.frames import Frame, Pixels, Video

_THUMBNAIL = (64, 36)
_ZONE_ROOM = 28  # detector pixels above and below a changed zone
_ZONE_STEP = 64  # zones grow to a multiple of this, so that more of them share a batch
_HANDFUL = 8  # frames that the decoding thread hands over at once


@dataclass(frozen=True)
class Pace:
    step: float = 0.115  # seconds between samples
    watch: WatchSettings = WatchSettings()  # noqa: RUF009 (frozen)
    samples: int = 8  # whose detections share a batch
    pieces: int = 16  # that are read in one go
    frames: int = 96  # whose histograms share a batch

    @property
    def memory(self) -> float:
        """Seconds of frames to hold: enough to find the start of a line that only the safety net caught."""
        return self.watch.safety_net + 2 * self.step


FAST = Pace(step=0.19, watch=WatchSettings(rest=0.3, safety_net=4.0), samples=5)


def decoded(video: Video) -> Iterator[tuple[list[Frame], Pixels]]:
    """Handfuls of frames with their thumbnails, decoded on another thread while the caller works."""
    handfuls: queue.Queue[tuple[list[Frame], Pixels] | BaseException | None] = queue.Queue(3)
    wanted = True

    def decode() -> None:
        frames: list[Frame] = []
        try:
            for frame in video.frames():
                frames.append(shrunk(frame))
                if len(frames) == _HANDFUL:
                    handfuls.put((frames, thumbnails(frames, *_THUMBNAIL)))
                    frames = []
                if not wanted:
                    break
            if frames:
                handfuls.put((frames, thumbnails(frames, *_THUMBNAIL)))
            handfuls.put(None)
        except BaseException as error:  # raised again in the caller's thread
            handfuls.put(error)

    thread = threading.Thread(target=decode, name="decode", daemon=True)
    thread.start()
    try:
        while (handful := handfuls.get()) is not None:
            if isinstance(handful, BaseException):
                raise handful
            yield handful
    finally:
        wanted = False
        while not handfuls.empty():  # makes room, so that the thread can end
            handfuls.get()
        thread.join(2)  # not for ever: a decoder can hang


class VideoRun:
    """One pass over one video. Afterwards, `sightings`, `cuts`, `start` and `end` hold the result."""

    def __init__(self, video: Video, inference: Inference, pace: Pace) -> None:
        self.video, self.inference, self.pace = video, inference, pace
        self.film = Film(video.width, video.height, pace.step, pace.memory)
        self.watch, self.tracker = Watch(inference.regions, pace.watch), Tracker(self.film)
        self.cut_finder = inference.stages.cuts()
        self.scale = scale_for(inference.stages.detector.areas[0], video.width, video.height)
        self.sightings: list[Sighting] = []
        self.cuts: list[float] = []
        self.start = self.end = 0.0
        self._samples: list[tuple[int, Zone | None]] = []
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
                    self.start = frames[0].time
                self._thumbnails.append(small)
                self._times += [frame.time for frame in frames]
                if len(self._times) >= self.pace.frames:
                    self._find_cuts()
                for frame in frames:
                    if film.append(frame):
                        with timed("watch"):
                            self._samples.append((film.stop - 1, self.watch(frame)))
                    if len(self._samples) > self.pace.samples:
                        self._follow(self.pace.samples)  # the newest stays, because tracks look one sample ahead
                progress(film.time(film.stop))
        if film.stop:
            self._finish()

    def _finish(self) -> None:
        film = self.film
        if film.sample_last():
            self._samples.append((film.stop - 1, None))
        self._samples[-1] = (film.stop - 1, self.watch.everything)  # the safety net's last look
        self._follow(len(self._samples))
        self._pieces += self.tracker.flush()
        self._read_pieces()
        self._find_cuts()
        self.cuts, self.end = self.cut_finder.flush(), film.time(film.stop)

    def _find_cuts(self) -> None:
        with self.inference.timed("cuts"):
            if self._times:
                batch = torch.cat([torch.from_numpy(small) for small in self._thumbnails]).permute(0, 3, 1, 2)
                self.cut_finder.feed(batch, self._times)
            self._thumbnails, self._times = [], []

    def _follow(self, count: int) -> None:
        """Detect where the watch asked in the oldest `count` samples, and bring the tracks through them."""
        samples, self._samples = self._samples[:count], self._samples[count:]
        with self.inference.timed("detect"):
            lines = self._detect({sample: zone for sample, zone in samples if zone})
        with self.inference.timed("track"):
            for sample, _ in samples:
                self._pieces += self.tracker.advance(sample, lines.get(sample, ()))
            self.film.forget(samples[-1][0])
        if len(self._pieces) >= self.pace.pieces:
            self._read_pieces()

    def _detect(self, zones: dict[int, Zone]) -> dict[int, list[Line]]:
        width, height = self.video.width, self.video.height
        columns, rows = max(1, round(width * self.scale)), max(1, round(height * self.scale))
        pictures, spans = [], []
        for sample, zone in zones.items():
            top, bottom = _rows(zone, rows) if self.inference.stages.closer_looks else (0, rows)
            y0, y1 = round(top * height / rows), round(bottom * height / rows)
            pictures.append(self.film.rgb(sample, (0, y0, width, y1), (columns, bottom - top)))
            spans.append((y0, y1))
        found = {}
        for sample, lines, (y0, y1) in zip(zones, self.inference.detect(pictures), spans, strict=True):
            placed = [line.mapped(1 / self.scale, 0, y0) for line in lines]
            # A line that the zone's edge cuts is left for a look at the whole picture.
            whole = [p for p in placed if (y0 == 0 or p.box[1] > y0 + 1) and (y1 == height or p.box[3] < y1 - 1)]
            found[sample] = [line for line in whole if self.inference.wanted(line, width, height)]
        return found

    def _read_pieces(self) -> None:
        pieces, self._pieces = self._pieces, []
        inference = self.inference
        with inference.timed("recognise"):
            lines = [[piece.spot.line] for piece in pieces]
            if inference.stages.closer_looks:
                still = [i for i, piece in enumerate(pieces) if piece.role != "ticker"]
                for i, closer in zip(still, inference.look_closer([pieces[i].spot for i in still]), strict=True):
                    lines[i] = distinct(closer + lines[i]) if closer else []
            if inference.explanation:
                for piece, found in zip(pieces, lines, strict=True):
                    inference.explanation.save("fused", piece.spot.picture, found)
            spots = [
                replace(piece.spot, line=line) for piece, found in zip(pieces, lines, strict=True) for line in found
            ]
            texts = iter(inference.recognise(spots))
            for piece, found in zip(pieces, lines, strict=True):
                seen = [_sighting(piece, line, text) for line in found if (text := next(texts)).text]
                self.sightings += choose(seen) or [_sighting(piece, piece.spot.line, Text("", 0))]


def _sighting(piece: Piece, line: Line, text: Text) -> Sighting:
    overhangs = not piece.spot.line.covers(line)
    shown = piece.shown or piece.spot.in_frame(line)
    return Sighting(text, shown, piece.start, piece.end, piece.chain, piece.born, piece.role, overhangs)


def _rows(zone: Zone, rows: int) -> tuple[int, int]:
    """The detector's rows for a zone."""
    top, bottom = zone[0] * rows - _ZONE_ROOM, zone[1] * rows + _ZONE_ROOM
    size = min(rows, -int((max(top, 0) - min(bottom, rows)) // _ZONE_STEP) * _ZONE_STEP)
    first = min(max(0, round((top + bottom - size) / 2)), rows - size)
    return first, first + size
