"""The application. docs/api.md describes its routes, and programs may rely on what it says."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, Response
from starlette.exceptions import HTTPException as AnyHTTPException

from jamak.errors import InputError, UsageError
from jamak.index import files
from jamak.index.editing import GoneError
from jamak.web import clips, editing, finding, receiving, reviewing, subtitling, watching
from jamak.web.frames import FrameReader
from jamak.web.guard import Guard

_STATIC = Path(__file__).with_name("static")
# Spelt out, since on Windows the registry can give a script a type under which browsers refuse it.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def _as_json(request: Request, error: Exception) -> Response:
    if isinstance(error, AnyHTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        return JSONResponse({"error": "; ".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors())}, 400)
    status = 400 if isinstance(error, UsageError) else 404 if isinstance(error, GoneError) else 409
    return JSONResponse({"error": files.readable(str(error))}, status)


def create_app(
    db: str | os.PathLike[str],
    token: str | None = None,
    *,
    read_only: bool = False,
    intake: receiving.Intake | None = None,
) -> FastAPI:
    """With an `intake`, it is `jamak edit`, which also takes videos in and reads them."""
    index, made, frames = os.path.abspath(db), clips.Clips(), FrameReader()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        if intake:
            intake.start()
        yield
        if intake:
            intake.queue.close()
        made.close()
        frames.close()

    app = FastAPI(openapi_url=None, lifespan=lifespan)  # its documentation pages load scripts from the internet
    app.add_middleware(Guard, token=token, read_only=read_only, takes_videos=intake is not None)
    app.state.read_only = read_only
    for kind in (AnyHTTPException, RequestValidationError, UsageError, InputError, GoneError):
        app.add_exception_handler(kind, _as_json)
    for module in (finding, reviewing, editing, subtitling):
        app.include_router(module.routes(index))
    app.include_router(watching.routes(index, made, frames))
    app.include_router(receiving.routes(index, intake, frames))
    assets = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}

    @app.get("/static/{name:path}")
    def get_asset(name: str) -> Response:
        if name not in assets:
            raise HTTPException(404, "no such file")
        return FileResponse(assets[name], media_type=_TYPES[assets[name].suffix])

    @app.get("/")
    def get_page() -> Response:
        return get_asset("index.html")

    return app
