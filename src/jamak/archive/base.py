"""What the parts of `Archive` share."""

import os
from pathlib import Path

StrPath = str | os.PathLike[str]


class Base:
    def __init__(self, db: StrPath = "jamak.db") -> None:
        self.db = Path(db).absolute()
