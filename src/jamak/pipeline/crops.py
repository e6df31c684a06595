"""Prepare a user's crop of one line for a recogniser."""

import numpy as np
import torch
from PIL import Image
from torch import Tensor

from jamak.stages.base import Recogniser
from jamak.video.frames import Pixels

_WIDEST = 8192  # pixels, once scaled: some 300 syllables. A longer strip is squeezed


def framed(pixels: Pixels, recogniser: Recogniser) -> Tensor:
    """A tight crop (H, W, 3) as uint8 (3, height, any width), with the room that the recogniser wants round it."""
    along, across = recogniser.margin
    above = round(recogniser.height * across / (1 + 2 * across))
    height = recogniser.height - 2 * above
    width = min(max(1, round(pixels.shape[1] * height / len(pixels))), _WIDEST)
    scaled = np.asarray(Image.fromarray(pixels).resize((width, height)))
    # The room is filled with the edge's colour. Repeating the edge itself would smear strokes across it.
    edge = np.concatenate([scaled[0], scaled[-1], scaled[:, 0], scaled[:, -1]])
    beside = round(height * along)
    crop = np.full((recogniser.height, width + 2 * beside, 3), np.median(edge, axis=0), np.uint8)
    crop[above : above + height, beside : beside + width] = scaled
    return torch.from_numpy(crop).permute(2, 0, 1)
