"""The cues of a SAMI file.

Such files are typed by hand, and an HTML parser loses all that follows an open quote, tag or comment. Players cut the
file at each SYNC first, and so does this.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from jamak import hangul
from jamak.formats.cues import STILL_MS, Cue
from jamak.formats.markup import ATTRIBUTES, FLAGS, html_lines

SYNC = re.compile(r"<sync(?=[\s>])", FLAGS)
_SYNC_REST = re.compile(ATTRIBUTES, FLAGS)
_PARAGRAPH = re.compile(rf"<p({ATTRIBUTES})", FLAGS)
_CLASS = re.compile(r"""\bclass\s*=\s*["']?([^\s"'>]+)""", FLAGS)
_TIME = re.compile(r"""\b(start|end)\s*=\s*["']?\s{0,9}(-?\d{1,12})(?:\.\d+)?(?:ms)?(?![\w:.])""", FLAGS)
_COMMENT_END = re.compile(r"-->(?=[ \t]*(?:<|&nbsp|$))", FLAGS | re.MULTILINE)
_END = re.compile(r"</(?:body|sami)\b", FLAGS)
_LEAST_HANGUL = 0.2  # of a Korean track's letters


@dataclass(frozen=True, slots=True)
class _Paragraph:
    start: int
    end: int | None
    lines: tuple[str, ...]  # none, where it clears the screen


def cues(text: str, unusable: Callable[[int, str], None], *, every_language: bool = False) -> list[Cue]:
    """The Korean ones, and any others if asked. `unusable` is told the line and the fault of each that is left out."""
    tracks: defaultdict[str, list[_Paragraph]] = defaultdict(list)
    for line, attributes, body in _syncs(_without_comments(text)):
        times = {name.lower(): int(value) for name, value in _TIME.findall(attributes)}
        start, end = times.get("start"), times.get("end")
        paragraphs = list(_paragraphs(body))
        if start is None:
            unusable(line, "the SYNC has no Start in milliseconds")
        elif start < 0:
            unusable(line, "its time is negative")
        else:
            if end is not None and end <= start and any(lines for _, lines in paragraphs):
                unusable(line, "it does not end after it starts")
                paragraphs = [(name, ()) for name, _ in paragraphs]  # it still ends the cue before
            for name, lines in paragraphs:
                tracks[name].append(_Paragraph(start, end, lines))
    korean = _korean(tracks)
    others = [[name] for name in tracks if name not in korean and every_language]
    return [cue for names in (korean, *others) for cue in _timed(_merged(tracks, names))]


def _timed(shown: dict[int, list[_Paragraph]]) -> list[Cue]:
    found = []
    for start, following in zip(starts := sorted(shown), [*starts[1:], None], strict=False):
        if lines := tuple(line for paragraph in shown[start] for line in paragraph.lines):
            found.append(Cue(start, shown[start][0].end or following or start + STILL_MS, lines))
    return found


def _without_comments(text: str) -> str:
    """With as many lines as before. A comment that is left open ends at the next tag."""
    first, *comments = text.split("<!--")
    kept = [first]
    for comment in comments:
        closed = _COMMENT_END.search(comment)
        end = closed.end() if closed else len(re.split("<|(?<=-->)", comment, maxsplit=1)[0])
        kept += ["\n" * comment.count("\n", 0, end), comment[end:]]
    return "".join(kept)


def _syncs(text: str) -> Iterator[tuple[int, str, str]]:
    """Each SYNC's line, its attributes, and all up to the next."""
    head, *parts = SYNC.split(text)
    line = 1 + head.count("\n")
    for part in parts:
        attributes = rest[0] if (rest := _SYNC_REST.match(part)) else ""
        body = _END.split(part[len(attributes) :], maxsplit=1)[0]
        yield line, attributes, re.sub(r"</sync>|\n", " ", body, flags=FLAGS)
        line += part.count("\n")


def _paragraphs(body: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each paragraph's class and lines. Text outside any, or a SYNC with nothing in it, has the class ""."""
    bare, *rest = _PARAGRAPH.split(body)
    if (lines := html_lines(bare)) or not rest:
        yield "", lines
    for attributes, words in zip(rest[::2], rest[1::2], strict=True):
        yield named[1].lower() if (named := _CLASS.search(attributes)) else "", html_lines(words)


def _korean(tracks: dict[str, list[_Paragraph]]) -> list[str]:
    """Every Korean class, since authors mistype them. The largest comes first."""
    texts = {name: "".join("".join(p.lines) for p in track) for name, track in tracks.items()}
    syllables = {name: sum(map(hangul.is_syllable, text)) for name, text in texts.items()}
    names = sorted(tracks, key=lambda name: (-syllables[name], -len(texts[name])))

    def is_korean(name: str) -> bool:
        letters = sum(map(str.isalpha, texts[name]))
        return syllables[name] >= _LEAST_HANGUL * letters if letters else name.startswith("k")

    return [name for name in names if name in (names[0], "") or is_korean(name)]


def _merged(tracks: dict[str, list[_Paragraph]], names: list[str]) -> dict[int, list[_Paragraph]]:
    """The paragraphs at each start, from the first of the classes that has any."""
    shown: dict[int, list[_Paragraph]] = {}
    for name in names:
        own: defaultdict[int, list[_Paragraph]] = defaultdict(list)
        for paragraph in tracks[name]:
            own[paragraph.start] += [paragraph] if paragraph.lines else []
        shown |= {start: paragraphs for start, paragraphs in own.items() if not shown.get(start)}
    return shown
