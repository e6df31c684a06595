import pytest
from support.clips import Burn
from support.films import film_of, place, times, tracked

from jamak.stages.track import Tracker, TrackSettings

SNOW = Burn("첫눈이 내린 아침", 0.28, 1.52)


@pytest.mark.parametrize("found_at", [0.3, 1.3])
def test_a_line_is_timed_to_the_frame_however_late_it_is_found(found_at):
    assert times(tracked(film_of([SNOW], 2), {found_at: [SNOW]})) == [(0.28, 1.52)]


def test_a_line_that_is_found_again_is_followed_once():
    assert len(tracked(film_of([SNOW], 2), {0.4: [SNOW], 0.9: [SNOW]})) == 1


def test_one_changed_syllable_starts_a_piece_with_no_new_detection():
    first, second = Burn("첫눈이 내린 아침", 0.2, 0.92), Burn("첫눈이 그친 아침", 0.92, 1.6)
    pieces = tracked(film_of([first, second], 2), {0.4: [first]})
    assert times(pieces) == [(0.2, 0.92), (0.92, 1.6)]
    assert len({piece.stays[0].chain for piece in pieces}) == 1


def test_a_line_that_rolls_is_followed():
    burn = Burn("첫눈이 내린 아침", move=(0, -60))
    stays = sorted((piece.stays[0] for piece in tracked(film_of([burn], 1.6), {0.5: [burn]})), key=lambda s: s.start)
    assert (stays[0].start, stays[-1].end) == (0, pytest.approx(1.6))
    assert stays[0].first.y - stays[-1].last.y == pytest.approx(94, abs=4)


def test_the_place_that_a_brief_line_leaves_is_named():
    brief = Burn("첫눈", 0.2, 0.5)
    tracker, vacated = Tracker(film := film_of([brief], 1)), []
    for sample in film.samples:
        list(tracker.advance(sample, [place(brief, 0.3)] * (sample == 9)))
        vacated += [(sample, line) for line in tracker.vacated]
    assert vacated == [(15, place(brief, 0.3))]


def test_no_more_lines_are_followed_than_the_limit():
    burns = [Burn("첫눈이 내린 아침", at=(0.5, y)) for y in (0.3, 0.5, 0.7)]
    tracker = Tracker(film_of(burns, 0.4), TrackSettings(most=2))
    list(tracker.advance(3, [place(burn, 0) for burn in burns]))
    assert len(tracker.lines) == 2
