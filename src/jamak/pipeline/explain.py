"""Save each stage's pictures, for `--explain`."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from torch import Tensor

from jamak.errors import InputError, cause_of
from jamak.formats.drawing import KIND_COLOURS
from jamak.picture.geometry import Line
from jamak.results import Caption
from jamak.video import frame_at
from jamak.video.frames import Pixels

MOST_A_STAGE = 200  # so that explaining a long video does not fill the disk


def boxed_by_kind(picture: Pixels, captions: Iterable[Caption]) -> Pixels:
    """A copy with each line's box, kind and block drawn in its kind's colour."""
    picture, zoom = picture.copy(), max(0.4, len(picture) / 1300)
    for caption in captions:
        x0, y0, x1, y1 = np.add(caption.box, (-3, -3, 3, 3)).tolist()
        colour, label = KIND_COLOURS[caption.kind], f"{caption.kind} {caption.block}"
        (width, height), below = cv2.getTextSize(label, cv2.FONT_HERSHEY_SIMPLEX, zoom, 1)
        x, y = max(0, min(x1, picture.shape[1]) - width - 4), max(y0, height + below)
        cv2.rectangle(picture, (x0, y0), (x1, y1), colour, round(3 * zoom))
        cv2.rectangle(picture, (x, y - height - below), (x + width + 4, y), colour, -1)
        cv2.putText(picture, label, (x + 2, y - below), cv2.FONT_HERSHEY_SIMPLEX, zoom, (0, 0, 0), 1, cv2.LINE_AA)
    return picture


class Explanation:
    """A new folder for one input, with pictures numbered in the order that they were made."""

    def __init__(self, home: Path | str, source: str) -> None:
        home = Path(home)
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
        picture = picture.copy()
        for line in lines:
            corners = cv2.boxPoints(((line.x, line.y), (line.width, line.height), float(np.degrees(line.angle))))
            cv2.polylines(picture, [corners.round().astype(np.int32)], True, (0, 255, 0), 1, cv2.LINE_AA)
        self._write(stage, picture)

    def save_layout(self, picture: Pixels, captions: Iterable[Caption]) -> None:
        self._write("layout", boxed_by_kind(picture, captions))

    def save_video_layout(self, source: str, captions: Sequence[Caption]) -> None:
        """Enough frames to show every line once, if the limit allows."""
        time = -1.0
        for caption in captions:
            if caption.start > time and self._saved["layout"] < MOST_A_STAGE:
                time = caption.start + min((caption.end - caption.start) / 2, 1)
                self.save_layout(frame_at(source, time), [c for c in captions if c.start <= time < c.end])

    def _write(self, stage: str, picture: Pixels) -> None:
        self._saved[stage] += 1
        name = re.sub(r"\W+", "-", stage)
        Image.fromarray(picture).save(self.folder / f"{self._saved.total():04}-{name}.png")
