"""Summarise a reading's lanes, and check a choice among them. Free of torch.

A lane is a place in the picture that holds one sort of text: the subtitle band, a fixed title, a column of chat.
`Caption.lane` gives each line's number, and `formats.selection.Selection(lanes=...)` chooses lines by it.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from jamak.errors import InputError, UsageError
from jamak.results import Box, Caption, Kind, Reading

EXAMPLES = 3
_QUOTED = 20  # characters of an example that an error quotes


@dataclass(frozen=True, slots=True)
class Lane:
    """`kind` is that of most of its text, `box` holds all its lines, and `seconds` is how long any of them is shown."""

    lane: int
    kind: Kind | None
    box: Box
    lines: int
    seconds: float
    examples: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "lane": self.lane,
            "kind": self.kind,
            "box": list(self.box),
            "lines": self.lines,
            "seconds": self.seconds,
            "examples": list(self.examples),
        }


def lanes_of(captions: Iterable[Caption]) -> list[Lane]:
    """The lanes of one input's captions, by number. Captions without a lane are in none."""
    members: defaultdict[int, list[Caption]] = defaultdict(list)
    for caption in captions:
        if caption.lane is not None:
            members[caption.lane].append(caption)
    return [_summary(number, sorted(members[number], key=lambda c: c.start)) for number in sorted(members)]


def _summary(number: int, captions: Sequence[Caption]) -> Lane:
    kinds = Counter[Kind | None]()
    seconds, reached = 0.0, captions[0].start
    for caption in captions:
        kinds[caption.kind] += len(caption.text)
        seconds += max(0, caption.end - max(reached, caption.start))
        reached = max(reached, caption.end)
    lefts, tops, rights, bottoms = zip(*(caption.box for caption in captions), strict=True)
    box = min(lefts), min(tops), max(rights), max(bottoms)
    return Lane(number, kinds.most_common(1)[0][0], box, len(captions), round(seconds, 3), _examples(captions))


def _examples(captions: Sequence[Caption]) -> tuple[str, ...]:
    """A sure and telling line from the beginning, the middle and the end."""
    unlike = list({caption.text: caption for caption in captions}.values())
    parts = (unlike[n * len(unlike) // EXAMPLES : (n + 1) * len(unlike) // EXAMPLES] for n in range(EXAMPLES))
    return tuple(max(part, key=lambda c: c.confidence * min(len(c.text), _QUOTED)).text for part in parts if part)


def parse_lanes(text: str, name: str = "lanes") -> tuple[int, ...]:
    """The numbers in `0,2`. Raises UsageError, which calls the setting `name`."""
    numbers = [part.strip() for part in unicodedata.normalize("NFKC", text).split(",")]
    if not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        raise UsageError(f"{name} takes lane numbers, as in 0,2, not {text!r}")
    return tuple(sorted(set(map(int, numbers))))


def check_lanes(reading: Reading, wanted: Collection[int]) -> None:
    """Raises InputError, which lists the lanes that there are, if the reading lacks one of `wanted`."""
    missing = sorted(set(wanted) - {caption.lane for caption in reading.captions})
    if not missing:
        return
    cause = f"there is no lane {' or '.join(map(str, missing))}"
    if lanes := lanes_of(reading.captions):
        listed = ", ".join(f'{lane.lane} ({lane.kind}: "{_quoted(lane.examples[0])}")' for lane in lanes)
        raise InputError(reading.source, f"{cause}; the lanes are {listed}")
    raise InputError(reading.source, f"{cause}; {why_no_lanes(reading)}")


def why_no_lanes(reading: Reading) -> str:
    if reading.captions:
        return "an older release read it, and gave no lanes; read the video again"
    return "no text was found"


def _quoted(text: str) -> str:
    return text if len(text) <= _QUOTED else text[: _QUOTED - 1] + "…"
