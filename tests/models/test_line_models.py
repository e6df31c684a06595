import math
from functools import partial

import pytest
import torch
from support.clips import Burn, paint
from support.fake_cuda import assert_runs_on_cuda
from torch.nn import functional

from jamak import hangul, paths, weights
from jamak.models.alphabet import Alphabet
from jamak.models.detector import LineDetector
from jamak.models.layers import for_inference
from jamak.models.reader import LineReader, stack_crops
from jamak.training.default.inherit import inherit_detector, inherit_reader
from jamak.training.default.language import count_ngrams

both_heads = pytest.mark.parametrize("hierarchy", [False, True])


def logits_for(alphabet, *shape):
    return torch.randn(*shape, alphabet.outputs, generator=torch.Generator().manual_seed(0))


def steps_of(alphabet, logits, wide):
    """`wide` is the Hanja head's logits at the first steps of the batch; the other steps are spared it."""
    return alphabet.with_hanja(alphabet(logits), torch.arange(len(wide)), wide)


def every_symbol(alphabet, steps):
    full = steps.heads[..., alphabet.factors].sum(-1)
    return full + functional.pad(steps.hanja[steps.rows], (alphabet.first_hanja, 0))


@both_heads
def test_the_heads_make_one_distribution_over_all_symbols(hierarchy):
    alphabet = Alphabet(" a", hierarchy, "國會")
    full = every_symbol(alphabet, steps_of(alphabet, logits_for(alphabet, 1, 2), torch.tensor([[1.0, 3.0]])))
    assert full.shape == (1, 2, 5 + hangul.COUNT)
    assert full.min() > -50
    torch.testing.assert_close(full.logsumexp(-1), torch.zeros(1, 2), atol=1e-4, rtol=0)


@both_heads
def test_ctc_on_a_lines_own_symbols_has_the_full_loss_and_gradient(hierarchy):
    alphabet = Alphabet(" a", hierarchy, "國會議")
    inputs = logits_for(alphabet, 4, 9).requires_grad_(), torch.linspace(-2, 2, 36).sin().view(12, 3).requires_grad_()
    targets = alphabet.encode(["하하 a國", "힣會", "", "aaaaaaaa"])  # the last cannot fit in nine steps
    ours = alphabet.ctc(steps_of(alphabet, *inputs), targets)
    full = every_symbol(alphabet, steps_of(alphabet, *inputs)).transpose(0, 1)
    theirs = functional.ctc_loss(full, targets, [9] * 4, [5, 2, 0, 8], reduction="none", zero_infinity=True)
    torch.testing.assert_close(ours, theirs)
    torch.testing.assert_close(*(torch.autograd.grad(loss.sum(), inputs) for loss in (ours, theirs)), atol=1e-4, rtol=0)


@both_heads
def test_top_finds_the_likeliest_symbols(hierarchy):
    alphabet = Alphabet(" a", hierarchy, "國會議")
    steps = steps_of(alphabet, 3 * logits_for(alphabet, 1, 40), 3 * torch.arange(120.0).sin().view(40, 3))
    torch.testing.assert_close(alphabet.top(steps, 3), tuple(every_symbol(alphabet, steps).topk(3)))


def test_a_grown_reader_starts_out_reading_as_its_parent():
    torch.manual_seed(0)
    parent = LineReader(" a國", (4, 4, 4, 4, 8)).eval()
    child = LineReader(" ba", (4, 4, 4, 4, 8), hanja="國會", extra_layers=1).eval()
    inherit_reader(child, parent)
    batch = stack_crops([torch.randint(256, (3, 32, 64), dtype=torch.uint8)], 64)

    def odds(net):
        blank, *others = net.alphabet.gather(net(*batch), net.alphabet.encode(["\0a한"])).unbind(2)
        return [other - blank for other in others]

    torch.testing.assert_close(odds(child), odds(parent))


def test_a_crop_reads_the_same_beside_a_wider_one():
    torch.manual_seed(0)
    reader = LineReader(channels=(4, 4, 4, 4, 8), strokes=True).eval()
    crops = [torch.randint(256, (3, 32, width), dtype=torch.uint8) for width in (40, 200)]
    alone, together = reader(*stack_crops(crops[:1], 192)), reader(*stack_crops(crops, 256))
    torch.testing.assert_close(alone.heads[0, :10], together.heads[0, :10], atol=1e-4, rtol=1e-4)


def test_folding_batch_norm_keeps_the_maps():
    torch.manual_seed(0)
    detector, pictures = LineDetector((8, 8, 8, 8)), torch.randint(256, (2, 3, 50, 70), dtype=torch.uint8)
    for _ in range(20):
        detector(pictures)  # gives the batch norms statistics of their own
    expected = detector.eval()(pictures)
    assert expected.shape == (2, 6, 13, 18)
    torch.testing.assert_close(for_inference(detector, pictures.device)(pictures), expected, atol=0.06, rtol=0.02)


def on_device_of(model, tensor):
    state = {
        name: torch.empty(t.shape, dtype=t.dtype, device=tensor.device)
        for name, t in [*model.named_parameters(), *model.named_buffers()]
    }
    return lambda *inputs: torch.func.functional_call(model, state, inputs)


def test_the_models_take_their_device_from_their_input():
    reader = LineReader(channels=(4, 4, 4, 4, 8), strokes=True, hanja="國會").eval()
    detector = LineDetector((8, 8, 8, 8)).eval()

    def reader_top(crops, widths):
        return reader.alphabet.top(on_device_of(reader, crops)(crops, widths), 2)

    crops, widths = stack_crops([torch.zeros(3, 32, 40, dtype=torch.uint8)], 64)
    assert_runs_on_cuda(reader_top, crops, widths)
    assert_runs_on_cuda(lambda x: on_device_of(detector, x)(x), crops)


@pytest.mark.parametrize("entries", [10_000, 60])
@pytest.mark.parametrize("context", ["", "강물", "봄 강물", "없는말"])
def test_the_language_model_is_a_distribution_even_when_pruned(entries, context):
    lines = ["봄 강물이 흐른다", "강물은 푸르다", "봄 바람이 분다", "봄 강물이 맑다 12"] * 2
    model = count_ngrams(lines, 4, entries)
    known = set("".join(lines)) - {"1", "2"} | {"0"}
    total = sum(math.exp(model.log_probability(context, char)) for char in known)
    unseen = math.exp(model.log_probability(context, "힣")) * (hangul.COUNT - len(known))
    assert total + unseen == pytest.approx(1, abs=1e-3)


def test_the_language_model_knows_words_but_no_number():
    model = count_ngrams(["강물이 12", "강물이 12", "바람은 12"], 4, 1000)
    assert model.log_probability("강물", "이") > model.log_probability("강물", "은")
    assert model.log_probability("이 1", "2") == model.log_probability("이 7", "9")


def test_a_grown_detector_starts_with_its_parents_maps():
    parent, net = LineDetector((8, 8, 8, 8)).eval(), LineDetector((8, 8, 8, 8), extra_layers=(0, 1, 1, 2), links=True)
    inherit_detector(net.eval(), parent)
    pictures = torch.randint(256, (1, 3, 64, 96), dtype=torch.uint8)
    torch.testing.assert_close(net(pictures)[:, :7], parent(pictures)[:, [0, 1, 2, 3, 4, 5, 0]])


@pytest.mark.parametrize("precision", ["auto", "float32"])
def test_the_shape_of_a_batch_changes_nothing_that_the_nets_give(monkeypatch, precision):
    monkeypatch.setenv("JAMAK_PRECISION", precision)
    files = (paths.CHECKPOINTS / f"{name}.safetensors" for name in ("detector", "reader"))
    detector, reader = (for_inference(weights.load(file), torch.device("cpu")) for file in files)
    picture = torch.from_numpy(paint([Burn("겨울 바다")], size=(160, 90))).permute(2, 0, 1)
    padded = functional.pad(picture, (0, 96, 0, 70), value=128)
    crop = picture[:, 56:88, 18:142]
    close = partial(torch.testing.assert_close, atol=0.1, rtol=0.02)  # bfloat16's rounding
    with torch.inference_mode():
        close(detector(padded[None])[..., :23, :40], detector(picture[None]))
        wide, narrow = (reader(*stack_crops([crop], width)).heads[:, :32] for width in (256, 128))
        close(wide.exp(), narrow.exp(), atol=0.02)
