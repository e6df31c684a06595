"""One net for the six types, then nets for each type's jamo (Ham et al. 2010, section II; Koo 2002, section 2.5)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from jamak import hangul
from jamak.models.syllables import JAMO_ZONES, SyllableRecogniser, Zone, syllable_parts

# A jamo, or a net that chooses between trees.
Tree: TypeAlias = "str | tuple[Tree, ...]"

VOWEL_TREES: tuple[Tree, ...] = (
    ("ㅏ", "ㅑ", (tuple("ㅓㅕㅣ"), tuple("ㅐㅒㅔㅖ"))),
    (tuple("ㅗㅛ"), tuple("ㅜㅠ"), "ㅡ"),
    (tuple("ㅘㅙㅚㅢ"), tuple("ㅝㅞㅟ")),
)
FINAL_TREE: Tree = (tuple("ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎ"), tuple("ㄲㄳㄵㄶㄺㄻㄼㄽㄾㄿㅀㅄㅆ"))
_IMPOSSIBLE = -1e4  # a log-probability; finite, so that sums and gradients stay finite


def mlp(inputs: int, hidden: Sequence[int], outputs: int) -> nn.Sequential:
    """A tanh perceptron: the papers' bipolar sigmoid."""
    layers = [layer for pair in pairwise([inputs, *hidden]) for layer in (nn.Linear(*pair), nn.Tanh())]
    return nn.Sequential(*layers, nn.Linear(hidden[-1], outputs))


def _leaves(tree: Tree) -> tuple[str, ...]:
    return (tree,) if isinstance(tree, str) else tuple(leaf for branch in tree for leaf in _leaves(branch))


def _forks(tree: Tree) -> Iterator[tuple[Tree, ...]]:
    if not isinstance(tree, str):
        yield tree
        for branch in tree:
            yield from _forks(branch)


class JamoTree(nn.Module):
    """One net at each fork of a tree. A jamo's probability is the product of the choices on the way to it.

    So the loss of a jamo reaches only the nets on its way, and each net learns from its own classes alone, as if it
    were trained by itself.
    """

    ways: Tensor
    outside: Tensor

    def __init__(self, tree: Tree, alphabet: Sequence[str], inputs: int, hidden: Sequence[int]) -> None:
        super().__init__()
        forks = list(_forks(tree))
        self.nets = nn.ModuleList(mlp(inputs, hidden, len(fork)) for fork in forks)
        ways = torch.tensor([[jamo in _leaves(branch) for jamo in alphabet] for fork in forks for branch in fork])
        self.register_buffer("ways", ways.float(), persistent=False)
        self.register_buffer("outside", _IMPOSSIBLE * ~ways.any(0), persistent=False)

    def forward(self, inputs: Tensor) -> Tensor:
        """(N, inputs) to log-probabilities (N, len(alphabet))."""
        # In training the batch of a branch changes size every step, and bfloat16 compiles a kernel for each size.
        with torch.autocast(inputs.device.type, enabled=False):
            choices = torch.cat([net(inputs).log_softmax(1) for net in self.nets], 1)
            return torch.addmm(self.outside, choices, self.ways)


class TypeBranch(nn.Module):
    """The initial, vowel and final nets of one type."""

    def __init__(
        self,
        kind: int,
        shape: tuple[int, int],
        hidden: Sequence[int],
        vowel_hidden: Sequence[int],
        *,
        zoned: bool,
        flat: bool,
        consonant_inputs: bool,
    ) -> None:
        super().__init__()
        channels, side = shape
        self.zones = JAMO_ZONES[kind] if zoned else ((0, 0, side, side),) * len(JAMO_ZONES[kind])
        self.consonant_inputs = consonant_inputs
        sizes = [channels * (x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in self.zones]
        vowels, finals = (_leaves(tree) if flat else tree for tree in (VOWEL_TREES[kind % 3], FINAL_TREE))
        consonants = len(hangul.INITIALS) + len(hangul.FINALS) - 1
        self.initial = JamoTree(tuple(hangul.INITIALS), hangul.INITIALS, sizes[0], hidden)
        self.vowel = JamoTree(vowels, hangul.VOWELS, sizes[1] + consonants * consonant_inputs, vowel_hidden)
        self.final = JamoTree(finals, hangul.FINALS, sizes[2], hidden) if kind >= 3 else None

    def forward(self, maps: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """(N, side, side, channels) to the log-probabilities of initial (N, 19), vowel (N, 21) and final (N, 28)."""
        initial = self.initial(_crop(maps, self.zones[0]))
        if self.final is None:
            final = F.pad(initial.new_zeros(len(maps), 1), (0, len(hangul.FINALS) - 1), value=_IMPOSSIBLE)
        else:
            final = self.final(_crop(maps, self.zones[2]))
        inputs = _crop(maps, self.zones[1])
        if self.consonant_inputs:
            coded = [_winner(initial), _winner(final).narrow(1, 1, len(hangul.FINALS) - 1)]
            inputs = torch.cat([inputs, *coded], 1)
        return initial, self.vowel(inputs), final


def _crop(maps: Tensor, zone: Zone) -> Tensor:
    x0, y0, x1, y1 = zone
    return maps.narrow(1, y0, y1 - y0).narrow(2, x0, x1 - x0).flatten(1).float()


def _winner(scores: Tensor) -> Tensor:
    return scores.argmax(1, keepdim=True) == torch.arange(scores.shape[1], device=scores.device)


class SixTypeRecogniser(SyllableRecogniser):
    """A type net and six branches over a square map of features, whose `shape` is its channels and its side."""

    parts: Tensor

    def __init__(
        self, shape: tuple[int, int], hidden: Sequence[int], vowel_hidden: Sequence[int], **options: bool
    ) -> None:
        super().__init__()
        self.type_net = mlp(shape[0] * shape[1] ** 2, hidden, 6)
        self.branches = nn.ModuleList(TypeBranch(kind, shape, hidden, vowel_hidden, **options) for kind in range(6))
        self.register_buffer("parts", syllable_parts(), persistent=False)

    def maps(self, features: Tensor) -> Tensor:
        """What the nets read: (N, side, side, channels)."""
        raise NotImplementedError

    def heads(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Log-probabilities of the type (N, 6), and under each type of initial, vowel and final (N, 6, jamo)."""
        maps = self.maps(features)
        initial, vowel, final = (torch.stack(p, 1) for p in zip(*(b(maps) for b in self.branches), strict=True))
        return self.type_net(maps.flatten(1)).float().log_softmax(1), initial, vowel, final

    def forward(self, features: Tensor) -> Tensor:
        return self.join(*self.heads(features))

    def join(self, kind: Tensor, *jamo: Tensor) -> Tensor:
        """The outputs of `heads` as one log-probability a syllable. Mass on other syllables is lost, not shared out."""
        types, *indices = self.parts.unbind(1)
        total = kind.T.index_select(0, types)
        for scores, index in zip(jamo, indices, strict=True):
            total = total + scores.flatten(1).T.contiguous().index_select(0, types * scores.shape[2] + index)
        return total.T

    def losses(self, features: Tensor, syllables: Tensor) -> Tensor:
        """A glyph passes through its true branch only."""
        maps = self.maps(features)
        types, order = self.parts[syllables, 0].sort(stable=True)
        maps, truth = maps[order], self.parts[syllables[order], 1:]
        sizes = types.bincount(minlength=6).tolist()
        # An empty branch still runs, because DDP wants a gradient for every parameter.
        jamo = [
            torch.stack([-s.gather(1, t) for s, t in zip(branch(its_maps), its_truth.split(1, 1), strict=True)]).sum(0)
            for branch, its_maps, its_truth in zip(self.branches, maps.split(sizes), truth.split(sizes), strict=True)
        ]
        kind = F.cross_entropy(self.type_net(maps.flatten(1)).float(), types, reduction="none")
        return (kind + torch.cat(jamo).squeeze(1))[order.argsort()]
