import random
from collections import Counter

import pytest
import torch
from support.fake_cuda import fake_tensors
from torch import nn

from jamak import hangul, paths, weights
from jamak.models.captions import CaptionRecogniser
from jamak.models.directional import EdgeTable, StrokeTable
from jamak.models.femcbp import FeMcbp
from jamak.models.heads import VOWEL_TREES, JamoTree
from jamak.models.hier6 import Hier6, Hier6Cnn
from jamak.models.mellin import MellinMatcher, MellinTable
from jamak.models.syllables import syllable_parts
from jamak.ops.glyphs import normalise
from jamak.synth.fonts import builtin_faces
from jamak.synth.glyphs import draw, syllable_sample
from jamak.synth.turned import turned_caption
from jamak.training.papers import mellin_captions
from jamak.training.papers.glyphsets import stacked

MODELS = {
    "hier6": lambda: Hier6(8, 4),
    "hier6_cnn": lambda: Hier6Cnn(4, 2, 8, 4, depth=1, context=4),
    "femcbp": lambda: FeMcbp(5, (8, 8, 8)),
    "directional": lambda: StrokeTable(2, "final", {"arm": 3}),
    "parses": lambda: StrokeTable(1, "parses", {"run": 7}),
    "edges": lambda: EdgeTable(2, 3, 4),
    "captions": lambda: CaptionRecogniser("fe-mcbp", {"hidden": [8, 8, 8]}, hidden=(8, 8)),
}


@pytest.fixture(scope="module")
def glyphs():
    face = builtin_faces()[0]
    inks = [torch.tensor(draw(face, hangul.COMMON_SYLLABLES[index], 40, 56)) for index in syllable_sample(60)]
    return normalise(torch.stack(inks).unsqueeze(1) > 127)


def nets(model):
    trees = [(name.rpartition(".")[2], tree) for name, tree in model.named_modules() if isinstance(tree, JamoTree)]
    return Counter(role for role, tree in trees for _ in tree.nets)


def test_the_papers_counts():
    assert syllable_parts()[:, 0].bincount().tolist() == [149, 91, 109, 1069, 585, 347]
    model = Hier6(8, 4)
    assert nets(model) == {"initial": 6, "vowel": 20, "final": 9}
    assert model.branches[0].vowel.nets[0][0].in_features == 512 + 46


def test_the_ablations():
    assert nets(Hier6(8, 4, flat=True)) == {"initial": 6, "vowel": 6, "final": 3}
    assert Hier6(8, 4, consonant_inputs=False).branches[0].vowel.nets[0][0].in_features == 512


def test_femcbp_has_three_hidden_layers():
    assert sum(isinstance(layer, nn.Tanh) for layer in FeMcbp().type_net) == 3


def test_a_jamo_trains_only_the_nets_on_its_way():
    tree = JamoTree(VOWEL_TREES[0], hangul.VOWELS, 5, [4])
    scores = tree(torch.randn(3, 5))
    assert torch.allclose(scores.exp().sum(1), torch.ones(3))
    scores[:, hangul.VOWELS.index("ㅕ")].sum().backward()
    assert [bool(net[0].weight.grad.any()) for net in tree.nets] == [True, True, True, False]


def test_the_routed_loss_is_the_full_models(glyphs):
    model = Hier6(8, 4).eval()
    features, syllables = model.features(glyphs), torch.from_numpy(syllable_sample(60))
    assert torch.allclose(model.loss(features, syllables), nn.functional.nll_loss(model(features), syllables))


@pytest.mark.parametrize("name", MODELS)
def test_classify_survives_saving(name, glyphs, tmp_path):
    model = MODELS[name]().eval()
    weights.save(model, tmp_path / "model.safetensors")
    loaded = weights.load(tmp_path / "model.safetensors")
    index, score = loaded.classify(glyphs[:4])
    assert loaded.config == model.config
    assert torch.equal(index, model.classify(glyphs[:4])[0])
    assert ((score > 0) & (score <= 1)).all()
    assert [len(part) for part in loaded.classify(glyphs[:0])] == [0, 0]


def test_a_gap_above_a_flat_vowel_is_no_final():
    flat = [s for s in hangul.COMMON_SYLLABLES if hangul.layout_type(s) == 1][::6]
    glyphs = normalise(stacked([draw(builtin_faces()[0], char, 64, 84) > 127 for char in flat]))
    model, rows = StrokeTable(1, "parses").requires_grad_(False), [hangul.COMMON_SYLLABLES.index(c) for c in flat]
    features = model.features(glyphs)
    model.table[0] = features[0] + 1
    model.table[0, rows] = features
    features[:, 7:] += 5  # wherever the cut falls, a syllable without a final is matched whole
    assert not model.has_final[model(features).argmax(1)].any()


def test_edge_densities_read_another_size_from_one_reference(glyphs):
    rows, model = syllable_sample(60), EdgeTable().requires_grad_(False)
    large = stacked([draw(builtin_faces()[0], hangul.COMMON_SYLLABLES[row], 96, 120) > 127 for row in rows])
    model.table[0, rows] = model.features(normalise(large))
    assert model.classify(glyphs)[0].tolist() == rows.tolist()


def test_a_caption_recognisers_loss_is_its_score_and_the_prior_only_moves_syllables(glyphs):
    model = MODELS["captions"]().eval()
    features, shapes = model.features(glyphs[:3]), torch.rand(3, 3)
    labels = torch.tensor([7, model.alphabet.index("%"), len(model.alphabet)])
    scores = model.characters(features, shapes)
    assert torch.allclose(model.character_losses(features, shapes, labels), -scores[range(3), labels], atol=1e-5)
    model.prior[5] = 30
    favoured = model.characters(features, shapes)
    assert favoured[:, :2350].argmax(1).tolist() == [5] * 3
    assert torch.allclose(favoured.exp().sum(1), scores.exp().sum(1))


@pytest.mark.parametrize(("height", "degrees"), [(30, 35), (60, 180), (48, -90)])
def test_the_mellin_table_reads_a_turned_and_scaled_caption(height, degrees, tmp_path):
    face, syllables = builtin_faces()[0], hangul.COMMON_SYLLABLES[::40]
    mellin_captions.fill(table := MellinTable(), face, syllables)
    weights.save(table, tmp_path / "mellin.safetensors")
    caption = turned_caption(random.Random(height), face, height, degrees, syllables)
    glyphs = normalise(stacked(caption.characters), stretch=False)
    index, _ = weights.load(tmp_path / "mellin.safetensors").classify(glyphs)
    assert "".join(hangul.COMMON_SYLLABLES[i] for i in index) == caption.text


def on_fake_cuda(model, method, *shapes):
    with fake_tensors(), torch.no_grad():
        for module in model.eval().modules():
            for store in (module._parameters, module._buffers):
                store.update(
                    {n: torch.empty(t.shape, dtype=t.dtype, device="cuda") for n, t in store.items() if t is not None}
                )
        return method(*(torch.empty(shape, device="cuda") for shape in shapes))


@pytest.mark.parametrize("name", MODELS)
def test_cuda(name):
    model = MODELS[name]()
    results = on_fake_cuda(model, model.classify, (2, 1, 64, 64))
    assert [(part.device.type, part.shape) for part in results] == [("cuda", (2,))] * 2


def test_mellin_on_cuda():
    m = MellinMatcher()
    peaks = on_fake_cuda(m, lambda s, r: m(m.features(s), r, (256, 64)), (2, 1, 256, 256), (3, 1, 64, 32))
    assert (peaks.device.type, peaks.shape) == ("cuda", (2, 3))


def test_mellin_finds_turned_and_shrunk_letters():
    def features(size, turns):
        inks = torch.stack([torch.tensor(draw(builtin_faces()[1], letter, size, 256)) for letter in "AGKR"])
        return matcher.features(inks.rot90(turns, (1, 2)).unsqueeze(1) / 255)

    matcher = MellinMatcher()
    assert matcher(features(64, 1), features(96, 0), (512, 512)).argmax(1).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "least"), [("hier6", 0.9), ("hier6_cnn", 0.98), ("femcbp", 0.8), ("directional", 0.4)]
)
def test_the_shipped_weights_read_clean_glyphs(name, least, glyphs):
    index, _ = weights.load(paths.CHECKPOINTS / f"{name}.safetensors").classify(glyphs)
    assert (index.numpy() == syllable_sample(60)).mean() >= least
