"""Find the text of the filmed world, by weighing what speaks for it against what speaks for an overlay."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from jamak.hangul import is_syllable
from jamak.stages.layout import words
from jamak.stages.layout.facts import Facts, Setting


@dataclass(frozen=True)
class Weights:
    """Points for the scene. A line needs `enough`, which no single sign gives."""

    enough: float = 3
    wanders: float = 1.5  # it keeps moving, and not as credits roll
    carried: float = 1  # its surroundings move with it
    adrift: float = 1  # it is dull, and moves over a picture that stays
    roams: float = 1.5  # it goes far
    one_shot: float = 1.5  # it comes and goes with a shot, and outlives none
    dull: float = 1  # it has no colour at full strength
    dim: float = 0.5  # nor near it
    faint: float = 1
    tilted: float = 0.7
    tiny: float = 0.7
    doubtful: float = 0.7
    scrap: float = 0.8  # a few letters or digits
    number_plate: float = 3
    cut_off: float = 1  # by the picture's side
    overwritten: float = 10  # a subtitle is drawn over it, or over its middle
    neighbours: float = 1.5  # most lines that come and go with it are of the scene
    with_overlay: float = -1.5  # its block has a line that is plainly an overlay
    crosses_cut: float = -4
    switched: float = -1.2  # it stands still, and comes or goes by itself; each counts
    bright: float = -0.7  # it has a colour at full strength
    light_ink: float = -1.3  # in its letters, not in their ground
    takes_turns: float = -2.5  # its place holds one line after another
    subtitle_place: float = -2
    strap: float = -1  # it stands still on a plate in the lower third
    sentence: float = -1
    phrase: float = -1
    prose: float = -1.5  # a long line, as signs seldom have


@dataclass(frozen=True)
class Limits:
    """Tones are grey levels."""

    dull: int = 226
    dim: int = 205
    ink: int = 25  # by which light letters outshine their ground
    roams: float = 3  # line sizes
    bright: int = 244
    faint: int = 115  # between its darkest and its brightest
    tilted: float = 0.035  # radians
    tiny: float = 0.026  # of the picture
    doubtful: float = 0.75
    wanders: float = 0.2  # the share of its time in which it moves
    prose: int = 16  # letters


WEIGHTS, LIMITS = Weights(), Limits()


def mark(lines: Sequence[Facts], setting: Setting) -> None:
    points = {line: _points(line, setting) for line in lines if not line.kind}
    for line, own in points.items():
        company = [
            points[o] for o in line.beside if o in points and line.together(o) >= 0.7 * o.seconds and _near(line, o)
        ]
        signs = sum(other >= WEIGHTS.enough for other in company)
        with_signs = (3 * signs >= len(company)) * min(signs, 3) ** 0.5
        titled = any(
            points.get(other, 0) < 0 and other.look.peak >= LIMITS.bright for other in line.group if other is not line
        )
        if own + WEIGHTS.neighbours * with_signs + WEIGHTS.with_overlay * titled >= WEIGHTS.enough:
            # What drifts over a picture that stays is an uploader's mark.
            line.kind = (
                "logo"
                if line.stay.carried < -1
                and line.stay.travel > 2
                and len(line.letters) > 2
                and not words.is_number_plate(line.text)
                else "scene"
            )


def _near(one: Facts, other: Facts) -> bool:
    return other in one.group or not (one.comes_alone and one.goes_alone)


def _points(line: Facts, setting: Setting) -> float:
    w, limits, look, stay = WEIGHTS, LIMITS, line.look, line.stay
    wanders = stay.moving > max(limits.wanders * line.seconds, 0.2) and not _rolls(line)
    level = abs(line.line.angle) < limits.tilted
    whole_shot = not (line.comes_alone or line.goes_alone or line.cuts_crossed or setting.still)
    turns = sum(abs(other.x - line.x) < 0.02 or abs(other.left - line.left) < 0.01 for other in line.turns)
    syllables = sum(map(is_syllable, line.letters))
    dull, bright = look.peak < limits.dull, look.peak >= limits.bright
    light_ink = bright and look.ground < look.brightest - limits.ink
    scrap = (syllables <= 2 * (not light_ink)) and len(line.letters) <= 8 and not words.is_running(line.text)
    low = line.y > 0.7 and level and line.size >= limits.tiny
    signs = (
        (w.wanders, wanders),
        (w.carried, wanders and stay.carried > 0),
        (w.adrift, wanders and stay.carried < -1 and dull),
        (w.roams, wanders and stay.travel > limits.roams and stay.moving > line.seconds / 2 and not light_ink),
        (w.one_shot, whole_shot and (bool(setting.cuts) or any(o.comes_alone and o.goes_alone for o in line.beside))),
        (w.dull, dull),
        (w.dim, look.peak < limits.dim),
        (w.faint, look.contrast < limits.faint and not bright),
        (w.tilted, not level),
        (w.tiny, line.size < limits.tiny),
        (w.doubtful, line.sighting.text.confidence < limits.doubtful and len(line.letters) < limits.prose),
        (w.scrap, scrap),
        (w.number_plate, words.is_number_plate(line.text)),
        (w.cut_off, min(line.left, 1 - line.right) < 0.004),
        (w.overwritten, _overwritten(line)),
        (w.crosses_cut, line.cuts_crossed > 0 and not wanders),
        (
            w.switched * (line.comes_alone + line.goes_alone),
            not wanders and line.seconds > 0.3 and len(line.mark) == 1,
        ),
        (w.bright, bright),
        (w.light_ink, light_ink),
        (w.takes_turns, turns >= 1 + wanders + dull and level),
        (w.subtitle_place, low and line.centred and not (dull and (whole_shot or wanders))),
        (w.strap, low and look.rims == 2 and not stay.moving),
        (w.sentence, words.is_speech(line.text) and len(line.letters) >= 4),
        (w.phrase, words.is_phrase(line.text)),
        (w.prose, len(line.letters) >= limits.prose),
    )
    return sum(weight for weight, holds in signs if holds)


def _rolls(line: Facts) -> bool:
    first, last = line.stay.first, line.stay.last
    return abs(last.y - first.y) > 3 * line.line.size and abs(last.x - first.x) < 0.5 * line.line.size


def _overwritten(line: Facts) -> bool:
    """Briefer lines are drawn over it or its block, or it sticks out on both sides of a line in another script."""
    if len(line.mark) > 1 and line.look.peak < LIMITS.dull:  # it was read only between the subtitles
        for one, following in pairwise(line.mark[:4]):
            between = (o for o in one.turns if abs(o.start - one.end) < 0.2 and abs(o.end - following.start) < 0.2)
            if any(other.look.peak >= LIMITS.bright for other in between):
                return True
    for other in line.beside:
        if not other.centred or other.kind or other.look.peak < LIMITS.bright:
            continue
        briefer = other.seconds < 0.7 * line.seconds and other.comes_alone and not other.reads_like(line)
        if briefer and line.look.peak < LIMITS.dull and any(other.line.overlap(own.line) > 0.3 for own in line.group):
            return True
        ends = [o for o in other.beside if o.level_with(other) and other.gap_to(o) < 2.5 and o.text.isascii()]
        if line in ends and not other.text.isascii() and len({o.x < other.x for o in ends}) == 2:
            return True
    return False
