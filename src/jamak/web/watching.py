"""The routes of one file: its lines, its pictures and its video."""

import io
import os
import threading
from functools import lru_cache
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse, Response

from jamak.archive import pictures
from jamak.errors import InputError, UsageError
from jamak.index import applying, lines, texts
from jamak.index.database import opened, transaction
from jamak.index.files import File
from jamak.index.rundown import rundown
from jamak.index.schema import LINE_BITS
from jamak.results import Box
from jamak.web import clips
from jamak.web.common import Id, Json, about, caption_of, details_of, file_of, line_of, saved_as, stem_of
from jamak.web.frames import FrameReader

_PICTURE_SIZES = {
    "thumbnail": (480, 480),
    "frame": (1920, 1920),
    "line": (1400, 1400),
    "part": (1920, 400),
    "step": (1920, 1920),
}
_LINE_MARGIN = 0.3  # of a letter's size: enough to show whether the box cut one
_MOST_FRAME_SECONDS = 10

Seconds = Annotated[float, Query(ge=0, le=1e7)]


def playing(file: File) -> Json:
    """How the page can show a file."""
    try:
        pictures.check_unchanged(file)
        play, problem = "still" if not file.duration else "media" if _media_type(file) else "clip", None
    except InputError as error:
        play, problem = None, error.cause
    return {"play": play, "problem": problem, "clip_seconds": clips.SECONDS}


@lru_cache(maxsize=64)
def _media_type(file: File) -> str | None:
    return clips.media_type(file.path)


def _text_routes(api: APIRouter, index: str) -> None:
    @api.get("/files/{file_id}")
    def get_file(file_id: Id, origin: Annotated[list[texts.Origin] | None, Query()] = None) -> Json:
        with opened(index) as db, transaction(db, write=False):
            file, records = file_of(db, file_id), applying.records(db, file_id)
            shots = [shot.to_dict() for shot in lines.shots_of(db, file_id)]
            found = texts.of_file(db, file_id, origin or ["picture"]).items()
            captions = [line_of(key, line, records.get(key)) | {"origin": texts.origin_of(key)} for key, line in found]
            stories = [{"id": ids[0], **story.to_dict()} for ids, story in rundown(db, file_id, file.duration)]
            more = {**details_of(db, file), "warning": file.warning, "rundown": stories}
        return {**about(file), **playing(file), "shots": shots, "captions": captions, **more}


def _media_routes(api: APIRouter, index: str, made: clips.Clips, frames: FrameReader) -> None:
    decoders = threading.Semaphore(os.cpu_count() or 1)

    def present(file_id: int) -> File:
        with opened(index) as db:
            file = file_of(db, file_id)
        pictures.check_unchanged(file)
        return file

    @lru_cache(maxsize=1000)
    def small_jpeg(file: File, seconds: float, view: str, box: Box | None) -> bytes:
        return jpeg(file, seconds, view, box)

    def jpeg(file: File, seconds: float, view: str, box: Box | None) -> bytes:
        if view in ("part", "step"):
            picture = frames.frame_at(file, seconds)
        else:
            with decoders:
                picture = pictures.frame_at(file, seconds)
        picture = pictures.crop(picture, box, _LINE_MARGIN) if box else picture
        picture.thumbnail(_PICTURE_SIZES[view])
        buffer = io.BytesIO()
        picture.save(buffer, "JPEG", quality=80 if view == "thumbnail" else 92)
        return buffer.getvalue()

    @api.get("/captions/{caption_id}/picture")
    def get_picture(caption_id: Id, view: Literal["thumbnail", "frame", "line"] = "thumbnail") -> Response:
        with opened(index) as db, transaction(db, write=False):
            caption, file = caption_of(db, caption_id), file_of(db, caption_id >> LINE_BITS)
            record = applying.record_of(db, caption_id)
        if record and record.base.text:  # a line that was moved in time is still seen where it was read
            caption = record.base
        content = small_jpeg(file, (caption.start + caption.end) / 2, view, caption.box if view == "line" else None)
        return Response(content, media_type="image/jpeg")

    @api.get("/files/{file_id}/frame")
    def get_frame(
        file_id: Id,
        t: Seconds,
        box: Annotated[str | None, Query(pattern=r"^([0-9]{1,5},){3}[0-9]{1,5}$")] = None,
        read_at: float | None = None,
    ) -> Response:
        file = present(file_id)
        # An address that names the reading can never mean another picture, so a browser may keep it.
        kept = {"Cache-Control": "private, max-age=86400"} if read_at == file.read_at else None
        if box is None:
            return Response(jpeg(file, t, "step", None), media_type="image/jpeg", headers=kept)
        left, top, right, bottom = map(int, box.split(","))
        return Response(small_jpeg(file, t, "part", (left, top, right, bottom)), media_type="image/jpeg", headers=kept)

    @api.get("/files/{file_id}/frames")
    def get_frame_times(file_id: Id, start: Seconds, end: Seconds) -> Json:
        file = present(file_id)
        if not 0 < end - start <= _MOST_FRAME_SECONDS:
            raise UsageError(f"end must be after start, by at most {_MOST_FRAME_SECONDS} s")
        with decoders:
            return {"times": pictures.frame_times(file, start, end) if file.duration else []}

    @api.get("/files/{file_id}/media")
    def get_media(file_id: Id) -> Response:
        file = present(file_id)
        kind = clips.media_type(file.path) if file.duration else None
        return FileResponse(file.path, media_type=kind or "application/octet-stream")

    @api.get("/files/{file_id}/clip")
    def get_clip(
        file_id: Id,
        start: Annotated[float, Query(ge=0)] = 0.0,
        end: float | None = None,
        format: clips.Format = "mp4",
    ) -> Response:
        file = present(file_id)
        last = file.duration + file.settings.get("start", 0)
        if start >= last:
            raise UsageError(f"start must be before the file's end, at {file.duration:g} s")
        if end is not None and not 0 < end - start <= clips.LONGEST:
            raise UsageError(f"a clip's end must be after its start, by at most {clips.LONGEST} s")
        end = end and min(end, last)
        headers = None if end is None else saved_as(f"{stem_of(file)} {start:.0f}-{end:.0f}s.{format}")
        return FileResponse(made.get(file, round(start, 3), format, end), media_type=f"video/{format}", headers=headers)


def routes(index: str, made: clips.Clips, frames: FrameReader) -> APIRouter:
    api = APIRouter(prefix="/api")
    _text_routes(api, index)
    _media_routes(api, index, made, frames)
    return api
