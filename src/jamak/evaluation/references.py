"""Reference subtitles are read as any others are."""

from jamak.formats.parsing import SUFFIXES, load_cues

__all__ = ["SUFFIXES", "load_cues"]
