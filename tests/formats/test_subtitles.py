import csv
import html
import io
import json
from itertools import pairwise

import pysubs2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import Caption, Reading, UsageError
from jamak.formats import SUBTITLE_FORMATS, csv_cell, render
from jamak.formats.cues import cues_of
from jamak.formats.subtitles import JOINER

quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def line(text, start, end, top=300, left=100, role="caption"):
    return Caption(text, start, end, (left, top, left + 200, top + 30), 0.9, role)


def reading(*captions, duration=60.0, source="a.mp4"):
    return Reading(source, 640, 360, duration, (), captions)


def cues(*captions):
    return [(cue.start, cue.end, *cue.lines) for cue in cues_of(reading(*captions), ["caption"])]


def loaded(text, format):
    """What pysubs2 finds, with what it leaves undone: WebVTT's escapes, and SAMI's ends."""
    name = {"smi": "sami"}.get(format, format)
    assert pysubs2.formats.get_format_class(name).guess_format(text) == name
    events = pysubs2.SSAFile.from_string(text, name)  # a line that holds two times would pass for SRT as well
    if format == "smi":
        return [(event.start, after.start, event.plaintext) for event, after in pairwise(events) if event.plaintext]
    return [(e.start, e.end, html.unescape(e.plaintext) if format == "vtt" else e.plaintext) for e in events]


@pytest.mark.parametrize("format", SUBTITLE_FORMATS)
class TestRoundTrip:
    def test_text_times_and_order(self, format):
        captions = (
            line("아랫줄", 1.2, 3.4, 330, 20),
            line("윗줄", 1.2, 3.4),
            line("다음", 3.4, 4),
            line("끝", 40000, 40001),
        )
        expected = [(1200, 3400, "윗줄\n아랫줄"), (3400, 4000, "다음"), (40_000_000, 40_001_000, "끝")]
        assert loaded(render(reading(*captions), format), format) == expected

    @pytest.mark.parametrize(
        "text", ["<앵커> 안녕", "가 { 나", "가 } 나", "R&D 투자", "가 --> 나", "1\\2", "7", "가, 나"]
    )
    def test_signs_stay_text(self, format, text):
        both = reading(line(text, 1, 2), line(text, 3, 4))
        assert loaded(render(both, format), format) == [(1000, 2000, text), (3000, 4000, text)]

    @quick
    @given(
        st.lists(
            st.lists(st.sampled_from([*"<>{}&\\/;#Nnhib7가", "-->", "lt", "00:00:01.000", "<br>"]), min_size=1).map(
                "".join
            ),
            min_size=1,
            max_size=2,
        )
    )
    def test_any_text_looks_the_same(self, format, texts):
        written = render(reading(*(line(text, 1, 2, 40 * n) for n, text in enumerate(texts))), format)
        ((start, end, text),) = loaded(written, format)
        looks = text.translate(str.maketrans("｛｝", "{}", JOINER))
        assert (start, end, looks) == (1000, 2000, "\n".join(texts))

    def test_roles(self, format):
        both = reading(line("로고", 0, 60, 10, role="persistent"), line("말", 1, 2))
        assert "로고" not in render(both, format)
        assert (1000, 2000, "로고\n말") in loaded(render(both, format, ("caption", "persistent")), format)

    def test_a_still_is_one_cue_long_enough_to_see(self, format):
        assert loaded(render(reading(line("말", 0, 0), duration=0), format), format) == [(0, 5000, "말")]


def test_webvtt_leaves_a_harmless_ampersand():
    assert "&lt;앵커&gt; R&D &amp;lt; --&gt;\n" in render(reading(line("<앵커> R&D &lt; -->", 1, 2)), "vtt")


def test_a_headline_stays_over_changing_subtitles():
    assert cues(line("제목", 0, 6, 200), line("하나", 1, 3), line("둘", 3.08, 6)) == [
        (0, 1000, "제목"),
        (1000, 3080, "제목", "하나"),
        (3080, 6000, "제목", "둘"),
    ]


def test_lines_a_frame_apart_are_one_cue():
    assert cues(line("위", 1, 3.04, 260), line("아래", 1.04, 3)) == [(1000, 3040, "위", "아래")]
    assert cues(line("앞", 1, 2.08), line("뒤", 2, 3)) == [(1000, 2000, "앞"), (2000, 3000, "뒤")]


def test_brief_captions_and_short_gaps_are_kept():
    assert cues(line("아", 1, 1.08), line("어", 1.12, 2)) == [(1000, 1080, "아"), (1120, 2000, "어")]


def test_a_row_reads_left_to_right():
    assert cues(line("직함", 1, 2, 298, 320), line("이름", 1, 2)) == [(1000, 2000, "이름", "직함")]


@quick
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 20)), max_size=8))
def test_cues_never_overlap_and_lose_no_line(spans):
    captions = [line(str(n), start / 25, (start + length) / 25) for n, (start, length) in enumerate(spans)]
    found = cues(*captions)
    assert all(start < end for start, end, *_ in found)
    assert all(before[1] <= after[0] for before, after in pairwise(found))
    assert {text for _, _, *texts in found for text in texts} == {caption.text for caption in captions}


@pytest.mark.parametrize("text", ["=1+1", "+82", "-3도", "@name", " =A1", "＝1", "\t1"])
def test_a_csv_cell_is_never_a_formula(text):
    (row,) = csv.DictReader(io.StringIO(render(reading(line(text, 1, 2), source=text), "csv")))
    assert row["text"] == row["source"] == csv_cell(text) == "'" + text


def test_tables_hold_every_role():
    both = reading(line("로고", 0, 60, role="persistent"), line('"말", 1=1', 1, 2), source="\udcb0\udca1.mp4")
    assert Reading.from_dict(json.loads(render(both, "json").encode())) == both
    assert [row["text"] for row in csv.DictReader(io.StringIO(render(both, "csv")))] == ["로고", '"말", 1=1']
    assert render(both, "txt") == '로고\n"말", 1=1\n'


def test_an_unknown_format():
    with pytest.raises(UsageError, match="srt, vtt"):
        render(reading(), "doc")
