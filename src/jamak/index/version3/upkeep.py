"""Version 3: remembered folders, and what proves that a reading is whole."""

import sqlite3

_STATEMENTS: tuple[str, ...] = ()


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
