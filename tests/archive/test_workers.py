"""Workers that crash, hang or cannot start."""

import pytest
from support.fake_reader import events, fake_video, names_read
from support.indexes import contents, texts

from jamak import JamakError, UsageError
from jamak.archive.jobs import device_for


def test_a_hundred_clips_load_the_models_once_a_worker(archive, videos):
    for number in range(100):
        fake_video(videos / f"{number:03}.mp4", f"영상 {number}")
    assert archive.index(videos, workers=3).read == 100
    assert len(events("load")) <= 3
    assert texts(archive.search("영상", limit=None)) == [f"영상 {number}" for number in range(100)]
    assert archive.index(videos, workers=3).unchanged == 100
    assert len(events("load")) <= 3


def test_files_are_read_side_by_side(archive, videos, tmp_path):
    gate = tmp_path / "gate"
    for name in "ab":
        fake_video(videos / f"{name}.mp4", name, gate=str(gate))
    archive.index(videos, workers=2, progress=lambda _: len(names_read()) == 2 and gate.touch())
    assert len({pid for pid, _ in events("read")}) == 2
    assert len(contents(archive.db)["captions"]) == 2


@pytest.mark.parametrize(
    ("does", "cause", "attempts"),
    [
        ("crash", "the reader crashed on it twice (killed)", 2),
        ("hang", "reading made no progress for 1.5 s (see --timeout)", 1),
        ("spin", "reading made no progress for 1.5 s (see --timeout)", 1),
        ("bug", "RuntimeError: out of memory", 1),
    ],
)
def test_a_bad_decoder_costs_one_file(archive, videos, does, cause, attempts):
    fake_video(videos / "a.mp4", "앞 영상")
    fake_video(videos / "b.mp4", "나쁜 영상", does=does)
    fake_video(videos / "c.mp4", "뒤 영상")
    summary = archive.index(videos, workers=1, timeout=1.5)
    assert [(error.path, error.cause) for error in summary.failed] == [(str(videos / "b.mp4"), cause)]
    assert names_read().count("b.mp4") == attempts
    assert texts(archive.search("영상")) == ["앞 영상", "뒤 영상"]


def test_a_long_file_that_advances_is_not_given_up(archive, videos, tmp_path):
    gate, seen = tmp_path / "gate", set()
    fake_video(videos / "long.mp4", "긴 영상", gate=str(gate))

    def open_gate_after_the_timeout(fraction):
        seen.add(fraction)
        if len(seen) > 9:  # reports are a quarter of a second apart
            gate.touch()

    assert archive.index(videos, timeout=1.5, progress=open_gate_after_the_timeout).read == 1


@pytest.mark.parametrize(
    ("load", "error", "message"), [("refuse", UsageError, "no such GPU"), ("crash", JamakError, "exit status 3")]
)
def test_models_that_cannot_load_end_the_run_and_blame_no_file(archive, videos, monkeypatch, load, error, message):
    fake_video(videos / "a.mp4", "가")
    monkeypatch.setenv("FAKE_LOAD", load)
    with pytest.raises(error, match=message):
        archive.index(videos)
    assert (archive.status().waiting, archive.status().failures) == (1, {})


def test_workers_take_the_gpus_in_turn():
    assert [device_for("auto", slot, 2) for slot in range(3)] == ["cuda:0", "cuda:1", "cuda:0"]
    assert [device_for(device, 1, 2) for device in ("cuda", "cuda:0", "cpu")] == ["cuda:1", "cuda:0", "cpu"]
    assert device_for("auto", 1, 0) == "auto"
