"""A file that cannot be read gets one line with its name and the cause; a damaged one gives what it can."""

import errno
import io
import os
import random
import socket
import struct
import unicodedata
import warnings
import zlib
from itertools import pairwise

import av
import pytest
from PIL import Image
from support.clips import write_silence
from support.numbered import number_of, numbered, numbered_clip, steady, timeline

from jamak import InputError, JamakWarning
from jamak.video import container, frame_at, open_video, source
from jamak.video.files import ReadFault


def refusal(path):
    with pytest.raises(InputError) as caught:
        frame_at(path, 0)
    assert str(caught.value).startswith(f"{path}: ")
    assert "\n" not in caught.value.cause
    return caught.value.cause


@pytest.mark.parametrize("suffix", ["mp4", "ts", "mkv", "avi", "mpg", "h264", "mp3", "png", "jpg", "txt", "bin"])
def test_missing_empty_and_random(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    assert refusal(path) == "no such file"
    path.touch()
    assert refusal(path) == "the file is empty"
    path.write_bytes(random.Random(1).randbytes(64000))
    assert refusal(path).startswith("not a video or a picture")


def test_text_is_not_drawn_as_a_video(tmp_path):
    (tmp_path / "notes.txt").write_text("a line of notes\n" * 500)
    assert refusal(tmp_path / "notes.txt").startswith("not a video")


def test_folders_and_pipes(tmp_path):
    assert refusal(tmp_path).startswith("a folder")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.ts")
        assert refusal(tmp_path / "pipe.ts").startswith("a pipe")


def test_no_permission(tmp_path, monkeypatch):
    def denied(*_):
        raise PermissionError(13, "Permission denied")

    path = numbered_clip(tmp_path / "a.mp4", 2)
    monkeypatch.setattr("jamak.video.files.open", denied, raising=False)  # a file's mode does not stop root
    assert refusal(path) == "permission denied"


@pytest.mark.parametrize("cover", [False, True])
def test_sound_only(tmp_path, cover):
    with av.open(tmp_path / "song.mp4", "w") as file:
        sound = file.add_stream("aac", rate=48000, layout="mono")
        if cover:
            art = file.add_stream("png", width=192, height=96, pix_fmt="rgb24")
            art.disposition = av.stream.Disposition.attached_pic
            file.mux([*art.encode(av.VideoFrame.from_ndarray(numbered(1))), *art.encode(None)])
        write_silence(file, sound, 0.5)
    assert refusal(tmp_path / "song.mp4").startswith("sound only")


def test_mp4_without_its_index(tmp_path):
    path = numbered_clip(tmp_path / "a.mp4")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert "no index" in refusal(path)


def test_half_a_still(tmp_path):
    Image.fromarray(numbered(1)).save(path := tmp_path / "a.jpg")
    path.write_bytes(path.read_bytes()[:1500])
    assert "damaged" in refusal(path)


SHORT_GROUPS = {"g": "10", "bf": "2"}
DAMAGED = {
    "a.ts": {"options": SHORT_GROUPS},
    "mpeg2.ts": {"codec": "mpeg2video", "options": SHORT_GROUPS},
    "a.mp4": {"options": SHORT_GROUPS, "muxing": {"movflags": "faststart"}},
    "a.mkv": {"options": SHORT_GROUPS, "muxing": {"cluster_time_limit": "400"}},
    "a.avi": {"codec": "mpeg4", "options": {"g": "10"}},
}


def timeline_with_one_warning(path, words):
    with pytest.warns(JamakWarning, match=words) as caught:
        frames = timeline(path)
    assert [str(warning.message).split(": ")[0] for warning in caught] == [str(path)]
    assert all(before < after for (_, before), (_, after) in pairwise(frames))
    return frames


@pytest.mark.parametrize("name", DAMAGED)
def test_a_file_cut_off_gives_its_beginning(tmp_path, name):
    path = numbered_clip(tmp_path / name, 100, **DAMAGED[name])
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 7 // 10 | 1])
    assert timeline_with_one_warning(path, "cut off")[:50] == steady(range(50))
    with warnings.catch_warnings(action="error"):
        assert timeline(path, end=1) == steady(range(25))


@pytest.mark.parametrize("name", [name for name in DAMAGED if name != "a.avi"])
def test_reading_goes_on_after_damage(tmp_path, name):
    path = numbered_clip(tmp_path / name, 100, **DAMAGED[name])
    data = bytearray(path.read_bytes())
    middle, length = len(data) // 2, len(data) // 12
    data[middle : middle + length] = random.Random(1).randbytes(length)
    path.write_bytes(data)
    frames = timeline_with_one_warning(path, "damaged")
    assert frames[:25] + frames[-20:] == steady([*range(25), *range(80, 100)])


@pytest.mark.parametrize("name", DAMAGED)
def test_any_damage_gives_rising_times_or_a_refusal(tmp_path, name):
    whole = numbered_clip(tmp_path / name, 30, **DAMAGED[name]).read_bytes()
    for seed in range(12):
        rng, data = random.Random(seed), bytearray(whole)
        for _ in range(2**seed // 4 + 1):
            data[rng.randrange(len(data))] = rng.randrange(256)
        (tmp_path / name).write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore"), open_video(tmp_path / name) as video:
                times = [frame.time for frame in video.frames()]
        except InputError:
            continue
        assert times[0] >= 0
        assert all(before < after for before, after in pairwise(times))


def failing_once(monkeypatch, place):
    """The disk gives an error for the first read that covers a byte. Returns the list of errors that it gave."""
    given = []

    class Disk(io.FileIO):
        def read(self, size):
            if not given and self.tell() <= place < self.tell() + size:
                given.append(OSError(errno.EIO, "Input/output error"))
                raise given[0]
            return super().read(size)

    monkeypatch.setattr(source, "open", lambda path, *_, **__: Disk(path), raising=False)
    monkeypatch.setattr(container, "_READ_BYTES", 4096)
    return given


@pytest.mark.parametrize("name", [*DAMAGED, "a.flv", "a.h264"])
def test_a_failing_disk_is_not_damage(tmp_path, monkeypatch, name):
    path = numbered_clip(tmp_path / name, 150, size=(96, 32), **DAMAGED.get(name, {}))
    for share in (0, 0.3, 0.6, 0.9, 0.999):
        given = failing_once(monkeypatch, int(share * path.stat().st_size))
        with pytest.raises(ReadFault, match="input/output error"), warnings.catch_warnings(action="error"):
            timeline(path)
        assert given
        assert timeline(path) == steady(range(150))


def test_a_failing_disk_under_a_still(tmp_path, monkeypatch):
    def failing(*_):
        raise OSError(errno.EIO, "Input/output error")

    Image.fromarray(numbered(1)).save(tmp_path / "a.png")
    monkeypatch.setattr("PIL.PngImagePlugin.PngImageFile.load_read", failing)
    with pytest.raises(ReadFault):
        frame_at(tmp_path / "a.png", 0)


def test_a_hole_that_the_demuxer_steps_over_is_reported(tmp_path):
    path = numbered_clip(tmp_path / "a.mkv", 100, sound=4, **DAMAGED["a.mkv"])
    data = path.read_bytes()
    path.write_bytes(data[:100_000] + bytes(30_000) + data[130_000:])
    assert 70 < len(timeline_with_one_warning(path, "damaged")) < 100


def test_a_recording_that_begins_between_key_frames_is_not_damaged(tmp_path):
    path = numbered_clip(tmp_path / "a.ts", **DAMAGED["a.ts"])
    path.write_bytes(path.read_bytes()[188 * 14 :])
    with warnings.catch_warnings(action="error"):
        assert [number for number, _ in timeline(path)] == list(range(10, 50))


@pytest.mark.parametrize(
    "name",
    [
        "저녁 소식 [1], 2부",
        unicodedata.normalize("NFD", "한글"),
        "part%d",
        "%03d",
        "-x",
        *(["12:30", "concat:a|b", "a?b#c"] if os.name != "nt" else []),
    ],
)
def test_awkward_names(tmp_path, monkeypatch, name):
    numbered_clip(tmp_path / f"{name}.mp4", 3, first=7)
    Image.fromarray(numbered(7)).save(tmp_path / f"{name}.png")
    monkeypatch.chdir(tmp_path)
    assert [number_of(frame_at(f"{name}.{suffix}", 0)) for suffix in ("mp4", "png")] == [7, 7]


def png_header(side):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    size = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", size) + chunk(b"IDAT", zlib.compress(b"")) + chunk(b"IEND", b"")


@pytest.mark.parametrize("side", [9000, 16000, 60000])
def test_a_huge_still_is_refused_by_its_header(tmp_path, side):
    (tmp_path / "a.png").write_bytes(png_header(side))
    assert "too large" in refusal(tmp_path / "a.png")


@pytest.mark.parametrize("name", ["a.mov", "a.avi"])
def test_a_huge_video_is_refused_by_its_header(tmp_path, name):
    with av.open(tmp_path / name, "w") as file:
        stream = file.add_stream("png", rate=25, width=16000, height=16000, pix_fmt="rgb24")
        packet = av.Packet(png_header(16000))
        packet.stream, packet.pts, packet.dts, packet.is_keyframe = stream, 0, 0, True
        file.mux(packet)
    assert refusal(tmp_path / name).startswith("16000x16000 is too large")


def test_8k_passes(tmp_path):
    with av.open(tmp_path / "a.avi", "w") as file:
        stream = file.add_stream("mjpeg", rate=25, width=8192, height=4320, pix_fmt="yuvj420p")
        Image.new("L", (8192, 4320)).save(jpeg := io.BytesIO(), "JPEG")
        packet = av.Packet(jpeg.getvalue())
        packet.stream, packet.pts, packet.dts = stream, 0, 0
        file.mux(packet)
    with open_video(tmp_path / "a.avi") as video:
        assert next(video.frames()).y.shape == (4320, 8192)


PLAYLISTS = {
    "a.m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nhttp://127.0.0.1:{port}/a.ts\n#EXT-X-ENDLIST\n",
    "a.mp4": "ffconcat version 1.0\nfile 'tcp://127.0.0.1:{port}'\n",
}


@pytest.mark.parametrize("recognised", [True, False])
@pytest.mark.parametrize("name", PLAYLISTS)
def test_a_playlist_never_opens_the_network(tmp_path, monkeypatch, name, recognised):
    if not recognised:  # FFmpeg's own limits must hold for the kinds of playlist that we do not know
        monkeypatch.setattr(container, "_PLAYLIST", container._HEIC)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        port = server.getsockname()[1]
        (tmp_path / name).write_text(PLAYLISTS[name].format(port=port))
        assert refusal(tmp_path / name).startswith("a playlist" if recognised else "not a video")
        assert "local files only" in refusal(f"http://127.0.0.1:{port}/a.mp4")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_closing_ends_the_frames(tmp_path):
    with open_video(numbered_clip(tmp_path / "a.mp4")) as video:
        frames = video.frames()
        next(frames)
    assert list(frames) == []
