"""How often a video is looked at, and how much is gathered for one call of a net."""

from dataclasses import dataclass, field, replace

from jamak.options import ReadOptions
from jamak.stages.watch import WatchSettings


@dataclass(frozen=True)
class Pace:
    step: float = 0.115  # seconds between samples
    watch: WatchSettings = field(default_factory=WatchSettings)
    looks: int = 1  # samples to detect in that share a batch
    patience: int = 8  # samples that may wait for it to fill
    pieces: int = 48  # that are read in one go
    frames: int = 96  # whose histograms share a batch
    pixels: int = 2**19  # in one batch of the detector
    fixed_shapes: bool = False  # pad the nets' inputs to a few shapes, so that batches fill

    @property
    def memory(self) -> float:
        """Seconds of frames to hold: enough to find the start of a line that only the safety net caught."""
        return self.watch.safety_net + 2 * self.step


_FAST = Pace(step=0.19, watch=WatchSettings(rest=0.3, safety_net=4.0))
_SKIM = Pace(step=0.19, watch=WatchSettings(rest=0.3, safety_net=8.0), frames=32)


def pace_for(options: ReadOptions, *, gpu: bool) -> Pace:
    pace = _SKIM if options.skim else _FAST if options.fast else Pace()
    return replace(pace, looks=16, patience=96, pieces=128, pixels=2**24, fixed_shapes=True) if gpu else pace
