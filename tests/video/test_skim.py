"""Skimming gives true frames at their true times, decodes no others, and leaves no stretch unaccounted for."""

from fractions import Fraction
from itertools import pairwise

import pytest
from support.numbered import number_of, numbered_clip, steady, timeline

from jamak import JamakWarning
from jamak.video import open_video
from jamak.video.decoding import Decoding

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")


def x264(keys, more=""):
    return {"options": {"x264-params": f"keyint={keys}:bframes=2:b-adapt=0:scenecut=0{more}"}}


def mpeg(keys, codec="mpeg2video"):
    return {"codec": codec, "options": {"g": str(keys), "bf": "2", "sc_threshold": "1000000000"}}


def skimmed(path, count, rate=25, **span):
    """The numbers of the frames, once their times and durations are seen to be right."""
    with open_video(path, skim=True, **span) as video:
        frames = list(video.frames())
    numbers = [number_of(frame.y) for frame in frames]
    assert [(n, round(frame.time, 3)) for n, frame in zip(numbers, frames, strict=True)] == steady(numbers, rate)
    ends = [frame.time + frame.duration for frame in frames]
    assert ends == pytest.approx([*(frame.time for frame in frames[1:]), float(count / rate)], abs=1e-3)
    return numbers


KINDS = {
    "closed.mp4": x264(12),
    "open.mkv": x264(12, ":open-gop=1"),
    "open.ts": {**x264(12, ":open-gop=1"), "offset": 3600},
    "mpeg2.ts": {**mpeg(12), "interlaced": True},
    "vcd.mpg": mpeg(12, "mpeg1video"),
    "hevc.mp4": {"codec": "libx265", "options": {"x265-params": "log-level=none:keyint=12:scenecut=0"}},
    "av1.mkv": {"codec": "libsvtav1", "options": {"g": "12"}},
    "plain.avi": {"codec": "mpeg4", "options": {"g": "12", "sc_threshold": "1000000000"}},
}


@pytest.mark.parametrize("name", KINDS)
def test_only_key_frames_reach_the_decoder(tmp_path, monkeypatch, name):
    path = numbered_clip(tmp_path / name, 70, **KINDS[name])
    fed, decode = [], Decoding._decode
    monkeypatch.setattr(Decoding, "_decode", lambda self, packet: fed.append(packet) or decode(self, packet))
    assert skimmed(path, 70) == [0, 12, 24, 36, 48, 60]
    assert sum(packet is not None for packet in fed) == 6
    assert skimmed(path, 50, start=0.96, end=2) == [24, 36, 48]


def test_a_second_may_be_thirty_frames_at_ntsc_rate(tmp_path):
    rate = Fraction(30000, 1001)
    assert skimmed(numbered_clip(tmp_path / "a.mp4", 90, rate=rate, **x264(30)), 90, rate) == [0, 30, 60]


@pytest.mark.parametrize("encoding", [x264(27), x264(27, ":open-gop=1"), mpeg(27)])
def test_far_key_frames_are_read_as_fast_does(tmp_path, encoding):
    path = numbered_clip(tmp_path / "a.ts", 81, **encoding)
    assert skimmed(path, 81) == [number for number, _ in timeline(path, fast=True)]


@pytest.mark.parametrize("encoding", [x264, lambda keys: x264(keys, ":open-gop=1"), mpeg])
def test_spacing_may_change_within_a_file(tmp_path, encoding):
    parts = [
        numbered_clip(tmp_path / "part.ts", 46, first=46 * n, offset=10, **encoding(keys)).read_bytes()
        for n, keys in enumerate([12, 36, 12])
    ]
    (tmp_path / "a.ts").write_bytes(b"".join(parts))
    numbers = skimmed(tmp_path / "a.ts", 138)
    assert (numbers[:5], numbers[-5:]) == ([0, 12, 24, 36, 46], [82, 92, 104, 116, 128])
    assert max(after - before for before, after in pairwise(numbers[4:-4])) <= 4


def test_a_picture_that_is_refreshed_bit_by_bit_is_decoded_throughout(tmp_path):
    path = numbered_clip(tmp_path / "a.ts", 70, options={"x264-params": "keyint=12:intra-refresh=1:bframes=0"})
    assert skimmed(path, 70) == list(range(70))


def test_where_every_frame_is_a_key_a_few_will_do(tmp_path):
    path = numbered_clip(tmp_path / "a.mov", 22, codec="prores_ks", pixel_format="yuv422p10le")
    assert skimmed(path, 22) == [0, 4, 8, 12, 16, 20, 21]


@pytest.mark.parametrize("name", ["bare.h264", "b-frames.avi"])
def test_frames_that_are_timed_by_counting_are_all_read(tmp_path, name):
    assert skimmed(numbered_clip(tmp_path / name, 30, **x264(12)), 30) == list(range(30))


def test_damage_costs_only_its_own_stretch(tmp_path):
    path = numbered_clip(tmp_path / "a.ts", 200, **mpeg(12))
    whole = path.read_bytes()
    third = len(whole) // 188 // 3 * 188
    path.write_bytes(whole[third // 4 // 188 * 188 : third] + whole[third + 188 * 40 : -100])
    with pytest.warns(JamakWarning, match="damaged near .* cut off"):
        numbers = [number for number, _ in timeline(path, skim=True)]
    assert numbers[-8:] == list(range(108, 200, 12))
