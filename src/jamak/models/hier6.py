"""The hierarchical recogniser of Ham, Lee, Choi and Oh (2010), and its heads on a convolutional trunk."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from jamak.models.heads import SixTypeRecogniser
from jamak.models.layers import Conv
from jamak.ops.ddd import ddd


class Hier6(SixTypeRecogniser):
    """36 perceptrons on DDD features: 1 for the type, 6 for initials, 20 for vowels and 9 for finals.

    The ablations: `flat` puts one net in place of each tree, and without `consonant_inputs` the vowel nets are not
    told the initial and final.
    """

    def __init__(
        self, hidden: int = 128, vowel_hidden: int = 48, flat: bool = False, consonant_inputs: bool = True
    ) -> None:
        super().__init__((16, 8), [hidden], [vowel_hidden], zoned=True, flat=flat, consonant_inputs=consonant_inputs)
        self.config = {
            "hidden": hidden,
            "vowel_hidden": vowel_hidden,
            "flat": flat,
            "consonant_inputs": consonant_inputs,
        }
        self.standardise = nn.BatchNorm1d(16 * 8 * 8, eps=1e-2, affine=False)

    def features(self, glyphs: Tensor) -> Tensor:
        # The root keeps the long rays across blank paper from drowning the short ones inside strokes.
        return ddd(glyphs).sqrt().permute(0, 2, 3, 1).flatten(1)

    def maps(self, features: Tensor) -> Tensor:
        return self.standardise(features).view(-1, 8, 8, 16)


class Hier6Cnn(SixTypeRecogniser):
    """The same 36 nets and zones, reading a learned 8x8 map in place of DDD's.

    `depth` adds residual layers, and `context` is the width of three more that see the whole glyph.
    """

    def __init__(
        self,
        width: int = 48,
        channels: int = 24,
        hidden: int = 96,
        vowel_hidden: int = 32,
        flat: bool = False,
        consonant_inputs: bool = True,
        depth: int = 0,
        context: int = 0,
    ) -> None:
        super().__init__(
            (channels, 8), [hidden], [vowel_hidden], zoned=True, flat=flat, consonant_inputs=consonant_inputs
        )
        self.config = {
            "width": width,
            "channels": channels,
            "hidden": hidden,
            "vowel_hidden": vowel_hidden,
            "flat": flat,
            "consonant_inputs": consonant_inputs,
            "depth": depth,
            "context": context,
        }
        self.trunk = nn.Sequential(
            *_convolution(16, width),
            *_convolution(width, width),
            *_convolution(width, 2 * width, stride=2),
            *_convolution(2 * width, 2 * width),
            *([_Context(2 * width, context)] if context else []),
            *(Conv(2 * width, 2 * width, skip=True) for _ in range(depth)),
            nn.Conv2d(2 * width, channels, 1, bias=False),
            nn.BatchNorm2d(channels),
        )

    def features(self, glyphs: Tensor) -> Tensor:
        return glyphs

    def maps(self, features: Tensor) -> Tensor:
        # Folding 4x4 pixels into channels loses nothing, and spares the CPU the slow, thin first layers.
        folded = F.pixel_unshuffle(features, 4).contiguous(memory_format=torch.channels_last)
        return self.trunk(folded).permute(0, 2, 3, 1)


class _Context(nn.Sequential):
    """Adds to a map what is seen at half its resolution. Where strokes have merged, the rest of the glyph decides."""

    def __init__(self, channels: int, width: int) -> None:
        inner = (Conv(width, width, skip=True) for _ in range(2))
        super().__init__(Conv(channels, width, stride=2), *inner, Conv(width, channels, 1), nn.Upsample(scale_factor=2))

    def forward(self, maps: Tensor) -> Tensor:
        return maps + super().forward(maps)


def _convolution(inputs: int, outputs: int, stride: int = 1) -> list[nn.Module]:
    return [nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False), nn.BatchNorm2d(outputs), nn.ReLU(inplace=True)]
