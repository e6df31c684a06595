"""The grey on which a transparent picture is laid, so that all its lettering stands out."""

from collections.abc import Sequence

import numpy as np

GREY = 128
_LEVELS = (0, 255, GREY, 64, 192)
_CLEAR = 112  # grey levels from the backdrop, from which content is as plain as it gets
_NOTICEABLE = 0.002  # of the content: so much must be gained for a backdrop to change
_LOSSES = {level: (1 - np.abs(np.arange(256) - level) / _CLEAR).clip(min=0) ** 2 for level in _LEVELS}


def backdrop_for(histogram: Sequence[float], current: int | None = None) -> int:
    """From the count of the content's pixels at each grey level. A video keeps its `current` one if that will do.

    Light content gets black, dark content white, and both together a grey between them.
    """
    shares = np.asarray(histogram, np.float64) / max(sum(histogram), 1)
    lost = {level: float(shares @ losses) for level, losses in _LOSSES.items()}
    best = min(lost, key=lost.__getitem__)
    # An outline's soft edge has every grey, so a little is always lost.
    return current if current is not None and lost[current] <= 4 * lost[best] + _NOTICEABLE else best
