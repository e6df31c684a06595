"""The line detector: a small U-shaped net that marks each line's centre band and measures the line from there."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn

from jamak.models import integers
from jamak.models.layers import Conv

STRIDE = 4  # pixels a cell of the output
MULTIPLE = 32  # the input's sides are padded to this
_MIDDLE, _SPREAD = 128, 64  # the grey level that the net takes for 0, and how many make 1

# The output's channels. Lengths are in line sizes: the height of a level line, the width of a vertical one.
LEVEL, VERTICAL = 0, 1  # logits of lying in the centre band of such a line
LOG_SIZE = 2  # log(size in pixels / TYPICAL_SIZE)
ACROSS = 3  # from the cell to the line's middle, down or to the right
TO_START, TO_END = 4, 5  # from the cell to the line's ends, as far as END_REACH
TYPICAL_SIZE = 24
END_REACH = 1.5


class LineDetector(nn.Module):
    integers_beat_bfloat16 = True  # its maps are large and its channels few, so it waits for memory
    chain_ends_at_head = True

    def __init__(self, channels: Sequence[int] = (16, 32, 48, 80), ceilings: Sequence[float] = ()) -> None:
        """With `ceilings`, measured along `chain`, a CPU may run it in integers."""
        super().__init__()
        self.config: dict[str, Any] = {"channels": list(channels), "ceilings": list(ceilings)}
        a, b, c, d = channels
        self.down = nn.ModuleList(
            [
                nn.Sequential(Conv(3, a, 4, 2), Conv(a, b, 3, 2), Conv(b, b, skip=True)),
                nn.Sequential(Conv(b, c, 3, 2), Conv(c, c, skip=True)),
                nn.Sequential(Conv(c, d, 3, 2), Conv(d, d, skip=True)),
                nn.Sequential(Conv(d, d, 3, 2), Conv(d, d, skip=True)),
            ]
        )
        self.narrow = nn.ModuleList([Conv(d, d, 1), Conv(d, c, 1), Conv(c, b, 1)])
        self.up = nn.ModuleList([Conv(d, d, skip=True), Conv(c, c, skip=True), Conv(b, b, skip=True)])
        self.head = nn.Conv2d(b, 6, 1)
        self.chain = [f"down.{i}.{j}" for i, level in enumerate(self.down) for j, _ in enumerate(level.children())]
        self.chain += [f"{name}.{i}" for i in range(len(self.up)) for name in ("narrow", "up")]
        with torch.no_grad():
            self.head.weight.mul_(0.1)
            self.head.get_parameter("bias").copy_(torch.tensor([-3.0, -5.0, 0.0, 0.0, 1.0, 1.0]))

    @property
    def ceilings(self) -> list[float]:
        """A level is added to the way up, so the two share one."""
        ceilings = list(self.config["ceilings"])
        for i in range(len(self.up) if ceilings else 0):
            down, up = self.chain.index(f"down.{len(self.up) - i}.0"), self.chain.index(f"up.{i}")
            ceilings[down] = ceilings[up] = max(ceilings[down], ceilings[up])
        return ceilings and [_MIDDLE / _SPREAD, *ceilings[1:]]

    def forward(self, pictures: Tensor) -> Tensor:
        """The maps, float32 (N, 6, ceil(H / STRIDE), ceil(W / STRIDE)), of RGB uint8 (N, 3, H, W)."""
        height, width = pictures.shape[2:]
        x = pictures.contiguous(memory_format=torch.channels_last)
        if height % MULTIPLE or width % MULTIPLE:
            x = nn.functional.pad(x, (0, -width % MULTIPLE, 0, -height % MULTIPLE), value=_MIDDLE)
        if not isinstance(self.get_submodule(self.chain[0]), integers.IntegerConv):
            x = x.to(self.head.weight.dtype, copy=True).sub_(_MIDDLE).div_(_SPREAD)
        levels = []
        for down in self.down:
            levels.append(x := down(x))
        for narrow, up, level in zip(self.narrow, self.up, levels[-2::-1], strict=True):
            x = up(integers.add(nn.functional.interpolate(narrow(x), scale_factor=2.0), level))
        return self.head(x)[..., : -(-height // STRIDE), : -(-width // STRIDE)].float()
