"""Choose the beam's settings: read held-out renders once, and search them under each setting. See docs/pipeline.md.

Natural text shows what a setting gains. Random syllables show what it costs words that no language model knows.
"""

import argparse
import itertools
import random
import time
from dataclasses import replace

import torch

from jamak import paths, weights
from jamak.models.language import CharacterNgrams
from jamak.models.reader import HEIGHT, MARGIN, LineReader
from jamak.stages.base import letters_of
from jamak.stages.beam import BeamSearch, BeamSettings
from jamak.stages.recognise import LearnedRecogniser
from jamak.synth.lines import LineRenderer
from jamak.training.default.reader import LineData


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reader", default=paths.CHECKPOINTS / "reader.safetensors")
    parser.add_argument("--language", default=paths.CHECKPOINTS / "language.safetensors")
    parser.add_argument("--lines", type=int, default=1500, help="of natural text; a third as many are random")
    parser.add_argument("settings", nargs="*", metavar="NAME=A,B", help="fields of BeamSettings, and their values")
    arguments = parser.parse_args()
    grid = {name: values.split(",") for name, values in (word.split("=") for word in arguments.settings)}
    (data := LineData(batch_size=1, validation_batches=0, test_batches=0)).prepare_data()
    recogniser = LearnedRecogniser(weights.load_as(LineReader, arguments.reader), torch.device("cpu"))
    language, sets = weights.load_as(CharacterNgrams, arguments.language), {}
    for name, nonsense, count in (("natural", 0, arguments.lines), ("random", 1, arguments.lines // 3)):
        ingredients = data.unseen, data.unseen_corpus, data.backgrounds
        render = LineRenderer(*ingredients, HEIGHT, MARGIN, nonsense=nonsense, empty=0, script="korean", mirrored=0)
        crops, texts = zip(*(render(random.Random(f"{name}/{i}"), 256) for i in range(count)), strict=True)
        sets[name] = recogniser.candidates([torch.from_numpy(crop).permute(2, 0, 1) for crop in crops]), texts
    print("| Settings | Natural: letters right | as typed | Random: letters right | as typed | ms a line |")
    print("|---|--:|--:|--:|--:|--:|")
    for values in itertools.product(*grid.values()):
        changes = {name: type(getattr(BeamSettings, name))(value) for name, value in zip(grid, values, strict=True)}
        recogniser.search = BeamSearch(language, settings=replace(BeamSettings(), **changes))
        shares, began = [], time.process_time()
        for candidates, texts in sets.values():
            pairs = [(recogniser.spell(*own).text, text) for own, text in zip(candidates, texts, strict=True)]
            shares += [sum(form(a) == form(b) for a, b in pairs) / len(pairs) for form in (letters_of, str)]
        each = 1000 * (time.process_time() - began) / sum(len(texts) for _, texts in sets.values())
        print(f"| {changes} | {' | '.join(f'{100 * share:.1f}' for share in shares)} | {each:.2f} |", flush=True)


if __name__ == "__main__":
    main()
