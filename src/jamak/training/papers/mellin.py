"""Seo, Ko and Lee's experiment on A to Z, and the same matcher on Hangul at any angle."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from string import ascii_uppercase as LETTERS

import cv2
import numpy as np
import torch
from pytorch_lightning import LightningDataModule, LightningModule
from torch import Tensor
from torch.nn import functional as F
from torch.utils.data import DataLoader, Dataset, DistributedSampler

from jamak import hangul, weights
from jamak.errors import UsageError
from jamak.models.mellin import MellinMatcher, MellinTable
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.logpolar import dissimilarity, log_polar
from jamak.synth.fonts import Face
from jamak.synth.glyphs import draw, find_faces, syllable_sample
from jamak.training.papers.fitting import Borrowed
from jamak.training.papers.mellin_captions import fill, log_turned_captions
from jamak.training.papers.recognition import percent
from jamak.training.report import Cell, log_figures, log_pictures, log_table

SIDE = 256
REFERENCE_POINTS = 72
CONDITIONS = ((72, 0), (72, 90), (48, 0), (48, 90))  # points and degrees
PAPER_PLANE = (512, 512)
_PIXELS_A_POINT = 96 / 72
_SHOWN = 16

Batch = tuple[Tensor, Tensor]


class Characters(Dataset):
    """Pictures (1, 256, 256) of `alphabet`, each from an index, points and degrees; and that index."""

    def __init__(self, face: Face, alphabet: str, poses: Sequence[tuple[int, float, float]]) -> None:
        self.face, self.alphabet, self.poses = face, alphabet, poses

    def __len__(self) -> int:
        return len(self.poses)

    def __getitem__(self, item: int) -> tuple[Tensor, int]:
        index, points, degrees = self.poses[item]
        upright = draw(self.face, self.alphabet[index], round(points * _PIXELS_A_POINT), SIDE)
        turn = cv2.getRotationMatrix2D(((SIDE - 1) / 2, (SIDE - 1) / 2), degrees, 1)
        return torch.from_numpy(cv2.warpAffine(upright, turn, (SIDE, SIDE))).unsqueeze(0) / 255, index


class MellinData(LightningDataModule):
    """Training has `train` letters of any size and angle. The tests are the paper's four conditions, then `queries`
    syllables of any size and angle against the references of `syllables` of the 2,350; and last, `captions` lines for
    each size and angle, in `hangul_font` and in `font`, which the references are not in."""

    def __init__(
        self,
        font: str,
        hangul_font: str,
        letters: int = 26,
        train: int = 1200,
        syllables: int | None = None,
        queries: int = 100,
        batch_size: int = 8,
        seed: int = 0,
        captions: int = 15,
    ) -> None:
        super().__init__()
        if not 2 <= letters <= len(LETTERS) or min(train, queries, captions) < 1:
            raise UsageError("data.letters must be from 2 to 26, and data.train, queries and captions 1 or more")
        self.batch_size, self.captions = batch_size, captions
        rng = np.random.default_rng(seed)
        latin = find_faces([font])[0], LETTERS[:letters]
        korean = find_faces([hangul_font])[0], "".join(hangul.COMMON_SYLLABLES[s] for s in syllable_sample(syllables))

        def posed(face: Face, alphabet: str, points: float, degrees: float) -> Characters:
            return Characters(face, alphabet, [(index, points, degrees) for index in range(len(alphabet))])

        def scattered(face: Face, alphabet: str, count: int) -> Characters:
            poses = [(int(rng.integers(len(alphabet))), rng.uniform(48, 72), rng.uniform(0, 360)) for _ in range(count)]
            return Characters(face, alphabet, poses)

        self.letters, self.syllables = posed(*latin, REFERENCE_POINTS, 0), posed(*korean, REFERENCE_POINTS, 0)
        self.tests = {f"{points} pt, {degrees}°": posed(*latin, points, degrees) for points, degrees in CONDITIONS}
        self.tests |= {"A to Z, any": scattered(*latin, queries), "Hangul, any": scattered(*korean, queries)}
        self.train = scattered(*latin, train)

    def train_dataloader(self) -> DataLoader:
        return DataLoader(self.train, self.batch_size)

    def test_dataloader(self) -> list[DataLoader]:
        # Each DDP process tests everything, so that the figures are exact.
        return [
            DataLoader(test, 32, sampler=DistributedSampler(test, 1, 0, shuffle=False)) for test in self.tests.values()
        ]


class MellinModule(LightningModule):
    """
    Args:
        size: what the log-polar picture shrinks to: rows of angle, and columns of radius.
        softness: of the sign, in training. Tests use the hard sign.
        shortlist: the references that the exported recogniser correlates with each glyph.
    """

    def __init__(
        self,
        size: Sequence[int],
        inner_radius: float = 2.0,
        softness: float = 0.5,
        lr: float = 0.03,
        shortlist: int = 8,
    ) -> None:
        super().__init__()
        rows, columns = size
        if not (2 <= rows <= 512 and 2 <= columns <= 256):
            raise UsageError(f"model.size is {list(size)}; it shrinks from [512, 256]")
        if not 1 <= shortlist <= len(hangul.COMMON_SYLLABLES):
            raise UsageError(f"model.shortlist is {shortlist}; it is from 1 to {len(hangul.COMMON_SYLLABLES)}")
        self.shortlist, self.upright = shortlist, Borrowed(None, "hier6.safetensors", SyllableRecogniser)
        self.fixed = MellinMatcher((rows, columns), inner_radius).requires_grad_(False)
        self.fitted = MellinMatcher((rows, columns), inner_radius)
        self.softness, self.lr = softness, lr
        # Training and the 2,350 references use the smallest plane that holds a pair, a sixteenth of the paper's.
        self.small_plane = (4 * rows, 2 * columns)
        self.plane = (max(PAPER_PLANE[0], 4 * rows), PAPER_PLANE[1])
        self.answers: dict[tuple[str, str], list[Tensor]] = {}

    @property
    def data(self) -> MellinData:
        return self.trainer.datamodule  # type: ignore[attr-defined]

    @cached_property
    def letter_references(self) -> Tensor:
        return self._references(self.data.letters)

    @cached_property
    def syllable_references(self) -> Tensor:
        return self._references(self.data.syllables)

    def table(self) -> MellinTable:
        fill(table := MellinTable(shortlist=self.shortlist), self.data.syllables.face, self.data.syllables.alphabet)
        return table

    def export(self, folder: Path) -> None:
        weights.save(self.table(), folder / "mellin.safetensors")

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.fitted.parameters(), self.lr)

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        peaks = self.fitted(self.fitted.features(batch[0]), self.letter_references, self.small_plane, self.softness)
        loss = F.cross_entropy(10 * peaks / peaks.amax(1, keepdim=True), batch[1])
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def on_test_start(self) -> None:
        self.answers = {(form, test): [] for form in ("fixed", "fitted") for test in self.data.tests}

    def test_step(self, batch: Batch, batch_idx: int, dataloader_idx: int = 0) -> None:
        name, test = list(self.data.tests.items())[dataloader_idx]
        korean = test.alphabet == self.data.syllables.alphabet
        references, plane = (
            (self.syllable_references, self.small_plane) if korean else (self.letter_references, self.plane)
        )
        features = self.fixed.features(batch[0])
        for form, matcher in (("fixed", self.fixed), ("fitted", self.fitted)):
            self.answers[form, name].append(matcher(features, references, plane).argmax(1).cpu())

    def on_test_epoch_end(self) -> None:
        tests = self.data.tests
        answers = {key: torch.cat(parts) for key, parts in self.answers.items()}
        rows: list[list[Cell]] = []
        figures: dict[str, float | None] = {}
        for form, suffix in (("fixed", "_fixed"), ("fitted", "")):
            right = [answers[form, n] == torch.tensor([pose[0] for pose in test.poses]) for n, test in tests.items()]
            *four, letters, syllables = map(percent, right)
            mean = percent(torch.cat(right[: len(CONDITIONS)]))
            rows.append([form, *four, mean, letters, syllables])
            figures |= {f"accuracy{suffix}": mean, f"accuracy_hangul{suffix}": syllables}
        names = list(tests)
        log_table(self, "accuracy", ["form", *names[: len(CONDITIONS)], "mean", *names[len(CONDITIONS) :]], rows)
        headline = {"paper_conditions": figures["accuracy_fixed"], "hard_conditions": figures["accuracy_hangul_fixed"]}
        log_figures(self, figures | headline)
        readers = {"Mellin": self.table().to(self.device), "hier6": self.upright.on(self.device)}
        faces = [self.data.syllables.face, self.data.letters.face]
        log_turned_captions(self, readers, faces, self.data.syllables.alphabet, self.data.captions)

        pictures = next(iter(DataLoader(self.data.letters, len(LETTERS))))[0]
        shares = dissimilarity(log_polar(pictures, radii=(self.fixed.inner_radius, SIDE / 2)))
        rows = [list(row) for row in zip(self.data.letters.alphabet, *(s.tolist() for s in shares), strict=True)]
        log_table(self, "table1_dissimilarity", ["letter", "of all pixels", "of its ink"], rows)

        errors = [
            (test, item, test.alphabet[test.poses[item][0]], test.alphabet[answer])
            for name, test in tests.items()
            for item, answer in enumerate(answers["fitted", name].tolist())
            if answer != test.poses[item][0]
        ]
        rows = [[*pair, count] for pair, count in Counter(error[2:] for error in errors).most_common(_SHOWN)]
        log_table(self, "confusions", ["true", "read as", "count"], rows, show=False)
        shown = [(255 - 255 * test[item][0][0]).byte().numpy() for test, item, *_ in errors[:_SHOWN]]
        log_pictures(self, "worst_errors", shown, [f"{true} read as {read}" for *_, true, read in errors[:_SHOWN]])

    def _references(self, characters: Characters) -> Tensor:
        return torch.cat([self.fixed.features(pictures.to(self.device)) for pictures, _ in DataLoader(characters, 8)])
