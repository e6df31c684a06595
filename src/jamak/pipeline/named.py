"""Pick each stage's implementation for a named pipeline."""

from dataclasses import replace
from typing import Any

import torch
from torch import nn

from jamak import weights
from jamak.compute import Compute
from jamak.errors import InputError
from jamak.options import PIPELINES, ReadOptions
from jamak.stages.base import Stages
from jamak.stages.beam import BeamSearch
from jamak.stages.cuts import AdaptiveCuts
from jamak.stages.detect import LearnedDetector
from jamak.stages.recognise import LearnedRecogniser


def load_models(options: ReadOptions) -> dict[str, Any]:
    """The pipeline's models by role. A user's file replaces the shipped one of its role, whatever its architecture."""
    models = {}
    for number, file in enumerate(options.weights_files()):
        model = weights.load(file)
        role = weights.role_of(model)
        if options.pipeline == "default" and number >= len(PIPELINES["default"]) and role not in models:
            kind = weights.architecture_of(model)
            raise InputError(file, f"holds a {kind} model, which the default pipeline does not use; see --pipeline")
        models[role] = model
    return models


def build(options: ReadOptions, models: dict[str, Any], compute: Compute) -> Stages:
    if options.pipeline != "default":
        from jamak.pipeline import papers

        return papers.build(options.pipeline, models, compute)
    search = BeamSearch(models["language"] if options.language_model else None, options.words)
    detector = LearnedDetector(models["detector"], suiting(models["detector"], compute))
    recogniser = LearnedRecogniser(models["reader"], suiting(models["reader"], compute), search)
    return Stages(AdaptiveCuts, detector, recogniser, search.language, detector.for_stills())


def suiting(net: nn.Module, compute: Compute) -> Compute:
    """A user's own net runs in float32, which is all that its code can be expected to handle."""
    return replace(compute, dtype=torch.float32, integers=False) if weights.is_own(net) else compute
