"""The sound of a clip."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import av
import numpy as np
from av.container import OutputContainer
from av.stream import Discard

from jamak.video.container import Input
from jamak.video.seeking import Seeker, Splices, open_at

_RATE = 48000
_LEAD = 2.0  # seconds by which a file's sound may be stored ahead of its pictures, or behind
_JITTER = _RATE // 50  # samples by which a timestamp may be off


def add_sound(
    clip: OutputContainer, codec: str, source: str, start: float, seconds: float, splices: Splices, video: int | None
) -> None:
    """Add a stereo track, before any picture is written. If no sound can be decoded, add nothing."""
    track = np.zeros((2, round(seconds * _RATE)), np.float32)
    end = 0
    with suppress(av.FFmpegError, ValueError, IndexError):  # a silent clip is better than none
        for time, samples in _samples(source, start, start + seconds, splices, video):
            place = round((time - start) * _RATE)
            place = end if end and abs(place - end) < _JITTER else place
            part = samples[:, max(0, -place) : max(0, track.shape[1] - place)]
            if part.size:
                end = max(0, place) + part.shape[1]
                track[:, end - part.shape[1] : end] = part
    if end:
        stream = clip.add_stream(codec, rate=_RATE, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        whole = av.AudioFrame.from_ndarray(np.ascontiguousarray(track[:, :end]), "fltp", "stereo")
        whole.sample_rate, whole.pts, whole.time_base = _RATE, 0, Fraction(1, _RATE)
        clip.mux([*stream.encode(whole), *stream.encode(None)])


def _samples(
    source: str, start: float, end: float, splices: Splices, video: int | None
) -> Iterator[tuple[float, np.ndarray]]:
    """Runs of samples, (2, N) float32, each with its time on the clock of the captions."""
    with open_at(source, start, video) as opened:
        container, pictures, programme = opened.container, opened.stream, opened.programme
        sounds = (s for s in container.streams.audio if s.codec_context and (not programme or s.id in programme.pids))
        stream = next(sounds, None)
        if stream is None:
            return
        zero = _seek(opened, start - _LEAD, splices)
        stream.discard = Discard.default  # seeking read the pictures alone
        resamplers: dict[object, av.AudioResampler] = {}  # broadcasts switch between stereo and 5.1
        for packet in container.demux(stream, pictures):
            if packet.pts is None or packet.time_base is None:
                continue
            time = float(packet.pts * packet.time_base) - zero
            if not start - 60 < time < end + _LEAD:  # done, or the clock has jumped
                return
            if packet.stream is stream:
                with suppress(av.InvalidDataError):  # as for the first packet after a seek
                    for frame in stream.decode(packet):
                        kind = frame.format.name, frame.layout.name, frame.sample_rate
                        if kind not in resamplers:
                            resamplers[kind] = av.AudioResampler("fltp", "stereo", _RATE)
                        for run in resamplers[kind].resample(frame):
                            yield time, run.to_ndarray()
                            time += run.samples / _RATE


def _seek(opened: Input, time: float, splices: Splices) -> float:
    """Go to a time or before it. Returns the timestamp, in seconds, that stands there for a time of 0."""
    packets = Seeker(opened, splices)
    if time <= opened.part.time:
        return packets.origin
    if packets.clock_may_jump:
        return packets.origin - packets.go_to(time) * packets.tick
    opened.container.seek(round((packets.origin + time) / packets.tick), stream=opened.stream)
    return packets.origin
