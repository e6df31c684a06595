"""The binary phase extraction joint transform correlator, BPEJTC (Seo, Ko and Lee 2003, section III)."""

import math

import torch
from torch import Tensor

from jamak.errors import UsageError
from jamak.ops.checks import floats


def correlate(
    inputs: Tensor,
    references: Tensor,
    plane: tuple[int, int] = (512, 512),
    softness: float = 0.0,
    gain: Tensor | None = None,
    *,
    paired: bool = False,
) -> Tensor:
    """The correlation plane of every input with every reference.

    The input lies a quarter of the plane's height above the reference. Their joint power spectrum, less each one's
    own, is 2 |S| |R| cos(phi), and equation 8 keeps its sign. We form that term from the two spectra directly: the
    same numbers, for one forward transform a picture in place of three a pair.

    Args:
        inputs: float (N, 1, H, W).
        references: float (M, 1, H, W); or with `paired`, each input's own (N, M, H, W).
        plane: its height, at least 4 H, and its width, at least W.
        softness: above 0, tanh(cos(phi) / softness) stands for the sign, and the result is differentiable.
        gain: weights (plane[0], plane[1] // 2 + 1) on the binarised spectrum. The paper has none.

    Returns:
        (N, M, *plane), with no shift at index 0. A picture against itself peaks a quarter of the way down.

    >>> glyph = torch.eye(8)[None, None]
    >>> divmod(correlate(glyph, glyph, plane=(32, 16))[0, 0, :16].argmax().item(), 16)
    (8, 0)
    """
    inputs = floats("inputs", inputs, "N, 1, H, W")
    references = floats("references", references, "N, M, H, W" if paired else "M, 1, H, W")
    height, width = inputs.shape[2:]
    if references.shape[2:] != inputs.shape[2:] or plane[0] < 4 * height or plane[1] < width:
        raise UsageError(f"{tuple(inputs.shape)} and {tuple(references.shape)} do not fit a plane of {plane}")
    rows = torch.arange(plane[0], device=inputs.device, dtype=inputs.dtype).unsqueeze(1)
    delay = torch.polar(torch.ones_like(rows), rows * (plane[0] // 4) % plane[0] * (-2 * math.pi / plane[0]))
    s, r = _phase(inputs, plane), _phase(references if paired else references.transpose(0, 1), plane) * delay
    cosine = torch.addcmul(s.real * r.real, s.imag, r.imag)
    binary = (cosine / softness).tanh() if softness else cosine.sign()
    return torch.fft.irfft2(binary if gain is None else binary * gain, s=plane)


def _phase(pictures: Tensor, plane: tuple[int, int]) -> Tensor:
    spectrum = torch.fft.rfft2(pictures, s=plane)
    return spectrum * (spectrum.real.square() + spectrum.imag.square() + 1e-8).rsqrt()
