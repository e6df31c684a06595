"""Training glyphs that are scanned as they are asked for, so that a long run never sees one twice."""

import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.utils.data import Dataset

from jamak import hangul
from jamak.errors import UsageError
from jamak.ops.glyphs import normalise
from jamak.synth.fonts import Face
from jamak.synth.glyphs import MASTER_SIDE, PHD08_SCANS, Ink, Scanner, master
from jamak.synth.restyle import restyle
from jamak.training.papers.glyphsets import Batch, stacked

_LEVELS = np.unique([setting.threshold for setting in PHD08_SCANS], return_inverse=True)[1]


class FreshScans(Dataset):
    """An item is a syllable in a font at one scan threshold, and a group is a font at one threshold.

    `allowed` (fonts, syllables, settings) says in which of `PHD08_SCANS` each may be scanned. A batch is a function of
    its indices, so processes and resumed runs need share no random state.
    """

    def __init__(self, faces: Sequence[Face], syllables: NDArray[np.int64], allowed: NDArray[np.bool_], seed: int):
        self.faces, self.allowed, self.seed = faces, allowed, seed
        self.scanner = Scanner(np.random.default_rng([seed, 6]))
        by_level = np.stack([allowed[..., level == _LEVELS].any(2) for level in np.unique(_LEVELS)], 2)
        self.items = np.argwhere(by_level)
        fonts, places, levels = torch.from_numpy(self.items).unbind(1)
        self.syllables, self.groups = torch.from_numpy(syllables)[places], fonts * by_level.shape[2] + levels

    def __len__(self) -> int:
        return len(self.items)

    def __getitems__(self, indices: list[int]) -> Batch:
        rng = self.scanner.rng = np.random.default_rng([self.seed, 6, *indices])
        chosen = torch.tensor(indices)
        inks: list[Ink] = []
        for (font, place, level), syllable in zip(self.items[indices], self.syllables[chosen].tolist(), strict=True):
            settings = np.flatnonzero(self.allowed[font, place] & (level == _LEVELS))
            page = _master(self.faces[font], syllable)
            inks += self.scanner.scans_of(page, [PHD08_SCANS[settings[rng.integers(len(settings))]]])
        return _normalised(inks), self.syllables[chosen], chosen


class Restyled:
    """A loader's `collate_fn`, which appends `count` scans of restyled `faces` to a batch. They have no indices."""

    def __init__(self, faces: Sequence[Face], syllables: NDArray[np.int64], count: int, seed: int) -> None:
        drawn = [any(face.has(hangul.COMMON_SYLLABLES[syllable]) for face in faces) for syllable in syllables]
        if not any(drawn):
            raise UsageError("data.extra_fonts draw none of the syllables")
        self.faces, self.syllables, self.count, self.seed = faces, syllables[drawn], count, seed
        self.scanner = Scanner(np.random.default_rng([seed, 5]))

    def __call__(self, batch: Batch) -> Batch:
        glyphs, syllables, indices = batch
        rng = self.scanner.rng = np.random.default_rng([self.seed, 5, *indices.tolist()])
        added = rng.choice(self.syllables, self.count)
        inks: list[Ink] = []
        for syllable in added.tolist():
            char = hangul.COMMON_SYLLABLES[syllable]
            face = next(self.faces[i] for i in rng.permutation(len(self.faces)) if self.faces[i].has(char))
            page = restyle(_master(face, syllable), rng)
            inks += self.scanner.scans_of(page, [PHD08_SCANS[rng.integers(len(PHD08_SCANS))]])
        return torch.cat([glyphs, _normalised(inks)]), torch.cat([syllables, torch.from_numpy(added)]), indices


def _master(face: Face, syllable: int) -> NDArray[np.uint8]:
    return np.frombuffer(zlib.decompress(_compressed_master(face, syllable)), np.uint8).reshape(MASTER_SIDE, -1)


@lru_cache(maxsize=400_000)
def _compressed_master(face: Face, syllable: int) -> bytes:
    """Drawing costs more than scanning. Compressed, a hundred faces add about 600 MB to a process."""
    return zlib.compress(master(face, hangul.COMMON_SYLLABLES[syllable]).tobytes(), 1)


def _normalised(inks: Sequence[Ink]) -> Tensor:
    return torch.cat([normalise(part) for part in stacked(inks).split(32)])  # more would leave the CPU's cache
