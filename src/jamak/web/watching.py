"""The routes of one file: its lines, its pictures, its video and its subtitles."""

import io
import os
import threading
from functools import lru_cache
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse, Response

from jamak import formats
from jamak.archive import pictures
from jamak.errors import InputError, UsageError
from jamak.index import corrections, lines
from jamak.index.database import opened, transaction
from jamak.index.files import File
from jamak.index.rundown import rundown
from jamak.index.schema import LINE_BITS
from jamak.results import Caption
from jamak.web import clips
from jamak.web.asked import Id, Json, about, caption_of, details_of, file_of, review_of, saved_as, stem_of

_PICTURE_SIZES = {"thumbnail": (480, 480), "frame": (1920, 1920), "line": (1400, 1400)}
_LINE_MARGIN = 0.3  # of a letter's size: enough to show whether the box cut one


def _text_routes(api: APIRouter, index: str) -> None:
    @api.get("/files/{file_id}")
    def get_file(file_id: Id) -> Json:
        with opened(index) as db, transaction(db, write=False):
            file, corrected = file_of(db, file_id), corrections.of_file(db, file_id)
            shots = [shot.to_dict() for shot in lines.shots_of(db, file_id)]
            captions = [
                {"id": line_id, **caption.to_dict(), **review_of(corrected.get(line_id))}
                for line_id, caption in lines.of_file(db, file_id).items()
            ]
            stories = [{"id": ids[0], **story.to_dict()} for ids, story in rundown(db, file_id, file.duration)]
            more = {**details_of(db, file), "warning": file.warning, "rundown": stories}
        try:
            pictures.check_unchanged(file)
            play, problem = "still" if not file.duration else "media" if clips.media_type(file.path) else "clip", None
        except InputError as error:
            play, problem = None, error.cause
        playing = {"play": play, "problem": problem, "clip_seconds": clips.SECONDS}
        return {**about(file), **playing, "shots": shots, "captions": captions, **more}

    @api.get("/files/{file_id}/subtitles")
    def get_subtitles(file_id: Id, format: str = "srt") -> Response:
        with opened(index) as db, transaction(db, write=False):
            file = file_of(db, file_id)
            text = formats.render(lines.reading_of(db, file), format)
        content = text.removeprefix("\ufeff").encode(
            "utf-8-sig" if format in ("csv", "smi") else "utf-8", "backslashreplace"
        )
        return Response(content, media_type="text/plain", headers=saved_as(f"{stem_of(file)}.{format}"))


def _media_routes(api: APIRouter, index: str, made: clips.Clips) -> None:
    decoders = threading.Semaphore(os.cpu_count() or 1)

    def present(file_id: int) -> File:
        with opened(index) as db:
            file = file_of(db, file_id)
        pictures.check_unchanged(file)
        return file

    @lru_cache(maxsize=1000)
    def jpeg(file: File, caption: Caption, view: str) -> bytes:
        with decoders:
            picture = pictures.picture_of(file, caption)
        picture = pictures.crop(picture, caption, _LINE_MARGIN) if view == "line" else picture
        picture.thumbnail(_PICTURE_SIZES[view])
        buffer = io.BytesIO()
        picture.save(buffer, "JPEG", quality=80 if view == "thumbnail" else 92)
        return buffer.getvalue()

    @api.get("/captions/{caption_id}/picture")
    def get_picture(caption_id: Id, view: Literal["thumbnail", "frame", "line"] = "thumbnail") -> Response:
        with opened(index) as db, transaction(db, write=False):
            caption, file = caption_of(db, caption_id), file_of(db, caption_id >> LINE_BITS)
        return Response(jpeg(file, caption, view), media_type="image/jpeg")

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
        if start >= file.duration + file.settings.get("start", 0):
            raise UsageError(f"start must be before the file's end, at {file.duration:g} s")
        if end is not None and not 0 < end - start <= clips.LONGEST:
            raise UsageError(f"a clip's end must be after its start, by at most {clips.LONGEST} s")
        headers = None if end is None else saved_as(f"{stem_of(file)} {start:.0f}-{end:.0f}s.{format}")
        return FileResponse(made.get(file, round(start, 3), format, end), media_type=f"video/{format}", headers=headers)


def routes(index: str, made: clips.Clips) -> APIRouter:
    api = APIRouter(prefix="/api")
    _text_routes(api, index)
    _media_routes(api, index, made)
    return api
