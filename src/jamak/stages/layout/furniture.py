"""Find what a channel keeps round its picture: tickers, and logos, clocks and scores."""

from collections.abc import Sequence
from dataclasses import dataclass

from jamak.stages.join import is_clock
from jamak.stages.layout import words
from jamak.stages.layout.facts import Facts, Setting


@dataclass(frozen=True)
class FurnitureSettings:
    """Places, widths and sizes are shares of the picture."""

    side: float = 0.27  # from the left or right edge to a logo's middle
    top: float = 0.22  # from the top or bottom edge, likewise
    widest: float = 0.33
    largest: float = 0.125
    small: float = 0.06
    short: int = 9  # letters
    throughout: float = 0.6  # of a video's length
    lasting: float = 30  # seconds that make a logo in a video of any length
    forever: float = 300  # seconds that make a logo even of a phrase
    lost: float = 10  # seconds for which a see-through logo may be lost, and still be one caption
    band: float = 0.9  # where a ticker lies, from the top
    foot: float = 0.93  # below which no strap reaches, since older screens cut it off
    ticker_sizes: tuple[float, float] = (0.02, 0.06)
    tab_gap: float = 3  # line sizes between a ticker's tab and its item


SETTINGS = FurnitureSettings()


def mark(lines: Sequence[Facts], setting: Setting) -> None:
    for line in lines:
        if line.stay.crawls or _flips(line):
            line.kind = "ticker"
    for line in lines:  # an item that is in doubt goes with the others of its band
        items = [other for other in line.turns if other.kind == "ticker" and abs(other.left - line.left) < 0.01]
        deck = line.y > SETTINGS.band and line.size < SETTINGS.ticker_sizes[1] and len(line.letters) > SETTINGS.short
        items += [other for other in line.beside if deck and other.kind == "ticker" and not _is_reading(line)]
        if not line.kind and items and line.on_plate and not words.is_speech(line.text):
            line.kind = "ticker"
    lasting = {id(mark): _lasting(mark, setting) for mark in {id(line.mark): line.mark for line in lines}.values()}
    for line in lines:
        if not line.kind and _is_logo(line, lasting[id(line.mark)], setting):
            line.kind = "logo"
    for line in lines:
        if not line.kind and _may_be_mark(line) and _in_corner(line) and _goes_with_logo(line):
            line.kind = "logo"


def _flips(line: Facts) -> bool:
    """An item of a band at the foot of the picture: beside a tab or a clock, or flush with the items before it."""
    s = SETTINGS
    if line.y < s.band - 0.05 or not s.ticker_sizes[0] < line.size < s.ticker_sizes[1]:
        return False
    row = [other for other in line.beside if line.level_with(other) and line.gap_to(other) > 0]
    if words.is_quote(line.text) and sum(words.is_quote(other.text) for other in row) >= 2:
        return True
    if line.y < s.band or len(line.letters) < 6 or words.is_speech(line.text) or _is_reading(line):
        return False
    tabs = [other for other in row if other.x < line.x and len(other.letters) <= s.short]
    tabbed = any(line.gap_to(tab) < s.tab_gap for tab in tabs)
    flush = sum(abs(other.left - line.left) < 0.01 and abs(other.x - line.x) > 0.01 for other in line.turns)
    banded = line.look.rims > 0 or line.look.unevenness < 4
    if banded and line.y > s.foot and not line.centred and len(line.letters) > s.short and not line.text.isascii():
        under = (o for o in line.beside if o.size > 1.7 * line.size and o.y > 0.75 and line.gap_to(o) < 0)
        if words.opens_with_tab(line.text) or any(other.on_plate for other in under):
            return True
    return (
        banded
        and len(line.group) <= len(row) + 1 + tabbed
        and (tabbed or (not line.centred and (flush >= 2 or bool(tabs))))
    )


def _goes_with_logo(line: Facts) -> bool:
    """It is a part of one, or takes its turn in a weather or stock corner."""
    readouts = sum(other.kind == "logo" and _is_reading(other) for other in line.turns)
    return any(other.kind == "logo" for other in line.group) or (readouts >= 2 and line.size < SETTINGS.small)


def _is_reading(line: Facts) -> bool:
    return is_clock(line.sighting.text) or words.is_readout(line.text)


def _lasting(mark: Sequence[Facts], setting: Setting) -> float:
    """The seconds for which a mark stays, if that is long for this video. Else 0."""
    seconds, span = sum(line.seconds for line in mark), mark[-1].end - mark[0].start
    runs = [[mark[0]]]
    for line in mark[1:]:  # a newsreader's name comes back too, but after longer gaps
        if line.start - runs[-1][-1].end > SETTINGS.lost / 2:
            runs.append([])
        runs[-1].append(line)
    run = max(runs, key=lambda run: run[-1].end - run[0].start)
    if run[-1].end - run[0].start >= SETTINGS.lasting and sum(o.cuts_crossed + len(o.beside) / 2 + 1 for o in run) >= 3:
        return seconds
    whole = SETTINGS.throughout * setting.seconds
    return (
        seconds
        if seconds >= whole
        or (span >= whole and seconds >= whole / 3 and setting.seconds < 2 * SETTINGS.lasting and len(mark) > 1)
        else 0
    )


def _at_side(line: Facts) -> bool:
    return min(line.x, 1 - line.x) < SETTINGS.side


def _in_corner(line: Facts) -> bool:
    return _at_side(line) and min(line.y, 1 - line.y) < SETTINGS.top


def _may_be_mark(line: Facts) -> bool:
    named = any(words.is_title(o.text) or words.is_name(o.text) or words.is_name_with_title(o.text) for o in line.group)
    said = words.is_phrase(line.text) or words.is_tag(line.text) or (named and line.y > 0.5)
    said |= words.is_event(line.text)
    return line.width < SETTINGS.widest and line.size < SETTINGS.largest and not said


def _is_logo(line: Facts, lasting: float, setting: Setting) -> bool:
    s = SETTINGS
    at_edge, small, short = min(line.y, 1 - line.y) < s.top, line.size < s.small, len(line.letters) <= s.short
    if is_clock(line.sighting.text) and at_edge and (not line.centred or (line.letters.isdigit() and line.seconds > 3)):
        return True
    if any(other.kind == "ticker" and line.level_with(other) for other in line.beside):
        return short or _is_reading(line)
    if lasting > s.forever and line.cuts_crossed >= 2 and line.width < s.widest and _in_corner(line):
        return lasting > s.throughout * setting.seconds or _may_be_mark(line)
    if not _may_be_mark(line) or len(line.group) > 4:
        return False
    if (words.is_badge(line.text) or (_is_reading(line) and small)) and _in_corner(line):
        return line.y < 0.5 or not any(len(other.letters) > s.short for other in line.group)
    if lasting:
        watermark = lasting > 2 * s.lasting and line.cuts_crossed >= 2 and short
        return (
            _in_corner(line)
            or watermark
            or (small and short and len(line.group) <= 2 and (_at_side(line) or line.y < s.top / 2))
        )
    # Seen once, or in a still, only the top corners tell.
    again = setting.still or len(line.mark) > 1 or not (line.comes_alone or line.goes_alone)
    return again and small and short and _in_corner(line) and line.y < 0.5 and not words.is_running(line.text)


def each_logo_once(lines: Sequence[Facts]) -> list[Facts]:
    """A logo that was lost and found, or misread for a while, becomes one line with its best reading."""
    kept: list[Facts] = []
    runs: dict[int, list[Facts]] = {}
    for line in lines:
        run = runs.get(id(line.mark), [])
        if line.kind != "logo" or _is_reading(line):
            kept.append(line)
        elif run and line.start - run[0].end < SETTINGS.lost:
            run[0].end = max(run[0].end, line.end)
            run.append(line)
            best = max(run[-50:] + run[:1], key=lambda one: one.stay.seconds * one.sighting.text.confidence**2)
            run[0].text, run[0].sighting, run[0].stay = best.text, best.sighting, best.stay
        else:
            runs[id(line.mark)] = [line]
            kept.append(line)
    return kept
