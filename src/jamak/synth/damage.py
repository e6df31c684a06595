"""What broadcasting, recording and re-uploading do to a picture."""

import os
import random
from fractions import Fraction

os.environ.setdefault("NO_ALBUMENTATIONS_UPDATE", "1")  # or importing it asks the network for a newer version

import albumentations
import av
import cv2
import numpy as np
from PIL import Image

from jamak.video.frames import Pixels

_SHARP_SCALERS = (Image.Resampling.BICUBIC, Image.Resampling.LANCZOS)


class Damage:
    """Blur, noise, chroma bleed, interlace and compression. All chance comes from the caller's generator."""

    def __init__(self) -> None:
        self._optics = [  # each with its chance, and its chance when gentle
            (0.14, 0.0, albumentations.GaussianBlur(blur_limit=(3, 5), sigma_limit=(0.4, 1.0), p=1)),
            (0.03, 0.0, albumentations.MotionBlur(blur_limit=(3, 3), p=1)),
            (0.10, 0.12, albumentations.Sharpen(alpha=(0.1, 0.5), lightness=(0.9, 1.1), p=1)),
            (0.20, 0.1, albumentations.RandomBrightnessContrast(0.15, (-0.45, 0.15), p=1)),
            (0.08, 0.03, albumentations.GaussNoise(std_range=(0.01, 0.04), p=1)),
        ]
        self._jpeg = albumentations.ImageCompression(quality_range=(30, 92), p=1)
        self._fine_jpeg = albumentations.ImageCompression(quality_range=(50, 95), p=1)

    def __call__(self, rng: random.Random, picture: Pixels, *, gentle: bool = False) -> Pixels:
        """`gentle` spares text that is already at the edge of legibility."""
        for chance, gentle_chance, transform in self._optics:
            if rng.random() < (gentle_chance if gentle else chance):
                transform.set_random_seed(rng.getrandbits(32))
                picture = transform(image=picture)["image"]
        if rng.random() < 0.15:
            picture = bleed_chroma(picture, rng.choice([3, 5, 7]), rng.randint(0, 2))
        if not gentle and rng.random() < 0.08:
            picture = interlace(picture, rng.randint(0, 2))
        return self.compress(rng, picture, gentle=gentle) if rng.random() < 0.65 else picture

    def compress(self, rng: random.Random, picture: Pixels, *, gentle: bool = False) -> Pixels:
        if (choice := rng.random()) < 0.62:
            jpeg = self._fine_jpeg if gentle else self._jpeg
            jpeg.set_random_seed(rng.getrandbits(32))
            return jpeg(image=picture)["image"]
        if choice < 0.8:
            return recode(picture, "mpeg2video", rng.randint(3, 7 if gentle else 16))
        return recode(picture, "libx264", rng.randint(24, 33 if gentle else 40))

    def shrink(self, rng: random.Random, picture: Pixels, width: int, height: int) -> Pixels:
        """Small text was drawn large. Often it was broadcast at a middling size, and scaled down again from that."""
        ratio = len(picture) / height
        if ratio > 1.5 and rng.random() < 0.45:
            zoom = rng.uniform(1.3, min(ratio, 3))
            picture = cv2.resize(picture, (round(width * zoom), round(height * zoom)), interpolation=cv2.INTER_AREA)
            picture, ratio = self.compress(rng, picture), zoom
        if ratio < 2 and rng.random() < 0.4:  # a careless scaler, which skips pixels
            return cv2.resize(picture, (width, height), interpolation=cv2.INTER_LINEAR)
        scaler = rng.choice([Image.Resampling.BOX, Image.Resampling.BILINEAR, *_SHARP_SCALERS])
        return np.array(Image.fromarray(picture).resize((width, height), scaler))


def bleed_chroma(picture: Pixels, width: int, lag: int) -> Pixels:
    """Smear colour along the rows, and delay it, as composite video and tape do."""
    y, cr, cb = cv2.split(cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb))
    smeared = [cv2.blur(plane, (width, 2), anchor=(min(width - 1, width // 2 + lag), 0)) for plane in (cr, cb)]
    return cv2.cvtColor(cv2.merge([y, *smeared]), cv2.COLOR_YCrCb2RGB)


def interlace(picture: Pixels, shift: int) -> Pixels:
    """Comb the fields apart by `shift` pixels, or with no shift, double one field as a crude deinterlacer does."""
    combed = picture.copy()
    combed[1::2] = np.roll(picture[1::2], shift, axis=1) if shift else picture[:-1:2]
    return combed


def recode(picture: Pixels, codec: str, quantiser: int) -> Pixels:
    """The picture after a real video encoder and decoder."""
    height, width = picture.shape[:2]
    padded = cv2.copyMakeBorder(picture, 0, -height % 16, 0, -width % 16, cv2.BORDER_REPLICATE)
    encoder = av.CodecContext.create(codec, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.height, encoder.width = padded.shape[:2]
    encoder.pix_fmt, encoder.time_base, encoder.thread_count = "yuv420p", Fraction(1, 25), 1
    if codec == "libx264":
        encoder.options = {"qp": str(quantiser), "preset": "superfast", "tune": "zerolatency"}
    else:
        encoder.options = {"qmin": str(quantiser), "qmax": str(quantiser)}
    frame = av.VideoFrame.from_ndarray(cv2.cvtColor(padded, cv2.COLOR_RGB2YUV_I420), format="yuv420p")
    decoder = av.CodecContext.create("h264" if codec == "libx264" else codec, "r")
    assert isinstance(decoder, av.VideoCodecContext)
    decoder.thread_count = 1
    packets = [*encoder.encode(frame), *encoder.encode(None), None]
    decoded = next(frame for packet in packets for frame in decoder.decode(packet))
    return np.ascontiguousarray(cv2.cvtColor(decoded.to_ndarray(), cv2.COLOR_YUV2RGB_I420)[:height, :width])
