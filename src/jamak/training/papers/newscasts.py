"""Synthetic newscasts as data: whole ones for cuts, key frames for regions, and lines for strokes and splitting."""

import hashlib
import json
import os
import random
from collections.abc import Iterator, Mapping
from dataclasses import astuple
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pytorch_lightning as pl
import torch
from torch.utils.data import DataLoader

from jamak import paths
from jamak.errors import UsageError
from jamak.stages.papers.binarise import HEIGHT, MARGIN
from jamak.synth.backgrounds import Backgrounds
from jamak.synth.fonts import builtin_faces, manifest_faces
from jamak.synth.newscast import KOO_CAPTIONS, KOO_CUTS, RATE, STROKE_PAPER, Conditions, Newscast, Studio
from jamak.synth.text import Corpus
from jamak.training.progress import progress

Sample = dict[str, Any]

VERSION = 2  # of the renders: raise it when they change, so that no cache outlives them
SPLITS = ("train", "val", "test")
PAPERS = {"koo_cuts": KOO_CUTS, "koo_captions": KOO_CAPTIONS, "stroke": STROKE_PAPER}
# Faces of the kinds that news uses. The test's are the families that no model of ours trains on.
FIT_FAMILIES = (
    "noto-sans-kr",
    "nanum-gothic",
    "nanum-square",
    "gothic-a1",
    "un-dotum",
    "baekmuk-gulim",
    "nanum-myeongjo",
    "do-hyeon",
)
TEST_FAMILIES = ("pretendard", "line-seed-sans-kr", "ibm-plex-sans-kr", "hahmlet")


class NewscastData(pl.LightningDataModule):
    """`train`, `val` and `test` count our newscasts, and `paper` holds the same three counts under the paper's
    `conditions`. A batch is a list of samples, which differ in size; each one's `conditions` is `hard` or `paper`.

    Without `download`, the faces are the two built-in ones and the backgrounds are drawn.
    """

    def __init__(
        self,
        train: int,
        val: int,
        test: int,
        batch_size: int,
        paper: Mapping[str, int],
        conditions: str,
        seed: int = 0,
        download: bool = True,
    ) -> None:
        super().__init__()
        if min(val, test, batch_size, paper["val"], paper["test"]) < 1 or min(train, paper["train"]) < 0:
            raise UsageError("data and data.paper each need a val and a test of 1 or more, and data a batch_size")
        if conditions not in PAPERS:
            raise UsageError(f"data.conditions is {conditions!r}; use one of {', '.join(PAPERS)}")
        self.sizes = {"hard": dict(zip(SPLITS, (train, val, test), strict=True)), "paper": paper}
        self.conditions = {"hard": Conditions(), "paper": PAPERS[conditions]}
        self.batch_size, self.seed, self.download = batch_size, seed, download

    def samples(self, studio: Studio, seed: str) -> Iterator[Sample]:
        """What one newscast gives."""
        raise NotImplementedError

    def prepare_data(self) -> None:
        for split, name in product(SPLITS, self.conditions):
            if (count := self.sizes[name][split]) and not (file := self._file(split, name)).exists():
                faces = (
                    manifest_faces(TEST_FAMILIES if split == "test" else FIT_FAMILIES)
                    if self.download
                    else builtin_faces()
                )
                studio = Studio(faces, Corpus(), self._scenery, self.conditions[name])
                seeds = [f"{self.seed} {split} {index}{' paper' * (name == 'paper')}" for index in range(count)]
                shown = progress(seeds, f"Rendering {count} newscasts for {split}, under the {name} conditions")
                file.parent.mkdir(parents=True, exist_ok=True)
                partial = file.with_suffix(f".{os.getpid()}")
                torch.save([s | {"conditions": name} for seed in shown for s in self.samples(studio, seed)], partial)
                partial.replace(file)

    def train_dataloader(self) -> DataLoader:
        """A batch has `batch_size` samples under each of the conditions that have any to train on."""
        sets = [samples for name in self.conditions if (samples := self._load("train", name))]
        if not sets:
            raise UsageError("there is nothing to fit on; raise data.train, or add fit=false")
        pairs = [[samples[index % len(samples)] for samples in sets] for index in range(len(sets[0]))]
        return DataLoader(pairs, self.batch_size, shuffle=True, collate_fn=_joined)  # type: ignore[arg-type]

    def val_dataloader(self) -> DataLoader:
        return self._loader("val")

    def test_dataloader(self) -> DataLoader:
        return self._loader("test")

    @cached_property
    def _scenery(self) -> Backgrounds:
        return Backgrounds(download=self.download)

    def _file(self, split: str, name: str) -> Path:
        recipe = json.dumps(
            [VERSION, split, self.sizes[name][split], self.seed, self.download, astuple(self.conditions[name])]
        )
        stem = f"{type(self).__name__}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
        return paths.data_home() / "cache" / "newscasts" / f"{stem}.pt"

    def _load(self, split: str, name: str) -> list[Sample]:
        if not self.sizes[name][split]:
            return []
        if not (samples := torch.load(self._file(split, name), weights_only=True, mmap=True)):
            raise UsageError(f"these newscasts hold no caption; raise data.{'paper.' * (name == 'paper')}{split}")
        return samples

    def _loader(self, split: str) -> DataLoader:
        samples = self._load(split, "hard") + self._load(split, "paper")
        return DataLoader(samples, self.batch_size, collate_fn=list)  # type: ignore[arg-type]


def by_conditions(batch: list[Sample]) -> dict[str, list[Sample]]:
    """The samples under each of the conditions that the batch holds."""
    return {name: some for name in ("hard", "paper") if (some := [s for s in batch if s["conditions"] == name])}


def _joined(groups: list[list[Sample]]) -> list[Sample]:
    return [sample for group in groups for sample in group]


class WholeNewscasts(NewscastData):
    """`frames`: RGB uint8 thumbnails (T, 3, h, 48), `stride` frames apart. `first`: bool (T,), True where a cut lies
    between a thumbnail and the one before. `captions`: (K, 2), each line's first frame, and the one after its last.
    """

    def samples(self, studio: Studio, seed: str) -> Iterator[Sample]:
        # Koo captured a frame a second, and 34 newscasts of 14 shots give his 442 cuts.
        shots, stride = (11, 1) if studio.conditions.compressed else (14, RATE)
        height = 128 * studio.conditions.size[1] // studio.conditions.size[0]
        newscast = studio.newscast(seed, shots, (128, height))
        taken = range(0, newscast.length, stride)
        frames = [cv2.resize(f, (48, height * 3 // 8), interpolation=cv2.INTER_AREA) for f in newscast.frames(taken)]
        shot = torch.bucketize(torch.tensor(taken), torch.tensor(newscast.cuts), right=True)
        yield {
            "frames": _channels_first(np.stack(frames)),
            "stride": stride,
            "first": shot.diff(prepend=shot[:1]) > 0,
            "captions": torch.tensor([(shown.start, shown.stop) for shown, _ in newscast.captions]).view(-1, 2),
        }


class KeyFrames(NewscastData):
    """`frame`: RGB uint8 (3, H, W). `boxes`: (K, 4), of its lines; some frames have none."""

    def samples(self, studio: Studio, seed: str) -> Iterator[Sample]:
        newscast, frame = _key_frame(studio, seed)
        boxes = torch.tensor([caption.box for caption in newscast.shown(0)], dtype=torch.long).view(-1, 4)
        yield {"frame": _channels_first(frame), "boxes": boxes}


class CaptionLines(NewscastData):
    """The lines of key frames, cut as a pipeline cuts them, by boxes that are a little off.

    `crop`: RGB uint8 (3, HEIGHT, W). `ink`: bool (1, HEIGHT, W). `characters`: (K, 4), the boxes of all but the spaces.
    `text`; `bright`, its polarity; and `outlined`.
    """

    def samples(self, studio: Studio, seed: str) -> Iterator[Sample]:
        newscast, frame = _key_frame(studio, seed)
        rng = random.Random(f"{seed} boxes")
        for caption in newscast.shown(0):
            size = caption.box[3] - caption.box[1]
            left, top, right, bottom = (edge + rng.gauss(0, 0.04 * size) for edge in caption.box)
            scale = HEIGHT / ((bottom - top) * (1 + 2 * MARGIN[1]))
            origin = np.array([left, top]) - np.multiply(MARGIN, bottom - top)
            width = round((right - left + 2 * MARGIN[0] * (bottom - top)) * scale)
            # OpenCV counts from the centre of the first pixel, and boxes from its corner.
            warp = np.column_stack([scale * np.eye(2), scale * (0.5 - origin) - 0.5])
            crop, cover = (
                cv2.warpAffine(picture, warp, (width, HEIGHT), borderMode=cv2.BORDER_REPLICATE)
                for picture in (frame, newscast.mask(caption))
            )
            yield {
                "crop": _channels_first(crop),
                "ink": torch.from_numpy(cover > 127).unsqueeze(0),
                "characters": torch.from_numpy((caption.characters - np.tile(origin, 2)) * scale).float(),
                "text": caption.text,
                "bright": caption.bright,
                "outlined": caption.outlined,
            }


def _key_frame(studio: Studio, seed: str) -> tuple[Newscast, np.ndarray]:
    newscast = studio.newscast(seed, 1, seconds=(0, 0))
    return newscast, next(newscast.frames())


def _channels_first(pictures: np.ndarray) -> torch.Tensor:
    return torch.from_numpy(pictures).movedim(-1, -3).contiguous()
