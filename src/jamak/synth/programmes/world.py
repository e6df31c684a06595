"""Scene text: what the camera films, and the interface of a recorded screen or a game."""

import math
from dataclasses import replace

from jamak.synth.programmes.canvas import Canvas, Dress, Shown, Span
from jamak.synth.programmes.wording import wrapped
from jamak.synth.text import number


def _filmed(c: Canvas, light: float) -> Dress:
    """`light` is the grey level that white has in this shot."""
    rng = c.rng
    pale, dark = min(255, light * rng.uniform(0.8, 1.08)), rng.uniform(0.05, 0.55) * light
    peak = min(255, pale + rng.choice([3, 10, 20, 45]) * rng.uniform(0.4, 1.3))
    ink, ground = (pale, dark) if c.chance(0.5) else (dark, pale)
    return Dress(ink, peak, plate=ground, cover=rng.uniform(0.65, 1), filmed=True, stretch=rng.uniform(0.7, 1.25))


def _number_plate(c: Canvas) -> str:
    return f"{c.rng.randint(10, 399)}{c.rng.choice('가나다라머서오주허')} {c.rng.randint(1000, 9999)}"


def _object(c: Canvas, light: float) -> list[Shown]:
    """The lines of one sign, backdrop, product, page or number plate, with no times yet."""
    rng, w, dress = c.rng, c.words, _filmed(c, light)
    x, y, first = rng.uniform(-0.03, 1.03), rng.triangular(0, 1, 0.35), len(c.programme.lines)
    form = rng.choices(["sign", "backdrop", "wall", "product", "page", "board", "plate"], [44, 9, 5, 19, 9, 9, 5])[0]
    if form == "wall":  # one mark, over and over
        text, size = w.brand(rng), c.between(0.025, 0.07)
        for _ in range(rng.randint(2, 6)):
            c.put(text, "scene", 0, (0, 0), (rng.random(), rng.uniform(0.05, 0.75)), size, dress)
    elif form == "page":  # or a phone, a monitor or a whiteboard
        size, x = c.between(0.016, 0.045), rng.uniform(0.1, 0.6)
        voice, room = rng.choice([w.prose, w.control, w.bullet, w.talk, w.english]), rng.uniform(6, 20)
        rows = [row for _ in range(rng.randint(2, 6)) for row in wrapped(voice(rng).split(), room)[:2]]
        c.put(rows, "scene", 0, (0, 0), (x, y * 0.6), size, dress, "left", rng.uniform(1.3, 2.4))
    elif form == "board":  # a menu, a price list or a banner, in strong colours
        size, dress = c.between(0.022, 0.07), replace(dress, peak=min(255, dress.peak + rng.uniform(0, 45)))
        for column in range(rng.choice([1, 1, 2, 3])):
            rows = [rng.choice([w.noun, w.noun, w.label, w.phrase])(rng)[:9] for _ in range(rng.randint(1, 5))]
            c.put(rows, "scene", 0, (0, 0), (x + 0.12 * column, 0.8 * y), size, dress, leading=rng.uniform(1.2, 2))
    elif form == "plate":
        c.put(_number_plate(c), "scene", 0, (0, 0), (x, rng.uniform(0.45, 0.97)), c.between(0.025, 0.08), dress)
    else:
        scatter = rng.choice([0, 0.02, 0.05])
        size = c.between(0.05, 0.2) if form == "backdrop" else c.between(0.018, 0.11)
        x, y = (rng.gauss(0.5, 0.17), rng.gauss(0.55, 0.17)) if form == "product" else (x, y)
        for row in range(rng.choice([1, 2, 3, 5] if form == "product" else [1, 1, 1, 2, 2, 3])):
            text = rng.choices([w.label, w.brand, w.slogan, w.body], [65, 12, 13, 10])[0](rng)
            own = size * (c.between(0.35, 1.1) if row else 1)
            text = wrapped(text.split(), c.room(own, 0.7))[0]
            (line,) = c.put(text, "scene", 0, (0, 0), (x + rng.gauss(0, scatter), y), own, dress)
            line.vertical = len(text) < 7 and not text.isascii() and c.chance(0.04)
            y += c.tall(own) * rng.uniform(1, 1.8)
    lines, angle = c.programme.lines[first:], rng.gauss(0, rng.choice([0, 0, 0.01, 0.03, 0.06, 0.2]))
    del c.programme.lines[first:]
    for line in lines:
        line.angle = angle + rng.gauss(0, 0.3) * angle
    return lines


def _film(c: Canvas, lines: list[Shown], shot: Span, pace: float) -> None:
    """Show an object in a shot. `pace` is how fast it moves in the picture, in units a second."""
    rng, (start, end) = c.rng, shot
    if c.chance(0.15 + 0.5 * (pace > 0.02)):  # it comes into view, or leaves it
        seconds = min(end - start, c.between(0.3, 6))
        start = rng.choice([start, end - seconds, rng.uniform(start, end - seconds)])
        end = start + seconds
    share, heading = rng.uniform(0.3, 1.2), (rng.uniform(-1, 1), rng.gauss(0, 0.3))
    nudge = rng.gauss(0, pace) * c.unit, rng.gauss(0, pace / 2) * c.unit
    for line in lines:
        own = replace(line, start=start, end=end, x=line.x + nudge[0], y=line.y + nudge[1])
        if pace:
            own.moving = (end - start) * share * rng.uniform(0.7, 1)
            own.travel = pace * c.unit * own.moving / line.size
            own.shift = heading[0] * own.travel * line.size, heading[1] * own.travel * line.size
            own.carried = rng.choice([4, 4, 3, 2, 1, 0, 0, -1, -3]) * (own.travel > 0.25)
        if c.chance(0.9) and not any(since < (start + end) / 2 < until for since, until in c.covered):
            c.programme.lines.append(own)


def signs(c: Canvas) -> None:
    """Each camera position has its own objects, and an edit may come back to it."""
    rng, busy, steady = c.rng, c.between(0.3, 2.5), c.rng.choice([0.1, 0.5, 0.9, 1])
    returns = rng.choice([0, 0.3, 0.85])
    positions: list[tuple[list[list[Shown]], float]] = []
    for shot in c.shots:
        if not positions or not c.chance(returns):
            light, count = rng.triangular(110, 262, 220), min(7, round(rng.expovariate(1 / busy) + 0.2))
            pace = 0 if c.chance(steady) else c.between(0.003, 0.25)
            positions = [([_object(c, light) for _ in range(count)], pace), *positions[:2]]
            objects, pace = positions[0]
        else:
            objects, pace = rng.choice(positions)
        for lines in objects:
            _film(c, lines, shot, c.between(0.01, 0.3) if c.chance(0.15) else pace)


def passing(c: Canvas) -> None:
    """A number plate, a shirt or a vehicle's side that crosses the picture, whatever the camera does."""
    for span in c.spans(1, 6, c.between(3, 30), cut=0):
        rng, dress, first = c.rng, _filmed(c, c.rng.uniform(160, 290)), len(c.programme.lines)
        text = _number_plate(c) if c.chance(0.5) else c.words.label(rng)
        c.put(text, "scene", 0, span, (rng.random(), rng.uniform(0.15, 0.97)), c.between(0.025, 0.08), dress)
        line = c.programme.lines[first]
        line.moving, line.carried = (span[1] - span[0]) * rng.uniform(0.7, 1), rng.choice([4, 4, 4, 3, 1, 0, -1, -3])
        line.travel = line.moving * c.between(0.5, 8)
        heading = rng.choice([0, math.pi]) + rng.gauss(0, 0.1) if c.chance(0.6) else rng.uniform(0, math.tau)
        way = 0.9 * line.travel * line.size
        line.shift = way * math.cos(heading), way * math.sin(heading)


def backdrop(c: Canvas) -> None:
    """Large, level words behind a speaker, before a camera that does not move. Heads and the frame hide their ends."""
    rng, w, dress = c.rng, c.words, _filmed(c, c.rng.triangular(150, 255, 215))
    size, y, lines = c.between(0.05, 0.19), rng.uniform(0.06, 0.45) if c.chance(0.7) else rng.uniform(0.45, 0.85), []
    places = rng.choice([[0.5], [0.5], [rng.random()], [0.22, 0.72], [0.22, 0.72], [0.04, 0.5, 0.96]])
    for row in range(rng.randint(1, 3)):
        own = size * (c.between(0.4, 1) if row else 1)
        voice = rng.choice([w.body, w.phrase, w.label, w.brand, w.english, w.title])
        for x in places:
            text = wrapped(voice(rng).split(), c.room(own, 0.75 / len(places)))[0]
            lines += c.put(text, "scene", 0, (0, 0), (x + rng.gauss(0, 0.03) * (x != 0.5), y), own, dress)
        y += c.tall(own) * rng.uniform(1, 1.5)
    del c.programme.lines[-len(lines) :]
    share = rng.uniform(0.4, 1)
    for at, shot in enumerate(c.shots):
        if not at or c.chance(share):
            _film(c, lines, shot, 0)


def interface(c: Canvas) -> None:
    """A recorded desktop or phone: bars that stay, and windows that come, scroll and go."""
    rng, w = c.rng, c.words
    size, ground = c.between(0.028, 0.05) if c.upright else c.between(0.015, 0.03), rng.choice([255, 245, 235, 30, 45])
    ink = rng.uniform(10, 110) if ground > 128 else rng.uniform(170, 255)
    dress = Dress(ink, max(ink, ground), plate=ground)

    def bar(span: Span, x: float, y: float) -> None:
        for _ in range(rng.randint(1, 7)):
            (line,) = c.put(w.control(rng), "scene", 0, span, (x, y), size, dress, "left")
            if (x := c.after(line, c.between(1, 8))[0]) > 0.92:
                break

    def column(span: Span, x: float, y: float) -> None:
        voice = rng.choice([w.control, w.control, w.control, w.code, w.prose, w.headline, w.talk, number])
        room, own = c.room(size, rng.uniform(0.1, 0.95 - x)), size * c.between(0.9, 1.5)
        rows = [wrapped(voice(rng).split(), room)[0] for _ in range(rng.randint(1, 9))]
        lines = c.put(rows, "scene", 0, span, (x, y), own, dress, "left", rng.uniform(1.4, 3))
        if c.chance(0.2):
            scroll = c.between(1, 15)
            for line in lines:
                line.travel, line.shift, line.carried = scroll, (0, -scroll * line.size), rng.randint(0, 4)
                line.moving = min(scroll / 6, span[1] - span[0])

    for y in rng.sample([0.02, 0.05, 0.09, 0.13, 0.98], rng.randint(0, 3)):
        bar(c.lasting(), rng.uniform(0, 0.3), y)
    if not c.upright and c.chance(0.7):
        column(c.lasting(), rng.choice([0.01, 0.03, 0.82]), rng.uniform(0.12, 0.3))
    for span in c.spans(1.5, 25, rng.choice([0, 0, 2, 20]), cut=0.5):
        for _ in range(rng.randint(1, 3)):
            rng.choice([bar, column, column])(span, rng.uniform(0.03, 0.65), rng.uniform(0.12, 0.7))
        if c.chance(0.3):
            place = rng.uniform(0.2, 0.7), rng.uniform(0.12, 0.5)
            c.put(w.phrase(rng), "scene", 0, span, place, size * c.between(1.3, 2.5), dress)


def game(c: Canvas) -> None:
    """Gauges round the edges, notices that come and go, and labels that move with the players."""
    rng, w = c.rng, c.words
    for _ in range(rng.randint(2, 9)):
        edge, along = rng.choice([rng.uniform(0.02, 0.16), rng.uniform(0.84, 0.98)]), rng.random()
        place = (edge, along) if c.chance(0.4) else (along, edge)
        size, dress, changes = c.between(0.016, 0.045), c.dress(0.4, 0.4), c.chance(0.35)
        dress = replace(dress, opacity=rng.uniform(0.65, 1))
        voice = rng.choice([number, number, w.readout] if changes else [w.control, w.control, w.phrase, number])
        for span in c.spans(1, 12, rng.choice([0, 3]), cut=0) if changes else [c.lasting(0.5)]:
            c.put(
                [voice(rng) for _ in range(1 if changes else rng.choice([1, 1, 3]))],
                "scene",
                0,
                span,
                place,
                size,
                dress,
            )
    for span in c.spans(2, 12, c.between(10, 60)):  # a menu
        size, place = c.between(0.022, 0.05), (rng.uniform(0.1, 0.7), rng.uniform(0.15, 0.5))
        rows = [w.control(rng) for _ in range(rng.randint(2, 7))]
        c.put(rows, "scene", 0, span, place, size, c.dress(0.7), rng.choice(["left", "centre"]), rng.uniform(1.4, 2.6))
    for span in c.spans(0.4, 4, c.between(0.7, 8), cut=0):
        text = rng.choice([w.control, w.handle, w.noun, w.phrase, number])(rng)
        place = rng.uniform(0.1, 0.9), rng.uniform(0.15, 0.75)
        lines = c.put(text, "scene", 0, span, place, c.between(0.016, 0.045), c.dress(0.2, 0.6))
        if c.chance(0.6):
            c.animate(lines, 15)
