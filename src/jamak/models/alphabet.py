"""Every symbol's log-probability as a sum of a few small heads, so that all 11,172 syllables share their training."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from jamak import hangul

BLANK = 0


class Steps(NamedTuple):
    """What the reader says of each step along a batch of lines."""

    heads: Tensor  # (N, T, outputs + 1): each head's log-softmax, then a 0
    hanja: Tensor | None = None  # (K + 1, Hanja): log-probabilities at the K steps that may hold one; then even ones
    rows: Tensor | None = None  # (N, T): each step's row of `hanja`


class Alphabet(nn.Module):
    """Numbers the symbols (blank, `others`, the syllables, then `hanja`), and says which outputs add up to each.

    The first head picks blank, one of `others`, or Hangul; three more pick a syllable's initial, vowel and final.
    With `hierarchy`, the first head picks among the six layout types of Ham et al. (2010, section 3), and each type
    has jamo heads of its own. With `hanja`, it can also pick "a Hanja", and a wide head of its own says which.
    """

    factors: Tensor  # (symbols, 4): indices into the log-probabilities, whose last entry is a constant 0
    barred: Tensor  # (kinds, 3, 28): jamo that a kind of syllable cannot hold

    def __init__(self, others: str, hierarchy: bool, hanja: str = "") -> None:
        super().__init__()
        self.symbols = "\0" + others + hangul.SYLLABLES + hanja
        self.numbers = {symbol: number for number, symbol in enumerate(self.symbols)}
        self.kinds, plain = 6 if hierarchy else 1, 1 + len(others)
        self.plain, self.first_hanja = plain, plain + hangul.COUNT
        self.first_head = plain + self.kinds + bool(hanja)
        widest = len(hangul.FINALS)
        self.outputs = self.first_head + self.kinds * 3 * widest

        code = torch.arange(hangul.COUNT)
        jamo = torch.stack(
            [code // widest // len(hangul.VOWELS), code // widest % len(hangul.VOWELS), code % widest], 1
        )
        kind = (torch.tensor(hangul.VOWEL_LAYOUTS)[jamo[:, 1]] + 3 * (jamo[:, 2] > 0)) * hierarchy
        slots = (kind[:, None] * 3 + torch.arange(3)) * widest + jamo
        factors = torch.full((len(self.symbols), 4), self.outputs)
        factors[:, 0] = torch.cat([torch.arange(plain), plain + kind, torch.full((len(hanja),), self.first_head - 1)])
        factors[plain : self.first_hanja, 1:] = self.first_head + slots
        barred = torch.ones(self.kinds * 3 * widest, dtype=torch.bool).index_fill(0, slots.flatten(), False)
        self.register_buffer("factors", factors, persistent=False)
        self.register_buffer("barred", barred.view(self.kinds, 3, widest), persistent=False)

    def forward(self, logits: Tensor) -> Tensor:
        """Each head's log-softmax, then a 0: (..., outputs) to float32 (..., outputs + 1)."""
        first, jamo = logits.float().split([self.first_head, self.outputs - self.first_head], -1)
        jamo = jamo.unflatten(-1, self.barred.shape).masked_fill(self.barred, -1e4).log_softmax(-1)
        return torch.cat([first.log_softmax(-1), jamo.flatten(-3), torch.zeros_like(first[..., :1])], -1)

    def hanja_chance(self, heads: Tensor) -> Tensor:
        """The log-probability (N, T) that a step holds some Hanja."""
        return heads[..., self.first_head - 1]

    def with_hanja(self, heads: Tensor, places: Tensor, logits: Tensor) -> Steps:
        """Add the wide head's `logits` (K, Hanja) at `places` (K,), which count steps through the whole batch."""
        even = logits.new_full((1, logits.shape[1]), -math.log(logits.shape[1]), dtype=torch.float32)
        rows = places.new_full((heads.shape[0] * heads.shape[1],), len(places))
        rows[places] = torch.arange(len(places), device=places.device)
        return Steps(heads, torch.cat([logits.float().log_softmax(1), even]), rows.view(heads.shape[:2]))

    def encode(self, texts: Sequence[str]) -> Tensor:
        """Symbol numbers (N, longest), padded with blanks."""
        longest = max(1, *map(len, texts))
        return torch.tensor([[self.numbers[c] for c in text] + [BLANK] * (longest - len(text)) for text in texts])

    def gather(self, steps: Steps, symbols: Tensor) -> Tensor:
        """The log-probabilities (N, T, S) of each line's own `symbols` (N, S)."""
        index = self.factors[symbols].flatten(1)[:, None].expand(-1, steps.heads.shape[1], -1)
        own = steps.heads.gather(2, index).unflatten(2, (-1, 4)).sum(3)
        if steps.hanja is None or steps.rows is None:
            return own
        which = (symbols - self.first_hanja)[:, None]
        return own + steps.hanja[steps.rows[..., None], which.clamp(min=0)] * (which >= 0)

    def top(self, steps: Steps, count: int, beam: int = 3) -> tuple[Tensor, Tensor]:
        """The likeliest symbols at each step: log-probabilities and numbers, each (..., count).

        Only the `beam` best jamo of each head are combined, so the 11,172-wide tensor is never built.
        """
        heads, plain = steps.heads, self.plain
        scores, jamo = heads[..., self.first_head : -1].unflatten(-1, self.barred.shape).topk(beam)

        def combine(parts: Tensor) -> Tensor:
            return parts[..., 0, :, None, None] + parts[..., 1, None, :, None] + parts[..., 2, None, None, :]

        scores = combine(scores) + heads[..., plain : plain + self.kinds, None, None, None]
        finals, vowels = len(hangul.FINALS), len(hangul.VOWELS)
        codes = torch.stack([jamo[..., 0, :] * vowels * finals, jamo[..., 1, :] * finals, jamo[..., 2, :]], -2)
        numbers = (plain + combine(codes).clamp(max=hangul.COUNT - 1)).flatten(-4)
        numbers = torch.cat([torch.arange(plain, device=heads.device).expand(*heads.shape[:-1], -1), numbers], -1)
        scores = torch.cat([heads[..., :plain], scores.flatten(-4)], -1)
        if steps.hanja is not None:
            chances, which = steps.hanja.topk(count)
            scores = torch.cat([scores, chances[steps.rows] + self.hanja_chance(heads)[..., None]], -1)
            numbers = torch.cat([numbers, which[steps.rows] + self.first_hanja], -1)
        best, where = scores.topk(count)
        return best, numbers.gather(-1, where)

    def greedy(self, steps: Steps) -> list[str]:
        """The best path's text for each line."""
        best = self.top(steps, 1, beam=1)[1][..., 0]
        best[:, 1:] *= best[:, 1:] != best[:, :-1]
        return [" ".join("".join(self.symbols[n] for n in row if n).split()) for row in best.tolist()]

    def ctc(self, steps: Steps, targets: Tensor) -> Tensor:
        """Each line's CTC loss (N,), for `targets` from `encode`. It is computed on the line's own symbols alone."""
        symbols = nn.functional.pad(targets, (1, 0), value=BLANK)
        own = self.gather(steps, symbols)
        # A repeated symbol must keep one column, or CTC would not ask for a blank between the two.
        columns = (targets[:, :, None] == symbols[:, None, :]).int().argmax(2)
        counts = torch.full_like(targets[:, 0], own.shape[1])
        lengths = (targets != BLANK).sum(1)
        loss = nn.functional.ctc_loss(
            own.transpose(0, 1), columns, counts, lengths, reduction="none", zero_infinity=True
        )
        # torch's gradient takes its input for a whole softmax, and so adds exp(own). This term takes that away again.
        surplus = own.exp().sum((1, 2)) * (loss > 0)
        return loss - (surplus - surplus.detach())
