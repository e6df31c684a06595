"""Sort the overlays that are meant to be read: names, headlines, subtitles, and graphics for the rest."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from jamak.results import Kind
from jamak.stages.layout import words
from jamak.stages.layout.blocks import blocks_of
from jamak.stages.layout.facts import Facts, Setting


@dataclass(frozen=True)
class StorySettings:
    """Places and sizes are shares of the picture; times are in seconds."""

    lower: float = 0.7  # where the lower third begins
    top: float = 0.2
    crowd: int = 4  # lines at once, from which they are a panel or a slide
    title: float = 0.16  # the size of a title card
    name: float = 0.09  # the largest size of a name without a title
    small_print: float = 0.026
    strap: float = 0.045  # the least size of a headline in the lower third
    headline: float = 2.8  # the least time of one
    topic: float = 8  # the time from which a phrase is a headline even without a strap
    spoken: float = 7  # the longest time of a subtitle that its words do not give away
    remark: float = 2.5  # the longest time of an editor's remark
    relay: float = 8  # before and after a line, in which others may carry its text on
    relay_lines: int = 4
    relay_share: float = 0.7  # of that time that they must fill


SETTINGS = StorySettings()


def mark(lines: Sequence[Facts], setting: Setting) -> None:
    for line in [line for line in lines if not line.kind and _names_someone(line)]:
        line.kind = "name"
        for other in line.beside:
            if not other.kind and _goes_with_name(other, line):
                other.kind = "name"
    left = [line for line in lines if not line.kind]
    kinds = [(block, _kinds_in(block, left, setting)) for block in blocks_of(left)]
    for block, own in kinds:
        for line, kind in zip(block, own, strict=True):
            line.kind = kind
    for line in [line for line in left if _takes_a_headlines_place(line)]:
        line.kind = "headline"


def _takes_a_headlines_place(line: Facts) -> bool:
    """A phrase on the strap that mostly holds headlines is one, however briefly it stays."""
    if line.y < SETTINGS.lower or " " not in line.text or words.is_speech(line.text) or words.is_tag(line.text):
        return False
    strap = [other for other in line.turns if abs(other.left - line.left) < 0.01 and other.sized_like(line, 1.2)]
    headlines = sum(other.kind == "headline" for other in strap)
    return headlines >= 2 and 2 * headlines > len(strap) and not line.centred


def _company(line: Facts) -> int:
    """How many lines are up at once, but for furniture, the scene, and those that are much smaller."""
    middle = (line.start + line.end) / 2
    return 1 + sum(not o.kind and o.start <= middle <= o.end and o.size > 0.65 * line.size for o in line.beside)


def _names_someone(line: Facts) -> bool:
    if line.stay.travel > 3 or words.is_tag(line.text) or _company(line) > SETTINGS.crowd + 2:
        return False
    if words.is_name_with_title(line.text):
        return True
    if not words.is_name(line.text):
        return False
    titled = any(words.is_title(other.text) and _goes_with_name(other, line) for other in line.beside)
    aside = line.y > 0.5 and not line.centred and line.size < SETTINGS.name and not words.is_running(line.text)
    return titled or (aside and _company(line) < SETTINGS.crowd)


def _goes_with_name(line: Facts, name: Facts) -> bool:
    if line.together(name) < 0.75 * max(line.seconds, name.seconds) or words.is_speech(line.text):
        return False
    if line.level_with(name):
        return name.gap_to(line) < 6
    stacked = abs(line.line.y - name.line.y) < 1.8 * max(line.line.size, name.line.size) and name.gap_to(line) < 0
    return stacked and (words.is_title(line.text) or (line.size < 0.9 * name.size and not words.is_running(line.text)))


def _kinds_in(block: Sequence[Facts], lines: Sequence[Facts], setting: Setting) -> list[Kind]:
    """A block has one kind, but for a headline and a tag in it."""
    main = max(block, key=lambda line: line.size * len(line.letters))
    kind = _kind_of(block, main, lines, setting)
    crowded = len(block) >= SETTINGS.crowd
    return [
        "graphic"
        if words.is_tag(line.text) and len(line.letters) < 12
        else "headline"
        if crowded and _is_topic(line, setting)
        else kind
        for line in block
    ]


def _kind_of(block: Sequence[Facts], main: Facts, lines: Sequence[Facts], setting: Setting) -> Kind:
    s = SETTINGS
    speech = any(words.is_speech(line.text) for line in block)
    lower = max(line.y for line in block) > s.lower
    crowded = _company(main) >= s.crowd
    if not speech and len(block) < s.crowd and (_is_topic(main, setting) or _is_strap(main, crowded, setting)):
        return "headline"
    if setting.still and sum(words.is_running(o.text) for o in (main, *main.beside) if not o.kind) > 0.6 * _company(
        main
    ):
        crowded = False  # several people speak at once
    if len(block) > s.crowd or main.size < s.small_print or (crowded and not (lower and speech and main.width > 0.2)):
        return "graphic"
    if main.stay.travel > 5 or any(words.is_tag(line.text) for line in block):
        return "graphic"
    if _in_relay(main, lines):
        return "subtitle"
    if not speech and (
        max(line.size for line in block) > s.title - 0.03 * (len(block) > 1) or words.is_address(main.text)
    ):
        return "subtitle" if setting.still and len(block) == 1 and not words.is_address(main.text) else "graphic"
    if setting.still:
        return "subtitle"
    if lower:
        brief = main.seconds < (s.spoken if main.centred else s.remark)
        return "subtitle" if speech or (brief and (main.centred or len(block) == 1)) else "graphic"
    turns = sum(abs(other.x - main.x) < 0.02 for other in main.turns)
    remark = (
        speech
        and len(block) <= 2
        and main.size > 0.04
        and main.seconds < s.spoken
        and (main.comes_alone or main.centred)
    )
    return "subtitle" if (main.centred and turns >= 2) or remark else "graphic"


def _is_topic(line: Facts, setting: Setting) -> bool:
    """A phrase that stays at the top left, or stays long anywhere near the top or the foot."""
    s = SETTINGS
    if len(line.text.split()) < 2 or len(line.letters) < 6 or line.text.isascii() or words.is_speech(line.text):
        return False
    if setting.still:
        return line.y < s.top and line.left < 0.15 and line.right < 0.6 and line.size < 0.075
    placed = line.y < s.top or (line.y > s.lower and line.size > s.strap)
    return placed and line.seconds > s.topic and line.size > s.small_print and not words.is_tag(line.text)


def _is_strap(line: Facts, crowded: bool, setting: Setting) -> bool:
    """A headline in the lower third."""
    s = SETTINGS
    if line.y < s.lower or not s.strap < line.size < s.title or len(line.letters) < 6 or line.text.isascii():
        return False
    if " " not in line.text or words.is_address(line.text) or (crowded and not line.on_plate):
        return False
    news = words.is_newsy(line.text)
    if setting.still:
        studio = any(other.kind == "ticker" or words.is_badge(other.text) for other in line.beside)
        return line.on_plate + news + studio + (line.left < 0.22 and line.x < 0.47) >= 2 + (line.size > 0.095) and (
            news or (studio and line.on_plate)
        )
    # A band that mostly holds speech is the subtitles', whatever one line of it sounds like.
    band = [other for other in line.turns if other.sized_like(line, 1.15) and other.on_plate == line.on_plate]
    spoken = sum(words.is_speech(other.text) for other in band) > len(band) / 3
    if line.seconds < s.headline or (spoken and not news):
        return False
    return (line.on_plate and (news or not words.is_running(line.text) or line.seconds > s.spoken - 2)) or (
        news and not spoken and not words.is_running(line.text)
    )


def _in_relay(line: Facts, lines: Sequence[Facts]) -> bool:
    """One of many brief lines of a size that follow each other with hardly a pause, as narration and lyrics do."""
    s = SETTINGS
    first, stop = (bisect_left(lines, line.start + side * s.relay, key=lambda one: one.start) for side in (-1, 1))
    relay = [one for one in lines[first:stop] if one.sized_like(line) and 0 < one.seconds < s.spoken]
    if line not in relay or len({round(one.start) for one in relay}) < s.relay_lines:
        return False
    filled, reached = 0.0, relay[0].start
    for one in relay:
        filled, reached = filled + max(0, one.end - max(reached, one.start)), max(reached, one.end)
    running = sum(words.is_running(one.text) for one in relay)
    return filled > s.relay_share * max(reached - relay[0].start, 1.3 * s.relay) and 2 * running >= len(relay)
