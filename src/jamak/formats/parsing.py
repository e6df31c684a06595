"""Read subtitles: SRT, SAMI, WebVTT and ASS, as people really have them.

pysubs2 cannot read these for us: it takes a mistyped timing for text and <PD수첩> for a tag, stops at the first bad
cue, and names no line.
"""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from jamak import textfile
from jamak.errors import InputError, JamakWarning
from jamak.formats import markup, sami
from jamak.formats.cues import Cue

SUFFIXES = (".srt", ".smi", ".sami", ".vtt", ".ass", ".ssa")
LIMIT = 64 * textfile.MEGABYTE  # a day of subtitles is under 5, but an ASS file may hold its fonts

Unusable = Callable[[int, str], None]  # takes a cue's line and its fault

_MOST_NAMED = 20  # cues that are left out get a warning each; the rest are counted
_TIMING_LENGTH = 200  # characters of a line that are looked at

_STAMP = r"-?\d{1,9}(?: ?: ?-?\d{1,9}){1,3}(?: ?[.,] ?-?\d{1,9})?"
_ARROW = r"(?:[-–—=]+ ?(?:>|&gt;)|→)"
_TIMING = re.compile(rf"(?:\d+\s+)?({_STAMP})\s*{_ARROW}\s*({_STAMP})(?:\s|$)", re.ASCII)
_FINE_STAMP = re.compile(r"(?:\d+\s+)?-?\d+ ?: ?\d+[:.,]\d.*(?:>|→|&gt;|\d:\d+[:.,]\d)")  # not a time of day in a cue
_LIKE_A_TIMING = re.compile(rf"\d:.*{_ARROW}|--> ?-?\d|^\d+:\d+:\d")
_ASS_FIELDS = ("layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text")


def load_cues(path: Path, *, every_language: bool = False) -> list[Cue]:
    """The cues in order of time, without markup. Those that cannot be used are left out, each with a warning.

    Of a SAMI file in several languages only the Korean is given, unless `every_language` is asked for.
    """
    faults: list[str] = []
    text = textfile.read_text(path, LIMIT)
    cues = _cues(text, lambda line, fault: faults.append(f"line {line}: {fault}"), every_language)
    if not cues:
        cause = f"no cue can be used; {faults[0]}" if faults else "no cues found; it should be SRT, SAMI, WebVTT or ASS"
        raise InputError(path, cause)
    notes = [f"left out the cue at {fault}" for fault in faults[:_MOST_NAMED]]
    notes += [f"left out {len(faults) - _MOST_NAMED:,} more cues"] * (len(faults) > _MOST_NAMED)
    for note in notes:
        warnings.warn(f"{path}: {note}", JamakWarning, stacklevel=2)
    return sorted(cues, key=lambda cue: (cue.start, cue.end))


def _cues(text: str, unusable: Unusable, every_language: bool) -> list[Cue]:
    """The content tells the format, since suffixes often lie."""
    rows = [row.strip() for row in text.split("\n")]
    if text.lstrip().startswith("WEBVTT"):
        timed = _numbered(rows, is_vtt=True)
    elif any(row.lower() == "[events]" for row in rows) and any(row.lower().startswith("dialogue:") for row in rows):
        timed = _ass(rows)
    elif sami.SYNC.search(text):
        return sami.cues(text, unusable, every_language=every_language)
    else:
        timed = _numbered(rows, is_vtt=False)
    cues = []
    for number, stamps, lines in timed:
        start, end = map(_milliseconds, stamps)
        if start is None or end is None:
            fault = "its time is negative" if "-" in "".join(stamps) else "its time should be like 00:01:02,300"
            unusable(number, f"{fault}: {rows[number - 1][:60]!r}")
        elif lines and end <= start:
            unusable(number, f"it does not end after it starts: {rows[number - 1][:60]!r}")
        elif lines:
            cues.append(Cue(start, end, lines))
    return cues


# A cue's line number, its start and end as they are typed, and its lines.
_Timed = tuple[int, tuple[str, str], tuple[str, ...]]


def _numbered(rows: Sequence[str], *, is_vtt: bool) -> Iterator[_Timed]:
    """SRT and WebVTT."""
    starts = [at for at, row in enumerate(rows) if _is_timing(row[:_TIMING_LENGTH], rows[max(at - 2, 0) : at])]
    for at, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
        body = list(rows[at + 1 : stop])
        ends_at_gap = is_vtt and "" in body  # what follows is notes, styles, and the next cue's name
        body = body[: body.index("")] if ends_at_gap else _without_counter(body, is_last=stop == len(rows))
        timing = _TIMING.match(rows[at][:_TIMING_LENGTH])
        lines = (markup.vtt_lines if is_vtt else markup.srt_lines)("\n".join(body))
        yield at + 1, (timing[1], timing[2]) if timing else ("", ""), lines


def _is_timing(row: str, before: Sequence[str]) -> bool:
    """Whether it was meant as one, well formed or not. Less will do where a cue is due: after a gap and a number."""
    if ":" not in row and ">" not in row:
        return False
    is_due = not before or not before[-1] or (before[-1].isdigit() and (len(before) == 1 or not before[0]))
    return bool(_FINE_STAMP.match(row) or (is_due and _LIKE_A_TIMING.search(row)))


def _without_counter(body: list[str], *, is_last: bool) -> list[str]:
    """The next cue's number stands right before its timing, or else apart from this cue's text."""
    filled = [at for at, row in enumerate(body) if row]
    if filled and body[last := filled[-1]].isdigit():
        is_apart = len(filled) > 1 and not body[last - 1]
        if is_apart or (last == len(body) - 1 and not is_last):
            return body[:last]
    return body


def _ass(rows: Sequence[str]) -> Iterator[_Timed]:
    fields: Sequence[str] = _ASS_FIELDS
    for number, row in enumerate(rows, 1):
        key, _, rest = row.partition(":")
        if key.lower() == "format" and "text" in (names := [name.strip() for name in rest.lower().split(",")]):
            fields = names
        elif key.lower() == "dialogue":
            event = dict(zip(fields, rest.split(",", len(fields) - 1), strict=False))
            stamps = (event.get("start", "").strip(), event.get("end", "").strip()) if "text" in event else ("", "")
            yield number, stamps, markup.ass_lines(event.get("text", ""))


def _milliseconds(stamp: str) -> int | None:
    """Of 1:02:03,400, 02:03.4, 1:02:03:400, 02:03:400 or 1:02:03. None if it is negative, or no time."""
    if "-" in stamp or not re.fullmatch(_STAMP, stamp, re.ASCII):
        return None
    whole, _, fraction = stamp.replace(" ", "").replace(",", ".").partition(".")
    parts = whole.split(":")
    if not fraction and (len(parts) == 4 or (len(parts) == 3 and len(parts[2]) == 3)):
        fraction = parts.pop()
    if len(parts) > 3 or any(int(part) > 60 for part in parts[1:]):  # writers that round up do give 60
        return None
    seconds = sum(int(part) * 60**place for place, part in enumerate(reversed(parts)))
    return seconds * 1000 + round(float(f"0.{fraction or 0}") * 1000)
