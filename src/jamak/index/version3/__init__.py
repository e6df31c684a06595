"""The step from index version 2 to 3."""

import sqlite3

from jamak.index.version3 import edits, origins, upkeep


def upgrade(db: sqlite3.Connection) -> None:
    for part in (upkeep, origins, edits):
        part.upgrade(db)
