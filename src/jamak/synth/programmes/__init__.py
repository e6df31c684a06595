"""Simulate what layout is given: the lines of a programme, with places, times, looks and misreadings, and no pixels.

A programme is drawn from a grammar. Its genre gives each part a chance, and each part draws its own place, style and
rhythm. The result is cropped in time and space, and passed through a model of the earlier stages' mistakes.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from jamak.results import DEFAULT_KINDS
from jamak.synth.programmes import graphics, marks, speech, straps, world
from jamak.synth.programmes.canvas import Canvas, Programme, Shown
from jamak.synth.programmes.noise import Noise, Reader
from jamak.synth.programmes.wording import Wording

__all__ = ["GENRES", "Noise", "Programme", "Shown", "Wording", "simulate"]

Part = Callable[[Canvas], None]

# In the order of drawing: bands claim the foot from below, names follow speech, and signs follow the cuts.
_PARTS: dict[str, Part] = {
    "ticker": straps.ticker,
    "subtitles": speech.subtitles,
    "plain": speech.plain_captions,
    "notes": speech.notes,
    "kinetic": speech.kinetic,
    "remarks": speech.remarks,
    "headlines": straps.headlines,
    "names": straps.names,
    "topic": straps.topic,
    "weather": straps.weather,
    "slides": graphics.slides,
    "cards": graphics.cards,
    "panels": graphics.panels,
    "motion": graphics.motion_graphics,
    "notices": graphics.notices,
    "callouts": graphics.callouts,
    "tags": graphics.tags,
    "small_print": graphics.small_print,
    "credits": graphics.credit_roll,
    "logo": marks.logo,
    "second_logo": marks.logo,
    "clock": marks.clock,
    "watermark": marks.watermark,
    "chat": marks.chat,
    "interface": world.interface,
    "game": world.game,
    "backdrop": world.backdrop,
    "passing": world.passing,
    "signs": world.signs,
}


@dataclass(frozen=True)
class Genre:
    share: float  # of all programmes
    shot: tuple[float, float]  # the least and the greatest mean length of its shots, in seconds
    upright: float  # the chance of a frame that is taller than wide
    parts: dict[str, float]  # the chance of each. Those not named have `_STRAY`


def _genre(share: float, shot: tuple[float, float], upright: float, **parts: float) -> Genre:
    return Genre(
        share,
        shot,
        upright,
        {"logo": 0.3, "watermark": 0.12, "signs": 0.55, "backdrop": 0.12, "passing": 0.12, "tags": 0.08} | parts,
    )


_STRAY = 0.012
_NEWS = {"logo": 0.85, "second_logo": 0.4, "tags": 0.35, "panels": 0.25, "motion": 0.04, "signs": 0.5, "backdrop": 0.3}
GENRES = {
    "news": _genre(
        15,
        (3, 15),
        0.1,
        subtitles=0.55,
        headlines=0.85,
        names=0.6,
        ticker=0.5,
        topic=0.45,
        weather=0.2,
        clock=0.2,
        **_NEWS,
    ),
    "report": _genre(9, (3, 30), 0.12, subtitles=0.97, names=0.6, topic=0.35, headlines=0.1, cards=0.2, **_NEWS),
    "variety": _genre(
        13,
        (1.2, 6),
        0.12,
        subtitles=0.85,
        remarks=0.75,
        logo=0.8,
        second_logo=0.3,
        topic=0.35,
        names=0.15,
        notices=0.08,
    ),
    "drama": _genre(7, (2, 10), 0.1, subtitles=0.97, cards=0.12, credits=0.08, names=0.05),
    "vlog": _genre(
        14,
        (1.5, 25),
        0.65,
        subtitles=0.95,
        remarks=0.15,
        callouts=0.2,
        topic=0.15,
        cards=0.15,
        watermark=0.3,
        signs=0.7,
    ),
    "advert": _genre(
        9,
        (1, 5),
        0.25,
        subtitles=0.5,
        cards=0.9,
        callouts=0.3,
        small_print=0.45,
        panels=0.25,
        motion=0.3,
        names=0.08,
        signs=0.7,
    ),
    "lecture": _genre(7, (10, 90), 0.04, subtitles=0.75, slides=0.8, names=0.12, topic=0.15, signs=0.25, watermark=0.2),
    "screen": _genre(6, (6, 90), 0.25, subtitles=0.8, interface=1, callouts=0.12, watermark=0.25, signs=0, backdrop=0),
    "game": _genre(
        6, (6, 90), 0.15, subtitles=0.75, game=0.8, chat=0.5, remarks=0.15, topic=0.15, watermark=0.3, signs=0.2
    ),
    "lyrics": _genre(2, (2, 30), 0.2, kinetic=1, cards=0.1, signs=0.1),
    "clip": _genre(9, (2, 40), 0.1, plain=0.95, logo=0.15, clock=0.08, signs=0.25, credits=0.05),
    "teaser": _genre(2.5, (1, 6), 0.1, cards=1, subtitles=0.15, signs=0.25),
    "diary": _genre(3, (1, 6), 0.3, notes=1, signs=0.3),
    "credits": _genre(1.5, (3, 60), 0.05, credits=1, logo=0.15, signs=0.1),
    "slideshow": _genre(3, (3, 7), 0.2, headlines=1, tags=0.2, signs=0.4),
    "footage": _genre(3, (2, 60), 0.25, signs=0.9, clock=0.3, tags=0.3, cards=0.3),
}
_WIDE, _UPRIGHT = (16 / 9,) * 9 + (4 / 3, 4 / 3, 1.5, 1.2, 1, 2.35), (9 / 16,) * 6 + (0.46, 0.75, 0.8)
_STILLS = 0.38
_STILL_GENRES = {"news": 2, "variety": 5, "teaser": 3, "game": 0.5}  # how much likelier a still of these is
_MOST_LINES = 70  # that start in the stretch that is kept of one programme


def simulate(rng: Random, words: Wording, noise: Noise | None = None, genre: str | None = None) -> Programme:
    """One video or still. Its lines carry their true kind and lane, and it may have none."""
    noise = noise or Noise()
    still = rng.random() < _STILLS
    shares = [one.share * (_STILL_GENRES.get(name, 1) if still else 1) for name, one in GENRES.items()]
    genre = genre or rng.choices(list(GENRES), shares)[0]
    c = _stage(rng, words, genre, still)
    whole = c.area
    titled = c.upright and c.chance(0.85 if c.footage != whole else 0.3)
    inside = c.footage != whole and c.chance(0.5)  # what the footage brought with it stays inside it
    for name, part in _PARTS.items():
        if c.chance(GENRES[genre].parts.get(name, _STRAY)):
            own = name in ("subtitles", "watermark", "tags") and not inside
            c.area = whole if own else c.footage
            part(c)
    c.area = whole
    if titled:
        straps.fixed_title(c)
        for part in (marks.watermark, graphics.tags, graphics.post_header):
            if c.chance(0.25):
                part(c)
    programme = c.programme
    if still:
        _freeze(rng, programme)
    if c.chance(0.25):  # no part may lean on another: a short clip or a --region leaves some out
        kept = {lane for lane in sorted({line.lane for line in programme.lines}) if c.chance(0.55)}
        kept |= {line.lane for line in programme.lines if line.kind == "ticker"}  # its tabs make no sense alone
        programme.lines = [line for line in programme.lines if line.lane in kept]
    _shorten(rng, programme)
    _uncover(rng, programme)
    programme.lines = Reader(c, noise).read()
    if still:
        programme.seconds, programme.cuts = 0, []
        lines = [line for line in programme.lines if line.start == 0 or rng.random() < 0.2]
        at_rest = {"shift": (0, 0), "travel": 0, "moving": 0, "carried": 0, "crawls": False}
        programme.lines = [replace(line, start=0, end=0, **at_rest) for line in lines]  # type: ignore[arg-type]
    else:
        _retime(c, noise)
    if c.chance(0.03):
        _crop(rng, programme)
    return programme


def _stage(rng: Random, words: Wording, genre: str, still: bool) -> Canvas:
    """An empty programme: its frame, its length and its cuts."""
    aspect = rng.choice(_UPRIGHT if rng.random() < GENRES[genre].upright else _WIDE)
    side = rng.choice([720, 720, 1080] if genre in ("screen", "game") else [224, 360, 360, 480, 576, 720, 720, 1080])
    width, height = (round(side * aspect), side) if aspect >= 1 else (side, round(side / aspect))
    shortest, longest = (3, 12) if genre == "clip" else rng.choices([(2, 8), (8, 45), (45, 300)], [13, 81, 6])[0]
    seconds = 8 if still else shortest * (longest / shortest) ** rng.random()
    c = Canvas(rng, words, Programme(width, height, seconds, genre=genre))
    shot = c.between(*GENRES[genre].shot)
    time = shot * rng.uniform(0.1, 1.5)
    while time < seconds - 0.3:
        c.programme.cuts.append(time)
        time += 0.3 + shot * rng.gammavariate(2, 0.5)
    c.flat = c.chance(0.6 if genre in ("lecture", "screen", "lyrics") else 0.05)
    if aspect < 1 and c.chance(0.35 if genre in ("vlog", "advert", "screen") else 0.85):  # wide footage between bars
        tall = min(width / rng.choice([16 / 9, 4 / 3, 1, 1, 0.85]), 0.75 * height)
        c.footage = (0, (height - tall) * rng.uniform(0.42, 0.65), width, tall)
    elif aspect > 1.5 and c.chance(0.07):
        wide, tall = rng.choice([(0.75 * width, height), (width, 0.76 * height), (0.8 * width, 0.8 * height)])
        c.footage = ((width - wide) / 2, (height - tall) / 2, wide, tall)
    return c


def _freeze(rng: Random, programme: Programme) -> None:
    """Keep the lines of one moment. People take a still where it says something."""
    said = [line for line in programme.lines if line.kind in DEFAULT_KINDS]
    lanes = Counter(line.lane for line in said)
    chosen = rng.choices(said, [1 / lanes[line.lane] for line in said])[0] if said else None
    time = rng.uniform(chosen.start, chosen.end) if chosen else programme.seconds / 2
    programme.lines = [replace(line, start=0, end=0.4) for line in programme.lines if line.start <= time < line.end]


def _shorten(rng: Random, programme: Programme) -> None:
    """Of a programme with many lines, keep those that are on screen in one stretch."""
    starts = sorted(line.start for line in programme.lines)
    if len(starts) > _MOST_LINES:
        first = rng.randrange(len(starts) - _MOST_LINES)
        since, until = starts[first], starts[first + _MOST_LINES]
        programme.lines = [line for line in programme.lines if line.end > since and line.start <= until]


def _uncover(rng: Random, programme: Programme) -> None:
    """Editors do not write one overlay over another, so the later one goes. Scene text shows between them."""
    lines = programme.lines
    if not lines:
        return
    boxes = [(one.start + 0.1, one.x - one.width / 2, one.y - 0.4 * one.size) for one in lines]
    ends = [(one.end - 0.1, one.x + one.width / 2, one.y + 0.4 * one.size) for one in lines]
    before = (np.array(boxes)[:, None] < np.array(ends)).all(2)
    lanes = np.array([one.lane for one in lines])
    programme.lines = []
    for one, covers in zip(lines, np.tril(before & before.T & (lanes[:, None] != lanes)), strict=True):
        if not covers.any() or (one.lane == 0 and rng.random() < 0.3):
            programme.lines.append(one)
        elif one.lane == 0:
            hidden = sorted((lines[at].start, lines[at].end) for at in covers.nonzero()[0])
            gaps = zip(
                [one.start, *(end for _, end in hidden)], [*(start for start, _ in hidden), one.end], strict=True
            )
            programme.lines += [replace(one, start=start, end=end) for start, end in gaps if end - start > 0.2]


def _retime(c: Canvas, noise: Noise) -> None:
    """Miss some cuts and invent others, and blur the times."""
    rng, programme = c.rng, c.programme
    missed = rng.choice([0, noise.missed_cut, noise.missed_cut, 0.5, 1 if c.footage != c.area else 0.3])
    invented = [rng.uniform(0, c.seconds) for _ in range(rng.choices([0, 1, 2], [85, 10, 5])[0])]
    filmed = [line for line in programme.lines if line.dress.filmed]
    # A sign outlasts only a jump cut, which changes the picture's colours so little that it is seldom found.
    jumps = {cut for cut in programme.cuts if any(line.start + 0.2 < cut < line.end - 0.2 for line in filmed)}
    found = [cut for cut in programme.cuts if not c.chance(max(missed, 0.8 * (cut in jumps)))]
    programme.cuts = sorted(found + invented)
    grid = rng.choice([0.5, 0.5, 1]) if c.chance(noise.skimmed) else 0.04
    programme.cuts = sorted({round(cut / grid) * grid for cut in programme.cuts})
    for line in programme.lines:
        late, early = (rng.expovariate(5) * c.chance(0.4 if line.dress.filmed else 0.12) for _ in range(2))
        line.start = max(0, round((line.start + late) / grid) * grid)
        line.end = min(c.seconds, round((line.end - early) / grid) * grid)
    programme.lines = [line for line in programme.lines if line.end - line.start > 0.15]


def _crop(rng: Random, programme: Programme) -> None:
    """Keep only a strip round the subtitles, as people do to spare a reader work."""
    if said := [line for line in programme.lines if line.kind == "subtitle"]:
        one = rng.choice(said)
        top = max(0, one.y - one.size * rng.uniform(0.8, 4))
        programme.height = round(min(programme.height, one.y + one.size * rng.uniform(0.8, 2.5)) - top) + 1
        moved = [replace(line, y=line.y - top) for line in programme.lines]
        programme.lines = [line for line in moved if 0 < line.y < programme.height]
