"""Join the sightings of one caption, where its pixels changed and its words did not.

Two readings are of different captions when they differ in a character of which both are sure. Everything else that
joins is a part of a caption on its way: typed out, wiped in, half hidden, or caught in a fade.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from unicodedata import normalize

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from jamak import hangul
from jamak.stages.base import Sighting, Stay, Text
from jamak.stages.crawl import CrawlSettings
from jamak.stages.foreign import without_foreign
from jamak.stages.signs import without_hidden_signs

_CLOCK = re.compile(r"\d ?: ?\d\d|\d{6}")  # a lost colon leaves six digits
_TONE = "?!"  # marks that make another caption of the same words
_TRUSTED = 0.9  # the confidence of a reading that can overrule a longer one
_MOMENT, _OUTLASTS = 0.1, 2  # if it ends so many seconds later, and was shown so many times as long
_STAYING = 0.3  # the merit that a reading gains for each factor of e in its time on screen


@dataclass(frozen=True)
class JoinSettings:
    """Times are in seconds, and distances in line sizes."""

    blink: float = 0.36  # the longest absence that does not part a caption
    briefest: float = 0.2  # a caption shorter than this is a flicker
    passing: float = 0.3  # a reading that holds no longer is a step of a fade or a wipe, whatever it says
    unreadable: float = 1.0  # of a caption's start or end that may be unreadable
    garbled: float = 0.01  # the confidence under which such a step says nothing
    stray: float = 0.8  # one or two digits or Latin letters must last this long: briefer ones are in the scene
    typing: float = 1.6  # the longest wait for the next part of a line that is revealed by steps
    jump: float = 3.0  # how far a line may move unseen, and be the same
    anchored: float = 0.4  # how far the start of a line that is typed out may move
    sure: float = 0.9  # the sureness from which a character is taken as read
    fairly_sure: float = 0.5  # the same for a digit, or a syllable that is nothing like the other
    alike: float = 65  # the percent of their jamo that two readings of one line share
    part: float = 50  # the percent of its letters that a part shares with its whole
    contained: float = 85  # the same for a part that is surely read
    tick: float = 4.0  # the longest gap in a running clock
    ticks: int = 4  # changes in a row that make a clock


class _Run:
    """The sightings of one caption."""

    def __init__(self, members: list[Sighting], stay: Stay) -> None:
        self.members, self.stay = members, stay
        seconds: dict[str, float] = defaultdict(float)
        for member in members:
            seconds[member.text.letters] += member.stay.seconds
        # What came and went while a sure reading stayed on was passing by, however many letters it added.
        sure = (m for m in sorted(members, key=lambda m: m.stay.end) if m.text.confidence > _TRUSTED)
        until = {m.text.letters: m.stay.end - _MOMENT for m in sure}
        lasting = [
            m
            for m in members
            if not any(
                end > m.stay.end and seconds[k] > _OUTLASTS * seconds[m.text.letters] for k, end in until.items()
            )
        ]
        top = max(lasting, key=lambda m: m.merit + _STAYING * math.log(seconds[m.text.letters] + 0.01)).text.letters
        agreeing = [member for member in members if member.text.letters == top]
        self.best, self.held = max(agreeing, key=_polish), seconds[top]
        self.since = min(member.stay.start for member in agreeing)

    def including(self, other: "_Run") -> "_Run":
        members = sorted(self.members + other.members, key=lambda m: -m.stay.seconds * m.text.confidence)
        # A logo has thousands. What each run had chosen stays, so that a typed line keeps its last step.
        kept = [self.best, other.best, *(m for m in members[:24] if m is not self.best and m is not other.best)]
        return _Run(kept, self.stay.including(other.stay))

    @cached_property
    def spelling(self) -> tuple[str, list[float]]:
        return _spelling(self.best.text)


def _polish(sighting: Sighting) -> float:
    """Among readings with the same letters: the one averaged longest has the best spaces and marks."""
    return sighting.text.confidence * min(sighting.stay.seconds, 2) ** 0.1 + 0.06 * len(sighting.text.text)


def _sureness(text: Text) -> Sequence[float]:
    return text.sureness or [text.confidence] * len(text.text)


def _spelling(text: Text) -> tuple[str, list[float]]:
    """The characters that tell one caption from another, and how sure each is."""
    kept = [(c, sure) for c, sure in zip(text.text, _sureness(text), strict=True) if c.isalnum() or c in _TONE]
    return "".join(c for c, _ in kept), [sure for _, sure in kept]


def join(
    sightings: Iterable[Sighting], settings: JoinSettings | None = None, *, seconds: float = math.inf
) -> list[Sighting]:
    """One sighting for each caption, in order of time. `seconds` of video were read."""
    s = settings or JoinSettings()
    whole = 0.99 * seconds  # a line that lasts all of a very short video is no flicker
    s = replace(s, briefest=min(s.briefest, whole), stray=min(s.stray, whole))
    sightings = without_hidden_signs(without_foreign([_blank_if_garbled(one, s) for one in sightings]))
    crawls = [one.stay for one in sightings if one.stay.crawls]
    runs = [_Run([one], one.stay) for one in sightings if one.text.text and not _in_crawl(one.stay, crawls)]
    runs = _merged(runs, s.blink, lambda a, b: _says_the_same(a, b, s))
    runs = _over_lapses(runs, s)
    runs = _with_blanks(runs, [one.stay for one in sightings if not one.text.text and not one.text.foreign], s)
    runs = _merged(runs, s.blink, lambda a, b: _says_the_same(a, b, s) or _is_part(a, b, s) or _is_part(b, a, s))
    runs = _merged(runs, s.blink, lambda a, b: _says_the_same(a, b, s))
    _end_overwritten(runs)
    runs = _stop_clocks(runs, s)
    joined = [_whole(run, s) for at, run in enumerate(runs) if _lasts(run, s) or _takes_its_turn(at, runs, s)]
    joined += [one for one in sightings if one.text.text and one.stay.crawls]
    return sorted(joined, key=lambda one: one.stay.start)


def _blank_if_garbled(one: Sighting, s: JoinSettings) -> Sighting:
    """A line that rolls in from behind an edge reads as nonsense, and still belongs to its caption's time."""
    garbled = one.text.text and one.stay.travel and one.stay.seconds < s.passing and one.text.confidence < s.garbled
    return replace(one, text=Text("", 0)) if garbled else one


def _in_crawl(stay: Stay, crawls: Sequence[Stay]) -> bool:
    """A ticker's item, or a stretch of one that a track followed by itself."""
    during = (crawl for crawl in crawls if crawl.start < stay.end and stay.start < crawl.end)
    moves = stay.travel > min(1, CrawlSettings.speeds[0] * stay.seconds)  # a brief stretch has no time to go far
    return stay.crawls or (moves and any(abs(c.first.y - stay.last.y) < c.first.size / 2 for c in during))


def _swept(runs: Iterable[_Run], gap: float, grow: Callable[[_Run, list[_Run]], _Run]) -> list[_Run]:
    """In order of start, let each run `grow` by those that it takes from the ones that ended at most `gap` before."""
    done: list[_Run] = []
    recent: list[_Run] = []
    for run in sorted(runs, key=lambda run: run.stay.start):
        done += [other for other in recent if other.stay.end < run.stay.start - gap]
        recent = [other for other in recent if other.stay.end >= run.stay.start - gap]
        recent.append(grow(run, recent))
    return sorted(done + recent, key=lambda run: run.stay.start)


def _merged(runs: Iterable[_Run], gap: float, fit: Callable[[_Run, _Run], float]) -> list[_Run]:
    """Join each run to the earlier one that it fits best, and the result to the next, for as long as one fits."""

    def grow(run: _Run, recent: list[_Run]) -> _Run:
        while True:
            pairs = ((other, run) if other.stay.start <= run.stay.start else (run, other) for other in recent)
            best, at = max(((fit(*pair), at) for at, pair in enumerate(pairs)), default=(0, 0))
            if not best:
                return run
            run = recent.pop(at).including(run)

    return _swept(runs, gap, grow)


def _over_lapses(runs: Iterable[_Run], s: JoinSettings) -> list[_Run]:
    """A line that briefly reads as its near miss, and then as itself again, was misread, however surely."""

    def grow(run: _Run, recent: list[_Run]) -> _Run:
        before = [other for other in recent if _together(other, run) < s.passing and _same_place(other, run)]
        for early, lapse in permutations(before, 2):
            if _is_lapse(early, lapse, run, s):
                recent.remove(early)
                recent.remove(lapse)
                return early.including(lapse).including(run)
        return run

    return _swept(runs, s.unreadable, grow)


def _is_lapse(early: _Run, lapse: _Run, late: _Run, s: JoinSettings) -> bool:
    unbroken = (abs(b.stay.start - a.stay.end) < s.passing for a, b in ((early, lapse), (lapse, late)))
    if early.spelling[0] != late.spelling[0] or not all(unbroken):
        return False
    return s.contained <= fuzz.ratio(*(normalize("NFD", run.best.text.letters) for run in (early, lapse))) < 100


def _together(one: _Run, other: _Run) -> float:
    return min(one.stay.end, other.stay.end) - max(one.stay.start, other.stay.start)


def _same_place(one: _Run, other: _Run) -> bool:
    """Where they were when one gave way to the other, or while both were up."""
    time = (max(one.stay.start, other.stay.start) + min(one.stay.end, other.stay.end)) / 2
    if one.stay.at(time).overlap(other.stay.at(time)) > 0.5:
        return True
    return max(one.stay.travel, other.stay.travel) < 3 and one.best.line.overlap(other.best.line) > 0.5


def _says_the_same(early: _Run, late: _Run, s: JoinSettings) -> float:
    """How alike two readings are, in percent, if they may be of one line. Else 0."""
    (ours, our_sureness), (theirs, their_sureness) = early.spelling, late.spelling
    if _is_reply(early, late):
        return 0
    if not _same_place(early, late):
        here, there = early.stay.last, late.stay.first
        near = math.hypot(here.x - there.x, here.y - there.y) < s.jump * here.size
        moved = _together(early, late) < s.passing or min(early.stay.travel, late.stay.travel) > s.jump
        return 100 if ours == theirs and len(ours) > 1 and near and moved else 0
    if ours == theirs:
        return 100
    alike = fuzz.ratio(normalize("NFD", ours), normalize("NFD", theirs))  # a misread stroke leaves most of a syllable
    if alike < s.alike:
        return 0
    sure = 0
    for edit, i, j in ((e.tag, e.src_pos, e.dest_pos) for e in Levenshtein.editops(ours, theirs)):
        changed = [(ours[i], our_sureness[i])] * (edit != "insert") if i < len(ours) else []
        changed += [(theirs[j], their_sureness[j])] * (edit != "delete") if j < len(theirs) else []
        if len(changed) == 2 or changed[0][0] not in _TONE:  # a mark at the end is easily cut off
            plain = len(changed) == 2 and _unmistakable(changed[0][0], changed[1][0])
            sure += all(chance >= (s.fairly_sure if plain else s.sure) for _, chance in changed)
    # In a long and doubtful line, even sure characters are wrong now and then.
    doubtful = min(early.best.text.confidence, late.best.text.confidence) < 0.5
    return alike if sure <= doubtful * (len(ours) // 12) else 0


def _is_reply(early: _Run, late: _Run) -> bool:
    return late.stay.anew and early.stay.end < late.stay.start


def _unmistakable(one: str, other: str) -> bool:
    if hangul.is_syllable(one) and hangul.is_syllable(other):
        return sum(a != b for a, b in zip(hangul.decompose(one), hangul.decompose(other), strict=True)) == 3
    return one.isdigit() and other.isdigit()


def _is_part(part: _Run, whole: _Run, s: JoinSettings) -> float:
    """How much of `part` is in `whole`, in percent, if it may be a view of the same caption. Else 0."""
    if (part.best.merit > whole.best.merit and part.held >= s.passing) or not _same_place(part, whole):
        return 0
    if _is_reply(part, whole) or _is_reply(whole, part):
        return 0
    ours, theirs = part.best.text.letters, whole.best.text.letters
    shared = fuzz.partial_ratio(normalize("NFD", ours), normalize("NFD", theirs))
    here, there = part.best.line, whole.best.line
    if part.best.stay.hurried:
        return max(shared, 1)
    if part.held < s.passing:
        least = s.contained if _is_word(part, s) else s.part
        return shared if shared >= least and (part.held < whole.held or len(ours) < len(theirs)) else 0
    wait = whole.stay.start - part.since
    if wait > s.typing and _grew(part, whole):
        return 0
    if _together(part, whole) > min(s.passing, 0.6 * part.stay.seconds):
        # Two views of the same pixels, unless one line merely lies behind the other.
        sure = min(part.best.text.confidence, whole.best.text.confidence) >= s.sure
        return shared if shared >= (s.contained if sure else s.part) else 0
    stays_put = abs(here.box[0] - there.box[0]) < s.anchored * here.size
    return shared if 0 <= wait <= s.typing and stays_put and shared >= s.contained and len(ours) < len(theirs) else 0


def _is_word(run: _Run, s: JoinSettings) -> bool:
    """Surely read, and standing still: in word-by-word captions, such a line counts however brief it is."""
    text = run.best.text
    return text.confidence >= s.fairly_sure and not run.stay.travel and all(map(hangul.is_syllable, text.letters))


def _grew(part: _Run, whole: _Run) -> bool:
    """By a syllable or more, and not by a post that reads as I."""
    return whole.best.merit - part.best.merit > 0.6 and not part.best.line.covers(whole.best.line)


def _with_blanks(runs: list[_Run], blanks: Sequence[Stay], s: JoinSettings) -> list[_Run]:
    """A caption includes what was tracked with it but not read, such as the ends of a fade."""
    brief = [blank for blank in blanks if blank.seconds <= s.unreadable]
    by_start, by_end = defaultdict(list), defaultdict(list)
    for blank in brief:
        by_start[blank.start].append(blank)
        by_end[blank.end].append(blank)
    for run in runs:
        read = run.stay
        for side, waiting in (("start", by_end), ("end", by_start)):
            while abs(getattr(run.stay, side) - getattr(read, side)) < s.unreadable:
                place, beside = run.stay.first if side == "start" else run.stay.last, waiting[getattr(run.stay, side)]
                found = [b for b in beside if b.seconds and place.overlap(b.last) > 0.6 and _may_extend(run, b, s)]
                if not found:
                    break
                beside.remove(found[0])
                run.stay = replace(run.stay, **{side: getattr(found[0], side)})
    return runs


def _may_extend(run: _Run, blank: Stay, s: JoinSettings) -> bool:
    return blank.seconds < s.briefest or any(member.stay.chain == blank.chain for member in run.members)


def _end_overwritten(runs: Sequence[_Run]) -> None:
    """A line that has grown into a longer one has ended."""
    shown: list[_Run] = []
    for run in runs:
        shown = [other for other in shown if other.stay.end > run.stay.start]
        for other in shown:
            inside = other.best.line.share_in(run.best.line) > 0.8 and other.stay.start < run.stay.start
            if inside and fuzz.partial_ratio(other.best.text.letters, run.best.text.letters) >= 85:
                other.stay = replace(other.stay, end=run.stay.start)
        shown.append(run)


def _whole(run: _Run, s: JoinSettings) -> Sighting:
    """A line that lights up is judged by how it looks when lit."""
    peak = max(member.look.peak for member in run.members if member.text.letters == run.best.text.letters)
    return replace(run.best, text=_voted(run, s), stay=run.stay, look=replace(run.best.look, peak=peak))


def _voted(run: _Run, s: JoinSettings) -> Text:
    """The best reading, with each doubtful character as most of the evidence has it."""
    best = run.best.text
    sureness = _sureness(best)
    votes: list[dict[str, float]] = [defaultdict(float) for _ in best.text]
    for member in run.members if min(sureness) < s.sure else ():
        theirs = _sureness(member.text)
        for edit, i, stop, j, _ in Levenshtein.opcodes(best.text, member.text.text).as_list():
            for step in range(stop - i if edit in ("equal", "replace") else 0):
                votes[i + step][member.text.text[j + step]] += (
                    theirs[j + step] ** 2 * min(member.stay.seconds, 2) ** 0.5
                )
    chosen = (
        max(v, key=v.__getitem__) if v and sure < s.sure else c
        for c, sure, v in zip(best.text, sureness, votes, strict=True)
    )
    text = "".join(new if new.isalnum() and old.isalnum() else old for old, new in zip(best.text, chosen, strict=True))
    return Text(text, best.confidence, rivals=best.rivals if text == best.text else ())


def _lasts(run: _Run, s: JoinSettings) -> bool:
    letters = run.best.text.letters
    return run.stay.seconds >= (s.stray if len(letters) <= 2 and letters.isascii() else s.briefest)


def _takes_its_turn(at: int, runs: Sequence[_Run], s: JoinSettings) -> bool:
    """A brief word between other brief lines of its place."""
    run = runs[at]
    near = (other for other in runs[max(at - 4, 0) : at + 5] if other is not run and other.stay.seconds < s.stray)
    turns = (other for other in near if -s.briefest < _together(run, other) <= 0 and _same_place(run, other))
    return _is_word(run, s) and run.stay.seconds >= s.briefest / 2 and any(_is_word(other, s) for other in turns)


def is_clock(text: Text) -> bool:
    """A time, with at most a word such as 오전 or LIVE beside it."""
    return bool(_CLOCK.search(text.text)) and sum(map(str.isalpha, text.text)) <= 4


def _stop_clocks(runs: list[_Run], s: JoinSettings) -> list[_Run]:
    """A running clock becomes one line, with the first time that it showed."""
    clocks: list[list[_Run]] = []
    for run in (run for run in runs if is_clock(run.best.text)):
        going = (c for c in clocks[-8:] if c[-1].stay.end >= run.stay.start - s.tick and _same_place(c[-1], run))
        if clock := next(going, None):
            clock.append(run)
        else:
            clocks.append([run])
    gone = set()
    for first, *rest in (clock for clock in clocks if len(clock) >= s.ticks):
        first.stay, first.members = replace(first.stay, end=max(run.stay.end for run in rest)), [first.best]
        gone |= set(map(id, rest))
    return [run for run in runs if id(run) not in gone]
