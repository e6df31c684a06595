"""Where `jamak read` puts its results: standard output, one file, or a file for each input in a folder."""

import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from jamak import formats
from jamak.errors import UsageError
from jamak.formats.replacing import note_written
from jamak.video import SUFFIXES, is_still

_ALIASES = {"sami": "smi", "jsonl": "json", "ndjson": "json", "webvtt": "vtt", "text": "txt"}
_CHOICES = ", ".join(formats.FORMATS)


def _format_named(name: str) -> str | None:
    name = name.lower().lstrip(".")
    name = _ALIASES.get(name, name)
    return name if name in formats.FORMATS else None


class Outputs:
    """Checks `-o` and `--format` before any reading is done, and then takes each input's text.

    `stills` tells whether all the sources are stills, where their files cannot. `spared` are further files to protect.
    """

    def __init__(
        self,
        sources: Sequence[str],
        output: str | None,
        format: str | None,
        *,
        stills: Callable[[], bool] | None = None,
        spared: Sequence[str] = (),
    ) -> None:
        if format is not None and _format_named(format) is None:
            raise UsageError(f"--format must be one of {_CHOICES}, not {format!r}")
        self._file: Path | None = None
        self._files: list[Path] = []
        self._held: list[str] = []
        self._begun = self._any_read = False
        if output in (None, "-"):
            stills = stills or (lambda: all(map(is_still, sources)))
            self.format = _format_named(format or "") or ("txt" if stills() else "srt")
        elif means_folder(output):
            self.format = _format_named(format or "") or "srt"
            self._files = [Path(output, name) for name in formats.output_names(sources, self.format)]
        else:
            self._file = Path(output)
            self.format = _format_of_file(self._file, format)
            if len(sources) > 1 and self.format in formats.SUBTITLE_FORMATS:
                raise UsageError(f"one {self.format} file cannot hold {len(sources)} inputs; give -o a folder")
        check_targets([self._file] if self._file else self._files, [*sources, *spared])

    def put(self, number: int, text: str, *, failed: bool = False) -> None:
        """Take the text of the input at a place in `sources`. A failure never replaces an earlier run's result."""
        if self._files:
            if not (failed and self._files[number].exists()):
                formats.write_sparing(self._files[number], text)
            return
        if self._begun and self.format == "csv":
            text = text.partition("\n")[2]  # one header will do
        self._begun, self._any_read = True, self._any_read or not failed
        if self._file:
            self._held.append(text)
        else:
            if self.format in formats.SUBTITLE_FORMATS:  # it may be redirected to where a sidecar would lie
                note_written(text.encode("utf-8", "backslashreplace"))
            sys.stdout.write(text)
            sys.stdout.flush()

    def finish(self) -> None:
        if self._file and (self._any_read or (self._begun and not self._file.is_file())):
            formats.write_sparing(self._file, "".join(self._held))


def means_folder(output: str) -> bool:
    if output.endswith(("/", os.sep)) or os.path.isdir(output):
        return True
    return not os.path.exists(output) and not Path(output).suffix[1:2].isalpha()  # `subs`, or `2024.03.01`


def _format_of_file(file: Path, format: str | None) -> str:
    if file.suffix.lower() in SUFFIXES:
        raise UsageError(f"-o {file}: jamak writes text, not video or pictures; end the name in one of {_CHOICES}")
    if chosen := _format_named(format or file.suffix):
        return chosen
    if file.exists() and not file.is_file():
        return "srt"
    raise UsageError(f"-o {file}: its suffix names no format; add --format, or a / if it is a folder")


def check_targets(targets: Sequence[Path], sources: Sequence[str], flag: str = "-o") -> None:
    inputs = {os.path.realpath(source) for source in sources if "\0" not in source}
    for target in targets:
        if os.path.realpath(target) in inputs:
            raise UsageError(f"{flag} would write over the input {target}")
    for target in targets[:1]:
        if not os.path.exists(target) or os.path.isfile(target):
            folder = next(parent for parent in target.absolute().parents if os.path.exists(parent))
            if not (folder.is_dir() and os.access(folder, os.W_OK)):
                raise UsageError(f"{flag} {target}: {folder} is not a folder that can be written to")
