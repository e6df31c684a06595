"""Text stays text in players that are built on FFmpeg. Its readers turn every format into ASS, which libass draws."""

import io
import random
import re
import shutil
import subprocess

import av
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import Caption, Reading
from jamak.formats import SUBTITLE_FORMATS, render
from jamak.formats.subtitles import JOINER

pytestmark = pytest.mark.parametrize("format", SUBTITLE_FORMATS)

PIECES = [
    *"<<<>>>{}&\\/;#!?_-,:\"'= Nnhibp7가",
    *("2024", "대선", "-->", "<!--", "lt", "amp", "&nbsp;", "&NBSP;", "00:00:01,000", "00:00:01.000", "\\an8", "Y:"),
    *("<br>", "<P ", "<SYNC Start=1>", "</BODY>", "font", "NOTE", "WEBVTT", "Dialogue:", "[Events]"),
]
REAL = [
    "<2024 대선> 개표",
    "<앵커> R&D",
    "<PD수첩>",
    "가 > 나",
    "가 < 나",
    "<3",
    "<<속보>>",
    "서울 -> 부산",
    "AT&T",
    "12",
]


def written(cues, format, placed=False):
    """Cue n lasts from second n + 1 to n + 1.5."""
    captions = (
        Caption(text, n + 1, n + 1.5, (0, 40 * row, 99, 40 * row + 30), 1, block=n)
        for n, lines in enumerate(cues)
        for row, text in enumerate(lines)
    )
    return render(Reading("a.mp4", 640, 360, len(cues) + 1, (), tuple(captions)), format, placed=placed)


def drawn(event):
    """The lines that libass shows for an event's text."""
    escapes = {r"\{": "{", r"\}": "}", r"\N": "\n", r"\n": " ", r"\h": " "}
    text = re.sub(r"\\[{}Nnh]|\{[^}]*\}", lambda match: escapes.get(match[0], ""), event)
    return [line.translate(str.maketrans("｛｝", "{}", JOINER)).strip() for line in text.split("\n")]


def through_pyav(text):
    shown = []
    with av.open(io.BytesIO(text.encode())) as file:
        for packet in file.demux():
            is_blank = not packet.size or bytes(packet).rstrip().endswith(b"KRCC>&nbsp;")  # it clears SAMI's screen
            for event in () if is_blank else packet.decode():
                lines = drawn(event.ass.decode().split(",", 8)[8])
                if any(lines):
                    shown.append((packet.pts * packet.time_base, packet.duration * packet.time_base, lines))
    return shown


def expected(cues):
    return [(n + 1, 0.5, lines) for n, lines in enumerate(cues)]


def tidy(pieces):
    return " ".join("".join(pieces).split()) or "가"


def test_real_captions(format):
    cues = [[text] for text in REAL] + [REAL]
    assert through_pyav(written(cues, format)) == expected(cues)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.lists(st.lists(st.sampled_from(PIECES), min_size=1).map(tidy), min_size=1, max_size=3),
        min_size=1,
        max_size=3,
    ),
    st.booleans(),
)
def test_generated_text(format, cues, placed):
    assert through_pyav(written(cues, format, placed)) == expected(cues)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs a system ffmpeg, which is often older than PyAV's")
def test_the_systems_ffmpeg(format, tmp_path):
    rng = random.Random(0)
    cues = [[text] for text in REAL]
    cues += [[tidy(rng.choices(PIECES, k=rng.randint(1, 7))) for _ in range(rng.randint(1, 3))] for _ in range(1000)]
    (tmp_path / f"a.{format}").write_text(written(cues, format), "utf-8")
    command = ["ffmpeg", "-v", "error", "-i", tmp_path / f"a.{format}", "-f", "ass", "-"]
    script = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    events = [drawn(row.split(",", 9)[9]) for row in script.splitlines() if row.startswith("Dialogue:")]
    assert [lines for lines in events if any(lines)] == cues
