"""The routes by which lines are corrected, added and retimed, and edits are undone."""

import sqlite3
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response
from pydantic import Field

from jamak.index import corrections, editing
from jamak.index.database import opened, transaction
from jamak.index.editing import Outcome, Request, StaleError, file_of_line
from jamak.results import Box, Kind
from jamak.web.common import Fields, Id, Json, Number, entry


class Revision(Fields):
    revision: Number | None = None


class Correction(Revision):
    text: str | None = None
    kind: Kind | None = None
    start: float | None = None
    end: float | None = None


class Addition(Fields):
    text: str
    start: float
    end: float
    kind: Kind | None = None
    box: Box | None = None


class Change(Correction):
    id: Number | None = None
    rank: float | None = None
    reset: bool = False
    box: Box | None = None
    like: Number | None = None


class Edit(Fields):
    action: Annotated[str, Field(pattern=r"^[a-z-]{1,24}$")] = "correct"
    changes: tuple[Change, ...] = ()
    shift: float = 0.0

    def unknown(self) -> list[str]:
        return sorted({*super().unknown(), *(name for change in self.changes for name in change.unknown())})


def _request(body: Fields, **more: Any) -> Request:
    return Request(**{name: getattr(body, name) for name in type(body).model_fields}, **more)


def _stale(db: sqlite3.Connection, error: StaleError) -> Response:
    with transaction(db, write=False):
        hits = [entry(db, [line_id]) for line_id in error.line_ids]
    return JSONResponse({"error": str(error), "hit": hits[0] if hits else None, "hits": hits}, 409)


def _line_routes(api: APIRouter, index: str) -> None:
    def change(line_id: int, write: Callable[[sqlite3.Connection], object], more: Json) -> Response:
        with opened(index) as db:
            try:
                write(db)
            except StaleError as error:
                return _stale(db, error)
            with transaction(db, write=False):
                return JSONResponse(entry(db, [line_id]) | more)

    @api.put("/captions/{caption_id}/correction")
    def put_correction(caption_id: Id, body: Correction) -> Response:
        file_id, request = file_of_line(caption_id), _request(body, id=caption_id)
        return change(caption_id, lambda db: editing.make(db, file_id, [request]), body.warn())

    @api.delete("/captions/{caption_id}/correction")
    def delete_correction(caption_id: Id, revision: Annotated[Number | None, Query()] = None) -> Response:
        return change(caption_id, lambda db: corrections.undo(db, caption_id, revision), {})

    @api.post("/captions/{caption_id}/undo")
    def undo_last(caption_id: Id, body: Revision | None = None) -> Response:
        body = body or Revision()
        return change(caption_id, lambda db: editing.undo_last(db, caption_id, body.revision), body.warn())

    @api.post("/files/{file_id}/captions")
    def add_line(file_id: Id, body: Addition) -> Json:
        with opened(index) as db:
            outcome = editing.make(db, file_id, [_request(body)], action="add")
            with transaction(db, write=False):
                return entry(db, outcome.lines) | body.warn()


def _edit_routes(api: APIRouter, index: str) -> None:
    def change(write: Callable[[sqlite3.Connection], Outcome], more: Json) -> Response:
        with opened(index) as db:
            try:
                outcome = write(db)
            except StaleError as error:
                return _stale(db, error)
        return JSONResponse({"edit": outcome.edit, "lines": outcome.lines, "revisions": outcome.revisions, **more})

    @api.post("/files/{file_id}/edits")
    def make_edit(file_id: Id, body: Edit) -> Response:
        requests = list(map(_request, body.changes))
        return change(lambda db: editing.make(db, file_id, requests, action=body.action, shift=body.shift), body.warn())

    @api.post("/files/{file_id}/edits/{edit_id}/{way}")
    def undo_or_redo(file_id: Id, edit_id: str, way: Literal["undo", "redo"]) -> Response:
        return change(lambda db: editing.set_undone(db, file_id, edit_id, way == "undo"), {})


def routes(index: str) -> APIRouter:
    api = APIRouter(prefix="/api")
    _line_routes(api, index)
    _edit_routes(api, index)
    return api
