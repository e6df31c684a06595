"""Headlines, fixed titles, names and tickers."""

from jamak.synth.programmes.canvas import ALIGNS, Align, Canvas, Dress, Span
from jamak.synth.programmes.wording import wrapped
from jamak.synth.text import number


def _tail(text: str, room: float) -> list[str]:
    """Its last words that fit, so that it still ends as a headline does."""
    return wrapped(text.split()[::-1], room)[0].split()[::-1]


def ticker(c: Canvas) -> None:
    """A band at the foot whose items flip or crawl, perhaps behind a clock and a section's tab."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.026, 0.05), c.dress(0.95, 0.1)
    y = min(c.foot - c.tall(size) * 0.7, rng.uniform(0.915, 0.97))
    left, tabs = rng.uniform(0.02, rng.choice([0.09, 0.22])), c.lane()
    if c.chance(0.4):
        left = c.margin
    elif c.chance(0.6):
        text = rng.choice([w.clock, w.clock, w.brand])(rng)
        left = c.after(c.put(text, "logo", tabs, (0, c.seconds), (left, y), size, c.dress(0.9), "left")[0], 1)[0]
    crawls, quotes, tabbed = c.chance(0.3), c.chance(0.2), c.chance(0.4)
    for span in c.spans(3, rng.choice([9, 12, 30]), rng.choice([0, 0.3]), cut=0):
        x = left
        if tabbed and not crawls:
            x = c.after(c.put(w.noun(rng)[:2], "logo", tabs, span, (x, y), size, dress, "left")[0], 1)[0]
        for _ in range(rng.randint(3, 5) if quotes else 1):
            text = f"{w.noun(rng)} {number(rng)} {rng.choice('▲▼ ')}{rng.randrange(999)}" if quotes else w.headline(rng)
            text = wrapped(text.split(), c.room(size, 0.8))[0]
            (line,) = c.put(text, "ticker", lane, span, (rng.random() if crawls else x, y), size, dress, "left")
            if crawls:
                line.crawls, line.end = True, min(c.seconds, line.end + 6)
                line.travel, line.moving = c.room(size), line.end - line.start
            elif c.chance(0.15):
                c.animate([line], 1)
            if (x := c.after(line, rng.uniform(0.7, 2))[0]) > 0.85:
                break
    if c.chance(0.3):
        _flipping(c, (0.97, y), size, dress, "right")
    c.foot = y - c.tall(size) * 0.7
    if c.foot > 0.91 and c.chance(0.12):  # a second deck
        ticker(c)


def _flipping(c: Canvas, place: tuple[float, float], size: float, dress: Dress, align: Align) -> None:
    lane = c.lane()
    for span in c.spans(2.5, 8, 0, cut=0):
        c.put(c.words.readout(c.rng), "logo", lane, span, place, size, dress, align)


def weather(c: Canvas) -> None:
    """A corner whose towns or indices take turns."""
    right, y = c.chance(0.7), c.rng.choice([c.rng.uniform(0.05, 0.22), c.rng.uniform(0.05, 0.22), c.foot - 0.05])
    right |= y > 0.5 and c.chance(0.7)
    _flipping(c, (0.96 if right else 0.04, y), c.between(0.022, 0.042), c.dress(0.7), "right" if right else "left")


def headlines(c: Canvas) -> None:
    """A strap in the lower third, perhaps under a smaller line, and beside the programme's mark."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.045, 0.095), c.dress(0.85, 0.1)
    align: Align = "left" if c.chance(0.55) else "centre"
    x = rng.choice([c.margin, rng.uniform(0.04, 0.24)] if align == "left" else [0.5, 0.5, rng.uniform(0.5, 0.58)])
    y, two_rows, slides = c.foot - c.tall(size) * rng.uniform(0.7, 2), c.chance(0.15), c.chance(0.2)
    above = rng.choices(["", "topic", "tab"], [60, 20, 20])[0]
    small, second, second_lane, tab = size * rng.uniform(0.4, 0.7), c.dress(0.9), c.lane(), w.phrase(rng, 2)[:6]
    quotes, quote_lane = c.chance(0.35), c.lane()
    returns, rows = rng.choice([0, 0, 0.3, 0.9]), list[str]()  # a headline comes back, as after an interview
    room, cut = c.room(size, 0.8), 1 if c.programme.genre == "slideshow" else 0.3
    spans = (
        [c.lasting()]
        if c.chance(0.2)
        else list(c.spans(rng.choice([1.2, 1.8, 3, 4]), 14, rng.choice([0, 0, 0, 0.4, 3, 8]), cut=cut))
    )
    if c.foot > 0.88 or c.chance(0.15):  # it gives way to the subtitles of an interview
        spans = [s for s in spans if not any(s[0] < end and start < s[1] for start, end in c.speakers)] or spans[:2]
        for span in spans:
            c.silence(span)
    for span in spans:
        if not rows or not c.chance(returns):
            rows = wrapped(_tail((w.headline if c.chance(0.85) else w.title)(rng), room * (1 + two_rows)), room)[:2]
        if quotes and c.chance(0.4):  # the same strap carries what someone says
            span = span[0], min(span[1], span[0] + c.between(1.5, 6))
            said = _tail(rng.choice([w.talk, w.told])(rng), room)
            c.put(" ".join(said), "subtitle", quote_lane, span, (x, y), size, dress, align)
            continue
        top = y - c.tall(size) * 1.25 * (len(rows) - 1)
        lines = c.put(rows, "headline", lane, span, (x, top), size, dress, align, 1.25)
        if slides:
            c.animate(lines, 2)
        if above == "topic":
            c.put(w.phrase(rng), "headline", lane, span, (x, top - c.tall(size + small) * 0.7), small, second, align)
    for span in [(spans[0][0], spans[-1][1])] if spans and c.chance(0.6) else spans:
        if above == "tab":
            place = x if align == "left" else 0.15, y - c.tall(size * (1 + 2 * two_rows) + small) * 0.7
            c.put(tab, "logo", second_lane, span, place, small, second, "left")
        elif align == "left" and x > 0.14:
            c.put(tab[:4], "logo", second_lane, span, (x / 2, y), small, second)


def topic(c: Canvas) -> None:
    """What the story or the chapter is about, small, at the top."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.027, 0.058), c.dress(0.6)
    align = rng.choices(ALIGNS, [80, 8, 12])[0]
    margin, y = rng.uniform(0.02, 0.14), rng.uniform(0.05, 0.15)
    x = {"left": margin, "right": 1 - margin, "centre": 0.5}[align]
    if c.chance(0.45):  # under or beside the programme's mark
        beside = align == "left" and c.chance(0.4)
        (mark,) = c.put(w.brand(rng), "logo", c.lane(), (0, c.seconds), (x, y), size * 1.1, c.dress(0.5), align)
        x, y = c.after(mark, 1) if beside else (x, y + c.tall(size) * 1.5)
    voice, rows = w.headline if c.programme.genre == "news" else w.title, rng.choice([1, 1, 2])
    for span in [c.lasting()] if c.chance(0.6) else c.spans(7, 60, rng.choice([0, 2]), cut=0.8):
        room = c.room(size, rng.uniform(0.22, 0.5))
        text = wrapped(_tail(voice(rng), room * rows), room)[:rows]
        c.put(text, "headline", lane, span, (x, y), size, dress, align)


def fixed_title(c: Canvas) -> None:
    """The title that stays above a Short's picture, or below it."""
    rng, w, lane = c.rng, c.words, c.lane()
    above, below = c.footage[1] / c.area[3], (c.footage[1] + c.footage[3]) / c.area[3]
    for top in rng.choices([[True], [True, False], [False]], [75, 20, 5])[0]:
        size, dress, span = c.between(0.05, 0.12 if top else 0.08), c.dress(0.25, 0.4), c.lasting(0.9)
        text = rng.choice([w.title, w.title, w.clause, w.headline, w.talk, w.comment])(rng)
        rows = wrapped(text.split(), min(c.room(size), rng.uniform(7, 14)))[: rng.choice([1, 2, 2, 2, 3])]
        step = c.tall(size) * rng.uniform(1.15, 1.5)
        if top:
            y = max(step, above - step * (len(rows) + rng.uniform(-0.4, 0.8))) if above else rng.uniform(0.06, 0.25)
        else:
            y = min(below + step * rng.uniform(0.7, 2.5), 1 - step * len(rows))
        for row, text in enumerate(rows):
            own = size * (c.between(0.7, 1.2) if c.chance(0.3) else 1)
            c.put(text, "headline", lane, span, (0.5, y + row * step), own, dress if c.chance(0.6) else c.dress(0, 0.8))
        lane = c.lane()


def _name_spans(c: Canvas, every_turn: bool) -> list[Span]:
    """Names come while someone speaks, if anyone does."""
    if not c.speakers or c.chance(0.25):
        return list(c.spans(2, 9, c.between(3, 25)))
    spans, at = [], c.rng.randint(0, not every_turn)
    while turn := c.speakers[at : at + c.rng.randint(1, 4)]:
        spans.append((turn[0][0], min(turn[-1][1], turn[0][0] + 15)))
        at += len(turn) + (0 if every_turn else c.rng.randint(0, 6))
    return spans


def names(c: Canvas) -> None:
    """A name with its title: in one line, side by side, or on two rows. Its strap may tell the story instead."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.03, 0.07), c.dress(0.65)
    size *= c.between(1, 2) if c.chance(0.6 if c.programme.genre == "variety" else 0.1) else 1
    form = rng.choices(["line", "row", "stack", "bare"], [43, 21, 22, 14])[0]
    divider, title_first, small = rng.choice([" ", " ", " / ", "/", " | ", " | ", " I ", "("]), c.chance(0.2), size
    small *= rng.uniform(0.55, 0.95)
    sides = ALIGNS[::2] if c.chance(0.25) else tuple(rng.choices(ALIGNS, [55, 10, 10]))
    margin, slides, lift = rng.choice([c.margin, rng.uniform(0.04, 0.22)]), c.chance(0.15), c.between(0.65, 2)
    y = min(c.foot - c.tall(size) * lift, rng.uniform(0.7, 0.93))
    y = rng.uniform(0.3, 0.75) if c.chance(0.1) else y
    people = [(w.person(rng), w.post(rng)) for _ in range(rng.choice([2, 3, 9]))]
    stories, story_lane = c.chance(0.3), c.lane()
    for span in _name_spans(c, c.chance(0.35)):
        (name, post), align = rng.choice(people), rng.choice(sides)
        level = y if y < 0.6 else min(y, c.clear_above(span) - c.tall(size) * lift)
        x, first = {"left": margin, "right": 1 - margin, "centre": 0.5}[align], len(c.programme.lines)
        name += f"({rng.randint(8, 90)})" * c.chance(0.05)
        (one, large), (other, less) = [(name, size), (post, small)][:: -1 if title_first else 1]
        if stories and c.chance(0.5):
            text = " ".join(_tail(rng.choice([w.headline, w.title])(rng), rng.uniform(9, 18)))
            c.put(text, "headline", story_lane, span, (x, level), size, dress, align)
        elif form in ("line", "bare"):
            text = name if form == "bare" else one + divider + other + ")" * (divider == "(")
            c.put(text, "name", lane, span, (x, level), size, dress, align)
        elif form == "row":
            (line,) = c.put(one, "name", lane, span, (x if align == "left" else x - 0.3, level), large, dress, "left")
            c.put(other, "name", lane, span, c.after(line, rng.uniform(0.4, 1.5)), less, dress, "left")
        else:
            c.put(one, "name", lane, span, (x, level - c.tall(large + less) * 0.68), large, dress, align)
            c.put(other, "name", lane, span, (x, level), less, dress, align)
        if slides:
            c.animate(c.programme.lines[first:], 5)
