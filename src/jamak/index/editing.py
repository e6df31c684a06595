"""Make, undo and redo edits. Each function is one transaction, and changes a file's copies with it."""

import math
import secrets
import sqlite3
import time
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jamak.errors import JamakError, UsageError
from jamak.index import applying, edits, files, lines, matching, sharing
from jamak.index.database import transaction
from jamak.index.edits import WHOLE_FILE, Change, Correction, Edit
from jamak.index.files import File
from jamak.index.schema import LINE_BITS, id_range
from jamak.results import KINDS, Box, Caption, Kind, role_of

LONGEST = 1000  # characters
_OVERRUN = 10.0  # seconds for which a line may stay after the video's end
_TICK = 1e-3  # seconds between two edits, at least, whatever the clock says


class GoneError(JamakError):
    """No such file, line or edit is in the index."""


class StaleError(JamakError):
    """Someone else has changed these lines since the caller saw them."""

    def __init__(self, message: str, line_ids: Sequence[int]) -> None:
        super().__init__(message)
        self.line_ids = list(line_ids)


@dataclass(frozen=True, kw_only=True)
class Request:
    """What to set of the line with this `id`, or of a new line if it has none. None leaves a value as it is.

    The same text confirms a line, and "" strikes it out. `reset` puts back what was read. A new line takes the kind and
    the box that it is not given from the line that it is `like`, or else from the file's subtitles.
    """

    id: int | None = None
    revision: int | None = None
    text: str | None = None
    kind: Kind | None = None
    start: float | None = None
    end: float | None = None
    rank: float | None = None
    reset: bool = False
    box: Box | None = None
    like: int | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    edit: str
    lines: list[int]  # one for each request
    revisions: dict[int, int]  # the new ones: of these lines, and of any that it hid, showed or shifted


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > LONGEST or any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
        raise UsageError(f"a correction is at most {LONGEST} characters of plain text")
    return text


def _read_file(db: sqlite3.Connection, file_id: int) -> File:
    file = files.by_id(db, file_id)
    if file is None or file.content is None:
        raise GoneError("no such file in the index")
    return file


class _Drafter:
    """Turns requests into the changes of one edit."""

    def __init__(self, db: sqlite3.Connection, file: File, history: Sequence[Edit]) -> None:
        self._file = file
        self._stored, self._known = lines.all_of_file(db, file.id), applying.records(db, file.id)
        self._found, self.offset = edits.fold(history, (file.width, file.height))
        # What the person sees of the reading, struck lines included.
        seen = {key: self._base(key) for key, line in self._stored.items() if line.text or line.edited}
        self._seen = matching.Timeline({key: line for key, line in seen.items() if line.text})

    def _base(self, line_id: int) -> Caption:
        return self._known[line_id].base if line_id in self._known else self._stored[line_id]

    def check(self, requests: Sequence[Request]) -> None:
        ids = [line_id for each in requests for line_id in (each.id, each.like) if line_id is not None]
        if not all(line_id in self._stored for line_id in ids):
            raise GoneError("no such caption; its file may have been read again")
        if max(Counter(each.id for each in requests if each.id is not None).values(), default=0) > 1:
            raise UsageError("an edit may name each line once")
        revisions = {line_id: record.revision for line_id, record in self._known.items()}
        if stale := [r.id for r in requests if r.id is not None and r.revision not in (None, revisions.get(r.id, 0))]:
            raise StaleError("the line has changed since that revision, so nothing was stored", stale)

    def _times(self, request: Request, line: Caption | None) -> dict[str, float]:
        if request.start is None and request.end is None and line:
            return {}
        start = line.start if line and request.start is None else request.start
        end = line.end if line and request.end is None else request.end
        if start is None or end is None:
            raise UsageError("a new line needs a start and an end")
        last = self._file.duration + self._file.settings.get("start", 0) + max(self.offset, 0)
        if not self._file.duration:
            if start or end:
                raise UsageError("a still has no times, so its lines start and end at 0")
        elif not 0 <= start < end or round(start * 1000) == round(min(end, last + _OVERRUN) * 1000):
            raise UsageError(f"a line must start at 0 or later, and end after it starts, not {start:g} to {end:g}")
        elif (start >= last or end > last + _OVERRUN) and not (line and end <= line.end):
            raise UsageError(f"the video ends at {last:g} s, so a line cannot run from {start:g} to {end:g}")
        return {"start": round(start - self.offset, 6), "end": round(end - self.offset, 6)}

    def _values(self, request: Request, line: Caption | None) -> dict[str, Any]:
        if request.reset:
            return {"reset": True}
        if request.kind not in (None, *KINDS):
            raise UsageError(f"kind must be one of {', '.join(KINDS)}, not {request.kind!r}")
        if request.rank is not None and not math.isfinite(request.rank):
            raise UsageError("a rank must be a number")
        given = {"text": request.text and _plain(request.text), "kind": request.kind, "rank": request.rank}
        values = {name: value for name, value in given.items() if value is not None} | self._times(request, line)
        if not values:
            raise UsageError("a correction needs a text, a kind or a time")
        if line is None and not values.get("text"):
            raise UsageError("a new line needs a text")
        return values

    def _blank(self, request: Request, values: Mapping[str, Any]) -> Caption:
        """The anchor of a new line."""
        width, height, start = self._file.width, self._file.height, values["start"]
        kind = request.kind or "subtitle"
        peers = (line for line in self._seen.lines.values() if (line.kind or "subtitle") == kind)
        like = min(peers, key=lambda line: abs(line.start - start), default=None)
        if request.like is not None:
            like = self._stored[request.like]
            kind = request.kind or like.kind or "subtitle"
        box = request.box or (like.box if like else (width // 10, height * 8 // 10, width * 9 // 10, height * 9 // 10))
        if request.box and not (0 <= box[0] < box[2] <= width and 0 <= box[1] < box[3] <= height):
            raise UsageError(f"a box is left, top, right and bottom, within the picture's {width} by {height} pixels")
        block = like.block if like and request.like is not None else None
        return Caption("", start, values["end"], box, 1.0, role_of(kind), kind, block)

    def change(self, request: Request) -> Change:
        values = self._values(request, None if request.id is None else self._stored[request.id])
        record = None if request.id is None else self._known.get(request.id)
        if record and record.line in self._found and (record.corrected_at or not record.is_read):
            old, anchor = self._found[record.line], None
        else:
            anchor = self._blank(request, values) if request.id is None else self._base(request.id)
            name = record.line if record and record.line and not record.is_read else applying.name_of(anchor)
            if request.id is None or (name in self._found and self._found[name].values):
                name = secrets.token_hex(8)
            old = self._found[name] = Correction(name, anchor, "", "")
        old.values = old.values | values
        close = [line for line in matching.neighbours_of(old, self._seen) if line not in old.neighbours]
        own = None if request.id is None else self._base(request.id)
        return Change(old.line, values, anchor, tuple(line for line in close if line != own))


def _now(history: Sequence[Edit]) -> float:
    """Later than all that has happened, even if another machine's clock was ahead."""
    return max([time.time(), *(max(edit.made_at, edit.toggled_at) + _TICK for edit in history)])


def _ids_of(db: sqlite3.Connection, file_id: int, names: Sequence[str]) -> list[int]:
    query = "SELECT line, caption_id FROM corrections WHERE file_id = ? AND caption_id NOT NULL"
    ids = dict(db.execute(f"{query} ORDER BY corrected_at NOT NULL, caption_id", [file_id]).fetchall())
    return [ids[name] for name in names if name in ids]


def make(
    db: sqlite3.Connection, file_id: int, requests: Sequence[Request], *, action: str = "correct", shift: float = 0.0
) -> Outcome:
    """One edit, which is undone as a whole. `shift` then moves every line of the file by so many seconds."""
    if not requests and not shift:
        raise UsageError("an edit needs a change or a shift")
    with transaction(db):
        file, history = _read_file(db, file_id), edits.of_file(db, file_id)
        assert file.content
        drafter = _Drafter(db, file, history)
        drafter.check(requests)
        changes = list(map(drafter.change, requests))
        names = [change.line for change in changes]
        if shift:
            if not abs(drafter.offset + shift) <= file.duration + file.settings.get("start", 0):
                raise UsageError(f"times can be shifted by at most the video's length, {file.duration:g} s")
            changes.append(Change(WHOLE_FILE, {"offset": round(drafter.offset + shift, 6)}))
        made_in = file.content.digest, file.content.digest, file.width, file.height
        edit = Edit(secrets.token_hex(8), action, _now(history), False, 0.0, *made_in, tuple(changes))
        edits.write(db, edit, file_id)
        changed = applying.refresh(db, file)
        sharing.pass_on(db, file)
        return Outcome(edit.id, _ids_of(db, file_id, names), changed)


def _toggle(db: sqlite3.Connection, file: File, history: Sequence[Edit], edit: Edit, undone: bool) -> Outcome:
    names = edit.lines
    if edit.undone == undone:
        raise StaleError(f"that edit has already been {'undone' if undone else 'redone'}", [])
    later = history[history.index(edit) + 1 :]
    if clash := {name for each in later if not each.undone for name in each.lines & names}:
        why = "a later edit has changed the same lines, so nothing was stored"
        raise StaleError(why, _ids_of(db, file.id, sorted(clash)))
    others = sharing.mark(db, replace(edit, undone=undone, toggled_at=_now(history)))
    changed = applying.refresh(db, file)
    for other in others - {file.id}:
        applying.refresh(db, _read_file(db, other))
    return Outcome(edit.id, _ids_of(db, file.id, [change.line for change in edit.changes]), changed)


def set_undone(db: sqlite3.Connection, file_id: int, edit_id: str, undone: bool) -> Outcome:
    """Undo an edit, or redo it. Neither is done if a later edit has changed any of its lines."""
    with transaction(db):
        file, history = _read_file(db, file_id), edits.of_file(db, file_id)
        edit = next((each for each in history if each.id == edit_id), None)
        if edit is None:
            raise GoneError("no such edit of this file")
        return _toggle(db, file, history, edit, undone)


def undo_last(db: sqlite3.Connection, line_id: int, revision: int | None = None) -> None:
    """Undo the latest edit of a line, if it has any."""
    with transaction(db):
        file = _read_file(db, line_id >> LINE_BITS)
        history, record = edits.of_file(db, file.id), applying.record_of(db, line_id)
        _Drafter(db, file, history).check([Request(id=line_id, revision=revision)])
        if own := [edit for edit in history if record and not edit.undone and record.line in edit.lines]:
            _toggle(db, file, history, own[-1], True)


def file_of_line(line_id: int) -> int:
    """The id of the file in which a line can be edited."""
    if line_id > id_range(line_id >> LINE_BITS)[1]:
        raise UsageError("only lines that were read from the picture can be corrected, not those of a subtitle track")
    return line_id >> LINE_BITS
