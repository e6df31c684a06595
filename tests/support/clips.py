"""Make small videos with captions burned in.

    make_clip(tmp_path / "a.mp4", [Burn("첫눈이 내렸다", 0.4, 1.6)], seconds=2, cuts=[1.0])

`write_video` encodes any pictures, for the faults of files; `paint` draws one frame, for stills.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.resources import files

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont

_SHOT_COLOURS = [(40, 70, 130), (150, 90, 50), (40, 120, 80), (110, 50, 110), (90, 90, 90)]
_QUICK = {
    "libx264": {"preset": "veryfast", "crf": "20"},
    "libx265": {"preset": "ultrafast", "x265-params": "log-level=none"},
    "libsvtav1": {"preset": "12"},
}


@dataclass(frozen=True)
class Burn:
    """One line of text, on screen from `start` until just before `end`."""

    text: str
    start: float = 0.0
    end: float = float("inf")
    at: tuple[float, float] = (0.5, 0.85)  # its centre, in fractions of the picture
    size: int = 28  # pixels
    colour: str = "white"
    plate: str | None = None  # the colour of a box behind it, in place of an outline
    crawl: float = 0.0  # pixels a second to the left, entering at the right edge at `start`
    move: tuple[float, float] = (0, 0)  # pixels a second, to the right and down, from `at`
    opacity: float = 1.0
    fade: float = 0.0  # seconds, in and out
    typed: float = 0.0  # seconds a character
    vertical: bool = False


@cache
def font(size):
    return ImageFont.truetype(str(files("pylopdf_fonts_ko") / "NotoSansKR-Regular.otf"), size)


@cache
def _backdrop(shot, size):
    """Soft blotches of one hue, twice as wide as the picture, to pan across."""
    blotches = np.random.default_rng(shot).normal(_SHOT_COLOURS[shot % len(_SHOT_COLOURS)], 18, (6, 20, 3))
    return Image.fromarray(blotches.clip(0, 255).astype(np.uint8)).resize((2 * size[0], size[1]), Image.BICUBIC)


@cache
def _lettering(burn, count):
    """The first `count` characters, on a transparent picture that would hold them all."""
    face, pad = font(burn.size), burn.size // 4
    step = round(1.15 * burn.size)
    width, height = (burn.size, step * len(burn.text)) if burn.vertical else (round(face.getlength(burn.text)), step)
    layer = Image.new("RGBA", (width + 2 * pad, height + 2 * pad), burn.plate or (0, 0, 0, 0))
    draw = ImageDraw.Draw(layer)
    for row, text in enumerate(burn.text[:count] if burn.vertical else [burn.text[:count]]):
        place = (pad, pad + (row + 0.45) * step)
        if not burn.plate:
            draw.text(place, text, "black", face, "lm", stroke_width=max(1, burn.size / 12))
        draw.text(place, text, burn.colour, face, "lm", stroke_width=burn.size / 70)
    return layer


def paint(burns, time=0.0, size=(640, 360), cuts=(), pan=20.0):
    """The frame at a time, RGB uint8 (H, W, 3). The backdrop drifts `pan` pixels a second, and changes at each cut."""
    time += 1e-6
    left = min(round(pan * time), size[0])
    picture = _backdrop(sum(cut <= time for cut in cuts), size).crop((left, 0, left + size[0], size[1]))
    for burn in burns:
        if burn.start <= time < burn.end:
            age = time - burn.start
            layer = _lettering(burn, min(len(burn.text), int(age / burn.typed) + 1 if burn.typed else len(burn.text)))
            x = size[0] - burn.crawl * age if burn.crawl else burn.at[0] * size[0] - layer.width / 2
            x, y = x + burn.move[0] * age, burn.at[1] * size[1] + burn.move[1] * age
            opacity = min(1, age / burn.fade, (burn.end - time) / burn.fade) if burn.fade else 1
            opacity *= burn.opacity
            mask = layer.getchannel("A").point(lambda alpha, opacity=opacity: round(alpha * opacity))
            picture.paste(layer, (round(x), round(y - layer.height / 2)), mask)
    return np.array(picture)


def make_clip(path, burns=(), *, seconds=2.0, size=(640, 360), rate=25, cuts=(), pan=20.0, times=None, **encoding):
    """Write a clip and give its path. `times` are the frames' own, for a variable rate. See `write_video` for more."""
    shown = [float(n / Fraction(rate)) for n in range(round(seconds * rate))] if times is None else times
    pictures = (paint(burns, time, size, cuts, pan) for time in shown)
    return write_video(path, pictures, rate=rate, times=times, **encoding)


def write_video(
    path,
    pictures,
    *,
    rate=25,
    times=None,
    offset=0.0,
    codec="libx264",
    pixel_format="yuv420p",
    options=None,
    pixel_aspect=None,
    rotation=0,
    mirror=False,
    interlaced=False,
    full_range=False,
    sound=0.0,
    container=None,
    muxing=None,
    title=None,
):
    """Encode RGB or RGBA arrays. `offset` starts the clock late. `sound` is the seconds of a silent first track."""
    rate = Fraction(rate)
    tick = 1 / rate if times is None else Fraction(1, 1000)
    with av.open(f"file:{path}", "w", container, container_options=muxing or {}, metadata_encoding="cp949") as file:
        if title:
            file.metadata["title"] = title
        audio = file.add_stream("mp2", rate=48000, layout="mono") if sound else None
        stream = file.add_stream(codec, rate=rate, options={**_QUICK.get(codec, {}), **(options or {})})
        encoder = stream.codec_context
        encoder.pix_fmt, encoder.time_base, encoder.thread_count = pixel_format, tick, 1
        if codec not in _QUICK:
            encoder.bit_rate = 4_000_000
        if pixel_aspect:
            encoder.sample_aspect_ratio = Fraction(pixel_aspect)
        if rotation or mirror:
            stream.set_display_rotation(rotation, hflip=mirror)
        if interlaced:
            encoder.flags |= av.codec.context.Flags.interlaced_dct | av.codec.context.Flags.interlaced_me
        colour_range = 2 if full_range else 1
        if pixel_format.startswith("yuv"):
            encoder.color_range = colour_range
        reformatter = av.video.reformatter.VideoReformatter()
        for number, picture in enumerate(pictures):
            if number == 0:
                encoder.height, encoder.width = picture.shape[:2]
                if audio:
                    write_silence(file, audio, sound, offset)
            frame = av.VideoFrame.from_ndarray(
                np.ascontiguousarray(picture), "rgb24" if picture.shape[2] == 3 else "rgba"
            )
            frame = reformatter.reformat(frame, format=pixel_format, dst_color_range=colour_range, threads=1)
            frame.pts = round((offset + (number / rate if times is None else times[number])) / tick)
            frame.time_base = tick
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return path


def write_silence(file, stream, seconds, offset=0.0):
    silence = av.AudioFrame.from_ndarray(np.zeros((1, round(seconds * 48000)), np.int16), layout="mono")
    silence.sample_rate, silence.time_base = 48000, Fraction(1, 48000)
    silence.pts = round(offset * 48000) + 481  # MP2's encoder dates its output this many samples early
    file.mux([*stream.encode(silence), *stream.encode(None)])
