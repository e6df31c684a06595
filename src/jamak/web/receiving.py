"""The routes by which `jamak edit` takes videos in, lists them, and lets them go. `jamak serve` has only the list."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import anyio
from fastapi import APIRouter, HTTPException, Query, Request
from starlette.requests import ClientDisconnect

from jamak.archive import pictures
from jamak.archive.content import Found
from jamak.archive.settings import read_as_well, settings_of
from jamak.errors import InputError, UsageError, cause_of
from jamak.index import files, store
from jamak.index.database import opened, transaction
from jamak.index.files import File
from jamak.options import ReadOptions
from jamak.web import uploads
from jamak.web.common import Id, Json
from jamak.web.frames import FrameReader
from jamak.web.queue import Progress, Queue

_LISTED = 100  # of the files that are neither uploads nor in the queue
_CHUNK = 1 << 20  # bytes


class Intake:
    """What makes a server `jamak edit`."""

    def __init__(self, index: str, options: ReadOptions, warn: Callable[[str], None]) -> None:
        self.index, self._options, self._settings = os.path.abspath(index), options, settings_of(options)
        self.uploads, self.queue = uploads.Uploads(index), Queue(self.index, options, warn)

    def start(self) -> None:
        """Go on with the uploads that were still waiting when the last server stopped."""
        self.uploads.sweep()
        with opened(self.index) as db:
            known = {str(path): files.by_path(db, str(path)) for path in self.uploads.paths()}
        for path, file in sorted(known.items(), key=lambda pair: pair[1].id if pair[1] else 0):
            if file is None or not (file.content or file.error):
                self.queue.add(path)
        self.queue.start()

    def _will_do(self, file: File | None) -> bool:
        if file and file.content and not file.error and read_as_well(file.settings, self._settings):
            with suppress(InputError):
                pictures.check_unchanged(file)
                return True
        return False

    def take(self, path: str) -> int:
        """Queue a file unless it has been read. Returns its id."""
        with opened(self.index) as db:
            file = files.by_path(db, path)
        return file.id if file and self._will_do(file) else self.queue.add(path)

    def take_upload(self, partial: Path, name: str, digest: str) -> Json:
        """A video that the index has already is not kept twice, and one that was removed is not read twice."""
        with opened(self.index) as db:
            twins = [files.by_id(db, file_id) for file_id in files.with_digest(db, digest)]
            if twin := next(filter(self._will_do, twins), None):
                return {"file": twin.id, "known": True}
            path = str(partial.rename(partial.with_name(uploads.safe_name(name))))
            old = store.pruned(db, digest)
            if old and old.weights == self._options.weights_id() and read_as_well(old.settings, self._settings):
                found = Found(path, os.stat(path), None, path, lambda: None)
                store.save(db, path, replace(old, content=found.holding(old.content)))
        return {"file": self.take(path), "known": False}

    def remove(self, file_id: int) -> None:
        """Stop reading a file. An upload is deleted, and a file that was never read leaves the index."""
        self.queue.cancel(file_id)
        with opened(self.index) as db:
            file = files.by_id(db, file_id)
            if file is None:
                raise HTTPException(404, "no such file in the index")
            if self.uploads.holds(file.path):
                try:
                    self.uploads.remove(file.path)
                except OSError as error:
                    raise InputError(file.path, f"cannot be deleted: {cause_of(error)}") from error
            if self.uploads.holds(file.path) or not file.content:
                store.forget(db, file_id)


def _row(file: File, progress: Progress | None, is_upload: bool) -> Json:
    state = "failed" if file.error else "read" if file.content else "unread"
    size = file.content.size if file.content else None
    if is_upload or progress:
        with suppress(OSError):
            size = os.path.getsize(file.path)
    return {
        "file": file.id,
        "source": files.readable(file.path),
        **asdict(progress or Progress(state)),
        "upload": is_upload,
        "size": size,
        "duration": file.duration if file.content else None,
        "error": file.error,
        "warning": file.warning,
    }


def _listing(index: str, intake: Intake | None) -> Json:
    queued = intake.queue.progress() if intake else {}  # first: a file leaves the queue only once it is stored
    with opened(index) as db, transaction(db, write=False):
        found = [*files.select(db, f"id IN (SELECT id FROM files ORDER BY id DESC LIMIT {_LISTED})")]
        found += filter(None, (files.by_id(db, file_id) for file_id in queued))
        found += filter(None, (files.by_path(db, str(path)) for path in (intake.uploads.paths() if intake else ())))
    rows = {f.id: _row(f, queued.get(f.id), intake is not None and intake.uploads.holds(f.path)) for f in found}
    room = intake and {
        "folder": files.readable(str(intake.uploads.folder)),
        "used": intake.uploads.used(),
        "limit": intake.uploads.room(),
    }
    return {"videos": [rows[key] for key in sorted(rows, reverse=True)], "uploads": room}


async def _receive(request: Request, partial: Path) -> str:
    """Write the request's body, and return its digest."""
    digest, held = hashlib.sha256(), bytearray()
    with partial.open("wb") as target:

        def flush() -> None:
            digest.update(held)
            target.write(held)
            held.clear()

        async for chunk in request.stream():
            held += chunk
            if len(held) >= _CHUNK:
                await anyio.to_thread.run_sync(flush)
        flush()
    return digest.hexdigest()


def _intake_routes(api: APIRouter, intake: Intake, frames: FrameReader) -> None:
    @api.post("/videos")
    async def post_video(request: Request, name: Annotated[str, Query(min_length=1, max_length=1000)]) -> Json:
        size, room, partial = int(request.headers.get("content-length", "0")), intake.uploads.room(), None
        if size > room:
            raise HTTPException(413, f"the disk has room for an upload of {room:,} bytes, and this one has {size:,}")
        if not size:
            raise UsageError("the file is empty")
        try:
            partial = intake.uploads.begin()
            digest = await _receive(request, partial)
            return await anyio.to_thread.run_sync(intake.take_upload, partial, name, digest)
        except ClientDisconnect:
            raise UsageError("the upload was cut short") from None
        except OSError as error:
            raise InputError(intake.uploads.folder, f"cannot be written: {cause_of(error)}") from error
        finally:
            if partial:
                intake.uploads.remove(partial)

    @api.post("/videos/{file_id}/reading")
    def read_again(file_id: Id) -> Json:
        with opened(intake.index) as db:
            file = files.by_id(db, file_id)
        if file is None:
            raise HTTPException(404, "no such file in the index")
        return {"file": intake.queue.add(file.path)}

    @api.delete("/videos/{file_id}/reading")
    def cancel_reading(file_id: Id) -> Json:
        intake.queue.cancel(file_id)
        with opened(intake.index) as db:
            file = files.by_id(db, file_id)
            if file and not file.content and not file.error:  # or the next server would take it up again
                store.fail(db, file.path, "cancelled")
        return {"file": file_id}

    @api.delete("/videos/{file_id}")
    def delete_video(file_id: Id) -> Json:
        frames.close()  # Windows deletes no file that is open
        intake.remove(file_id)
        return {"file": file_id}


def routes(index: str, intake: Intake | None, frames: FrameReader) -> APIRouter:
    api = APIRouter(prefix="/api")

    @api.get("/videos")
    def get_videos() -> Json:
        return _listing(index, intake)

    if intake:
        _intake_routes(api, intake, frames)
    return api
