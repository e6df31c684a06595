"""Version 3: text from sidecars and tracks, and where dates come from."""

import sqlite3

_STATEMENTS = (
    """CREATE TABLE texts (         -- what a file's lines from sidecars, or from tracks, were taken from
        file_id INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
        origin TEXT NOT NULL,
        stamp TEXT NOT NULL,        -- changes when they do
        lines INTEGER NOT NULL,
        warning TEXT,
        PRIMARY KEY (file_id, origin)
    ) WITHOUT ROWID""",
    "ALTER TABLE files ADD COLUMN sources TEXT",  # JSON: where each of aired, channel and programme came from
    # The digest of the video that `catalogued` and `corrected` are about. NULL if that is whichever is read next.
    "ALTER TABLE files ADD COLUMN stated_of TEXT",
    "UPDATE files SET stated_of = digest",
    "ALTER TABLE kept_details RENAME TO old_kept_details",
    """CREATE TABLE kept_details (  -- of broadcasts that the index has no copy of
        digest TEXT NOT NULL,
        catalogued TEXT,
        corrected TEXT,
        named TEXT NOT NULL,        -- the date that its last path gave, or empty; ? if version 2 kept it
        PRIMARY KEY (digest, named)
    )""",
    "INSERT INTO kept_details SELECT digest, catalogued, corrected, '?' FROM old_kept_details",
    "DROP TABLE old_kept_details",
)


def upgrade(db: sqlite3.Connection) -> None:
    from jamak.index import details

    for statement in _STATEMENTS:
        db.execute(statement)
    for (file_id,) in db.execute("SELECT id FROM files").fetchall():  # version 2 misread some paths
        details.refresh(db, file_id)
