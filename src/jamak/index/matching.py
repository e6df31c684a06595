"""Find corrected lines in a reading, which may be a later one whose lines are cut otherwise.

A correction takes over the line that is plainly its own. Where the reading has split it, joined it to another, or
missed it, that part of the picture stays as the person left it: the new lines there are hidden, and the old put back.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from rapidfuzz.distance import Indel

from jamak.index.edits import Correction
from jamak.index.tokens import fold
from jamak.results import Box, Caption

_LEAST_OVERLAP = 0.5  # of the smaller of two lines, in time, in width and in height
_LEAST_LIKENESS = 0.7  # of two texts
_LEAST_EXPLAINED = 1 / 3  # of a new line's time and width, if its text is unlike that of every correction on it
_LEAST_HOSTED = 0.7  # of a corrected line's time and width, for a new line to be all of it and not a piece
_BUCKET = 10.0  # seconds

Stretch = tuple[float, float]


def key_of(line: Caption) -> tuple[object, ...]:
    """What is the same of a line in two readings that did not differ in it."""
    return line.text, line.start, line.end, tuple(line.box)


def _axes(line: Caption) -> tuple[Stretch, Stretch, Stretch]:
    return (line.start, line.end), (line.box[0], line.box[2]), (line.box[1], line.box[3])


def _share(part: Stretch, whole: Stretch) -> float:
    """How much of `whole` lies in `part`. A stretch of no length, such as a still's time, is in or out."""
    shared, length = min(part[1], whole[1]) - max(part[0], whole[0]), whole[1] - whole[0]
    return max(0.0, shared / length) if length > 0 else float(shared >= 0)


def _overlap(one: Stretch, other: Stretch) -> bool:
    return max(_share(one, other), _share(other, one)) >= _LEAST_OVERLAP


def overlaps(one: Caption, other: Caption) -> bool:
    return all(map(_overlap, _axes(one), _axes(other)))


def _covered(line: Caption, by: Caption) -> float:
    time, width, _ = map(_share, _axes(by), _axes(line))
    return time * width


def is_alike(one: str, other: str) -> bool:
    return bool(one and other) and Indel.normalized_similarity(fold(one), fold(other)) >= _LEAST_LIKENESS


def _fit(one: Caption, other: Caption) -> float:
    """Near 1 for two readings of one line."""
    if not overlaps(one, other) or ("ticker" in (one.role, other.role) and not is_alike(one.text, other.text)):
        return 0.0
    return min(_covered(one, other), _covered(other, one))


def is_same_line(one: Caption, other: Caption) -> bool:
    return _fit(one, other) >= _LEAST_OVERLAP


def _doubles(one: Caption, other: Caption) -> bool:
    return overlaps(one, other) and max(_covered(one, other), _covered(other, one)) >= _LEAST_OVERLAP


class Timeline:
    """Lines by id, which can be looked up by time."""

    def __init__(self, lines: Mapping[int, Caption]) -> None:
        self.lines = lines
        self._buckets: defaultdict[int, list[int]] = defaultdict(list)
        for line_id, line in lines.items():
            for bucket in self._span(line):
                self._buckets[bucket].append(line_id)

    @staticmethod
    def _span(line: Caption) -> range:
        return range(int(line.start // _BUCKET), int(line.end // _BUCKET) + 1)

    def during(self, line: Caption) -> dict[int, Caption]:
        """The lines that are shown with `line`, or just before or after it."""
        wider = replace(line, start=line.start - 1, end=line.end + 1)
        ids = sorted({line_id for bucket in self._span(wider) for line_id in self._buckets.get(bucket, ())})
        found = ((line_id, self.lines[line_id]) for line_id in ids)
        return {line_id: each for line_id, each in found if each.start <= wider.end and each.end >= wider.start}


def _reach(correction: Correction) -> Caption:
    """The place and time that a correction stands for: as it was read, and as it was retimed."""
    anchor, values = correction.anchor, correction.values
    start, end = values.get("start", anchor.start), values.get("end", anchor.end)
    if not correction.is_added and start <= anchor.end and end >= anchor.start:
        start, end = min(start, anchor.start), max(end, anchor.end)
    elif not correction.is_added:
        return anchor
    return replace(anchor, start=start, end=end)


def _reads_like(correction: Correction, line: Caption) -> bool:
    return is_alike(correction.anchor.text, line.text) or is_alike(correction.values.get("text", ""), line.text)


def _stands_on(correction: Correction, reach: Caption, line: Caption, needs_text: bool) -> bool:
    if correction.is_added and _overlap(_axes(reach)[0], _axes(line)[0]) and _reads_like(correction, line):
        return True  # its box may be a guess
    # A ticker's lines share their place and time, and a changed file may show anything.
    needs_text = needs_text or "ticker" in (reach.role, line.role)
    return overlaps(reach, line) and (not needs_text or _reads_like(correction, line))


def neighbours_of(correction: Correction, shown: Timeline) -> list[Caption]:
    """The lines that a later reading may join to a correction's, or that it would hide if they were not listed."""
    reach = _reach(correction)
    height = reach.box[3] - reach.box[1]

    def is_close(line: Caption) -> bool:
        gap = max(line.box[0], reach.box[0]) - min(line.box[2], reach.box[2])
        return gap <= 3 * height and _overlap(_axes(line)[2], _axes(reach)[2]) and line.role != "ticker"

    others = (line for line in shown.during(reach).values() if key_of(line) != key_of(correction.anchor))
    return [line for line in others if is_close(line) or _stands_on(correction, reach, line, False)]


def _claims(correction: Correction, free: Timeline, digest: str) -> list[int]:
    reach = _reach(correction)
    # The person saw these in the correction's place, and left them there.
    tolerated = [each for each in correction.neighbours if _stands_on(correction, reach, each, False)]

    def is_tolerated(line: Caption) -> bool:
        least = max(_LEAST_OVERLAP, 0.0 if correction.is_added else _fit(correction.anchor, line))
        return any(key_of(each) == key_of(line) or _fit(each, line) > least for each in tolerated)

    return [
        line_id
        for line_id, line in free.during(reach).items()
        if _stands_on(correction, reach, line, correction.digest != digest) and not is_tolerated(line)
    ]


@dataclass(slots=True)
class Placement:
    """A correction that is in neither `hosts` nor `own` waits: the file has changed, and shows no such line."""

    hosts: dict[str, int] = field(default_factory=dict)  # the line of the reading that each correction applies to
    own: list[Correction] = field(default_factory=list)  # those that are lines of their own
    hidden: set[int] = field(default_factory=set)
    restored: list[Caption] = field(default_factory=list)  # old neighbours, which a hidden line had swallowed


def _exact_hosts(
    corrections: Iterable[Correction], read: Mapping[int, Caption], before: Mapping[str, int]
) -> dict[str, int]:
    same: defaultdict[object, list[int]] = defaultdict(list)
    for line_id, line in read.items():
        same[key_of(line)].append(line_id)
    hosts = {}
    for correction in sorted(corrections, key=lambda correction: correction.line not in before):
        if ids := same.get(key_of(correction.anchor)):
            hosts[correction.line] = before[correction.line] if before.get(correction.line) in ids else ids[0]
            ids.remove(hosts[correction.line])
    return hosts


def place(
    corrections: Collection[Correction], read: Mapping[int, Caption], digest: str, before: Mapping[str, int]
) -> Placement:
    """Where corrections go among the lines that were `read` of a file. `before` is where they were, to settle ties."""
    placed = Placement(hosts=_exact_hosts(corrections, read, before))
    searching = [each for each in corrections if each.line not in placed.hosts or "start" in each.values]
    if not searching:
        return placed
    taken = set(placed.hosts.values())
    free = Timeline({line_id: line for line_id, line in read.items() if line_id not in taken})
    claims = {each.line: _claims(each, free, digest) for each in searching}
    claimants: defaultdict[int, list[Correction]] = defaultdict(list)
    for each in searching:
        for line_id in claims[each.line]:
            claimants[line_id].append(each)

    anchors = Timeline(dict(enumerate(c.anchor for c in searching if not c.is_added and c.line not in placed.hosts)))
    swallowed: dict[int, list[Caption]] = {}
    for line_id, on_it in claimants.items():
        line, edited = read[line_id], anchors.during(read[line_id]).values()
        beside = {key_of(old): old for each in on_it for old in each.neighbours if overlaps(old, line)}.values()
        old = [each for each in beside if not any(_doubles(each, anchor) for anchor in edited)]
        explained = sum(_covered(line, by) for by in (*old, *map(_reach, on_it)))
        if explained >= _LEAST_EXPLAINED or any(_reads_like(each, line) for each in on_it):
            swallowed[line_id] = old
    placed.hidden = set(swallowed)

    everything = Timeline(read)

    def is_shown(old: Caption) -> bool:
        lines = everything.during(old).items()
        shown = (line for line_id, line in lines if line_id not in swallowed and overlaps(old, line))
        return any(_covered(old, line) >= _LEAST_OVERLAP for line in shown)

    missing = {line_id: [old for old in olds if not is_shown(old)] for line_id, olds in swallowed.items()}
    placed.restored = _once_each(old for olds in missing.values() for old in olds)
    for each in (each for each in searching if each.line not in placed.hosts):
        ids = [line_id for line_id in claims[each.line] if line_id in swallowed]
        alone = len(ids) == 1 and len(claimants[ids[0]]) == 1 and not missing[ids[0]]
        if alone and not each.is_added and _covered(each.anchor, read[ids[0]]) >= _LEAST_HOSTED:
            placed.hosts[each.line] = ids[0]
            placed.hidden.remove(ids[0])
        elif ids or each.digest == digest or (each.footage == digest and _may_return(each, everything)):
            placed.own.append(each)
    return placed


def _once_each(lines: Iterable[Caption]) -> list[Caption]:
    """Edits that were made in different readings remember one neighbour differently."""
    kept: list[Caption] = []
    showing: list[Caption] = []
    for line in sorted(lines, key=lambda line: (line.start, line.end, line.box, line.text)):
        showing = [each for each in showing if each.end >= line.start]
        if not any(_doubles(line, each) for each in showing):
            kept.append(line)
            showing.append(line)
    return kept


def _may_return(correction: Correction, read: Timeline) -> bool:
    """In another encoding of the same footage, other text in a line's place may be a caption that was replaced."""
    anchor = correction.anchor
    return correction.is_added or not any(overlaps(anchor, line) for line in read.during(anchor).values())


def is_same_footage(old: Collection[Caption], new: Iterable[Caption]) -> bool:
    """Whether most of the `old` lines stand in the `new` ones, at their time and place."""
    timeline = Timeline(dict(enumerate(new)))
    found = sum(
        any(overlaps(line, other) and is_alike(line.text, other.text) for other in timeline.during(line).values())
        for line in old
    )
    return found > len(old) / 2


def settled(line: Caption, read: Timeline, spare_block: int) -> Caption:
    """A line that the reading lacks, with the block and the lane that it has there. Each reading numbers them anew."""
    height = line.box[3] - line.box[1]
    taller = replace(line, box=(line.box[0], line.box[1] - height, line.box[2], line.box[3] + height))
    peers = [each for each in read.during(line).values() if each.kind == line.kind and overlaps(taller, each)]
    peer = max(peers, key=lambda each: (each.block == line.block, shared_area(each.box, line.box)), default=None)
    if peer:
        return replace(line, block=peer.block, lane=peer.lane)
    block = None if line.block is None and line.kind is None else spare_block
    return replace(line, block=block, lane=lane_at(line, read.lines.values()))


def lane_at(line: Caption, others: Iterable[Caption]) -> int | None:
    """The lane of the line that stands most nearly in the same place, at any time."""
    scores = (
        (each.kind == line.kind, area, each.lane)
        for each in others
        if each.lane is not None and (area := shared_area(each.box, line.box))
    )
    return max(scores, default=(False, 0.0, None))[2]


def shared_area(a: Box, b: Box) -> float:
    """What the two boxes share, over what they cover together."""
    common = max(0, min(a[2], b[2]) - max(a[0], b[0])) * max(0, min(a[3], b[3]) - max(a[1], b[1]))
    return common / max((a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - common, 1)
