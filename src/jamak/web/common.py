"""What the routes share: the parameters that they take, and a file or a line as JSON."""

import os
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, HTTPException, Path, Query
from pydantic import BaseModel, ConfigDict, Field

from jamak.index import applying, files, hits, lines
from jamak.index.files import File
from jamak.index.filters import Filters
from jamak.index.schema import LINE_BITS
from jamak.results import Caption, Kind, Role

Id = Annotated[int, Path(ge=0, lt=2**63)]
Number = Annotated[int, Field(ge=0, lt=2**63)]  # an id or a revision, in a query or a body
Limit = Annotated[int, Query(ge=1, le=500)]
Offset = Annotated[int, Query(ge=0, le=1_000_000)]
Json = dict[str, Any]


class Fields(BaseModel):
    """A request's body. A field that the route does not know is no error, but `warn` tells of it."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)

    def unknown(self) -> list[str]:
        return sorted(self.model_extra or ())

    def warn(self) -> Json:
        names = ", ".join(map(ascii, self.unknown()))
        return {"warning": f"unknown fields were ignored: {names}"} if names else {}


async def _filters(
    path: str | None = None,
    role: Annotated[list[Role] | None, Query()] = None,
    min_confidence: float = 0.0,
    kind: Annotated[list[Kind] | None, Query()] = None,
    since: str | None = None,
    until: str | None = None,
    channel: Annotated[list[str] | None, Query()] = None,
    programme: Annotated[list[str] | None, Query()] = None,
    file: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
) -> Filters:
    return Filters(
        path=path or None,
        roles=role or (),
        min_confidence=min_confidence,
        kinds=kind or (),
        since=since or None,
        until=until or None,
        channels=list(filter(None, channel or ())),
        programmes=list(filter(None, programme or ())),
        file=file,
    )


Chosen = Annotated[Filters, Depends(_filters)]


def file_of(db: sqlite3.Connection, file_id: int) -> File:
    file = files.by_id(db, file_id)
    if file is None or file.read_at is None:
        raise HTTPException(404, "no such file in the index")
    return file


def caption_of(db: sqlite3.Connection, line_id: int) -> Caption:
    caption = lines.by_id(db, line_id)
    if caption is None:
        raise HTTPException(404, "no such caption; its file may have been read again")
    return caption


def about(file: File) -> Json:
    size = {"width": file.width, "height": file.height, "duration": file.duration}
    return {"file": file.id, "source": files.readable(file.path), **size}


def review_of(caption: Caption, record: applying.Record | None) -> Json:
    """What a person has seen to of a line, and how it was read."""
    read = {"text": record.base.text, "kind": record.base.kind} if record and record.corrected_at else None
    revision = record.revision if record else 0
    return {"reviewed": "text" in caption.edited, "read": read, "revision": revision, "edited": list(caption.edited)}


def line_of(line_id: int, caption: Caption, record: applying.Record | None) -> Json:
    return {"id": line_id, **caption.to_dict(), **review_of(caption, record)}


def entry(db: sqlite3.Connection, line_ids: Sequence[int], hit: hits.Hit | None = None) -> Json:
    file, hit = file_of(db, line_ids[0] >> LINE_BITS), hit or hits.hit(db, line_ids)
    review = review_of(caption_of(db, line_ids[0]), applying.record_of(db, line_ids[0]))
    return {
        "id": line_ids[0],
        **hit.to_dict(),
        **about(file),
        **review,
        "lines": list(line_ids),
        "citation": hit.citation,
    }


def details_of(db: sqlite3.Connection, file: File) -> Json:
    (corrected,) = db.execute("SELECT corrected IS NOT NULL FROM files WHERE id = ?", [file.id]).fetchone()
    return {**asdict(file.details), "details_corrected": bool(corrected)}


def caveats(db: sqlite3.Connection, filters: Filters) -> Json:
    return {"no_files": filters.match_no_file(db), "without_kinds": filters.files_without_kinds(db)}


def stem_of(file: File) -> str:
    return os.path.splitext(os.path.basename(files.readable(file.path)))[0]


def saved_as(name: str) -> dict[str, str]:
    """The header by which a browser saves an answer."""
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name[-120:], safe='', errors='replace')}"}
