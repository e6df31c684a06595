"""Join the pieces that were read into captions, each once, and give each its role."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from rapidfuzz import fuzz

from jamak.picture.geometry import Line
from jamak.results import Role
from jamak.stages.base import Text

_CLOCK = re.compile(r"\d ?: ?\d\d|\d{6}")  # a lost colon leaves six digits


@dataclass(frozen=True)
class AssemblySettings:
    """Times are in seconds."""

    blink: float = 0.36  # the longest absence that does not part a caption
    briefest: float = 0.2  # a caption shorter than this is a flicker
    passing: float = 0.3  # a piece this short is a step of a fade or a wipe, whatever it reads
    unreadable: float = 1.0  # a piece this short that continues a caption, but cannot be read, belongs to it
    stray: float = 0.8  # one or two digits or Latin letters must last this long: briefer ones are in the scene
    typing: float = 1.6  # the longest wait for the next part of a line that is revealed by steps
    persistent: float = 30.0
    logo_gap: float = 4.0  # a see-through logo is lost for a while against some pictures
    doubtful: float = 0.6  # a confidence under which a differing letter is taken for a misreading
    ticks: int = 4  # changes in a row that make a clock


@dataclass(frozen=True)
class Sighting:
    """A piece, read."""

    text: Text
    line: Line  # in the frame
    start: float
    end: float
    chain: int = -1
    born: bool = True
    role: Role = "caption"
    overhangs: bool = False  # it reaches past what was tracked, where the picture may have changed or been cut

    @property
    def merit(self) -> float:
        return self.text.merit - self.overhangs * 0.5


@dataclass
class Group:
    """The sightings of one caption."""

    best: Sighting
    start: float
    end: float
    role: Role
    last: Sighting  # the one that began latest
    chains: set[int] = field(default_factory=set)
    _seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    _surest: dict[str, Sighting] = field(default_factory=dict)

    @classmethod
    def of(cls, sighting: Sighting) -> "Group":
        group = cls(sighting, sighting.start, sighting.end, sighting.role, sighting)
        group.add(sighting)
        return group

    def add(self, sighting: Sighting) -> None:
        self.start, self.end, self.last = min(self.start, sighting.start), max(self.end, sighting.end), sighting
        self.chains.add(sighting.chain)
        letters = sighting.text.letters
        self._seconds[letters] += sighting.end - sighting.start
        self._surest[letters] = max(self._surest.get(letters, sighting), sighting, key=_weight)
        self.best = max(
            self._surest.values(), key=lambda s: s.merit + 0.15 * math.log(self._seconds[s.text.letters] + 0.01)
        )


def _weight(sighting: Sighting) -> float:
    """Among readings with the same letters: the one averaged longest has the best spaces and marks."""
    return sighting.text.confidence * min(sighting.end - sighting.start, 2) ** 0.3 + 0.02 * len(sighting.text.text)


def assemble(
    sightings: Iterable[Sighting], cuts: Sequence[float], settings: AssemblySettings | None = None
) -> list[Group]:
    settings = settings or AssemblySettings()
    ordered = sorted(sightings, key=lambda sighting: sighting.start)
    groups = [Group.of(s) for s in ordered if s.role == "ticker" and s.text.text]
    still = _join([s for s in ordered if s.role != "ticker" and s.text.text], settings)
    _add_unreadable(still, [s for s in ordered if not s.text.text], settings)
    still = [group for group in _stop_clocks(still, settings) if _lasts(group, settings)]
    return groups + _mark_persistent(still, cuts, settings)


def _lasts(group: Group, settings: AssemblySettings) -> bool:
    letters = group.best.text.letters
    return group.end - group.start >= (settings.stray if len(letters) <= 2 and letters.isascii() else settings.briefest)


def _join(sightings: Sequence[Sighting], settings: AssemblySettings) -> list[Group]:
    groups: list[Group] = []
    recent: list[Group] = []
    for sighting in sightings:
        recent = [group for group in recent if group.end >= sighting.start - settings.blink]
        here = [g for g in reversed(recent) if sighting.chain in g.chains or _same_place(g, sighting.line)]
        same = [group for group in here if _same_caption(group, sighting, settings)]
        if same:
            # One line may have been seen as two halves before it was seen whole.
            group = next((g for g in same if g.best.text.letters == sighting.text.letters), same[0])
            for half in same:
                if half is not group and min(half.end, sighting.end) - sighting.start > settings.passing:
                    group.start = min(group.start, half.start)
                    groups.remove(half)
                    recent.remove(half)
            group.add(sighting)
            continue
        for group in here:  # what a new line was written over, or on to, has ended
            if (
                sighting.born
                and group.start < sighting.start < group.end
                and group.best.line.share_in(sighting.line) > 0.8
            ):
                group.end = sighting.start
        groups.append(Group.of(sighting))
        recent.append(groups[-1])
    return groups


def _same_place(group: Group, line: Line) -> bool:
    return max(line.overlap(group.best.line), line.overlap(group.last.line)) > 0.5


def _same_caption(group: Group, sighting: Sighting, settings: AssemblySettings) -> bool:
    old, new = group.best.text, sighting.text
    if new.letters in (old.letters, group.last.text.letters):
        return True
    part = fuzz.partial_ratio(old.letters, new.letters)
    longer = len(new.letters) > len(old.letters)
    if longer and sighting.born and sighting.start - group.last.start > settings.typing:
        grown = sighting.line.share_in(group.best.line) < 1 - 0.6 / len(new.letters)
        if grown and new.merit - old.merit > 0.6:  # by a syllable, and not by a post that reads as I
            return False
    together = min(group.end, sighting.end) - sighting.start
    if together > min(settings.passing, 0.6 * (sighting.end - sighting.start)):
        # Two views of the same pixels, unless a small line merely lies within the box of a large one.
        return part >= 50 or 0.6 < sighting.line.size / group.best.line.size < 1.6
    if longer and part >= 80 and sighting.start - group.last.start <= settings.typing:
        return new.letters.startswith(old.letters[:-1]) or old.confidence < settings.doubtful
    if min(group.end - group.start, sighting.end - sighting.start) < settings.passing:
        return part >= 50
    # By jamo, since a misread stroke leaves most of its syllable.
    alike = fuzz.ratio(normalize("NFD", old.letters), normalize("NFD", new.letters)) >= 72
    numbers = {_digits(old), _digits(new)} - {""}
    unsure = min(old.confidence, new.confidence) < settings.doubtful and len(numbers) < 2
    return alike and (unsure or new.letters in old.rivals or old.letters in new.rivals)


def _digits(text: Text) -> str:
    return "".join(filter(str.isdigit, text.text))


def _add_unreadable(groups: Sequence[Group], blanks: Sequence[Sighting], settings: AssemblySettings) -> None:
    """A caption includes what was tracked with it but could not be read, such as the ends of a fade."""
    by_chain = defaultdict(list)
    for group in groups:
        for chain in group.chains:
            by_chain[chain].append(group)
    for blank in blanks:
        for group in by_chain[blank.chain]:
            if blank.end - blank.start <= settings.unreadable and (
                blank.end == group.start or blank.start == group.end
            ):
                group.start, group.end = min(group.start, blank.start), max(group.end, blank.end)
                break


def _runs(groups: Iterable[Group], gap: float, *, same_text: bool) -> list[list[Group]]:
    """Groups that follow one another in one place."""
    runs: list[list[Group]] = []
    recent: list[list[Group]] = []
    for group in groups:
        recent = [run for run in recent if max(g.end for g in run[-3:]) >= group.start - gap]
        for run in recent:
            alike = not same_text or fuzz.ratio(run[-1].best.text.letters, group.best.text.letters) >= 75
            if alike and _same_place(run[-1], group.best.line):
                run.append(group)
                break
        else:
            runs.append([group])
            recent.append(runs[-1])
    return runs


def _collapse(groups: list[Group], runs: Iterable[Sequence[Group]], *, by_vote: bool) -> list[Group]:
    """Make one persistent line of each run."""
    gone = set()
    for first, *rest in runs:
        for group in rest:
            if by_vote:
                first.add(group.best)
            first.end = max(first.end, group.end)
            gone.add(id(group))
        first.role = "persistent"
    return [group for group in groups if id(group) not in gone]


def _stop_clocks(groups: list[Group], settings: AssemblySettings) -> list[Group]:
    """A running clock becomes one persistent line, with the first time that it showed."""
    runs = _runs((g for g in groups if _is_clock(g.best.text)), settings.logo_gap, same_text=False)
    return _collapse(groups, (run for run in runs if len(run) >= settings.ticks), by_vote=False)


def _is_clock(text: Text) -> bool:
    """A time, with at most a word such as 오전 or LIVE beside it."""
    return bool(_CLOCK.search(text.text)) and len(text.letters) - len(_digits(text)) <= 4


def _mark_persistent(groups: list[Group], cuts: Sequence[float], settings: AssemblySettings) -> list[Group]:
    starts = sorted(group.start for group in groups)
    logos = []
    for run in _runs((g for g in groups if g.role == "caption"), settings.logo_gap, same_text=True):
        # Captions that differ by a digit follow one another too; a logo's fragments mostly read the same.
        seconds: dict[str, float] = defaultdict(float)
        for group in run:
            seconds[group.best.text.letters] += group.end - group.start
        start, end = run[0].start, max(group.end for group in run)
        if len({_digits(group.best.text) for group in run}) > 1 or max(seconds.values()) < 0.5 * (end - start):
            candidates = [[group] for group in run]
        else:
            candidates = [run]
        for members in candidates:
            start, end = members[0].start, max(group.end for group in members)
            shots, others = (bisect_left(times, end) - bisect_right(times, start) for times in (cuts, starts))
            if end - start >= settings.persistent and max(shots, others - len(members) + 1) >= 2:
                logos.append(members)
    return _collapse(groups, logos, by_vote=True)
