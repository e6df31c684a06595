"""SRT, WebVTT, ASS and SAMI, written so that text stays text.

pysubs2 cannot write these for us: it takes braces and backslashes in a cue for ASS tags, escapes nothing for WebVTT,
stops ASS's clock at ten hours, and has no SAMI writer.
"""

import html
import re
from collections.abc import Callable, Sequence

from jamak.formats.cues import Cue, Place

# Where a format has no escape, this invisible character breaks up what a player would take for markup.
JOINER = "\u2060"

_ASS_ESCAPE = re.compile(r"\\(?=[Nnh{}])")
# What HTML takes for the start of a tag, and what FFmpeg does: it also drops <2024 대선>, </> and <>.
_TAG = re.compile(r"<(?= */? *[A-Za-z]|(?:[0-9_/][^<>]*)?>)")
_SAMI_TAG = re.compile(rf"{_TAG.pattern}|<(?=[/!?])")
_TIMESTAMP = re.compile(r"(?<=\d):(?=\d+[.,]\d)")
_REFERENCE = re.compile(r"&#?\w+;?")

_ASS_PICTURE = (1280, 720)  # the size that the style below is made for
_ASS_EM = 1.3  # ASS's font size is a row's pitch, which is about so many times the height of its letters
_ASS_HEAD = """\
[Script Info]
ScriptType: v4.00+
PlayResX: {}
PlayResY: {}
WrapStyle: 0
ScaledBorderAndShadow: yes

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, SecondaryColour, OutlineColour, BackColour, Bold, Italic, Underline, \
StrikeOut, ScaleX, ScaleY, Spacing, Angle, BorderStyle, Outline, Shadow, Alignment, MarginL, MarginR, MarginV, Encoding
Style: Default,Noto Sans KR,44,&H00FFFFFF,&H000000FF,&H00000000,&H80000000,0,0,0,0,100,100,0,0,1,2,1,2,40,40,36,1

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
"""

_SAMI_HEAD = """\
<SAMI>
<HEAD>
<META http-equiv="Content-Type" content="text/html; charset=utf-8">
<STYLE TYPE="text/css"><!--
P { text-align: center; color: white; }
.KRCC { Name: Korean; lang: ko-KR; SAMIType: CC; }
--></STYLE>
</HEAD>
<BODY>
"""


def clock(milliseconds: int, point: str = ".") -> str:
    seconds, fraction = divmod(milliseconds, 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{fraction:03}"


def _plain(cue: Cue) -> str:
    """The cue's lines, safe from ASS markup: most players turn every format into ASS before drawing it."""
    text = "\n".join(cue.lines)
    if "}" in text.partition("{")[2]:  # a pair hides what is between, and no escape works everywhere
        text = text.replace("{", "｛").replace("}", "｝")
    return _ASS_ESCAPE.sub(rf"\g<0>{JOINER}", text)


def _numbered(cues: Sequence[Cue], texts: Sequence[str], point: str, settings: Callable[[Place], str]) -> str:
    blocks = []
    for number, (cue, text) in enumerate(zip(cues, texts, strict=True), 1):
        if len(_TIMESTAMP.findall(text)) > 1:  # or it would begin a new cue
            text = _TIMESTAMP.sub(f":{JOINER}", text)
        if number == len(cues) and re.search(r"\n\d+\Z", text):  # or it would be dropped as the next cue's number
            text += JOINER
        after = settings(cue.place) if cue.place else "\n"
        blocks.append(f"{number}\n{clock(cue.start, point)} --> {clock(cue.end, point)}{after}{text}\n\n")
    return "".join(blocks)


def srt(cues: Sequence[Cue]) -> str:
    return _numbered(cues, [_TAG.sub(f"<{JOINER}", _unreferenced(_plain(cue))) for cue in cues], ",", _srt_place)


def _srt_place(place: Place) -> str:
    """Top or bottom: of the nine places that some players know, these are the two that most do."""
    return "\n{\\an8}" if place.top + place.bottom < place.picture[1] else "\n"


def vtt(cues: Sequence[Cue]) -> str:
    return "WEBVTT\n\n" + _numbered(cues, [_vtt_escaped(_plain(cue)) for cue in cues], ".", _vtt_place)


def _vtt_place(place: Place) -> str:
    x, y = (min(max(at / max(side, 1), 0), 1) for at, side in zip((place.x, place.top), place.picture, strict=True))
    return f" line:{y:.0%} position:{x:.0%} align:{'left' if place.flush_left else 'center'}\n"


def _vtt_escaped(text: str) -> str:
    """Leave a harmless & alone, because many programs show the escapes as they are. FFmpeg 5 drops a bare >."""
    text = _REFERENCE.sub(lambda m: m[0] if html.unescape(m[0]) == m[0] else "&amp;" + m[0][1:], text)
    return text.replace("<", "&lt;").replace(">", "&gt;")


def ass(cues: Sequence[Cue]) -> str:
    def stamp(milliseconds: int) -> str:
        # Rounded down, so that a cue is there on its first frame and gone on the first frame without it.
        return clock(milliseconds)[:-1].removeprefix("0")

    events = []
    for cue in cues:
        text = (_ass_place(cue.place) if cue.place else "") + _plain(cue).replace("\n", r"\N")
        events.append(f"Dialogue: 0,{stamp(cue.start)},{stamp(cue.end)},Default,,0,0,0,,{text}\n")
    picture = next((cue.place.picture for cue in cues if cue.place), _ASS_PICTURE)
    return _ASS_HEAD.format(*picture) + "".join(events)


def _ass_place(place: Place) -> str:
    position = f"{place.x:.0f},{(place.top + place.bottom) / 2:.0f}"
    return rf"{{\an{4 if place.flush_left else 5}\pos({position})\fs{place.row_height * _ASS_EM:.0f}\q2}}"


def smi(cues: Sequence[Cue]) -> str:
    syncs = {}  # a cue lasts until the next sync, so each gets a blank one unless another cue takes its place
    for cue in cues:
        syncs[cue.start] = _sami_text(_plain(cue))
        syncs[cue.end] = "&nbsp;"
    body = "".join(f"<SYNC Start={start}><P Class=KRCC>{text}\n" for start, text in syncs.items())
    return f"{_SAMI_HEAD}{body}</BODY>\n</SAMI>\n"


def _sami_text(text: str) -> str:
    """HTML's escapes will not do, since FFmpeg shows them as they are."""
    text = _SAMI_TAG.sub(f"<{JOINER}", _unreferenced(text)).replace("\n", "<br>")
    return f"{text}</P>" if text.rfind("<") > text.rfind(">") else text  # or the next SYNC would close it


def _unreferenced(text: str) -> str:
    """Break up what some players would take for a character's name, in upper case too."""

    def broken(match: re.Match[str]) -> str:
        is_name = any(html.unescape(spelling) != spelling for spelling in (match[0], match[0].lower()))
        return f"&{JOINER}{match[0][1:]}" if is_name else match[0]

    return _REFERENCE.sub(broken, text)
