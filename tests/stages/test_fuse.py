from dataclasses import replace

import numpy as np
from support.clips import Burn
from support.films import film_of, place, times, tracked

from jamak.stages.fuse import Fuser, Mean

FIRST = Burn("첫눈이 내린 아침", 0.2, 0.8)


def fused(second):
    fuser = Fuser()
    fuser.feed(tracked(film_of([FIRST, second], 2, cuts=[1.0]), {0.4: [FIRST], 1.4: [second]}))
    return fuser


def test_the_same_strokes_on_another_background_are_one_piece_with_two_stays():
    pieces = fused(replace(FIRST, start=1.2, end=1.8)).flush()
    assert (len(pieces), times(pieces)) == (1, [(0.2, 0.8), (1.2, 1.8)])


def test_one_other_syllable_keeps_two_pieces_apart():
    assert len(fused(Burn("첫눈이 내린 아참", 1.2, 1.8)).flush()) == 2


def test_a_piece_waits_for_its_like_and_for_a_track_at_its_place():
    fuser = fused(replace(FIRST, start=1.2, end=1.8))
    assert fuser.ripe(3, []) == fuser.ripe(9, [place(FIRST, 0.5)]) == []
    assert len(fuser.ripe(9, [])) == 1


def test_a_mean_has_less_noise_and_takes_few_frames():
    film, noise = film_of([Burn(FIRST.text)], 2, pan=0), np.random.default_rng(0)
    clean = Mean(film, line := place(FIRST, 0.5), 0).piece(None).picture.astype(int)
    for number in range(film.stop):
        film[number].y[:] = (film[number].y + noise.normal(0, 8, film[number].y.shape)).clip(0, 255)
    mean = Mean(film, line, 0)
    before = np.abs(mean.piece(None).picture - clean).mean()
    for number in range(1, film.stop):
        mean.offer(number)
    assert mean.piece(None).frames == 5
    assert np.abs(mean.piece(None).picture - clean).mean() < 0.6 * before
