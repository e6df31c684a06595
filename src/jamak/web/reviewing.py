"""The routes by which lines are listed for review, and files' details are corrected."""

import sqlite3
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Body, Query

from jamak.index import details, lines, review
from jamak.index.database import opened, transaction
from jamak.index.filters import Filters
from jamak.index.search import PAGE
from jamak.web.common import Chosen, Id, Json, Limit, Number, Offset, caveats, details_of, entry, file_of


def routes(index: str) -> APIRouter:
    api = APIRouter(prefix="/api")

    def page(
        choose: Callable[[sqlite3.Connection, int, Filters], list[int]], filters: Filters, limit: int, offset: int
    ) -> Json:
        with opened(index) as db, transaction(db, write=False):
            ids = choose(db, offset + limit + 1, filters)[offset:]
            return {"hits": [entry(db, [key]) for key in ids[:limit]], "more": len(ids) > limit, **caveats(db, filters)}

    @api.get("/review")
    def get_doubtful(filters: Chosen, limit: Limit = PAGE, offset: Offset = 0) -> Json:
        return page(review.doubtful, filters, limit, offset)

    @api.get("/corrections")
    def get_corrected(filters: Chosen, limit: Limit = PAGE, offset: Offset = 0) -> Json:
        return page(review.corrected, filters, limit, offset)

    @api.get("/captions")
    def get_lines(ids: Annotated[list[Number], Query(alias="id", max_length=500)]) -> Json:
        with opened(index) as db, transaction(db, write=False):
            return {"hits": [entry(db, [key]) for key in ids if lines.by_id(db, key)]}

    def change_file(file_id: int, write: Callable[[sqlite3.Connection], None]) -> Json:
        with opened(index) as db, transaction(db):
            file_of(db, file_id)
            write(db)
            return details_of(db, file_of(db, file_id))

    @api.put("/files/{file_id}/correction")
    def put_details(file_id: Id, typed: Annotated[dict[str, str | None], Body()]) -> Json:
        return change_file(file_id, lambda db: details.correct(db, file_id, typed))

    @api.delete("/files/{file_id}/correction")
    def delete_details(file_id: Id) -> Json:
        return change_file(file_id, lambda db: details.undo(db, file_id))

    return api
