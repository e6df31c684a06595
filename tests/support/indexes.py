"""Indexes filled directly, with no reading."""

import sqlite3
from contextlib import closing
from os import stat
from os.path import basename

from support.fake_reader import reading_of

from jamak import Archive, Caption, Reading, Shot
from jamak.archive import content
from jamak.index import corrections, store
from jamak.index.database import opened
from jamak.index.files import Content
from jamak.results import role_of


def line(text, start=0.0, kind="subtitle", block=None, *, row=0, seconds=2.0, confidence=0.9):
    box = (16, 8 + 22 * row, 176, 28 + 22 * row)
    return Caption(text, start, start + seconds, box, confidence, role_of(kind), kind, block)


def put_lines(db, path, *captions, duration=1800.0):
    return put(db, Reading(path, 192, 96, duration, (Shot(0.0, duration),), captions))


def put(db, reading, digest=None):
    """Store a reading of a file that need not exist. Files with one `digest` are copies; by default, none are."""
    digest = digest or reading.source
    with opened(db, create=True) as connection:
        store.save(connection, reading.source, store.Result(reading, Content(1, 1, digest, digest), "w1"))
    return Archive(db)


def put_real(db, reading):
    """Store a reading of a file that exists, as if it had been read."""
    path = reading.source
    stamp = Content(stat(path).st_size, stat(path).st_mtime_ns, content.sample(path), content.digest(path))
    with opened(db, create=True) as connection:
        store.save(connection, path, store.Result(reading, stamp, "w1"))
    return Archive(db)


def archive_of(db, *texts):
    return put(db, reading_of(texts, "/videos/news.mp4"))


def texts(hits):
    return [hit.text for hit in hits]


def held(archive):
    """The texts of each file, by its name."""
    return {basename(reading.source): texts(reading.captions) for reading in archive.readings()}


def correct(archive, text, right, source=None):
    """Correct the first line that has this text."""
    with opened(archive.db) as db:
        query = "SELECT c.id FROM captions c JOIN files f ON f.id = file_id WHERE text = ? AND path = coalesce(?, path)"
        assert corrections.correct(db, db.execute(query, [text, source]).fetchone()[0], right)


def contents(db):
    """All that an index holds, tokens included, but for when it was read. Fails if SQLite finds damage."""
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        for table, terms in (("tokens", "terms"), ("block_tokens", "block_terms")):
            connection.execute(f"INSERT INTO {table} ({table}) VALUES ('integrity-check')")
            connection.execute(f"CREATE VIRTUAL TABLE temp.{terms} USING fts5vocab (main, {table}, instance)")
        tables = {
            name: f"SELECT * FROM {name}"
            for name in ("shots", "captions", "corrections", "blocks", "appearances", "kinds")
        }
        tables["files"] = "SELECT id, path, error, digest, shot_count, caption_count, aired, channel FROM files"
        tables["terms"] = "SELECT term, doc FROM terms UNION ALL SELECT term, -doc FROM block_terms"
        return {name: connection.execute(query).fetchall() for name, query in tables.items()}
