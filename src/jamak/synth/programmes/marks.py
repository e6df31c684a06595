"""Marks that stay: logos, clocks, scores, handles and watermarks. Also live chat."""

from dataclasses import replace

from jamak.synth.programmes.canvas import Align, Canvas, Dress
from jamak.synth.programmes.wording import wrapped
from jamak.synth.text import number


def _dress(c: Canvas) -> Dress:
    dress = c.dress(0.25, 0.35)
    return replace(dress, opacity=c.rng.uniform(0.3, 0.9), plate=None) if c.chance(0.4) else dress


def _corner(c: Canvas) -> tuple[tuple[float, float], Align]:
    right, margin = c.chance(0.55), c.rng.uniform(0.015, 0.09)
    y = c.rng.uniform(0.04, 0.16) if c.chance(0.8) else c.rng.uniform(0.82, 0.97)
    return (1 - margin if right else margin, y), "right" if right else "left"


def logo(c: Canvas) -> None:
    """A channel's or a programme's, in a corner, on one row or more."""
    rng, w, lane, (place, align), span = c.rng, c.words, c.lane(), _corner(c), c.lasting(0.8)
    span = rng.choice(c.shots) if c.chance(0.12) else span  # it came with a piece of borrowed footage
    said = [line for line in c.programme.lines if line.kind == "subtitle"]
    if said and c.chance(0.06):  # on the subtitles' own row
        place, align = (rng.uniform(0.78, 0.97), c.after(said[0], 0)[1]), "right"
    size = c.between(0.025, 0.06) if c.chance(0.85) else c.between(0.06, 0.11)
    rows = [w.brand(rng) if c.chance(0.85) else rng.choice(["LIVE", "REC", "생방송", "ON AIR", w.phrase(rng, 2)])]
    if c.chance(0.15):  # a programme's name may be any few words
        rows = wrapped(rng.choice([w.title, w.clause, w.phrase])(rng).split(), rng.uniform(4, 7))[:1]
    rows += [
        rng.choice([w.brand, w.noun, w.clock, w.foreign_word, w.date, number])(rng)
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))
    ]
    angle, dress = rng.gauss(0, 0.15) * c.chance(0.12), _dress(c)
    for row, text in enumerate(rows):
        y = place[1] + row * c.tall(size) * (1.1 if place[1] < 0.5 else -1.1)
        own = size * rng.uniform(0.5, 1.1) if row else size
        c.put(text, "logo", lane, span, (place[0], y), own, dress, align)[0].angle = angle


def clock(c: Canvas) -> None:
    """A clock, a timecode or a scoreboard."""
    rng, lane, (place, align), size, dress = c.rng, c.lane(), _corner(c), c.between(0.025, 0.06), c.dress(0.6)
    if c.chance(0.25):
        place, align = (0.5, place[1]), "centre"
    if c.chance(0.35):
        (score,) = c.put(c.words.readout(rng), "logo", lane, c.lasting(), place, size, dress, align)
        place = c.after(score, 1) if align == "left" else (place[0], place[1] - 1.4 * c.tall(size))
    c.put(c.words.clock(rng), "logo", lane, c.lasting(0.9), place, size, dress, align)


def watermark(c: Canvas) -> None:
    """A handle, an address or a recorder's mark, anywhere. It may drift, or hop from place to place."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.02, 0.055), _dress(c)
    text = rng.choice([w.handle, w.handle, w.handle, w.address, w.address, w.brand, w.brand, w.phrase])(rng)
    if c.chance(0.12):
        text = f"{w.foreign_word(rng)} {rng.choice(['with', 'by', ''])} {w.foreign_word(rng)}".replace("  ", " ")
    if c.chance(0.75):
        x = rng.choice([0.5, rng.uniform(0.05, 0.95), rng.choice([0.08, 0.92])])
        y = rng.choice([rng.uniform(0.02, 0.2), rng.uniform(0.8, 0.98), rng.uniform(0.1, 0.9)])
        c.put(text, "logo", lane, c.lasting(0.9), (x, y), size, dress)
        return
    drifts, size = c.chance(0.7), size * c.between(1, 2)
    dress = replace(dress, opacity=rng.uniform(0.35, 0.85), plate=None) if c.chance(0.6) else dress
    for span in c.spans(0.5, 8, c.between(0.1, 3), cut=0):
        (line,) = c.put(text, "logo", lane, span, (rng.random(), rng.uniform(0.05, 0.97)), size, dress)
        if drifts:
            line.moving = (span[1] - span[0]) * rng.uniform(0.7, 1)
            line.travel, line.carried = line.moving * c.between(0.7, 5), rng.choice([-4, -4, -3, -1, 0])
            line.shift = (
                line.travel * line.size * rng.choice([-0.8, 0.8]),
                line.travel * line.size * rng.gauss(0, 0.4),
            )


def chat(c: Canvas) -> None:
    """A column of messages, each of which pushes the older ones up."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.018, 0.036), c.dress(0.4, 0.2)
    x = rng.uniform(0.01, 0.06) if c.upright or c.chance(0.4) else rng.uniform(0.68, 0.82)
    step, foot = c.tall(size) * rng.uniform(1.25, 2.1), rng.uniform(0.5, 0.95)
    rows, gap = min(rng.randint(4, 14), int(foot / step)), c.between(0.6, 5)
    room, form = c.room(size, 0.6 if c.upright else 0.24), rng.choice(["{}: {}", "{} {}", "{} : {}", "{1}", "{}\n{}"])
    messages: list[tuple[float, str]] = []
    time = -rows * gap
    while time < c.seconds:
        who = rng.choice([w.noun, w.noun, w.person, w.handle, w.foreign_word])(rng)[:10]
        said = "ㅋ" * rng.randint(2, 9) if c.chance(0.15) else rng.choice([w.comment, w.talk, w.remark])(rng)
        for part in form.format(who, said).split("\n"):
            messages += [(time, row) for row in wrapped(part.split(), room)[: rng.randint(1, 2)]]
        time += rng.expovariate(1 / gap) + 0.2
    times, lost = [time for time, _ in messages] + [c.seconds] * rows, rng.choice([0.05, 0.2, 0.6])
    for at, (_, text) in enumerate(messages):
        first = 0  # the row at which its track began
        for row in range(rows):
            start, end = max(0, times[at + first]), min(c.seconds, times[at + row + 1])
            if end <= 0:
                first = row + 1
            elif row == rows - 1 or c.chance(lost):
                if end - start > 0.2:
                    place = x, foot - first * step
                    (line,) = c.put(text, "ticker", lane, (start, end), place, size, dress, "left")
                    rise = sum(times[at + later] < end for later in range(first + 1, row + 1))
                    line.shift, line.moving = (0, -rise * step * c.area[3]), min(0.2 * rise, end - start)
                    line.travel, line.carried = -line.shift[1] / line.size, rng.randint(-2, 4) * bool(rise)
                first = row + 1
