import multiprocessing
from collections import defaultdict
from functools import partial
from types import SimpleNamespace

import pytest
import torch

from jamak.errors import UsageError
from jamak.synth.fonts import Face
from jamak.synth.glyphs import Scanner
from jamak.training.papers import glyphdata
from jamak.training.papers.glyphdata import GlyphData


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))


def prepared(rank=0, **settings):
    data = GlyphData(["builtin/Sans"], ["builtin/Serif"], **{"syllables": 4, "web": 2, "batch_size": 8} | settings)
    data.trainer = SimpleNamespace(world_size=1 + rank, global_rank=rank)
    data.setup("fit")
    return data


def batches(data, epochs):
    loader = data.train_dataloader()
    return [batch for epoch in range(epochs) for batch in data.sampler.set_epoch(epoch) or loader]


def test_a_fresh_scan_never_has_a_setting_of_the_validation_or_the_test(monkeypatch):
    used, scans_of = defaultdict(list), Scanner.scans_of

    def spy(scanner, drawn, settings):
        used[drawn.tobytes()] += settings
        return scans_of(scanner, drawn, settings)

    monkeypatch.setattr(Scanner, "scans_of", spy)
    batches(prepared(fresh=True, train=2, val=120, test=118), 40)
    for settings in list(used.values())[:4]:  # the other four are of the unseen font
        held_out, fresh = set(settings[2:240]), set(settings[240:])
        assert len(fresh) == 243 - 238
        assert not fresh & held_out


def test_fresh_scans_show_their_syllables_and_never_repeat():
    data = prepared(fresh=True)
    glyphs, syllables, _ = (torch.cat(parts) for parts in zip(*batches(data, 6), strict=True))
    stored = data.sets["train"]
    nearest = torch.cdist(glyphs.flatten(1), stored.glyphs(torch.arange(len(stored))).flatten(1)).argmin(1)
    assert torch.equal(stored.syllables[nearest], syllables)
    assert len(glyphs.unique(dim=0)) == len(glyphs) == 48


@pytest.mark.parametrize("fresh", [False, True])
def test_extra_fonts_fill_their_share_of_a_batch_and_leave_the_tests_alone(fresh):
    data, plain = prepared(fresh=fresh, extra_fonts=["builtin/Serif"], extra=0.25), prepared()
    glyphs, syllables, indices = batches(data, 1)[0]
    assert (glyphs.shape, len(syllables), len(indices)) == ((8, 1, 64, 64), 8, 6)
    assert set(syllables.tolist()) <= set(data.syllables)
    assert all(torch.equal(data.sets[name].bits, plain.sets[name].bits) for name in plain.sets)


def test_a_spawned_worker_makes_the_same_batches_and_another_rank_does_not(monkeypatch):
    settings = {"fresh": True, "extra_fonts": ["builtin/Serif"]}
    own, other = batches(prepared(**settings), 2), batches(prepared(rank=1, **settings), 2)
    assert not (own[0][0] == other[0][0]).flatten(1).all(1).any()
    spawning = partial(glyphdata.DataLoader, multiprocessing_context=multiprocessing.get_context("spawn"))
    monkeypatch.setattr(glyphdata, "DataLoader", spawning)
    torch.testing.assert_close(batches(prepared(workers=1, **settings), 2), own)


def test_a_syllable_that_no_extra_font_has_is_left_out(monkeypatch):
    data, has = prepared(extra_fonts=["builtin/Serif"]), Face.has
    monkeypatch.setattr(Face, "has", lambda face, char: char == "가" and has(face, char))
    assert {syllable for _, syllables, _ in batches(data, 1) for syllable in syllables[4:].tolist()} == {0}
    monkeypatch.setattr(Face, "has", lambda *_: False)
    with pytest.raises(UsageError, match="extra_fonts"):
        batches(data, 1)
