"""Labelled sets of normalised glyphs: packed, cached on disk, and served in batches."""

import hashlib
import json
import logging
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import torch
from pytorch_lightning import LightningDataModule
from safetensors import SafetensorError
from safetensors.torch import load_file, save_file
from torch import Tensor
from torch.utils.data import DataLoader, Dataset, DistributedSampler

from jamak import paths
from jamak.ops.glyphs import SIZE, normalise
from jamak.synth.fonts import Face
from jamak.training.progress import progress

log = logging.getLogger(__name__)

# Part of every cache file's name. Raise it when the rendering or a feature changes.
CACHE_VERSION = 1
_CHUNK = 128  # glyphs; larger batches fall out of the CPU's cache and are slower
_BITS = torch.from_numpy(np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)).float()

Batch = tuple[Tensor, Tensor, Tensor]  # features or else glyphs, syllables, and indices into the set


class Sample(NamedTuple):
    split: str
    ink: np.ndarray
    syllable: int  # an index into hangul.COMMON_SYLLABLES
    group: int  # a font, say: whatever the set's figures are broken down by


@dataclass(frozen=True)
class GlyphSet(Dataset):
    bits: Tensor  # uint8 (N, 512)
    syllables: Tensor
    groups: Tensor
    features: Tensor | None = None

    def __len__(self) -> int:
        return len(self.bits)

    def __getitems__(self, indices: list[int]) -> Batch:
        chosen = torch.tensor(indices)
        inputs = self.glyphs(chosen) if self.features is None else self.features[chosen].float()
        return inputs, self.syllables[chosen], chosen

    def glyphs(self, indices: Tensor) -> Tensor:
        """float (N, 1, 64, 64)"""
        return torch.embedding(_BITS, self.bits[indices].long()).view(-1, 1, SIZE, SIZE)

    def group(self, group: int) -> "GlyphSet":
        """The glyphs of one group, as group 0 of a set without features."""
        chosen = self.groups == group
        return GlyphSet(self.bits[chosen], self.syllables[chosen], self.groups[chosen] - group)

    def apply(self, function: Callable[[Tensor], Tensor], description: str | None = None) -> Tensor:
        """`function` of all the glyphs, as float16. With a `description`, it shows its progress."""
        parts = torch.arange(len(self)).split(_CHUNK)
        return torch.cat(
            [function(self.glyphs(p)).half() for p in (progress(parts, description) if description else parts)]
        )

    def with_features(self, function: Callable[[Tensor], Tensor], cache_as: str | None = None) -> "GlyphSet":
        if cache_as is None:
            return replace(self, features=self.apply(function))
        digest = hashlib.sha256(self.bits.numpy().data).hexdigest()
        description = f"Computing the {cache_as} features of {len(self):,} glyphs"
        features = cached(cache_as, digest, lambda: {"features": self.apply(function, description)})
        return replace(self, features=features["features"])

    def loader(self, batch_size: int, *, seed: int | None = None, processes: int = 1, rank: int = 0) -> DataLoader:
        """Shuffled if there is a `seed`. By default each DDP process gets the whole set, so that figures are exact."""
        sampler: DistributedSampler = DistributedSampler(
            self, processes, rank, shuffle=seed is not None, seed=seed or 0
        )
        ragged = seed is not None and len(sampler) > batch_size  # batch normalisation fails on a last batch of one
        return DataLoader(self, batch_size, sampler=sampler, collate_fn=tuple, drop_last=ragged)


def process_share(data: LightningDataModule) -> dict[str, int]:
    """The `processes` and `rank` that give this process its share of a training set."""
    assert data.trainer is not None
    return {"processes": data.trainer.world_size, "rank": data.trainer.global_rank}


def in_cache_sized_parts(function: Callable[[Tensor], Tensor], glyphs: Tensor) -> Tensor:
    """`function` of a batch: on a CPU, a part at a time."""
    return torch.cat([function(part) for part in glyphs.split(_CHUNK if glyphs.is_cpu else len(glyphs))])


def stacked(inks: Sequence[np.ndarray]) -> Tensor:
    """Inks of any sizes as one batch, bool (N, 1, H, W)."""
    height, width = np.max([ink.shape for ink in inks], axis=0)
    batch = np.zeros((len(inks), 1, height, width), np.bool_)
    for canvas, ink in zip(batch, inks, strict=True):
        canvas[0, : ink.shape[0], : ink.shape[1]] = ink
    return torch.from_numpy(batch)


def packed(glyphs: Tensor) -> Tensor:
    """The `bits` of glyphs (N, 1, 64, 64) on the CPU."""
    return torch.from_numpy(np.packbits(glyphs.bool().flatten(1).numpy(), axis=1))


def font_key(faces: Sequence[Face]) -> list[tuple[str, int]]:
    """What a cache's name should know of its fonts."""
    return [(face.path.name, face.path.stat().st_size) for face in faces]


def cached_sets(name: str, key: Any, samples: Callable[[], Iterable[Sample]]) -> dict[str, GlyphSet]:
    """One set for each split among `samples`, which runs only if nothing is cached under the JSON value `key`."""
    tensors = cached(name, key, lambda: _pack(samples()))
    splits = sorted({field.partition("/")[0] for field in tensors})
    return {s: GlyphSet(tensors[f"{s}/bits"], *tensors[f"{s}/labels"].unbind(1)) for s in splits}


def cached(name: str, key: Any, make: Callable[[], dict[str, Tensor]]) -> dict[str, Tensor]:
    digest = hashlib.sha256(json.dumps([CACHE_VERSION, key]).encode()).hexdigest()[:16]
    path = paths.data_home() / "cache" / "glyphs" / f"{name}-{digest}.safetensors"
    try:
        return load_file(path)
    except (OSError, SafetensorError):  # not there yet, or damaged
        log.info("Making %s, once", path)
    tensors = make()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    save_file(tensors, partial)
    partial.replace(path)
    return tensors


def _pack(samples: Iterable[Sample]) -> dict[str, Tensor]:
    waiting: dict[str, list[np.ndarray]] = defaultdict(list)
    bits: dict[str, list[Tensor]] = defaultdict(list)
    labels: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for split, ink, syllable, group in samples:
        waiting[split].append(ink)
        labels[split].append((syllable, group))
        if len(waiting[split]) == _CHUNK:
            bits[split].append(_normalised_bits(waiting.pop(split)))
    for split, inks in waiting.items():
        bits[split].append(_normalised_bits(inks))
    return {f"{split}/bits": torch.cat(parts) for split, parts in bits.items()} | {
        f"{split}/labels": torch.tensor(rows) for split, rows in labels.items()
    }


def _normalised_bits(inks: Sequence[np.ndarray]) -> Tensor:
    return packed(normalise(stacked(inks)))
