"""A reviewer's corrections, and how they find their lines again when a file is read anew.

A correction belongs to the content. Each copy of a file has a row of it, and the last row outlives the last copy.
"""

import os
import sqlite3
import time
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any

from jamak.errors import UsageError
from jamak.index import files, lines
from jamak.index.database import transaction
from jamak.index.schema import LINE_BITS, id_range
from jamak.index.tokens import fold
from jamak.results import KINDS, Caption, Kind, Reading, role_of

LONGEST = 1000  # characters
_LEAST_OVERLAP = 0.5  # of the shorter time, and of the two boxes together
_LEAST_LIKENESS = 0.7  # of the texts, when the file itself has changed
_COLUMNS = f"right_text, right_kind, corrected_at, digest, width, height, {lines.COLUMNS}"
# What the rows of one correction have in common, in however many copies.
IDENTITY = "digest, corrected_at, right_text, right_kind"


@dataclass(frozen=True, slots=True)
class Correction:
    """The right `text` or `kind`, or both, of a line that was `read` in a picture of that size, with that digest."""

    id: int | None
    text: str | None
    kind: Kind | None
    at: float
    digest: str
    width: int
    height: int
    read: Caption

    def applied(self) -> Caption:
        caption = self.read if self.text is None else replace(self.read, text=self.text, confidence=1.0)
        return caption if self.kind is None else replace(caption, kind=self.kind, role=role_of(self.kind))


def _select(db: sqlite3.Connection, condition: str, parameters: Sequence[Any]) -> list[Correction]:
    """The oldest first."""
    rows = db.execute(f"SELECT id, {_COLUMNS} FROM corrections WHERE {condition} ORDER BY corrected_at, id", parameters)
    return [Correction(r[0], r[1], r[2], r[3], r[4], r[5], r[6], lines.from_row(r[7:])) for r in rows]


def of_line(db: sqlite3.Connection, line_id: int) -> Correction | None:
    return next(iter(_select(db, "caption_id = ?", [line_id])), None)


def _write(db: sqlite3.Connection, file_id: int, line_id: int | None, new: Correction) -> None:
    row = [new.id, file_id, line_id, new.text, new.kind, new.at, new.digest, int(new.width), int(new.height)]
    row += lines.to_row(new.read)
    marks = ", ".join("?" * len(row))
    db.execute(f"INSERT OR REPLACE INTO corrections (id, file_id, caption_id, {_COLUMNS}) VALUES ({marks})", row)


def _rewrite(db: sqlite3.Connection, line_id: int, caption: Caption) -> None:
    lines.delete(db, line_id, line_id)
    lines.insert(db, [(line_id, caption)])
    lines.summarise(db, line_id >> LINE_BITS)


def correct(db: sqlite3.Connection, line_id: int, text: str | None = None, kind: Kind | None = None) -> bool:
    """Set a line's text or kind. The same text confirms it, and "" strikes it out. False if there is no such line."""
    if text is None and kind is None:
        raise UsageError("a correction needs a text or a kind")
    if kind not in (None, *KINDS):
        raise UsageError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if text is not None:
        text = " ".join(unicodedata.normalize("NFC", text).split())
        if len(text) > LONGEST or any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
            raise UsageError(f"a correction is at most {LONGEST} characters of plain text")
    with transaction(db):
        caption, file = lines.by_id(db, line_id), files.by_id(db, line_id >> LINE_BITS)
        if caption is None or file is None or file.content is None:
            return False
        old = of_line(db, line_id) or Correction(
            None, None, None, 0, file.content.digest, file.width, file.height, caption
        )
        new = replace(
            old, text=old.text if text is None else text, kind=kind or old.kind, at=max(time.time(), old.at + 1e-3)
        )
        _write(db, file.id, line_id, new)
        _rewrite(db, line_id, new.applied())
        for copy in files.copies_of(db, file.id):
            _pass_on(db, new, copy)
    return True


def undo(db: sqlite3.Connection, line_id: int) -> bool:
    """Put back what was read, in the file and its copies. False if the line has no correction."""
    with transaction(db):
        rows = db.execute(
            "SELECT c.id, c.caption_id FROM corrections AS own JOIN corrections AS c "
            "ON c.id = own.id OR (c.digest = own.digest AND c.corrected_at = own.corrected_at AND c.file_id IS NOT "
            "own.file_id AND c.right_text IS own.right_text AND c.right_kind IS own.right_kind) "
            "WHERE own.caption_id = ?",
            [line_id],
        ).fetchall()
        for row_id, each in rows:
            correction = each and of_line(db, each)
            db.execute("DELETE FROM corrections WHERE id = ?", [row_id])
            if correction:
                _rewrite(db, each, correction.read)
    return bool(rows)


def reviewed(db: sqlite3.Connection, file_id: int) -> set[int]:
    """The ids of a file's lines whose text was corrected or confirmed."""
    query = "SELECT caption_id FROM corrections WHERE caption_id BETWEEN ? AND ? AND right_text IS NOT NULL"
    return {line_id for (line_id,) in db.execute(query, id_range(file_id))}


def of_file(db: sqlite3.Connection, file_id: int) -> dict[int, Correction]:
    """By the id of their line."""
    ids = db.execute("SELECT caption_id FROM corrections WHERE caption_id BETWEEN ? AND ?", id_range(file_id))
    return {line_id: found for (line_id,) in ids.fetchall() if (found := of_line(db, line_id))}


def as_read(db: sqlite3.Connection, file_id: int) -> dict[int, Caption]:
    """A file's lines by id, as they were before anyone corrected them."""
    return dict(sorted((lines.of_file(db, file_id) | {key: c.read for key, c in of_file(db, file_id).items()}).items()))


def _fit(correction: Correction, caption: Caption, width: int, height: int, digest: str) -> float:
    """How surely `caption`, in a picture of that size and a file with that digest, is the corrected line: 0 if not."""
    old = correction.read
    shared = min(old.end, caption.end) - max(old.start, caption.start)
    if shared < _LEAST_OVERLAP * min(old.end - old.start, caption.end - caption.start):
        return 0.0
    scales = (width / correction.width, height / correction.height) * 2
    a, b = [edge * scale for edge, scale in zip(old.box, scales, strict=True)], caption.box
    common = max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))
    overlap = common / max((a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - common, 1)
    if overlap < _LEAST_OVERLAP:
        return 0.0
    texts = old.text, correction.text or ""
    likeness = max(SequenceMatcher(None, fold(text), fold(caption.text)).ratio() for text in texts)
    # Place and time settle it in the same picture. A ticker's lines share both, and a changed file may show anything.
    needs_text = digest != correction.digest or "ticker" in (old.role, caption.role)
    if needs_text and likeness < _LEAST_LIKENESS:
        return 0.0
    return overlap + likeness + shared / max(old.end - old.start, caption.end - caption.start, 1e-3)


def _missed(correction: Correction, others: Iterable[Caption]) -> Caption:
    """A line to put back among `others`, whose blocks have other numbers than its old ones had."""
    if correction.read.block is None:
        return correction.read
    return replace(correction.read, block=max((other.block or 0 for other in others), default=0) + 1)


def _pass_on(db: sqlite3.Connection, correction: Correction, file_id: int) -> None:
    """Make a correction in a copy too, unless the copy has a later one of that line."""
    file, read = files.by_id(db, file_id), as_read(db, file_id)
    assert file
    fits = ((_fit(correction, line, file.width, file.height, correction.digest), key) for key, line in read.items())
    fit, line_id = max(fits, default=(0.0, 0))
    own = of_line(db, line_id) if fit else None
    if own and own.at >= correction.at:
        return
    if fit:
        new = replace(correction, id=own.id if own else None, width=file.width, height=file.height, read=read[line_id])
    elif correction.text:  # the copy was read otherwise, and lacks the line
        line_id = max(read, default=id_range(file_id)[0] - 1) + 1
        new = replace(correction, id=None, read=_missed(correction, read.values()))
    else:
        if not _select(db, "file_id = ? AND corrected_at = ?", [file_id, correction.at]):
            _write(db, file_id, None, replace(correction, id=None))
        return
    _write(db, file_id, line_id, new)
    _rewrite(db, line_id, new.applied())


def bequeath(db: sqlite3.Connection, file: files.File) -> int:
    """Before a file is forgotten, pass its corrections to its copies. Returns how many have none to go to."""
    homeless = 0
    for correction in _select(db, "file_id = ?", [file.id]):
        others = [other for other in files.with_digest(db, correction.digest) if other != file.id]
        for other in others:
            _pass_on(db, correction, other)
        if others:
            db.execute("DELETE FROM corrections WHERE id = ?", [correction.id])
        homeless += not others
    db.execute(
        "UPDATE corrections SET file_id = NULL, caption_id = NULL, last_path = ? WHERE file_id = ?",
        [files.stored(file.path), file.id],
    )
    return homeless


def inherit(db: sqlite3.Connection, file_id: int, path: str, digest: str) -> None:
    """Before a reading is stored, give its file the corrections that were made of the same content elsewhere."""
    db.execute(
        "UPDATE corrections SET file_id = ?, last_path = NULL "
        "WHERE file_id IS NULL AND (digest = nullif(?, '') OR last_path = ?)",
        [file_id, digest, files.stored(path)],
    )
    own = _select(db, "file_id = ?", [file_id])
    times = {correction.at for correction in own}
    for other in reversed(_select(db, "digest = nullif(?, '') AND file_id != ?", [digest, file_id])):
        if other.at in times:
            continue
        same = next((c for c in own if _fit(c, other.read, other.width, other.height, digest)), None)
        if same is None or same.at < other.at:
            _write(db, file_id, None, replace(other, id=same.id if same else None))
            own = [*(c for c in own if c is not same), other]
            times.add(other.at)


def match(
    db: sqlite3.Connection, file_id: int, reading: Reading, digest: str
) -> list[tuple[Caption, Correction | None]]:
    """A new reading's captions, in order, each with its correction if it has one.

    A corrected line that the new reading missed is put back, provided that the file is the same.
    """
    waiting = dict(enumerate(_select(db, "file_id = ?", [file_id])))
    pairs: list[tuple[Caption, Correction | None]] = [(caption, None) for caption in reading.captions]
    fits = [
        (fit, number, place)
        for number, correction in waiting.items()
        for place, caption in enumerate(reading.captions)
        if (fit := _fit(correction, caption, reading.width, reading.height, digest))
    ]
    for _, number, place in sorted(fits, reverse=True):
        caption, taken = pairs[place]
        if number in waiting and not taken:
            found = waiting.pop(number)
            pairs[place] = caption, replace(found, digest=digest, width=reading.width, height=reading.height)
    if missed := [c for c in waiting.values() if c.digest == digest and c.text != ""]:
        for correction in missed:
            pairs.append((_missed(correction, (caption for caption, _ in pairs)), correction))
        pairs.sort(key=lambda pair: pair[0].start)
    return pairs


def attach(
    db: sqlite3.Connection, file_id: int, matched: Iterable[tuple[int, tuple[Caption, Correction | None]]]
) -> list[tuple[int, Caption]]:
    """Tie the matched corrections to their lines' new ids, and return the lines as they are to be stored."""
    db.execute("UPDATE corrections SET caption_id = NULL WHERE file_id = ?", [file_id])
    numbered = []
    for line_id, (caption, found) in matched:
        if found:
            found = replace(found, read=caption)
            _write(db, file_id, line_id, found)
        numbered.append((line_id, found.applied() if found else caption))
    return numbered


def place(db: sqlite3.Connection, file_id: int, path: str, reading: Reading, digest: str) -> None:
    """Replace a file's lines with a new reading's, and carry its corrections over."""
    inherit(db, file_id, path, digest)
    carried = match(db, file_id, reading, digest)
    first = lines.first_free_id(db, file_id, len(carried))
    lines.delete(db, *id_range(file_id))
    lines.insert(db, attach(db, file_id, enumerate(carried, first)))
    lines.summarise(db, file_id)


def release(db: sqlite3.Connection, file: files.File) -> int:
    """Take out the lines of a file that is to be forgotten. Returns how many corrections no other file has."""
    homeless = bequeath(db, file)
    lines.delete(db, *id_range(file.id))
    lines.summarise(db, file.id)
    return homeless


def total(db: sqlite3.Connection) -> int:
    query = f"SELECT count(*) FROM (SELECT DISTINCT {IDENTITY} FROM corrections WHERE file_id IS NOT NULL)"
    return int(db.execute(query).fetchone()[0])


def waiting(db: sqlite3.Connection) -> dict[str, int]:
    """How many corrections wait for the content of each forgotten file."""
    rows = db.execute("SELECT last_path, count(*) FROM corrections WHERE file_id IS NULL GROUP BY 1")
    return {os.fsdecode(path): count for path, count in rows}
