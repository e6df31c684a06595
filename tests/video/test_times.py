"""Every frame gets the time that a player shows, wherever reading starts."""

import os
from fractions import Fraction
from itertools import pairwise

import av
import pytest
from support.numbered import number_of, numbered_clip, steady, timeline

from jamak import InputError, JamakWarning
from jamak.video import frame_at, open_video

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")

B_FRAMES = {"g": "12", "bf": "2"}
KINDS = {
    "h264.mp4": {"options": B_FRAMES},
    "open-gop.mkv": {"options": {"x264-params": "open-gop=1:keyint=12:bframes=3:b-adapt=0:scenecut=0"}},
    "late-clock.ts": {"options": B_FRAMES, "offset": 3600},
    "late-clock.mkv": {"options": B_FRAMES, "offset": 3600},
    "mpeg2.ts": {"codec": "mpeg2video", "options": B_FRAMES},
    "wrapping.ts": {"codec": "mpeg2video", "options": B_FRAMES, "offset": 95443},  # 2**33 ticks are 95443.7 s
    "vcd.mpg": {"codec": "mpeg1video", "options": B_FRAMES},
    "h264.avi": {"options": B_FRAMES},
    "xvid.avi": {"codec": "mpeg4", "options": B_FRAMES},
    "cp949-tag.avi": {"codec": "mpeg4", "title": "저녁 소식"},
    "old.wmv": {"codec": "wmv2"},
    "flash.flv": {"options": B_FRAMES},
    "bare.h264": {"options": B_FRAMES},
    "bare.m2v": {"codec": "mpeg2video", "options": B_FRAMES},
    "av1.mp4": {"codec": "libsvtav1"},
    "ten-bit.mkv": {"codec": "libx265", "pixel_format": "yuv420p10le"},
    "sound-first-and-longer.mkv": {"sound": 4},
    "sound-first.ts": {"sound": 2},
    "animated.gif": {"codec": "gif", "pixel_format": "rgb8"},
}


@pytest.mark.parametrize("name", KINDS)
def test_frames_have_their_own_times_from_any_start(tmp_path, name):
    path = numbered_clip(tmp_path / name, **KINDS[name])
    assert timeline(path) == steady(range(50))
    for first in (3, 23, 24, 47):
        assert timeline(path, start=first / 25, end=first / 25 + 0.11) == steady(range(first, first + 3))
        assert number_of(frame_at(path, first / 25 + 0.02)) == first
    assert timeline(path, fast=True)[-1] == (49, 1.96)


def test_variable_rate(tmp_path):
    times = [0, 0.04, 0.08, 0.28, 0.48, 30.0, 30.04]
    path = numbered_clip(tmp_path / "a.mkv", len(times), times=times)
    with open_video(path) as video:
        frames = list(video.frames())
    assert [frame.time for frame in frames] == times
    assert [frame.time + frame.duration for frame in frames[:-1]] == pytest.approx(times[1:])
    assert timeline(path, start=10) == [(4, 10), (5, 30), (6, 30.04)]


def test_a_reported_time_finds_its_own_frame(tmp_path):
    rate = Fraction(30000, 1001)
    path = numbered_clip(tmp_path / "a.mp4", 12, rate=rate)
    assert timeline(path) == steady(range(12), rate)
    assert [number_of(frame_at(path, time)) for _, time in timeline(path)] == list(range(12))


def joined(folder, offsets, count=50, **encoding):
    """Transport streams laid end to end, as recorders leave them."""
    parts = [
        numbered_clip(folder / "part.ts", count, first=count * n, offset=offset, **encoding).read_bytes()
        for n, offset in enumerate(offsets)
    ]
    (folder / "joined.ts").write_bytes(b"".join(parts))
    return folder / "joined.ts"


@pytest.mark.parametrize("offsets", [(10, 10), (5000, 20), (20, 5000), (100, 9000, 3), (90000, 1)])
@pytest.mark.parametrize("codec", ["libx264", "mpeg2video"])
def test_time_runs_on_where_the_clock_jumps(tmp_path, offsets, codec):
    path = joined(tmp_path, offsets, codec=codec, options=B_FRAMES)
    assert timeline(path) == steady(range(50 * len(offsets)))
    assert timeline(path, start=3, end=3.1) == steady([75, 76, 77])
    assert number_of(frame_at(path, 3)) == 75


def test_lost_signal_keeps_its_gap(tmp_path):
    path = joined(tmp_path, (10, 15), options=B_FRAMES)
    with pytest.warns(JamakWarning, match="damaged near"):
        assert timeline(path)[49:51] == [(49, 1.96), (50, 5.0)]


@pytest.mark.parametrize("offsets", [(10, 70), (10, 10), (10, 500)])
def test_a_picture_deep_in_a_transport_stream(tmp_path, offsets):
    path = joined(tmp_path, offsets, count=300, rate=5, size=(96, 32), options=B_FRAMES)
    assert [number_of(frame_at(path, time)) for time in (45, 100, 1000)] == [225, 500, 599]


@pytest.mark.parametrize("error", [5, -5, 4000])
def test_one_damaged_timestamp_shifts_nothing(tmp_path, error):
    path = numbered_clip(tmp_path / "a.ts", offset=100, options={"bf": "0"})

    def stamp(seconds):
        ticks = round(seconds * 90000)
        return (0x21_0001_0001 | (ticks >> 30) << 33 | (ticks >> 15 & 0x7FFF) << 17 | (ticks & 0x7FFF) << 1).to_bytes(5)

    assert path.read_bytes().count(stamp(100.8)) == 1
    path.write_bytes(path.read_bytes().replace(stamp(100.8), stamp(100.8 + error)))
    assert timeline(path) == steady(range(50))


def trimmed(folder):
    """Cut without encoding, as editors do: an edit list hides the frames before the cut."""
    whole = numbered_clip(folder / "whole.mp4")
    with av.open(whole) as source, av.open(folder / "trimmed.mp4", "w") as target:
        stream = target.add_stream_from_template(source.streams.video[0])
        for packet in source.demux():
            if packet.size:
                cut = round(0.4 / packet.time_base)
                packet.pts, packet.dts, packet.stream = packet.pts - cut, packet.dts - cut, stream
                target.mux(packet)
    return folder / "trimmed.mp4"


def test_an_edit_list_hides_frames(tmp_path):
    assert timeline(trimmed(tmp_path)) == [(number + 10, time) for number, time in steady(range(40))]


def test_a_start_past_the_end(tmp_path):
    path = numbered_clip(tmp_path / "a.mp4", 10)
    with pytest.raises(InputError, match="ends before the start"):
        timeline(path, start=5)
    assert number_of(frame_at(path, 5)) == 9


@pytest.mark.parametrize(
    ("rate", "x264", "most_kept"),
    [(25, "bframes=3", 0.6), (25, "bframes=16", 0.7), (25, "bframes=16:b-pyramid=none", 0.9), (5, "bframes=3", 1)],
)
def test_fast_skips_frames_but_leaves_no_long_gap(tmp_path, rate, x264, most_kept):
    path = numbered_clip(tmp_path / "a.mp4", 69, rate=rate, options={"x264-params": f"{x264}:b-adapt=0:scenecut=0"})
    kept = timeline(path, fast=True)
    assert set(kept) <= set(steady(range(69), rate))
    assert len(kept) <= most_kept * 69
    assert max(after - before for (_, before), (_, after) in pairwise(kept)) < 0.201


class TestDecord:
    @pytest.fixture(autouse=True)
    def _installed(self):
        import torch  # noqa: F401 (must come before decord)

        pytest.importorskip("decord")

    @pytest.mark.parametrize("span", [{}, {"start": 0.9, "end": 1.5}])
    def test_gives_the_same_frames(self, tmp_path, span):
        for path in (numbered_clip(tmp_path / "가 %d:[1].mp4", options=B_FRAMES), trimmed(tmp_path)):
            assert timeline(path, decoder="decord", **span) == timeline(path, **span)

    @pytest.mark.parametrize("rotation", [0, 90, 180, 270])
    def test_gives_the_same_pixels(self, tmp_path, rotation):
        path = numbered_clip(tmp_path / "a.mp4", 3, first=5, rotation=rotation, pixel_aspect=2)
        with open_video(path) as ours, open_video(path, decoder="decord") as theirs:
            assert (theirs.width, theirs.height) == (ours.width, ours.height)
            assert abs(next(ours.frames()).y.astype(int) - next(theirs.frames()).y).mean() < 2

    @pytest.mark.skipif(os.name == "nt", reason="decord's build for Windows reads AV1")
    def test_never_falls_back(self, tmp_path):
        with pytest.raises(InputError, match=r"decord cannot.*--decoder pyav"):
            timeline(numbered_clip(tmp_path / "a.mp4", 3, codec="libsvtav1"), decoder="decord")
