"""Rotation- and size-invariant matching by the Mellin transform and BPEJTC (Seo, Ko and Lee 2003, section IV.2)."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from jamak import hangul
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.correlator import correlate
from jamak.ops.logpolar import log_polar, spread

_PIXELS_AT_ONCE = 2**21  # of correlation planes; more only falls out of the cache


class MellinMatcher(nn.Module):
    """Correlation peaks between log-polar pictures shrunk to `size`: rows of angle, and columns of log radius.

    As built it is the paper's. Training fits a weight for each ring and a Gaussian low-pass on the spectrum, neither of
    which depends on the size of the plane.
    """

    def __init__(self, size: tuple[int, int] = (64, 32), inner_radius: float = 2.0) -> None:
        super().__init__()
        self.size, self.inner_radius = size, inner_radius
        self.rings = nn.Parameter(torch.ones(size[1]))
        self.blur = nn.Parameter(torch.zeros(2))  # variances in pixels squared, along the angle and the radius

    def features(self, ink: Tensor) -> Tensor:
        """float (N, 1, 256, 256) to (N, 1, *size)."""
        return F.adaptive_avg_pool2d(log_polar(ink, radii=(self.inner_radius, ink.shape[-1] / 2)), self.size)

    def forward(self, inputs: Tensor, references: Tensor, plane: tuple[int, int], softness: float = 0.0) -> Tensor:
        """The highest peak (N, M) for each pair of features."""
        gain = _low_pass(plane, inputs.device, *self.blur.unbind())
        pairs = max(_PIXELS_AT_ONCE // (plane[0] * plane[1]), 1)
        few = min(len(inputs), round(pairs**0.5))  # square blocks repeat the fewest forward transforms
        rows = [
            [correlate(s, r, plane, softness, gain).amax((2, 3)) for r in (references * self.rings).split(pairs // few)]
            for s in (inputs * self.rings).split(few)
        ]
        return torch.cat([torch.cat(row, 1) for row in rows])


class MellinTable(SyllableRecogniser):
    """Names a syllable at any size and angle, by its correlation peak with the references of one font.

    Only a `shortlist` is correlated: the references that are nearest in the size of each ring's harmonics, which no
    rotation changes. For that the rings must be the same ones, so their radii are in units of the ink's own spread.

    Turned, 아 is 우 and 이 is 으. So the glyphs of one call are taken to be one caption's, and an angle at which
    the others match counts for each.
    """

    stretched = False
    references: Tensor

    RADII = (0.45, 1.75)  # in spreads
    HARMONICS = 12
    BLUR = (1.0, 0.5)  # of the correlation plane: variances along the angle and the radius
    SHARPNESS = 40.0  # from merits to logits; a merit is a peak, less the distance between the harmonics
    NO_MATCH = 0.0  # the merit that takes half of the probability away

    def __init__(self, angles: int = 48, rings: int = 12, shortlist: int = 8) -> None:
        super().__init__()
        self.config = {"angles": angles, "rings": rings, "shortlist": shortlist}
        self.angles, self.rings, self.shortlist = angles, rings, shortlist
        self.register_buffer("references", torch.zeros(len(hangul.COMMON_SYLLABLES), angles, rings, dtype=torch.uint8))

    def features(self, glyphs: Tensor) -> Tensor:
        """One turn (N, angles, rings), from 0 to 1."""
        polar = log_polar(glyphs, (3 * self.angles, 3 * self.rings), self.RADII, turns=1, units=spread(glyphs))
        return F.avg_pool2d(polar, 3).squeeze(1)

    def forward(self, features: Tensor) -> Tensor:
        references = self.references / 255
        near = torch.cdist(self._harmonics(features), self._harmonics(references))
        distances, chosen = near.topk(self.shortlist, largest=False)
        step = max(_PIXELS_AT_ONCE // (64 * self.shortlist * self.angles * self.rings), 1)
        parts = zip(features.split(step), chosen.split(step), strict=True)
        merits = torch.cat([self._peaks(some, references[its]) for some, its in parts]) - distances.unsqueeze(2)
        shared = merits.amax(1).mean(0)
        merits = F.pad((merits + shared - shared.amax()).amax(2), (1, 0), value=self.NO_MATCH)
        scores = (self.SHARPNESS * merits).log_softmax(1).narrow(1, 1, self.shortlist)
        return torch.full_like(near, -torch.inf).scatter(1, chosen, scores.to(near.dtype))

    def _peaks(self, features: Tensor, references: Tensor) -> Tensor:
        """The highest correlation (N, M, angles) at each angle, with each glyph's own references (N, M, ...)."""
        plane = (8 * self.angles, self.rings + 4)
        gain = _low_pass(plane, features.device, *self.BLUR)
        planes = correlate(_twice(features.unsqueeze(1)), _twice(references), plane, gain=gain, paired=True)
        return planes.narrow(2, self.angles, 2 * self.angles).unflatten(2, (2, -1)).amax((2, 4))

    def _harmonics(self, polar: Tensor) -> Tensor:
        sizes = torch.fft.rfft(polar, dim=1).narrow(1, 0, min(self.HARMONICS, self.angles // 2)).abs()
        return F.normalize(sizes.flatten(1).sqrt())


def _low_pass(plane: tuple[int, int], device: torch.device, angle: Tensor | float, radius: Tensor | float) -> Tensor:
    """The gain on a plane's spectrum that blurs it by these variances."""
    down, across = torch.fft.fftfreq(plane[0], device=device).unsqueeze(1), torch.fft.rfftfreq(plane[1], device=device)
    gain = (-2 * torch.pi**2 * (angle * down**2 + radius * across**2)).exp()
    return gain / gain.mean()


def _twice(polar: Tensor) -> Tensor:
    """The paper's two turns, so that a rotation keeps a whole turn in line."""
    return torch.cat([polar, polar], 2)
