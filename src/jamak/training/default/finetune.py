"""Adapt a trained reader to the user's own channel: to labelled lines, to a font, or to both."""

import copy
import logging
import random
from pathlib import Path
from typing import Any

import cv2
from torch.utils.data import DataLoader

from jamak import charset, paths
from jamak.errors import InputError, UsageError
from jamak.evaluation.labels import load_lines
from jamak.models.reader import HEIGHT, MARGIN
from jamak.picture.crops import resized
from jamak.synth.damage import Damage
from jamak.synth.downloads import manifest
from jamak.synth.fonts import Face, manifest_faces, user_faces
from jamak.synth.lettering import Typesetter
from jamak.synth.lines import LineRenderer, Pixels
from jamak.training.default.reader import LineData, ReaderModule, line_batch
from jamak.training.report import log_table
from jamak.video import load_still

log = logging.getLogger(__name__)

_WIDEST = 1024  # pixels; a longer line is squeezed
_LEAST_TO_VALIDATE = 10  # distinct texts, under which none is spared for validation
_LEAST_TO_CALIBRATE = 300  # validation lines. A few dozen give a worse confidence than the one the reader came with
_GENERAL = "general"  # the group of ordinary renders, which show what the reader forgot


def labelled_lines(folder: Path) -> list[tuple[Pixels, str]]:
    """The crops and texts that `folder`/labels.tsv names, less those that the reader has no characters for."""
    lines = []
    for file, text in load_lines(folder / "labels.tsv" if folder.is_dir() else folder):
        if unknown := charset.unknown(text := charset.fold(text)):
            log.warning("Left out %s: the reader cannot write %s", file, unknown)
        else:
            picture = load_still(file)
            lines.append((resized(picture, round(picture.shape[1] * HEIGHT / len(picture)), HEIGHT), text))
    if len({text for _, text in lines}) < 2:
        raise InputError(folder, "needs two usable labelled lines or more, with different texts")
    return lines


def framed(picture: Pixels, rng: random.Random | None = None) -> Pixels:
    """A tight crop with the room that the pipeline leaves round a line: exactly, or with `rng`, about that."""
    shares = [rng.uniform(0.2, 1.6) if rng else 1 for _ in range(4)]
    top, bottom, left, right = (round(HEIGHT * MARGIN[i < 2] * share) for i, share in enumerate(shares))
    picture = cv2.copyMakeBorder(picture, top, bottom, left, right, cv2.BORDER_REPLICATE)
    width = picture.shape[1] * HEIGHT / len(picture) * (rng.uniform(0.9, 1.15) if rng else 1)
    return resized(picture, min(max(round(width), 8), _WIDEST), HEIGHT)


class FinetuneData(LineData):
    """Each batch mixes the user's material with ordinary renders, so that the reader keeps what it knew."""

    def __init__(
        self, *, lines: str | None = None, font: str | None = None, share: float = 0.5, **settings: Any
    ) -> None:
        """`font` is a file, a folder, or a family in datasets/fonts.toml. Some `lines` are held out."""
        if lines is None and font is None:
            raise UsageError("give data.lines=FOLDER, data.font=FILE, or both")
        if not 0 < share <= 1:
            raise UsageError(f"data.share must be above 0 and at most 1, not {share}")
        super().__init__(**settings)
        self.lines, self.font, self.share = lines, font, share
        self.damage = Damage()

    def setup(self, stage: str) -> None:
        super().setup(stage)
        labelled = labelled_lines(Path(self.lines)) if self.lines else []
        texts = sorted({text for _, text in labelled})
        random.Random(0).shuffle(texts)  # split by text, since a caption is often there twice
        test = -(-len(texts) // 5)
        validation = test + (len(texts) // 10 if len(texts) >= _LEAST_TO_VALIDATE else 0)
        parts = {"test": texts[:test], "validation": texts[test:validation], "train": texts[validation:]}
        split_of = {text: name for name, own in parts.items() for text in own}
        self.splits = {name: [line for line in labelled if split_of[line[1]] == name] for name in parts}
        self.own_lines = self.splits["train"]
        self.own_font = Typesetter(self._faces(self.font)) if self.font else None

    def _faces(self, font: str) -> list[Face]:
        if Path(font).exists() or not any(source.name == font for source in manifest("fonts")):
            return user_faces([font])
        if not (faces := manifest_faces([font]) if self.download else [f for f in self.seen.faces if f.family == font]):
            raise InputError(font, "this family has not been downloaded")
        return faces

    def training_batch(self, rng: random.Random) -> dict[str, Any]:
        count = max(1, round(self.share * self.batch_size))
        own: list[tuple[Pixels, str]] = []
        if self.own_lines and (self.own_font is None or rng.random() < 0.5):
            # Lines of like length share a batch, and long ones come in fewer.
            anchor = rng.choice(self.own_lines)[0].shape[1]
            alike = [line for line in self.own_lines if 0.6 * anchor <= line[0].shape[1] <= anchor]
            chosen = rng.choices(alike, k=max(1, min(count, count * 192 // anchor)))
            own = [(self.damage(rng, framed(picture, rng), gentle=True), text) for picture, text in chosen]
        width = -(-max((crop.shape[1] for crop, _ in own), default=192) // 64) * 64
        if not own:
            assert self.own_font
            own = self._renders(rng, self.own_font, count, width)
        others = round(len(own) * (1 - self.share) / self.share)
        return line_batch(own + self._renders(rng, self.seen, others, width), width)

    def _renders(self, rng: random.Random, faces: Typesetter, count: int, width: int) -> list[tuple[Pixels, str]]:
        render = LineRenderer(faces, self.corpus, self.backgrounds, HEIGHT, MARGIN, nonsense=self.nonsense)
        return [render(rng, width) for _ in range(count)]

    def held_out(self, split: str) -> list[Any]:
        """The user's lines, or else renders in the user's font; then ordinary renders, as a group of their own."""

        def renders(faces: Typesetter, name: str) -> list[Any]:
            rngs = (random.Random(f"{name}/{split}/{i}") for i in range(self.counts[split]))
            return [self._batch(rng, faces, self.unseen_corpus, ()) for rng in rngs]

        crops = [(framed(picture), text) for picture, text in self.splits[split]]
        chunks = [crops[i : i + self.batch_size] for i in range(0, len(crops), self.batch_size)]
        own = [line_batch(chunk, -(-max(c.shape[1] for c, _ in chunk) // 64) * 64) for chunk in chunks]
        own = own or (renders(self.own_font, "font") if self.own_font else [])
        return own + [batch | {"group": _GENERAL} for batch in renders(self.unseen, _GENERAL)]

    def val_dataloader(self) -> DataLoader[Any]:
        batches = self.held_out("validation")
        own = [batch for batch in batches if "group" not in batch]
        return DataLoader(own or batches, batch_size=None)  # type: ignore[arg-type]


class FinetuneModule(ReaderModule):
    """Starts from the shipped reader. The test reads with that one too, to show what was gained and what forgotten."""

    def __init__(self, *, init: str | None = None, **settings: Any) -> None:
        super().__init__(network={}, init=init or str(paths.CHECKPOINTS / "reader.safetensors"), **settings)
        # In a list, so that it is neither trained nor saved in a checkpoint.
        self._first = [copy.deepcopy(self.net)]

    def on_test_start(self) -> None:
        before = ReaderModule(network={}, net=self._first[0], rate=0, decay=0, warmup=1, cooldown=0)
        self.before = before.to(self.device).eval()
        self._general_before: list[Any] = []

    def test_step(self, batch: dict[str, Any], index: int) -> None:
        super().test_step(batch, index)
        known = len(self.before.readings)
        self.before.read(batch)
        if "group" in batch:
            self._general_before += self.before.readings[known:]
            del self.before.readings[known:]

    def calibrate(self) -> None:
        if len(self.trainer.datamodule.splits["validation"]) >= _LEAST_TO_CALIBRATE:  # type: ignore[attr-defined]
            super().calibrate()
        else:
            log.info("The confidence keeps its calibration: a new one needs %d validation lines", _LEAST_TO_CALIBRATE)

    def on_test_epoch_end(self) -> None:
        figures = {f"{name}_before": value for name, value in self.before.figures().items()}
        self.before.readings = self._general_before
        figures |= {f"{name}_{_GENERAL}_before": value for name, value in self.before.figures().items()}
        pairs = zip(self._general_before, self.apart.get(_GENERAL, ()), strict=True)
        known = [now for then, now in pairs if not then[0]]
        forgotten = [[truth, read] for edits, truth, read, _ in known if edits]
        figures["forgotten"] = 100 * len(forgotten) / max(1, len(known))
        log_table(self, "forgotten", ["read right before", "read now"], forgotten, show=False)
        self.log_dict({f"test/{name}": value for name, value in figures.items()}, sync_dist=True)
        del self.before
        super().on_test_epoch_end()
