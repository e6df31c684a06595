"""Version 3: lanes, and edits with their history."""

import sqlite3

_STATEMENTS: tuple[str, ...] = ()


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
