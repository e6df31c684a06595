"""Turn what was on screen into what the stages before layout would report, with their mistakes."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from random import Random

from jamak import hangul
from jamak.synth.programmes.canvas import Canvas, Dress, Shown
from jamak.synth.programmes.wording import width_of

_BLINK = 0.36  # seconds for which a line may be absent and stay one, as in `stages.join`


@dataclass(frozen=True)
class Noise:
    """Chances, unless a comment says otherwise."""

    missed: float = 0.025  # that a line is not found
    split: float = 0.025  # that it is found as two
    no_overlay: float = 0.3  # that the detector has no overlay output, as older weights and the papers' have not
    overlay_logits: tuple[float, float] = (0.3, 2.2)  # the means for filmed and for drawn lines
    overlay_spread: tuple[float, float, float] = (0.7, 1.0, 0.8)  # in logits: by programme, by style, by line
    least_clarity: float = 0.3  # the share of the gap between those means that is left, in the most unlike footage
    deceiving: float = 0.08  # that a drawn style looks filmed to the detector, or a sign drawn
    poor_reader: float = 0.08
    odd_looks: float = 0.1  # that the picture is faded, dim or filmed off a screen
    skimmed: float = 0.08
    missed_cut: float = 0.12
    least_pixels: float = 7  # the size of the smallest line that is found


def misread(rng: Random, text: str, share: float) -> str:
    """`text`, with about a `share` of its characters changed or lost."""

    def wrong(char: str) -> str:
        if hangul.is_syllable(char):
            initial, vowel, final = hangul.decompose(char)
            near = hangul.compose(rng.randrange(19), vowel, final), hangul.compose(initial, rng.randrange(21), final)
            return rng.choice([*near, rng.choice(hangul.COMMON_SYLLABLES), ""])
        return rng.choice(["", rng.choice("IlO01ceS.")])

    return "".join(wrong(char) if rng.random() < share else char for char in text).strip() or text


def _rejoined(lines: list[Shown]) -> list[Shown]:
    """The same words at the same place are one line, across a blink or a jump cut."""
    kept: list[Shown] = []
    latest: dict[tuple[str, int, float, float], Shown] = {}
    for line in lines:
        last = latest.get(key := (line.text, line.lane, line.x, line.y))
        if last and not line.crawls and abs(line.start - last.end) < _BLINK:
            last.end, last.travel, last.moving = line.end, last.travel + line.travel, last.moving + line.moving
            last.shift = last.shift[0] + line.shift[0], last.shift[1] + line.shift[1]
        else:
            kept.append(line)
            latest[key] = line
    return kept


class Reader:
    """One programme's way through detection, tracking and reading."""

    def __init__(self, c: Canvas, noise: Noise) -> None:
        self.c, self.rng, self.noise = c, c.rng, noise
        self.poor = c.chance(noise.poor_reader)
        self.doubt = self.rng.gauss(-3.9, 0.7) + 2.5 * self.poor  # the logarithm of a usual line's errors
        self.breaks = self.rng.choice([0.3, 1, 1, 2.5])  # how readily tracks are lost
        self.tones = (0.0, 255.0) if c.chance(0.7) else (self.rng.uniform(0, 20), self.rng.uniform(232, 255))
        if c.chance(noise.odd_looks):
            self.tones = self.rng.uniform(0, 70), self.rng.uniform(185, 255)
        self.bias = None if c.chance(noise.no_overlay) else self.rng.gauss(0, noise.overlay_spread[0])
        self.clarity = self.rng.uniform(noise.least_clarity, 1)
        self.shakes = c.between(0.2, 3) * c.chance(0.025)  # line sizes a second, as of a tape or a filmed screen
        self.bars = self.rng.choice([0, 0, 0, 255, self.rng.uniform(0, 255)])
        flat = self.rng.choice([250, 250, 30, self.rng.uniform(0, 255)])
        self.grounds = [(flat, 1.0) if c.flat else (self.rng.uniform(25, 215), c.between(4, 40)) for _ in c.shots]
        self.styles: dict[Dress, tuple[float, float, float, bool]] = {}

    def read(self) -> list[Shown]:
        c, rng = self.c, self.rng
        lines = _rejoined([part for line in self._glued(c.programme.lines) for part in self._tracked(line)])
        for _ in range(round(c.seconds * rng.choice([0, 0, 0.03, 0.15]) + rng.uniform(0, 0.6))):  # false detections
            start, light = rng.uniform(0, c.seconds), rng.uniform(90, 255)
            span, place = (start, min(c.seconds, start + c.between(0.2, 3))), (rng.random(), rng.random())
            dress = Dress(light, min(255, light + 15), filmed=True)
            (line,) = c.put(c.words.scrap(rng), "scene", 0, span, place, c.between(0.02, 0.25), dress)
            line.confidence, line.angle = rng.uniform(0.02, 0.9), rng.gauss(0, 0.1)
            lines.append(line)
        kept = [part for line in lines if self._found(line) for part in self._split(line)]
        for line in kept:
            self._recognise(line)
        return kept

    def _glued(self, lines: list[Shown]) -> list[Shown]:
        """Neighbours on one row are sometimes read as one line, which has the kind of the longer."""
        kept, eager = lines[:1], self.rng.choice([0, 0, 0.2, 0.7])
        for line in lines[1:]:
            last = kept[-1]
            gap = (line.x - last.x - (line.width + last.width) / 2) / line.size
            together = (last.start, last.end) == (line.start, line.end) and abs(line.y - last.y) < 0.2 * line.size
            if together and 0 < gap < 1.6 and self.c.chance(eager):
                width = last.width + line.width + gap * line.size
                x, longer = last.x + (width - last.width) / 2, max(last, line, key=lambda one: one.width)
                kept[-1] = replace(longer, text=f"{last.text} {line.text}", x=x, width=width)
            else:
                kept.append(line)
        return kept

    def _tracked(self, line: Shown) -> list[Shown]:
        """A faint or filmed line is lost and found again, and each time read anew."""
        faint = line.dress.filmed or line.dress.opacity < 0.9
        rate = self.breaks * (0.22 if faint else 0.05 if line.kind in ("logo", "scene") else 0.012)
        if line.crawls or self.c.chance(0.4):
            return [line]
        parts, time, seconds = [], line.start, line.end - line.start
        rate = min(rate, 6 / max(seconds, 1))
        while time < line.end:
            end = min(line.end, self.c.at_cut(time + 0.4 + self.rng.expovariate(rate), 0.3))
            share = (end - time) / seconds
            part = replace(line, start=time, end=end, travel=line.travel * share, moving=line.moving * share)
            part.shift = line.shift[0] * share, line.shift[1] * share
            if time > line.start and self.c.chance(0.5):
                part.text = misread(self.rng, line.text, 0.2)
            if faint and self.c.chance(0.25):
                self._cut(part, self.rng.uniform(0.3, 0.9), self.c.chance(0.5))
            parts.append(part)
            time = end + self.rng.choice([0, self.rng.expovariate(0.5 if faint else 2)])
        return parts

    def _found(self, line: Shown) -> bool:
        programme = self.c.programme
        inside = 0 < line.x < programme.width and line.size / 3 < line.y < programme.height - line.size / 3
        sharp = line.size > self.noise.least_pixels * self.rng.uniform(0.8, 1.3)
        return (
            inside
            and sharp
            and line.end - line.start > 0.15
            and self.c.chance(0.8 if self.poor else 1 - self.noise.missed)
        )

    def _cut(self, line: Shown, share: float, head: bool) -> None:
        """Keep only a share of the line, at its head or its tail."""
        count = max(1, round(len(line.text) * share))
        text = (line.text[:count] if head else line.text[-count:]).strip() or line.text
        lost = line.width * max(0, 1 - width_of(text) / width_of(line.text))
        line.text, line.width, line.x = text, line.width - lost, line.x + (-lost if head else lost) / 2

    def _split(self, line: Shown) -> list[Shown]:
        """A line may be found as two, and a filmed one is often partly hidden."""
        if line.dress.filmed and self.c.chance(0.2):
            self._cut(line, self.rng.uniform(0.3, 0.9), self.c.chance(0.5))
        at = line.text.find(" ", len(line.text) // 3)
        if at < 0 or not self.c.chance(0.1 if self.poor else self.noise.split):
            return [line]
        tail, share = replace(line), at / len(line.text)
        self._cut(line, share, head=True)
        self._cut(tail, 1 - share, head=False)
        return [line, tail]

    def _recognise(self, line: Shown) -> None:
        c, rng, dress = self.c, self.rng, line.dress
        if dress not in self.styles:
            self.styles[dress] = rng.gauss(0, 1), rng.gauss(0, 1), rng.random(), c.chance(self.noise.deceiving)
        ornate, oddness, rims, deceives = self.styles[dress]
        doubt = self.doubt + 0.8 * ornate + rng.gauss(0, 0.8) + 0.3 * max(0, 14 - line.size)
        doubt += 2.8 * c.chance(0.25 if dress.filmed or line.kind == "logo" else 0.1) + 0.4 * math.log(
            len(line.text) / 8
        )
        errors = math.exp(min(doubt, 2))  # that the line is expected to have
        line.confidence *= math.exp(-errors)
        if errors > 0.15:
            line.text = misread(rng, line.text, min(0.5, errors / len(line.text)))
        if c.chance(0.04):
            line.text = rng.choice(
                [f"{line.text} {c.words.scrap(rng)[0]}", line.text.replace(" ", ""), line.text + "."]
            )
        self._measure(line, rims)
        if self.bias is not None and not line.crawls and c.chance(0.97):
            filmed, drawn = self.noise.overlay_logits
            filmed = drawn + self.clarity * (filmed - drawn)  # real signs are often sharper than rendered ones
            doubtful = dress.opacity < 0.9 or (dress.plate is not None and dress.cover > 0.95 and line.size < 16)
            mean = filmed if dress.filmed else (filmed + 2 * drawn) / 3 if doubtful else drawn
            mean = filmed + drawn - mean if deceives else mean
            _, by_style, by_line = self.noise.overlay_spread
            line.overlay = 1 / (1 + math.exp(-(mean + self.bias + by_style * oddness + rng.gauss(0, by_line))))
        blur = 0.03 + 0.25 / line.size
        line.x, line.y = line.x + rng.gauss(0, 2.5 * blur) * line.size, line.y + rng.gauss(0, blur) * line.size
        line.size *= math.exp(rng.gauss(0, blur * (3 if c.chance(0.08) else 0.8)))
        line.angle += rng.gauss(0, 0.003 if c.chance(0.85) else 0.15 * line.size / max(line.width, line.size))
        if self.shakes and not line.moving:
            line.moving = (line.end - line.start) * rng.uniform(0.3, 0.9)
            line.travel, line.carried = line.moving * self.shakes, rng.randint(-1, 2)
        elif not line.moving and c.chance(0.06):  # a track trembles
            line.travel, line.moving, line.carried = rng.uniform(0, 0.3), rng.uniform(0.1, 0.4), rng.choice([0, 0, -1])
        if line.look[4] < 3 and line.travel > 0.5 and c.chance(0.5):  # a plain ground seems to move with anything
            line.carried = abs(line.carried)
        if c.chance(0.2):  # it went to and fro
            line.shift = line.shift[0] * rng.uniform(0, 0.3), line.shift[1] * rng.random()
        line.travel *= 2 if c.chance(0.1) else 1  # two tracks followed it
        line.moving = min(line.moving, line.end - line.start)

    def _measure(self, line: Shown, rims: float) -> None:
        """Its look, from its dress and from what lies behind it."""
        c, rng, dress = self.c, self.rng, line.dress
        level, rough = self.grounds[min(bisect_right(c.programme.cuts, line.start + 0.1), len(self.grounds) - 1)]
        level, rough = min(max(level + rng.gauss(0, 1.5 * rough), 5), 250), rough * c.between(0.4, 1.6)
        if not c.footage[1] < line.y < c.footage[1] + c.footage[3]:
            level, rough = self.bars, 0.5
        ink = dress.opacity * dress.ink + (1 - dress.opacity) * level
        if dress.plate is not None:
            level, rough = dress.cover * dress.plate + (1 - dress.cover) * level, rough * (1 - dress.cover) + 0.5
        elif dress.edge is None and abs(ink - level) < 60 and dress.opacity == 1:  # nobody would choose that colour
            ink = 255 if level < 200 else rng.uniform(0, 90)
        thin = min(0.45, max(0, 1 - line.size / 22) * rng.uniform(0, 0.8))  # small strokes blend with their ground
        edge = level if dress.edge is None else dress.opacity * dress.edge + (1 - dress.opacity) * level
        tones = [ink + thin * (edge - ink), edge + thin * (ink - edge) / 3, level - 1.5 * rough, level + 1.5 * rough]
        darkest, brightest = min(tones), max(tones)
        peak = brightest + max(0, dress.peak - max(dress.ink, dress.plate or 0, dress.edge or 0)) + rng.expovariate(0.2)
        if c.chance(0.4 if dress.filmed else 0.15):  # a highlight, a shadow or a second colour
            darkest, level = darkest * rng.uniform(0.3, 1), level + rng.uniform(0, 0.3) * (128 - level)
            rough += rng.uniform(0, 14)
        if c.chance(0.35):  # the next row, an outline or the end of a plate lies where the ground is measured
            spill = rng.uniform(0, 0.3)
            level, rough = level + spill * (rng.uniform(0, 255) - level), rough + 90 * spill * rng.random()
        steps = (0.15, 0.5) if dress.plate is not None and not dress.filmed else (0.5, 0.83)
        rims = rims if c.chance(0.55) else rng.random()
        low, high = self.tones
        dark, bright, top, ground = (
            round(min(max(low + (high - low) * tone / 255 + rng.gauss(0, 2), 0), 255))
            for tone in (darkest, brightest, peak, level)
        )
        line.look = dark, bright, max(top, bright), ground, rough, (rims > steps[0]) + (rims > steps[1])
