"""Reference subtitles, as people save and mistype them."""

import pytest

from jamak import Caption, InputError, JamakWarning, Reading
from jamak.formats import SUBTITLE_FORMATS, render
from jamak.formats.cues import Cue, cues_of
from jamak.formats.parsing import load_cues

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")

CUES = [Cue(1000, 2500, ("<PD수첩> 가 & 나", "둘째 줄")), Cue(3000, 9000, ("끝",))]
SRT = "1\n00:00:01,000 --> 00:00:02,500\n<PD수첩> <i>가</i> & 나\n둘째 줄\n\n"
SRT += "2\n00:00:03,000 --> 00:00:09,000\n{\\an8}끝\n"
VTT = (
    "WEBVTT\n\n00:01.000 --> 00:02.500 line:0\n&lt;PD수첩> <c.red>가</c> &amp; <00:02.000>나\n둘째 줄\n\nNOTE 메모\n\n"
    "name\n00:03.000 --> 00:09.000\n<v A>끝\n"
)
ASS = (
    "[V4+ Styles]\nFormat: Name, Fontname\n[Events]\nFormat: Layer, Start, End, Text\n"
    "Dialogue: 0,0:00:01.00,0:00:02.50,<PD수첩> {\\i1}가 & 나\\N둘째\\h줄\nComment: 0,0:00:01.00,0:00:02.00,메모\n"
    "Dialogue: 0,0:00:01.00,0:00:02.00,{\\p1}m 0 0 l 9 9\nDialogue: 0,0:00:03.00,0:00:09.00,끝\n"
)
SAMI = (
    "<SAMI><HEAD><TITLE>제목</TITLE><STYLE><!--\n.KRCC {lang:ko-KR;}\n--></STYLE></HEAD><BODY>\n"
    "<SYNC Start=1000><P Class=KRCC>\n<PD수첩> <font color=red>가</font> & 나<br>\n둘째 줄\n"
    "<SYNC Start=2500><P Class=KRCC>&nbsp;\n<SYNC Start=3000><P Class=KRCC>끝\n"
    "<SYNC Start=9000><P Class=KRCC>&nbsp;\n</BODY></SAMI>\n만든 곳"
)
CLEAR = "<SYNC Start=2500><P Class=KRCC>&nbsp;"


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def loaded(folder, text, encoding="utf-8"):
    (folder / "a").write_text(text, encoding, newline="\r\n")
    return load_cues(folder / "a")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
@pytest.mark.parametrize("text", [SRT, VTT, ASS, SAMI], ids=["srt", "vtt", "ass", "smi"])
def test_clean_files(tmp_path, text, encoding):
    assert loaded(tmp_path, text, encoding) == CUES


FORMS = {
    "colons": changed(SRT, ",", ":"),
    "points and short fields": changed(SRT, "00:00:01,000", "0:0:1.0", "00:00:02,500", "0:0:2.5", ",000", ""),
    "no hours": changed(SRT, "00:00:0", "00:0"),
    "no hours, colons": changed(SRT, "00:00:0", "00:0", ",", ":"),
    "odd arrows": changed(SRT, ",000 --> 00:00:02", ",000->00:00:02", " --> ", " → "),
    "coordinates": changed(SRT, ",500", ",500  X1:0 X2:9"),
    "no numbers": changed(SRT, "1\n00", "00", "2\n00", "00"),
    "no gaps": changed(SRT, "\n\n", "\n"),
    "double spaced": changed(SRT, "\n", "\n\n"),
    "entities and tags": changed(
        SRT, "<PD수첩> ", "&lt;PD수첩&#62;&nbsp;", "나\n", "나<BR />", "<i>", '<font face="굴림">'
    ),
    "bare clear": changed(SAMI, CLEAR, "<SYNC Start=2500>"),
    "empty clear": changed(SAMI, "&nbsp;", "</P></SYNC>"),
    "clear without a semicolon or a class": changed(SAMI, "<P Class=KRCC>&nbsp;", "&nbsp"),
    "end attribute": changed(SAMI, CLEAR, "", "Start=1000", 'End="2500ms" Start = "1000ms"'),
    "capitals": SAMI.upper(),
    "open comment": changed(SAMI, "<BODY>", "<BODY><!-- 메모"),
    "open style": changed(SAMI, "--></STYLE>", ""),
    "a cue in a comment": changed(SAMI, CLEAR, f"{CLEAR}<!-- <SYNC Start=2600><P Class=KRCC>뺀 말 -->"),
    "a comment in a cue": changed(SAMI, "둘째", "<!-- 메모 -->둘째"),
    "open quote": changed(SAMI, "color=red", 'color="red', "Start=3000", "Start='3000"),
    "open tags": changed(SAMI, "KRCC>끝", "KRCC끝", "red>", "red", "2500>", "2500"),
    "ruby": changed(SAMI, "끝", "<ruby>끝<rt>end</rt></ruby>"),
    "two Korean classes": changed(SAMI, "KRCC>끝", "KOKRCC>끝", "2500><P Class=KRCC", "2500><P Class=KR"),
    "two languages": changed(
        SAMI,
        "끝",
        "끝<P Class=ENCC>End",
        "<BODY>",
        "<BODY><SYNC Start=900><P Class=ENCC>Hi<SYNC Start=2000><P Class=ENCC>",
    ),
    "a second Korean track": changed(SAMI, "끝", "끝<P Class=KRCC2>마침"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(tmp_path, form):
    assert loaded(tmp_path, FORMS[form]) == CUES


@pytest.mark.parametrize(
    "words", ["<I love you>", "<B컷>", "<2024 대선>", "10:30 -> 11:00", "12", "{웃음}", "가 --> 나", "R&D; 1<2"]
)
@pytest.mark.parametrize("text", [SRT, SAMI], ids=["srt", "smi"])
def test_text_that_looks_like_markup_is_text(tmp_path, text, words):
    assert loaded(tmp_path, text.replace("둘째 줄", words).replace("끝", words)) == [
        Cue(1000, 2500, (CUES[0].lines[0], words)),
        Cue(3000, 9000, (words,)),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed(SRT, "00:00:01,000", "-00:00:01,000"), "line 2: its time is negative"),
        (changed(SRT, "00:00:01,000", "00:00:-1,-200"), "line 2: its time is negative"),
        (changed(SRT, "02,500", "00,500"), "line 2: it does not end after"),
        (changed(SRT, "01,000", "0l,000"), "line 2: its time should be like"),
        (changed(SRT, "01,000", "91,000"), "line 2: its time should be like"),
        (changed(SRT, " --> 00:00:02,500", ""), "line 2: its time should be like"),
        (changed(VTT, "00:02.500", "soon"), "line 3: its time should be like"),
        (changed(ASS, "0:00:02.50", "0:00:00.50"), "line 5: it does not end after"),
        (changed(ASS, "0:00:01.00,0:00:02.50", "x,y"), "line 5: its time should be like"),
        (changed(SAMI, "Start=1000", "Start=-1000"), "line 4: its time is negative"),
        (changed(SAMI, "Start=1000", "Begin=1000"), "line 4: the SYNC has no Start"),
        (changed(SAMI, "Start=1000", "Start=1O00"), "line 4: the SYNC has no Start"),
        (changed(SAMI, "Start=1000", "Start=1000 End=10"), "line 4: it does not end after"),
    ],
    ids=range(13),
)
def test_a_cue_that_cannot_be_used_is_named_and_the_rest_are_kept(tmp_path, text, words):
    with pytest.warns(JamakWarning, match=words) as heard:
        assert loaded(tmp_path, text) == CUES[1:]
    assert len(heard) == 1


def test_many_bad_cues_are_counted(tmp_path):
    with pytest.warns(JamakWarning) as heard:
        assert loaded(tmp_path, SRT + "\n9\n00:00:09,000 --> 00:00:01,000\n말\n" * 100) == CUES
    assert (len(heard), str(heard[-1].message)[-22:]) == (21, " left out 80 more cues")


@pytest.mark.parametrize(("text", "words"), [("그냥 글", "no cues found"), ("<SYNC Begin=1>가", "line 1: .* no Start")])
def test_a_file_without_a_usable_cue(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, text)


@pytest.mark.parametrize("format", SUBTITLE_FORMATS)
@pytest.mark.parametrize("placed", [False, True])
def test_our_own_subtitles_serve_as_references(tmp_path, format, placed):
    texts = "<b> C:\\new &lt; --> <", "00:00:01,000 --> 00:00:02,000", "12"
    captions = tuple(Caption(text, 1 + n, 5, (0, 20 * n, 9, 20 * n + 9), 1, block=0) for n, text in enumerate(texts))
    reading = Reading("a.mp4", 99, 99, 9, (), captions)
    assert loaded(tmp_path, render(reading, format, placed=placed)) == cues_of(reading)
