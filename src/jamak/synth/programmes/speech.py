"""Subtitles: speech, narration and lyrics that take turns, and the remarks of a variety show's editor."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from jamak.synth.programmes.canvas import ALIGNS, Align, Canvas, Span
from jamak.synth.programmes.wording import width_of, wrapped

Voice = Callable[[Random], str]

_SIDES = ("centre", "left", "either", "off", "roaming")


def _voice(c: Canvas) -> Voice:
    w = c.words
    formal = c.programme.genre in ("news", "lecture", "screen", "report")
    weights = [25, 62, 3, 6, 2, 1, 2] if formal else [52, 22, 8, 7, 7, 0.5, 3]
    return c.rng.choices([w.talk, w.told, w.comment, w.english, w.remark, w.headline, w.clause], weights)[0]


def _cues(c: Canvas, voice: Voice, room: float, most_rows: int) -> Iterator[list[str]]:
    """Sentences, broken into the rows that are shown together."""
    strip = c.rng.choices(["", ".", ".,", ".,?!…\"'"], [35, 30, 15, 20])[0]
    dashes, wrap = c.chance(0.08), c.rng.choices(["", '""', "♪♪", "()"], [92, 4, 3, 1])[0]
    form = c.rng.choice(["{}:", "{} :", "({})", "[{}]", "{} |"])
    speakers = [form.format(c.rng.choice([c.words.person, c.words.noun])(c.rng)) for _ in range(3 * c.chance(0.06))]
    refrain, said = c.rng.choice([0.01] * 9 + [0.5]), list[str]()  # as in a song, or an advert that loops
    while True:
        sentence = (voice if c.chance(0.88) else c.rng.choice([c.words.talk, c.words.remark]))(c.rng)
        said.append(sentence := c.rng.choice(said[-4:]) if said and c.chance(refrain) else sentence)
        words = [bare for word in sentence.split()[:24] if (bare := word.strip(strip))]
        rows = wrapped(words, room * c.rng.uniform(0.65, 1))
        while rows:
            count = c.rng.randint(1, most_rows) if c.chance(0.5) else most_rows
            cue, rows = rows[:count], rows[count:]
            if speakers and c.chance(0.7):
                cue[0] = f"{c.rng.choice(speakers)} {cue[0]}"
            if wrap:
                cue[0] = wrap[0] + cue[0]
                cue[-1] += wrap[1]
            yield [f"- {row}" for row in cue] if dashes and c.chance(0.5) else cue


def _timed(c: Canvas, cues: Iterator[list[str]], *, quick: bool) -> Iterator[tuple[list[str], Span]]:
    rng = c.rng
    speed, least = c.between(5, 11) if quick else c.between(3, 9), 0.2 if quick else c.between(0.5, 2)
    pauses, pause = rng.choice([0, 0.05, 0.2, 0.5, 0.9]), c.between(0.3, 4)
    blink, cutting = rng.choice([0, 0, 0, 0.04, 0.1, 0.3]), rng.choices(["free", "near", "jump"], [45, 35, 20])[0]
    start, stop = c.lasting(0.7)
    time = start + (rng.uniform(-1.5, 1) if c.chance(0.7) else rng.uniform(0, 0.4 * c.seconds))
    while time < stop:
        cue = next(cues)
        seconds = max(least * rng.uniform(0.8, 1.3), sum(map(width_of, cue)) / speed * c.between(0.7, 1.5))
        end = time + min(seconds * (c.between(1.5, 4) if c.chance(0.04) else 1), 14)
        if cutting == "near":
            end = c.at_cut(end, 0.45 * (end - time))
        elif cutting == "jump" and 0 < end < c.seconds and c.at_cut(end, 0.3) == end and c.chance(0.5):
            c.programme.cuts = sorted({*c.programme.cuts, end})
        if end > 0.15:
            yield cue, (max(time, 0), min(end, c.seconds))
        time = end + blink + (rng.expovariate(1 / pause) if c.chance(pauses) else 0)
        if c.programme.genre == "news" and c.chance(0.15):  # only the interviews are subtitled
            time += rng.uniform(3, 15)


def _height(c: Canvas) -> float:
    """Of the lowest row."""
    if c.upright:
        return c.rng.choice([c.rng.uniform(0.25, 0.9), c.rng.uniform(0.55, 0.85), c.rng.uniform(0.12, 0.95)])
    if (choice := c.rng.random()) < 0.86:
        return c.foot - c.rng.triangular(0.025, 0.27, 0.08)
    return c.rng.uniform(0.07, 0.2) if choice < 0.91 else c.rng.uniform(0.2, 0.8)


def subtitles(c: Canvas) -> None:
    """One band of them, in a style that holds for the programme, with the exceptions that editors make."""
    rng, lane, voice, genre = c.rng, c.lane(), _voice(c), c.programme.genre
    small = genre in ("lecture", "screen", "game")
    size = c.between(0.025, 0.07) if small else c.between(0.06, 0.15) if genre == "variety" else c.between(0.032, 0.1)
    quick = c.chance(0.4 if c.upright else 0.08)
    size *= c.between(1, 2.4) if c.chance(0.35 if quick else 0.06) else 1
    room = min(c.room(size), rng.choice([1, 4, 6, 9]) if quick else c.between(11, 45))
    y, leading, most_rows = (
        _height(c),
        rng.uniform(1.12, 1.75),
        1 if quick else rng.choice([1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 4]),
    )
    sides = rng.choices(_SIDES, [50, 40, 6, 3, 1] if genre == "news" else [68, 10, 5, 10, 7])[0]
    margin, middle = rng.uniform(0.03, 0.27), rng.uniform(0.3, 0.7) if sides == "off" else 0.5
    dresses = [c.dress(0.45) for _ in range(rng.choice([1, 1, 1, 1, 2, 4]))]
    lively = rng.choice([0.1, 0.3, 0.6] if genre == "variety" else [0, 0, 0, 0.05, 0.25])
    slides, grows, staggered = c.chance(0.12), rng.choice([0, 0.5, 1, 1]), c.chance(0.1)
    stepped = c.chance(0.3 if genre == "variety" else 0.04)
    typed, rolls = c.chance(0.05), most_rows == 1 and c.chance(0.05)
    other = rng.choice([c.words.english, c.words.english, c.words.talk]) if c.chance(0.07) else None
    other_lane, other_size = c.lane(), size * rng.uniform(0.55, 1)
    for cue, span in _timed(c, _cues(c, voice, room, most_rows), quick=quick):
        if sides == "roaming" and c.chance(0.5):  # it follows whoever speaks
            middle, y = rng.choice([0.5, rng.uniform(0.2, 0.8)]), rng.choice([_height(c), rng.uniform(0.15, 0.9)])
        align: Align = "left" if sides == "left" else rng.choice(["left", "right"]) if sides == "either" else "centre"
        x = {"left": margin, "right": 1 - margin, "centre": middle}[align]
        own, dress, level = size, rng.choice(dresses), y
        if c.chance(lively):
            own, dress, level = size * c.between(0.75, 1.7), c.dress(0.2, 0.6), y + rng.gauss(-0.01, 0.03)
            x += rng.gauss(0, 0.12) * c.chance(0.4)
        elif c.chance(0.025):  # out of something's way
            level = rng.choice([y - rng.uniform(0.08, 0.2), 1 - y])
        step = c.tall(own) * leading
        level = min(level - grows * (len(cue) - 1) * step, 1 - step * (len(cue) - 0.55 + bool(other)))
        level = max(level, step / 2)
        lines = c.put(cue, "subtitle", lane, span, (x, level), own, dress, align, leading)
        for line in lines if stepped and len(lines) > 1 else ():
            line.x += rng.gauss(0, 1.5) * line.size
        if staggered:
            lines[-1].start += rng.uniform(0, 0.5) * (span[1] - span[0]) * (len(lines) > 1)
        elif typed and len(words := cue[-1].split()) > 1:  # a step on its way is read as a line
            step_span, lines[-1].start = (span[0], (span[0] + span[1]) / 2), (span[0] + span[1]) / 2
            so_far, place = " ".join(words[: len(words) // 2]), (x, level + (len(cue) - 1) * step)
            c.put(so_far, "subtitle", lane, step_span, place, own, dress, align)
        if rolls:
            for line in lines:
                line.end = min(c.seconds, line.end + (span[1] - span[0]) * rng.uniform(0.6, 1.4))
                line.shift, line.travel, line.moving = (0, -leading * line.size), leading, 0.3
        elif slides or c.chance(lively / 4):
            c.animate(lines, 2)
        if other:
            text = wrapped(other(rng).split(), min(c.room(other_size), 2 + 1.3 * sum(map(width_of, cue))))[0]
            c.put(text, "subtitle", other_lane, span, (x, level + len(cue) * step), other_size, dress, align)
        c.speakers.append(span)
    if y > 0.8 and genre in ("news", "report") and c.chance(0.65):  # the headlines stand above it
        c.foot = max(0.7, y - c.tall(size) * leading * (most_rows - 0.5))


def remarks(c: Canvas) -> None:
    """Brief words that come anywhere, each in its own style."""
    rng, lane, usual = c.rng, c.lane(), c.dress(0.25, 0.5)
    voice = rng.choice([c.words.remark, c.words.remark, c.words.talk])
    for span in c.spans(0.6, 3.5, c.between(0.4, 8), cut=0.6):
        crowd = tuple(rng.uniform(0.1, 0.9) for _ in range(rng.randint(3, 6)))  # everyone speaks at once
        for side in rng.choices([(0.5,), (0.25,), (0.75,), (0.25, 0.75), crowd], [28, 23, 23, 22, 4])[0]:
            size, dress = c.between(0.045, 0.22), usual if c.chance(0.4) else c.dress(0.35, 0.6)
            size, dress = (c.between(0.05, 0.07), usual) if side in crowd else (size, dress)
            room = c.room(size, 0.85 if side == 0.5 else 0.42)
            words = (voice(rng) if c.chance(0.75) else c.words.exclamation(rng)).split()
            rows = wrapped(words, room)[: rng.choice([1, 2, 2, 3])]
            y = rng.uniform(0.72, 0.88) - c.tall(size) * (len(rows) - 1)
            y = rng.uniform(0.25, 0.78) if side in crowd or c.chance(0.25 if side == 0.5 else 0.55) else y
            place = side + rng.gauss(0, 0.06), y
            lines = c.put(rows, "subtitle", lane, span, place, size, dress, leading=1.2)
            angle = rng.gauss(0, 0.15) * c.chance(0.2)
            sideways = rng.choice([0, 1.5])
            for line in lines:
                line.angle, line.x = angle, line.x + rng.gauss(0, sideways) * line.size
            if len(parts := rows[0].split()) > 1 and len(rows) == 1 and side == 0.5 and c.chance(0.12):  # spaced out
                del c.programme.lines[-1]
                for at, part in enumerate(parts):
                    c.put(part, "subtitle", lane, span, ((at + 0.5) / len(parts), y), size, dress)
            elif c.chance(0.3):  # one row is stressed
                scale = c.between(0.55, 1.1)
                lines[0].size, lines[0].width = lines[0].size * scale, lines[0].width * scale
            if c.chance(0.2):
                c.animate(lines)
    for line in [line for line in c.programme.lines if line.kind == "subtitle" and line.size > 0.07 * c.unit]:
        if c.chance(0.1):  # a word of comment, at a subtitle's shoulder
            x, y = c.after(line, -line.width / line.size * rng.uniform(0.8, 1.1))
            place, size = (
                (x, y - line.size / c.area[3] * rng.uniform(0.9, 1.3)),
                line.size / c.unit * c.between(0.4, 0.7),
            )
            c.put(
                c.words.phrase(rng, rng.randint(1, 2)),
                "subtitle",
                line.lane,
                (line.start, line.end),
                place,
                size,
                usual,
            )


def notes(c: Canvas) -> None:
    """A few words for each shot, as a video diary has them: at a margin, or in the middle."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.035, 0.08), c.dress(0.2)
    align = rng.choices(ALIGNS, [55, 35, 10])[0]
    margin, y, longest = rng.uniform(0.02, 0.1), rng.choice([rng.uniform(0.82, 0.95), _height(c)]), rng.randint(2, 4)
    for shot in c.shots:
        if c.chance(0.85):
            words = rng.choice([w.phrase, w.clause, w.remark, w.noun])(rng).split()[-longest:]
            x = {"left": margin, "centre": 0.5, "right": 1 - margin}[align]
            c.put(" ".join(words), "subtitle", lane, shot, (x, y), size, dress, align)


def kinetic(c: Canvas) -> None:
    """Lyrics or narration as large type, built up row by row all over the picture."""
    rng, lane, dress, size = c.rng, c.lane(), c.dress(0.1), c.between(0.07, 0.2)
    voice = rng.choice([c.words.talk, c.words.talk, c.words.told])
    for cue, (start, end) in _timed(c, _cues(c, voice, min(c.room(size), 12), 3), quick=False):
        y, angle = rng.uniform(0.2, 0.55), rng.gauss(0, 0.2) * c.chance(0.15)
        for row, text in enumerate(cue):
            own, span = size * c.between(0.75, 1.25), (start + (end - start) * row / (len(cue) + 0.5), end)
            lines = c.put(text, "subtitle", lane, span, (rng.gauss(0.5, 0.14), y), own, dress)
            lines[0].angle, y = angle, min(0.9, y + c.tall(own) * rng.uniform(1.1, 1.6))
            if c.chance(0.3):
                c.animate(lines)


def plain_captions(c: Canvas) -> None:
    """A few lines of any wording where subtitles stand, as someone burns them into a clip."""
    rng, w, lane, size, dress = c.rng, c.words, c.lane(), c.between(0.028, 0.11), c.dress(0.15)
    dress = replace(dress, opacity=rng.uniform(0.5, 0.9)) if c.chance(0.08) else dress
    y, left, vertical = _height(c), c.chance(0.2), c.chance(0.03)
    terse = c.chance(0.25)  # a few words each
    for span in (
        [c.lasting(0.5)] if c.seconds < 7 and c.chance(0.25) else c.spans(0.8, 7, rng.choice([0, 0.3, 1]), cut=0.5)
    ):
        voice = rng.choice([w.talk, w.talk, w.talk, w.told, w.told, w.remark, w.clause, w.noun, w.noun, w.english])
        rows = wrapped(voice(rng).split(), 6 if vertical or terse else c.room(size))
        rows = rows[-1:] if terse else rows[: rng.choice([1, 1, 1, 2])]
        place = 0.04 if left else 0.5, max(0.06, y - 1.3 * c.tall(size) * (len(rows) - 1))
        lines = c.put(rows, "subtitle", lane, span, place, size, dress, "left" if left else "centre")
        for column, line in enumerate(lines if vertical else ()):
            line.vertical, line.x, line.y = True, c.area[2] * y - 1.3 * column * line.size, c.area[3] / 2
