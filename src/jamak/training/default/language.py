"""Count the language model from text."""

import math
import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from torch.utils.data import DataLoader

from jamak import hangul, weights
from jamak.errors import UsageError
from jamak.models.language import BITS, DIGITS, MOST_ORDER, CharacterNgrams, class_table
from jamak.synth.captions import caption
from jamak.synth.cleaning import downloaded_texts
from jamak.synth.text import Corpus

_DISCOUNT = 0.85


def count_ngrams(lines: Sequence[str], order: int, entries: int) -> CharacterNgrams:
    """Interpolated Kneser-Ney, pruned to about `entries` n-grams by how much each adds to its back-off."""
    text = f" {' '.join(lines)} ".translate(class_table(DIGITS))
    codes = np.frombuffer(text.encode("utf-16-le"), np.uint16).astype(np.uint64)
    grams: Any = np.zeros(len(codes) - order + 1, np.uint64)
    for i in range(order):
        grams = grams << BITS | codes[i : len(grams) + i]
    # Below the top order, an n-gram counts the different characters that it follows.
    tables = {order: np.unique(grams, return_counts=True)}
    seen = {order: tables[order][1]}
    for n in range(order - 1, 0, -1):
        keys, where, counts = np.unique(tables[n + 1][0] % (1 << BITS * n), return_inverse=True, return_counts=True)
        tables[n], seen[n] = (keys, counts), np.bincount(where, seen[n + 1])

    chances: dict[int, Any] = {}
    lower, gains = {}, {}
    for n in range(1, order + 1):
        keys, counts = tables[n]
        context = np.unique(keys >> BITS, return_inverse=True)[1]
        totals, spare = np.bincount(context, counts)[context], _DISCOUNT * np.bincount(context)[context]
        if n == 1:
            lower[n] = np.full(len(keys), 1 / hangul.COUNT)
            unknown = math.log(spare[0] / totals[0] / hangul.COUNT)
        else:
            lower[n] = chances[n - 1][np.searchsorted(tables[n - 1][0], keys % (1 << BITS * (n - 1)))]
        chances[n] = (counts - _DISCOUNT + spare * lower[n]) / totals
        gains[n] = (seen[n] - _DISCOUNT) * np.log(chances[n] * totals / (spare * lower[n])) + (n < 3) * 1e9
    ranked = np.sort(np.concatenate(list(gains.values())))
    bar = ranked[-entries - 1] if entries < len(ranked) else -np.inf

    kept = {n: gains[n] > min(bar, 1e8) for n in gains}
    backoffs = {n: np.zeros(len(kept[n])) for n in kept}
    for n in range(order, 1, -1):  # a context that is kept gives what its kept n-grams leave to the order below
        parents = tables[n - 1][0]
        parent = np.searchsorted(parents, tables[n][0][kept[n]] >> BITS).clip(max=len(parents) - 1)
        own, below = (np.bincount(parent, p[kept[n]], len(parents)) for p in (chances[n], lower[n]))
        backoffs[n - 1] = np.log((1 - own).clip(1e-6) / (1 - below).clip(1e-6))
        kept[n - 1] |= own > 0

    def column(values: dict[int, Any]) -> Any:
        return np.concatenate([values[n][kept[n]] for n in range(1, order + 1)])

    keys = column({n: table[0] for n, table in tables.items()})
    model = CharacterNgrams(order, len(keys), unknown, DIGITS)
    model.keys.copy_(torch.from_numpy(keys.view(np.int64)))
    model.scores.copy_(torch.from_numpy(np.log(column(chances))))
    model.backoffs.copy_(torch.from_numpy(column(backoffs)))
    return model


class TextData(pl.LightningDataModule):
    """All the lines as one batch: the text, its news in mixed script, a lexicon, and `made_up` captions with marks."""

    def __init__(self, *, text: Sequence[str] = (), made_up: int, download: bool = True, seed: int = 0) -> None:
        super().__init__()
        self.corpus, self.held_out = Corpus([text] if isinstance(text, str) else text, download=download).split()
        self.made_up, self.seed, self.download = made_up, seed, download

    def train_dataloader(self) -> DataLoader[Any]:
        rng = random.Random(self.seed)
        lines = [line for text in self.corpus.texts for line in text]
        english, news = self.corpus.by_kind.get("english", []), self.corpus.by_kind["news"]
        lines += english + [line.upper() for line in english[::4]]
        if self.corpus.mixed.spellings:
            lines += [self.corpus.mixed(rng, line) for line in news]
        lexicons = downloaded_texts(lexicon=True).get("lexicon", []) if self.download else []
        words = [word for lexicon in lexicons for word in lexicon]
        lines += rng.sample(words, len(words))  # in a dictionary's order, each word would foretell the next
        scripts = rng.choices(["korean", "english"], [3, 1], k=self.made_up)
        lines += [caption(rng, self.corpus, 12, 0, script) for script in scripts]
        return DataLoader([["\n".join(lines)]], batch_size=None)  # type: ignore[arg-type]

    def test_dataloader(self) -> DataLoader[Any]:
        rng = random.Random(0)
        return DataLoader([[self.held_out.line(rng, 20) for _ in range(2000)]], batch_size=None)  # type: ignore[arg-type]


class LanguageModule(pl.LightningModule):
    """Its one training step counts; there is nothing to optimise."""

    def __init__(self, *, order: int, entries: int) -> None:
        super().__init__()
        if not 2 <= order <= MOST_ORDER:
            raise UsageError(f"model.order must be from 2 to {MOST_ORDER}, not {order}")
        self.order, self.entries = order, entries
        self.automatic_optimization = False
        self.ngrams = CharacterNgrams(order, 0, 0.0)

    def configure_optimizers(self) -> None:
        return None

    def training_step(self, batch: Sequence[str], index: int) -> None:
        self.ngrams = count_ngrams(batch[0].split("\n"), self.order, self.entries)

    def test_step(self, lines: Sequence[str], index: int) -> None:
        scores = [self.ngrams.log_probability(line[:i], char) for line in lines for i, char in enumerate(line)]
        self.log("test/perplexity", math.exp(-sum(scores) / len(scores)), batch_size=1)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint["ngrams"] = self.ngrams.config

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.ngrams = CharacterNgrams(**checkpoint["ngrams"])

    def export(self, folder: Path) -> None:
        weights.save(self.ngrams, folder / "language.safetensors", half=True)
