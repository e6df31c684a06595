"""`experiment=hier6_captions`, `femcbp_captions` and `directional_captions`: the pipelines' recognisers."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule, LightningModule
from torch import Tensor
from torch.utils.data import DataLoader

from jamak import hangul
from jamak.errors import UsageError
from jamak.models.captions import OTHERS, CaptionRecogniser
from jamak.ops.glyphs import cut_many_glyphs, shapes
from jamak.ops.projection import Split, line_of, span_boxes
from jamak.stages.papers.lattice import WIDEST
from jamak.synth.backgrounds import Backgrounds
from jamak.synth.captionglyphs import TEMPER, InkLine, caption_ink, clutter, syllable_frequencies, wrong_polarity
from jamak.synth.fonts import Face
from jamak.synth.glyphs import find_faces
from jamak.training.papers.glyphsets import Batch, GlyphSet, cached, font_key, packed, process_share
from jamak.training.papers.recognition import export_rounded, one_cycle_adamw, percent
from jamak.training.progress import progress
from jamak.training.report import log_figures, log_table

VERSION = 1  # of the renders: raise it when they change, so that no cache outlives them
LABELS = {char: index for index, char in enumerate(hangul.COMMON_SYLLABLES + OTHERS)}
NOTHING = len(LABELS)
_MARKS = "".join(char for char in OTHERS if not char.isalnum())
_WRONG_CUT = 0.2  # line heights by which a span must miss each character's side to count as none
_WRONG_CUTS = 7  # that are kept of each line
_CLUTTER_SHARE = 0.2  # lines that hold no text, for each that does


class CaptionGlyphs(LightningDataModule):
    """The characters of `train` lines in `fonts`, with wrong cuts and clutter. `val` and `test` count further lines,
    the test's in `unseen_fonts`. A glyph's features are followed by its three measures of shape.

    Without `download`, the clutter is drawn.
    """

    def __init__(
        self,
        fonts: Sequence[str],
        unseen_fonts: Sequence[str],
        train: int,
        val: int,
        test: int,
        batch_size: int = 512,
        seed: int = 0,
        download: bool = True,
    ) -> None:
        super().__init__()
        if not fonts or not unseen_fonts or min(train, val, test) < 1 or batch_size < 16:
            raise UsageError("data needs fonts, unseen_fonts, 1 or more of train, val and test, and a batch_size of 16")
        self.recipes = {"train": (fonts, train), "val": (fonts, val), "test": (unseen_fonts, test)}
        self.batch_size, self.seed, self.download = batch_size, seed, download
        self.sets: dict[str, GlyphSet] = {}
        self.shapes: dict[str, Tensor] = {}

    def prepare_data(self) -> None:
        self.setup("fit")  # under DDP, one process renders and the others find the cache

    def setup(self, stage: str) -> None:
        for split, (fonts, lines) in self.recipes.items() if not self.sets else ():
            faces = find_faces(fonts)
            key = [VERSION, self.seed, split, lines, self.download, font_key(faces)]
            made = cached("captions", key, partial(self._make, split, faces, lines))
            self.sets[split] = GlyphSet(made["bits"], made["labels"], torch.zeros_like(made["labels"]))
            self.shapes[split] = made["shapes"]

    def train_dataloader(self) -> DataLoader:
        return self.sets["train"].loader(self.batch_size, seed=self.seed, **process_share(self))

    def val_dataloader(self) -> DataLoader:
        return self.sets["val"].loader(self.batch_size)

    def test_dataloader(self) -> DataLoader:
        return self.sets["test"].loader(self.batch_size)

    def _make(self, split: str, faces: Sequence[Face], count: int) -> dict[str, Tensor]:
        rng = random.Random(f"{self.seed} {split}")
        parts = [_glyphs(line, rng) for line in self._lines(split, faces, count, rng) if line.ink.any()]
        return dict(zip(("bits", "shapes", "labels"), map(torch.cat, zip(*parts, strict=True)), strict=True))

    def _lines(self, split: str, faces: Sequence[Face], count: int, rng: random.Random) -> Iterator[InkLine]:
        backgrounds = Backgrounds(download=self.download)
        for index in progress(range(count), f"Drawing {count:,} caption lines for {split}"):
            yield (line := caption_ink(rng, faces[index * len(faces) // count], _MARKS))
            if rng.random() < _CLUTTER_SHARE:
                yield wrong_polarity(rng, line) if rng.random() < 0.5 else clutter(rng, backgrounds)


def _glyphs(line: InkLine, rng: random.Random) -> tuple[Tensor, Tensor, Tensor]:
    """The bits, shapes and labels of a line's characters, and of some spans that are none."""
    ink, top, size = line_of(torch.from_numpy(line.ink)[None, None], Split.row_share)
    height, width = max(int(size), 1), line.ink.shape[1]
    gaps = np.flatnonzero(np.diff(ink[0].any(0).numpy(), prepend=False)).tolist()
    true = np.array(line.spans).reshape(-1, 2)
    cuts = sorted({*gaps, *true.ravel().tolist(), *(rng.randrange(width) for _ in range(width // height))})
    spans = torch.tensor(
        [pair for pair in combinations(cuts, 2) if pair[1] - pair[0] <= WIDEST * height] or [(0, width)]
    )
    spans = spans[rng.sample(range(len(spans)), min(len(spans), 4 * _WRONG_CUTS))]
    # A neighbour's edge is often cut with a character.
    loose = true + np.array(rng.choices([-2, -1, -1, 0, 0, 0, 0, 1], k=true.size)).reshape(-1, 2) * (1, -1)
    boxes = span_boxes(ink, *torch.cat([torch.from_numpy(loose).long(), spans]).T.unsqueeze(1))[0]
    labels = torch.tensor([LABELS.get(char, NOTHING) for char in line.text] + [NOTHING] * len(spans))

    kept, wrong = boxes[:, 2] > boxes[:, 0], slice(len(true), None)
    misses = (boxes[wrong, None, ::2] - torch.from_numpy(true)).abs().amax(2)
    kept[wrong] &= (misses > _WRONG_CUT * height).all(1)
    kept[wrong] &= kept[wrong].cumsum(0) <= _WRONG_CUTS * (1 if line.text else 2)
    boxes = boxes[kept]
    return packed(cut_many_glyphs(ink[0], boxes)), shapes(boxes, top, size).half(), labels[kept]


class CaptionModule(LightningModule):
    """
    Args:
        export_as: the weights file's name, without its suffix.
        features: the name under which the net's fixed features are cached.
        prior: the power of a syllable's frequency by which it is favoured in the end. Training itself gives TEMPER.
        eight_bits: whether the export is rounded to float8, for half the size. The test is of the rounded weights.
    """

    def __init__(
        self,
        net: CaptionRecogniser,
        export_as: str,
        features: str,
        lr: float,
        weight_decay: float,
        prior: float,
        eight_bits: bool = False,
    ) -> None:
        super().__init__()
        if list(net.alphabet) != list(LABELS):
            raise UsageError(f"the data holds the characters {OTHERS}; leave model.net.others as it is")
        self.net, self.export_as, self.features, self.lr, self.weight_decay = net, export_as, features, lr, weight_decay
        net.prior.copy_(torch.from_numpy((prior - TEMPER) * np.log(syllable_frequencies())))
        self.eight_bits = eight_bits
        self.answers: list[Tensor] = []

    @property
    def data(self) -> CaptionGlyphs:
        return self.trainer.datamodule  # type: ignore[attr-defined]

    def setup(self, stage: str) -> None:
        for name in ("train", "val") if stage == "fit" else ("test",):
            glyphs = self.data.sets[name].with_features(self.net.features, self.features)
            assert glyphs.features is not None
            self.data.sets[name] = replace(glyphs, features=torch.cat([glyphs.features, self.data.shapes[name]], 1))

    def configure_optimizers(self) -> Any:
        return one_cycle_adamw(self, self.lr, self.weight_decay)

    def training_step(self, batch: Batch, _: int) -> Tensor:
        features, shape = batch[0].tensor_split([-3], 1)
        loss = self.net.character_losses(features, shape + 0.03 * torch.randn_like(shape), batch[1]).mean()
        self.log("train/loss", loss, prog_bar=True)
        return loss

    def validation_step(self, batch: Batch, _: int) -> None:
        scores, labels = self.net.characters(*batch[0].tensor_split([-3], 1)), batch[1]
        right = (scores.argmax(1) == labels).float()
        figures = {"val/loss": -scores.gather(1, labels.unsqueeze(1)).mean(), "val/accuracy": 100 * right.mean()}
        self.log_dict(figures, prog_bar=True, batch_size=len(labels), sync_dist=True)

    def test_step(self, batch: Batch, batch_idx: int) -> None:
        self.answers.append(self.net.characters(*batch[0].tensor_split([-3], 1)).argmax(1).cpu())

    def on_test_epoch_end(self) -> None:
        answers, labels, names = torch.cat(self.answers), self.data.sets["test"].syllables, [*LABELS, "none"]
        self.answers.clear()
        right, syllables = answers == labels, labels < len(hangul.COMMON_SYLLABLES)
        kinds = {"syllables": syllables, "others": ~syllables & (labels < NOTHING), "none": labels == NOTHING}
        rows = [[kind, int(chosen.sum()), percent(right[chosen])] for kind, chosen in kinds.items()]
        log_table(self, "accuracy", ["glyphs", "count", "right"], rows)
        pairs = Counter((names[t], names[a]) for t, a in torch.stack([labels, answers], 1)[~right].tolist())
        log_table(
            self, "confusions", ["true", "read as", "count"], [[*p, n] for p, n in pairs.most_common(16)], show=False
        )
        log_figures(self, {"accuracy": percent(right)} | {f"accuracy_{k}": percent(right[c]) for k, c in kinds.items()})

    def export(self, folder: Path) -> None:
        export_rounded(self.net, folder / f"{self.export_as}.safetensors", self.eight_bits)
