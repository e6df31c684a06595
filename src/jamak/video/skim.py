"""`--skim`: decode a key frame alone wherever the next one is near, and everything elsewhere."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile

from av import Packet, VideoFrame
from av.video.frame import PictureType

from jamak.video.packets import LIMITS, shown_at

# Gives the pictures that a packet brings out. None drains the decoder and leaves it as after a seek.
Decode = Callable[[Packet | None], Iterable[VideoFrame]]

_PREDICTED = (PictureType.P, PictureType.B)
_FIELD = 0.75  # of a frame's period: a packet that is shown sooner after a key frame is its second field


class Skimmer:
    """Holds each group of packets back until the next key frame shows whether its own will do. Times are in ticks."""

    def __init__(self, decode: Decode, tick: float, period: float) -> None:
        self._decode = decode
        self._gap, self._least_gap, self._period = LIMITS.skim_gap / tick, LIMITS.fast_gap / tick, period / tick
        self.end = -math.inf  # of the last picture, decoded or not
        self._given = -math.inf  # the time of the last picture that was given
        self._skipped: Sequence[Packet] = ()  # the group before, if its key frame was decoded alone
        self._keys_suffice = True

    def pictures(self, packets: Iterable[Packet]) -> Iterator[VideoFrame]:
        for picture in self._pictures(packets):
            self._given = self._given if picture.pts is None else picture.pts
            yield picture

    def _pictures(self, packets: Iterable[Packet]) -> Iterator[VideoFrame]:
        group: list[Packet] = []
        for packet in packets:
            time = shown_at(packet)
            if packet.is_keyframe:
                yield from self._group(group, time)
                group, self.end = [packet], -math.inf  # so that one damaged timestamp cannot move the end
            else:
                group.append(packet)
                is_long = self._gap < time - shown_at(group[0]) < math.inf or len(group) > LIMITS.group
                if is_long or not group[0].is_keyframe:
                    yield from self._whole(group)
                    group = []
            if math.isfinite(time) and not packet.is_discard:
                self.end = max(self.end, time + (packet.duration or self._period))
        self._least_gap = 0  # nothing follows to stand in for the last picture
        yield from self._group(group, self.end)
        yield from self._decode(None)

    def _group(self, group: Sequence[Packet], until: float) -> Iterator[VideoFrame]:
        if not group:
            return
        if not self._keys_suffice or group[0].is_discard or not 0 <= until - shown_at(group[0]) <= self._gap:
            yield from self._whole(group)
        elif len(group) > 1 or until - self._given > self._least_gap:  # where every frame is a key, a few will do
            yield from self._alone(group)

    def _whole(self, packets: Sequence[Packet]) -> Iterator[VideoFrame]:
        self._skipped = ()
        for packet in packets:
            for picture in self._decode(packet):
                self._keys_suffice |= picture.key_frame and picture.pict_type not in _PREDICTED
                yield picture

    def _alone(self, group: Sequence[Packet]) -> Iterator[VideoFrame]:
        """Draining after it keeps the decoder from missing the frames between, and from dropping or reordering keys."""
        key, *rest = group
        time = shown_at(key)
        wanted = [packet for packet in rest[:1] if 0 < shown_at(packet) - time < _FIELD * self._period]
        if not self._skipped:  # in an open group, the last pictures of the group before come after this key frame
            wanted += takewhile(lambda packet: shown_at(packet) < time, rest[len(wanted) :])
        pictures = [picture for packet in (key, *wanted, None) for picture in self._decode(packet)]
        if pictures and pictures[-1].pts is None:
            pictures[-1].pts = round(time)
        if any((picture.pts or 0) >= time and picture.pict_type not in _PREDICTED for picture in pictures):
            self._skipped = group
            yield from pictures
            return
        # It is damaged, or the stream refreshes its picture bit by bit. Decode all until a true key frame comes out.
        yield from pictures
        given, replayed = self._given, self._whole([*self._skipped, *group])
        yield from (picture for picture in replayed if picture.pts is None or picture.pts > given)
        self._keys_suffice = False
