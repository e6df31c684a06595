"""The routes of a file's subtitles: the cues that the editor lists, the choice of lines, and the file to save.

The list and the saved file both come from `_Sheet.chosen`, so the one always shows what the other holds.
"""

import sqlite3
from collections import Counter
from dataclasses import asdict, replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response

from jamak import formats
from jamak.errors import InputError, UsageError
from jamak.formats.cues import cues_of
from jamak.formats.replacing import note_written
from jamak.formats.selection import LANGUAGES, Selection
from jamak.index import applying, choices, edits, lines
from jamak.index.choices import Choice
from jamak.index.database import opened, transaction
from jamak.index.files import File
from jamak.lanes import check_lanes, lanes_of, parse_lanes
from jamak.results import DEFAULT_KINDS, KINDS, ROLES, Caption, Kind, Reading
from jamak.web.common import Fields, Id, Json, Number, about, file_of, line_of, saved_as, stem_of
from jamak.web.watching import playing

_MOST_STEPS = 500  # of the history, in an answer

Listed = Annotated[list[str] | None, Query()]


class ChoiceBody(Fields):
    format: Literal["srt", "vtt", "ass", "smi"] = "srt"
    kinds: tuple[Kind, ...] = DEFAULT_KINDS
    language: Literal["ko", "en"] | None = None
    placed: bool = False
    on: tuple[Number, ...] = ()
    off: tuple[Number, ...] = ()


class _Sheet:
    """A file's lines, struck ones too, with the choice that was saved among them."""

    def __init__(self, db: sqlite3.Connection, file: File) -> None:
        self.file, self.records = file, applying.records(db, file.id)
        stored = sorted(lines.all_of_file(db, file.id).items(), key=lambda pair: pair[1].start)
        self.lines = {key: line for key, line in stored if line.text or line.edited}
        # As read, so that a lane keeps its box and its kind while its lines are edited.
        self.lanes = lanes_of(applying.as_read(dict(stored), self.records).values())
        self.choice = choices.of_file(db, file, self.lanes)
        shown = tuple(line for line in self.lines.values() if line.text)
        self.reading = Reading(file.path, file.width, file.height, file.duration, (), shown)
        self.by_kind = Selection(kinds=self.choice.kinds).apply(self.reading)[0].captions

    def _lane_of(self, line: Caption) -> int | None:
        """A line that a person has given another kind no longer goes with its lane."""
        if "kind" in line.edited and any(each.lane == line.lane and each.kind != line.kind for each in self.lanes):
            return None
        return line.lane

    def chosen(self) -> Reading:
        choice, usual = self.choice, set(map(id, self.by_kind))

        def is_wanted(line: Caption) -> bool:
            lane = self._lane_of(line)
            return lane in choice.on or (lane not in choice.off and id(line) in usual)

        wanted = replace(self.reading, captions=tuple(filter(is_wanted, self.reading.captions)))
        return Selection(roles=ROLES, language=choice.language).apply(wanted)[0]

    def _line(self, line_id: int, line: Caption) -> Json:
        record = self.records.get(line_id)
        read = record.base if record and record.base.text else line
        return line_of(line_id, line, record) | {"seen_at": round((read.start + read.end) / 2, 3)}

    def to_dict(self) -> Json:
        chosen, choice = self.chosen(), self.choice
        ids = {id(line): line_id for line_id, line in self.lines.items()}
        cues = [
            {"start": cue.start / 1000, "end": cue.end / 1000, "rows": [[ids[id(c)] for c in row] for row in cue.rows]}
            for cue in cues_of(chosen, placed=choice.placed and choice.format in formats.PLACED_FORMATS)
        ]
        usual, kept = (Counter(map(self._lane_of, some)) for some in (self.by_kind, chosen.captions))
        return {
            "choice": asdict(choice),
            "lanes": [{**lane.to_dict(), "usual": usual[lane.lane], "chosen": kept[lane.lane]} for lane in self.lanes],
            "lines": [self._line(line_id, line) for line_id, line in self.lines.items()],
            "cues": cues,
        }


def _kinds(given: list[str]) -> tuple[str, ...]:
    names = {name.strip().lower() for name in ",".join(given).split(",")}
    if not names <= {*KINDS, "all"}:
        raise UsageError(f"kinds takes any of {','.join(KINDS)}, or all, not {','.join(given)!r}")
    return tuple(kind for kind in KINDS if names & {kind, "all"})


def _selected(reading: Reading, format: str, kinds: Listed, lanes: Listed, language: str | None) -> Reading:
    """As `jamak export` chooses: tables hold every line, and so does text unless something narrows it."""
    if language is not None and language.lower() not in LANGUAGES:
        raise UsageError(f"language must be {' or '.join(LANGUAGES)}, not {language!r}")
    selection = Selection(
        roles=ROLES if format == "txt" and not kinds else None,
        kinds=_kinds(kinds) if kinds else None,
        language=language and language.lower(),
        lanes=parse_lanes(",".join(lanes)) if lanes else None,
    )
    if format not in (*formats.SUBTITLE_FORMATS, "txt"):
        return reading
    try:
        check_lanes(reading, selection.lanes or ())
    except InputError as error:
        raise UsageError(error.cause) from error
    return selection.apply(reading)[0]


def routes(index: str) -> APIRouter:
    api = APIRouter(prefix="/api")

    @api.get("/files/{file_id}/cues")
    def get_cues(file_id: Id) -> Response:
        with opened(index) as db, transaction(db, write=False):
            sheet, steps = _Sheet(db, file_of(db, file_id)), edits.steps(db, file_id)
            shots = [shot.to_dict() for shot in lines.shots_of(db, file_id)]
        history = {way: some[-_MOST_STEPS:] for way, some in steps.items()}
        more = {"warning": sheet.file.warning, "read_at": sheet.file.read_at, "shots": shots, "history": history}
        return JSONResponse({**about(sheet.file), **playing(sheet.file), **more, **sheet.to_dict()})

    @api.put("/files/{file_id}/choice")
    def put_choice(file_id: Id, body: ChoiceBody) -> Json:
        choice = Choice(**{name: getattr(body, name) for name in ChoiceBody.model_fields})
        with opened(index) as db:
            file = file_of(db, file_id)
            lanes = _Sheet(db, file).lanes
            if unknown := {*choice.on, *choice.off} - {lane.lane for lane in lanes}:
                raise UsageError(f"there is no lane {min(unknown)}")
            choices.save(db, file, choice, lanes)
        return asdict(choice) | body.warn()

    @api.get("/files/{file_id}/subtitles")
    def get_subtitles(
        file_id: Id,
        format: str | None = None,
        kinds: Listed = None,
        lanes: Listed = None,
        language: str | None = None,
        placed: bool = False,
        chosen: bool = False,
    ) -> Response:
        if chosen and (kinds or lanes or language or placed):
            raise UsageError("chosen takes the saved choice, so it goes with no kinds, lanes, language or placed")
        with opened(index) as db, transaction(db, write=False):
            file = file_of(db, file_id)
            if chosen:
                sheet = _Sheet(db, file)
                reading, placed = sheet.chosen(), sheet.choice.placed
                format = sheet.choice.format if format is None else format
            else:
                format = "srt" if format is None else format
                reading = _selected(lines.reading_of(db, file), format, kinds, lanes, language)
        text = formats.render(reading, format, ROLES, placed=placed).removeprefix("\ufeff")
        content = text.encode("utf-8-sig" if format in ("csv", "smi") else "utf-8", "backslashreplace")
        if format in formats.SUBTITLE_FORMATS:
            note_written(content)  # saved beside its video, it must not be indexed as a second source
        return Response(content, media_type="text/plain", headers=saved_as(f"{stem_of(file)}.{format}"))

    return api
