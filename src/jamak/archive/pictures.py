"""Pictures of indexed lines: for the page, and as labelled lines for fine-tuning."""

import os
import sqlite3
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from PIL import Image

from jamak.archive import content
from jamak.errors import InputError, cause_of
from jamak.formats import write_whole
from jamak.index import corrections
from jamak.index.database import transaction
from jamak.index.files import File
from jamak.results import Box, Caption
from jamak.textfile import read_text
from jamak.video import is_still, load_still, seeking

_PREFIX = "review-"


def check_unchanged(file: File) -> None:
    """Raise InputError unless the path still holds what was read: only then do its times and boxes mean anything."""
    try:
        status = os.stat(file.path)
        if file.has_stamp(status.st_size, status.st_mtime_ns):
            return
        if file.content and file.content.size == status.st_size and content.sample(file.path) == file.content.sample:
            return
    except FileNotFoundError as error:
        raise InputError(file.path, "missing; mount its disk, or index the folder that it moved to") from error
    except OSError as error:
        raise InputError(file.path, cause_of(error)) from error
    raise InputError(file.path, "changed since it was read; index it again")


@lru_cache(maxsize=1000)
def splices_of(file: File) -> seeking.Splices:
    """As the index has them. For a file that an older release read, they are looked for when first needed."""
    stream = file.settings.get("stream")
    return seeking.find_splices(file.path, file.duration, stream=stream) if file.splices is None else file.splices


def picture_of(file: File, caption: Caption) -> Image.Image:
    """The whole frame, halfway through the caption's time, when any fade is over."""
    return frame_at(file, (caption.start + caption.end) / 2)


def frame_at(file: File, seconds: float) -> Image.Image:
    check_unchanged(file)
    if is_still(file.path):
        return Image.fromarray(load_still(file.path))
    return Image.fromarray(seeking.picture_at(file.path, seconds, splices_of(file), file.settings.get("stream")))


def frame_times(file: File, start: float, end: float) -> list[float]:
    """When each frame that is shown from `start` to `end` comes, and when the last of them goes."""
    check_unchanged(file)
    times, until = [], start
    with seeking.pictures_from(file.path, start, splices_of(file), file.settings.get("stream")) as (_, frames):
        for _, time, until in frames:
            times.append(time)
            if until >= end:
                break
    return [*times, until]


def crop(picture: Image.Image, box: Box, margin: float = 0.0) -> Image.Image:
    """A line's box, with a margin given in letters' sizes, whether the line runs across or down."""
    left, top, right, bottom = box
    room = round(margin * min(bottom - top, right - left))
    left, top = min(max(0, left - room), picture.width - 1), min(max(0, top - room), picture.height - 1)
    right, bottom = min(picture.width, right + room), min(picture.height, bottom + room)
    return picture.crop((left, top, max(right, left + 1), max(bottom, top + 1)))


def export_labels(
    db: sqlite3.Connection, chosen: Iterable[File], folder: Path, on_error: Callable[[InputError], None]
) -> int:
    """Write each reviewed line's crop, and labels.tsv. Rows that were there stay, unless reviewing has changed them."""
    table = folder / "labels.tsv"
    rows = [line.partition("\t") for line in read_text(table).split("\n") if line.strip()] if table.exists() else []
    labels = {name: text for name, _, text in rows}
    count = 0
    for file in chosen:
        with transaction(db, write=False):
            reviewed = corrections.labelled(db, file)
        if not reviewed:
            continue
        # Named by content and place, so that several exports, even of several indexes, can share a folder.
        stem = f"{_PREFIX}{file.content.digest[:12] if file.content else file.id}-"
        # A ticker's text is never all in one frame.
        wanted = [caption for caption in reviewed if caption.text and caption.role != "ticker"]
        try:
            crops = [crop(picture_of(file, caption), caption.box) for caption in wanted]
        except InputError as error:
            on_error(error)
            continue
        labels = {name: text for name, text in labels.items() if stem not in name}
        for caption, picture in zip(wanted, crops, strict=True):
            name = f"{stem}{round(caption.start * 1000)}-{caption.box[0]}-{caption.box[1]}.png"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                picture.save(folder / name)
            except OSError as error:
                raise InputError(folder / name, f"cannot be written: {cause_of(error)}") from error
            labels[name] = caption.text
            count += 1
    if labels or table.exists():
        write_whole(table, "".join(f"{name}\t{text}\n" for name, text in labels.items()))
    return count
