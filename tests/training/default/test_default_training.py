import json
import multiprocessing
import random
import string
from functools import partial

import pytest
import torch
from PIL import Image
from safetensors.torch import save_file
from support.clips import Burn, paint
from support.training import final_metrics, train

import jamak
from jamak import paths, weights
from jamak.models.reader import LineReader
from jamak.stages.recognise import calibrated
from jamak.training.default import base
from jamak.training.default.calibration import platt, trust
from jamak.training.default.inherit import blend_in
from jamak.training.default.optimiser import ConvMuon, orthogonalise, rate_share
from jamak.training.default.reader import ReaderModule


@pytest.mark.parametrize("shape", [(8, 40), (40, 8)])
def test_orthogonalise_keeps_directions_and_evens_out_sizes(shape):
    matrix = torch.randn(shape, generator=torch.Generator().manual_seed(0))
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    torch.testing.assert_close(left.T @ orthogonalise(matrix) @ right.T, torch.eye(8), atol=0.35, rtol=0)


def test_under_a_scaler_an_overflow_changes_nothing_and_a_sound_step_is_the_unscaled_one():
    def stepped(scale, loss_of):
        hidden, bias = torch.nn.Parameter(torch.eye(3)), torch.nn.Parameter(torch.ones(3))
        optimiser, scaler = ConvMuon([hidden], [bias], 0.1, 0), torch.amp.GradScaler("cpu", init_scale=scale)
        scaler.scale(loss_of(hidden.square().sum() + bias.sum())).backward()
        scaler.step(optimiser)
        return hidden.detach(), bias.detach(), optimiser.state[hidden].get("momentum")

    torch.testing.assert_close(stepped(1024, lambda loss: loss * torch.inf), (torch.eye(3), torch.ones(3), None))
    torch.testing.assert_close(stepped(1024, lambda loss: loss), stepped(1, lambda loss: loss))


def test_gradients_are_clipped_under_bfloat16(tmp_path):
    settings = ["experiment=reader", "debug=smoke", "test=false", "logger=csv", "trainer.precision=bf16-mixed"]
    folder = train(tmp_path, *settings, "trainer.gradient_clip_val=0.5")
    assert all(p.isfinite().all() for p in weights.load(folder / "reader.safetensors").parameters())


def test_the_rate_rises_holds_and_falls():
    assert [rate_share(step, 100, 10, 0.5) for step in (0, 9, 50, 75, 100)] == [0.1, 1, 1, 0.5, 0]


def test_calibration_recovers_a_known_overconfidence():
    rng = random.Random(0)
    raw = [rng.betavariate(2, 0.6) for _ in range(4000)]
    lengths = [rng.randint(1, 40) for _ in raw]
    right = [rng.random() < calibrated(*line, 0.6, -0.5, 0.4) for line in zip(raw, lengths, strict=True)]
    assert platt(raw, lengths, right) == pytest.approx((0.6, -0.5, 0.4), abs=0.1)


def test_trust_counts_the_sure_and_the_lowest():
    figures = trust([0.1, 0.5, 0.6, 0.95, 0.99], [False, True, True, False, True])
    assert figures == {"exact_when_sure": 50, "wrong_in_lowest_fifth": 50}


@pytest.mark.parametrize("experiment", ["reader", "detector"])
def test_a_resumed_run_ends_where_an_unbroken_one_does(tmp_path, experiment):
    def run(name, steps, *more):
        settings = [f"experiment={experiment}", "debug=smoke", "test=false", "model.cooldown=0", "logger=csv"]
        return train(tmp_path, *settings, f"trainer.max_steps={steps}", f"name={name}", *more)

    whole, broken = run("whole", 4), run("broken", 2)
    run("broken", 4, f"resume={broken}")
    a, b = (weights.load(folder / f"{experiment}.safetensors").state_dict() for folder in (whole, broken))
    torch.testing.assert_close(a, b)


def test_a_spawned_worker_goes_on_with_a_resumed_run(tmp_path, monkeypatch):
    def run(name, steps, *more):
        settings = ["experiment=detector", "debug=smoke", "test=false", "model.cooldown=0", "logger=csv"]
        return train(tmp_path, *settings, f"trainer.max_steps={steps}", f"name={name}", *more)

    whole, broken = run("whole", 4), run("broken", 2)
    spawning = partial(base.DataLoader, multiprocessing_context=multiprocessing.get_context("spawn"))
    plain = base.DataLoader
    monkeypatch.setattr(base, "DataLoader", lambda *a, **k: (spawning if k.get("num_workers") else plain)(*a, **k))
    run("broken", 4, f"resume={broken}", "data.workers=1")
    torch.testing.assert_close(*(weights.load(f / "detector.safetensors").state_dict() for f in (whole, broken)))


@pytest.mark.parametrize("experiment", ["reader", "detector", "layout"])
def test_a_run_can_start_from_the_mean_of_several_nets(tmp_path, experiment):
    def run(name, *overrides):
        folder = train(tmp_path / name, f"experiment={experiment}", "debug=smoke", "logger=csv", *overrides)
        return folder / f"{experiment}.safetensors"

    one, other = run("one"), tmp_path / "other.safetensors"
    net = weights.load(one).requires_grad_(False)
    before = next(net.parameters()).clone()
    next(net.parameters()).add_(1)
    weights.save(net, other)
    mean = weights.load(run("mean", f"model.init={one}", f"model.blend=['{other.as_posix()}']", "model.rate=0"))
    assert torch.allclose(next(mean.parameters()), before + 0.5, atol=0.01)


def test_nets_of_other_shapes_are_not_blended():
    with pytest.raises(jamak.InputError, match=r"reader\.safetensors: model\.blend needs nets with the same layers"):
        blend_in(LineReader(channels=(8, 8, 8, 8, 16)), str(paths.CHECKPOINTS / "reader.safetensors"))


def test_finetuning_starts_from_a_reader_of_format_1(tmp_path):
    old = LineReader(" 中" + string.ascii_letters + string.digits + string.punctuation, (8, 8, 8, 8, 16))
    config = {key: old.config[key] for key in ("others", "channels", "hierarchy", "strokes", "calibration")}
    metadata = {"format": "1", "architecture": "line-reader", "config": json.dumps(config)}
    save_file(old.state_dict(), file := tmp_path / "old.safetensors", metadata)
    enough = "data.batch_size=16"  # so that some lines have no character that it lacks
    folder = train(tmp_path, "experiment=finetune", "debug=smoke", f"model.init={file}", "logger=csv", enough)
    tuned = weights.load(folder / "reader.safetensors")
    assert tuned.alphabet.symbols == old.alphabet.symbols
    assert not torch.equal(tuned.head.weight.half(), old.head.weight.half())


def test_finetuning_on_labelled_lines_gives_a_reader_that_jamak_loads(tmp_path):
    (lines := tmp_path / "lines").mkdir()
    texts = ["봄 소식", "여름 바다", "가을 들판", "겨울 산행", "ねこ"]
    for number, text in enumerate(texts):
        Image.fromarray(paint([Burn(text, at=(0.5, 0.5))], size=(128, 30))).save(lines / f"{number}.png")
    rows = [f"{number}.png\t{text}" for number, text in enumerate(texts)]
    (lines / "labels.tsv").write_text("\r\n".join(rows), encoding="cp949")
    folder = train(
        tmp_path, "experiment=finetune", "debug=smoke", f"data.lines={lines}", "data.font=null", "logger=csv"
    )
    assert final_metrics(folder)["test/accuracy_before"] > 70
    Image.fromarray(paint([Burn("겨울 바다")])).save(tmp_path / "a.png")
    (caption,) = jamak.read(tmp_path / "a.png", checkpoints=[folder / "reader.safetensors"]).captions
    assert caption.text == "겨울 바다"


def test_a_hopeless_line_counts_for_little_in_training_and_in_full_in_a_test():
    net = weights.load(paths.CHECKPOINTS / "reader.safetensors").float().eval()
    steps = net(torch.zeros(1, 3, 32, 64, dtype=torch.uint8), torch.tensor([64]))
    plain, eased = (
        ReaderModule(network={}, net=net, hopeless=nats, rate=0, decay=0, warmup=1, cooldown=0) for nats in (None, 0.3)
    )

    def share(text):
        return (eased._loss(steps, [text]) / plain._loss(steps, [text])).item()

    assert share("없는 글자") < 0.3
    assert share("") > 0.7
    eased.eval()
    assert share("없는 글자") == 1
