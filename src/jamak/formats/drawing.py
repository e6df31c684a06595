"""Draw a reading's lanes on a frame. Free of torch."""

from collections.abc import Sequence
from itertools import pairwise

from PIL import Image, ImageDraw, ImageFont

from jamak.lanes import Lane
from jamak.results import Caption, Kind

KIND_COLOURS: dict[Kind | None, tuple[int, int, int]] = {
    "subtitle": (60, 220, 90),
    "headline": (255, 190, 40),
    "name": (60, 200, 255),
    "graphic": (200, 140, 255),
    "ticker": (255, 130, 60),
    "logo": (255, 110, 170),
    "scene": (190, 190, 190),
    None: (255, 255, 255),
}
_LEAST_SIDE = 960  # pixels to which a smaller frame is enlarged, to leave room for the labels


def fullest_moment(captions: Sequence[Caption]) -> float:
    """A time at which the most lanes have a line on screen."""
    events = sorted((time, step, c.lane or 0) for c in captions for time, step in ((c.start, 1), (c.end, -1)))
    shown: dict[int, int] = {}
    best = (False, 0, 0.0), 0.0
    for (time, step, lane), (until, _, _) in pairwise(events):
        shown[lane] = shown.get(lane, 0) + step
        merit = until - time > 0.2, sum(count > 0 for count in shown.values()), until - time
        best = max(best, (merit, (time + until) / 2))
    return best[1]


def with_lanes(frame: Image.Image, lanes: Sequence[Lane], width: int) -> Image.Image:
    """A copy, with each lane's box, number and kind in its kind's colour. `width` is that of the reading."""
    scale = max(1, _LEAST_SIDE / max(frame.size))
    picture = frame.convert("RGB").resize((round(frame.width * scale), round(frame.height * scale)))
    draw, size = ImageDraw.Draw(picture), round(max(picture.size) / 56)
    font, pad, labels = ImageFont.load_default(size), size // 4, []
    taken: list[tuple[float, float, float, float]] = []
    for lane in lanes:
        left, top, right, bottom = (side * picture.width / width for side in lane.box)
        box = max(left - pad, 0), max(top - pad, 0), min(right + pad, picture.width), min(bottom + pad, picture.height)
        if box[0] < box[2] and box[1] < box[3]:
            draw.rectangle(box, outline=KIND_COLOURS[lane.kind], width=max(2, size // 7))
            labels.append((f"{lane.lane} {lane.kind or ''}".strip(), box, KIND_COLOURS[lane.kind]))
            taken += [box] * (lane.kind != "scene")
    for text, (left, top, right, bottom), colour in labels:
        wide, tall = font.getlength(text) + 2 * pad, size + 2 * pad
        corners = [(x, y) for y in (top - tall, bottom) for x in (left, right - wide)] + [
            (right, top),
            (left - wide, top),
        ]
        places = [(min(max(x, 0), picture.width - wide), min(max(y, 0), picture.height - tall)) for x, y in corners]
        x, y = min(places, key=lambda at: sum(_shared((*at, at[0] + wide, at[1] + tall), other) for other in taken))
        taken += [(x, y, x + wide, y + tall)] * 3  # another label is worse to cover than a lane
        draw.rectangle(taken[-1], colour)
        draw.text((x + pad, y + tall / 2), text, "black", font, "lm")
    return picture


def _shared(one: Sequence[float], other: Sequence[float]) -> float:
    wide, tall = min(one[2], other[2]) - max(one[0], other[0]), min(one[3], other[3]) - max(one[1], other[1])
    return max(wide, 0) * max(tall, 0)
