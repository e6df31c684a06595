"""The data of hier6, hier6_cnn and femcbp: PHD08 or its stand-in, fonts kept out of training, and web glyphs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import DataLoader

from jamak import hangul
from jamak.errors import InputError, UsageError
from jamak.synth import phd08
from jamak.synth.fonts import Face
from jamak.synth.glyphs import PHD08_SCANS, WEB_SIZES, Scanner, ScanSetting, find_faces, syllable_sample, web_glyph
from jamak.training.papers.focus import FocusSampler
from jamak.training.papers.fresh import FreshScans, Restyled
from jamak.training.papers.glyphsets import GlyphSet, Sample, cached_sets, font_key, process_share
from jamak.training.progress import progress


class GlyphData(LightningDataModule):
    """Per syllable and font, `train` samples train, `val` validate, and `test` of the rest are the `seen` test set.

    Args:
        fonts: the fonts of the stand-in; see `find_faces`.
        unseen_fonts: scanned the same way, once a syllable, for the `unseen` test set only.
        unrelated_fonts: likewise, for the `unrelated` test set: no kin of `fonts`. It may be empty.
        fresh: scan the stand-in's training glyphs anew for each batch, in any setting that `val` and `test` lack.
        extra_fonts: for training alone. Restyled and scanned anew, they make the share `extra` of each batch.
        workers: processes that make those two kinds of scan.
        focus: the share of each training batch that is drawn by its loss; see `FocusSampler`.
        folder: the real PHD08, which then takes the place of the stand-in.
        web: glyphs for each size class of the `web` test set, in all those fonts.
        syllables: use only so many of the 2,350.
    """

    def __init__(
        self,
        fonts: Sequence[str],
        unseen_fonts: Sequence[str],
        folder: str | None = None,
        train: int = 10,
        val: int = 5,
        test: int = 2,
        web: int = 2350,
        syllables: int | None = None,
        batch_size: int = 512,
        seed: int = 0,
        unrelated_fonts: Sequence[str] = (),
        focus: float = 0.0,
        extra_fonts: Sequence[str] = (),
        extra: float = 0.5,
        fresh: bool = False,
        workers: int = 0,
    ) -> None:
        super().__init__()
        if min(train, val, test, web) < 1 or train + val + test > len(PHD08_SCANS):
            raise UsageError(
                f"data.train, val, test and web must be 1 or more, the first three {len(PHD08_SCANS)} at most"
            )
        if not fonts or not unseen_fonts or batch_size < 2:
            raise UsageError("data.fonts and data.unseen_fonts each need a font, and data.batch_size is 2 or more")
        if not 0 <= focus <= 1:
            raise UsageError(f"data.focus is a share from 0 to 1, not {focus}")
        if not 0 <= extra < 1:
            raise UsageError(f"data.extra is a share from 0 to under 1, not {extra}")
        self.extra_fonts, self.extra = extra_fonts, int(extra * batch_size) * bool(extra_fonts)
        self.fresh, self.workers = fresh and folder is None, workers
        self.fonts, self.unseen_fonts, self.unrelated_fonts = fonts, unseen_fonts, unrelated_fonts
        self.focus = focus
        self.sampler: FocusSampler | None = None
        self._losses: Tensor | None = None  # the sampler's, from a checkpoint
        self.tests = ["seen", "unseen", "web", *["unrelated"] * bool(unrelated_fonts)]
        self.files = None if folder is None else phd08.syllable_files(Path(str(folder)).expanduser())
        self.splits = ["train"] * train + ["val"] * val + ["seen"] * test
        self.web, self.batch_size, self.seed = web, batch_size, seed
        self.syllables = syllable_sample(syllables)
        self.sets: dict[str, GlyphSet] = {}
        self.group_names: dict[str, list[str]] = {}

    @property
    def source(self) -> str:
        """What the `seen` figures are figures of."""
        return "stand-in" if self.files is None else "PHD08"

    def prepare_data(self) -> None:
        self.setup("fit")  # under DDP, one process renders and the others find the cache

    def setup(self, stage: str) -> None:
        if self.sets:
            return
        seen, unseen = find_faces(self.fonts), find_faces(self.unseen_fonts)
        key = [self.seed, len(self.syllables)]
        if self.files is None:
            sets = cached_sets("scans", [key, self.splits, font_key(seen)], partial(self._scans, seen, self.splits))
            fonts = [face.path.stem for face in seen]
        else:
            stamps = [[str(path), path.stat().st_size, path.stat().st_mtime_ns] for path in self.files.values()]
            sets = cached_sets("phd08", [self.seed, self.splits, stamps], partial(self._real, self.files))
            fonts = [f"font {index}" for index in range(int(sets["seen"].groups.max()) + 1)]
        sets |= cached_sets("unseen", [key, font_key(unseen)], partial(self._scans, unseen, ["unseen"]))
        sets |= cached_sets("web", [key, self.web, font_key(seen + unseen)], partial(self._web, seen + unseen))
        self.group_names = {"seen": fonts, "unseen": [face.path.stem for face in unseen], "web": list(WEB_SIZES)}
        if self.unrelated_fonts:
            faces = find_faces(self.unrelated_fonts)
            sets |= cached_sets("unrelated", [key, font_key(faces)], partial(self._scans, faces, ["unrelated"]))
            self.group_names["unrelated"] = [face.path.stem for face in faces]
        self.sets = sets

    def seen_settings(self) -> list[ScanSetting]:
        """How each glyph of the stand-in's `seen` set was scanned."""
        tested = slice(self.splits.index("seen"), len(self.splits))
        fonts = range(len(self.group_names["seen"]))
        return [PHD08_SCANS[index] for font in fonts for order in self._orders(font) for index in order[tested]]

    def state_dict(self) -> dict[str, Tensor]:
        return {} if self.sampler is None else {"losses": self.sampler.losses}

    def load_state_dict(self, state_dict: dict[str, Tensor]) -> None:
        self._losses = state_dict.get("losses")

    def train_dataloader(self) -> DataLoader:
        share, size = process_share(self), self.batch_size - self.extra
        if not (self.focus or self.fresh or self.extra):
            return self.sets["train"].loader(size, seed=self.seed, **share)
        glyphs = self._fresh_scans() if self.fresh else self.sets["train"]
        self.sampler = FocusSampler(glyphs, size, self.focus, self.seed, **share, pooled=0.5 * self.fresh)
        if self._losses is not None and self._losses.shape == self.sampler.losses.shape:
            self.sampler.losses.copy_(self._losses)
        extras = find_faces(self.extra_fonts)
        extend: Any = Restyled(extras, self.syllables, self.extra, self.seed) if self.extra else tuple
        cv2.setNumThreads(0)  # its threads only fight torch's over pictures this small
        return DataLoader(
            glyphs,
            size,
            sampler=self.sampler,
            collate_fn=extend,
            drop_last=len(self.sampler) > size,
            num_workers=self.workers,
            persistent_workers=self.workers > 0,  # they keep the characters that they have drawn
        )

    def val_dataloader(self) -> DataLoader:
        return self.sets["val"].loader(self.batch_size, seed=self.seed)  # so that limit_val_batches takes a fair sample

    def test_dataloader(self) -> list[DataLoader]:
        return [self.sets[name].loader(self.batch_size) for name in self.tests]

    def _orders(self, font: int) -> list[np.ndarray]:
        """For each syllable, the order in which the sets take their settings."""
        rng = np.random.default_rng([self.seed, 2, font])
        return [rng.permutation(len(PHD08_SCANS)) for _ in self.syllables]

    def _fresh_scans(self) -> FreshScans:
        faces = find_faces(self.fonts)
        turns = np.array([self._orders(font) for font in range(len(faces))]).argsort(2)
        allowed = (turns < self.splits.index("val")) | (turns >= len(self.splits))
        return FreshScans(faces, self.syllables, allowed, self.seed)

    def _scans(self, faces: Sequence[Face], splits: Sequence[str]) -> Iterator[Sample]:
        for font, face in enumerate(faces):
            scanner = Scanner(np.random.default_rng([self.seed, 1, font]))
            count, place = len(splits) * len(self.syllables), f"font {font + 1} of {len(faces)}"
            syllables = progress(self.syllables, f"Scanning {count:,} glyphs of {face.path.stem} ({place})")
            for syllable, order in zip(syllables, self._orders(font), strict=True):
                settings = [PHD08_SCANS[index] for index in order[: len(splits)]]
                inks = scanner.scans(face, hangul.COMMON_SYLLABLES[syllable], settings)
                yield from (Sample(split, ink, syllable, font) for split, ink in zip(splits, inks, strict=True))

    def _real(self, files: dict[int, Path]) -> Iterator[Sample]:
        rng = np.random.default_rng(self.seed)
        for syllable in progress(list(files), "Reading PHD08"):
            by_font = defaultdict(list)
            for record in phd08.records(files[syllable]):
                by_font[record.font].append(record)
            for font, records in by_font.items():
                if len(records) < len(self.splits):
                    cause = f"font {font} has {len(records)} samples; data.train, val and test need {len(self.splits)}"
                    raise InputError(files[syllable], cause)
                for split, index in zip(self.splits, rng.permutation(len(records)), strict=False):
                    yield Sample(split, records[index].ink(), syllable, font)

    def _web(self, faces: Sequence[Face]) -> Iterator[Sample]:
        rng = np.random.default_rng([self.seed, 3])
        for group, (name, (low, high)) in enumerate(WEB_SIZES.items()):
            for syllable in progress(
                np.resize(rng.permutation(self.syllables), self.web), f"Drawing {name} web glyphs"
            ):
                face, size = faces[int(rng.integers(len(faces)))], int(rng.integers(low, high))
                yield Sample("web", web_glyph(face, hangul.COMMON_SYLLABLES[syllable], size, rng), syllable, group)
