"""The Mellin recogniser that a pipeline can use: its table, and its test on turned and scaled captions."""

import random
from collections.abc import Sequence
from itertools import product

import numpy as np
import torch
from pytorch_lightning import LightningModule

from jamak import hangul
from jamak.models.mellin import MellinTable
from jamak.models.syllables import SyllableRecogniser
from jamak.ops.glyphs import normalise
from jamak.synth.fonts import Face
from jamak.synth.glyphs import draw
from jamak.synth.turned import turned_caption
from jamak.training.papers.glyphsets import stacked
from jamak.training.papers.recognition import percent
from jamak.training.progress import progress
from jamak.training.report import Cell, log_figures, log_pictures, log_table

HEIGHTS = (24, 48)  # pixels
DEGREES = (0, 20, 45, 90, 180)
_EM = 72  # pixels, of the references


def fill(table: MellinTable, face: Face, syllables: str) -> None:
    """Give the table the references of `syllables` in one face. The other rows stay blank, and match nothing."""
    for start in progress(range(0, len(syllables), 128), f"Drawing the references of {face.path.stem}"):
        some = syllables[start : start + 128]
        glyphs = normalise(stacked([draw(face, char, _EM, _EM * 4 // 3) > 127 for char in some]), stretch=False)
        rows = [hangul.COMMON_SYLLABLES.index(char) for char in some]
        table.references[rows] = (255 * table.features(glyphs.to(table.references.device))).round().byte()


def log_turned_captions(
    module: LightningModule, readers: dict[str, SyllableRecogniser], faces: Sequence[Face], syllables: str, lines: int
) -> None:
    """Each reader's accuracy on `lines` captions for each face, height and angle. The first of each is Mellin's own."""
    rows: list[list[Cell]] = []
    pictures, captions = [], []
    for face, height in product(faces, HEIGHTS):
        rng = random.Random(height)
        shown = [[turned_caption(rng, face, height, d, syllables) for _ in range(lines)] for d in DEGREES]
        for name, reader in readers.items():
            right = []
            for degrees, some in zip(DEGREES, shown, strict=True):
                glyphs = (normalise(stacked(c.characters).to(module.device), stretch=reader.stretched) for c in some)
                answers = torch.cat([reader.classify(caption)[0] for caption in glyphs]).tolist()
                read, true = "".join(hangul.COMMON_SYLLABLES[a] for a in answers), "".join(c.text for c in some)
                right.append(torch.from_numpy(np.equal(list(read), list(true))))
                if face == faces[0] and isinstance(reader, MellinTable):
                    pictures.append(some[0].grey)
                    captions.append(f"{some[0].text}, {height} px, {degrees}°: read as {read[: len(some[0].text)]}")
            rows.append([name, face.path.stem, height, *map(percent, right), percent(torch.cat(right))])
    log_table(module, "turned_captions", ["reader", "font", "pixels", *(f"{d}°" for d in DEGREES), "all"], rows)
    log_pictures(module, "turned_captions", pictures, captions)
    own = [row[-1] for row in rows[: len(HEIGHTS) * len(readers) : len(readers)]]
    log_figures(module, {"accuracy_turned_captions": float(np.mean(own))})  # type: ignore[arg-type]
