"""Train the layout model on simulated programmes."""

import random
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from PIL import Image, ImageDraw, ImageFont
from pytorch_lightning.loggers import WandbLogger
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from jamak import weights
from jamak.errors import UsageError
from jamak.formats.drawing import KIND_COLOURS
from jamak.models.layout import Graph, LayoutNet
from jamak.picture.geometry import Line
from jamak.picture.looks import Look
from jamak.results import DEFAULT_KINDS, KINDS
from jamak.stages.base import Sighting, Stay, Text
from jamak.stages.layout.graph import Recording, graph_of
from jamak.synth.fonts import builtin_faces
from jamak.synth.programmes import Noise, Programme, Shown, Wording, simulate
from jamak.training.default.inherit import blend_in
from jamak.training.default.mistakes import noise_of, seen_by
from jamak.training.default.optimiser import ConvMuon, rate_share

Batch = dict[str, Any]
_Example = tuple[Graph, Tensor, Tensor, Tensor]  # with each line's kind, lane and weight

_DRAWN = 8  # programmes that a validation logs


def sighting_of(shown: Shown) -> Sighting:
    across, down = (shown.size, shown.width) if shown.vertical else (shown.width, shown.size)
    line = Line(shown.x, shown.y, across, down, shown.angle, vertical=shown.vertical, overlay=shown.overlay)
    motion = shown.travel, shown.moving, shown.carried, shown.crawls
    stay = Stay(shown.start, shown.end, line, line.mapped(1, *shown.shift), -1, *motion)
    return Sighting(Text(shown.text, shown.confidence), line, stay, Look(*shown.look))


def recording_of(programme: Programme) -> Recording:
    return Recording(programme.width, programme.height, 0, programme.seconds, programme.cuts)


def _example(programme: Programme) -> _Example:
    lines = programme.lines
    graph = graph_of([sighting_of(line) for line in lines], recording_of(programme))
    kinds, lanes = torch.tensor([(KINDS.index(line.kind), line.lane) for line in lines]).T
    # A fixed title is one line, and fills a subtitle file as forty lines of speech do. A still has few lines too.
    share = torch.tensor([((line.end - line.start or 8) + 1) ** 0.3 for line in lines]) / lanes.bincount()[lanes] ** 0.3
    return graph, kinds, lanes, share


def _batch(examples: list[_Example]) -> Batch:
    graphs, *rest = zip(*examples, strict=True)
    return dict(zip(("kinds", "lanes", "weights"), map(torch.cat, rest), strict=True), graph=Graph.joined(graphs))


class _Stream(IterableDataset[Batch]):
    """Simulating a line costs more than learning from it, so each programme is drawn about `reuse` times."""

    def __init__(self, words: Wording, noise: Noise, batch_size: int, reuse: int, seed: str) -> None:
        self.words, self.noise, self.batch_size, self.reuse, self.seed = words, noise, batch_size, reuse, seed

    def __iter__(self) -> Iterator[Batch]:
        worker = get_worker_info()
        rng = random.Random(f"{self.seed}/{worker.id if worker else 0}")
        fresh = map(_example, _programmes(rng, self.words, self.noise))
        pool = deque((next(fresh) for _ in range(self.batch_size)), maxlen=50 * self.batch_size)
        while True:
            pool.extend(next(fresh) for _ in range(max(1, self.batch_size // self.reuse)))
            yield _batch(rng.sample(pool, self.batch_size))


def _programmes(rng: random.Random, words: Wording, noise: Noise) -> Iterator[Programme]:
    return (programme for _ in count() if (programme := simulate(rng, words, noise)).lines)


class ProgrammeData(pl.LightningDataModule):
    """Endless programmes to train on, and fixed ones, in held-out sentences, to measure with.

    `batch_size` counts programmes. With `detector`, a weights file, they get the mistakes that it makes on so many
    rendered `scenes`. `noise` sets fields of `Noise` over those.
    """

    def __init__(
        self,
        *,
        batch_size: int,
        validation_batches: int,
        test_batches: int,
        reuse: int = 1,
        noise: Mapping[str, Any] | None = None,
        detector: str | None = None,
        scenes: int = 1000,
        download: bool = True,
        workers: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        if unknown := set(noise or ()) - set(vars(Noise())):
            raise UsageError(f"data.noise has no {min(unknown)}; it takes {', '.join(vars(Noise()))}")
        self.batch_size, self.reuse = batch_size, max(1, reuse)
        self.detector, self.scenes, self._given = detector, scenes, noise or {}
        self.counts = {"validation": validation_batches, "test": test_batches}
        self.download, self.workers, self.seed = download, workers, seed
        self._words: tuple[Wording, Wording] | None = None

    def prepare_data(self) -> None:
        self.words()

    @cached_property
    def noise(self) -> Noise:
        if not self.detector:
            return Noise(**self._given)
        return replace(noise_of(seen_by(self.detector, self.scenes, download=self.download)), **self._given)

    def words(self) -> tuple[Wording, Wording]:
        if self._words is None:
            self._words = (Wording.downloaded() if self.download else Wording()).split()
        return self._words

    def train_dataloader(self) -> DataLoader[Batch]:
        assert self.trainer
        seed = f"{self.seed}/{self.trainer.global_rank}/{self.trainer.global_step}"
        stream = _Stream(self.words()[0], self.noise, self.batch_size, self.reuse, seed)
        return DataLoader(stream, batch_size=None, num_workers=self.workers)

    def held_out(self, split: str) -> Iterator[Programme]:
        """The same for every seed, so that runs compare."""
        return _programmes(random.Random(split), self.words()[1], self.noise)

    def _fixed(self, split: str) -> DataLoader[Batch]:
        examples = map(_example, self.held_out(split))
        batches = [_batch([next(examples) for _ in range(self.batch_size)]) for _ in range(self.counts[split])]
        return DataLoader(batches, batch_size=None)  # type: ignore[arg-type]

    def val_dataloader(self) -> DataLoader[Batch]:
        return self._fixed("validation")

    def test_dataloader(self) -> DataLoader[Batch]:
        return self._fixed("test")


def drawn(programme: Programme, kinds: list[int]) -> Image.Image:
    """Its fullest moment. A line has the colour of the kind that it was given, and a wrong one is framed and named."""
    lines, scale = programme.lines, 720 / max(programme.width, programme.height)
    time = max((line.start for line in lines), key=lambda t: sum(one.start <= t < one.end for one in lines))
    picture = Image.new("RGB", (round(programme.width * scale), round(programme.height * scale) + 1), (28, 30, 36))
    draw, font = ImageDraw.Draw(picture), partial(ImageFont.truetype, builtin_faces()[0].path)
    for line, kind in zip(lines, (KINDS[kind] for kind in kinds), strict=True):
        if not programme.seconds or line.start <= time < line.end:
            place, face = (line.x * scale, line.y * scale), font(max(6, round(line.size * scale)))
            draw.text(place, line.text, KIND_COLOURS[kind], face, "mm")
            if kind != line.kind:
                draw.rectangle(box := draw.textbbox(place, line.text, face, "mm"), outline="red")
                draw.text(box[:2], f"{line.kind}, not {kind}", "red", font(12), "lb")
    return picture


class LayoutModule(pl.LightningModule):
    """`init` is a weights file to start from, which is first averaged with those in `blend`.

    A simulator has fine regularities that real video lacks. So that the net cannot lean on them, training hides the
    endings of a `wordless` share of the lines, and adds noise of the deviation `blur` to every measure.
    """

    def __init__(
        self,
        *,
        net: Mapping[str, int],
        rate: float,
        decay: float,
        warmup: int,
        cooldown: float,
        smoothing: float,
        wordless: float,
        blur: float,
        init: str | None = None,
        blend: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.net = (weights.load_as(LayoutNet, init) if init else LayoutNet(**net)).train()
        blend_in(self.net, blend)
        self.rate, self.decay, self.warmup, self.cooldown = rate, decay, warmup, cooldown
        self.smoothing, self.wordless, self.blur = smoothing, wordless, blur
        self.confusion = torch.zeros(len(KINDS), len(KINDS), dtype=torch.int64)  # true kinds by given ones

    def configure_optimizers(self) -> ConvMuon:
        if self.trainer.max_steps < 0:
            raise UsageError("the programmes never end: set trainer.max_steps")
        named = dict(self.net.named_parameters())
        hidden = {name: p for name, p in named.items() if p.ndim > 1 and not name.startswith(("head", "tokens"))}
        return ConvMuon(hidden.values(), [p for name, p in named.items() if name not in hidden], self.rate, self.decay)

    def on_train_batch_start(self, batch: Batch, index: int) -> None:
        share = rate_share(self.global_step, self.trainer.max_steps, self.warmup, self.cooldown)
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = self.rate * share

    def _losses(self, graph: Graph, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
        """The kinds' logits, their loss, and the lanes' loss."""
        kinds, links = self.net(graph)
        weight, lanes = batch["weights"], batch["lanes"]
        misses = functional.cross_entropy(kinds, batch["kinds"], reduction="none", label_smoothing=self.smoothing)
        same, counted = lanes[graph.neighbours] == lanes[:, None], (graph.neighbours >= 0) * weight[:, None]
        unlinked = functional.binary_cross_entropy_with_logits(links, same.to(links.dtype), counted, reduction="sum")
        return kinds, (misses * weight).sum() / weight.sum(), unlinked / (counted.sum() + 1)

    def training_step(self, batch: Batch, index: int) -> Tensor:
        graph = Graph(*batch["graph"])
        heard = torch.rand(len(graph.tokens), 1, device=graph.tokens.device) >= self.wordless
        features, relations = (part + self.blur * torch.randn_like(part) for part in (graph.features, graph.relations))
        _, of_kinds, of_lanes = self._losses(Graph(features, graph.tokens * heard, graph.neighbours, relations), batch)
        self.log("train/loss", loss := of_kinds + of_lanes, prog_bar=True, batch_size=1)
        return loss

    def _evaluate(self, batch: Batch, split: str) -> None:
        kinds, of_kinds, of_lanes = self._losses(Graph(*batch["graph"]), batch)
        self.log_dict(
            {f"{split}/loss": of_kinds + of_lanes, f"{split}/lane_loss": of_lanes}, batch_size=1, sync_dist=True
        )
        cells = (batch["kinds"] * len(KINDS) + kinds.argmax(1)).cpu()
        self.confusion += cells.bincount(minlength=len(KINDS) ** 2).view_as(self.confusion)

    def _report(self, split: str) -> None:
        table, self.confusion = self.confusion, torch.zeros_like(self.confusion)
        wanted = [KINDS.index(kind) for kind in DEFAULT_KINDS]
        kept = table[wanted][:, wanted].sum()
        shares = {
            "kind": (table.trace(), table.sum()),
            "shown": (kept, table[wanted].sum()),
            "clean": (kept, table[:, wanted].sum()),
            **{f"f1_{kind}": (2 * table[n, n], table[n].sum() + table[:, n].sum()) for n, kind in enumerate(KINDS)},
        }
        figures = {f"{split}/{name}": 100 * int(part) / max(int(whole), 1) for name, (part, whole) in shares.items()}
        self.log_dict(figures, sync_dist=True)
        for logger in self.loggers:
            if isinstance(logger, WandbLogger):
                rows = [[kind, *row] for kind, row in zip(KINDS, table.tolist(), strict=True)]
                logger.log_table(f"{split}/confusion", columns=["true kind", *KINDS], data=rows)
                programmes = self.trainer.datamodule.held_out("drawn")  # type: ignore[attr-defined]
                some = [next(programmes) for _ in range(_DRAWN)]
                logger.log_image(f"{split}/programmes", list(map(self._drawn, some)), caption=[p.genre for p in some])

    def _drawn(self, programme: Programme) -> Image.Image:
        graph = Graph(*(part.to(self.device) for part in _example(programme)[0]))
        return drawn(programme, self.net(graph)[0].argmax(1).tolist())

    def validation_step(self, batch: Batch, index: int) -> None:
        self._evaluate(batch, "val")

    def on_validation_epoch_end(self) -> None:
        self._report("val")

    def test_step(self, batch: Batch, index: int) -> None:
        self._evaluate(batch, "test")

    def on_test_epoch_end(self) -> None:
        self._report("test")

    def export(self, folder: Path) -> None:
        weights.save(self.net, folder / "layout.safetensors", half=True)
