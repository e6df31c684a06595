"""Pictures and clips from late in a broadcast recording: the right frames, from a small part of the file."""

from pathlib import Path

import av
import pytest
from support.numbered import number_of, numbered_clip, timeline

from jamak.archive.jobs import _splices
from jamak.results import Reading
from jamak.video import seeking
from jamak.web.clips import write_clip

RATE = 5


def recording(path, *offsets, seconds=40):
    """Parts whose clocks start at these seconds, one after another."""
    count = seconds * RATE
    encoding = {"rate": RATE, "codec": "mpeg2video", "options": {"g": "5", "bf": "2"}}
    parts = [
        numbered_clip(path, count, first=n * count, offset=offset, **encoding).read_bytes()
        for n, offset in enumerate(offsets)
    ]
    path.write_bytes(b"".join(parts))
    return path


@pytest.mark.parametrize(
    ("name", "offsets", "jumps"),
    [
        ("steady.ts", [500], 0),
        ("wrapping.ts", [(1 << 33) // 90_000 - 20], 0),
        ("joined.ts", [500, 100, 9000], 2),
        ("with an advert.ts", [500, 3000, 580], 2),
        ("joined.mpg", [0, 0], 1),
    ],
)
def test_a_seek_finds_the_frame_that_reading_found(tmp_path, name, offsets, jumps):
    path = recording(tmp_path / name, *offsets)
    frames = timeline(path)
    splices = _splices(Reading(str(path), 192, 96, frames[-1][1] + 1 / RATE, (), ()), None, lambda: None)
    assert len(splices) == jumps
    for number, time in (*frames[::23], *frames[197:204], frames[-1]):
        assert number_of(seeking.picture_at(path, time, splices)) == number


@pytest.mark.skipif(not Path("/proc/self/io").exists(), reason="only Linux counts the bytes that were read")
def test_a_late_clip_reads_little_of_the_file(tmp_path):
    def bytes_read():
        return int(Path("/proc/self/io").read_text().split()[1])

    # Stuffing makes a file of 50 MB that is quick to encode.
    path = numbered_clip(tmp_path / "a.ts", 2000, rate=RATE, codec="mpeg2video", muxing={"muxrate": "1000000"})
    write_clip(str(path), 0.0, tmp_path / "clip", "mp4", ())  # loads the libraries
    before = bytes_read()
    write_clip(str(path), 380.0, tmp_path / "clip", "mp4", seeking.find_splices(path, 400.0))
    assert bytes_read() - before < path.stat().st_size / 4
    with av.open(str(tmp_path / "clip")) as clip:
        assert [number_of(frame.to_ndarray(format="rgb24")) for frame in clip.decode(video=0)] == list(
            range(1900, 1975)
        )
