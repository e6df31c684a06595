import csv
import logging

import numpy as np
import pytest
import torch
from support.training import final_metrics, train

from jamak.errors import UsageError
from jamak.synth import glyphs
from jamak.synth.fonts import builtin_faces
from jamak.synth.glyphs import PHD08_SCANS, Scanner, ScanSetting, draw, find_faces
from jamak.synth.mpegglyphs import through_mpeg1
from jamak.training import progress
from jamak.training.papers.distort import distort, photocopy
from jamak.training.papers.focus import FocusSampler
from jamak.training.papers.glyphdata import GlyphData
from jamak.training.papers.glyphsets import GlyphSet


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
    return tmp_path / "data" / "cache" / "glyphs"


def sets(seed=0):
    data = GlyphData(["builtin/Sans"], ["builtin/Serif"], syllables=4, web=2, seed=seed)
    data.setup("fit")
    return data.sets


def test_the_papers_split_shares_no_setting(monkeypatch):
    used, scans = [], Scanner.scans
    monkeypatch.setattr(Scanner, "scans", lambda *arguments: used.append(arguments[-1]) or scans(*arguments))
    assert {name: len(s) for name, s in sets().items()} == {"train": 40, "val": 20, "seen": 8, "unseen": 4, "web": 6}
    assert len(set(PHD08_SCANS)) == 243
    assert [len(set(settings)) for settings in used] == [17] * 4 + [1] * 4


def test_seeded_and_cached_and_a_damaged_cache_is_remade(cache, monkeypatch):
    first = sets()["train"].bits.clone()
    with monkeypatch.context() as patch:
        patch.setattr(Scanner, "scans", lambda *_: pytest.fail("rendered again"))
        assert torch.equal(sets()["train"].bits, first)
    for file in list(cache.iterdir()):
        file.write_bytes(file.read_bytes()[:100])
    assert torch.equal(sets()["train"].bits, first)
    assert not torch.equal(sets(seed=1)["train"].bits, first)


def test_the_factors_act():
    settings = [ScanSetting(12, 0, 0, 200, 140), ScanSetting(12, 0, 0, 200, 220), ScanSetting(14, 0, 0, 280, 140)]
    plain, dark, large = Scanner(np.random.default_rng(0)).scans(builtin_faces()[0], "한", settings)
    assert dark.sum() > 1.3 * plain.sum()
    assert len(large) > 1.4 * len(plain)


def test_mpeg1_keeps_each_glyph_in_its_place():
    masters = [draw(builtin_faces()[0], char, 96, 120) for char in "ㅡㅣ" * 30]
    inks = list(through_mpeg1(masters, 96, np.random.default_rng(0)))
    assert [ink.sum(1).max() > ink.sum(0).max() for ink in inks] == [True, False] * 30


def test_distortion_moves_some_pixels_and_keeps_most():
    torch.manual_seed(0)
    batch = sets()["train"].glyphs(torch.arange(40))
    assert 0.03 < (distort(batch, 1.0) != batch).float().mean() < 0.3


def test_a_photocopy_keeps_each_glyph_in_its_place():
    torch.manual_seed(0)
    batch = sets()["train"].glyphs(torch.arange(40))
    copies = photocopy(batch)
    assert 0.02 < (copies != batch).float().mean() < 0.2
    assert (torch.cdist(copies.flatten(1), batch.flatten(1)).argmin(1) // 10).tolist() == [n // 10 for n in range(40)]


def test_the_sampler_returns_to_what_is_still_wrong():
    glyphs = sets()["train"]
    sampler = FocusSampler(glyphs, batch_size=20, focus=0.5, seed=0, processes=1, rank=0)
    for _ in range(30):
        sampler.note(torch.arange(40), (torch.arange(40) >= 30).float())
    hard, even = torch.tensor(list(sampler)).view(2, 2, 10).unbind(1)
    assert (hard >= 30).all()
    assert len(hard.unique()) > 4
    assert len(glyphs.syllables[even].unique()) == 4


def test_a_pooled_sampler_also_draws_the_rest_of_a_hard_group():
    glyphs = GlyphSet(torch.zeros(400, 512), torch.arange(400) % 4, torch.arange(400) // 200)
    sampler = FocusSampler(glyphs, batch_size=400, focus=1, seed=0, processes=1, rank=0, pooled=0.5)
    sampler.losses[:] = torch.tensor([1.0, 0, 0, 0, 0, 0, 0, 0])
    drawn = torch.tensor(list(sampler))
    assert (glyphs.groups[drawn] == 0).all()
    assert (glyphs.syllables[drawn].bincount() / 400).tolist() == pytest.approx([5 / 8, 1 / 8, 1 / 8, 1 / 8], abs=0.07)


def test_a_pooled_sampler_finds_the_hard_group_before_it_has_drawn_each_kind():
    glyphs = GlyphSet(torch.zeros(20_000, 1), torch.arange(20_000) % 5000, torch.arange(20_000) // 5000)
    sampler = FocusSampler(glyphs, batch_size=100, focus=0.5, seed=0, processes=1, rank=0, pooled=0.5)
    for batch in torch.utils.data.BatchSampler(sampler, 100, drop_last=True):
        groups = glyphs.groups[batch]
        sampler.note(torch.tensor(batch), torch.where(groups == 2, 0.5, 0.001))
    assert (groups[:50] == 2).float().mean() > 0.9


def test_a_log_says_what_is_rendered_and_how_far_it_is(monkeypatch, caplog):
    monkeypatch.setattr(progress, "LINE_SECONDS", 0)
    with caplog.at_level(logging.INFO):
        sets()
    assert "Scanning 68 glyphs of NotoSansKR-Regular (font 1 of 1): 50%" in caplog.text


def test_fonts_that_cannot_be_had(monkeypatch, caplog):
    with pytest.raises(UsageError, match="NotoSansKR-Regular"):
        find_faces(["builtin/Black"])
    monkeypatch.setattr(glyphs, "manifest_faces", lambda _: [])
    assert find_faces(["un-dotum"]) == builtin_faces()
    assert "0 of 1 fonts" in caplog.text


def test_hier6_learns_from_a_phd08_folder(tmp_path):
    folder = tmp_path / "자료 (PHD08)"
    folder.mkdir()
    scanner = Scanner(np.random.default_rng(0))
    for char in "가고과각곡곽":
        lines = []
        for font, face in enumerate(builtin_faces()):
            for number, ink in enumerate(scanner.scans(face, char, PHD08_SCANS[::25])):
                rows = (" ".join(map(str, row)) for row in ink.astype(int))
                lines += [f"S_{font}_0_0_0_{number}", "{} {}".format(*ink.shape), *rows, ""]
        (folder / f"{char}.txt").write_text("\n".join(lines))
    overrides = ("data=phd08", f"data.folder={folder}", "data.train=8", "model.lr=0.02", "trainer.max_epochs=8")
    run = train(tmp_path, "experiment=hier6", "debug=smoke", *overrides)
    assert final_metrics(run)["test/accuracy"] > 90
    with (run / "tables" / "table3_syllable_accuracy.csv").open(encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)] == ["data", "seen fonts (PHD08)", "unseen fonts"]
