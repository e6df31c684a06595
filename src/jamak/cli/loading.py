"""Run the pipeline for a command: loaded once and late, with a progress bar."""

import gc
import warnings
from typing import TYPE_CHECKING

from jamak.cli.progress import reading_progress
from jamak.cli.windows import is_closed_pipe
from jamak.errors import InputError, JamakError, UsageError
from jamak.options import ReadOptions
from jamak.results import Reading

if TYPE_CHECKING:
    from jamak.pipeline import Pipeline


class Reader:
    """Reads one input after another. The models load at the first input that opens, so a bad one fails at once."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._pipeline: Pipeline | None = None

    def pipeline(self) -> "Pipeline":
        if self._pipeline is None:
            self._pipeline = _load(self._options)
        return self._pipeline

    def read(self, source: str, place: str = "") -> Reading:
        """Raises InputError for whatever goes wrong with this input alone."""
        if self._pipeline is None:
            _vet(source, self._options.decoder)
        pipeline = self.pipeline()
        with reading_progress(source, place) as progress:
            try:
                return pipeline.read(source, progress=progress)
            except Exception as error:  # out of memory, say, or a fault of ours: the other inputs still go on
                if isinstance(error, JamakError) or is_closed_pipe(error):
                    raise
                raise InputError(source, f"reading failed: {type(error).__name__}: {error}") from error


def _vet(source: str, decoder: str) -> None:
    from jamak import video

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the reading gives them
        if video.is_still(source):
            video.load_still(source)
        else:
            video.check_decoder(decoder)
            video.open_video(source, threads=1).close()


def _load(options: ReadOptions) -> "Pipeline":
    """Import torch and load the models. Weights that cannot be used are wrong usage, not one input's failure."""
    # Importing torch makes a great many lasting objects, and the collector would go over them again and again.
    gc.disable()
    try:
        from jamak.pipeline import Pipeline

        return Pipeline(options)
    except InputError as error:
        raise UsageError(str(error)) from error
    finally:
        gc.freeze()
        gc.enable()
