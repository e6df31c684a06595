"""Other overlays: title cards, slogans, slides, panels, tags, small print and credits."""

from jamak.synth.programmes.canvas import ALIGNS, Align, Canvas, Dress, Span
from jamak.synth.programmes.wording import wrapped
from jamak.synth.text import number


def _card(c: Canvas, lane: int, span: Span) -> None:
    """A few rows of unlike sizes."""
    rng, w, dress = c.rng, c.words, c.dress(0.15, 0.4)
    align = rng.choices(ALIGNS, [32, 60, 8])[0]
    x = {"centre": rng.choice([0.5, 0.5, rng.uniform(0.25, 0.75)]), "left": rng.uniform(0.04, 0.5), "right": 0.93}[
        align
    ]
    y, (start, end), moves = rng.triangular(0.08, 0.75, 0.28), span, c.chance(0.3)
    parts = [
        (
            c.between(0.12 if c.programme.genre == "teaser" else 0.06, 0.32),
            rng.choice([w.slogan, w.title, w.clause, w.phrase, w.noun, w.brand]),
        )
    ]
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        lesser = rng.choice([w.slogan, w.slogan, w.talk, w.tag, w.date, w.label, w.address])
        parts.insert(rng.randint(0, len(parts)), (c.between(0.03, 0.09), lesser))
    for size, voice in parts:
        rows = wrapped(voice(rng).split(), c.room(size, rng.uniform(0.45, 0.9)))[: rng.randint(1, 3)]
        y += c.tall(size) * 0.6
        lines = c.put(rows, "graphic", lane, (start, end), (x, y), size, dress, align, 1.2)
        y += c.tall(size) * (1.2 * len(rows) - rng.uniform(0, 0.6))
        start += (end - start) * rng.uniform(0, 0.3) * c.chance(0.4)
        dress = dress if c.chance(0.6) else c.dress(0.15, 0.5)
        if moves:
            c.animate(lines, 12)


def cards(c: Canvas) -> None:
    """An advert's slogans, or a programme's opening and closing cards."""
    lane = c.lane()
    if c.programme.genre in ("advert", "teaser"):
        spans = list(c.spans(1.2, 6, c.between(0.2, 12), cut=0.8))
    else:
        seconds = min(c.between(1.5, 6), c.seconds)
        start = c.rng.choice([0, c.seconds - seconds, c.rng.uniform(0, c.seconds - seconds)])
        spans = [(start, start + seconds)]
        if c.chance(0.6):
            c.silence(spans[0])
    for span in spans:
        _card(c, lane, span)


def slides(c: Canvas) -> None:
    """A lecture's: a title, and points that may come one by one, in a column or two."""
    rng, w, lane = c.rng, c.words, c.lane()
    ground = rng.choice([255, 255, rng.uniform(215, 255), rng.uniform(0, 80)])
    dress = Dress(rng.uniform(0, 70), ground, plate=ground) if ground > 128 else Dress(plate=ground)
    large, small, top = c.between(0.045, 0.09), c.between(0.026, 0.055), rng.uniform(0.07, 0.2)
    left, wide, centred = rng.uniform(0.04, 0.15), rng.choice([0.85, 0.85, 0.6]), c.chance(0.35)
    leading, builds = rng.uniform(1.4, 2.5), c.chance(0.4)
    footer = rng.choice(["", "", w.brand(rng), w.body(rng), w.address(rng)])
    footer_lane, corner = c.lane(), (rng.choice([0.08, 0.92]), rng.choice([0.04, 0.96]))
    for start, end in c.spans(4, 45, 0, cut=0.7):
        if c.chance(0.12):
            _card(c, lane, (start, end))
            continue
        title = wrapped(rng.choice([w.title, w.phrase])(rng).split(), c.room(large, wide))[0]
        place = 0.5 if centred else left, top
        c.put(title, "graphic", lane, (start, end), place, large, dress, "centre" if centred else "left")
        columns, bullet = rng.choice([1, 1, 1, 2]), rng.choice(["", "", "· ", "- ", "■ ", "1. "])
        voice = rng.choices([w.bullet, w.prose, w.english, w.code, w.told], [72, 10, 7, 7, 4])[0]
        for column in range(columns):
            y, since = top + c.tall(large) * rng.uniform(1.6, 3), start
            for _ in range(rng.randint(1, 7)):
                indent = c.chance(0.25)
                size = small * (0.82 if indent else 1)
                rows = wrapped((bullet + voice(rng)).split(), c.room(size, wide / columns * 0.92))[: rng.randint(1, 2)]
                if y + c.tall(size) * len(rows) > 0.92:
                    break
                place = left + column * wide / columns + 0.03 * indent, y
                c.put(rows, "graphic", lane, (since, end), place, size, dress, "left", 1.35)
                y += c.tall(size) * (leading + 1.35 * (len(rows) - 1))
                since += (end - since) * rng.uniform(0, 0.3) * builds
        if footer:
            c.put(footer, "logo", footer_lane, (start, end), corner, 0.6 * small, dress)
        for _ in range(rng.choice([0, 0, 1, 3, 6])):  # a figure's labels
            place = rng.uniform(0.15, 0.9), rng.uniform(0.3, 0.85)
            c.put(w.label(rng), "graphic", lane, (start, end), place, small * c.between(0.6, 1.2), dress)


def post_header(c: Canvas) -> None:
    """A Short that is dressed as a post: an account and a count of views, or a quoted comment."""
    rng, w, size, dress = c.rng, c.words, c.between(0.025, 0.045), c.dress(0.3, 0.1)
    x, y = rng.uniform(0.04, 0.2), rng.choice([rng.uniform(0.03, 0.25), rng.uniform(0.7, 0.9)])
    c.put(rng.choice([w.handle, w.brand])(rng), "logo", c.lane(), (0, c.seconds), (x, y), size, dress, "left")
    text = w.comment(rng) if c.chance(0.5) else f"{w.control(rng)} {number(rng)}"
    rows = wrapped(text.split(), c.room(size, 0.7))[:2]
    c.put(rows, "graphic", c.lane(), c.lasting(0.6), (x, y + 1.5 * c.tall(size)), size, dress, "left")


def panels(c: Canvas) -> None:
    """Tables, charts, quoted documents and rows of labelled icons."""
    rng, w, lane = c.rng, c.words, c.lane()
    for start, end in c.spans(2.5, 12, c.between(3, 30), cut=0.7):
        size, dress, first = c.between(0.026, 0.08), c.dress(0.6), len(c.programme.lines)
        left, wide = rng.choice([(0.1, 0.8), (0.2, 0.6), (0.05, 0.4), (0.55, 0.4)])
        top, columns, step = (
            rng.uniform(0.12, 0.7),
            rng.choice([1, 1, 2, 2, 3, 4, 5]),
            c.tall(size) * rng.uniform(1.3, 3),
        )
        if c.chance(0.7):
            c.put(w.phrase(rng), "graphic", lane, (start, end), (left + wide / 2, top), size * 1.3, c.dress(0.6))
        voices = (
            [w.bullet, w.bullet, w.headline, w.prose, w.comment]
            if columns == 1
            else [w.label, w.noun, w.person, w.clause, number]
        )
        align: Align = rng.choice(["left", "centre"])
        builds, by_row = c.chance(0.35), c.chance(0.4)
        by_place = rng.choices(voices, k=8)
        for row in range(min(rng.randint(1, 6), int((0.92 - top) / step))):
            for column in range(columns):
                text = wrapped(by_place[row if by_row else column](rng).split(), c.room(size, wide / columns))[0]
                place = left + wide * (column + 0.5 * (align == "centre")) / columns, top + step * (row + 1.2)
                c.put(text, "graphic", lane, (start, end), place, size, dress, align)
                start += (end - start) * 0.08 * builds
        if c.chance(0.3):  # where the figures come from
            small, notes = c.between(0.022, 0.036), rng.randint(1, 4)
            for row in range(notes):
                y = 0.95 - (notes - row) * 1.45 * c.tall(small)
                (key,) = c.put(w.noun(rng), "graphic", lane, (start, end), (left / 2, y), small, dress, "left")
                value = rng.choice([w.date, w.body, w.phrase, w.tag])(rng)
                c.put(value, "graphic", lane, (start, end), c.after(key, rng.uniform(0.5, 2)), small, dress, "left")
        c.covered += [(start, end)] * c.chance(0.7)
        if c.chance(0.4 if c.programme.genre == "advert" else 0.15):
            c.animate(c.programme.lines[first:], 30)


def motion_graphics(c: Canvas) -> None:
    """Labelled icons on a drawn ground, which glide in one after another, or pass as the whole drawing moves."""
    rng, w, lane = c.rng, c.words, c.lane()
    ground = rng.choice([255, rng.uniform(180, 255), rng.uniform(20, 160)])
    inks = [rng.uniform(0, ground - 70) for _ in range(2)] if ground > 170 else [255, 255]
    dresses = [Dress(ink, 255, plate=ground, cover=rng.uniform(0.8, 1)) for ink in inks]
    for start, end in c.spans(2, 7, c.between(1, 12), cut=0.5):
        c.covered.append((start, end))
        size, y, count, pace = c.between(0.026, 0.06), rng.uniform(0.3, 0.8), rng.randint(2, 5), c.between(0.3, 8)
        for place in range(count):
            rows = wrapped(rng.choice([w.clause, w.phrase, w.noun])(rng).split(), rng.uniform(3, 8))[:2]
            span = start + (end - start) * rng.uniform(0, 0.4), end
            for line in c.put(
                rows, "graphic", lane, span, ((place + 0.7) / (count + 0.4), y), size, rng.choice(dresses)
            ):
                line.moving = (end - span[0]) * rng.uniform(0.4, 1)
                line.travel, line.carried = line.moving * pace * c.between(0.4, 2.5), rng.choice([4, 4, 4, 2, 0])
                line.shift = line.travel * line.size * rng.uniform(-1, 0.6), 0


def tags(c: Canvas) -> None:
    """A source, a date or a place, small, near an edge."""
    rng, lane, size, dress = c.rng, c.lane(), c.between(0.022, 0.045), c.dress(0.3, 0.1)
    align: Align = rng.choice(["left", "right", "right", "centre" if c.upright else "left"])
    x, rows = {"left": 0.04, "right": 0.96, "centre": 0.5}[align] + rng.gauss(0, 0.02), rng.choice([1, 1, 1, 2])
    y = rng.choice([rng.uniform(0.06, 0.27), rng.uniform(0.06, 0.27), rng.uniform(0.65, 0.96)])
    for span in [c.lasting()] if c.chance(0.3) else c.spans(2, 10, c.between(4, 30), cut=0.8):
        c.put([c.words.tag(rng) for _ in range(rows)], "graphic", lane, span, (x, y), size, dress, align)


def notices(c: Canvas) -> None:
    """A quiz's question, a hint or a rule: a box of a few rows under a tab."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.04, 0.062), c.dress(1, 0.1)
    for span in c.spans(4, 15, c.between(5, 30)):
        y, text = rng.uniform(0.55, 0.72), f"{w.clause(rng)} {rng.choice([w.clause, w.remark])(rng)}"
        c.silence(span)
        c.put(
            w.noun(rng), "graphic", lane, span, (rng.uniform(0.25, 0.5), y), size * rng.uniform(0.7, 1.1), c.dress(0.7)
        )
        rows = wrapped(text.split(), rng.uniform(9, 16))[:3]
        c.put(rows, "graphic", lane, span, (0.5, y + c.tall(size) * rng.uniform(1.5, 2.2)), size, dress)


def callouts(c: Canvas) -> None:
    """A label, a price or a step's name, beside what it tells of."""
    rng, w, lane, usual, size = c.rng, c.words, c.lane(), c.dress(0.4, 0.4), c.between(0.035, 0.08)
    for span in c.spans(1.5, 6, c.between(3, 20), cut=0.6):
        for _ in range(rng.choice([1, 1, 2, 3])):
            text = rng.choice([w.label, w.phrase, w.noun, number])(rng)
            place = rng.uniform(0.15, 0.85), rng.uniform(0.15, 0.72)
            lines = c.put(text, "graphic", lane, span, place, size * c.between(0.8, 1.4), usual)
            if c.chance(0.2):
                c.animate(lines, 6)


def small_print(c: Canvas) -> None:
    rng, lane, size, dress = c.rng, c.lane(), c.between(0.014, 0.028), c.dress(0.1, 0)
    align: Align = rng.choice(["left", "centre", "right"])
    for span in c.spans(2, 14, c.between(2, 15), cut=0.8):
        text = "".join([rng.choice(["", "*", "※ "]), rng.choice([c.words.prose, c.words.told, c.words.headline])(rng)])
        rows = wrapped(text.split(), c.room(size))[: rng.randint(1, 3)]
        place = (
            {"left": 0.04, "centre": 0.5, "right": 0.96}[align],
            rng.uniform(0.94, 0.99) - c.tall(size) * 1.3 * len(rows),
        )
        c.put(rows, "graphic", lane, span, place, size, dress, align)


def credit_roll(c: Canvas) -> None:
    """Credits that roll up through the picture, or stand in it."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.03, 0.07), c.dress(0.1, 0.1)
    start, crossing, rolls = max(0, c.seconds - c.between(3, 30)), c.between(3, 14), c.chance(0.75)
    x, step = rng.choice([0.5, 0.5, 0.25, 0.78]), c.tall(size) * rng.uniform(1.4, 3)
    c.silence((start, c.seconds))
    for row in range(rng.randint(3, 16) if rolls else rng.randint(1, 5)):
        text = f"{rng.choice([w.noun, w.post])(rng)} {rng.choice([w.person, w.person, w.body, w.phrase])(rng)}"
        since = start + row * step * crossing * rolls
        span = since, min(c.seconds, since + crossing)
        if span[1] - span[0] > 0.3:
            y = rng.choice([rng.uniform(0.88, 0.97), rng.uniform(0.03, 0.97)]) if rolls else 0.88 - row * step
            (line,) = c.put(text, "graphic", lane, span, (x, y), size, dress)
            if rolls:
                line.moving = (span[1] - span[0]) * rng.uniform(0.85, 1)
                line.shift = 0, -0.9 * c.area[3] * line.moving / crossing
                line.travel, line.carried = -line.shift[1] / line.size * rng.choice([1, 1, 2]), rng.randint(-4, 8)
