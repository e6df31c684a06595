"""The index's tables, as the steps that build them.

An index's version is the number of steps that it has had, and a new index simply takes them all. A released step is
never edited: add another. Each runs inside one transaction with the change of version, so it happens whole or not at
all.
"""

import sqlite3
from collections.abc import Callable
from dataclasses import astuple

from jamak.index import version3
from jamak.index.files import readable, unstored
from jamak.index.naming import details_of

APPLICATION_ID = int.from_bytes(b"JAMK")

# A caption's id is its file's id, then this many bits that count its lines. FTS5 gives matches in order of id, so
# hits come out file by file with no sorting, and one file's lines are one range of ids.
LINE_BITS = 22

_VERSION_1 = (
    """CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        path TEXT NOT NULL UNIQUE,  -- absolute; a BLOB if the name is not UTF-8
        folded_path TEXT NOT NULL,  -- for filters: NFC, lower case, forward slashes
        error TEXT,                 -- why the latest attempt failed; an earlier reading is kept
        -- The rest are NULL until the file has been read.
        read_at REAL,               -- Unix time
        size INTEGER,
        mtime_ns INTEGER,
        sample TEXT,                -- SHA-256 of a few blocks
        digest TEXT,                -- SHA-256 of the whole file
        weights TEXT,
        settings TEXT,              -- JSON: the reading options that were not at their defaults
        warning TEXT,
        width INTEGER,
        height INTEGER,
        duration REAL,
        shot_count INTEGER,
        caption_count INTEGER,
        least_confidence REAL       -- among its lines that nobody has reviewed
    )""",
    "CREATE INDEX files_by_size ON files (size)",
    "CREATE INDEX files_by_confidence ON files (least_confidence)",
    """CREATE TABLE shots (
        file_id INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
        start REAL NOT NULL,
        end REAL NOT NULL,
        PRIMARY KEY (file_id, start, end)
    ) WITHOUT ROWID""",
    """CREATE TABLE captions (
        id INTEGER PRIMARY KEY,
        file_id INTEGER GENERATED ALWAYS AS (id >> 22) VIRTUAL,
        text TEXT NOT NULL,         -- as corrected; empty if a reviewer found that it is not text
        start REAL NOT NULL,
        end REAL NOT NULL,
        x0 INTEGER NOT NULL,
        y0 INTEGER NOT NULL,
        x1 INTEGER NOT NULL,
        y1 INTEGER NOT NULL,
        confidence REAL NOT NULL,   -- 1 once reviewed
        role TEXT NOT NULL,
        folded TEXT NOT NULL
    )""",
    "CREATE VIRTUAL TABLE tokens USING fts5 (line, content='', detail=none, columnsize=0, tokenize=ascii)",
    """CREATE TABLE corrections (
        id INTEGER PRIMARY KEY,
        file_id INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
        caption_id INTEGER UNIQUE,  -- NULL while the file, having changed, shows no such line
        text TEXT NOT NULL,
        corrected_at REAL NOT NULL,
        -- The line as it was last read, by which it is found in the next reading.
        digest TEXT NOT NULL,
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        read_text TEXT NOT NULL,
        start REAL NOT NULL,
        end REAL NOT NULL,
        x0 INTEGER NOT NULL,
        y0 INTEGER NOT NULL,
        x1 INTEGER NOT NULL,
        y1 INTEGER NOT NULL,
        confidence REAL NOT NULL,
        role TEXT NOT NULL
    )""",
    "CREATE INDEX corrections_by_file ON corrections (file_id)",
)

_VERSION_2 = (
    # As they are shown and searched. They are worked out from the path and the next three columns.
    "ALTER TABLE files ADD COLUMN aired TEXT",  # ISO 8601
    "ALTER TABLE files ADD COLUMN channel TEXT",
    "ALTER TABLE files ADD COLUMN programme TEXT",
    "ALTER TABLE files ADD COLUMN service TEXT",  # a transport stream's name for itself; NULL until it was looked for
    "ALTER TABLE files ADD COLUMN catalogued TEXT",  # JSON: any of aired, channel and programme
    "ALTER TABLE files ADD COLUMN corrected TEXT",  # the same
    "ALTER TABLE files ADD COLUMN has_kinds INTEGER NOT NULL DEFAULT 0",  # 0 if version 1 read it
    "ALTER TABLE files ADD COLUMN splices TEXT",  # JSON: where a stream's clock jumps; NULL if that is not known
    "ALTER TABLE files ADD COLUMN failed_size INTEGER",  # by which a file that failed is known after a move
    "ALTER TABLE files ADD COLUMN failed_mtime_ns INTEGER",
    "CREATE INDEX files_by_date ON files (aired)",
    "CREATE INDEX files_by_channel ON files (channel)",
    "CREATE INDEX files_by_programme ON files (programme)",
    "DROP INDEX files_by_size",  # recorders cut many files to one size
    "CREATE INDEX files_by_sample ON files (size, sample)",
    "CREATE INDEX files_by_digest ON files (digest)",
    "ALTER TABLE captions ADD COLUMN kind TEXT",
    "ALTER TABLE captions ADD COLUMN block INTEGER",
    """CREATE TABLE blocks (        -- those of two lines or more
        id INTEGER PRIMARY KEY,     -- the least of its lines' ids
        members TEXT NOT NULL,      -- its lines in reading order, as offsets from that id
        folded TEXT NOT NULL        -- their folded texts, one a line
    )""",
    "CREATE VIRTUAL TABLE block_tokens USING fts5 (line, content='', detail=none, columnsize=0, tokenize=ascii)",
    """CREATE TABLE appearances (   -- in name straps
        line_id INTEGER NOT NULL,
        name TEXT NOT NULL,
        title TEXT NOT NULL,
        start REAL NOT NULL,
        end REAL NOT NULL,
        PRIMARY KEY (line_id, name)
    ) WITHOUT ROWID""",
    "CREATE INDEX appearances_by_name ON appearances (name, title, start, end)",
    """CREATE TABLE kinds (         -- those that each file has lines of
        file_id INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
        kind TEXT NOT NULL,
        first_turn REAL,            -- in the review, among its lines that nobody has reviewed
        PRIMARY KEY (file_id, kind)
    ) WITHOUT ROWID""",
    """INSERT INTO kinds
        SELECT file_id, CASE role WHEN 'ticker' THEN 'ticker' WHEN 'persistent' THEN 'logo' ELSE 'subtitle' END,
            min(CASE WHEN id NOT IN (SELECT caption_id FROM corrections WHERE caption_id IS NOT NULL) THEN
                confidence + (length(folded) < 2) + CASE role WHEN 'ticker' THEN 1 WHEN 'persistent' THEN 2 ELSE 0 END
            END)
        FROM captions WHERE text != '' GROUP BY 1, 2""",
    # `kinds` takes the place of this column, which SQLite before 3.35 cannot drop.
    "DROP INDEX files_by_confidence",
    "UPDATE files SET least_confidence = NULL",
    "ALTER TABLE corrections RENAME TO old_corrections",
    """CREATE TABLE corrections (
        id INTEGER PRIMARY KEY,
        file_id INTEGER REFERENCES files,  -- NULL while the index has no copy of the content
        caption_id INTEGER UNIQUE,  -- NULL then, and while the file, having changed, shows no such line
        last_path TEXT,             -- only then
        right_text TEXT,            -- NULL if only the kind was corrected
        right_kind TEXT,
        corrected_at REAL NOT NULL,
        -- The line as it was last read, by which it is found in the next reading.
        digest TEXT NOT NULL,
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        text TEXT NOT NULL,
        start REAL NOT NULL,
        end REAL NOT NULL,
        x0 INTEGER NOT NULL,
        y0 INTEGER NOT NULL,
        x1 INTEGER NOT NULL,
        y1 INTEGER NOT NULL,
        confidence REAL NOT NULL,
        role TEXT NOT NULL,
        kind TEXT,
        block INTEGER
    )""",
    """INSERT INTO corrections
        SELECT id, file_id, caption_id, NULL, text, NULL, corrected_at, digest, width, height,
            read_text, start, end, x0, y0, x1, y1, confidence, role, NULL, NULL
        FROM old_corrections""",
    "DROP TABLE old_corrections",
    "CREATE INDEX corrections_by_file ON corrections (file_id)",
    "CREATE INDEX corrections_by_digest ON corrections (digest, corrected_at)",
    """CREATE TABLE kept_details (  -- of content that the index has no copy of
        digest TEXT PRIMARY KEY,
        catalogued TEXT,
        corrected TEXT
    )""",
    """CREATE TABLE unreadable (    -- folders that could not be listed, and entries that could not be looked at
        path TEXT PRIMARY KEY,
        error TEXT NOT NULL
    )""",
)


def _create(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    for statement in _VERSION_1:
        db.execute(statement)


def _add_kinds_and_dates(db: sqlite3.Connection) -> None:
    for statement in _VERSION_2:
        db.execute(statement)
    for file_id, path in db.execute("SELECT id, path FROM files").fetchall():
        details = astuple(details_of(readable(unstored(path))))
        db.execute("UPDATE files SET aired = ?, channel = ?, programme = ? WHERE id = ?", [*details, file_id])


MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_create, _add_kinds_and_dates, version3.upgrade]


def id_range(file_id: int) -> tuple[int, int]:
    """The first and last id of the lines in a file's picture. The top quarter of its ids is for sidecars and tracks."""
    return file_id << LINE_BITS, (file_id << LINE_BITS) + (3 << LINE_BITS - 2) - 1
