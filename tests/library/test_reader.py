"""`jamak.Reader`, as a researcher's program uses it."""

import inspect
import io
import pickle
import random
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import cv2
import numpy as np
import pytest
import torch
from PIL import Image
from support.clips import Burn, make_clip, paint
from torch.utils.data import DataLoader

import jamak
from jamak import InputError, UsageError, weights
from jamak.options import ReadOptions

LINES = ["첫눈 소식", "오늘의 날씨", "강물이 불었다"]
PICTURES = [paint([Burn(text, size=24)], size=(256 + 40 * n, 120)) for n, text in enumerate(LINES)]
RGB = PICTURES[0]


@pytest.fixture(scope="module")
def reader():
    return jamak.Reader(device=torch.device("cpu"))


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return make_clip(tmp_path_factory.mktemp("clip") / "a.mp4", [Burn("여름 바다")], seconds=0.8, size=(320, 180))


@pytest.fixture
def three_threads():
    before = torch.get_num_threads(), cv2.getNumThreads()
    torch.set_num_threads(3)
    cv2.setNumThreads(3)
    yield
    torch.set_num_threads(before[0])
    cv2.setNumThreads(before[1])


def texts(reading):
    return [caption.text for caption in reading.captions]


def png(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def tensor(pixels):
    return torch.tensor(pixels).permute(2, 0, 1)


def test_every_kind_of_source_gives_the_reading_of_the_file(reader, tmp_path):
    (path := tmp_path / "그림.png").write_bytes(png(RGB))
    expected = reader.read(path)
    assert texts(expected) == LINES[:1]
    with path.open("rb") as file, Image.open(path) as image:
        sources = [
            (bytes(path), str(path)),
            (file, str(path)),
            (image, str(path)),
            (png(RGB), "<bytes>"),
            (io.BytesIO(png(RGB)), "<file>"),
            (Image.fromarray(RGB).convert("RGBA"), "<image>"),
            (RGB[..., ::-1].copy()[..., ::-1], "<array>"),
            (tensor(RGB), "<tensor>"),
            ((tensor(RGB) / 255).requires_grad_(), "<tensor>"),
        ]
        for source, name in sources:
            assert reader.read(source) == replace(expected, source=name)
    assert texts(jamak.read(path=RGB[..., 1])) == LINES[:1]


def test_read_many_keeps_the_order_of_pictures_and_videos_and_loads_nothing(reader, clip, monkeypatch):
    monkeypatch.setattr(weights, "load", lambda path: pytest.fail("loaded again"))
    readings = reader.read_many(iter([*PICTURES[:2], clip.read_bytes(), PICTURES[2]]))
    assert [texts(reading) for reading in readings] == [[line] for line in (*LINES[:2], "여름 바다", LINES[2])]
    assert [reading.duration for reading in readings] == [0, 0, 0.8, 0]
    assert [texts(reading) for reading in reader.read_many(tensor(RGB).expand(2, -1, -1, -1))] == [LINES[:1]] * 2
    assert reader.read_many([]) == reader.recognise([]) == []


def test_recognise_reads_crops_alone(reader):
    crops = [paint([Burn(text, at=(0.5, 0.5))], size=(28 * len(text), 32)) for text in LINES]
    found = reader.recognise([crops[0], Image.fromarray(crops[1]), tensor(crops[2]), np.zeros((1, 1), np.uint8)])
    assert [one.text for one in found] == [*LINES, ""]
    assert [one.confidence > 0.5 for one in found] == [True, True, True, False]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (RGB.astype(np.float32), "uint8.*not float32"),
        (RGB.transpose(2, 0, 1), r"\(H, W, 3\).*\(3, 120, 256\)"),
        (np.zeros((0, 4, 3), np.uint8), "4x0"),
        (torch.tensor(RGB), r"\(3, H, W\).*\(120, 256, 3\)"),
        (tensor(RGB).float(), "from 0 to 1, not from .* to 255"),
        (torch.full((3, 4, 4), torch.nan), "from 0 to 1, not from nan"),
        (tensor(RGB).long(), "int64"),
        (io.StringIO("a"), "mode 'rb'"),
        ([RGB], "not list"),
    ],
)
def test_a_wrong_source_is_named(reader, source, words):
    with pytest.raises(UsageError, match=words):
        reader.read(source)


@pytest.mark.parametrize("one", ["a.png", b"\x89PNG", RGB, tensor(RGB), Image.fromarray(RGB), None], ids=type)
def test_one_source_is_not_taken_for_many(reader, one):
    with pytest.raises(UsageError, match="read_many takes a list"):
        reader.read_many(one)


@pytest.mark.parametrize("data", [b"", b"no picture", png(RGB)[:200]], ids=len)
def test_bad_bytes_are_an_input_error_without_a_temporary_name(reader, data):
    with pytest.raises(InputError, match=r"^<bytes>: "):
        reader.read(data)


@pytest.mark.parametrize(
    "option",
    [
        {"devise": "cpu"},
        {"device": 0},
        {"device": torch.device("meta")},
        {"regions": (0, 0.5, 1, 1)},
        {"start": "1:00"},
        {"words": "서울"},
        {"checkpoints": [3]},
        {"min_confidence": 90},
        {"pipeline": ["jun"]},
    ],
    ids=str,
)
def test_a_wrong_option_is_named(option):
    with pytest.raises(UsageError, match=next(iter(option))):
        jamak.Reader(**option)


def test_the_keywords_show_in_the_signatures():
    keywords = {field.name: field.default for field in fields(ReadOptions)}
    assert {name: p.default for name, p in inspect.signature(jamak.Reader).parameters.items()} == keywords
    assert list(inspect.signature(jamak.read).parameters) == ["path", *keywords]
    assert ReadOptions(device=torch.device("cuda", 1)).device == "cuda:1"
    with pytest.raises(TypeError):  # as before
        jamak.read(RGB, devise="cpu")


@pytest.mark.parametrize("pipeline", ["default", "jun"])
def test_no_random_number_is_drawn(pipeline):
    def states():
        return torch.get_rng_state().tolist(), np.random.get_state()[1].tolist(), random.getstate()

    before = states()
    jamak.read(RGB, pipeline=pipeline)
    assert states() == before


def test_four_threads_share_a_reader_and_leave_the_process_as_it_was(reader, clip, three_threads):
    sources, filters = [clip, *PICTURES, *map(png, PICTURES), clip], list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        read = list(pool.map(lambda source: (texts(reader.read(source)), torch.get_num_threads()), sources))
    assert read == [([line], 3) for line in ("여름 바다", *LINES, *LINES, "여름 바다")]
    assert (torch.get_num_threads(), cv2.getNumThreads(), warnings.filters) == (3, 3, filters)


def during_detection(reader, look):
    seen, model = [], reader._pipeline.stages.detector.model
    with model.register_forward_pre_hook(lambda *_: seen.append(look())):
        reader.read(RGB)
    return seen[0]


def test_a_still_takes_one_thread_and_a_thread_that_starts_meanwhile_keeps_its_own(reader, three_threads):
    def counts():
        found = [torch.get_num_threads()]
        (thread := threading.Thread(target=lambda: found.append(torch.get_num_threads()))).start()
        thread.join()
        return found

    assert during_detection(reader, counts) == [1, 3]


def test_float32_turns_tf32_off_while_it_reads(reader, monkeypatch):
    def precision():
        return torch.backends.cudnn.conv.fp32_precision

    assert during_detection(reader, precision) == "tf32"
    monkeypatch.setenv("JAMAK_PRECISION", "float32")
    assert during_detection(jamak.Reader(device="cpu"), precision) == "ieee"
    assert (precision(), torch.backends.cudnn.allow_tf32) == ("tf32", True)


def test_the_callers_autocast_and_default_device_do_not_reach_the_nets(reader):
    expected = reader.read(RGB)
    with torch.autocast("cpu"), torch.device("meta"), torch.inference_mode():
        assert jamak.read(RGB, device="cpu") == expected


def test_a_spawned_data_loader_gets_a_copy(reader):
    assert len(pickle.dumps(reader)) < 1000
    loader = DataLoader(PICTURES, 2, collate_fn=reader.read_many, num_workers=1, multiprocessing_context="spawn")
    assert [texts(reading) for batch in loader for reading in batch] == [[line] for line in LINES]
