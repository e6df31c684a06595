"""Pick each stage's implementation for a named pipeline."""

import torch
from torch import nn

from jamak import weights
from jamak.errors import InputError
from jamak.models.detector import LineDetector
from jamak.models.language import CharacterNgrams
from jamak.models.reader import LineReader
from jamak.options import PIPELINES, ReadOptions
from jamak.stages.base import Stages
from jamak.stages.beam import BeamSearch
from jamak.stages.cuts import AdaptiveCuts
from jamak.stages.detect import LearnedDetector
from jamak.stages.recognise import LearnedRecogniser


def build(options: ReadOptions, device: torch.device) -> Stages:
    models: dict[str, nn.Module] = {}
    for number, file in enumerate(options.weights_files()):
        model = weights.load(file)
        kind = weights.architecture_of(model)
        if options.pipeline == "default" and number >= len(PIPELINES["default"]) and kind not in models:
            raise InputError(file, f"holds a {kind} model, which the default pipeline does not use; see --pipeline")
        models[kind] = model
    if options.pipeline != "default":
        from jamak.pipeline import papers

        return papers.build(options.pipeline, models, device)
    detector, reader, language = models["line-detector"], models["line-reader"], models["character-ngrams"]
    assert isinstance(detector, LineDetector)
    assert isinstance(reader, LineReader)
    assert isinstance(language, CharacterNgrams)
    search = BeamSearch(language if options.language_model else None, options.words)
    recogniser = LearnedRecogniser(reader, device, search)
    return Stages(AdaptiveCuts, LearnedDetector(detector, device), recogniser)
