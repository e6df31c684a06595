"""The application. docs/web.md describes its routes, and programs may rely on what it says."""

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
from jamak.web import clips, finding, reviewing, watching
from jamak.web.guard import Guard

_STATIC = Path(__file__).with_name("static")
# Spelt out, since on Windows the registry can give a script a type under which browsers refuse it.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def _as_json(request: Request, error: Exception) -> Response:
    if isinstance(error, AnyHTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        return JSONResponse({"error": "; ".join(f"{e['loc'][-1]}: {e['msg']}" for e in error.errors())}, 400)
    return JSONResponse({"error": files.readable(str(error))}, 400 if isinstance(error, UsageError) else 409)


def create_app(db: str | os.PathLike[str], token: str | None = None) -> FastAPI:
    index, made = os.path.abspath(db), clips.Clips()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        made.close()

    app = FastAPI(openapi_url=None, lifespan=lifespan)  # its documentation pages load scripts from the internet
    app.add_middleware(Guard, token=token)
    for kind in (AnyHTTPException, RequestValidationError, UsageError, InputError):
        app.add_exception_handler(kind, _as_json)
    for router in (finding.routes(index), reviewing.routes(index), watching.routes(index, made)):
        app.include_router(router)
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
