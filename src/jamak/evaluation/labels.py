"""Read labelled frames (JSON) and labelled lines (labels.tsv)."""

import json
import os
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
LIMIT = 256 * textfile.MEGABYTE  # some millions of lines

_FARTHEST = 1e6  # pixels; no box has a side beyond this
_LONGEST_PATH = 4096  # characters
_TEXT_HEADINGS = ("text", "label", "caption", "transcription", "텍스트", "자막", "정답", "내용")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')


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
        text = textfile.read_text(path, LIMIT)
        entries = json.loads(text, object_pairs_hook=lambda pairs: _without_repeats(path, pairs))
    except json.JSONDecodeError as error:
        raise InputError(path, f"not JSON: {error.msg}, at line {error.lineno}, column {error.colno}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(path, "not labels: its JSON is nested too deeply, or holds an endless number") from error
    if not isinstance(entries, dict):
        raise InputError(path, 'labels are one object, as in {"picture.png": {"lines": [...]}}')
    _check_version(path, entries.pop("version", FORMAT_VERSION))
    if not entries:
        raise InputError(path, "it labels no picture")
    frames = []
    for name, entry in entries.items():
        try:
            frames.append(_frame(_picture(path.parent, name), entry))
        except ValueError as error:
            raise InputError(path, f"{name}: {error}") from error
    return frames


def _check_version(path: Path, version: Any) -> None:
    """1, 1.0 and "1" are one version."""
    if not (number := re.fullmatch(r"v?(\d{1,9})(\.0+)*", str(version).strip())):
        raise InputError(path, f'"version" should be {FORMAT_VERSION}, not {_quoted(version)}')
    if int(number[1]) != FORMAT_VERSION:
        raise InputError(path, f"labels of version {number[1]} need a newer jamak; this one reads {FORMAT_VERSION}")


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)[:80]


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
        text = " ".join(textfile.composed(line["text"]).split())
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
    if (
        isinstance(value, list)
        and len(value) == 4
        and all(type(n) in (int, float) and abs(n) < _FARTHEST for n in value)
    ):
        left, top, right, bottom = map(round, value)
        if left < right and top < bottom and max(value) > 1:
            return left, top, right, bottom
    raise ValueError(f"a box is [left, top, right, bottom] in pixels, not {_quoted(value)}")


def _picture(folder: Path, name: str) -> Path:
    """The file, however its system spelt the name: Hangul decomposed as on a Mac, or backslashes as on Windows."""
    if len(name) > _LONGEST_PATH:
        return folder / name[:_LONGEST_PATH]
    spellings = [unicodedata.normalize(form, n) for n in (name, name.replace("\\", "/")) for form in ("NFC", "NFD")]
    return next((folder / n for n in spellings if os.path.exists(folder / n)), folder / name)


def load_lines(path: Path) -> list[tuple[Path, str]]:
    """Each picture and its text, from rows of `file name<TAB>text`. A heading may name a later column as the text."""
    lines: list[tuple[Path, str]] = []
    column, first_wide = None, None
    for number, row in enumerate(textfile.read_text(path, LIMIT).split("\n"), 1):
        name, *cells = _cells(row)
        picture = _picture(path.parent, name)
        if not lines and not os.path.isfile(picture) and not any(s in name.lower() for s in STILL_SUFFIXES):
            column = next((at for at, cell in enumerate(cells) if cell.lower() in _TEXT_HEADINGS), column)
        elif name:
            if len(cells) <= (column or 0) or not (text := cells[column or 0]):
                raise InputError(path, f"line {number} is not a file name, a tab and the text: {row.strip()[:80]!r}")
            if column is None and any(cells[1:]):
                first_wide = first_wide or number
            lines.append((picture, " ".join(text.split())))
    if not lines:
        raise InputError(path, "it labels no picture; each line is a file name, a tab and the text")
    if first_wide:
        note = f"{path}: line {first_wide} has a third column; with no heading `text`, the second is the text"
        warnings.warn(note, JamakWarning, stacklevel=2)
    return lines


def _cells(row: str) -> list[str]:
    """A spreadsheet quotes every cell, or those with a comma or a quote. Other quotes are the caption's own."""
    cells = [cell.strip() for cell in row.strip().split("\t")]
    all_quoted = _QUOTED.fullmatch(cells[0])
    matches = ((cell, _QUOTED.fullmatch(cell)) for cell in cells)
    return [
        m[1].replace('""', '"') if m and (all_quoted or '"' in m[1] or "," in m[1]) else cell for cell, m in matches
    ]
