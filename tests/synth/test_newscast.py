import dataclasses

import cv2
import numpy as np
import pytest

from jamak.synth.backgrounds import Backgrounds
from jamak.synth.fonts import builtin_faces
from jamak.synth.newscast import KOO_CAPTIONS, KOO_CUTS, STROKE_PAPER, Studio, compress
from jamak.synth.text import Corpus


@pytest.fixture(scope="module")
def studio():
    return Studio(builtin_faces(), Corpus(), Backgrounds())


def test_a_seed_repeats_a_newscast(studio):
    first, again, other = (np.stack(list(studio.newscast(s, 2, (128, 72), (0.2, 0.2)).frames())) for s in (1, 1, 2))
    assert first.shape == (10, 72, 128, 3)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_picture_jumps_at_the_cuts(studio):
    newscast = studio.newscast(3, 4, (128, 72), (0.2, 0.4))
    plain = (
        dataclasses.replace(take, scene=np.full_like(take.scene, 60 * n), passers=(), light=np.ones_like(take.light))
        for n, take in enumerate(newscast.takes)
    )
    frames = dataclasses.replace(newscast, takes=tuple(plain), captions=()).frames()
    jumps = np.diff([frame.mean() for frame in frames]) > 30
    assert tuple(np.flatnonzero(jumps) + 1) == newscast.cuts


def test_a_caption_is_drawn_in_just_its_frames(studio):
    newscast = dataclasses.replace(studio.newscast(0, 1, (320, 180), (0.2, 0.2)), quantiser=2, codec="mpeg1video")
    _, caption = newscast.captions[0]
    with_it, without = (dataclasses.replace(newscast, captions=c).frames() for c in (((range(1, 3), caption),), ()))
    ink = newscast.mask(caption) > 127
    shown = [cv2.absdiff(a, b)[ink].mean() > 10 for a, b in zip(with_it, without, strict=True)]
    assert shown == [False, True, True, False, False]


def test_boxes_masks_and_polarity_agree_with_the_pixels(studio):
    polarities = []
    for seed in range(12):
        newscast = studio.newscast(seed, 1, (1280, 720), (0, 0))
        grey = cv2.cvtColor(next(newscast.frames()), cv2.COLOR_RGB2GRAY)
        for caption in newscast.shown(0):
            cover = newscast.mask(caption)
            x, y, width, height = cv2.boundingRect(cover)
            assert np.abs(np.subtract(caption.box, (x, y, x + width, y + height))).max() <= 2
            assert len(caption.characters) == len(caption.text.replace(" ", ""))
            for left, top, right, bottom in caption.characters.round().astype(int):
                assert cover[top : bottom + 1, left : right + 1].any()
            beside = (cv2.dilate(cover, np.ones((3, 3))) > 127) & (cover < 64)
            assert (grey[cover > 191].mean() > grey[beside].mean()) == caption.bright
            polarities.append(caption.bright)
    assert set(polarities) == {True, False}


def test_koos_captions_are_bright_on_a_dark_band_and_some_are_names(studio):
    lengths = []
    for seed in range(10):
        newscast = dataclasses.replace(studio, conditions=KOO_CAPTIONS).newscast(seed, 1, seconds=(0, 0))
        white = dataclasses.replace(newscast.takes[0], scene=np.full_like(newscast.takes[0].scene, 255), passers=())
        grey = cv2.cvtColor(next(dataclasses.replace(newscast, takes=(white,)).frames()), cv2.COLOR_RGB2GRAY)
        assert (grey.shape, newscast.codec) == ((480, 640), None)
        for caption in newscast.shown(0):
            band = grey[caption.box[1] : caption.box[3], [0, -1]]
            assert band.max() < min(grey[newscast.mask(caption) > 250].mean(), 0.8 * grey[0, 0])
            lengths.append(len(caption.text))
    assert min(lengths) <= 4 < max(lengths)


def test_koos_cuts_change_the_scene_and_the_stroke_papers_text_has_no_outline(studio):
    takes = dataclasses.replace(studio, conditions=KOO_CUTS).newscast(0, 30, (32, 24), (0, 0)).takes
    assert len({id(take.scene) for take in takes}) == 30
    newscast = dataclasses.replace(studio, conditions=STROKE_PAPER).newscast(0, 1, (128, 96), (40, 40))
    assert {(line.bright, line.outlined) for _, line in newscast.captions} == {(True, False), (False, False)}


@pytest.mark.parametrize(("codec", "quantisers"), [("mpeg1video", (3, 20)), ("libx264", (20, 40))])
def test_a_coarser_quantiser_loses_more(codec, quantisers):
    picture = np.random.default_rng(0).integers(256, size=(48, 64, 1), dtype=np.uint8).repeat(3, 2)
    fine, coarse = (cv2.absdiff(next(compress([picture], 64, 48, codec, q)), picture).mean() for q in quantisers)
    assert 0 < fine < coarse / 2
