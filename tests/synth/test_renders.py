import io
import random
import re
import shutil
import subprocess
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support.clips import make_clip

from jamak import charset
from jamak.errors import InputError
from jamak.synth import downloads, fonts, lettering
from jamak.synth.backgrounds import Backgrounds
from jamak.synth.damage import recode
from jamak.synth.fonts import builtin_faces, user_faces
from jamak.synth.lettering import Typesetter
from jamak.synth.lines import LineRenderer
from jamak.synth.scenes import SceneRenderer
from jamak.synth.styles import Paint, Shape, Style
from jamak.synth.text import Corpus

seeds = settings(derandomize=True, max_examples=40, deadline=None)
INGREDIENTS = (Typesetter(builtin_faces()), Corpus(), Backgrounds())


@seeds
@given(st.integers(), st.sampled_from([96, 192]))
def test_a_seed_gives_one_line_that_the_reader_can_learn(seed, width):
    render = LineRenderer(*INGREDIENTS, 32, (0.25, 0.11))
    (crop, text), (again, _) = render(random.Random(seed), width), render(random.Random(seed), width)
    assert np.array_equal(crop, again)
    assert crop.shape[0] == 32
    assert crop.shape[1] <= width
    assert text == charset.fold(text)
    assert not charset.unknown(text)


@seeds
@given(st.integers())
def test_scenes_have_their_labels_on_the_picture(seed):
    picture, labels = SceneRenderer(*INGREDIENTS)(random.Random(seed), 160, 96)
    assert picture.shape == (96, 160, 3)
    assert all(label.text and label.width > 0 and label.height > 0 and -60 < label.x < 220 for label in labels)


def test_a_sprites_box_is_tight_round_its_ink():
    white = Paint((255,) * 3, (255,) * 3)
    sprite = INGREDIENTS[0].set(random.Random(0), "한글", Style(Shape(width=0.7, slant=0.2), white, white))
    rows, columns = np.nonzero(sprite.rgba[..., 3] > 64)
    assert sprite.box == (columns.min(), rows.min(), columns.max() + 1, rows.max() + 1)


@seeds
@given(st.integers())
def test_a_brush_adds_ink_and_loses_no_stroke(seed):
    white = Paint((255,) * 3, (255,) * 3)
    plain, pressed = (
        INGREDIENTS[0].set(random.Random(seed), "닭을", Style(Shape(pressure=on), white, white)).rgba[..., 3] > 127
        for on in (False, True)
    )
    assert plain.sum() < pressed.sum() < 2.5 * plain.sum()
    assert (plain & pressed).sum() > 0.95 * plain.sum()


def test_an_edge_may_be_thinner_than_a_pixel():
    def inked(reach):
        paint = Paint((255,) * 3, (255,) * 3, (((0, 0, 0), reach),) if reach else ())
        return int(INGREDIENTS[0].set(random.Random(0), "한글", Style(Shape(), paint, paint)).rgba[..., 3].sum())

    assert inked(0) < inked(0.01) < inked(0.02) < inked(0.04)


def test_a_bold_style_takes_the_faces_with_the_most_ink(monkeypatch):
    gothic, serif = builtin_faces()
    assert serif.ink < gothic.ink
    monkeypatch.setattr(lettering, "_BOLD", (serif.ink + gothic.ink) / 2)
    typesetter, rng = Typesetter([gothic, serif]), random.Random(0)
    assert {typesetter.face(rng, "한") for _ in range(40)} == {gothic, serif}
    assert {typesetter.face(rng, "한", bold=True) for _ in range(40)} == {gothic}


def test_a_character_without_ink_leaves_the_label():
    white = Paint((255,) * 3, (255,) * 3)
    assert not builtin_faces()[0].has("\u0e01")
    assert INGREDIENTS[0].set(random.Random(0), "가\u0e01", Style(Shape(), white, white)).text == "가"


def test_a_faces_own_stand_in_for_rare_syllables_is_no_glyph(monkeypatch, tmp_path):
    draw = fonts._draw
    monkeypatch.setattr(fonts, "_draw", lambda font, text: draw(font, "★" if text in "쀍뤢얫" else text))
    face = replace(builtin_faces()[0], path=Path(shutil.copy(builtin_faces()[0].path, tmp_path)))
    assert (face.has("가"), face.has("얫")) == (True, False)


def test_a_line_is_as_high_as_its_ordinary_words_between_two_large_ones():
    white = Paint((255,) * 3, (255,) * 3)
    style = Style(Shape(accent_size=2), white, white)
    top, bottom = INGREDIENTS[0].set(random.Random(0), "봄 한글날 봄", style, accent={0, 6}).edges
    first, middle, last = (bottom - top)[[0, len(top) // 2, -1]]
    assert first == last > 1.7 * middle


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
def test_a_coarser_quantiser_does_more_damage(codec):
    picture = np.repeat(np.random.default_rng(0).integers(256, size=(30, 50, 1), dtype=np.uint8), 3, 2)
    fine, coarse = (np.abs(recode(picture, codec, q) - picture.astype(int)).mean() for q in (3, 30))
    assert fine < 6
    assert coarse > 1.5 * fine


def test_held_out_text_is_not_trained_on(tmp_path):
    (tmp_path / "글.txt").write_text("\r\n".join(f"문장 {n}" for n in range(100)), encoding="cp949")
    kept, held_out = Corpus([tmp_path]).split()
    assert held_out.texts == [["문장 49", "문장 99"]]
    assert len(set(kept.texts[0]) - set(held_out.texts[0])) == 98


def test_a_users_pictures_and_footage(tmp_path, monkeypatch):
    pytest.importorskip("decord")
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
    (folder := tmp_path / "배경").mkdir()
    Image.new("L", (1600, 400)).save(folder / "a.png")
    make_clip(folder / "b.mp4", size=(64, 36))
    assert [p.shape for p in Backgrounds([folder]).pictures] == [(200, 800, 3)] + [(36, 64, 3)] * 8


@pytest.mark.parametrize("load", [user_faces, Backgrounds, Corpus])
def test_a_folder_with_nothing_of_use_is_named(tmp_path, load):
    with pytest.raises(InputError, match=tmp_path.name):
        load([tmp_path])


def test_every_download_is_pinned_and_each_kind_of_face_has_unseen_ones():
    families = downloads.manifest("fonts")
    for source in families + downloads.manifest("pictures") + downloads.manifest("text"):
        assert source.licence
        if source.package.startswith("git:"):
            assert re.fullmatch("[0-9a-f]{40} [0-9a-f]{64}", f"{source.version} {source.sha256}")
        else:
            assert source.version[0].isdigit()
    assert {"pretendard", "line-seed-sans-kr"} < {s.name for s in families if s.unseen}
    assert {s.kind for s in families if s.unseen} == {s.kind for s in families}


def test_fetch_keeps_the_named_files_and_says_what_it_left_out(tmp_path, monkeypatch, caplog):
    def npm_pack(command, cwd, **_):
        if command[-1] != "good@1.0":
            raise subprocess.CalledProcessError(1, command, stderr="no such package")
        with tarfile.open(Path(cwd) / "good.tgz", "w:gz") as tar:
            for name in ("package/a.ttf", "package/../../outside"):
                member = tarfile.TarInfo(name)
                member.size = 3
                tar.addfile(member, io.BytesIO(b"ink"))

    monkeypatch.setenv("JAMAK_DATA", str(tmp_path))
    monkeypatch.setattr(downloads.shutil, "which", lambda client: client if client == "npm" else None)
    monkeypatch.setattr(downloads.subprocess, "run", npm_pack)
    good, *others = (
        downloads.Source(p, "gothic", p, "1.0", "OFL", ["a.ttf"]) for p in ("npm:good", "npm:bad", "deb:x")
    )
    assert downloads.fetch([good, *others]) == [good]
    assert [file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()] == [b"ink"]
    assert "Left out npm:bad" in caplog.text
    assert "apt-get is not installed" in caplog.text
