import numpy as np
import pytest
import torch
from PIL import Image
from rapidfuzz.fuzz import ratio
from support.clips import Burn, make_clip, paint

import jamak
from jamak import hangul, paths, weights
from jamak.errors import UsageError
from jamak.models.hier6 import Hier6Cnn
from jamak.models.mellin import MellinTable
from jamak.options import ReadOptions
from jamak.pipeline import Pipeline
from jamak.stages.detect import LearnedDetector
from jamak.synth.fonts import builtin_faces
from jamak.synth.glyphs import draw
from jamak.training.papers.mellin_captions import fill

PAPERS = ["koo2002", "jun", "stroke-hier6"]
TEXT = "다도해 멸치잡이 풍년 소식"


def still(tmp_path, *burns):
    Image.fromarray(paint(burns)).save(path := tmp_path / "frame.png")
    return path


@pytest.mark.parametrize("pipeline", PAPERS)
@pytest.mark.parametrize(("colour", "plate"), [("white", "navy"), ("black", "white")])
def test_reads_a_caption_of_either_polarity(tmp_path, pipeline, colour, plate):
    (caption,) = jamak.read(
        still(tmp_path, Burn(TEXT, size=32, colour=colour, plate=plate)), pipeline=pipeline
    ).captions
    assert ratio(caption.text, TEXT) > 80


@pytest.mark.parametrize(
    ("pipeline", "text"),
    [
        ("koo2002", "KTX 요금 250원 인상? (내년 3월부터)"),
        ("jun", "KTX 요금 25% 인상, 내년 3월부터"),
        ("stroke-hier6", "KTX 요금 250원 인상? (내년 3월부터)"),
    ],
)
def test_reads_digits_capitals_and_marks(tmp_path, pipeline, text):
    (caption,) = jamak.read(still(tmp_path, Burn(text, size=30, plate="navy")), pipeline=pipeline).captions
    assert caption.text.replace(" ", "") == text.replace(" ", "")


@pytest.mark.parametrize("pipeline", PAPERS)
def test_reads_a_line_as_short_as_a_name(tmp_path, pipeline):
    (caption,) = jamak.read(still(tmp_path, Burn("허준", size=32, plate="navy")), pipeline=pipeline).captions
    assert caption.text == "허준"


@pytest.mark.parametrize("pipeline", PAPERS)
def test_noise_is_no_text(pipeline):
    noise = torch.rand(4, 1, 12, 90, generator=torch.Generator().manual_seed(0))
    crops = (255 * torch.nn.functional.interpolate(noise, scale_factor=4, mode="bilinear")).byte().expand(-1, 3, -1, -1)
    assert [text.text for text in Pipeline(ReadOptions(pipeline=pipeline)).stages.recogniser(list(crops))] == [""] * 4


def test_a_recogniser_of_syllables_alone_still_reads(tmp_path):
    own = [paths.CHECKPOINTS / "femcbp.safetensors"]
    reading = jamak.read(still(tmp_path, Burn(TEXT, size=32, plate="navy")), pipeline="koo2002", checkpoints=own)
    assert ratio(reading.captions[0].text, TEXT) > 80


def test_mellin_reads_characters_that_are_each_turned(tmp_path):
    face, text = builtin_faces()[0], "특별한밤풍경"
    fill(table := MellinTable(), face, text + hangul.COMMON_SYLLABLES[::20])
    weights.save(table, own := tmp_path / "mellin.safetensors")
    picture = Image.new("L", (640, 360), 30)
    for place, (char, degrees) in enumerate(zip(text, (25, -20, 90, 180, -30, 15), strict=True)):
        turned = Image.fromarray(draw(face, char, 34, 48)).rotate(degrees, Image.Resampling.BICUBIC)
        picture.paste(255, (160 + 42 * place, 280), turned)
    picture.save(tmp_path / "frame.png")
    (caption,) = jamak.read(tmp_path / "frame.png", pipeline="stroke-hier6", checkpoints=[own]).captions
    assert caption.text.replace(" ", "") == text


@pytest.mark.parametrize("pipeline", PAPERS)
def test_times_a_caption_and_a_cut(tmp_path, pipeline):
    clip = make_clip(tmp_path / "news.mp4", [Burn(TEXT, 0.2, 1.0, size=32, plate="navy")], seconds=1.6, cuts=[1.2])
    reading = jamak.read(clip, pipeline=pipeline)
    assert [(caption.start, caption.end) for caption in reading.captions] == [(0.2, 1.0)]
    assert [shot.start for shot in reading.shots] == [0, 1.2]


@pytest.mark.parametrize(
    ("pipeline", "own"),
    [
        ("koo2002", {"colour-segmentation", "p-tile-or-mode"}),
        ("jun", {"stretch-and-threshold"}),
        ("stroke-hier6", {"bright-strokes", "dark-strokes", "seeds", "grown"}),
    ],
)
def test_explain_shows_each_stage(tmp_path, pipeline, own):
    jamak.read(still(tmp_path, Burn(TEXT, plate="navy")), pipeline=pipeline, explain=tmp_path / "stages")
    drawn = {f.stem.partition("-")[2] for f in (tmp_path / "stages").glob("*/*.png") if np.asarray(Image.open(f)).std()}
    assert drawn >= own | {"row-changes", "column-changes", "ink", "characters", "glyphs"}


@pytest.mark.parametrize("pipeline", PAPERS)
def test_blank_and_tiny_pictures_hold_no_text(tmp_path, pipeline):
    reader = Pipeline(ReadOptions(pipeline=pipeline))
    for size in [(1, 1), (3, 200), (200, 3), (320, 180)]:
        Image.new("RGB", size, "grey").save(tmp_path / "blank.png")
        assert reader.read(tmp_path / "blank.png").captions == ()
    crops = [torch.zeros(3, 48, width, dtype=torch.uint8) for width in (1, 5, 90)]
    assert [text.text for text in reader.stages.recogniser(crops)] == ["", "", ""]


def test_a_users_checkpoints_stand_in(tmp_path):
    weights.save(Hier6Cnn(width=4, channels=2, hidden=4, vowel_hidden=4), own := tmp_path / "own.safetensors")
    options = ReadOptions(pipeline="stroke-hier6", checkpoints=(own, paths.CHECKPOINTS / "detector.safetensors"))
    stages = Pipeline(options).stages
    assert isinstance(stages.recogniser.reader.model, Hier6Cnn)
    assert isinstance(stages.detector, LearnedDetector)


def test_a_checkpoint_that_would_go_unused_is_refused():
    with pytest.raises(UsageError, match="no use for a line-reader"):
        Pipeline(ReadOptions(pipeline="jun", checkpoints=(paths.CHECKPOINTS / "reader.safetensors",)))
