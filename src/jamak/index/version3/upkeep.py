"""Version 3: remembered folders, and what proves that a reading is whole."""

import json
import sqlite3

_STATEMENTS = (
    # The file's status-change time and its number on the disk. NULL until a run has seen the file.
    "ALTER TABLE files ADD COLUMN ctime_ns INTEGER",
    "ALTER TABLE files ADD COLUMN inode TEXT",
    "ALTER TABLE files ADD COLUMN covered REAL",  # seconds that were read: less than `duration` after --from or --to
    "ALTER TABLE files ADD COLUMN doubt TEXT",  # why the reading may be wrong: a key of `files.DOUBTS`
    "ALTER TABLE files ADD COLUMN pattern TEXT",  # of --pattern, for the part of the path below `pattern_root`
    "ALTER TABLE files ADD COLUMN pattern_root TEXT",  # a folder, stored as `path` is
    """CREATE TABLE folders (       -- those that `jamak index` goes through when it is given no path
        path TEXT PRIMARY KEY,
        options TEXT NOT NULL,      -- JSON: those that it was last given
        indexed_at REAL,            -- Unix time at which a run last went through all of it
        had_files INTEGER NOT NULL DEFAULT 0,
        error TEXT                  -- why the latest run could not
    )""",
    """CREATE TABLE pruned (        -- readings of content that the index no longer has a file of
        digest TEXT PRIMARY KEY,
        size INTEGER NOT NULL,
        sample TEXT NOT NULL,
        pruned_at REAL NOT NULL,
        result BLOB NOT NULL        -- JSON, deflated
    )""",
    "CREATE INDEX pruned_by_sample ON pruned (size, sample)",
    """CREATE TABLE conflicts (     -- where a merged index differed from this one
        path TEXT NOT NULL,
        start REAL,                 -- of a line; NULL for what is said of the whole file
        field TEXT NOT NULL,
        kept TEXT NOT NULL,
        other TEXT NOT NULL,
        merged TEXT NOT NULL        -- that index's path
    )""",
    "CREATE INDEX conflicts_by_path ON conflicts (path)",
    "UPDATE files SET covered = duration",
    # Earlier versions hashed a file after reading it, and did not notice a change that kept its size. Reading seldom
    # takes longer than the video lasts.
    """UPDATE files SET doubt = 'changed' WHERE digest IN (
        SELECT digest FROM (SELECT digest, min(read_at) AS first, mtime_ns, duration FROM files GROUP BY digest)
        WHERE digest != '' AND mtime_ns / 1e9 BETWEEN first - duration - 1 AND first
    )""",
    # They took a fault of the disk or the driver for damage in the file.
    "UPDATE files SET doubt = 'fault' "
    "WHERE warning LIKE '%read all that could be decoded%' OR warning LIKE '%decord could not read past%'",
    # They took a file for a copy on its size, its time and five blocks of 64 KiB.
    """UPDATE files SET doubt = 'copy' WHERE doubt IS NULL AND size > 5 * 65536 AND (digest, mtime_ns) IN (
        SELECT digest, mtime_ns FROM files WHERE digest != '' GROUP BY 1, 2 HAVING count(*) > 1
    )""",
)


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
    rows = db.execute("SELECT id, duration, settings FROM files WHERE settings != '{}'").fetchall()
    for file_id, duration, text in rows:
        settings = json.loads(text)
        covered = max(0.0, min(duration, settings.get("end") or duration) - settings.get("start", 0.0))
        db.execute("UPDATE files SET covered = ? WHERE id = ?", [covered, file_id])
