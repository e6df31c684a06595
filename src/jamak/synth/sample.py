"""Draw the sample newscast of `make demo` and `make bench`: `python -m jamak.synth.sample OUT.mp4`.

The station, the people and the news are made up. It needs no download.
"""

import argparse
import random
from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

WIDTH, HEIGHT, RATE = 1280, 720, 25
SECONDS = 32.0
PAN = 200  # pixels by which a backdrop is wider than the picture

Colour = tuple[int, int, int]
Placed = tuple[Image.Image, tuple[int, int]]

LOGO = "새솔방송"
HEADLINES = (
    (0.8, 6.0, "저녁 소식 전해 드립니다"),
    (6.8, 13.2, "서울 도심에 올겨울 첫눈"),
    (13.6, 20.0, "다도해 멸치잡이 풍년"),
    (20.4, 26.4, "산골 도서관 10년 만에 새 단장"),
)
NAMES = (
    (1.2, 6.0, "한새봄 앵커"),
    (16.8, 19.8, "김해솔 / 다도해 어민"),
    (23.6, 26.2, "윤다온 / 도서관장"),
    (27.4, 31.2, "한새봄 앵커"),
)
SIGN = "꿈나무 책방"  # in the scene, and so no subtitle
SUBTITLES = (
    (1.2, 3.6, "시청자 여러분, 안녕하십니까."),
    (3.6, 6.0, "반가운 눈 이야기로 시작합니다."),
    (7.2, 10.0, "서울에서는 퇴근 무렵 함박눈이 쏟아져"),
    (10.0, 13.0, "거리가 금세 하얗게 덮였습니다."),
    (14.0, 16.8, "포구마다 만선 깃발이 나부끼고"),
    (16.8, 19.8, "어민들의 손길도 바빠졌습니다."),
    (20.8, 23.6, "주민들이 책 2,400권을 모았고"),
    (23.6, 26.2, "아이들은 손수 책장을 칠했습니다."),
    (27.4, 31.2, "함께해 주신 여러분, 고맙습니다."),
)


def _sky(*colours: Colour) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    """A backdrop shaded from top to bottom."""
    column = Image.fromarray(np.array(colours, np.uint8)[:, None])
    picture = column.resize((WIDTH + PAN, HEIGHT), Image.Resampling.BILINEAR)
    return picture, ImageDraw.Draw(picture, "RGBA")


def _skyline(draw: ImageDraw.ImageDraw, rng: random.Random, colour: Colour, tallest: int, lit: float) -> None:
    left = -20
    while left < WIDTH + PAN:
        width, top = rng.randrange(60, 130), HEIGHT - rng.randrange(tallest // 2, tallest)
        draw.rectangle((left, top, left + width, HEIGHT), colour)
        for y in range(top + 16, HEIGHT, 26):
            for x in range(left + 12, left + width - 14, 20):
                if rng.random() < lit:
                    draw.rectangle((x, y, x + 7, y + 11), (255, 214, 140, rng.randrange(60, 200)))
        left += width + rng.randrange(0, 16)


def _ridge(draw: ImageDraw.ImageDraw, rng: random.Random, colour: Colour, level: int, swing: int) -> None:
    xs = np.arange(0, WIDTH + PAN + 4, 4)
    ys = level + sum(swing / n * np.sin(xs * n / 230 + rng.uniform(0, 6)) for n in (1, 2.3, 5.1, 11))
    draw.polygon([(0, HEIGHT), *zip(xs.tolist(), np.asarray(ys).tolist(), strict=True), (WIDTH + PAN, HEIGHT)], colour)


def _studio(rng: random.Random) -> Image.Image:
    picture, draw = _sky((8, 24, 70), (30, 96, 180), (70, 150, 215), (10, 30, 80))
    _skyline(draw, rng, (24, 66, 136), 480, 0.3)
    for _ in range(40):
        x, y, radius = rng.randrange(WIDTH + PAN), rng.randrange(480), rng.randrange(10, 46)
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), (170, 220, 255, rng.randrange(14, 50)))
    return picture.filter(ImageFilter.GaussianBlur(6))


def _city(rng: random.Random) -> Image.Image:
    picture, draw = _sky((22, 18, 52), (86, 56, 108), (214, 128, 120), (240, 180, 140))
    _ridge(draw, rng, (84, 60, 104), 330, 46)
    _skyline(draw, rng, (52, 42, 82), 440, 0.15)
    _skyline(draw, rng, (22, 20, 44), 330, 0.35)
    return picture.filter(ImageFilter.GaussianBlur(1))


def _harbour(rng: random.Random) -> Image.Image:
    picture, draw = _sky((110, 170, 205), (250, 214, 170), (255, 176, 110), (255, 176, 110))
    draw.ellipse((820, 190, 930, 300), (255, 246, 214))
    _ridge(draw, rng, (128, 132, 156), 330, 30)
    picture.paste(_sky((96, 160, 176), (14, 78, 104))[0].resize((WIDTH + PAN, HEIGHT - 370)), (0, 370))
    for _ in range(420):
        x, y = rng.gauss(875, 330), rng.uniform(374, HEIGHT)
        draw.ellipse((x, y, x + rng.uniform(14, 70), y + 2), (255, 232, 196, rng.randrange(20, 110)))
    for x, y, scale, hull in ((330, 470, 1.5, "#b5382e"), (1080, 430, 1.0, "#1d3f66"), (680, 395, 0.6, "#30505a")):
        for colour, corners in (
            ("#3a3430", ((28, -96), (31, -96), (31, 0), (28, 0))),
            ("#f2c230", ((31, -96), (66, -84), (31, -72))),
            ("#f4f1ea", ((-52, -44), (-6, -44), (2, 0), (-52, 0))),
            (hull, ((-86, -8), (104, -20), (74, 22), (-76, 22))),
        ):
            draw.polygon([(x + dx * scale, y + dy * scale) for dx, dy in corners], colour)
    return picture.filter(ImageFilter.GaussianBlur(1))


def _hills(rng: random.Random) -> Image.Image:
    picture, draw = _sky((120, 186, 232), (222, 240, 244), (236, 244, 236))
    for level, colour in ((250, (160, 196, 200)), (330, (104, 162, 140)), (420, (66, 130, 88))):
        _ridge(draw, rng, colour, level, 52)
    _ridge(draw, rng, (118, 168, 76), 500, 12)
    draw.rectangle((820, 400, 1080, 520), "#d2c4a6")
    draw.polygon(((786, 408), (850, 336), (1050, 336), (1114, 408)), "#a2472f")
    draw.rounded_rectangle((850, 440, 900, 520), 4, "#6d4a32")
    draw.rounded_rectangle((930, 436, 1050, 486), 4, "#8fc3d9")
    draw.text((950, 421), SIGN, "#4a3424", _font(24), "mm", stroke_width=0.4)
    for x in (*range(40, 700, 85), *range(1190, WIDTH + PAN, 85)):
        height, foot = rng.randrange(80, 150), rng.randrange(510, 550)
        draw.polygon(((x - height / 4, foot), (x, foot - height), (x + height / 4, foot)), (32, 88, 62))
    return picture.filter(ImageFilter.GaussianBlur(1))


# Each shot's start, its backdrop, and its pan in pixels a second.
SHOTS: tuple[tuple[float, Callable[[random.Random], Image.Image], float], ...] = (
    (0.0, _studio, 4),
    (6.4, _city, 25),
    (13.4, _harbour, 25),
    (20.2, _hills, 25),
    (26.8, _studio, 4),
)


def _anchor() -> Placed:
    """A newsreader at her desk, drawn large and scaled down to smooth her edges."""
    layer = Image.new("RGBA", (2 * WIDTH, 1200))
    draw = ImageDraw.Draw(layer)
    draw.rounded_rectangle((1120, 60, 1440, 470), 150, "#231a1c")
    draw.rounded_rectangle((980, 480, 1580, 1100), 170, "#d9dee8")
    draw.rectangle((1232, 380, 1328, 500), "#dcae92")
    draw.polygon(((1190, 480), (1370, 480), (1280, 760)), "#22345c")
    draw.polygon(((1232, 478), (1328, 478), (1280, 570)), "#dcae92")
    draw.ellipse((1164, 130, 1396, 430), "#eec3a6")
    draw.chord((1140, 70, 1420, 350), 165, 350, "#231a1c")
    draw.ellipse((-300, 830, 2 * WIDTH + 300, 1500), "#c4d4ea")
    draw.ellipse((-300, 890, 2 * WIDTH + 300, 1900), "#0c1c40")
    return layer.reduce(2), (0, 120)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(files("pylopdf_fonts_ko") / "NotoSansKR-Regular.otf"), size)


def _plate(text: str, size: int, ink: str, ground: str, accent: str) -> Image.Image:
    layer = Image.new("RGBA", (round(_font(size).getlength(text) + 1.6 * size), round(1.7 * size)), ground)
    draw = ImageDraw.Draw(layer)
    draw.rectangle((0, 0, size // 4, layer.height), accent)
    draw.text((0.9 * size, 0.8 * size), text, ink, _font(size), "lm", stroke_width=size / 55)
    return layer


def _subtitle(text: str) -> Placed:
    layer = Image.new("RGBA", (round(_font(36).getlength(text)) + 20, 60))
    draw = ImageDraw.Draw(layer)
    for colour, weight in (("black", 3.5), ("white", 0.5)):
        draw.text((10, 28), text, colour, _font(36), "lm", stroke_width=weight)
    return layer, ((WIDTH - layer.width) // 2, 632)


def pictures(seconds: float = SECONDS) -> Iterator[Image.Image]:
    backdrop = cache(lambda paint: paint(random.Random(7)))
    anchor = _anchor()
    lettering = [(0.0, SECONDS, (_plate(LOGO, 28, "white", "#12285ae6", "#f2b632"), (1070, 40)))]
    lettering += [(a, b, (_plate(text, 44, "#10234f", "#f8fafc", "#d23c32"), (80, 540))) for a, b, text in HEADLINES]
    lettering += [(a, b, (_plate(text, 30, "white", "#12285a", "#f2b632"), (80, 478))) for a, b, text in NAMES]
    lettering += [(a, b, _subtitle(text)) for a, b, text in SUBTITLES]
    flakes = np.random.default_rng(7).uniform((0, 0, 1), (WIDTH, HEIGHT, 3.5), (220, 3))
    for number in range(round(seconds * RATE)):
        time = number / RATE + 1e-6
        start, paint, pan = next(shot for shot in reversed(SHOTS) if shot[0] <= time)
        left = round(pan * (time - start))
        picture = backdrop(paint).crop((left, 0, left + WIDTH, HEIGHT))
        if paint is _city:
            draw = ImageDraw.Draw(picture, "RGBA")
            for x, y, radius in flakes.tolist():
                draw.circle(((x - 12 * radius * time) % WIDTH, (y + 36 * radius * time) % HEIGHT), radius, "#ffffffb0")
        layers = [anchor] * (paint is _studio) + [placed for a, b, placed in lettering if a <= time < b]
        for layer, corner in layers:
            picture.paste(layer, corner, layer)
        yield picture


def write_sample(path: Path, seconds: float = SECONDS) -> Path:
    """Write the newscast as 720p H.264. The file appears whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    reformatter = av.video.reformatter.VideoReformatter()
    try:
        with av.open(f"file:{partial}", "w", "mp4", container_options={"movflags": "faststart"}) as file:
            stream = file.add_stream("libx264", RATE, {"preset": "veryfast", "crf": "20", "g": "50"})
            assert isinstance(stream, av.VideoStream)
            stream.width, stream.height, stream.pix_fmt = WIDTH, HEIGHT, "yuv420p"
            for number, picture in enumerate(pictures(seconds)):
                frame = reformatter.reformat(av.VideoFrame.from_ndarray(np.asarray(picture)), format="yuv420p")
                frame.pts = number
                file.mux(stream.encode(frame))
            file.mux(stream.encode(None))
        return partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Draw the sample newscast.")
    parser.add_argument("output", type=Path, metavar="OUT.mp4")
    write_sample(parser.parse_args().output)
