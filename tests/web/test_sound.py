"""A clip's sound stays with its pictures."""

from fractions import Fraction

import av
import numpy as np
import pytest
from support.numbered import numbered, numbered_clip

from jamak.video.seeking import find_splices
from jamak.web.clips import media_type, write_clip


def beeping(path, seconds, beep, offset, codec="mpeg2video", sound="ac3"):
    """Silence but for half a second from `beep`."""
    with av.open(str(path), "w") as file:
        video, audio = file.add_stream(codec, rate=25), file.add_stream(sound, rate=48000, layout="mono")
        video.width, video.height = 192, 96
        for number in range(25 * seconds):
            picture = av.VideoFrame.from_ndarray(numbered(number))
            picture.pts, picture.time_base = 25 * offset + number, Fraction(1, 25)
            tone = np.sin(np.arange(1920) * 2 * np.pi / 48) * 0.5 * (beep <= number / 25 < beep + 0.5)
            samples = av.AudioFrame.from_ndarray(tone[None].astype(np.float32), "fltp", "mono")
            samples.sample_rate, samples.pts, samples.time_base = 48000, 1920 * picture.pts, Fraction(1, 48000)
            file.mux([*video.encode(picture), *audio.encode(samples)])
        file.mux([*video.encode(None), *audio.encode(None)])
    return path


def beep_time(path):
    with av.open(str(path)) as clip:
        return next(frame.time for frame in clip.decode(audio=0) if np.abs(frame.to_ndarray()).max() > 0.1)


@pytest.mark.parametrize(("name", "offset"), [("a.ts", 500), ("a.mpg", 0), ("a.mkv", 0)])
def test_sound_is_in_step(tmp_path, name, offset):
    write_clip(str(beeping(tmp_path / name, 6, 5, offset)), 4.0, tmp_path / "clip", "mp4", ())
    assert beep_time(tmp_path / "clip") == pytest.approx(1.0, abs=0.07)


def test_sound_is_in_step_after_the_clock_jumps(tmp_path):
    parts = beeping(tmp_path / "a.ts", 2, 99, 500), beeping(tmp_path / "b.ts", 6, 5, 100)
    (tmp_path / "joined.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    write_clip(str(tmp_path / "joined.ts"), 6.0, tmp_path / "clip", "mp4", find_splices(tmp_path / "joined.ts", 8.0))
    assert beep_time(tmp_path / "clip") == pytest.approx(1.0, abs=0.1)


def test_a_clip_is_upright_with_square_pixels(tmp_path):
    for name, encoding, size in (("a.mp4", {"rotation": 90}, (96, 192)), ("b.mp4", {"pixel_aspect": 2}, (384, 96))):
        write_clip(str(numbered_clip(tmp_path / name, 3, **encoding)), 0.0, tmp_path / "clip", "mp4", ())
        with av.open(str(tmp_path / "clip")) as clip:
            assert (clip.streams.video[0].width, clip.streams.video[0].height) == size


def test_a_file_whose_sound_browsers_lack_is_not_played_as_it_is(tmp_path):
    assert media_type(str(beeping(tmp_path / "a.mp4", 1, 0, 0, "libx264", "aac"))) == "video/mp4"
    assert media_type(str(beeping(tmp_path / "b.mp4", 1, 0, 0, "libx264", "ac3"))) is None
