"""Each kind of fault that caption readers have, on a clip made here, through the shipped models."""

import threading
from fractions import Fraction

import numpy as np
import pytest
from support.clips import Burn, make_clip, paint, write_video

import jamak
from jamak.formats import render
from jamak.options import ReadOptions
from jamak.picture.film import Film
from jamak.pipeline import Pipeline
from jamak.pipeline.budget import BudgetSettings
from jamak.pipeline.pace import Pace
from jamak.video import open_video

SNOW, RIVER = "첫눈이 내린 아침", "강물이 다시 맑아졌다"


@pytest.fixture
def read(pipeline, tmp_path):
    return lambda burns, name="a.mp4", **clip: pipeline.read(make_clip(tmp_path / name, burns, **clip))


def cues(reading):
    return [(c.text, pytest.approx(c.start, abs=0.002), pytest.approx(c.end, abs=0.002)) for c in reading.captions]


def shown(burns):
    return [(burn.text, burn.start, burn.end) for burn in burns]


@pytest.mark.parametrize("plate", [None, "navy"])
def test_captions_are_timed_to_the_frame(read, plate):
    burns = [
        Burn(SNOW, 0.0, 0.92, plate=plate),
        Burn(RIVER, 0.92, 1.76, plate=plate),
        Burn(SNOW, 2.32, 3.0, plate=plate),
    ]
    reading = read(burns, seconds=3)
    assert cues(reading) == shown(burns)
    assert (reading.width, reading.height, reading.duration) == (640, 360, 3)
    assert all(c.box[0] < 320 < c.box[2] and c.box[1] < 306 < c.box[3] and c.confidence > 0.7 for c in reading.captions)


def test_a_caption_held_over_cuts_stays_one(read):
    reading = read(burns := [Burn(RIVER, 0.2, 2.6)], seconds=3, cuts=[1.0, 1.88])
    assert cues(reading) == shown(burns)
    assert reading.shots == (jamak.Shot(0, 1), jamak.Shot(1, 1.88), jamak.Shot(1.88, 3))


@pytest.mark.parametrize("plate", [None, "navy"])
def test_one_changed_character_ends_a_caption(read, plate):
    texts = ["관중 3만 명 입장", "관중 8만 명 입장", "관중 6만 명 입장", "관중 6만 명 퇴장"]
    times = [0.2, 0.88, 1.6, 2.24, 2.88]
    burns = [Burn(text, *times[i : i + 2], plate=plate) for i, text in enumerate(texts)]
    assert cues(read(burns, seconds=3)) == shown(burns)


def test_brief_and_short_captions_are_kept(read):
    burns = [Burn("응", 0.52, 0.92), Burn("정말?", 1.48, 1.84)]
    assert cues(read(burns)) == shown(burns)


def test_a_few_lost_frames_do_not_part_a_caption(read):
    assert cues(read([Burn(SNOW, 0.2, 0.92), Burn(SNOW, 1.08, 1.8)])) == [(SNOW, 0.2, 1.8)]


@pytest.mark.parametrize("back", [0.92, 1.0, 1.04])
def test_a_second_speaker_who_says_the_same_gets_a_caption(read, back):
    burns = [Burn(SNOW, 0.2, back - 0.08), Burn(SNOW, back, 1.8, colour="yellow")]
    assert cues(read(burns)) == shown(burns)


def test_a_line_that_only_changes_colour_stays_one(read):
    assert cues(read([Burn(SNOW, 0.2, 1), Burn(SNOW, 1, 1.8, colour="yellow")])) == [(SNOW, 0.2, 1.8)]


def test_slides_that_differ_by_a_syllable_stay_apart(read):
    burns = [Burn(f"{n}째 날의 일정", 3 * at, 3 * at + 3) for at, n in enumerate("첫둘셋")]
    assert cues(read(burns, seconds=9, rate=Fraction(1, 3), pan=0)) == shown(burns)


def test_words_that_follow_each_other_are_kept_however_brief(read):
    times = [0.2, 0.68, 0.84, 1.0, 1.16, 1.8]
    words = ["오늘은", "비가", "많이", "또", "내립니다"]
    burns = [Burn(word, *times[at : at + 2], at=(0.5, 0.4), size=44) for at, word in enumerate(words)]
    assert cues(read(burns)) == shown(burns)


def test_a_typed_caption_is_one(read):
    (caption,) = read([Burn(RIVER, 0.2, 2.8, typed=0.12)], seconds=3).captions
    assert (caption.text, caption.end) == (RIVER, 2.8)
    assert 0.2 <= caption.start < 0.8


def test_a_fading_caption_is_one(read):
    (caption,) = read([Burn(RIVER, 0.2, 2.2, fade=0.4)], seconds=2.4).captions
    assert (caption.text, caption.start, caption.end) == (
        RIVER,
        pytest.approx(0.3, abs=0.11),
        pytest.approx(2.1, abs=0.11),
    )


def test_two_lines_come_top_first(read):
    burns = [Burn(SNOW, 0.4, 1.6, at=(0.55, 0.75)), Burn(RIVER, 0.4, 1.6)]
    assert cues(read(burns)) == shown(burns)


def test_vertical_text(read):
    assert cues(read(burns := [Burn("특별기획", 0.4, 1.6, at=(0.1, 0.5), vertical=True)])) == shown(burns)


def test_a_small_caption_changes_on_a_still_picture(read):
    burns = [Burn(SNOW, 0.12, 0.6, size=24), Burn(RIVER, 0.6, 1.08, size=24)]
    assert cues(read(burns, seconds=1.2, size=(1920, 1080), pan=0)) == shown(burns)


def test_a_variable_frame_rate(read):
    times = [n / 25 for n in range(25)] + [1 + n / 5 for n in range(10)]
    burns = [Burn(SNOW, 0.28, 0.88), Burn(RIVER, 1.4, 2.4)]
    assert cues(read(burns, "a.mkv", times=times)) == shown(burns)


def test_a_ticker_is_stitched_whole_and_parted_into_items(read):
    first, second = "남부 지방에 밤새 많은 눈이 내려 산간 도로 곳곳이 막혔습니다", "항공편은 정상 운항"
    burns = [
        Burn(first, 0.2, size=22, crawl=160),
        Burn(second, 4.6, size=22, crawl=160),
        Burn(SNOW, 1, 3, at=(0.5, 0.6)),
    ]
    captions = read(burns, seconds=9, size=(480, 270)).captions
    assert [(c.text, c.role) for c in captions] == [(first, "ticker"), (SNOW, "caption"), (second, "ticker")]
    assert [captions[0].start, captions[2].start] == pytest.approx([0.2, 4.6], abs=0.5)


def test_a_ticker_may_run_to_the_right(read):
    text = "남부 지방에 밤새 많은 눈이 내려 산간 도로가 막혔습니다"
    (item,) = read([Burn(text, at=(-0.55, 0.9), size=22, move=(160, 0))], seconds=7, size=(480, 270)).captions
    assert (item.text, item.kind) == (text, "ticker")


def test_rolling_credits_are_each_read_once_and_in_order(read):
    texts = ["연출 가을바람 모임", "분장 은하수 공방", "녹음 푸른 언덕"]
    burns = [Burn(text, at=(0.5, 1.1 + 0.22 * row), size=22, move=(0, -75)) for row, text in enumerate(texts)]
    reading = read(burns, seconds=6.4, size=(480, 270))
    assert [(c.text, c.kind) for c in reading.captions] == [(text, "graphic") for text in texts]
    assert "\n".join(texts) in render(reading, "srt")


def test_one_caption_dissolves_into_the_next(read):
    reading = read([Burn(SNOW, 0, 1.6, fade=0.4), Burn(RIVER, 1.2, 2.8, fade=0.4)], seconds=2.8)
    assert [c.text for c in reading.captions] == [SNOW, RIVER]
    assert 1.2 <= reading.captions[0].end <= 1.6


@pytest.mark.parametrize("texts", [("진짜?", "진짜!"), ("그래서", "그래서 말인데요")])
def test_captions_that_start_alike_stay_apart(read, texts):
    burns = [Burn(texts[0], 0.2, 1.0), Burn(texts[1], 1.0, 1.8)]
    assert cues(read(burns)) == shown(burns)


def test_a_line_that_fades_in_over_sharp_edges_starts_with_its_fade(pipeline, tmp_path):
    def frame(time):
        bars = paint([], pan=0)
        bars[:, 250:262] = bars[:, 380:392] = 0
        lettered = paint([Burn(RIVER, 1.6, 9, fade=0.3)], time, pan=0)
        return np.where((lettered != paint([], pan=0)).any(2, keepdims=True), lettered, bars)

    (caption,) = pipeline.read(write_video(tmp_path / "a.mp4", (frame(n / 25) for n in range(70)))).captions
    assert caption.start == pytest.approx(1.7, abs=0.15)


def test_a_line_over_changing_pictures_is_read_once(pipeline, tmp_path, monkeypatch):
    crops, raw = [], pipeline.stages.recogniser.raw
    monkeypatch.setattr(pipeline.stages.recogniser, "raw", lambda batch: crops.extend(batch) or raw(batch))
    burns = [Burn("공연 일정은 날씨와 주최 측 사정에 따라 미리 알리지 않고 바뀔 수 있습니다", size=14)]
    reading = pipeline.read(make_clip(tmp_path / "a.mp4", burns, seconds=4, cuts=[0.6, 1.2, 1.8, 2.4, 3.0]))
    assert [(c.start, c.end) for c in reading.captions] == [(0, 4)]
    assert len(crops) <= 3


def test_the_subtitle_file_of_a_short_clip_has_no_logo(read):
    logo = Burn("누리방송", at=(0.88, 0.1), size=18, opacity=0.6)
    reading = read([logo, Burn(SNOW, 0.4, 1.6, at=(0.5, 0.75)), Burn(RIVER, 0.4, 1.6)], seconds=3)
    assert [(c.kind, c.block) for c in reading.captions] == [("logo", 0), ("subtitle", 1), ("subtitle", 1)]
    assert render(reading, "srt").split("\n")[2:] == [SNOW, RIVER, "", ""]


def test_more_text_than_can_be_read_gives_a_warning_and_the_longest_lines(read, monkeypatch):
    monkeypatch.setattr("jamak.pipeline.budget.BudgetSettings", lambda: BudgetSettings(rate=0, store=20))
    with pytest.warns(jamak.JamakWarning, match="a.mp4.*briefest lines were left out"):
        assert [c.text for c in read([Burn(SNOW, 0, 0.6), Burn(RIVER, 0.6, 2)]).captions] == [RIVER]


def test_a_logo_is_persistent(read):
    burns = [Burn("누리방송", at=(0.8, 0.15), size=20), Burn(SNOW, 4, 8, size=20)]
    reading = read(burns, seconds=32, rate=5, size=(320, 180), cuts=[10, 20], pan=3)
    assert [(c.text, c.start, c.end, c.role) for c in reading.captions] == [
        ("누리방송", 0, 32, "persistent"),
        (SNOW, 4, 8, "caption"),
    ]


def test_a_running_clock_does_not_flood_the_output(read):
    ticks = [Burn(f"09:41:{n:02}", n, n + 1, at=(0.2, 0.15), size=20, plate="black") for n in range(12)]
    (clock,) = read(ticks, seconds=12, rate=10, size=(320, 180), pan=3).captions
    assert (clock.text, clock.start, clock.end, clock.role) == ("09:41:00", 0, 12, "persistent")


def test_footage_without_text_gives_none(read):
    assert read([], cuts=[1.0]).captions == ()


@pytest.mark.parametrize("seconds", [0.04, 0.12])
def test_a_video_of_a_frame_or_three_keeps_its_line(read, seconds):
    reading = read([Burn(SNOW)], seconds=seconds)
    assert (cues(reading), reading.shots) == ([(SNOW, 0, seconds)], (jamak.Shot(0, seconds),))


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    burns = [Burn(SNOW, 0.4, 1.6, at=(0.5, 0.2)), Burn(RIVER, 1.0, 2.6)]
    return make_clip(tmp_path_factory.mktemp("clip") / "a.mp4", burns, seconds=3)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"regions": [(0, 0.6, 1, 1)]}, [(RIVER, 1.0, 2.6)]),
        ({"start": 1.2, "end": 2.0}, [(SNOW, 1.2, 1.6), (RIVER, 1.2, 2.0)]),
        ({"language_model": False}, [(SNOW, 0.4, 1.6), (RIVER, 1.0, 2.6)]),
    ],
)
def test_options(clip, options, expected):
    assert cues(jamak.read(clip, **options)) == expected


def test_decord_gives_the_same_captions(pipeline, clip):
    pytest.importorskip("decord")
    assert cues(jamak.read(clip, decoder="decord")) == [(c.text, c.start, c.end) for c in pipeline.read(clip).captions]


def test_fast_keeps_times_within_a_fifth_of_a_second(clip):
    captions = jamak.read(clip, fast=True).captions
    assert [c.text for c in captions] == [SNOW, RIVER]
    assert [time for c in captions for time in (c.start, c.end)] == pytest.approx([0.4, 1.6, 1.0, 2.6], abs=0.2)


def test_a_skim_times_captions_and_shots_to_the_next_key_frame(tmp_path):
    burns = [Burn(SNOW, 0.6, 1.6), Burn(RIVER, 1.6, 3.6)]
    keys = {"x264-params": "keyint=12:min-keyint=12:scenecut=0"}
    reading = jamak.read(make_clip(tmp_path / "a.mp4", burns, seconds=5, cuts=[2.6], options=keys), skim=True)
    assert cues(reading) == [(SNOW, 0.96, 1.92), (RIVER, 1.92, 3.84)]
    assert [shot.end for shot in reading.shots] == [2.88, 5]


def test_the_gpus_settings_give_the_same_captions_in_few_shapes(pipeline, clip, monkeypatch):
    expected, shapes = cues(pipeline.read(clip)), []
    hook = pipeline.stages.detector.model.register_forward_pre_hook(lambda _, x: shapes.append(x[0].shape[2:]))
    monkeypatch.setattr(pipeline, "compute", pipeline.compute.with_gpu_batches())
    found = [(c.text, c.start, c.end) for c in pipeline.read(clip).captions]
    hook.remove()
    assert found == expected
    assert len(set(shapes)) <= 3


def test_explain_saves_each_stage(clip, tmp_path):
    Pipeline(ReadOptions(explain=str(tmp_path))).read(clip)
    stages = {file.stem.split("-", 1)[1] for file in (tmp_path / "a.mp4").iterdir()}
    assert stages - {"closer"} == {"centre-bands", "detected", "fused", "line", "layout"}


def test_an_interrupted_reading_leaves_no_thread(pipeline, clip):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pipeline.read(clip, interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name == "decode"]


@pytest.mark.parametrize(("cores", "threads"), [(1, 1), (2, 1), (8, 0)])
def test_the_decoder_chooses_its_threads_only_beyond_two_cores(pipeline, clip, monkeypatch, cores, threads):
    asked = []
    monkeypatch.setattr("torch.get_num_threads", lambda: cores)
    monkeypatch.setattr("torch.set_num_threads", lambda count: None)
    monkeypatch.setattr("jamak.pipeline.entry.open_video", lambda *a, **k: asked.append(k) or open_video(*a, **k))
    assert pipeline.read(clip).captions
    assert [manner["threads"] for manner in asked] == [threads]


def test_the_frames_held_do_not_grow_with_the_video(tmp_path):
    pace, held = Pace(), []
    film = Film(64, 36, pace.step, pace.memory)
    with open_video(make_clip(tmp_path / "a.mp4", seconds=12, size=(64, 36))) as video:
        for frame in video.frames():
            if film.append(frame):
                film.forget(film.stop - 1)
                held.append(film.stop - film.first)
    assert pace.memory * 25 <= held[-1] <= max(held) <= (pace.memory + 2 * pace.step) * 25
