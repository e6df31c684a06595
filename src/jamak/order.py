"""The order in which lines are read: block by block, down each column, and along each row."""

import math
from collections.abc import Iterable
from itertools import accumulate, groupby, pairwise

from jamak.results import Box, Caption

_Block = tuple[Box, list[Caption]]


def in_time_order(captions: Iterable[Caption]) -> list[Caption]:
    """By start, and lines that start together in reading order."""
    together = groupby(sorted(captions, key=lambda caption: caption.start), lambda caption: caption.start)
    return [caption for _, shown in together for caption in in_reading_order(shown)]


def in_reading_order(captions: Iterable[Caption]) -> list[Caption]:
    """Lines that are on screen together. A block's lines stay together; lines without a block go by rows alone."""
    members: dict[int | None, list[Caption]] = {}
    for caption in captions:
        members.setdefault(caption.block, []).append(caption)
    blocks = [(_around(line.box for line in lines), lines) for lines in members.values()]
    return [line for _, lines in _in_order(blocks) for row in in_rows(lines) for line in row]


def in_rows(captions: Iterable[Caption]) -> list[list[Caption]]:
    """Rows from the top, each from the left. Lines side by side are one row, even a little out of level."""
    rows: list[list[Caption]] = []
    for caption in sorted(captions, key=lambda c: c.box[1] + c.box[3]):
        if rows and _level(rows[-1][0].box, caption.box):
            rows[-1].append(caption)
        else:
            rows.append([caption])
    return [sorted(row, key=lambda c: c.box[0]) for row in rows]


def _in_order(blocks: list[_Block]) -> list[_Block]:
    """Read the left column first where a gutter parts blocks that stand side by side, and else the top block."""
    ordered: list[_Block] = []
    waiting = [sorted(blocks, key=lambda block: block[0][0])]
    while waiting:
        blocks = waiting.pop()
        if at := _gutter([box for box, _ in blocks]):
            waiting += [blocks[at:], blocks[:at]]
        elif blocks:
            top = min(blocks, key=lambda block: block[0][1])
            row = [block for block in blocks if block is top or (block[0][1] < top[0][3] and _level(top[0], block[0]))]
            # Without a gutter between them, level blocks took turns at one place: they have rolled there.
            apart = all(one[0][2] <= other[0][0] for one, other in pairwise(row))
            ordered += row if apart else sorted(row, key=lambda block: block[1][0].start)
            taken = set(map(id, row))
            waiting.append([block for block in blocks if id(block) not in taken])
    return ordered


def _gutter(boxes: list[Box]) -> int:
    """How many of `boxes`, which are sorted by their left sides, stand left of a gutter between level tops. Else 0."""
    reached = -math.inf
    highest: list[list[Box]] = []  # of the boxes up to each place, and from each place on
    for at, box in enumerate(boxes):
        if at and reached <= box[0]:
            highest = highest or [list(accumulate(side, _higher)) for side in (boxes, boxes[::-1])]
            first, second = highest[0][at - 1], highest[1][-1 - at]
            if max(first[1], second[1]) < min(first[3], second[3]):
                return at
        if (reached := max(reached, box[2])) > boxes[-1][0]:
            break
    return 0


def _higher(one: Box, other: Box) -> Box:
    return other if (other[1], other[0]) < (one[1], one[0]) else one


def _level(one: Box, other: Box) -> bool:
    shared = min(one[3], other[3]) - max(one[1], other[1])
    return shared > 0.5 * max(one[3] - one[1], other[3] - other[1])


def _around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
