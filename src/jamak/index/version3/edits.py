"""Version 3: lanes, and edits with their history."""

import hashlib
import json
import sqlite3

_STATEMENTS = (
    "ALTER TABLE captions ADD COLUMN lane INTEGER",
    "ALTER TABLE captions ADD COLUMN edited TEXT",  # what a person set: any of text, kind, time and order
    "ALTER TABLE captions ADD COLUMN rank REAL",
    """CREATE TABLE edits (         -- each copy of a video has its own row of an edit
        file_id INTEGER REFERENCES files,  -- NULL while the index has no copy of the content
        last_path TEXT,             -- only then
        id TEXT NOT NULL,           -- the same in every copy and every index
        action TEXT NOT NULL,
        made_at REAL NOT NULL,
        undone INTEGER NOT NULL,
        toggled_at REAL NOT NULL,   -- when it was last undone or redone, or else 0
        digest TEXT NOT NULL,       -- of the file that it was made in
        footage TEXT NOT NULL,      -- the digest of the latest file that was found to show the same
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        changes TEXT NOT NULL       -- JSON
    )""",
    "CREATE INDEX edits_by_file ON edits (file_id)",
    "CREATE INDEX edits_by_id ON edits (id)",
    "CREATE INDEX edits_by_digest ON edits (digest)",
    """CREATE TABLE choices (       -- which lines a video's subtitle file is to hold
        content TEXT PRIMARY KEY,   -- a digest
        choice TEXT NOT NULL,       -- JSON
        saved_at REAL NOT NULL
    )""",
    "ALTER TABLE corrections RENAME TO old_corrections",
    """CREATE TABLE corrections (   -- derived from edits: a row for each line that one has touched
        file_id INTEGER NOT NULL REFERENCES files,
        caption_id INTEGER UNIQUE,  -- NULL while the file, having changed, shows no such line
        line TEXT,                  -- its name in edits; NULL if it is only shifted, or hidden by another line
        corrected_at REAL,          -- NULL unless an edit of it is in force
        revision INTEGER NOT NULL,
        is_read INTEGER NOT NULL,   -- 0 for a line that was added, or put back from an earlier reading
        -- The line before its edits.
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
        block INTEGER,
        lane INTEGER
    )""",
)
_AS_READ = "text, start, end, x0, y0, x1, y1, confidence, role, kind, block"


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
    columns = f"file_id, last_path, caption_id, right_text, right_kind, corrected_at, digest, width, height, {_AS_READ}"
    for file_id, last_path, caption_id, text, kind, at, digest, width, height, *read in db.execute(
        f"SELECT {columns} FROM old_corrections ORDER BY id"
    ).fetchall():
        # Copies of a video, and copies of the index, give one correction the same name.
        name = hashlib.sha256(json.dumps([digest, at, text, kind]).encode()).hexdigest()[:16]
        values = {field: value for field, value in (("text", text), ("kind", kind)) if value is not None}
        changes = json.dumps([{"line": name, "values": values, "anchor": [*read, None]}], ensure_ascii=False)
        db.execute(
            "INSERT INTO edits VALUES (?, ?, ?, 'correct', ?, 0, 0, ?, ?, ?, ?, ?)",
            [file_id, last_path, name, at, digest, digest, width, height, changes],
        )
        if file_id is not None:
            row = [file_id, caption_id, name, at, 1, 1, *read, None]
            db.execute(f"INSERT INTO corrections VALUES ({', '.join('?' * len(row))})", row)
            db.execute("UPDATE captions SET edited = ? WHERE id = ?", [" ".join(values), caption_id])
    db.execute("DROP TABLE old_corrections")
    db.execute("CREATE INDEX corrections_by_file ON corrections (file_id)")
