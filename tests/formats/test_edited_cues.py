"""Cues of lines that a person has edited."""

from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import Caption, Reading
from jamak.formats.cues import cues_of

LINES = st.lists(
    st.tuples(st.integers(0, 12), st.integers(1, 8), st.sampled_from([(), ("text",), ("time",)])), max_size=6
)


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(LINES, st.booleans())
def test_no_line_is_dropped_and_times_that_were_set_are_kept(lines, placed):
    captions = tuple(
        Caption(
            f"줄{n}", start * 0.07, (start + length) * 0.07, (0, 20 * n, 99, 20 * n + 18), 0.9, block=0, edited=edited
        )
        for n, (start, length, edited) in enumerate(lines)
    )
    cues = cues_of(Reading("a.mp4", 100, 120, 9.0, (), captions), placed=placed)
    for caption in captions:
        own = [cue for cue in cues if caption.text in cue.lines]
        assert own
        if "time" in caption.edited:
            assert (own[0].start, own[-1].end) == (round(caption.start * 1000), round(caption.end * 1000))
