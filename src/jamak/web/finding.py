"""The routes that ask about the whole archive: hits, counts, people and files."""

import asyncio
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Annotated, Literal

import anyio
from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse, Response, StreamingResponse

from jamak.archive import exporting, folders, listing, tables
from jamak.archive.status import totals
from jamak.index import counts, files, people, search, store
from jamak.index.counts import By, Split
from jamak.index.database import opened, transaction
from jamak.index.filters import Filters, Sort, names_in
from jamak.index.query import Query as Words
from jamak.index.texts import Origin
from jamak.index.tokens import fold
from jamak.web import common
from jamak.web.common import Json, Limit, Offset, caveats, entry, saved_as

_MOST_SERIES = 12
_COUNTS_AT_ONCE = 2
_STEPS_BETWEEN_LOOKS = 100_000  # of SQLite's, at whether anyone still waits for a count


async def _filters(
    filters: common.Chosen, origin: Annotated[list[Origin] | None, Query()] = None, distinct: bool = False
) -> Filters:
    return replace(filters, origins=origin or (), distinct=distinct)


async def _manner(
    fuzzy: bool = False,
    any: bool = False,
    phrase: bool = False,
    without: Annotated[list[str] | None, Query()] = None,
    word_start: bool = False,
) -> Callable[[str], Words]:
    return lambda text: Words(text, fuzzy, any, phrase, tuple(filter(fold, without or ())), word_start)


Chosen = Annotated[Filters, Depends(_filters)]
Manner = Annotated[Callable[[str], Words], Depends(_manner)]  # makes a query, to be matched as the request asks


def _doubts(db: sqlite3.Connection, filters: Filters) -> Json:
    return {**caveats(db, filters), "left_out": filters.left_out(db)}


@contextmanager
def _reading(index: str) -> Iterator[sqlite3.Connection]:
    with opened(index) as db, transaction(db, write=False):
        yield db


@contextmanager
def _found(
    db: sqlite3.Connection, words: Words, filters: Filters, sort: str, same: str | None
) -> Iterator[Iterator[search.Match]]:
    """The matches, or only those whose text is the `same`."""
    with closing(search.matches(db, words, filters, sort)) as found:
        text = fold(same or "")
        yield (match for match in found if match.folded == text) if text else found


def _hit_routes(api: APIRouter, index: str) -> None:
    @api.get("/search")
    def get_hits(
        q: str,
        filters: Chosen,
        manner: Manner,
        sort: Sort = "archive",
        group: bool = False,
        same: str | None = None,
        limit: Limit = search.PAGE,
        offset: Offset = 0,
    ) -> Json:
        words = manner(q)
        with _reading(index) as db, _found(db, words, filters, sort, same) as found:
            seen = search.survey(found, limit, offset, grouped=group)
            hits = [entry(db, match.lines, match.hit(db)) | {"repeats": count - 1} for match, count in seen.page]
            return {"hits": hits, "more": seen.more, "total": seen.total, **_doubts(db, filters)}

    @api.get("/search.csv")
    def get_table(
        q: str,
        filters: Chosen,
        manner: Manner,
        sort: Sort = "archive",
        same: str | None = None,
    ) -> Response:
        words = manner(q)
        with _reading(index) as db, _found(db, words, filters, sort, same) as found:
            hits = (match.hit(db) for match in found)
            rows = (tables.hit_row(replace(hit, source=files.readable(hit.source))) for hit in hits)
            # Without the mark, Excel garbles Hangul.
            content = "".join(tables.csv_lines(tables.HIT_COLUMNS, rows)).encode("utf-8-sig", "replace")
        return Response(content, media_type="text/csv", headers=saved_as(f"{q}.csv"))


def _count_routes(api: APIRouter, index: str) -> None:
    # Counts have threads of their own, so that however many wait, hits do not wait behind them.
    counters = anyio.CapacityLimiter(_COUNTS_AT_ONCE)

    @api.get("/count")
    async def get_counts(
        request: Request,
        q: Annotated[list[str], Query(max_length=_MOST_SERIES)],
        filters: Chosen,
        manner: Manner,
        by: By = "month",
        split: Split | None = None,
        same: str | None = None,
    ) -> Response:
        queries, unwanted = list(map(manner, dict.fromkeys(q))), threading.Event()

        def count() -> Response:
            with opened(index) as db:
                db.set_progress_handler(unwanted.is_set, _STEPS_BETWEEN_LOOKS)
                try:
                    rows = [row.to_dict() for row in counts.count(db, queries, filters, by, split, same)]
                    copies = max(sum(row["copies"] for row in rows if row["query"] == text) for text in q)
                    return JSONResponse({"counts": rows, **_doubts(db, filters), "copies": copies})
                except sqlite3.OperationalError:
                    if unwanted.is_set():
                        return Response(status_code=204)
                    raise

        async def watch() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            unwanted.set()  # as when the next letter is typed

        watcher = asyncio.create_task(watch())
        try:
            return await anyio.to_thread.run_sync(count, limiter=counters)
        finally:
            watcher.cancel()

    @api.get("/holdings")
    def get_holdings(filters: Chosen, by: By = "month", troubled: bool = False) -> Json:
        with _reading(index) as db:
            cells = counts.cells(db, listing.condition(db, filters, troubled), by, "channel")
        rows = [
            {"group": group, "channel": channel, "files": len(held.file_ids), "hours": held.hours}
            for (group, channel), held in cells.items()
        ]
        return {"holdings": rows}


def _export_routes(api: APIRouter, index: str) -> None:
    @api.get("/export.{format}")
    def get_export(format: Literal["csv", "json"], filters: Chosen) -> Response:
        everything = exporting.exported(index, exporting.chosen_files(index, filters), filters)
        kind, name = ("text/csv", "jamak.csv") if format == "csv" else ("application/x-ndjson", "jamak.jsonl")
        return StreamingResponse(
            exporting.chunks(everything, format, mark=True), media_type=kind, headers=saved_as(name)
        )


def _listing_routes(api: APIRouter, index: str) -> None:
    @api.get("/status")
    def get_status(request: Request) -> Json:
        with _reading(index) as db:
            first, last = db.execute("SELECT min(aired), max(aired) FROM files").fetchone()
            return {
                **totals(db),
                "first_aired": first,
                "last_aired": last,
                "channels": names_in(db, "channel"),
                "programmes": names_in(db, "programme"),
                "unreadable": {files.readable(path): cause for path, cause in store.unreadable(db).items()},
                "read_only": request.app.state.read_only,
                "folders": [
                    {"path": files.readable(each.path), "indexed_at": each.indexed_at, "error": each.error}
                    for each in folders.remembered(db)
                ],
            }

    @api.get("/files")
    def get_files(
        filters: Chosen, sort: Sort = "archive", troubled: bool = False, limit: Limit = search.PAGE, offset: Offset = 0
    ) -> Json:
        with _reading(index) as db:
            found = listing.recordings(db, filters, sort, troubled=troubled, limit=limit + 1, offset=offset)
            rows = [{"file": key, **row.to_dict(), "source": files.readable(row.source)} for key, row in found.items()]
            return {
                "files": rows[:limit],
                "more": len(rows) > limit,
                **listing.sizes(db, filters),
                **caveats(db, filters),
            }

    @api.get("/people")
    def get_people(filters: Chosen, name: str | None = None, limit: Limit = search.PAGE, offset: Offset = 0) -> Json:
        with _reading(index) as db:
            found = people.people(db, name or None, filters)
            page = [person.to_dict() for person in found[offset : offset + limit]]
            notes = caveats(db, replace(filters, kinds=["name"]))
            return {"people": page, "more": len(found) > offset + limit, "total": len(found), **notes}

    @api.get("/appearances")
    def get_appearances(
        name: str, filters: Chosen, sort: Sort = "oldest", limit: Limit = search.PAGE, offset: Offset = 0
    ) -> Json:
        with _reading(index) as db:
            found = people.appearances(db, name, filters, whole=True, sort=sort, limit=limit + 1, offset=offset)
            hits = [
                entry(db, [key]) | {"name": one.name, "title": one.title, "said": one.said}
                for key, one in found[:limit]
            ]
            return {"hits": hits, "more": len(found) > limit, **caveats(db, filters)}


def routes(index: str) -> APIRouter:
    api = APIRouter(prefix="/api")
    for add in (_hit_routes, _count_routes, _export_routes, _listing_routes):
        add(api, index)
    return api
