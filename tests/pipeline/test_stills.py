import pytest
import torch
from PIL import Image
from support.clips import Burn, paint

import jamak
from jamak import weights
from jamak.models.reader import LineReader
from jamak.order import in_reading_order
from jamak.picture.geometry import Line


@pytest.fixture
def still(tmp_path):
    def make(burns, size=(640, 360), turn=0):
        Image.fromarray(paint(burns, size=size)).rotate(turn, Image.BICUBIC).save(tmp_path / "a.png")
        return tmp_path / "a.png"

    return make


def texts(reading):
    return [caption.text for caption in reading.captions]


@pytest.mark.parametrize(
    "text",
    [
        "韓·美 외교장관 회담",
        "쌀값 7.2% 올라 (4,800원)",
        "SRT 2호차 Wi-Fi 점검",
        "너무 웃겨 ㅋㅋ ㅠㅠ",
        "똠방각하와 쓩 뛰는 햏자",
    ],
)
def test_every_kind_of_character_comes_out_as_drawn(pipeline, still, text):
    reading = pipeline.read(still([Burn(text)]))
    assert texts(reading) == [text]
    assert (reading.duration, reading.shots, reading.captions[0].start, reading.captions[0].end) == (0, (), 0, 0)


@pytest.mark.parametrize(("size", "turn"), [(12, 0), (150, 0), (36, 12), (36, -12)])
def test_small_large_and_tilted_lines(pipeline, still, size, turn):
    burn = Burn("오늘의 날씨", at=(0.5, 0.5), size=size, plate="navy")
    assert texts(pipeline.read(still([burn], (960, 540), turn))) == ["오늘의 날씨"]


@pytest.mark.parametrize("size", [(1, 1), (2, 900), (3000, 3)])
def test_tiny_and_narrow_pictures_hold_nothing(pipeline, tmp_path, size):
    Image.new("RGB", size).save(tmp_path / "a.png")
    assert pipeline.read(tmp_path / "a.png").captions == ()


def test_min_confidence_filters(pipeline, still):
    path = still([Burn("맑은 글자", at=(0.5, 0.3)), Burn("뷂흟꿻쯃 긿", size=11, plate="grey")])
    confidences = [caption.confidence for caption in pipeline.read(path).captions]
    assert len(confidences) == 2
    assert texts(jamak.read(path, min_confidence=sum(confidences) / 2)) == ["맑은 글자"]


def test_a_checkpoint_replaces_the_shipped_model(still, tmp_path):
    mute = LineReader(channels=(4, 4, 4, 4, 8))
    mute.head.bias.data[0] = 100  # always blank
    weights.save(mute, tmp_path / "mute.safetensors")
    assert jamak.read(still([Burn("맑은 글자")]), checkpoints=[tmp_path / "mute.safetensors"]).captions == ()


@pytest.mark.skipif(torch.cuda.is_available(), reason="there is one")
def test_a_missing_gpu_is_a_usage_error(still):
    with pytest.raises(jamak.UsageError, match="no GPU"):
        jamak.read(still([]), device="cuda")


def test_lines_side_by_side_come_left_to_right():
    boxes = {"오른쪽": (200, 99, 300, 119), "아래": (0, 130, 50, 150), "왼쪽": (0, 101, 100, 121)}
    ordered = in_reading_order(jamak.Caption(text, 0, 0, box, 1) for text, box in boxes.items())
    assert [caption.text for caption in ordered] == ["왼쪽", "오른쪽", "아래"]


def test_spaces_follow_the_picture_and_not_the_words(pipeline, still):
    burns = [Burn("산 위 큰 집 옆 길", at=(0.5, 0.3)), Burn("산위큰집옆길")]
    assert texts(pipeline.read(still(burns))) == [burn.text for burn in burns]


def test_a_long_screenshot_is_read_in_tiles_and_each_line_once(pipeline, monkeypatch):
    monkeypatch.setattr("jamak.pipeline.still._TILE_PIXELS", 2**16)  # so that a small picture has many seams
    burns = [Burn(f"{n}번째 줄의 안내 문구", at=(0.5, n / 24), size=16, plate="black") for n in range(1, 24)]
    shapes = []
    hook = pipeline.stages.detector.model.register_forward_pre_hook(lambda _, x: shapes.append(x[0].shape[2]))
    reading = pipeline.read(paint(burns, size=(400, 9000)))
    hook.remove()
    assert texts(reading) == [burn.text for burn in burns]
    assert max(shapes) < 1200


def test_a_box_that_lost_to_a_worse_one_is_read_all_the_same(pipeline, monkeypatch):
    picture = paint([Burn("오늘의 날씨 안내", plate="navy")], size=(640, 360))
    left, top, right, bottom = pipeline.read(picture).captions[0].box
    boxes = [Line.from_box(left, top, end, bottom) for end in (left + 0.4 * (right - left), right)]
    monkeypatch.setattr("jamak.pipeline.still._detect", lambda *_: [boxes])
    assert texts(pipeline.read(picture)) == ["오늘의 날씨 안내"]
