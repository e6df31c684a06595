"""The inputs of `read` and `lanes`: videos and stills to read, and saved readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from jamak.cli.common import say_warning
from jamak.cli.loading import Reader
from jamak.errors import InputError
from jamak.options import ReadOptions
from jamak.results import Reading


@dataclass(frozen=True)
class _Input:
    name: str  # after which its output file is named
    saved: Reading | InputError | None = None


class Inputs:
    """A JSON file stands for each reading in it. The models load only if something must be read."""

    def __init__(self, paths: Sequence[str], options: ReadOptions) -> None:
        self._inputs = [one for path in paths for one in _inputs_in(path)]
        self._reader, self._least = Reader(options), options.min_confidence
        self.names = [one.name for one in self._inputs]
        if all(one.saved for one in self._inputs) and options != ReadOptions(min_confidence=self._least):
            say_warning("a saved reading is not read again, so of the flags of a reading only --min-confidence applies")

    def are_stills(self) -> bool:
        from jamak.video import is_still

        return all(not o.saved.duration if isinstance(o.saved, Reading) else is_still(o.name) for o in self._inputs)

    def reading(self, number: int) -> Reading:
        """Raises InputError for whatever goes wrong with this input alone."""
        one = self._inputs[number]
        if isinstance(one.saved, InputError):
            raise one.saved
        if one.saved:
            return replace(one.saved, captions=tuple(c for c in one.saved.captions if c.confidence >= self._least))
        return self._reader.read(one.name, f"{number + 1}/{len(self.names)}" if len(self.names) > 1 else "")


def _inputs_in(path: str) -> list[_Input]:
    from jamak.formats.saved import is_saved, load_saved

    try:
        found = load_saved(path) if is_saved(path) else []
    except InputError as error:
        found = [error]
    if len(found) < 2:
        return [_Input(path, *found)]
    return [_Input(one.source if isinstance(one, Reading) else one.path, one) for one in found]
