"""How often a video is looked at."""

from dataclasses import dataclass, field

from jamak.options import ReadOptions
from jamak.stages.watch import WatchSettings


@dataclass(frozen=True)
class Pace:
    step: float = 0.115  # seconds between samples
    watch: WatchSettings = field(default_factory=WatchSettings)
    frames: int = 96  # whose histograms share a batch

    @property
    def memory(self) -> float:
        """Seconds of frames to hold: enough to find the start of a line that only the safety net caught."""
        return self.watch.safety_net + 2 * self.step


_FAST = Pace(step=0.19, watch=WatchSettings(rest=0.3, safety_net=4.0))
_SKIM = Pace(step=0.19, watch=WatchSettings(rest=0.3, safety_net=8.0), frames=32)


def pace_for(options: ReadOptions) -> Pace:
    return _SKIM if options.skim else _FAST if options.fast else Pace()
