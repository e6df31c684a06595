"""What an index holds, and what in it needs attention."""

import json
import sqlite3
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jamak.archive import folders
from jamak.archive.folders import Folder
from jamak.errors import JamakError
from jamak.index import corrections, files, store
from jamak.index.database import transaction
from jamak.index.files import DOUBTS
from jamak.options import ReadOptions


@dataclass(frozen=True, slots=True)
class Status:
    """`files` have been read and `waiting` have not. `failures` and `warnings` give the cause for each path."""

    files: int
    duration: float
    shots: int
    captions: int
    corrections: int
    waiting: int
    failures: dict[str, str]
    warnings: dict[str, str]
    outdated: tuple[str, ...]  # read by other weights than their pipeline has now, or before lines had kinds
    skimmed: tuple[str, ...] = ()
    unreadable: dict[str, str] = field(default_factory=dict)  # the cause for each folder that could not be listed
    kept_corrections: dict[str, int] = field(default_factory=dict)  # how many wait for each pruned file's content
    partial: tuple[str, ...] = ()  # read with --from or --to; `duration` counts only what was read
    doubtful: dict[str, str] = field(default_factory=dict)  # why each file's reading may be wrong
    folders: tuple[Folder, ...] = ()
    pruned: int = 0  # readings that are kept in case their files come back
    subtitles: dict[str, int] = field(default_factory=dict)  # lines from sidecars and tracks, by origin


def totals(db: sqlite3.Connection) -> dict[str, Any]:
    row = db.execute(
        "SELECT count(read_at), total(covered), coalesce(sum(shot_count), 0), coalesce(sum(caption_count), 0), ?, "
        "count(*) - count(coalesce(read_at, error)) FROM files",
        [corrections.total(db)],
    ).fetchone()
    return dict(zip(("files", "duration", "shots", "captions", "corrections", "waiting"), row, strict=True))


def partly_read(db: sqlite3.Connection) -> list[str]:
    """The files of which `--from` or `--to` left a part unread."""
    return [
        files.unstored(path) for (path,) in db.execute("SELECT path FROM files WHERE covered < duration ORDER BY id")
    ]


def doubtful(db: sqlite3.Connection) -> dict[str, str]:
    rows = db.execute("SELECT path, doubt FROM files WHERE doubt IS NOT NULL ORDER BY id")
    return {files.unstored(path): DOUBTS[doubt] for path, doubt in rows}


def _warnings(db: sqlite3.Connection) -> dict[str, str]:
    """Of each file's reading, and of its sidecars and tracks."""
    found: dict[str, list[str]] = {}
    for _, path, warning in db.execute(
        "SELECT id, path, warning FROM files WHERE warning IS NOT NULL UNION ALL SELECT id, path, texts.warning "
        "FROM texts JOIN files ON id = file_id WHERE texts.warning IS NOT NULL ORDER BY 1"
    ):
        found.setdefault(files.unstored(path), []).append(warning)
    return {path: "; ".join(warnings) for path, warnings in found.items()}


def _weights_now(settings: dict[str, Any]) -> str | None:
    try:
        checkpoints = tuple(map(Path, settings.get("checkpoints", ())))
        return ReadOptions(pipeline=settings.get("pipeline", "default"), checkpoints=checkpoints).weights_id()
    except JamakError:  # that pipeline or checkpoint is no more
        return None


def status(db: sqlite3.Connection) -> Status:
    with transaction(db, write=False):
        query = "SELECT path, weights, settings, has_kinds FROM files WHERE read_at IS NOT NULL ORDER BY id"
        read = [(files.unstored(path), *rest) for path, *rest in db.execute(query)]
        parsed = {settings: json.loads(settings) for settings in {row[2] for row in read}}
        now = {settings: _weights_now(values) for settings, values in parsed.items()}
        failed = db.execute("SELECT path, error FROM files WHERE error IS NOT NULL ORDER BY id").fetchall()
        return Status(
            **totals(db),
            failures={files.unstored(path): cause for path, cause in failed},
            warnings=_warnings(db),
            outdated=tuple(
                path for path, weights, settings, has_kinds in read if weights != now[settings] or not has_kinds
            ),
            skimmed=tuple(path for path, _, settings, _ in read if parsed[settings].get("skim")),
            unreadable=store.unreadable(db),
            kept_corrections=corrections.waiting(db),
            partial=tuple(partly_read(db)),
            doubtful=doubtful(db),
            folders=tuple(folders.remembered(db)),
            pruned=db.execute("SELECT count(*) FROM pruned").fetchone()[0],
            subtitles=dict(db.execute("SELECT origin, sum(lines) FROM texts WHERE lines GROUP BY 1")),
        )
