"""Named pipelines, and the way of a frame through one."""

from jamak.pipeline.entry import Pipeline
from jamak.pipeline.reader import Reader, Recognition, read

__all__ = ["Pipeline", "Reader", "Recognition", "read"]
