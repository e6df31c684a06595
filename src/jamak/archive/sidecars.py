"""Keep the index in step with each video's sidecars (the subtitle files beside it) and its text tracks."""

import json
import os
import re
import sqlite3
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from jamak.errors import InputError, JamakWarning, cause_of
from jamak.formats import markup, parsing, replacing
from jamak.index import files, lines, texts
from jamak.index.database import transaction
from jamak.index.texts import Origin, Passage
from jamak.index.tokens import fold
from jamak.video.files import ReadFault

_LANGUAGES = (
    "ko|kor|kr|korean|한국어|한글|한|국문|en|eng|english|영어|영문|ja|jpn?|japanese|일본어|zh|chi|chinese|중국어"
)
_VARIETY = r"(?:[-_](?:[a-z]{2}|\d{3}|han[st]|latn|orig))*"
# What may stand between a video's name and a sidecar's suffix. A number or another word would name another video.
_TAG = re.compile(
    rf"(?:\.[a-z]{{2,3}}{_VARIETY}|\.original(?:-\d+)?"
    rf"|[-._ ]+[(\[]?(?:(?:{_LANGUAGES}){_VARIETY}"
    r"|(?:한글|한영|영어|통합)? ?자막|한영|통합|krcc|forced|default|sdh|cc)[)\]]?"
    rf"|[(\[](?:{_LANGUAGES})[)\]])$"
)
_MARKUPS = {"srt": markup.srt_lines, "vtt": markup.vtt_lines, "ass": markup.ass_lines, "plain": markup.plain_lines}
_LEAST_ECHOED = 5, 0.8  # cues, and the share of them that start when a line of the picture starts or ends
_BATCH = 500  # files without any text that are stored in one transaction


@dataclass(frozen=True, slots=True)
class _Text:
    """All of one origin of one file."""

    file_id: int
    origin: Origin
    stamp: str
    passages: list[Passage]
    notes: list[str]


def is_subtitle(name: str) -> bool:
    return name.lower().endswith(parsing.SUFFIXES)


def beside(path: str) -> list[str]:
    """The subtitle files in a file's folder."""
    with suppress(OSError), os.scandir(os.path.dirname(path)) as entries:
        return [entry.path for entry in entries if is_subtitle(entry.name) and not entry.name.startswith(".")]
    return []


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", files.readable(name)).casefold()


def _stems(name: str) -> Iterator[str]:
    """The names of the videos that a subtitle file may belong to, the likeliest first."""
    stem = _key(name).rpartition(".")[0]
    while stem:
        yield stem
        if not (tag := _TAG.search(stem)):
            return
        stem = stem[: tag.start()]


def pair(videos: Iterable[str], subtitle_files: Iterable[str]) -> dict[str, list[str]]:
    """The sidecars of each video that has any."""
    by_folder = defaultdict(list)
    for path in sorted(set(subtitle_files)):
        by_folder[os.path.dirname(path)].append(path)
    named = defaultdict(list)
    for path in videos if by_folder else ():
        folder, name = os.path.split(path)
        if folder in by_folder:
            for key in {_key(name), _key(name).rpartition(".")[0]}:
                named[folder, key].append(path)
    found = defaultdict(list)
    for folder, paths in by_folder.items():
        for path in paths:
            fits = (named[folder, stem] for stem in _stems(os.path.basename(path)) if (folder, stem) in named)
            for video in next(fits, []):
                found[video].append(path)
    return found


def refresh(
    db: sqlite3.Connection,
    paths: Sequence[str],
    subtitle_files: Sequence[str],
    warn: Callable[[str], None],
    alive: Callable[[], None],
) -> int:
    """Index what has changed in the sidecars and tracks of those of `paths` that have been read.

    `subtitle_files` are all those in their folders. Returns the number of videos whose text changed.
    """
    changed: set[int] = set()
    waiting: list[_Text] = []

    def store() -> None:
        with transaction(db):
            for text in waiting:
                note = files.readable("; ".join(text.notes[:3])) or None
                if texts.put(db, text.file_id, text.origin, text.passages, text.stamp, note):
                    changed.add(text.file_id)
        waiting.clear()

    for text in _changed(db, paths, pair(paths, subtitle_files), warn, alive):
        waiting.append(text)
        if text.passages or len(waiting) == _BATCH:
            store()
    if waiting:
        store()
    return len(changed)


def _changed(
    db: sqlite3.Connection,
    paths: Sequence[str],
    sidecars: dict[str, list[str]],
    warn: Callable[[str], None],
    alive: Callable[[], None],
) -> Iterator[_Text]:
    stamps = {
        (file_id, origin): stamp for file_id, origin, stamp in db.execute("SELECT file_id, origin, stamp FROM texts")
    }
    rows = db.execute("SELECT path, id, size, mtime_ns, digest, width, height FROM files WHERE duration > 0")
    known = {files.unstored(path): rest for path, *rest in rows}
    for path in filter(known.__contains__, paths):
        file_id, size, mtime_ns, digest, *shape = known[path]
        try:
            own = sidecars.get(path, [])
            stamp = json.dumps([shape, *map(_stamp_of, own)]) if own else ""
            if stamp != stamps.get((file_id, "sidecar"), ""):
                alive()
                passages, notes = _read_sidecars(db, file_id, own, warn)
                yield _Text(file_id, "sidecar", stamp, passages, notes)
        except OSError as error:  # what was indexed stays, and the next run tries again
            warn(f"{error.filename or path}: its subtitles could not be read: {cause_of(error)}")
        try:
            if (stamp := f"{digest[:16]} {size}") != stamps.get((file_id, "track")):
                alive()
                status = os.stat(path)
                if (status.st_size, status.st_mtime_ns) == (
                    size,
                    mtime_ns,
                ):  # else these are not the bytes that were read
                    passages, notes = _read_tracks(path, alive)
                    for note in notes:
                        warn(f"{path}: {note}")
                    yield _Text(file_id, "track", stamp, passages, notes)
        except ReadFault as error:
            warn(f"{path}: its text tracks were not read, since {error.cause}")
        except (OSError, InputError):
            continue  # it has gone or is locked since the walk, which the next run tells of


def _stamp_of(path: str) -> list[object]:
    try:
        status = os.stat(path)
    except FileNotFoundError:  # a link that leads nowhere
        return [os.path.basename(path)]
    return [os.path.basename(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _read_sidecars(
    db: sqlite3.Connection, file_id: int, paths: list[str], warn: Callable[[str], None]
) -> tuple[list[Passage], list[str]]:
    """Raises OSError."""
    passages: set[Passage] = set()  # the same subtitles are often there in two formats
    notes = []
    for path in filter(os.path.isfile, paths):
        if os.path.getsize(path) <= parsing.LIMIT and replacing.was_written(path):
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", JamakWarning)
            try:
                cues, faults = parsing.load_cues(Path(path), every_language=True), []
            except InputError as error:
                if isinstance(error.__cause__, OSError):
                    raise error.__cause__ from None
                cues, faults = [], [f"not indexed: {error.cause}"]
        faults += [str(note.message).removeprefix(f"{path}: ") for note in caught if note.category is JamakWarning]
        for fault in faults:
            warn(f"{path}: {fault}")
        notes += [f"{os.path.basename(path)}: {fault}" for fault in faults[:1]]
        own = [Passage(cue.start / 1000, cue.end / 1000, cue.lines) for cue in cues]
        if not _is_echo(db, file_id, own):
            passages.update(own)
    return list(passages), notes


def _is_echo(db: sqlite3.Connection, file_id: int, passages: list[Passage]) -> bool:
    """Whether subtitles are only the picture's lines at the reading's own times, as those that jamak writes are."""
    least, share = _LEAST_ECHOED
    if len(passages) < least:
        return False
    shown = lines.of_file(db, file_id).values()
    edges = {round(time * 1000) // 10 for line in shown for time in (line.start, line.end)}  # ASS keeps hundredths
    if sum(round(passage.start * 1000) // 10 in edges for passage in passages) < share * len(passages):
        return False
    words = {fold(word) for line in shown for word in line.text.split()}
    return all(fold(word) in words for passage in passages for line in passage.lines for word in line.split())


def _read_tracks(path: str, alive: Callable[[], None]) -> tuple[list[Passage], list[str]]:
    from jamak.video.tracks import events

    notes: list[str] = []
    found = {Passage(e.start, e.end, _MARKUPS[e.markup](e.text)) for e in events(path, notes.append, alive)}
    return [passage for passage in found if passage.lines], list(dict.fromkeys(notes))
