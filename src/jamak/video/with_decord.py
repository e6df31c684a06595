"""`--decoder decord`. It supplies the pixels only.

PyAV still vets the file and gives the shape and the times: decord would follow a playlist onto the network, knows
nothing of pixel aspect, and keeps its timestamps in 32-bit floats, which lose the frame after some hours.
"""

import math
import os
import warnings
from bisect import bisect
from collections.abc import Iterator
from typing import Any

from av import VideoFrame

from jamak.errors import InputError, JamakWarning, UsageError
from jamak.video.decoding import Decoding, Manner, first_picture
from jamak.video.files import ReadFault
from jamak.video.frames import Frame, Video
from jamak.video.hardware import ADVICE
from jamak.video.packets import ROUNDING, Packets
from jamak.video.planes import Framer, Geometry
from jamak.video.with_pyav import parts_of, past_the_end


def _import_decord() -> Any:
    try:
        import decord
    except (ImportError, OSError, RuntimeError) as error:
        raise UsageError(f"decord is not installed here; install jamak's `decord` extra, or {ADVICE}") from error
    return decord


def _frame_times(packets: Packets) -> tuple[list[float], bool]:
    """Each frame's time and then the end, and whether an edit list hides some frames."""
    times, hidden = set(), False
    for packet in packets.all():
        stamp = packet.dts if packet.pts is None or packets.container.format.name == "avi" else packet.pts
        if packet.is_discard:
            hidden = True
        elif stamp is not None:
            times.add(max(0.0, round(stamp * packets.tick - packets.origin, 6)))
    return [*sorted(times), max(times, default=0.0) + packets.period], hidden


class DecordVideo(Video):
    def __init__(
        self, path: str | os.PathLike[str], *, start: float, end: float | None, threads: int, stream: int | None
    ) -> None:
        decord = _import_decord()
        self._path = os.fspath(path)
        self._start, self._end = start, math.inf if end is None else end
        self._errors = (decord.DECORDError, RuntimeError, UnicodeError, StopIteration)
        probe = Decoding(path, Manner(threads=1, stream=stream))
        with probe.input:
            if probe.stream is not probe.container.streams.best("video") or len(parts_of(path)) > 1:
                raise InputError(path, f"decord cannot find its way among this file's videos; {ADVICE}")
            geometry, pictures = first_picture(path, probe)
            self._interlaced = next(pictures)[0].interlaced_frame
            codec = probe.stream.codec_context.codec.canonical_name
        scan = Decoding(path, Manner(stream=stream))
        with scan.input:
            self._times, self._hidden = _frame_times(scan.packets)
            self._fault = scan.damage.describe(scan.packets, self._times[-1])
        self._unread = scan.input.unread
        self.width, self.height = geometry.displayed
        self.duration = self._times[-1]
        try:
            self._reader = decord.VideoReader(os.path.abspath(path), num_threads=threads)
        except self._errors as error:
            raise InputError(path, f"decord cannot open this {codec} video; {ADVICE}") from error
        if not self._hidden and len(self._reader) != len(self._times) - 1:
            raise InputError(path, f"decord cannot tell the times of this video's frames; {ADVICE}")

    def frames(self) -> Iterator[Frame]:
        reader, times, fault = self._reader, self._times, self._fault
        first = max(0, bisect(times, self._start + ROUNDING) - 1)
        if first == len(times) - 1:
            raise past_the_end(self._path, self._start)
        framer = None
        sought = 0 if self._hidden else first  # decord counts hidden frames when it seeks
        for number in range(sought, len(times) - 1):
            if self._reader is None or times[number] >= self._end:
                break
            try:
                pixels = (reader[number] if number == sought else reader.next()).asnumpy()
            except self._errors as error:
                if framer is None:
                    raise InputError(self._path, f"decord cannot decode it; {ADVICE}") from error
                if not fault:  # it does not say whether the disk failed, and nothing else speaks for damage
                    raise ReadFault(self._path, f"decord failed near {times[number]:.1f} s; {ADVICE}") from error
                fault = f"decord could not read past {times[number]:.1f} s; {ADVICE}"
                break
            if number >= first:
                # decord has turned the picture already.
                framer = framer or Framer(Geometry(pixels.shape[1], pixels.shape[0]))
                time = max(times[number], self._start)
                frame = framer(VideoFrame.from_ndarray(pixels), time, min(times[number + 1], self._end) - time)
                yield Frame(frame.time, frame.duration, frame.y, frame.u, frame.v, self._interlaced)
        for note in filter(None, [self._unread, fault]):
            warnings.warn(f"{self._path}: {note}", JamakWarning, stacklevel=2)

    def close(self) -> None:
        self._reader = None
