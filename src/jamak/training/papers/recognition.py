"""What the recognition experiments share: the optimiser, the export, percentages, confusions and the worst errors."""

from collections import Counter
from pathlib import Path
from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn

from jamak import hangul, weights
from jamak.devices import fastest_dtype
from jamak.training.default.optimiser import ConvMuon
from jamak.training.papers.glyphsets import GlyphSet
from jamak.training.report import Cell, log_pictures, log_table

_SHOWN = 16


def one_cycle_adamw(module: LightningModule, lr: float, weight_decay: float) -> Any:
    """What `configure_optimizers` returns."""
    # Under mixed precision Lightning will not clip the gradients of a fused optimiser.
    fused = not module.trainer.gradient_clip_val
    optimiser = torch.optim.AdamW(module.parameters(), lr, weight_decay=weight_decay, fused=fused)
    return _one_cycle(module, optimiser, lr)


def one_cycle_muon(module: LightningModule, lr: float, weight_decay: float) -> Any:
    """As `one_cycle_adamw`, with Muon for the convolutions."""
    kernels = [p for p in module.parameters() if p.ndim == 4]
    optimiser = ConvMuon(kernels, (p for p in module.parameters() if p.ndim != 4), lr, weight_decay)
    optimiser.param_groups[1]["weight_decay"] = weight_decay
    optimiser.dtype = fastest_dtype(module.device)
    return _one_cycle(module, optimiser, lr)


def _one_cycle(module: LightningModule, optimiser: torch.optim.Optimizer, lr: float) -> Any:
    steps = max(int(module.trainer.estimated_stepping_batches), 20)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, lr, total_steps=steps, pct_start=0.1, cycle_momentum=False
    )
    return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


def export_rounded(net: nn.Module, file: Path, eight_bits: bool) -> None:
    """Save `net` in 16 or 8 bits, and round it likewise, so that a test is of the weights in the file."""
    weights.save(net, file, half=True, eight_bits=eight_bits)
    net.load_state_dict(weights.load(file).state_dict())


def percent(right: Tensor) -> float | None:
    """None for no samples: a small run may lack a whole type."""
    return 100 * right.double().mean().item() if len(right) else None


def log_errors(module: LightningModule, glyphs: GlyphSet, indices: Tensor, answers: Tensor, scores: Tensor) -> None:
    """The commonest confusions of syllables and of jamo, and pictures of the errors made with most confidence."""
    wrong = (answers != glyphs.syllables[indices]).nonzero().flatten()
    wrong = wrong[scores[wrong].argsort(descending=True, stable=True)]
    names = hangul.COMMON_SYLLABLES
    pairs = [(names[t], names[a]) for t, a in torch.stack([glyphs.syllables[indices], answers], 1)[wrong].tolist()]
    rows: list[list[Cell]] = [[*pair, count] for pair, count in Counter(pairs).most_common(_SHOWN)]
    log_table(module, "confusions", ["true", "read as", "count"], rows, show=False)

    alphabets = {"initial": hangul.INITIALS, "vowel": hangul.VOWELS, "final": hangul.FINALS}
    jamo = Counter(
        (role, alphabet[t] or "none", alphabet[a] or "none")
        for true, answer in pairs
        for (role, alphabet), t, a in zip(
            alphabets.items(), hangul.decompose(true), hangul.decompose(answer), strict=True
        )
        if t != a
    )
    rows = [[*confusion, count] for confusion, count in jamo.most_common(_SHOWN)]
    log_table(module, "jamo_confusions", ["jamo", "true", "read as", "count"], rows)

    pictures = (255 - 255 * glyphs.glyphs(indices[wrong[:_SHOWN]]).squeeze(1)).byte().numpy()
    captions = [f"{t} read as {a} ({s:.2f})" for (t, a), s in zip(pairs, scores[wrong[:_SHOWN]].tolist(), strict=False)]
    log_pictures(module, "worst_errors", list(pictures), captions)
