"""Group the lines that are read as one text: those that come and go together, and stand together."""

from collections.abc import Sequence
from dataclasses import dataclass

from jamak.stages.layout.lanes import Judged


@dataclass(frozen=True)
class BlockSettings:
    """Distances are in sizes of the larger line."""

    shared: float = 0.6  # of the longer line's time that both must be on screen
    staggered: float = 0.35  # likewise, if they leave together
    shared_if_unlike: float = 0.75  # likewise, for a strap and the bare subtitle under it
    alike: float = 1.4  # the greatest ratio of sizes of two lines that are dressed alike
    together: float = 0.3  # seconds within which two lines leave together
    leading: float = 1.0  # between one line and the next
    list_leading: float = 2.2  # the same for lines of one size that are flush, as a slide's are
    flush: float = 0.4
    word_gap: float = 1.5  # between two parts of a row
    title_gap: float = 6  # between a name and its title
    sizes: float = 3.2  # the greatest ratio of sizes


SETTINGS = BlockSettings()


def blocks_of(lines: Sequence[Judged]) -> list[list[Judged]]:
    """Lines of different kinds never share one."""
    left, blocks = dict.fromkeys(lines), []
    for line in lines:
        if line in left:
            del left[line]
            blocks.append(block := [line])
            for member in block:  # it grows meanwhile
                for other in member.near:
                    if (
                        other in left
                        and other.kind == member.kind
                        and _coincide(member, other)
                        and _adjoin(member, other)
                    ):
                        del left[other]
                        block.append(other)
    return blocks


def _coincide(one: Judged, other: Judged) -> bool:
    s = SETTINGS
    alike = (one.sighting.look.rims == 2) == (other.sighting.look.rims == 2) and _sized_alike(one, other, s.alike)
    least = s.shared_if_unlike if not alike else s.staggered if abs(one.end - other.end) < s.together else s.shared
    together = min(one.end, other.end) - max(one.start, other.start)
    crawls = one.sighting.stay.crawls or other.sighting.stay.crawls
    return together >= least * max(one.seconds, other.seconds) and not crawls


def _sized_alike(one: Judged, other: Judged, ratio: float) -> bool:
    return max(one.line.size, other.line.size) < ratio * min(one.line.size, other.line.size)


def _adjoin(one: Judged, other: Judged) -> bool:
    s, size = SETTINGS, max(one.line.size, other.line.size)
    if one.line.vertical != other.line.vertical or not _sized_alike(one, other, s.sizes):
        return False
    (a0, b0, a1, b1), (c0, d0, c1, d1) = (_lying(line) for line in (one, other))
    along, across = (max(a0, c0) - min(a1, c1)) / size, (max(b0, d0) - min(b1, d1)) / size
    if across < -0.5 * min(b1 - b0, d1 - d0) / size:  # one row
        return 0 <= along + 0.3 < (s.title_gap if one.kind == "name" else s.word_gap) and one.kind != "ticker"
    flush = min(abs(a0 - c0), abs(a0 + a1 - c0 - c1) / 2) < s.flush * size and _sized_alike(one, other, 1.2)
    return along < -0.5 and across < (s.list_leading if flush else s.leading)


def _lying(line: Judged) -> tuple[float, float, float, float]:
    """Its box, with the first and third sides along the line."""
    left, top, right, bottom = line.line.box
    return (top, left, bottom, right) if line.line.vertical else (left, top, right, bottom)
