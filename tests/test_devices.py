"""GPUs that torch counts but cannot use, as torch tells of them. None of this has met a real one."""

import pytest
import torch
from support.fake_cuda import pretend_gpus

from jamak import JamakWarning, UsageError, devices
from jamak.devices import choose_device, fastest_dtype, gpu_faults

pytestmark = pytest.mark.filterwarnings("error")

V100, GTX_1080, T4, RTX_4090 = (7, 0), (6, 1), (7, 5), (8, 9)
OLD_DRIVER = "CUDA initialization: The NVIDIA driver on your system is too old (found version 12020).\nMore."
FAULTS = [
    ([T4, T4], {"complaint": OLD_DRIVER}, "too old .* CUDA 13.0; update the driver to 580"),
    ([T4], {"complaint": "CUDA initialization: Error 803 (Triggered internally at a.cpp)"}, r"803\); check its driver"),
    ([V100], {}, r"sm_70\) .* kernels for sm_75.* CUDA 12.6"),
    ([GTX_1080], {}, "sm_61.* CUDA 12.6"),
    ([(13, 0)], {}, "sm_130.* a newer CUDA"),
    ([T4], {"error": RuntimeError("CUDA error: out of memory\nFor debugging")}, r"memory\); end what else holds it"),
]


@pytest.mark.parametrize(("gpus", "fault", "words"), FAULTS)
def test_auto_warns_once_and_goes_on_with_the_cpu(monkeypatch, gpus, fault, words):
    pretend_gpus(monkeypatch, *gpus, **fault)
    with pytest.warns(JamakWarning, match=words) as heard:
        chosen = [choose_device("auto").type, choose_device("auto").type]
    assert (chosen, len(heard)) == (["cpu", "cpu"], 1)
    assert "\n" not in str(heard[0].message)


@pytest.mark.parametrize(("gpus", "fault", "words"), [*FAULTS, ([], {}, "no GPU was found")])
def test_a_named_device_gives_an_error(monkeypatch, gpus, fault, words):
    pretend_gpus(monkeypatch, *gpus, **fault)
    with pytest.raises(UsageError, match=f"--device cuda: .*{words}"):
        choose_device("cuda")
    assert choose_device("cpu").type == "cpu"


def test_gpus_that_work_are_used_without_a_word(monkeypatch):
    pretend_gpus(monkeypatch, RTX_4090, T4)
    assert (str(choose_device("auto")), str(choose_device("cuda:1")), gpu_faults()) == ("cuda", "cuda:1", [None] * 2)
    with pytest.raises(UsageError, match="no GPU 2 was found: there are 2"):
        choose_device("cuda:2")


def test_auto_passes_over_an_old_gpu_to_a_new_one(monkeypatch):
    pretend_gpus(monkeypatch, GTX_1080, RTX_4090)
    with pytest.warns(JamakWarning, match="GPU 0"):
        assert str(choose_device("auto")) == "cuda:1"


def test_a_build_without_cuda_is_named_as_the_cause(monkeypatch):
    pretend_gpus(monkeypatch)
    monkeypatch.setattr(torch.backends.cuda, "is_built", lambda: False)
    assert choose_device("auto").type == "cpu"
    with pytest.raises(UsageError, match="built without CUDA"):
        choose_device("cuda")


def test_the_trial_computes_on_its_device():
    devices._try_out(torch.device("cpu"))
    with pytest.raises(RuntimeError, match="meta"):  # where no result can be fetched
        devices._try_out(torch.device("meta"))


def test_precision_is_that_of_the_device_in_use(monkeypatch):
    pretend_gpus(monkeypatch, RTX_4090, T4)
    monkeypatch.delenv("JAMAK_PRECISION", raising=False)
    assert [fastest_dtype(torch.device("cuda", n)) for n in (0, 1)] == [torch.bfloat16, torch.float32]
    monkeypatch.setenv("JAMAK_PRECISION", "float32")
    assert {fastest_dtype(torch.device(name)) for name in ("cuda:0", "cpu")} == {torch.float32}
    monkeypatch.setenv("JAMAK_PRECISION", "half")
    with pytest.raises(UsageError, match="auto, float32, int8, not 'half'"):
        fastest_dtype(torch.device("cpu"))
