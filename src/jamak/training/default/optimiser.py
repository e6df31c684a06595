"""The optimiser and the schedule of the line reader and the line detector."""

from collections.abc import Callable, Iterable
from typing import Any

import torch
from torch import Tensor, nn


def orthogonalise(matrix: Tensor, steps: int = 4) -> Tensor:
    """`matrix` with its singular values brought near 1, by Newton-Schulz iteration."""
    tall = matrix.shape[0] > matrix.shape[1]
    x = matrix.T if tall else matrix
    x = x / (x.norm() + 1e-7)
    for _ in range(steps):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x.T if tall else x


class ConvMuon(torch.optim.AdamW):
    """Muon (Jordan et al., 2024) for the hidden layers' weights, and AdamW for the rest, at one rate.

    torch's own Muon takes only matrices, and Lightning's automatic optimisation only one optimiser.
    """

    def __init__(self, hidden: Iterable[nn.Parameter], rest: Iterable[nn.Parameter], rate: float, decay: float) -> None:
        groups = [{"params": list(hidden), "weight_decay": decay}, {"params": list(rest), "weight_decay": 0.0}]
        super().__init__(groups, rate, betas=(0.9, 0.98), fused=True)
        # A fused optimiser promises to unscale and to skip overflows itself, which Muon does not. Without the promise,
        # the scaler of 16-mixed does both, and Lightning can clip.
        self._step_supports_amp_scaling = False
        self.dtype = torch.float32  # of the orthogonalisation

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        loss = closure() if closure else None
        group = self.param_groups[0]
        with torch.no_grad():
            for weight in (weight for weight in group["params"] if weight.grad is not None):
                state = self.state[weight]
                if not state:  # AdamW expects a step count in every state that it loads
                    state.update(momentum=torch.zeros_like(weight), step=torch.zeros((), device=weight.device))
                push = weight.grad.lerp(state["momentum"].lerp_(weight.grad, 0.07), 0.93)
                update = orthogonalise(push.flatten(1).to(self.dtype))
                weight.mul_(1 - group["lr"] * group["weight_decay"])
                # This scale gives the update about the size of AdamW's.
                weight.sub_(update.reshape(weight.shape), alpha=group["lr"] * 0.2 * max(update.shape) ** 0.5)
                weight.grad = None  # so that AdamW passes it by
        super().step()
        return loss


def rate_share(step: int, total: int, warmup: int, cooldown: float) -> float:
    """Rises over `warmup` steps, holds, then falls to nothing over the last `cooldown` share of the run.

    The level stretch lets a stopped run go on with a larger `total`.
    """
    return max(0.0, min(1.0, (step + 1) / warmup, (total - step) / max(1.0, cooldown * total)))
