"""The papers' image operations, as batched functions of tensors. The names in `__all__` are public: see docs/ops.md."""

from jamak.ops.colour import segment_colours
from jamak.ops.correlator import correlate
from jamak.ops.ddd import ddd
from jamak.ops.edges import edge_densities
from jamak.ops.glyphs import normalise
from jamak.ops.histogram import histogram, histogram_change, soft_histogram, to_grey
from jamak.ops.logpolar import centroid, log_polar
from jamak.ops.mesh import mesh
from jamak.ops.morphology import isolated_point_mask, label_components
from jamak.ops.stroke import is_bright, stroke_filter, stroke_kernels, upright_stroke_filter
from jamak.ops.threshold import otsu, p_tile, stretch_contrast

__all__ = [
    "centroid",
    "correlate",
    "ddd",
    "edge_densities",
    "histogram",
    "histogram_change",
    "is_bright",
    "isolated_point_mask",
    "label_components",
    "log_polar",
    "mesh",
    "normalise",
    "otsu",
    "p_tile",
    "segment_colours",
    "soft_histogram",
    "stretch_contrast",
    "stroke_filter",
    "stroke_kernels",
    "to_grey",
    "upright_stroke_filter",
]
