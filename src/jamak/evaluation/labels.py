"""Read labelled frames (JSON) and labelled lines (labels.tsv)."""

import json
import math
import re
import unicodedata
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jamak import textfile
from jamak.errors import InputError, JamakWarning
from jamak.results import KINDS, Box, Kind
from jamak.video import STILL_SUFFIXES

FORMAT_VERSION = 1

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


@dataclass(frozen=True, slots=True)
class Label:
    text: str
    box: Box
    kind: Kind | None = None


@dataclass(frozen=True, slots=True)
class LabelledFrame:
    picture: Path
    lines: tuple[Label, ...]
    ignore: tuple[Box, ...] = ()  # text here is neither wanted nor stray
    kind: str = ""  # frames of one kind get a row of their own in the figures


def load_frames(path: Path) -> list[LabelledFrame]:
    try:
        entries = json.loads(textfile.read_text(path), object_pairs_hook=lambda pairs: _without_repeats(path, pairs))
    except json.JSONDecodeError as error:
        raise InputError(path, f"not JSON: {error.msg}, at line {error.lineno}, column {error.colno}") from error
    if not isinstance(entries, dict):
        raise InputError(path, 'labels are one object, as in {"picture.png": {"lines": [...]}}')
    if (version := entries.pop("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(path, f"labels of version {version!r} need a newer jamak; this one reads {FORMAT_VERSION}")
    if not entries:
        raise InputError(path, "it labels no picture")
    frames = []
    for name, entry in entries.items():
        try:
            frames.append(_frame(_picture(path.parent, name), entry))
        except ValueError as error:
            raise InputError(path, f"{name}: {error}") from error
    return frames


def _without_repeats(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = {}
    for key, value in pairs:
        if key in fields:  # JSON would keep the last, and lose the first's labels without a word
            raise InputError(path, f"{key} appears twice; join its entries")
        fields[key] = value
    return fields


def _frame(picture: Path, entry: Any) -> LabelledFrame:
    if not isinstance(entry, dict) or not isinstance(entry.get("lines"), list):
        raise ValueError('needs "lines", a list of {"text": ..., "box": [left, top, right, bottom]}')
    lines = []
    for number, line in enumerate(entry["lines"], 1):
        if not isinstance(line, dict) or not isinstance(line.get("text"), str) or not line["text"].strip():
            raise ValueError(f'line {number} needs its "text", in quotes')
        text = " ".join(unicodedata.normalize("NFC", line["text"]).split())
        lines.append(Label(text, _box(line.get("box")), _kind(picture, line.get("kind"))))
    if not isinstance(ignore := entry.get("ignore") or [], list):
        raise ValueError('"ignore" is a list of boxes')
    return LabelledFrame(picture, tuple(lines), tuple(map(_box, ignore)), str(entry.get("kind") or ""))


def _kind(picture: Path, value: Any) -> Kind | None:
    """Labels may use the field for kinds of their own, so an unknown one is no error."""
    kind = next((kind for kind in KINDS if isinstance(value, str) and kind == value.strip().lower()), None)
    if value and kind is None:
        note = f"{picture}: the kind {value!r} is not scored, since it is none of {', '.join(KINDS)}"
        warnings.warn(note, JamakWarning, stacklevel=2)
    return kind


def _box(value: Any) -> Box:
    if isinstance(value, list) and len(value) == 4 and all(type(n) in (int, float) and math.isfinite(n) for n in value):
        left, top, right, bottom = map(round, value)
        if left < right and top < bottom and max(value) > 1:
            return left, top, right, bottom
    raise ValueError(f"a box is [left, top, right, bottom] in pixels, not {json.dumps(value, ensure_ascii=False)}")


def _picture(folder: Path, name: str) -> Path:
    """The file, however its system spelt the name: Hangul decomposed as on a Mac, or backslashes as on Windows."""
    spellings = [unicodedata.normalize(form, n) for n in (name, name.replace("\\", "/")) for form in ("NFC", "NFD")]
    return next((folder / n for n in spellings if (folder / n).exists()), folder / name)


def load_lines(path: Path) -> list[tuple[Path, str]]:
    """Each picture and its text, from rows of `file name<TAB>text`."""
    lines: list[tuple[Path, str]] = []
    for number, row in enumerate(textfile.read_text(path).split("\n"), 1):
        name, _, text = (cell.strip() for cell in row.strip().partition("\t"))
        # A spreadsheet quotes every cell, or those with a comma or a quote. Other quotes are the caption's own.
        all_quoted = _QUOTED.fullmatch(name)
        if (quoted := _QUOTED.fullmatch(text)) and (all_quoted or '"' in quoted[1] or "," in quoted[1]):
            text = quoted[1].replace('""', '"')
        picture = _picture(path.parent, all_quoted[1] if all_quoted else name)
        is_heading = not lines and not picture.is_file() and not any(s in name.lower() for s in STILL_SUFFIXES)
        if not name or is_heading:
            continue
        if not text or "\t" in text:
            raise InputError(path, f"line {number} is not a file name, one tab and the text: {row.strip()!r}")
        lines.append((picture, " ".join(text.split())))
    if not lines:
        raise InputError(path, "it labels no picture; each line is a file name, one tab and the text")
    return lines
