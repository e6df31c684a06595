"""The methods of `Archive` that correct what was read."""

from jamak.archive.base import Base


class Editing(Base):
    pass
