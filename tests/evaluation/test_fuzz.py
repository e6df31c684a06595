"""Whatever a file holds, our parsers give a result or an InputError."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import InputError
from jamak.cli.words import words_in
from jamak.evaluation.labels import load_frames, load_lines
from jamak.formats.parsing import load_cues
from jamak.textfile import read_text

pytestmark = pytest.mark.filterwarnings("ignore::jamak.JamakWarning")
quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)

SIGNS = [*"<>{}&\\/;:,.#-=()\"' \t\n\n09가²①٣\0\u0301\ufeff", "9" * 5000, "가" * 300]
SUBTITLES = [
    *(
        "\n00:00:01,000 --> 00:00:02,000\n",
        "00:01.5",
        " --> ",
        "\n\n2\n",
        "<i>",
        "<br",
        "&#",
        "&#xD800;",
        "&nbsp",
        "\\p1",
    ),
    *("<SYNC Start=1>", "<SYNC Start=", " End=0", "<P Class=KR>", "<P Class=", "<!--", "-->", "</BODY>", "<font a="),
    *("\nFormat: Text,", "\nDialogue: 0,0:00:01.00,0:00:02.00,,,,,,,", "\nDialogue:"),
]


def files(*pieces, heads=("",)):
    """Text of these pieces in some encoding, perhaps with a few bytes overwritten; or any bytes at all."""

    def saved(head, parts, encoding, at, junk):
        raw = (head + "".join(parts)).encode(encoding, "ignore")
        at %= len(raw) + 1
        return raw[:at] + junk + raw[at + len(junk) :]

    parts = st.lists(st.sampled_from(pieces) | st.sampled_from(SIGNS), min_size=3, max_size=30)
    encodings = st.sampled_from(["utf-8", "utf-8", "cp949", "utf-16", "utf-16-be"])
    junk = st.just(b"") | st.binary(max_size=3)
    return st.builds(saved, st.sampled_from(heads), parts, encodings, st.integers(0, 999), junk)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


@quick
@given(st.binary())
def test_text(path, raw):
    path.write_bytes(raw)
    with suppress(InputError):
        assert not {"\0", "\r", "\ufeff"} & set(read_text(path))


@quick
@given(files(*SUBTITLES, heads=["", "WEBVTT\n\n", "[Events]\n", "<SYNC Start=0>"]))
def test_subtitles(path, raw):
    path.write_bytes(raw)
    with suppress(InputError):
        cues = load_cues(path)
        assert cues
        assert all(0 <= cue.start < cue.end and cue.lines and all(cue.lines) for cue in cues)


@quick
@given(files("a.png\t", "\na.png\t말", "file\ttext", '""'))
def test_labelled_lines(path, raw):
    path.write_bytes(raw)
    with suppress(InputError):
        assert all(text and "\t" not in text for _, text in load_lines(path))


@quick
@given(files("1. ", "\n2 ", "• ", " (", " - ", "이름"))
def test_word_lists(path, raw):
    path.write_bytes(raw)
    with suppress(InputError):
        assert all(word and word == " ".join(word.split()) for word in words_in(read_text(path)))


NAMES = st.sampled_from(["a.png", "version", "", "\0", "\ud800", "가" * 5000, "lines", "text", "box"])
NUMBERS = st.integers(-9, 99) | st.floats() | st.just(10**400)
ANY = st.recursive(
    st.none() | st.booleans() | NUMBERS | NAMES, lambda v: st.lists(v) | st.dictionaries(NAMES, v), max_leaves=3
)
BOX = st.just([0, 0, 9, 9]) | st.lists(NUMBERS, min_size=4, max_size=4) | ANY
LINE = st.fixed_dictionaries({"text": NAMES | ANY, "box": BOX}, optional={"kind": ANY})
FRAME = st.fixed_dictionaries({"lines": st.lists(LINE, max_size=2)}, optional={"ignore": ANY, "kind": ANY})


@quick
@given(st.dictionaries(NAMES, FRAME, max_size=2) | ANY)
def test_labelled_frames(path, labels):
    path.write_text(json.dumps(labels))
    with suppress(InputError):
        boxes = [line.box for frame in load_frames(path) for line in frame.lines]
        assert all(left < right and top < bottom for left, top, right, bottom in boxes)


@pytest.mark.parametrize(
    "piece", ["<", "{", "{\\", "<!--", "<font a=", "&a", "1", "1:", " ", "\n", " (", '"', "\u0301\u0316"]
)
def test_a_long_run_of_one_piece_is_no_slower_than_other_text(path, piece):
    """It is not timed: a parser that took quadratic time over one of these would need many minutes."""
    run = piece * (300_000 // len(piece))
    for head in ("00:01,0 --> 00:02,0\n", "<SYNC Start=1>", "[Events]\nDialogue: 0,0:01.0,0:02.0,,,,,,,"):
        path.write_text(f"{head}가{run}가", "utf-8")
        assert [cue.lines[0][0] for cue in load_cues(path)] == ["가"]
    assert words_in(f"가{run}가")[0][0] == "가"
