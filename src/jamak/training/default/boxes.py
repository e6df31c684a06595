"""Compare the lines that a detector found with a scene's labels."""

import math
from collections import Counter
from collections.abc import Sequence

from jamak.picture.geometry import Line
from jamak.synth.scenes import Label

_MATCH = 0.4  # line sizes by which a side may miss for the line to count as found
_SIZES = {"small": 12, "medium": 40, "large": math.inf}  # each up to so many pixels
_FAULTS = ("missed", "split", "joined", "clipped", "loose")


def box_error(label: Label, lines: Sequence[Line]) -> tuple[float, ...] | None:
    """How far the nearest line lies outside `label` at its left, top, right and bottom, in line sizes, and its turn."""
    cos, sin = math.cos(label.angle), math.sin(label.angle)
    errors = []
    for line in lines:
        dx, dy = line.x - label.x, line.y - label.y
        dx, dy = dx * cos + dy * sin, dy * cos - dx * sin
        wider, taller = (line.width - label.width) / 2, (line.height - label.height) / 2
        sides = (wider - dx, taller - dy, wider + dx, taller + dy)
        errors.append((*(side / label.size for side in sides), line.angle - label.angle))
    best = min(errors, key=lambda error: max(map(abs, error[:4])), default=None)
    return best if best and max(map(abs, best[:4])) < _MATCH else None


def _place(label: Label) -> Line:
    return Line(label.x, label.y, label.width, label.height, label.angle)


def lines_on(labels: Sequence[Label], lines: Sequence[Line]) -> list[list[Line]]:
    """For each label, the lines that were found on it."""
    return [[line for line in lines if line.overlap(place) > 0.5] for place in map(_place, labels)]


def tally(labels: Sequence[Label], lines: Sequence[Line]) -> Counter[str]:
    """One scene's counts, for `figures`. Illegible labels, and the lines found on them, are left out."""
    on = lines_on(labels, lines)
    wanted = [(label, _place(label), own) for label, own in zip(labels, on, strict=True) if label.legible]
    excused = {line for own in on for line in own} - {line for *_, own in wanted for line in own}
    counts = Counter(labels=len(wanted), lines=len(lines) - len(excused))
    for label, place, own in wanted:
        size = next(name for name, most in _SIZES.items() if label.size < most)
        counts[size] += 1
        if box_error(label, own):
            counts["hits"] += 1
        elif len(own) != 1:
            counts[f"{'split' if own else 'missed'}_{size}"] += 1
        elif sum(own[0] in others for others in on) > 1:
            counts[f"joined_{size}"] += 1
        else:
            counts[f"{'clipped' if place.share_in(own[0]) < own[0].share_in(place) else 'loose'}_{size}"] += 1
        if own and (chance := own[0].overlay) is not None:
            sort = "overlays" if label.overlay else "signs"
            counts.update({sort: 1, f"{sort}_told": (chance > 0.5) == label.overlay})
    return counts


def figures(counts: Counter[str]) -> dict[str, float]:
    """In percent: recall, precision and F1; each fault among the lines of each size; and overlays and signs told."""
    hits, labels, lines = counts["hits"], counts["labels"], counts["lines"]
    shares = {
        "recall": hits / max(labels, 1),
        "precision": hits / max(lines, 1),
        "f1": 2 * hits / max(labels + lines, 1),
    }
    shares |= {f"{fault}_{s}": counts[f"{fault}_{s}"] / max(counts[s], 1) for fault in _FAULTS for s in _SIZES}
    shares |= {f"{sort}_told": counts[f"{sort}_told"] / max(counts[sort], 1) for sort in ("overlays", "signs")}
    return {name: 100 * share for name, share in shares.items()}
