"""The line detector: a small U-shaped net that marks each line's centre band and measures the line from there."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from jamak.models import integers
from jamak.models.layers import Conv, without_padding

STRIDE = 4  # pixels a cell of the output
MULTIPLE = 32  # the input's sides are padded to this
_MIDDLE, _SPREAD = 128, 64  # the grey level that the net takes for 0, and how many make 1

# The output's channels. Lengths are in line sizes: the height of a level line, the width of a vertical one.
LEVEL, VERTICAL = 0, 1  # logits of lying in the centre band of such a line
LOG_SIZE = 2  # log(size in pixels / TYPICAL_SIZE), of the words round the cell
ACROSS = 3  # from the cell to their middle, down or to the right
TO_START, TO_END = 4, 5  # from the cell to the line's ends, as far as END_REACH
LINK = 6  # on a row of text, the logit of lying within a line, and not between two or beyond one
OVERLAY = 7  # the logit that the line was laid over the picture, and not filmed
CHANNELS = 8  # nets of weights formats 1 and 2 stop before LINK
TYPICAL_SIZE = 24
END_REACH = 1.5


class LineDetector(nn.Module):
    integers_beat_bfloat16 = True  # its maps are large and its channels few, so it waits for memory
    chain_ends_at_head = True

    def __init__(
        self,
        channels: Sequence[int] = (16, 32, 48, 80),
        ceilings: Sequence[float] = (),
        extra_layers: Sequence[int] = (0, 0, 0, 0),
        links: bool = False,
    ) -> None:
        """With `ceilings`, measured along `chain`, a CPU may run it in integers.

        `extra_layers` deepen the way down at strides 4, 8, 16 and 32, and see twice as far along a row. `links` adds
        the outputs LINK and OVERLAY.
        """
        super().__init__()
        self.config: dict[str, Any] = {
            "channels": list(channels),
            "ceilings": list(ceilings),
            "extra_layers": list(extra_layers),
            "links": links,
        }
        a, b, c, d = channels
        levels = [
            [Conv(3, a, 4, 2), Conv(a, b, 3, 2), Conv(b, b, skip=True)],
            [Conv(b, c, 3, 2), Conv(c, c, skip=True)],
            [Conv(c, d, 3, 2), Conv(d, d, skip=True)],
            [Conv(d, d, 3, 2), Conv(d, d, skip=True)],
        ]
        self.down = nn.ModuleList(
            nn.Sequential(*level, *(Conv(width, width, dilation=(1, 2), skip=True) for _ in range(extra)))
            for level, width, extra in zip(levels, (b, c, d, d), extra_layers, strict=True)
        )
        self.narrow = nn.ModuleList([Conv(d, d, 1), Conv(d, c, 1), Conv(c, b, 1)])
        self.up = nn.ModuleList([Conv(d, d, skip=True), Conv(c, c, skip=True), Conv(b, b, skip=True)])
        self.head = nn.Conv2d(b, CHANNELS if links else LINK, 1)
        self.chain = [f"down.{i}.{j}" for i, level in enumerate(self.down) for j, _ in enumerate(level.children())]
        self.chain += [f"{name}.{i}" for i in range(len(self.up)) for name in ("narrow", "up")]
        with torch.no_grad():
            self.head.weight.mul_(0.1)
            usual = torch.tensor([-3.0, -5.0, 0.0, 0.0, 1.0, 1.0, 0.0, 2.0])
            self.head.get_parameter("bias").copy_(usual[: self.head.out_channels])

    @property
    def ceilings(self) -> list[float]:
        """A level is added to the way up, so the two share one."""
        ceilings = list(self.config["ceilings"])
        for i in range(len(self.up) if ceilings else 0):
            down, up = self.chain.index(f"down.{len(self.up) - i}.0"), self.chain.index(f"up.{i}")
            ceilings[down] = ceilings[up] = max(ceilings[down], ceilings[up])
        return ceilings and [_MIDDLE / _SPREAD, *ceilings[1:]]

    def forward(self, pictures: Tensor) -> Tensor:
        """The maps, float32 (N, CHANNELS, ceil(H / STRIDE), ceil(W / STRIDE)), of RGB uint8 (N, 3, H, W)."""
        height, width = pictures.shape[2:]
        x = pictures.contiguous(memory_format=torch.channels_last)
        if height % MULTIPLE or width % MULTIPLE:
            x = nn.functional.pad(x, (0, -width % MULTIPLE, 0, -height % MULTIPLE), value=_MIDDLE)
        trimmed = without_padding(_own_blocks(x))
        if not isinstance(self.get_submodule(self.chain[0]), integers.IntegerConv):
            x = x.to(self.head.weight.dtype, copy=True).sub_(_MIDDLE).div_(_SPREAD)
        levels = []
        for down in self.down:
            for layer in down.children():
                x = trimmed(layer(x))
            levels.append(x)
        for narrow, up, level in zip(self.narrow, self.up, levels[-2::-1], strict=True):
            x = trimmed(up(integers.add(nn.functional.interpolate(trimmed(narrow(x)), scale_factor=2.0), level)))
        return self.head(x)[..., : -(-height // STRIDE), : -(-width // STRIDE)].float()


def _own_blocks(pictures: Tensor) -> Tensor:
    """Which blocks of MULTIPLE pixels are no padding. That is plain grey, and lies below a picture and to its right."""
    marked = pictures[:, 1, ::STRIDE, ::STRIDE] != _MIDDLE
    rows, columns = (marked.any(other).unflatten(1, (-1, MULTIPLE // STRIDE)).any(2) for other in (2, 1))
    rows, columns = (blocks.flip(1).cumsum(1).flip(1) > 0 for blocks in (rows, columns))
    return rows[:, None, :, None] & columns[:, None, None]
