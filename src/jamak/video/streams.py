"""Choose the video stream to read, and name the others."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import av
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from jamak.errors import InputError
from jamak.video import tables
from jamak.video.tables import Programme

NOT_MEDIA = "not a video or a picture, or damaged beyond reading"
_PACKETS_LOOKED_AT = 500  # for a second picture in each stream
_MOST_NAMED = 12


def candidates(
    path: str | os.PathLike[str], container: InputContainer, on_air: Sequence[Programme]
) -> list[VideoStream]:
    """The streams that may be the video. Raises InputError if there is none."""
    pictures = Disposition.attached_pic | Disposition.timed_thumbnails
    videos = [stream for stream in container.streams.video if not stream.disposition & pictures]
    if not videos:
        has_sound = any(s.codec_context and s.codec_context.sample_rate for s in container.streams.audio)
        raise InputError(path, "sound only: it has no video stream" if has_sound else NOT_MEDIA)
    known = [stream for stream in videos if stream.codec_context is not None]
    if not known:
        raise InputError(path, "its video is in a codec that FFmpeg cannot decode, or is encrypted")
    known = [stream for stream in known if _area(stream)] or known  # a recorder may list programmes that it left out
    # FFmpeg also lists the stream to which the video moves soon after the start.
    return [stream for stream in known if programme_of(stream, on_air)] or known


def moving(container: InputContainer, videos: list[VideoStream]) -> list[VideoStream]:
    """Those with more than one picture, if any has: a cover is often a stream like any other. This reads packets."""
    counts = Counter({stream.index: stream.frames for stream in videos})
    if unknown := [stream for stream in videos if not stream.frames]:
        with suppress(av.FFmpegError, IndexError):
            for packet in islice(container.demux(unknown), _PACKETS_LOOKED_AT):
                counts[packet.stream.index] += bool(packet.size)
                if min(counts.values()) > 1:
                    break
    if max(counts.values()) < 2:
        return videos
    return [stream for stream in videos if counts[stream.index] != 1]  # one with none so far may start late


def programme_of(stream: VideoStream, on_air: Sequence[Programme]) -> Programme | None:
    return next((programme for programme in on_air if stream.id in programme.pids), None)


def _area(stream: VideoStream) -> int:
    return stream.codec_context.width * stream.codec_context.height


def choose(
    path: str | os.PathLike[str], videos: list[VideoStream], on_air: Sequence[Programme], wanted: int | None
) -> tuple[VideoStream, str | None]:
    """The stream with the `wanted` number, or else the largest, with a note on any others.

    A stream's number is its programme's, where each has one to itself. Elsewhere they count from 1.
    """
    owners = [programme_of(stream, on_air) for stream in videos]
    numbered = {owner.number: stream for owner, stream in zip(owners, videos, strict=True) if owner}
    if len(numbered) < len(videos):
        numbered = dict(enumerate(videos, 1))

    def listed(numbers: list[int]) -> str:
        names = []
        for number in numbers[:_MOST_NAMED]:
            picture, owner = numbered[number].codec_context, programme_of(numbered[number], on_air)
            about = [tables.name_of(path, owner.number) if owner else "", f"{picture.width}x{picture.height}"]
            names.append(f"{number} ({', '.join(filter(None, about))})")
        return ", ".join(names) + ", …" * (len(numbers) > _MOST_NAMED)

    if wanted is not None:
        if wanted not in numbered:
            raise InputError(path, f"it has no video stream {wanted}, only {listed(list(numbered))}")
        return numbered[wanted], None
    best = max(numbered, key=lambda number: _area(numbered[number]))
    if not (others := [number for number in numbered if number != best]):
        return numbered[best], None
    what = "programme" if len(set(owners)) > 1 else "video stream"
    return numbered[best], f"read {what} {listed([best])}, and not {listed(others)}; --stream N chooses another"


def start_of(container: InputContainer, programme: Programme | None) -> float:
    """The timestamp, in seconds, that a player calls 0. Each programme of a transport stream has its own clock."""
    timed = [s for s in (*container.streams.video, *container.streams.audio) if s.start_time is not None]
    own = [stream for stream in timed if programme and stream.id in programme.pids]
    if own and len(own) < len(timed):
        return min(float((stream.start_time or 0) * (stream.time_base or 0)) for stream in own)
    return (container.start_time or 0) / av.time_base
