"""Version 3: text from sidecars and tracks, and where dates come from."""

import sqlite3

_STATEMENTS: tuple[str, ...] = ()


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _STATEMENTS:
        db.execute(statement)
