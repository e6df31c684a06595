"""Named pipelines, and the way of a frame through one."""

from jamak.pipeline.entry import Pipeline, read

__all__ = ["Pipeline", "read"]
