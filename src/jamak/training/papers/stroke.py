"""`experiment=stroke`: the stroke filter's polarity and ink, against Otsu, P-tile and mode (KICS 33(2), 2008)."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import torch
import torch.nn.functional as F
from rapidfuzz.distance import Levenshtein
from torch import Tensor

from jamak import hangul
from jamak.models.syllables import SyllableRecogniser
from jamak.models.thresholds import Binarisers, Growing, Level, Thresholds, Tiles
from jamak.ops.histogram import histogram, to_grey
from jamak.ops.morphology import isolated_point_mask
from jamak.ops.projection import Split
from jamak.ops.stroke import crossings, grow, is_bright, response_ratio, stroke_filter
from jamak.ops.threshold import mode, otsu, p_tile, p_tile_or_mode
from jamak.stages.papers.binarise import Strokes, by_level, by_tiles, polarity_ratio, region, stretch
from jamak.stages.papers.recognise import InkReader
from jamak.training.papers.fitting import Borrowed, StageExperiment, f_score, search_loss, share
from jamak.training.papers.newscasts import Sample, by_conditions
from jamak.training.report import log_table

WINDOW = 160  # columns of a line that one training sample holds
SHARPNESS = 8  # of the sigmoids that stand for thresholds while the kernels are fitted
ROUNDS = 20  # of growing while fitting; the rest, which creep along a plate's edge, would take most of the time
POLARITY = "polarity"  # marks the counts of that table


def pixel_f1(ink: Tensor, truth: Tensor) -> Tensor:
    """The mean over the lines (N, 1, H, W) of each one's F1."""
    right, found, true = (pixels.sum((1, 2, 3)) for pixels in (ink & truth, ink, truth))
    return f_score(right, found, true).mean()


class StrokeExperiment(StageExperiment):
    """Fits the kernels by their gradients, and every method's thresholds to its pixel F1.

    The paper gives no thresholds for seeds and growing, so its own kernels get fitted ones too. `recogniser` is the
    weights file that scores the feedback; None is the shipped hier6. It also reads one line in `read_every` in each
    method's ink.
    """

    FILE = "stroke.safetensors"
    model: Binarisers

    def __init__(
        self,
        learning_rate: float,
        ink_rate: float,
        polarity_rate: float,
        widths: list[int],
        directions: int,
        probes: int,
        reach: float,
        recogniser: str | None,
        read_every: int,
    ) -> None:
        super().__init__(learning_rate)
        self.model = Binarisers(widths, directions)
        self.fixed_growing = Thresholds(Growing())
        self.ink_rate, self.polarity_rate, self.read_every = ink_rate, polarity_rate, read_every
        self.search = partial(search_loss, probes=probes, reach=reach)
        self.recogniser = Borrowed(recogniser, "hier6.safetensors", SyllableRecogniser)

    def parameter_groups(self) -> list[dict[str, Any]]:
        return [
            {"params": [parameter for name, parameter in self.named_parameters() if "adjustment" not in name]},
            {"params": [self.model.ink.adjustment], "lr": self.ink_rate},
            {"params": [self.model.polarity.adjustment], "lr": self.polarity_rate},
        ]

    def training_step(self, batch: list[Sample]) -> Tensor:
        grey, truth = _windows(batch)
        stretched = stretch(grey)
        loss = F.softplus(-SHARPNESS * polarity_ratio(stretched, self.model.polarity()).log()).mean()

        # Every pixel teaches the rest, so a quarter of the lines is enough for it.
        grey, truth, stretched = grey[::4], truth[::4], stretched[::4]
        fitted, fixed = (stroke_filter(stretched, kernels)[0] for kernels in (self.model.ink(), self.model.ink.fixed))
        loss = loss + F.binary_cross_entropy_with_logits(SHARPNESS * (fitted - Growing.seed), truth.float())
        self.log("train/loss", loss, batch_size=len(batch))

        def grown(response: Tensor) -> Callable[[Growing], Tensor]:
            return lambda g: pixel_f1(grow(stretched, response > g.seed, g.t1, g.t2, rounds=ROUNDS), truth)

        loss = loss + self.search(self.model.growing, grown(fitted)) + self.search(self.fixed_growing, grown(fixed))
        loss = loss + self.search(self.model.tiles, lambda tiles: pixel_f1(by_tiles(grey, tiles), truth))
        return loss + self.search(self.model.level, lambda level: pixel_f1(by_level(grey, level), truth))

    def validation_step(self, batch: list[Sample]) -> None:
        strokes = Strokes.fitted(self.model)
        for line in batch:
            if line["conditions"] == "paper":
                continue
            score = pixel_f1(next(strokes(to_grey(line["crop"]).unsqueeze(0))), line["ink"].unsqueeze(0))
            self.log("val/f1", 100 * score, batch_size=1, sync_dist=True)

    def test_step(self, batch: list[Sample]) -> None:
        reader = InkReader(Split(), self.recogniser.on(self.device))
        forms = {
            "fixed": Strokes(self.model.ink.fixed, self.fixed_growing.values()),
            "fitted": Strokes.fitted(self.model),
        }
        for line in batch:
            self._count_polarity(line, forms["fitted"])
        for index, line in enumerate(by_conditions(batch).get("hard", [])):
            count = partial(self._count, line, reader if index % self.read_every == 0 else None)
            grey = to_grey(line["crop"]).unsqueeze(0)
            for key, ink in self._baselines(grey if line["bright"] else 255 - grey).items():
                count(key, ink)
            for form, strokes in forms.items():
                bright, seeds, _ = strokes.seeds(stretched := stretch(grey))
                right = bool(bright) == line["bright"]
                attempts = reader.attempts(strokes(grey))
                best = reader.best(attempts)
                count(("stroke filter", form), seeds, right)
                count(("+ growing", form), strokes.grown(stretched, seeds), right)
                count(("+ labelling", form), attempts[0].ink, right)
                count(("+ feedback", form), best.ink, right == (best is attempts[0]))
            picture = torch.cat([line["crop"], best.ink[0].expand(3, -1, -1).to(torch.uint8) * 255], 1)
            badness = 1 - pixel_f1(best.ink, line["ink"].unsqueeze(0)).item()
            self.keep_error(badness, picture, f"{line['text']} read as {best.text}")

    def _count_polarity(self, line: Sample, fitted: Strokes) -> None:
        """The paper's rule has nothing fitted here, not even the threshold of F_E."""
        grey = to_grey(line["crop"]).unsqueeze(0)
        stretched, fixed = stretch(grey), Strokes(self.model.ink.fixed, Growing())
        responses = stroke_filter(stretched, fixed.kernels)
        decisions = [is_bright(*responses, fixed.growing.seed), *(s.seeds(stretched)[0] for s in (fixed, fitted))]
        bright, dark = map(region, responses)
        edges = (crossings(bright > fixed.growing.seed) + 1) / (crossings(dark > fixed.growing.seed) + 1)
        counts = [1, *(bool(d) == line["bright"] for d in decisions), response_ratio(bright, dark).log(), edges.log()]
        ground = region(grey)[~region(line["ink"].unsqueeze(0))].float().mean()
        kind = f"{'B' if line['bright'] else 'D'}on{'B' if ground > 127 else 'D'}"
        for lines in ("all", "outlined" if line["outlined"] else "not outlined", kind):
            self.count((POLARITY, line["conditions"], lines), counts)

    def _count(
        self, line: Sample, reader: InkReader | None, key: tuple[str, str], ink: Tensor, right: bool | None = None
    ) -> None:
        """`right` says whether the method decided on the right polarity; None, that it was told."""
        syllables = "".join(filter(hangul.is_syllable, line["text"])) if reader else ""
        text = reader.read(ink).text.replace(" ", "") if reader else ""
        read = max(0, len(syllables) - Levenshtein.distance(syllables, text))
        f1 = pixel_f1(ink, line["ink"].unsqueeze(0))
        self.count(key, [1, f1, bool(right), right is not None, read, len(syllables)])

    def _baselines(self, grey: Tensor) -> dict[tuple[str, str], Tensor]:
        """These cannot tell the polarity, so they are handed a line whose text is bright."""
        counts = histogram(region(grey), 256)
        return {
            ("Otsu", "fixed"): grey > otsu(counts),
            ("mode", "fixed"): grey > mode(counts)[0],
            ("P-tile", "fixed"): grey > p_tile(counts, Tiles.share),
            ("Koo, mask as printed", "fixed"): isolated_point_mask(grey > p_tile_or_mode(counts, **asdict(Tiles()))),
            ("Koo", "fixed"): by_tiles(grey, Tiles()),
            ("Koo", "fitted"): by_tiles(grey, self.model.tiles.values()),
            ("Jun", "fixed"): by_level(grey, Level()),
            ("Jun", "fitted"): by_level(grey, self.model.level.values()),
        }

    def on_test_epoch_end(self) -> None:
        rows, totals = {}, self.totals()
        self._log_polarity({key[1:]: totals.pop(key) for key in list(totals) if key[0] == POLARITY})
        for key, counts in totals.items():
            lines, f1, polarity, decided, right, syllables = counts.tolist()
            shares = ((polarity, decided), (f1, lines), (right, syllables))
            rows[key] = [int(lines), *(share(*pair) for pair in shares)]
        columns = ["method", "form", "lines", "polarity", "pixel F1", "syllables"]
        log_table(self, "stroke", columns, [(*key, *row) for key, row in rows.items()])
        for suffix, key in {
            "": ("+ labelling", "fitted"),
            "_fixed": ("+ labelling", "fixed"),
            "_feedback": ("+ feedback", "fitted"),
            "_otsu": ("Otsu", "fixed"),
        }.items():
            for metric, value in zip(("polarity", "f1", "accuracy"), rows[key][1:], strict=True):
                if value is not None:
                    self.log(f"test/{metric}{suffix}", value)

    def _log_polarity(self, totals: dict[tuple[str, str], Tensor]) -> None:
        """With the paper's Table 1: the geometric means of F_R and F_E for bright or dark text on either ground."""
        rows = {
            key: [int(c[0]), *(share(right, c[0]) for right in c[1:4]), *(c[4:] / c[0]).exp().tolist()]
            for key, c in sorted(totals.items(), key=lambda row: (row[0][0] != "paper", row[0][1].swapcase()))
        }
        columns = ["conditions", "text", "lines", "fixed, with margins", "fixed", "fitted", "F_R", "F_E"]
        log_table(self, "polarity", columns, [(*key, *row) for key, row in rows.items()])
        self.log_headline(rows["paper", "all"][2], rows["hard", "all"][2])


def _windows(batch: list[Sample]) -> tuple[Tensor, Tensor]:
    """A stretch of each line and its ink, with the text made bright: the filter treats both polarities alike."""
    windows = []
    for line in batch:
        grey = to_grey(line["crop"])
        both = torch.stack([grey if line["bright"] else 255 - grey, line["ink"]])
        start = torch.randint(max(1, both.shape[-1] - WINDOW), ())
        windows.append(both[..., (start + torch.arange(WINDOW)) % both.shape[-1]])
    grey, ink = torch.stack(windows).unbind(1)
    return grey, ink.bool()
