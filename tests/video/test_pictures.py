"""Whatever is stored, frames and stills come out upright, at their displayed size, in the same range."""

import gc
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest
from PIL import Image
from support.clips import write_video
from support.numbered import number_of, numbered, numbered_clip, steady, timeline

from jamak import JamakWarning
from jamak.video import frame_at, is_still, load_still, open_video


def first_frame(path):
    with open_video(path) as video:
        return video, next(video.frames())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("a.mp4", {}),
        ("a.mp4", {"full_range": True}),
        ("a.mp4", {"pixel_format": "yuv422p10le"}),
        ("a.mkv", {"codec": "ffv1", "full_range": True}),
        ("a.mkv", {"codec": "ffv1", "pixel_format": "yuv420p10le", "full_range": True}),
        ("a.mkv", {"codec": "ffv1", "pixel_format": "gray", "full_range": True}),
        ("a.avi", {"codec": "mjpeg", "pixel_format": "yuvj422p", "full_range": True}),
        ("a.mov", {"codec": "png", "pixel_format": "rgb24", "full_range": True}),
        ("a.mov", {"codec": "prores_ks", "pixel_format": "yuv422p10le"}),
    ],
)
def test_every_pixel_format_becomes_limited_range(tmp_path, name, encoding):
    path = numbered_clip(tmp_path / name, 2, first=1, **encoding)
    _, frame = first_frame(path)
    assert (frame.y[8, 8], frame.y[8, 100], frame.u[4, 4]) == pytest.approx((235, 16, 128), abs=2)
    assert (frame.y.shape, frame.u.shape, frame.v.shape) == ((96, 192), (48, 96), (48, 96))
    assert abs(frame_at(path, 0).astype(int) - numbered(1)).mean() < 3


@pytest.mark.parametrize("pixel_format", ["yuv420p", "yuv420p10le"])
@pytest.mark.parametrize("matrix", [0, 3, 8, 10, 11, 12, 13, 14, 15, 16, 17, 200])  # 8 is YCgCo, and 14 ICtCp
def test_any_colour_tag_is_read(tmp_path, pixel_format, matrix):
    plain = numbered_clip(tmp_path / "plain.mp4", 1, first=1, pixel_format=pixel_format)
    tags = f"matrix_coefficients={matrix}:colour_primaries=9:transfer_characteristics=16"
    with av.open(plain) as source, av.open(tmp_path / "a.mp4", "w") as target:
        stream = target.add_stream_from_template(source.streams.video[0])
        tagger = av.BitStreamFilterContext(f"h264_metadata={tags}", source.streams.video[0], stream)
        for packet in tagger.filter(next(source.demux())):
            packet.stream = stream
            target.mux(packet)
    assert np.array_equal(first_frame(tmp_path / "a.mp4")[1].y, first_frame(plain)[1].y)
    assert abs(frame_at(tmp_path / "a.mp4", 0).astype(int) - numbered(1)).mean() < 3


def test_ordinary_frames_are_views_that_outlive_the_file(tmp_path):
    with open_video(numbered_clip(tmp_path / "a.mp4", 120, size=(200, 100))) as video:
        frames = list(video.frames())
    del video
    gc.collect()
    assert [number_of(frame.y) for frame in frames] == list(range(120))
    assert not frames[0].y.flags.owndata
    assert not frames[0].y.flags.writeable


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("turns", range(4))
def test_rotation(tmp_path, turns, mirror):
    shown = numbered(5)
    stored = np.rot90(shown[:, ::-1] if mirror else shown, -turns)
    path = write_video(tmp_path / "a.mp4", [stored] * 2, rotation=90 * turns, mirror=mirror)
    video, frame = first_frame(path)
    assert (video.width, video.height, number_of(frame.y), frame.u.shape) == (192, 96, 5, (48, 96))
    assert abs(frame_at(path, 0).astype(int) - shown).mean() < 3


def test_pixel_aspect_and_interlace(tmp_path):
    encoding = {"codec": "mpeg2video", "pixel_aspect": Fraction(32, 27), "interlaced": True}
    path = numbered_clip(tmp_path / "a.ts", 4, size=(720, 480), **encoding)
    video, frame = first_frame(path)
    assert (video.width, video.height, frame.y.shape, frame.interlaced) == (853, 480, (480, 720), True)
    assert frame_at(path, 0).shape == (480, 853, 3)
    assert not first_frame(numbered_clip(tmp_path / "a.mp4", 2))[1].interlaced


@pytest.mark.parametrize(("size", "planes"), [((191, 95), (94, 190)), ((1, 1), (2, 2))])
def test_odd_sizes(tmp_path, size, planes):
    video, frame = first_frame(numbered_clip(tmp_path / "a.mkv", 2, size=size, codec="ffv1"))
    assert ((video.width, video.height), frame.y.shape) == (size, planes)
    assert frame.v.shape == (planes[0] // 2, planes[1] // 2)


def test_a_change_of_size_keeps_the_first(tmp_path):
    small = numbered_clip(tmp_path / "small.ts", 25, offset=10)
    large = numbered_clip(tmp_path / "large.ts", 25, first=25, size=(384, 192), offset=11)
    path = tmp_path / "a.ts"
    path.write_bytes(small.read_bytes() + large.read_bytes())
    assert timeline(path) == steady(range(50))
    with open_video(path, start=1.5) as video:
        assert {frame.y.shape for frame in video.frames()} == {(video.height, video.width)} == {(96, 192)}
    assert frame_at(path, 1.5).shape == (96, 192, 3)


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("a.png", "RGBA"),
        ("a.png", "L"),
        ("a.png", "LA"),
        ("a.png", "P"),
        ("a.jpg", "CMYK"),
        ("a.jpg", "L"),
        ("a.webp", "RGB"),
        ("a.gif", "P"),
        ("a.avif", "RGB"),
        ("a.bmp", "RGB"),
        ("a.tif", "RGB"),
    ],
)
def test_stills_as_people_save_them(tmp_path, name, mode):
    Image.fromarray(numbered(9)).convert(mode).save(tmp_path / name)
    path = (tmp_path / name).rename(tmp_path / "no suffix")
    assert is_still(path)
    assert load_still(path).dtype == np.uint8
    assert abs(frame_at(path, 7).astype(int) - numbered(9)).mean() < 12


def test_sixteen_bit_grey_is_scaled(tmp_path):
    Image.fromarray(numbered(9)[..., 0].astype(np.uint16) * 257).save(tmp_path / "a.png")
    assert np.array_equal(load_still(tmp_path / "a.png"), numbered(9))


@pytest.mark.parametrize("bits", [8, 10, 12, 14, 16])
@pytest.mark.parametrize("colour", [False, True])
@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_fewer_bits_in_sixteen_are_scaled_too(tmp_path, name, colour, bits):
    shown = numbered(9) * np.array([1, 1, not colour], np.uint8)
    deep = (shown * ((2**bits - 1) / 255)).round().astype(np.uint16)
    (tmp_path / name).write_bytes(cv2.imencode(name[1:], deep[..., ::-1] if colour else deep[..., 0])[1])
    assert abs(load_still(tmp_path / name).astype(int) - shown).max() <= 1


def test_a_tall_still_is_converted_strip_by_strip(tmp_path):
    tall = np.tile(numbered(9), (120, 1, 1))
    Image.fromarray(tall).convert("RGBA").save(tmp_path / "a.tif")
    assert np.array_equal(load_still(tmp_path / "a.tif"), tall)


def test_exif_rotation(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(numbered(9))).save(tmp_path / "a.jpg", exif=exif)
    assert number_of(load_still(tmp_path / "a.jpg")) == 9


@pytest.mark.parametrize("ink", [0, 255])
def test_lettering_on_transparency_stands_out(tmp_path, ink):
    picture = Image.new("RGBA", (40, 20), (ink, ink, ink, 0))
    picture.paste((ink, ink, ink, 255), (10, 5, 30, 15))
    picture.save(tmp_path / "a.png")
    pixels = load_still(tmp_path / "a.png")
    assert (pixels[10, 20, 0], pixels[0, 0, 0]) == (ink, 255 - ink)


def lettering(*inks):
    """A bar of each grey on transparency, which hides black."""
    picture = np.zeros((64, 64, 4), np.uint8)
    for row, ink in enumerate(inks):
        picture[8 + 16 * row : 16 + 16 * row, 8 : 56 - 16 * row] = ink, ink, ink, 255
    return picture


def least_contrast(grey, inks):
    return min(abs(int(grey[12 + 16 * row, 16]) - int(grey[2, 2])) for row in range(len(inks)))


@pytest.mark.parametrize("inks", [(255, 0), (0, 255), (128,), (255, 0, 128)])
def test_every_colour_of_lettering_on_transparency_stands_out(tmp_path, inks):
    Image.fromarray(lettering(*inks)).save(tmp_path / "a.png")
    assert least_contrast(load_still(tmp_path / "a.png")[..., 0], inks) >= (60 if len(inks) == 3 else 120)


TRANSPARENT = {
    "a.apng": {"codec": "apng", "pixel_format": "rgba"},
    "prores.mov": {"codec": "prores_ks", "pixel_format": "yuva444p10le", "options": {"profile": "4444"}},
    "animation.mov": {"codec": "qtrle", "pixel_format": "argb"},
    "a.webm": {"codec": "libvpx-vp9", "pixel_format": "yuva420p"},
}


@pytest.mark.parametrize("inks", [(0,), (255, 0), (128,)])
@pytest.mark.parametrize("name", TRANSPARENT)
def test_lettering_on_transparency_stands_out_in_video(tmp_path, name, inks):
    path = write_video(tmp_path / name, [lettering(*inks), lettering(*inks), lettering()], **TRANSPARENT[name])
    with open_video(path) as video:
        first, _, last = video.frames()
    assert least_contrast(first.y, inks) > 100
    assert least_contrast(frame_at(path, 0)[..., 0], inks) > 100
    assert last.y.min() == last.y.max() == first.y[2, 2]  # the backdrop stays, or it would pass for a cut


def test_an_unused_fourth_byte_is_not_transparency(tmp_path):
    padded = np.dstack([numbered(9), np.zeros((96, 192), np.uint8)])
    assert timeline(write_video(tmp_path / "a.avi", [padded], codec="rawvideo", pixel_format="bgra")) == [(9, 0.0)]


def test_animations(tmp_path):
    first, *rest = (Image.fromarray(numbered(n)) for n in range(3))
    for name in ("a.gif", "a.png", "a.avif", "a.webp"):
        first.save(tmp_path / name, save_all=True, append_images=rest, duration=200)
    for name in ("a.gif", "a.png", "a.avif"):
        assert not is_still(tmp_path / name)
        assert timeline(tmp_path / name) == steady(range(3), rate=5)
    with pytest.warns(JamakWarning, match="only the first"):
        assert number_of(load_still(tmp_path / "a.webp")) == 0
