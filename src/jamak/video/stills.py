"""Load still images as people save them."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from jamak.errors import InputError, JamakWarning, cause_of
from jamak.video.backdrop import backdrop_for
from jamak.video.files import check_size, disk_fault, quietly, read_head, too_large
from jamak.video.frames import Pixels

# Pillow opens many more, and some of those by running other programs.
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "PPM", "WEBP", "TIFF", "AVIF")
_STRIP = 1 << 20  # pixels that are converted at a time, so that a huge picture is held twice at most
_DIM = 64  # of 255: a 16-bit picture that stays under this has 14 bits at most


@contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[Image.Image]:
    read_head(path)
    Image.init()
    try:
        with quietly(), Image.open(path, formats=[name for name in _FORMATS if name in Image.OPEN]) as image:
            check_size(path, *image.size)
            yield image
    except Image.DecompressionBombError as error:
        raise too_large(path) from error
    except UnidentifiedImageError as error:
        raise InputError(path, "not a picture that can be read, or damaged at its start") from error
    except (OSError, ValueError, SyntaxError, EOFError, IndexError, RuntimeError) as error:
        if isinstance(error, OSError) and error.errno:  # Pillow's own have no number
            raise disk_fault(path, error) from error
        raise InputError(path, f"the picture is damaged: {cause_of(error)}") from error


def load(path: str | os.PathLike[str]) -> Pixels:
    with _opened(path) as image:
        # The further pictures in a camera's JPEG are previews and depth maps.
        has_more = image.format != "MPO" and getattr(image, "is_animated", False)
        is_deep_colour = image.mode == "RGB" and any(";16" in str(tile.args) for tile in getattr(image, "tile", ()))
        ImageOps.exif_transpose(image, in_place=True)
        pixels = _converted(image)
        if is_deep_colour and image.format in ("PNG", "TIFF") and pixels.max() < _DIM:
            image.close()
            _deep_colour(path, pixels)
    if has_more:
        warnings.warn(f"{os.fspath(path)}: only the first of its pictures was read", JamakWarning, stacklevel=2)
    return pixels


def pixels_of(image: Image.Image) -> Pixels:
    """As a viewer shows it: upright, opaque, RGB uint8 (H, W, 3)."""
    return _converted(ImageOps.exif_transpose(image))


def _strips(image: Image.Image) -> Iterator[tuple[slice, Image.Image]]:
    step = max(1, _STRIP // max(1, image.width))
    for top in range(0, image.height, step):
        yield slice(top, top + step), image.crop((0, top, image.width, min(top + step, image.height)))


def _converted(image: Image.Image) -> Pixels:
    pixels = np.empty((image.height, image.width, 3), np.uint8)
    if image.mode.startswith(("I", "F")):  # deep greys, which Pillow's own conversion would clip to white
        white = _white(max((float(_values(strip).max()) for _, strip in _strips(image)), default=0))
        for rows, strip in _strips(image):
            pixels[rows] = (_values(strip) * (255 / white)).round()[..., None]
    elif image.has_transparency_data:
        layers = (strip.convert("RGBA") for _, strip in _strips(image))
        level = backdrop_for(np.sum([layer.convert("L").histogram(layer.getchannel("A")) for layer in layers], 0))
        for rows, strip in _strips(image):
            backdrop, layer = Image.new("RGB", strip.size, (level,) * 3), strip.convert("RGBA")
            backdrop.paste(layer, mask=layer)
            pixels[rows] = np.asarray(backdrop)
    else:
        for rows, strip in _strips(image):
            pixels[rows] = np.asarray(strip.convert("RGB"))
    return pixels


def _values(image: Image.Image) -> np.ndarray:
    return np.nan_to_num(np.asarray(image, dtype=np.float32), posinf=0).clip(min=0)


def _white(brightest: float) -> float:
    """Scanners and grabbers put 10, 12 or 14 bits in 16 without scaling them, so white is the least that will do."""
    return next((top for bits in (1, 8, 10, 12, 14, 16) if brightest <= (top := 2**bits - 1)), brightest)


def _deep_colour(path: str | os.PathLike[str], pixels: Pixels) -> None:
    """Fill `pixels` from all 16 bits of each colour, of which Pillow keeps only the high eight."""
    import cv2

    deep = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR)
    if deep is not None and deep.shape == pixels.shape:
        pixels[:] = cv2.convertScaleAbs(deep, alpha=255 / _white(float(deep.max())))[..., ::-1]
