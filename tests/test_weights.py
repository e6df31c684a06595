import json
from dataclasses import asdict

import pytest
import torch
from safetensors import safe_open
from safetensors.torch import save_file

from jamak import paths, weights
from jamak.errors import InputError, JamakError
from jamak.models.femcbp import FeMcbp
from jamak.models.language import CharacterNgrams
from jamak.models.reader import LineReader
from jamak.ops.projection import Split
from jamak.options import PIPELINES, ReadOptions


def test_a_model_comes_back_whole(tmp_path):
    reader = LineReader(others=" ab", channels=(4, 4, 4, 4, 8), hierarchy=True, calibration=(0.5, 0.25))
    weights.save(reader, tmp_path / "r.safetensors")
    loaded = weights.load(tmp_path / "r.safetensors")
    assert loaded.config == reader.config
    assert not loaded.training
    with safe_open(tmp_path / "r.safetensors", "pt") as file:
        assert file.metadata()["format"] == "3"
    torch.testing.assert_close(loaded.state_dict(), reader.state_dict())


def test_format_1_keeps_opening(tmp_path):
    """Written here by hand, as format 1 defines it, so that a change to `save` cannot hide a break."""
    tensors = {"keys": torch.tensor([ord("가")]), "scores": torch.tensor([-1.5]).half(), "backoffs": torch.zeros(1)}
    config = json.dumps({"order": 2, "entries": 1, "unknown": -9.0})
    save_file(tensors, tmp_path / "m", {"format": "1", "architecture": "character-ngrams", "config": config})
    model = weights.load(tmp_path / "m")
    assert (model.log_probability("", "가"), model.log_probability("", "나")) == (-1.5, -9.0)


def test_split_thresholds_of_format_1_lack_the_stems(tmp_path):
    tensors = {f"logs.{name}": torch.tensor(0.0) for name in asdict(Split()) if not name.startswith("stem")}
    save_file(tensors, tmp_path / "m", {"format": "1", "architecture": "split-thresholds", "config": "{}"})
    split = weights.load(tmp_path / "m").values()
    assert (split.width, split.stem) == (1, pytest.approx(Split.stem))


def test_a_stroke_table_of_format_1_lacks_the_newer_threshold(tmp_path):
    tensors = {"table": torch.rand(1, 2350, 14), "metric": torch.eye(14)}
    config = json.dumps({"fonts": 1, "zoning": "final", "thresholds": {"line": 0.3, "arm": 3, "gaps": 1}})
    save_file(tensors, tmp_path / "m", {"format": "1", "architecture": "stroke-table", "config": config})
    model = weights.load(tmp_path / "m")
    assert model.config["thresholds"] == {"line": 0.3, "arm": 3, "gaps": 1, "run": 0}
    torch.testing.assert_close(dict(model.state_dict()), tensors)


@pytest.mark.parametrize(
    ("architecture", "config", "count", "example", "shape"),
    [
        ("line-detector", {"channels": [16, 32, 48, 80]}, 92, "up.2.conv.weight", (32, 32, 3, 3)),
        ("line-reader", {"others": " a", "channels": [32, 64, 96, 128, 256]}, 68, "head.weight", (88, 256)),
    ],
)
def test_released_architectures_keep_their_tensors(architecture, config, count, example, shape):
    module, name = weights.ARCHITECTURES[architecture].split(":")
    tensors = getattr(__import__(module, fromlist=[name]), name)(**config).state_dict()
    assert (len(tensors), tensors[example].shape) == (count, shape)


@pytest.mark.parametrize(
    ("metadata", "cause"),
    [
        ({"format": "4", "architecture": "line-reader", "config": "{}"}, "newer jamak"),
        ({"format": "1", "architecture": "line-reader", "config": "{}"}, "do not fit"),
        (None, "not a jamak weights file"),
    ],
)
def test_other_files_are_refused_by_name(tmp_path, metadata, cause):
    save_file({"x": torch.zeros(1)}, tmp_path / "w.safetensors", metadata)
    with pytest.raises(InputError, match=rf"w\.safetensors: .*{cause}"):
        weights.load(tmp_path / "w.safetensors")


def test_weights_that_are_not_finite_are_not_written(tmp_path):
    (model := CharacterNgrams(2, 1, 0.0)).scores[0] = torch.nan
    with pytest.raises(JamakError, match="scores holds numbers that are not finite"):
        weights.save(model, tmp_path / "m")
    assert not list(tmp_path.iterdir())


def test_eight_bits_nearly_halve_a_file_and_keep_its_weights_close(tmp_path):
    model = FeMcbp()
    weights.save(model, half := tmp_path / "half", half=True)
    weights.save(model, small := tmp_path / "small", half=True, eight_bits=True)
    assert small.stat().st_size < 0.6 * half.stat().st_size
    torch.testing.assert_close(weights.load(small).state_dict(), model.state_dict(), rtol=1 / 16, atol=1e-3)


def test_a_pickle_is_never_opened(tmp_path):
    torch.save(CharacterNgrams(2, 1, 0.0), tmp_path / "last.ckpt")
    with pytest.raises(InputError, match="not a weights file"):
        weights.load(tmp_path / "last.ckpt")


def test_the_shipped_weights_fit_their_budgets():
    sizes = {file.name: file.stat().st_size for file in paths.CHECKPOINTS.glob("*.safetensors")}
    default = sum(sizes[name] for name in PIPELINES["default"])
    assert default <= 30e6
    assert sum(sizes.values()) - default <= 10e6


def test_other_weights_give_another_id(tmp_path):
    weights.save(CharacterNgrams(2, 1, 0.0), tmp_path / "m")
    assert ReadOptions(fast=True).weights_id() == ReadOptions().weights_id()
    assert ReadOptions(checkpoints=(tmp_path / "m",)).weights_id() != ReadOptions().weights_id()
