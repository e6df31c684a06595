"""A hit: what was found, with its file and its shot."""

import os
import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from jamak.index import files, lines
from jamak.index.files import unstored
from jamak.index.schema import LINE_BITS
from jamak.index.texts import Origin, origin_of
from jamak.index.words import Span, Word
from jamak.results import Box, Kind, Role, Shot

# In one statement, since most of a first page's time goes into making its hits.
_HIT = (
    "SELECT path, text, line.start, line.end, x0, y0, x1, y1, confidence, role, s.start, s.end, "
    "kind, block, aired, channel, programme, lane FROM captions AS line CROSS JOIN files ON files.id = line.file_id "
    "LEFT JOIN shots AS s ON s.file_id = line.file_id AND s.start <= line.start WHERE line.id = ? "
    "ORDER BY s.start DESC, s.end DESC LIMIT 1"
)


def _clock(seconds: float) -> str:
    """The whole seconds that have passed, as a player shows them."""
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


@dataclass(frozen=True, slots=True)
class Hit:
    """A caption that was found: its own fields, its file's, and the shot in which it appears (None for a still).

    `spans` are the stretches of `text` that match, as (start, stop). `exact` is False if a slip was forgiven. A hit
    across the lines of a block has their texts, with a space between, and the time and the box that hold them all.
    `origin` says whether it was read from the picture, or taken from a sidecar or a text track.
    """

    source: str
    text: str
    start: float
    end: float
    box: Box
    confidence: float
    role: Role
    shot: Shot | None
    spans: tuple[Span, ...]
    exact: bool
    kind: Kind | None = None
    block: int | None = None
    aired: str | None = None
    channel: str | None = None
    programme: str | None = None
    lane: int | None = None
    origin: Origin = "picture"

    @property
    def citation(self) -> str:
        """As in `“첫눈” KBS, 뉴스9, 2019-04-12 21:00, 0:12:34 (news.ts)`. The page writes the same."""
        aired = self.aired and self.aired.replace("T", " ")[: len("2019-04-12 21:00")]
        parts = self.channel, self.programme, aired, self.end and _clock(self.start)
        place = ", ".join(part for part in parts if isinstance(part, str))
        return " ".join(filter(None, [f"“{self.text}”", place, f"({os.path.basename(files.readable(self.source))})"]))

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "text": self.text,
            "start": self.start,
            "end": self.end,
            "box": list(self.box),
            "confidence": self.confidence,
            "role": self.role,
            "shot": self.shot and self.shot.to_dict(),
            "spans": [list(span) for span in self.spans],
            "exact": self.exact,
            "kind": self.kind,
            "block": self.block,
            "aired": self.aired,
            "channel": self.channel,
            "programme": self.programme,
            "lane": self.lane,
            "origin": self.origin,
        }


def _spans(text: str, words: Collection[Word], word_start: bool) -> tuple[Span, ...]:
    spans: list[Span] = []
    for start, stop in sorted(span for word in words for span in word.places(text, word_start=word_start)):
        if spans and start <= spans[-1][1]:
            start, stop = spans[-1][0], max(stop, spans.pop()[1])
        spans.append((start, stop))
    return tuple(spans)


def hit(
    db: sqlite3.Connection,
    line_ids: Sequence[int],
    words: Collection[Word] = (),
    *,
    exact: bool = True,
    word_start: bool = False,
) -> Hit:
    """Stored lines as one hit, with the places of `words` in it."""
    row = db.execute(_HIT, line_ids[:1]).fetchone()
    path, text, start, end, x0, y0, x1, y1, confidence, role, since, until = row[:12]
    kind, block, aired, channel, programme, lane = row[12:]
    box, shot = (x0, y0, x1, y1), None if since is None else Shot(since, until)
    if len(line_ids) > 1:
        whole = lines.joined(db, line_ids)
        text, start, end, box, confidence = whole.text, whole.start, whole.end, whole.box, whole.confidence
        shot = lines.shot_at(db, line_ids[0] >> LINE_BITS, start)
    return Hit(
        source=unstored(path),
        text=text,
        start=start,
        end=end,
        box=box,
        confidence=confidence,
        role=role,
        shot=shot,
        spans=_spans(text, words, word_start),
        exact=exact,
        kind=kind,
        block=block,
        aired=aired,
        channel=channel,
        programme=programme,
        lane=lane,
        origin=origin_of(line_ids[0]),
    )
