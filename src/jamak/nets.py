"""The classes from which a user's own net derives. The names in `__all__` are public: see docs/nets.md."""

from typing import Any

from torch import Tensor, nn

from jamak import charset
from jamak.models.detector import CHANNELS as DETECTOR_MAPS
from jamak.models.detector import LineDetector
from jamak.models.femcbp import FeMcbp
from jamak.models.hier6 import Hier6, Hier6Cnn
from jamak.models.reader import LineReader

__all__ = ["DETECTOR_MAPS", "DetectorNet", "FeMcbp", "Hier6", "Hier6Cnn", "LineDetector", "LineReader", "ReaderNet"]


class DetectorNet(nn.Module):
    """A detector with layers of your own. Write `maps`; training gives each map its meaning."""

    def __init__(self) -> None:
        super().__init__()
        self.config: dict[str, Any] = {}

    def maps(self, pictures: Tensor) -> Tensor:
        """Float RGB (N, 3, H, W), from -2 to 2, to (N, DETECTOR_MAPS, H / 4, W / 4). H and W are multiples of 32."""
        raise NotImplementedError(f"{type(self).__name__} must define maps(pictures)")

    def forward(self, pictures: Tensor) -> Tensor:
        height, width = pictures.shape[2:]
        padded = nn.functional.pad((pictures.float() - 128) / 64, (0, -width % 32, 0, -height % 32))
        maps = self.maps(padded)
        _expect(self, "maps", padded, maps, (len(padded), DETECTOR_MAPS, padded.shape[2] // 4, padded.shape[3] // 4))
        return maps[..., : -(-height // 4), : -(-width // 4)].float()


class ReaderNet(LineReader):
    """A reader with layers of your own under jamak's output layers. Write `encode`, which gives `width` features."""

    def __init__(self, width: int, others: str = charset.OTHERS, hanja: str = charset.HANJA) -> None:
        super().__init__(others=others, channels=(1, 1, 1, 1, width), hanja=hanja, hanja_width=width)
        del self.trunk, self.extra
        self.chain = []

    def encode(self, crops: Tensor) -> Tensor:
        """Float RGB (N, 3, 32, W), each of mean 0 and spread about 1, to (N, width, W / 4). W is a multiple of 32."""
        raise NotImplementedError(f"{type(self).__name__} must define encode(crops)")

    def features(self, crops: Tensor, widths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        encoded = self.encode(self._standardise(crops, widths))
        _expect(self, "encode", crops, encoded, (len(crops), self.head.in_features, crops.shape[3] // 4))
        steps = encoded.transpose(1, 2)
        return self.alphabet(self.head(steps)), steps, steps


def _expect(net: nn.Module, method: str, given: Tensor, result: Tensor, shape: tuple[int, ...]) -> None:
    if result.shape != shape:
        name = f"{type(net).__name__}.{method}"
        raise ValueError(f"{name} gave {tuple(result.shape)} for {tuple(given.shape)}, and must give {shape}")
