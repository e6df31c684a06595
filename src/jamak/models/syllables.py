"""What the papers' single-character recognisers share."""

from typing import Any

import torch
from torch import Tensor, nn

from jamak import hangul

# (x0, y0, x1, y1) in eighths of the glyph, for each of the six types: initial, vowel and, with one, final. Ham et al.
# give only type 1's half; the rest are drawn to hold the jamo in any ordinary font.
Zone = tuple[int, int, int, int]
JAMO_ZONES: tuple[tuple[Zone, ...], ...] = (
    ((0, 0, 6, 8), (4, 0, 8, 8)),
    ((0, 0, 8, 6), (0, 3, 8, 8)),
    ((0, 0, 6, 6), (0, 0, 8, 8)),
    ((0, 0, 6, 5), (3, 0, 8, 6), (0, 4, 8, 8)),
    ((0, 0, 8, 4), (0, 2, 8, 6), (0, 4, 8, 8)),
    ((0, 0, 6, 4), (0, 0, 8, 6), (0, 4, 8, 8)),
)


def syllable_parts() -> Tensor:
    """long (2350, 4): the type, initial, vowel and final of each of hangul.COMMON_SYLLABLES."""
    return torch.tensor([(hangul.layout_type(s), *hangul.decompose(s)) for s in hangul.COMMON_SYLLABLES])


class SyllableRecogniser(nn.Module):
    """Names one of the 2,350 syllables of KS X 1001 for each glyph from `jamak.ops.glyphs.normalise`."""

    config: dict[str, Any]
    stretched = True  # whether its glyphs are stretched to a square, or keep their proportions

    def features(self, glyphs: Tensor) -> Tensor:
        """The part with nothing to learn, which training computes once: float (N, 1, 64, 64) to (N, ...)."""
        raise NotImplementedError

    def forward(self, features: Tensor) -> Tensor:
        """Log-probabilities (N, 2350)."""
        raise NotImplementedError

    def losses(self, features: Tensor, syllables: Tensor) -> Tensor:
        """The negative log-probability (N,) of each true syllable."""
        return -self(features).gather(1, syllables.unsqueeze(1)).squeeze(1)

    def loss(self, features: Tensor, syllables: Tensor) -> Tensor:
        return self.losses(features, syllables).mean()

    @torch.no_grad()
    def classify(self, glyphs: Tensor) -> tuple[Tensor, Tensor]:
        """For float (N, 1, 64, 64) with 1 for ink: indices into hangul.COMMON_SYLLABLES, and scores from 0 to 1."""
        if not len(glyphs):
            return glyphs.new_zeros(0, dtype=torch.long), glyphs.new_zeros(0, dtype=torch.float32)
        best, index = self(self.features(glyphs.float())).max(1)
        return index, best.float().exp().clamp(max=1)
