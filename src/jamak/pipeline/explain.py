"""Save each stage's pictures, for `--explain`."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from torch import Tensor

from jamak.errors import InputError, cause_of
from jamak.picture.geometry import Line
from jamak.video.frames import Pixels

MOST_A_STAGE = 200  # so that explaining a long video does not fill the disk


class Explanation:
    """A new folder for one input, with pictures numbered in the order that they were made."""

    def __init__(self, home: Path, source: str) -> None:
        names = (Path(source).name + f"-{n}" * (n > 1) for n in count(1))
        self.folder = next(home / name for name in names if not (home / name).exists())
        try:
            self.folder.mkdir(parents=True)
        except OSError as error:
            raise InputError(self.folder, cause_of(error)) from error
        self._saved: Counter[str] = Counter()

    def __call__(self, stage: str, picture: Tensor) -> None:
        self.save(stage, picture.permute(1, 2, 0).squeeze(2).cpu().numpy())

    def save(self, stage: str, picture: Pixels, lines: Iterable[Line] = ()) -> None:
        if self._saved[stage] >= MOST_A_STAGE or not picture.size:
            return
        self._saved[stage] += 1
        picture = picture.copy()
        for line in lines:
            corners = cv2.boxPoints(((line.x, line.y), (line.width, line.height), float(np.degrees(line.angle))))
            cv2.polylines(picture, [corners.round().astype(np.int32)], True, (0, 255, 0), 1, cv2.LINE_AA)
        name = re.sub(r"\W+", "-", stage)
        Image.fromarray(picture).save(self.folder / f"{self._saved.total():04}-{name}.png")
