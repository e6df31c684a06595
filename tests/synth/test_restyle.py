import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak.hangul import COMMON_SYLLABLES
from jamak.synth.fonts import builtin_faces
from jamak.synth.glyphs import master
from jamak.synth.restyle import bend, contrast, restyle, stroke_width


@pytest.fixture
def cross():
    page = np.zeros((128, 128), np.uint8)
    page[59:69, 20:108] = page[20:108, 59:69] = 255
    return page


def test_stroke_width_is_that_of_a_long_stroke(cross):
    assert stroke_width(cross) == pytest.approx(10, abs=1)


@pytest.mark.parametrize("hair", [1.5, 3.0])
def test_contrast_thins_the_level_stroke_alone(cross, hair):
    thinned = contrast(cross, hair) / 255
    assert thinned[:, 35].sum() == pytest.approx(hair, abs=0.05)
    assert thinned[35].sum() == 10


def test_bending_favours_no_side(cross):
    rng = np.random.default_rng(0)
    mean = np.mean([bend(cross, rng) for _ in range(200)], 0)
    assert [np.average(np.arange(128), weights=mean.sum(axis)) for axis in (0, 1)] == pytest.approx([63.5] * 2, abs=0.5)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.sampled_from(COMMON_SYLLABLES), st.sampled_from(builtin_faces()), st.integers(0, 2**32))
def test_a_restyled_character_is_another_and_stays_whole_on_its_page(char, face, seed):
    page = master(face, char)
    changed = restyle(page, np.random.default_rng(seed))
    assert 0.15 < changed.sum() / page.sum() < 3
    assert not np.array_equal(changed, page)
    assert changed.sum() == changed[1:-1, 1:-1].sum()
