import pytest
import torch

from jamak import weights
from jamak.models import integers
from jamak.models.detector import LineDetector
from jamak.models.layers import for_inference
from jamak.models.reader import LineReader

CPU = torch.device("cpu")
needs_operators = pytest.mark.skipif(
    not torch.backends.cpu.get_cpu_capability().startswith("AVX"), reason="only an x86 CPU runs the nets in integers"
)


def noise(*shape):
    return torch.randint(256, shape, dtype=torch.uint8)


def measured(net, *inputs):
    for _ in range(30):
        net(*inputs)  # gives the batch norms statistics of their own
    chain = [net.eval().get_submodule(name) for name in net.chain]
    net.config["ceilings"] = integers.measure_ceilings(chain, lambda batch: net(*batch), [inputs])
    return net


def rounded_layers(net):
    return [name for name, layer in net.named_modules() if isinstance(layer, integers.IntegerConv)]


def error(found, expected):
    return ((found - expected).norm() / (expected - expected.mean((0, -1), keepdim=True)).norm()).item()


@needs_operators
def test_a_detector_in_integers_gives_nearly_the_same_maps(monkeypatch, tmp_path):
    torch.manual_seed(0)
    monkeypatch.setenv("JAMAK_PRECISION", "int8")
    pictures = noise(2, 3, 90, 120)  # which needs padding
    detector = measured(LineDetector((8, 8, 8, 8)), pictures)
    weights.save(detector, tmp_path / "detector.safetensors")
    fast = for_inference(weights.load(tmp_path / "detector.safetensors"), CPU)
    assert sorted(rounded_layers(fast)) == sorted(detector.chain)
    assert isinstance(fast.head, integers.IntegerHead)
    assert error(fast(pictures), detector(pictures)) < 0.15


@needs_operators
def test_a_reader_in_integers_sees_nearly_the_same(monkeypatch):
    torch.manual_seed(0)
    monkeypatch.setenv("JAMAK_PRECISION", "int8")
    inputs = noise(3, 3, 32, 96), torch.tensor([96, 80, 96])
    reader = measured(LineReader(channels=(8, 8, 8, 8, 16), extra_layers=1), *inputs)
    fast = for_inference(reader, CPU)
    assert sorted(rounded_layers(fast)) == sorted(reader.chain)
    assert error(fast.features(*inputs)[1], reader.features(*inputs)[1]) < 0.15


@needs_operators
def test_beside_bfloat16_only_the_detector_is_rounded(monkeypatch):
    monkeypatch.delenv("JAMAK_PRECISION", raising=False)
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: True, raising=False)
    pictures = noise(2, 3, 64, 64)
    detector = measured(LineDetector((8, 8, 8, 8)), pictures)
    reader = measured(LineReader(channels=(8, 8, 8, 8, 16)), noise(2, 3, 32, 96), torch.tensor([96, 96]))
    assert rounded_layers(fast := for_inference(detector, CPU))
    assert fast(pictures).shape == detector(pictures).shape
    assert not rounded_layers(for_inference(reader, CPU))


@pytest.mark.parametrize(("precision", "has_ceilings"), [("float32", True), ("int8", False)])
def test_floats_stay_when_asked_for_and_without_ceilings(monkeypatch, precision, has_ceilings):
    monkeypatch.setenv("JAMAK_PRECISION", precision)
    detector = LineDetector((8, 8, 8, 8))
    detector = measured(detector, noise(2, 3, 64, 64)) if has_ceilings else detector
    assert not rounded_layers(for_inference(detector, CPU))


def test_a_sum_of_integers_is_clipped_and_does_not_wrap():
    one, other = torch.tensor([[3, 200, 255], [4, 100, 255]], dtype=torch.uint8)
    assert integers.add(one, other).tolist() == [7, 255, 255]
