"""Files that hold more than one video: side by side, or one after another."""

import warnings

import av
import numpy as np
import pytest
from support.clips import write_video
from support.numbered import number_of, numbered, numbered_clip, steady, timeline

from jamak import InputError, JamakWarning
from jamak.video import frame_at, open_video, relay, seeking
from jamak.video.service import service_name

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")
GROUPS = {"g": "10", "bf": "2"}
ONE_B = {"g": "10", "bf": "1"}  # so that both codecs hold as many frames back


def side_by_side(path, *sources):
    with av.open(path, "w") as target:
        opened = [av.open(source) for source in sources]
        streams = [target.add_stream_from_template(file.streams.video[0]) for file in opened]
        for file, stream in zip(opened, streams, strict=True):
            for packet in file.demux():
                if packet.size:
                    packet.stream = stream
                    target.mux(packet)
            file.close()
    return path


@pytest.mark.parametrize("cover_first", [False, True])
@pytest.mark.parametrize("suffix", ["mkv", "mp4"])
def test_a_cover_is_not_the_video(tmp_path, suffix, cover_first):
    cover = numbered_clip(
        tmp_path / "cover.mkv", 1, first=99, full_range=True, size=(384, 384), codec="mjpeg", pixel_format="yuvj420p"
    )
    sources = [cover, numbered_clip(tmp_path / "video.mp4", 20)]
    path = side_by_side(tmp_path / f"a.{suffix}", *sources[:: 1 if cover_first else -1])
    assert timeline(path) == steady(range(20))


def test_other_videos_are_named_and_can_be_chosen(tmp_path):
    small, large = numbered_clip(tmp_path / "1.mp4", 9, size=(96, 48)), numbered_clip(tmp_path / "2.mp4", 9, first=50)
    path = side_by_side(tmp_path / "a.mkv", small, large)
    with pytest.warns(JamakWarning, match=r"read video stream 2 \(192x96\), and not 1 \(96x48\); --stream N"):
        assert timeline(path)[0] == (50, 0)
    assert timeline(path, stream=1) == steady(range(9))
    assert number_of(seeking.picture_at(path, 0.2, (), 1)) == 5
    with pytest.raises(InputError, match=r"no video stream 3, only 1 \(96x48\), 2"):
        timeline(path, stream=3)


def programme(folder, number, pid, count=50, *, name=None, **encoding):
    muxing = {"mpegts_service_id": number, "mpegts_start_pid": pid, "mpegts_pmt_start_pid": 4000 + number}
    muxing = {key: str(value) for key, value in muxing.items()}
    path = numbered_clip(folder / "part.ts", count, muxing=muxing, title=name, **{"options": GROUPS} | encoding)
    return path.read_bytes()


def checksum(data):
    value = 0xFFFFFFFF
    for byte in data:
        value ^= byte << 24
        for _ in range(8):
            value = value << 1 ^ 0x104C11DB7 * (value >> 31)
    return value.to_bytes(4)


def multiplex(path, streams):
    """Single programmes, by number, as one stream under a table that lists them all."""
    body = b"".join(number.to_bytes(2) + (0xE000 + 4000 + number).to_bytes(2) for number in streams)
    table = bytes([0, 0xB0, len(body) + 9, 0, 1, 0xC1, 0, 0]) + body
    table = (b"\0" + table + checksum(table)).ljust(184, b"\xff")
    packets = sorted(
        (at / len(data), data[at : at + 188]) for data in streams.values() for at in range(0, len(data), 188)
    )
    path.write_bytes(b"".join(packet[:4] + table if packet[1:3] == b"\x40\0" else packet for _, packet in packets))
    return path


def test_each_programme_has_its_own_clock_and_name(tmp_path):
    one = programme(tmp_path, 5, 256, name="One", size=(96, 48), offset=2)
    two = programme(tmp_path, 7, 512, name="Two", first=100, offset=6)
    path = multiplex(tmp_path / "a.ts", {5: one, 7: two})
    with pytest.warns(JamakWarning, match=r"read programme 7 \(Two, 192x96\), and not 5 \(One, 96x48\)"):
        assert timeline(path) == [(number + 100, time) for number, time in steady(range(50))]
    assert timeline(path, stream=5) == steady(range(50))
    assert (service_name(path), service_name(path, 5)) == ("Two", "One")


def test_a_programme_that_ends_is_not_followed_by_its_neighbour(tmp_path):
    path = multiplex(tmp_path / "a.ts", {5: programme(tmp_path, 5, 256), 7: programme(tmp_path, 7, 512, first=100)})
    path.write_bytes(path.read_bytes() + programme(tmp_path, 7, 512, first=150, offset=2))
    assert timeline(path, stream=5) == steady(range(50))
    assert len(timeline(path, stream=7)) == 100


MOVES = {  # each stretch's programme, PID, clock and codec
    "and back": [(1, 256, 10, "libx264"), (1, 300, 18, "libx264"), (1, 256, 26, "libx264")],
    "with its own clock": [(1, 256, 900, "libx264"), (1, 300, 5000, "libx264"), (1, 256, 908, "libx264")],
    "to earlier clocks": [(1, 256, 900, "libx264"), (1, 300, 500, "libx264"), (1, 256, 20, "libx264")],
    "for good": [(1, 256, 10, "mpeg2video"), (1, 300, 18, "mpeg2video"), (1, 400, 26, "mpeg2video")],
    "to another channel and codec": [(1, 256, 10, "mpeg2video"), (2, 300, 3, "libx264"), (1, 256, 70, "mpeg2video")],
}


@pytest.mark.parametrize("patience", [1 << 12, 1 << 23])
@pytest.mark.parametrize("name", MOVES)
def test_video_is_followed_from_pid_to_pid(tmp_path, monkeypatch, name, patience):
    monkeypatch.setattr(relay, "_PATIENCE", patience)
    monkeypatch.setattr("jamak.video.container._READ_BYTES", 4096)
    stretches = [
        programme(tmp_path, number, pid, 40, first=40 * place, rate=5, offset=clock, codec=codec, options=ONE_B)
        for place, (number, pid, clock, codec) in enumerate(MOVES[name])
    ]
    (path := tmp_path / "a.ts").write_bytes(b"".join(stretches))
    assert timeline(path) == steady(range(120), 5)
    assert timeline(path, start=15.6, end=16.4) == steady(range(78, 82), 5)
    assert {0, 40, 80} <= {number for number, _ in timeline(path, skim=True)}
    splices = seeking.find_splices(path, 24.0)
    assert [number_of(seeking.picture_at(path, time, splices)) for time in (3, 9, 15, 17, 23)] == [15, 45, 75, 85, 115]


def test_a_move_to_a_larger_picture_soon_after_the_start(tmp_path):
    stretches = programme(tmp_path, 1, 256, 10, offset=5), programme(tmp_path, 1, 300, 10, first=10, size=(384, 192))
    (tmp_path / "a.ts").write_bytes(b"".join(stretches))
    assert timeline(tmp_path / "a.ts") == steady(range(20))


JOINABLE = {
    "a.mp4": {"options": GROUPS, "sound": 0.8},
    "faststart.mp4": {"options": GROUPS, "muxing": {"movflags": "faststart"}},
    "fragmented.mp4": {"options": GROUPS, "muxing": {"movflags": "frag_keyframe+empty_moov"}},
    "a.mkv": {"options": GROUPS, "offset": 30},
    "live.mkv": {"options": GROUPS, "muxing": {"live": "1"}},
    "a.flv": {"options": GROUPS},
    "live.flv": {"options": GROUPS, "muxing": {"flvflags": "no_duration_filesize"}},
    "a.avi": {"options": GROUPS, "codec": "mpeg4"},
    "a.wmv": {"codec": "wmv2"},
}


def joined(folder, *names):
    parts = [
        numbered_clip(folder / name, 20, first=20 * n, **JOINABLE[name]).read_bytes() for n, name in enumerate(names)
    ]
    (path := folder / f"joined {names[0]}").write_bytes(b"".join(parts))
    return path


@pytest.mark.parametrize("names", [*([name] * 3 for name in JOINABLE), ["a.mp4", "a.mkv", "a.flv"]], ids=" ".join)
def test_files_that_were_joined_are_read_in_turn(tmp_path, names):
    path = joined(tmp_path, *names)
    assert timeline(path) == steady(range(60))
    assert timeline(path, start=1.4, end=1.8) == steady(range(35, 45))
    with open_video(path) as video:
        assert video.duration == pytest.approx(2.4)
    assert [number_of(frame_at(path, time)) for time in (0.4, 0.8, 2, 9)] == [10, 20, 50, 59]
    assert number_of(seeking.picture_at(path, 1.2, ())) == 30


def test_each_joined_file_is_turned_upright(tmp_path):
    turned = write_video(tmp_path / "2.mp4", [np.rot90(numbered(2, (96, 48)), -1)], rotation=90)
    (tmp_path / "a.mp4").write_bytes(numbered_clip(tmp_path / "1.mp4", 2).read_bytes() + turned.read_bytes())
    with open_video(tmp_path / "a.mp4") as video:
        assert [(number_of(frame.y), frame.y.shape) for frame in video.frames()] == [(n, (96, 192)) for n in range(3)]


def test_a_joined_file_that_is_lost_is_named(tmp_path):
    path = joined(tmp_path, "a.mp4", "a.mp4")
    path.write_bytes(path.read_bytes()[:-4000])
    with pytest.warns(JamakWarning, match="2 files joined, of which number 2 could not be read"):
        assert timeline(path) == steady(range(20))
    with warnings.catch_warnings(action="error"):
        assert timeline(path, end=0.4) == steady(range(10))
