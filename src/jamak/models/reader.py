"""The line reader: a convolutional trunk under jamo heads, trained with CTC."""

import math
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from jamak import charset
from jamak.models.alphabet import Alphabet, Steps
from jamak.models.layers import Conv, without_padding
from jamak.ops.stroke import upright_stroke_filter

HEIGHT = 32  # of a crop, in pixels
STRIDE = 4  # pixels a step
MARGIN = (0.25, 0.11)  # room at each end of the line, and above and below, in line heights
_BLOCK = 64  # a crop is read as if it were padded to a multiple of these pixels, however wide its batch is
_LAST_PLANE = 7  # layers of the trunk before it folds the rows into one
_HANJA_WINDOW = 5  # steps that the Hanja head looks at, about a character
_HANJA_DOUBT = 0.01  # the chance of a Hanja under which a step is spared that head


def stack_crops(crops: Sequence[Tensor], width: int) -> tuple[Tensor, Tensor]:
    """Crops (3, HEIGHT, any) as one uint8 batch (N, 3, HEIGHT, width), and their own widths."""
    batch = torch.zeros(len(crops), HEIGHT, width, 3, dtype=torch.uint8).permute(0, 3, 1, 2)
    for row, crop in zip(batch, crops, strict=True):
        row[..., : crop.shape[2]] = crop
    return batch, torch.tensor([crop.shape[2] for crop in crops])


class LineReader(nn.Module):
    def __init__(
        self,
        others: str = charset.OTHERS,
        channels: Sequence[int] = (32, 64, 96, 128, 256),
        hierarchy: bool = False,
        strokes: bool = False,
        calibration: Sequence[float] = (1.0, 0.0),
        hanja: str = "",
        hanja_width: int = 320,
        extra_layers: int = 0,
        ceilings: Sequence[float] = (),
    ) -> None:
        """`strokes` adds the stroke filter's response as an input. `calibration` is `recognise.calibrated`'s.

        The `hanja` get a head of their own, and `extra_layers` deepen the trunk. With `ceilings`, measured along
        `chain`, a CPU may run it in integers. Format 1 has none of the three.
        """
        super().__init__()
        self.config: dict[str, Any] = {
            "others": others,
            "channels": list(channels),
            "hierarchy": hierarchy,
            "strokes": strokes,
            "calibration": list(calibration),
            "hanja": hanja,
            "hanja_width": hanja_width,
            "extra_layers": extra_layers,
            "ceilings": list(ceilings),
        }
        self.strokes, self.calibration = strokes, tuple(calibration)
        self.alphabet = Alphabet(others, hierarchy, hanja)
        a, b, c, d, e = channels
        self.trunk = nn.Sequential(
            Conv(3 + strokes, a, 4, 2),
            Conv(a, a),
            Conv(a, b, 3, 2),
            Conv(b, b, skip=True),
            Conv(b, c),
            Conv(c, d, 3, (2, 1)),
            Conv(d, d, skip=True),
            Conv(d, e, (4, 1), padding=0),
            Conv(e, e, (1, 3), skip=True),
            Conv(e, e, (1, 3), dilation=(1, 2), skip=True),
            Conv(e, e, (1, 3), dilation=(1, 4), skip=True),
        )
        self.extra = nn.Sequential(*(Conv(d, d, skip=True) for _ in range(extra_layers)))
        # The layers after these have a few values far above the rest, which integers would serve badly.
        self.chain = [f"trunk.{i}" for i in range(_LAST_PLANE)] + [f"extra.{i}" for i in range(extra_layers)]
        self.head = nn.Linear(e, self.alphabet.outputs)
        if hanja:
            self.hanja = nn.Linear((_HANJA_WINDOW + 1) * e, hanja_width)
            self.head_hanja = nn.Sequential(nn.GELU(), nn.LayerNorm(hanja_width), nn.Linear(hanja_width, len(hanja)))

    @property
    def ceilings(self) -> list[float]:
        return list(self.config["ceilings"])

    def forward(self, crops: Tensor, widths: Tensor) -> Steps:
        """What each of the W / STRIDE steps may hold, for what `stack_crops` gives."""
        return self.steps(*self.features(crops, widths))

    def features(self, crops: Tensor, widths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The part of `forward` whose shapes are fixed: the heads, and (N, T, e) before and after the steps confer."""
        x = self._standardise(crops, widths).to(self.head.weight.dtype, memory_format=torch.channels_last)
        starts = torch.arange(0, crops.shape[3], STRIDE, device=crops.device) // _BLOCK * _BLOCK
        trimmed = without_padding(starts < widths.view(-1, 1, 1, 1))
        for layer in (*self.trunk[:_LAST_PLANE], *self.extra):
            x = trimmed(layer(x))
        columns = x = trimmed(self.trunk[_LAST_PLANE](x))
        for layer in self.trunk[_LAST_PLANE + 1 :]:
            x = trimmed(layer(x))
        columns, x = columns[:, :, 0].transpose(1, 2), x[:, :, 0].transpose(1, 2)
        return self.alphabet(self.head(x)), columns, x

    def steps(self, heads: Tensor, columns: Tensor, context: Tensor) -> Steps:
        if not self.config["hanja"]:
            return Steps(heads)
        count, length = heads.shape[:2]
        if heads.device.type == "cpu":
            places = (self.alphabet.hanja_chance(heads) > math.log(_HANJA_DOUBT)).flatten().nonzero()[:, 0]
        else:  # choosing would make the host wait, which costs a GPU more than doing them all
            places = torch.arange(count * length, device=heads.device)
        offsets = torch.arange(_HANJA_WINDOW, device=heads.device) - _HANJA_WINDOW // 2
        around = (places % length)[:, None].add(offsets).clamp(0, length - 1) + (places // length * length)[:, None]
        seen = torch.cat([columns.flatten(0, 1)[around].flatten(1), context.flatten(0, 1)[places]], 1)
        return self.alphabet.with_hanja(heads, places, self.head_hanja(self.hanja(seen)))

    def _standardise(self, crops: Tensor, widths: Tensor) -> Tensor:
        """Each crop with zero mean and about unit spread, and its padding at 0."""
        inside = (torch.arange(crops.shape[3], device=crops.device) < widths[:, None])[:, None, None]
        x = crops.contiguous().float()
        count = (widths * HEIGHT)[:, None, None, None]
        x = (x - x.sum((2, 3), keepdim=True) / count) * inside
        x = x / ((x.square().sum((1, 2, 3), keepdim=True) / (3 * count)).sqrt() + 4)
        if self.strokes:
            bright, dark = upright_stroke_filter(x.mean(1, keepdim=True), 3)
            x = torch.cat([x, (bright.relu() - dark.relu()) / 2], 1)
        return x
