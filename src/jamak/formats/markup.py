"""A cue's words without their markup. Only tags that subtitles use count: <PD수첩> and <I love you> are text."""

import html
import re

from jamak.formats.subtitles import JOINER
from jamak.textfile import composed

_NAMES = "a|b|big|br|center|div|em|font|i|p|rb|rp|rt|ruby|s|small|span|strike|strong|sub|sup|u"
# An attribute's quote may be left open. If the tag is too, it ends where its ASCII attributes do.
ATTRIBUTES = (
    r"""(?:\s{1,9}[a-z-]{1,20}\s{0,9}=[^<>]{0,500}>|(?:\s{1,9}[a-z-]{1,20}=["']?[#\w-]{0,40}["']?){1,9}|\s{0,9}/?>)"""
)
FLAGS = re.IGNORECASE | re.ASCII

_TAG = re.compile(rf"</?({_NAMES}){ATTRIBUTES}", FLAGS)
_RUBY = re.compile(r"<r[tp]>[^<]*", FLAGS)  # a gloss above the line
_VTT_TAG = re.compile(r"</?(?:[cibu](?:\.[^\s<>]*)?|(?:v|lang)(?:[ .][^<>]*)?|\d[\d:.]{7,14})>")
_SRT_OVERRIDE = re.compile(r"\{(?:\\|[A-Za-z]:)[^{}]*\}")
_ASS_OVERRIDE = re.compile(r"\{[^{}]*\}")
_ENTITY = re.compile(r"&(?:#\d{1,7};?|#x[\da-f]{1,6};?|[a-z][a-z\d]{1,30};|nbsp|amp|lt|gt|quot)", FLAGS)
_UNSEEN = re.compile(f"[{JOINER}\u200b\x1a]")


def html_lines(text: str) -> tuple[str, ...]:
    """Line ends count as breaks."""
    text = _TAG.sub(lambda tag: "\n" if tag[1].lower() in ("br", "p") else "", _RUBY.sub("", text))
    return plain_lines(_ENTITY.sub(_character, text))


def srt_lines(text: str) -> tuple[str, ...]:
    return html_lines(_SRT_OVERRIDE.sub("", text).replace(r"\N", "\n").replace(r"\h", " "))


def vtt_lines(text: str) -> tuple[str, ...]:
    return srt_lines(_VTT_TAG.sub("", text))


def ass_lines(text: str) -> tuple[str, ...]:
    if any(re.search(r"\\p[1-9]", override) for override in _ASS_OVERRIDE.findall(text)):
        return ()  # a drawing
    return plain_lines(re.sub(r"\\[Nn]", "\n", _ASS_OVERRIDE.sub("", text)).replace(r"\h", " "))


def _character(entity: re.Match[str]) -> str:
    """Editors that write everything in capitals write &NBSP; too."""
    meant = html.unescape(entity[0])
    lower = html.unescape(entity[0].lower())
    return lower if meant == entity[0] and lower != entity[0].lower() else meant


def plain_lines(text: str) -> tuple[str, ...]:
    return tuple(" ".join(words) for line in composed(_UNSEEN.sub("", text)).split("\n") if (words := line.split()))
