"""Write a reading as subtitles, JSON, CSV or text."""

from collections.abc import Collection

from jamak.errors import UsageError
from jamak.formats import subtitles, tables
from jamak.formats.cues import cues_of
from jamak.formats.files import output_names, write_whole
from jamak.formats.replacing import write_sparing
from jamak.formats.selection import Selection
from jamak.formats.tables import csv_cell, json_line
from jamak.results import Reading

__all__ = [
    "FORMATS",
    "PLACED_FORMATS",
    "SUBTITLE_FORMATS",
    "csv_cell",
    "json_line",
    "output_names",
    "render",
    "write_sparing",
    "write_whole",
]

_SUBTITLES = {"srt": subtitles.srt, "vtt": subtitles.vtt, "ass": subtitles.ass, "smi": subtitles.smi}
_TABLES = {"json": tables.as_json, "csv": tables.as_csv, "txt": tables.as_text}

# Each is also its files' suffix.
SUBTITLE_FORMATS = tuple(_SUBTITLES)
FORMATS = (*_SUBTITLES, *_TABLES)
PLACED_FORMATS = ("srt", "vtt", "ass")  # SAMI shows one cue at a time


def render(reading: Reading, format: str, roles: Collection[str] | None = None, *, placed: bool = False) -> str:
    """The text of one file. JSON, CSV and text hold every caption.

    Subtitles hold the default `Selection`, or every caption of the given roles. `placed` gives each block a cue of its
    own at its place, in those formats that can.
    """
    if format in _SUBTITLES:
        chosen, _ = Selection(roles=roles).apply(reading)
        return _SUBTITLES[format](cues_of(chosen, placed=placed and format in PLACED_FORMATS))
    if format in _TABLES:
        return _TABLES[format](reading)
    raise UsageError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
