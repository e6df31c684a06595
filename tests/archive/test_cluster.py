import os
import signal
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from PIL import Image
from support.clips import Burn, paint
from support.fake_reader import events, fake_video, jamak_command, names_read, wait_for
from support.indexes import contents
from support.own_nets import PlainDetector
from support.ray_cluster import ENVIRONMENT, ray_cluster

from jamak import Archive, UsageError, paths, weights

needs_ray = pytest.mark.skipif(not find_spec("ray"), reason="Ray is not built for every system and Python")


@needs_ray
def test_ray_gives_the_same_index_though_a_worker_is_killed(archive, videos, tmp_path):
    gate = tmp_path / "gate"
    for number in range(8):
        fake_video(videos / f"{number}.mp4", f"{number}번 영상", **({"gate": str(gate)} if number == 3 else {}))
    fake_video(videos / "bad.mp4", does="fail")

    with ray_cluster() as address:
        assert address.startswith("127.0.0.1:")
        command = jamak_command("index", videos, "--db", archive.db, "--ray", address)
        process = subprocess.Popen(command, env=os.environ | ENVIRONMENT, stderr=subprocess.PIPE, encoding="utf-8")
        try:
            (victim,) = wait_for(lambda: [pid for pid, name in events("read") if name == "3.mp4"])
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            wait_for(lambda: names_read().count("3.mp4") == 2)
            gate.touch()
            _, said = process.communicate(timeout=120)
        finally:
            process.kill()

    assert process.returncode == 1, said
    assert "8 files read" in said
    assert "bad.mp4: not a video" in said
    assert len(names_read()) == 10
    assert len(events("load")) <= 3
    assert {(device, gpu) for _, (_, device, gpu) in events("load")} == {("auto", "0")}
    assert len({pid for pid, _ in events("read")}) >= 2
    local = Archive(tmp_path / "local.db")
    local.index(videos)
    assert contents(archive.db) == contents(local.db)


def test_without_ray_the_error_names_the_extra(archive, videos, monkeypatch):
    fake_video(videos / "a.mp4", "가")
    monkeypatch.setitem(sys.modules, "ray", None)
    monkeypatch.delitem(sys.modules, "jamak.archive.cluster", raising=False)
    with pytest.raises(UsageError, match="`ray` extra"):
        archive.index(videos, ray="127.0.0.1:1")


@needs_ray
@pytest.mark.parametrize(
    ("option", "flag"), [({"device": "cuda"}, "--device cuda"), ({"decoder": "hardware"}, "hardware")]
)
def test_a_cluster_without_a_gpu_says_so(archive, videos, monkeypatch, option, flag):
    machines = [{"Alive": True, "Resources": {"CPU": 4}}, {"Alive": False, "Resources": {"CPU": 4, "GPU": 1}}]
    ray = SimpleNamespace(is_initialized=lambda: True, nodes=lambda: machines)
    monkeypatch.setattr("jamak.archive.cluster.ray", ray)
    fake_video(videos / "a.mp4", "가")
    with pytest.raises(UsageError, match=f"{flag} needs a GPU, and the Ray cluster at auto has none"):
        archive.index(videos, ray="auto", **option)


@needs_ray
def test_a_net_that_is_named_reaches_the_workers(tmp_path):
    shipped = weights.load(paths.CHECKPOINTS / "detector.safetensors")
    (net := PlainDetector(**shipped.config)).load_state_dict(shipped.state_dict())
    weights.save(net, own := tmp_path / "own.safetensors")
    Image.fromarray(paint([Burn("겨울 바다")], size=(320, 180))).save(tmp_path / "a.png")
    flags = "--db", tmp_path / "a.db", "--device", "cpu", "--checkpoint", own, "--net", "support.own_nets:PlainDetector"
    with ray_cluster() as address:
        command = sys.executable, "-m", "jamak", "index", tmp_path / "a.png", "--ray", address, *flags
        subprocess.run(command, env=os.environ | ENVIRONMENT, check=True, timeout=300)
    assert [hit.text for hit in Archive(tmp_path / "a.db").search("겨울")] == ["겨울 바다"]
