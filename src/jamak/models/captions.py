"""A paper's recogniser of syllables, with what it needs to read captions. None of this is in the papers."""

import string
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from jamak import hangul
from jamak.models.directional import EdgeTable
from jamak.models.femcbp import FeMcbp
from jamak.models.hier6 import Hier6
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.glyphs import SIZE

OTHERS = string.digits + string.ascii_uppercase + ".,·'\"%-~:/+()[]?!"
BASES: dict[str, type[SyllableRecogniser]] = {"hier6": Hier6, "fe-mcbp": FeMcbp, "edge-table": EdgeTable}
_STEPS = 12  # each measure of a shape is given to the net as so many soft steps, from 0 to 1.2 line heights


class CaptionRecogniser(SyllableRecogniser):
    """One more net, on the `base` recogniser's own features, chooses among a syllable, `others`, and no character.

    A normalised glyph has lost its size, and a stop is as square as a block. So that net also gets the glyph's shape,
    from `jamak.ops.glyphs.shapes`. `prior` holds a logarithm for each syllable, which is added to the base's scores.
    """

    prior: Tensor

    def __init__(
        self, base: str, settings: dict[str, Any], others: str = OTHERS, hidden: Sequence[int] = (128, 96)
    ) -> None:
        super().__init__()
        if base not in BASES:
            raise ValueError(f"base is {base!r}; use one of {', '.join(BASES)}")
        self.config = {"base": base, "settings": settings, "others": others, "hidden": list(hidden)}
        self.base = BASES[base](**settings)
        self.alphabet = hangul.COMMON_SYLLABLES + others
        self.register_buffer("prior", torch.zeros(len(hangul.COMMON_SYLLABLES)))
        inputs, (first, second) = self.base.features(torch.zeros(1, 1, SIZE, SIZE)).shape[1], hidden
        self.from_features = nn.Sequential(nn.BatchNorm1d(inputs, eps=1e-4, affine=False), nn.Linear(inputs, first))
        self.from_shape = nn.Linear(3 * _STEPS, first, bias=False)
        self.kinds = nn.Sequential(nn.ReLU(), nn.Linear(first, second), nn.ReLU(), nn.Linear(second, len(others) + 2))

    def features(self, glyphs: Tensor) -> Tensor:
        return self.base.features(glyphs)

    def forward(self, features: Tensor) -> Tensor:
        """The prior moves probability among the syllables, and leaves their sum as the base has it."""
        scores = self.base(features).float()
        return (scores + self.prior).log_softmax(1) + scores.logsumexp(1, keepdim=True)

    def characters(self, features: Tensor, shapes: Tensor) -> Tensor:
        """Log-probabilities (N, len(alphabet) + 1). The last is that of no character: clutter, or a wrong cut."""
        syllable, rest = self._kinds(features, shapes).tensor_split([1], 1)
        return torch.cat([syllable + self(features), rest], 1)

    def character_losses(self, features: Tensor, shapes: Tensor, labels: Tensor) -> Tensor:
        """The negative log-probability (N,) of each label, an index into `characters`. The prior takes no part."""
        kinds = (labels - len(self.prior) + 1).clamp(min=0)
        losses = -self._kinds(features, shapes).gather(1, kinds.unsqueeze(1)).squeeze(1)
        syllables = (kinds == 0).nonzero().squeeze(1)
        return losses.index_add(0, syllables, self.base.losses(features[syllables], labels[syllables]).float())

    def _kinds(self, features: Tensor, shapes: Tensor) -> Tensor:
        steps = (10 * shapes.unsqueeze(2) - torch.arange(_STEPS, device=shapes.device)).tanh().flatten(1)
        return self.kinds(self.from_features(features) + self.from_shape(3 * steps)).float().log_softmax(1)
