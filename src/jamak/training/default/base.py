"""What the reader's and the detector's training share: endless seeded renders, and one optimiser."""

import copy
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import cv2
import pytorch_lightning as pl
import torch
from torch import nn
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from jamak import weights
from jamak.devices import fastest_dtype
from jamak.errors import UsageError
from jamak.models.integers import measure_ceilings
from jamak.synth.backgrounds import Backgrounds
from jamak.synth.emoji import manifest_emoji
from jamak.synth.fonts import Face, builtin_faces, manifest_faces, user_faces
from jamak.synth.lettering import Typesetter
from jamak.synth.text import Corpus
from jamak.training.default.inherit import blend_in
from jamak.training.default.optimiser import ConvMuon, rate_share


class _Stream(IterableDataset[Any]):
    """Each step's batch has a seed of its own, so workers never repeat each other and a resumed run goes on."""

    def __init__(self, render: Callable[[random.Random], Any], seed: str, first_step: int) -> None:
        self.render, self.seed, self.first_step = render, seed, first_step

    def __iter__(self) -> Iterator[Any]:
        worker = get_worker_info()
        offset, stride = (worker.id, worker.num_workers) if worker else (0, 1)
        return (self.render(random.Random(f"{self.seed}/{step}")) for step in count(self.first_step + offset, stride))


class RenderedData(pl.LightningDataModule):
    """Trains on fresh renders, and validates and tests on fixed ones in the unseen fonts.

    `fonts`, `text` and `pictures` are the user's files or folders. `download` adds those of the manifests.
    """

    def __init__(
        self,
        *,
        batch_size: int,
        validation_batches: int,
        test_batches: int,
        fonts: Sequence[str] = (),
        text: Sequence[str] = (),
        pictures: Sequence[str] = (),
        download: bool = True,
        workers: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.batch_size, self.workers, self.seed, self.download = batch_size, workers, seed, download
        self.counts = {"validation": validation_batches, "test": test_batches}
        self.fonts, self.text, self.pictures = ([p] if isinstance(p, str) else p for p in (fonts, text, pictures))
        self._ready = False

    def prepare_data(self) -> None:
        if self._ready:
            return
        cv2.setNumThreads(0)  # its threads only fight torch's over pictures this small
        faces = (manifest_faces(latin=True) if self.download else []) + user_faces(self.fonts)
        emoji = manifest_emoji() if self.download else []
        self.seen = Typesetter(_or_else([face for face in faces if not face.unseen], builtin_faces()), emoji)
        self.unseen = Typesetter(_or_else([face for face in faces if face.unseen], self.seen.faces), emoji)
        self.corpus, self.unseen_corpus = Corpus(self.text, download=self.download).split()
        self.backgrounds = Backgrounds(self.pictures, download=self.download)
        self._ready = True

    def setup(self, stage: str) -> None:
        self.prepare_data()  # under DDP, Lightning has called it in the first process alone

    def training_batch(self, rng: random.Random) -> Any:
        raise NotImplementedError

    def held_out_batch(self, rng: random.Random) -> Any:
        raise NotImplementedError

    def train_dataloader(self) -> DataLoader[Any]:
        assert self.trainer
        alone = copy.copy(self)
        alone.trainer = None  # spawned workers get a pickle of this, and have no use for the Trainer
        stream = _Stream(alone.training_batch, f"{self.seed}/{self.trainer.global_rank}", self.trainer.global_step)
        return DataLoader(stream, batch_size=None, num_workers=self.workers, pin_memory=torch.cuda.is_available())

    def held_out(self, split: str) -> list[Any]:
        """The same batches for every seed, so that runs compare."""
        return [self.held_out_batch(random.Random(f"{split}/{i}")) for i in range(self.counts[split])]

    def val_dataloader(self) -> DataLoader[Any]:
        return DataLoader(self.held_out("validation"), batch_size=None)  # type: ignore[arg-type]

    def test_dataloader(self) -> DataLoader[Any]:
        return DataLoader(self.held_out("test"), batch_size=None)  # type: ignore[arg-type]


def _or_else(faces: list[Face], others: list[Face]) -> list[Face]:
    return faces if any(face.kind != "latin" for face in faces) else others


class ConvModule(pl.LightningModule):
    """Trains `net` for `trainer.max_steps` steps. `compile` is faster once started, and needs a C++ compiler.

    `net` is first averaged with the weights files in `blend`.
    """

    def __init__(
        self,
        net: nn.Module,
        rate: float,
        decay: float,
        warmup: int,
        cooldown: float,
        compile: bool = False,
        blend: Sequence[str] = (),
    ) -> None:
        super().__init__()
        blend_in(net, blend)
        self.net: Any = net.to(memory_format=torch.channels_last).train()
        self.rate, self.decay, self.warmup, self.cooldown = rate, decay, warmup, cooldown
        self.compiling = compile

    def faster(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return torch.compile(function, dynamic=False) if self.compiling else function

    def on_fit_start(self) -> None:
        if "ceilings" in self.net.config:
            self.net.config["ceilings"] = []  # they hold only for the weights that they were measured with

    def fit_ceilings(self, *inputs: str) -> None:
        """Measure the net's ceilings on the validation renders. `inputs` are the keys of its arguments in a batch."""
        if weights.is_own(self.net):  # a user's net runs in floats
            return
        self.net.config["ceilings"] = measure_ceilings(
            [self.net.get_submodule(name) for name in self.net.chain],
            lambda batch: self.net(*(batch[key].to(self.device) for key in inputs)),
            self.trainer.datamodule.held_out("validation"),  # type: ignore[attr-defined]
        )

    def configure_optimizers(self) -> Any:
        if self.trainer.max_steps < 0:
            raise UsageError("the renders never end: set trainer.max_steps")
        learning = {name: p for name, p in self.net.named_parameters() if p.requires_grad}
        hidden = {name: p for name, p in learning.items() if p.ndim > 1 and not name.startswith("head")}
        rest = [p for name, p in learning.items() if name not in hidden]
        optimiser = ConvMuon(hidden.values(), rest, self.rate, self.decay)
        optimiser.dtype = fastest_dtype(self.device)
        return optimiser

    def on_train_batch_start(self, batch: Any, index: int) -> None:
        # Set here, not by a scheduler, so that a run resumed with more steps follows its new length at once.
        share = rate_share(self.global_step, self.trainer.max_steps, self.warmup, self.cooldown)
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = self.rate * share
