"""Fine-tuning on a few labelled lines."""

import pytest
from PIL import Image
from support.clips import Burn, paint
from support.training import final_metrics, train

import jamak
from jamak.training.default.finetune import FinetuneData

TEXTS = [
    f"{season} {place}"
    for season in ("봄날", "여름", "가을", "겨울")
    for place in ("바다", "들판", "산길", "마을", "강변")
]


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    for number, text in enumerate(TEXTS * 2):
        Image.fromarray(paint([Burn(text, at=(0.5, 0.5))], size=(128, 30))).save(folder / f"{number}.png")
    rows = (f"{number}.png\t{text}\n" for number, text in enumerate(TEXTS * 2))
    (folder / "labels.tsv").write_text("".join(rows), encoding="utf-8")
    return folder


def tuned(home, lines, *more):
    settings = f"data.lines={lines}", "data.font=null", "data.batch_size=8"
    return train(home, "experiment=finetune", "debug=smoke", *settings, *more)


def test_no_text_is_in_two_splits(lines):
    data = FinetuneData(lines=str(lines), download=False, batch_size=2, validation_batches=0, test_batches=0)
    data.setup("fit")
    held_out = [{text for batch in data.held_out(split) for text in batch["texts"]} for split in ("validation", "test")]
    splits = [{text for _, text in data.own_lines}, *held_out]
    assert ([len(texts) for texts in splits], set.union(*splits)) == ([14, 2, 4], set(TEXTS))


def test_without_a_step_nothing_is_forgotten_and_the_confidence_stays(tmp_path, lines, monkeypatch):
    monkeypatch.setenv("JAMAK_PRECISION", "float32")  # the integers' ranges are measured anew
    folder = tuned(tmp_path, lines, "fit=false")
    metrics = final_metrics(folder)
    assert (metrics["test/forgotten"], metrics["test/accuracy"]) == (0, metrics["test/accuracy_before"])
    assert metrics["test/accuracy_general"] == metrics["test/accuracy_general_before"]
    crops = [lines / f"{number}.png" for number in range(4)]
    before, after = (
        jamak.Reader(checkpoints=files).recognise(crops) for files in ([], list(folder.glob("*.safetensors")))
    )
    assert [one.confidence for one in after] == pytest.approx([one.confidence for one in before], abs=0.002)


def test_what_a_wild_rate_makes_the_reader_forget_is_reported(tmp_path, lines):
    folder = tuned(tmp_path, lines, "model.rate=0.3", "model.warmup=1", "data.test_batches=3")
    assert final_metrics(folder)["test/forgotten"] > 50
    assert len((folder / "tables" / "forgotten.csv").read_text(encoding="utf-8-sig").splitlines()) > 1
