"""Workers that crash, hang or cannot start."""

import os
import warnings
from collections import Counter

import pytest
from support.fake_reader import events, fake_video, names_read
from support.indexes import contents, texts

from jamak import JamakError, JamakWarning, UsageError
from jamak.archive import capacity
from jamak.archive.capacity import Node, device_for, gpu_shares
from jamak.options import ReadOptions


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
        ("crash", "the reader crashed on it twice ({})".format("exit status 15" if os.name == "nt" else "killed"), 2),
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


def test_what_every_worker_says_as_it_starts_is_said_once(archive, videos, tmp_path, monkeypatch):
    monkeypatch.setenv("FAKE_LOAD", "warn")
    for name in "ab":
        fake_video(videos / f"{name}.mp4", name, gate=str(tmp_path / "gate"))
    with pytest.warns(JamakWarning, match="driver is too old") as caught:
        archive.index(videos, workers=2, progress=lambda _: len(names_read()) == 2 and (tmp_path / "gate").touch())
    assert len(caught) == 1


def test_workers_take_the_gpus_in_turn():
    assert Counter(device_for("auto", slot, [0, 2]) for slot in range(20)) == {"cuda:0": 8, "cuda:2": 8, "cpu": 4}
    assert [device_for(device, 19, [0, 1]) for device in ("cuda", "cuda:0", "cpu")] == ["cuda:1", "cuda:0", "cpu"]
    assert device_for("auto", 1, []) == "auto"


def test_the_gpus_are_tried_once_and_each_worker_sees_one(archive, videos, tmp_path, monkeypatch):
    probes, gate = tmp_path / "probes", tmp_path / "gate"
    monkeypatch.setattr(capacity, "_has_gpu_driver", lambda: True)
    faults = '[null, "GPU 1 is too old", null]'
    monkeypatch.setattr(capacity, "_PROBE", f"open({str(probes)!r}, 'a').write('x'); print({faults!r})")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "4,5,GPU-abc")
    for name in "abc":
        fake_video(videos / f"{name}.mp4", name, gate=str(gate))
    with pytest.warns(JamakWarning, match="GPU 1 is too old") as caught:
        archive.index(videos, workers=3, progress=lambda _: len(names_read()) == 3 and gate.touch())
    assert (probes.read_text(), len(caught)) == ("x", 1)
    assert sorted(load for _, load in events("load")) == [[n, "cuda:0", g] for n, g in enumerate(["4", "GPU-abc", "4"])]


def test_the_probe_answers_and_one_that_crashes_leaves_the_cpu(monkeypatch):
    monkeypatch.setattr(capacity, "_has_gpu_driver", lambda: True)
    with warnings.catch_warnings(action="error"):
        assert capacity.probe_gpus(os.environ | {"CUDA_VISIBLE_DEVICES": "-1"}) is None
    monkeypatch.setattr(capacity, "_PROBE", "raise SystemExit(1)")
    with pytest.warns(JamakWarning, match="crashed or hung"):
        assert capacity.probe_gpus(dict(os.environ)) == []


def test_the_memory_is_known():
    assert 2**28 < capacity.local_memory() < 2**48


@pytest.mark.parametrize(
    ("cores", "gigabytes", "device", "workers"),
    [
        (1, 8, "auto", 1),
        (8, 16, "auto", 4),
        (128, 512, "auto", 64),
        (128, 12, "cpu", 8),
        (128, 512, "cuda:1", 8),
        (128, 512, "cuda", 16),
    ],
)
def test_local_workers_follow_the_cores(monkeypatch, cores, gigabytes, device, workers):
    monkeypatch.setattr(capacity, "local_cores", lambda: cores)
    monkeypatch.setattr(capacity, "local_memory", lambda: gigabytes << 30)
    assert capacity.local_workers(ReadOptions(device=device), 1 if ":" in device else 2) == workers


@pytest.mark.parametrize(
    ("nodes", "size", "options", "shares"),
    [
        ([Node(64, 0)] * 4, None, {}, {0: 128}),
        ([Node(64, 1), *[Node(64, 0)] * 3], None, {}, {0.125: 8, 0: 120}),
        ([Node(64, 1), Node(64, 0)], None, {"device": "cpu"}, {0: 64}),
        ([Node(64, 1), Node(64, 0)], None, {"device": "cuda"}, {0.125: 8}),
        ([Node(64, 1), Node(64, 0)], None, {"decoder": "hardware"}, {0.125: 8}),
        ([Node(64, 1)], 20, {"device": "cuda"}, {0.05: 20}),
        ([Node(16, 4), Node(0, 0)], None, {}, {0.5: 8}),
        ([Node(16, 4)], 3, {}, {1: 3}),
        ([Node(16, 4), Node(16, 1)], None, {}, {0.125: 16}),
    ],
)
def test_a_clusters_workers_follow_its_cores_and_share_its_gpus(nodes, size, options, shares):
    assert Counter(gpu_shares(nodes, size, ReadOptions(**options))) == shares
