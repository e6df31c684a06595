"""A user's net trains, starts from the shipped weights, exports and reads."""

import pickle
import sys

import pytest
import torch
from PIL import Image
from safetensors.torch import save_file
from support import own_nets
from support.canned import jamak as command
from support.clips import Burn, make_clip, paint
from support.training import train

import jamak
from jamak import paths, registry, weights
from jamak.training.default.calibration import outcomes

LINE = "겨울 바다"


@pytest.fixture(autouse=True)
def empty_registry(monkeypatch):
    monkeypatch.setattr(registry, "_classes", {})


def trained(home, experiment, net, *more):
    folder = train(home, f"experiment={experiment}", "debug=smoke", f"model.net._target_=support.own_nets.{net}", *more)
    registry._classes.clear()
    return next(folder.glob("*.safetensors"))


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return make_clip(tmp_path_factory.mktemp("clip") / "a.mp4", [Burn(LINE)], seconds=0.8, size=(320, 180))


def test_subclasses_start_from_the_shipped_weights_and_read_video_once_they_are_named(tmp_path, clip):
    start = "model.init=shipped", "model.rate=1e-5"
    reader = trained(tmp_path, "reader", "GatedReader", *start, "+model.net.gain=0.5", "test=false")
    detector = trained(tmp_path, "detector", "PlainDetector", *start)
    flags = "read", clip, "--format", "txt", "--checkpoint", reader, "--checkpoint", detector
    assert "name it with --net support.own_nets:GatedReader" in command(*flags).stderr
    named = "--net", "support.own_nets:GatedReader", "--net", "support.own_nets:PlainDetector"
    assert LINE in command(*flags, *named).stdout
    loaded = weights.load(reader)
    assert (loaded.gain, loaded.calibration) == (
        0.5,
        weights.load(paths.CHECKPOINTS / "reader.safetensors").calibration,
    )


@pytest.mark.parametrize(
    ("experiment", "net", "options"),
    [("reader", "RecurrentReader", {}), ("detector", "PatchDetector", {}), ("hier6_cnn", "Plain", {"pipeline": "jun"})],
)
def test_a_net_of_ones_own_trains_exports_and_takes_its_role(tmp_path, experiment, net, options):
    file = trained(tmp_path, experiment, net)
    cls = jamak.register(getattr(own_nets, net))
    reader, picture = jamak.Reader(checkpoints=[file], **options), paint([Burn(LINE)], size=(320, 180))
    assert type(weights.load(file)) is cls
    assert reader.read(picture).captions != jamak.Reader(**options).read(picture).captions
    copy = pickle.dumps(reader)
    registry._classes.clear()
    assert pickle.loads(copy).read(picture) == reader.read(picture)


def test_own_features_do_not_meet_the_cache_of_the_shipped_ones(tmp_path):
    trained(tmp_path, "femcbp", "Inverted")
    assert list((tmp_path / "data").rglob("*")) != []
    assert list((tmp_path / "data").rglob("*mesh*")) == []


@pytest.mark.parametrize(
    ("experiment", "net", "more", "message"),
    [
        ("detector", "PatchDetector", ["+model.net.stride=8"], "(2, 8, 12, 16) for (2, 3, 96, 128), and must give"),
        ("detector", "PatchDetector", ["+model.net.strde=8"], "model.net.strde would not be used"),
        ("detector", "PatchDetector", ["model.channels=[4,4,4,4]"], "model.channels would not be used"),
        ("detector", "PatchDetector", ["model.init=shipped"], "no layer of which fits"),
        ("detector", "Forgetful", [], "Forgetful cannot be exported and loaded again"),
        ("detector", "GatedReader", [], "must derive from jamak.nets.LineDetector or jamak.nets.DetectorNet"),
        ("reader", "Missing", [], "cannot be imported"),
    ],
)
def test_a_faulty_net_is_refused_before_the_run_starts(tmp_path, capsys, experiment, net, more, message):
    with pytest.raises(SystemExit):
        trained(tmp_path, experiment, net, *more)
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not (tmp_path / "logs").exists()


def test_a_weights_file_never_chooses_what_is_imported(tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("class Net: ...", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    metadata = {"format": "3", "architecture": "own", "net": "planted:Net", "config": "{}", "arguments": "{}"}
    save_file({"x": torch.zeros(1)}, tmp_path / "w.safetensors", metadata)
    with pytest.raises(jamak.InputError, match="--net planted:Net"):
        weights.load(tmp_path / "w.safetensors")
    assert "planted" not in sys.modules


@pytest.mark.parametrize(("name", "words"), [("mynets.py:Net", "MODULE:CLASS"), ("nowhere:Net", "no module nowhere")])
def test_a_wrong_net_flag_is_named(clip, name, words):
    result = command("read", clip, "--net", name)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_a_class_that_no_module_holds_reaches_the_indexers_workers(tmp_path):
    @jamak.register
    class Local(jamak.nets.LineDetector):
        pass

    shipped = weights.load(paths.CHECKPOINTS / "detector.safetensors")
    (net := Local(**shipped.config)).load_state_dict(shipped.state_dict())
    weights.save(net, tmp_path / "own.safetensors")
    Image.fromarray(paint([Burn(LINE)], size=(320, 180))).save(tmp_path / "a.png")
    archive = jamak.Archive(tmp_path / "a.db")
    archive.index(tmp_path / "a.png", checkpoints=[tmp_path / "own.safetensors"])
    assert [hit.text for hit in archive.search("겨울")] == [LINE]


def test_ones_own_reader_is_calibrated_in_float32_where_the_device_has_bfloat16(monkeypatch):
    monkeypatch.setattr("jamak.compute.fastest_dtype", lambda device: torch.bfloat16)
    net, seen = jamak.register(own_nets.RecurrentReader)(), set()
    for layer in net.modules():
        layer.register_forward_pre_hook(lambda layer, _: seen.update(p.dtype for p in layer.parameters()))
    outcomes(net, None, [{"crops": torch.zeros(1, 3, 32, 64).byte(), "widths": torch.tensor([64]), "texts": [""]}])
    assert seen == {torch.float32}
